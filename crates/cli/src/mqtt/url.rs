//! `mqtt://user@host:port/topic`, taken apart.
//!
//! This is no general URL: `#` and `?` belong to the topic. An error never repeats the text,
//! since a password may be anywhere in one that is malformed.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Broker {
    pub(super) is_encrypted: bool,
    pub(super) user: Option<String>,
    /// An IPv6 address has no brackets here.
    pub(super) host: String,
    pub(super) port: u16,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Url {
    pub(super) broker: Broker,
    pub(super) topic: String,
}

/// Whether the scheme asks for TLS, and what follows it.
fn split_scheme(text: &str) -> Option<(bool, &str)> {
    let (scheme, rest) = text.split_once("://")?;
    let position = ["mqtt", "mqtts"].iter().position(|it| scheme.eq_ignore_ascii_case(it))?;
    Some((position == 1, rest))
}

/// Whether an input names a broker, and not a file.
pub(crate) fn is_url(input: &Path) -> bool {
    split_scheme(&input.to_string_lossy()).is_some()
}

impl Url {
    pub(super) fn parse(text: &str) -> Result<Self> {
        const FORM: &str = "expected a URL such as mqtt://localhost:1883/plant/boiler";
        let (is_encrypted, rest) = split_scheme(text).context(FORM)?;
        let (authority, topic) = rest.split_once('/').unwrap_or((rest, ""));
        let (user, address) = match authority.rsplit_once('@') {
            Some((user, _)) if user.contains(':') => {
                bail!(
                    "a URL is no place for a password, as others can see it; set TELEXPR_MQTT_PASSWORD"
                )
            }
            Some((user, address)) => (Some(decode(user)?), address),
            None => (None, authority),
        };
        let (host, port) = match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().context("expected a port number")?),
            None => (address, if is_encrypted { 8883 } else { 1883 }),
        };
        let host = host.trim_start_matches('[').trim_end_matches(']').to_owned();
        let topic = decode(topic)?;
        ensure!(!host.is_empty(), FORM);
        ensure!(
            !topic.is_empty(),
            "expected a topic after the host, as in mqtt://localhost/plant/#"
        );
        ensure!(topic.len() <= usize::from(u16::MAX), "a topic has at most 65535 bytes");
        ensure!(!topic.contains(char::is_control), "a topic has no control characters");
        Ok(Url { broker: Broker { is_encrypted, user, host, port }, topic })
    }
}

fn decode(text: &str) -> Result<String> {
    Ok(percent_decode_str(text).decode_utf8().context("a `%` escape is not UTF-8")?.into_owned())
}

impl Broker {
    pub(super) fn is_at(&self, other: &Broker) -> bool {
        self.host.eq_ignore_ascii_case(&other.host) && self.port == other.port
    }
}

/// Without the user, whose name is a token on some brokers.
impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Broker { host, port, .. } = self;
        let scheme = if self.is_encrypted { "mqtts" } else { "mqtt" };
        match host.contains(':') {
            true => write!(f, "{scheme}://[{host}]:{port}"),
            false => write!(f, "{scheme}://{host}:{port}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> (String, Option<String>, String) {
        let Url { broker, topic } = Url::parse(text).unwrap();
        (broker.to_string(), broker.user, topic)
    }

    #[test]
    fn all_that_follows_the_first_slash_is_the_topic() {
        assert_eq!(parts("mqtt://a/b/+/#"), ("mqtt://a:1883".into(), None, "b/+/#".into()));
        assert_eq!(parts("mqtt://a:1//b@c?%23"), ("mqtt://a:1".into(), None, "/b@c?#".into()));
        assert_eq!(
            parts("MQTTS://me%40home@[::1]/t"),
            ("mqtts://[::1]:8883".into(), Some("me@home".into()), "t".into())
        );
    }

    #[test]
    fn no_refusal_repeats_a_password() {
        for text in ["mqtt://u:secret@h/t", "mqtt://u:secret/x@h/t", "tcp://u:secret@h/t"] {
            assert!(!format!("{:#}", Url::parse(text).unwrap_err()).contains("secret"), "{text}");
        }
    }
}
