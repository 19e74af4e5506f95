//! The flags that say where Bosun's queries go, and the back ends that they stand for.
//!
//! Invariant: no server is contacted unless a flag names it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use telexpr_formats::{self as formats, ReadError};
use telexpr_library::duration;
use telexpr_sources::remote::http::{Bounds, Credentials, HttpServer};
use telexpr_sources::remote::opentsdb::{self, OpenTsdb};
use telexpr_sources::remote::{Backend, Server, elastic};
use telexpr_sources::{Backends, Loader, Store};

use crate::flags::size;
use crate::stream::{Complaints, Flow};

/// Where Bosun's queries get their series.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Bosun's data")]
pub(crate) struct DataFlags {
    /// Load points for `q`: OpenTSDB put lines, line protocol, CSV or JSON; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "opentsdb")]
    pub(crate) data: Vec<PathBuf>,

    /// Send `q` and its kin to this OpenTSDB server
    #[arg(long, value_name = "URL")]
    opentsdb: Option<String>,

    /// The form of query that it takes; later servers take 2.2
    #[arg(long, value_enum, value_name = "VERSION", default_value = "2.2")]
    opentsdb_version: OpenTsdbVersion,

    /// Send `graphite` and `graphiteBand` to this Graphite server
    #[arg(long, value_name = "URL")]
    graphite: Option<String>,

    /// Send `influx` to this InfluxDB server
    #[arg(long, value_name = "URL")]
    influx: Option<String>,

    /// Send `escount`, `esstat`, `lscount` and `lsstat` to this Elasticsearch server
    #[arg(long, value_name = "URL")]
    elastic: Option<String>,

    /// Its major version
    #[arg(long, value_enum, value_name = "VERSION", default_value = "7")]
    elastic_version: ElasticVersion,

    /// How long a server may take over one request [default: 30s]
    #[arg(long, value_name = "DURATION", value_parser = timeout)]
    timeout: Option<Duration>,

    /// The most bytes in a server's reply [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_reply: Option<usize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum OpenTsdbVersion {
    #[value(name = "2.1")]
    Tags,
    #[value(name = "2.2", aliases = ["2.3", "2.4"])]
    Filters,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ElasticVersion {
    #[value(name = "2")]
    Two,
    #[value(name = "7")]
    Seven,
    #[value(name = "8")]
    Eight,
}

impl DataFlags {
    /// Whether they name a file or a server.
    pub(crate) fn names_any(&self) -> bool {
        let servers = [&self.opentsdb, &self.graphite, &self.influx, &self.elastic];
        !self.data.is_empty() || servers.iter().any(|url| url.is_some())
    }

    /// These flags, with `files` as further `--data`.
    pub(crate) fn with_files(&self, files: Vec<PathBuf>) -> Result<DataFlags> {
        ensure!(
            files.is_empty() || self.opentsdb.is_none(),
            "give files or `--opentsdb`, not both"
        );
        Ok(DataFlags { data: [self.data.clone(), files].concat(), ..self.clone() })
    }

    /// Loads the `--data` files, in which `keys` are tags, and sets up the servers.
    ///
    /// A file that cannot be read is an error. A malformed line goes to `complaints`, and if that
    /// stops the run there are no back ends.
    pub(crate) fn backends(
        &self,
        options: formats::Options,
        keys: &[String],
        complaints: &mut Complaints,
    ) -> Result<Option<Backends>> {
        let mut backends = match self.server(Backend::OpenTsdb, &self.opentsdb)? {
            Some(server) => {
                let version = match self.opentsdb_version {
                    OpenTsdbVersion::Tags => opentsdb::Version::V2_1,
                    OpenTsdbVersion::Filters => opentsdb::Version::V2_2,
                };
                Backends::new(OpenTsdb { server, version })
            }
            None => match self.store(Loader::new(options, keys), complaints)? {
                Some(store) => Backends::new(store),
                None => return Ok(None),
            },
        };
        backends.graphite = self.server(Backend::Graphite, &self.graphite)?;
        backends.influx = self.server(Backend::Influx, &self.influx)?;
        backends.elastic = self.server(Backend::Elastic, &self.elastic)?;
        backends.elastic_version = match self.elastic_version {
            ElasticVersion::Two => elastic::Version::V2,
            ElasticVersion::Seven => elastic::Version::V7,
            ElasticVersion::Eight => elastic::Version::V8,
        };
        Ok(Some(backends))
    }

    fn store(&self, mut loader: Loader, complaints: &mut Complaints) -> Result<Option<Store>> {
        for path in &self.data {
            let name = if path == "-" { "<stdin>".into() } else { path.display().to_string() };
            complaints.start_input(name.clone());
            let flow = load(&mut loader, path, complaints);
            if flow.with_context(|| format!("cannot read {name}"))?.is_break() {
                return Ok(None);
            }
        }
        Ok(Some(loader.finish()))
    }

    fn server(&self, backend: Backend, url: &Option<String>) -> Result<Option<Arc<dyn Server>>> {
        let Some(url) = url else { return Ok(None) };
        let default = Bounds::default();
        let bounds = Bounds {
            timeout: self.timeout.unwrap_or(default.timeout),
            max_reply: self.max_reply.unwrap_or(default.max_reply),
        };
        let server = Credentials::from_env(backend)
            .and_then(|credentials| HttpServer::new(url, credentials, bounds))
            .with_context(|| format!("cannot use `--{}`", backend.word()))?;
        Ok(Some(Arc::new(server)))
    }
}

fn load(loader: &mut Loader, path: &Path, complaints: &mut Complaints) -> io::Result<Flow> {
    let mut flow = Flow::Continue(());
    let mut report = |outcome: Result<(), ReadError>| {
        match outcome {
            Ok(()) => complaints.messages += 1,
            Err(error) => flow = complaints.malformed(&error),
        }
        flow
    };
    if path == "-" {
        loader.load(io::stdin(), &mut report)?;
    } else {
        loader.load(File::open(path)?, &mut report)?;
    }
    Ok(flow)
}

fn timeout(text: &str) -> Result<Duration, String> {
    let nanos = duration::parse(text).map_err(|error| error.to_string())?;
    let nanos = u64::try_from(nanos).ok().filter(|&nanos| nanos > 0);
    nanos.map(Duration::from_nanos).ok_or_else(|| "expected a duration above zero".into())
}
