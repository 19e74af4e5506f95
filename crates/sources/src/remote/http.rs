//! A [`Server`] reached over HTTP or HTTPS, within bounds on time, attempts and size.
//!
//! Invariant: credentials go to the configured address and nowhere else. No redirect is followed,
//! and neither a message nor `Debug` shows them.

mod complaint;
mod credentials;

use std::fmt::{self, Write};
use std::io::{ErrorKind, Read};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::{self, Uri, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

pub use self::credentials::Credentials;
use super::{Call, Method, Server};
use crate::SourceError;

/// All but these are escaped in a path's segment and in a parameter.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b',').remove(b'*');

/// The wait before each further attempt.
const PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_millis(800)];

/// Bounds on one attempt at a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// From looking up the host to the last byte of the reply.
    pub timeout: Duration,
    pub max_reply: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Bounds { timeout: Duration::from_secs(30), max_reply: 64 << 20 }
    }
}

pub struct HttpServer {
    /// Without a final slash.
    base: String,
    credentials: Credentials,
    bounds: Bounds,
    agent: Agent,
}

/// Why one attempt failed.
enum Setback {
    /// A failed connection or a 5xx status.
    Passing(String),
    Lasting(String),
}

impl HttpServer {
    /// Checks `url`, which is plain HTTP if it has no scheme. Nothing is contacted yet.
    pub fn new(url: &str, credentials: Credentials, bounds: Bounds) -> Result<Self, SourceError> {
        let uri = address(url).map_err(SourceError::new)?;
        let mut config = Agent::config_builder()
            .timeout_global(Some(bounds.timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("telexpr/", env!("CARGO_PKG_VERSION")))
            .proxy(Proxy::try_from_env().filter(|_| !is_loopback(&uri)));
        config = config.tls_config(tls(uri.scheme_str() == Some("https")));
        let base = uri.to_string().trim_end_matches('/').to_owned();
        Ok(HttpServer { base, credentials, bounds, agent: config.build().new_agent() })
    }

    fn url(&self, call: &Call) -> String {
        let mut url = self.base.clone();
        for segment in &call.path {
            _ = write!(url, "/{}", utf8_percent_encode(segment, ESCAPED));
        }
        for (at, (name, value)) in call.query.iter().enumerate() {
            let separator = if at == 0 { '?' } else { '&' };
            _ = write!(url, "{separator}{name}={}", utf8_percent_encode(value, ESCAPED));
        }
        url
    }

    fn exchange(&self, call: &Call) -> Result<(http::StatusCode, Vec<u8>), ureq::Error> {
        let mut request = http::Request::builder().uri(self.url(call));
        if let Some(authorization) = self.credentials.header() {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        if call.json.is_some() {
            request = request.header(header::CONTENT_TYPE, "application/json");
        }
        let response = match call.method {
            Method::Get => self.agent.run(request.body(())?),
            Method::Post => {
                self.agent.run(request.method("POST").body(call.json.as_deref().unwrap_or(""))?)
            }
        }?;
        let (status, mut body) = (response.status(), Vec::new());
        let one_too_many = (self.bounds.max_reply as u64).saturating_add(1);
        response.into_body().into_reader().take(one_too_many).read_to_end(&mut body)?;
        Ok((status, body))
    }

    fn attempt(&self, call: &Call) -> Result<Vec<u8>, Setback> {
        let (status, body) = self.exchange(call).map_err(|error| self.setback(error))?;
        if !status.is_success() {
            let said = complaint::of(&self.conceal(&String::from_utf8_lossy(&body)));
            let cause = format!("{status}{}{said}", if said.is_empty() { "" } else { ": " });
            let setback =
                if status.is_server_error() { Setback::Passing } else { Setback::Lasting };
            return Err(setback(cause));
        }
        let max = self.bounds.max_reply;
        if body.len() > max {
            return Err(Setback::Lasting(format!(
                "its reply is over the `--max-reply` of {max} bytes"
            )));
        }
        Ok(body)
    }

    fn setback(&self, error: ureq::Error) -> Setback {
        use ureq::Error::{ConnectionFailed, HostNotFound, Io, Timeout};
        match error {
            Timeout(_) => Setback::Lasting(format!(
                "no full reply within the `--timeout` of {:?}",
                self.bounds.timeout
            )),
            Io(error) => match error.kind() {
                ErrorKind::UnexpectedEof => Setback::Passing("its reply was cut short".into()),
                // A bad certificate, or something other than TLS.
                ErrorKind::InvalidData => Setback::Lasting(error.to_string()),
                _ => Setback::Passing(error.to_string()),
            },
            ConnectionFailed | HostNotFound => Setback::Passing(error.to_string()),
            _ => Setback::Lasting(error.to_string()),
        }
    }
}

impl Server for HttpServer {
    fn send(&self, call: &Call) -> Result<Vec<u8>, String> {
        let mut pauses = PAUSES.iter();
        loop {
            match (self.attempt(call), pauses.next()) {
                (Ok(body), _) => return Ok(body),
                (Err(Setback::Lasting(cause)), _) => return Err(cause),
                (Err(Setback::Passing(_)), Some(&pause)) => std::thread::sleep(pause),
                (Err(Setback::Passing(cause)), None) => {
                    return Err(format!("after {} attempts, {cause}", PAUSES.len() + 1));
                }
            }
        }
    }

    fn conceal(&self, text: &str) -> String {
        self.credentials.conceal(text)
    }
}

impl fmt::Display for HttpServer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.base)
    }
}

impl fmt::Debug for HttpServer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HttpServer({self})")
    }
}

/// No refusal quotes the URL, which may hold a password.
fn address(url: &str) -> Result<Uri, &'static str> {
    if url.contains('@') {
        return Err("the URL must hold no credentials; they are read from the environment");
    }
    if url.contains(['?', '#']) {
        return Err("the URL must hold no `?` or `#`");
    }
    let url = if url.contains("://") { url.into() } else { format!("http://{url}") };
    let is_usable = |uri: &Uri| {
        let (Some(host), Some(authority)) = (uri.host(), uri.authority()) else { return false };
        // A port that is no number would be taken for the scheme's own.
        let has_sound_port = authority.as_str() == host || uri.port().is_some();
        matches!(uri.scheme_str(), Some("http" | "https")) && !host.is_empty() && has_sound_port
    };
    url.parse().ok().filter(is_usable).ok_or("expected a URL such as `http://localhost:4242`")
}

fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

/// Trusts what the system trusts, or else the file that `SSL_CERT_FILE` names.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is far smaller to build")]
fn tls(is_needed: bool) -> TlsConfig {
    let trusted =
        if is_needed { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
    let trusted = trusted.iter().map(|der| Certificate::from_der(der).to_owned());
    TlsConfig::builder()
        .root_certs(RootCerts::from(trusted))
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .build()
}
