//! MQTT 3.1.1, in and out: URLs among the inputs become a subscription, and `--publish` a publisher.
//!
//! ```text
//! broker ─Link→ Subscriber ─Payloads→ Consumer ─Output→ Publisher ─Link→ broker
//!    ↑              │
//!    └ acknowledged ┘ once the output is flushed and confirmed
//! ```
//!
//! Credentials come from the environment, and nothing prints them.

mod link;
mod payload;
mod publisher;
mod subscriber;
mod url;

use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use telexpr_formats::Reader;

use crate::stream::Consumer;
use link::{Address, IfAbsent};
use payload::Payloads;
pub(crate) use publisher::Publisher;
use subscriber::Subscription;
use url::Url;
pub(crate) use url::is_url;

const CREDENTIALS: &str = "TELEXPR_MQTT";
const PUBLISHER_CREDENTIALS: &str = "TELEXPR_PUBLISH";

/// How to talk to brokers.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "MQTT (an input may be mqtt://HOST/TOPIC or mqtts://HOST/TOPIC)")]
pub(crate) struct MqttFlags {
    /// The name of the session in which the broker queues messages between runs
    /// [default: made from --state; with neither, the session ends with the run]
    #[arg(long, value_name = "ID", value_parser = client_id)]
    client_id: Option<String>,

    /// Also send each line of output to a topic, as in mqtt://localhost/alerts
    #[arg(long, value_name = "URL")]
    pub(crate) publish: Option<String>,
}

fn client_id(text: &str) -> Result<String, &'static str> {
    let is_fit = (1..=1000).contains(&text.len()) && !text.contains(char::is_control);
    is_fit.then(|| text.to_owned()).ok_or("expected 1 to 1000 bytes, without control characters")
}

/// A name that no other client has, within the 23 characters that every broker takes.
fn passing_id() -> String {
    format!("telexpr{:016x}", fastrand::u64(..))
}

impl MqttFlags {
    fn target(&self) -> Result<Option<Url>> {
        let parse = |text: &String| {
            let url = Url::parse(text)?;
            ensure!(rumqttc::valid_topic(&url.topic), "a topic to publish to has no `+` or `#`");
            Ok(url)
        };
        self.publish.as_ref().map(parse).transpose().context("cannot use `--publish`")
    }

    /// Connects to the broker of `--publish`, if there is one.
    pub(crate) fn publisher(&self, inputs: &[PathBuf]) -> Result<Option<Publisher>> {
        let Some(Url { broker, topic }) = self.target()? else { return Ok(None) };
        // The password of one broker is not for the eyes of another.
        let (prefixes, if_absent): (&[_], _) = match urls(inputs)?.first() {
            Some(source) if !source.broker.is_at(&broker) => {
                (&[PUBLISHER_CREDENTIALS], IfAbsent::Wait)
            }
            Some(_) => (&[PUBLISHER_CREDENTIALS, CREDENTIALS], IfAbsent::Wait),
            None => (&[PUBLISHER_CREDENTIALS, CREDENTIALS], IfAbsent::Fail),
        };
        let id = self.client_id.as_ref().map_or_else(passing_id, |id| format!("{id}-out"));
        Publisher::open(Address::new(&broker, &id, prefixes)?, topic, if_absent).map(Some)
    }

    /// The subscription that the URLs among `inputs` ask for, for a run that keeps `state`.
    pub(crate) fn input(&self, inputs: &[PathBuf], state: Option<&Path>) -> Result<Option<Input>> {
        let urls = urls(inputs)?;
        let Some(Url { broker, .. }) = urls.first() else { return Ok(None) };
        let filters: Vec<_> = urls.iter().map(|url| url.topic.clone()).collect();
        let id = match (&self.client_id, state) {
            (None, Some(state)) => Some(id_of(&path::absolute(state)?, &filters)),
            (id, _) => id.clone(),
        };
        Ok(Some(Input(Subscription {
            is_kept: id.is_some(),
            address: Address::new(broker, &id.unwrap_or_else(passing_id), &[CREDENTIALS])?,
            echo: self.target()?.filter(|it| it.broker.is_at(broker)).map(|it| it.topic),
            filters,
        })))
    }
}

/// The same for every run that goes on from one checkpoint, in every version.
fn id_of(state: &Path, filters: &[String]) -> String {
    let path = crc32fast::hash(state.as_os_str().as_encoded_bytes());
    format!("telexpr{path:08x}{:08x}", crc32fast::hash(filters.join("\0").as_bytes()))
}

/// The URLs that end `inputs`.
fn urls(inputs: &[PathBuf]) -> Result<Vec<Url>> {
    let parse = |input: &PathBuf| {
        ensure!(is_url(input), "files must come before it, since it never ends");
        let url = Url::parse(input.to_str().context("the URL is not UTF-8")?)?;
        let is_valid = rumqttc::valid_filter(&url.topic);
        ensure!(is_valid, "`+` stands for one whole level of a topic, and `#` for all the last");
        Ok(url)
    };
    let urls = inputs.iter().skip_while(|input| !is_url(input)).map(parse);
    let urls: Vec<_> = urls.collect::<Result<_>>().context("cannot use the MQTT input")?;
    ensure!(urls.iter().all(|url| url.broker == urls[0].broker), "a run reads from one broker");
    Ok(urls)
}

/// The messages of a broker.
pub(crate) struct Input(Subscription);

impl Input {
    /// Gives `consumer` every message, until it or a signal says to stop.
    pub(crate) fn feed(&self, reader: Reader, consumer: &mut impl Consumer) -> Result<()> {
        self.0.feed(Payloads::new(reader), consumer)
    }
}
