//! A connection to a broker, kept up by a thread of its own, which reports as [`News`].
//!
//! Each connection gets a fresh client, so nothing that was meant for one can reach the next. What
//! must be sent again is for the link's owner to decide.

use std::env::{self, VarError};
use std::error::Error;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};
use std::{io, iter, thread};

use anyhow::{Context, Result, anyhow, bail};
use rumqttc::{
    Client, ConnectReturnCode, ConnectionError, Event, MqttOptions, Outgoing, Packet,
    TlsConfiguration, TlsError, Transport,
};

use super::url::Broker;
use crate::terminal;

/// The most that MQTT allows. Dropping the connection over a smaller limit would only make the
/// broker send the same packet again.
const LARGEST_PACKET: usize = (256 << 20) + 4;
/// Room for an acknowledgement of every possible packet, so that a request never waits.
const REQUESTS: usize = 1 << 17;
const BACKLOG: usize = 256;
const KEEP_ALIVE: Duration = Duration::from_secs(30);
const SHORTEST_WAIT: Duration = Duration::from_millis(100);
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// How long a broker gets to see a client off.
pub(super) const FAREWELL: Duration = Duration::from_secs(3);

/// Where and as whom to connect. It has no `Debug`, since it holds the password.
#[derive(Clone)]
pub(super) struct Address {
    name: String,
    options: MqttOptions,
}

impl Address {
    /// The credentials are those of the first of `prefixes` that has any in the environment.
    pub(super) fn new(broker: &Broker, client_id: &str, prefixes: &[&str]) -> Result<Self> {
        let mut options = MqttOptions::new(client_id, &broker.host, broker.port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(LARGEST_PACKET, LARGEST_PACKET);
        options.set_manual_acks(true);
        if let Some((user, password)) = credentials(broker, prefixes)? {
            options.set_credentials(user, password);
        }
        if broker.is_encrypted {
            options.set_transport(Transport::Tls(tls()?));
        }
        Ok(Address { name: broker.to_string(), options })
    }

    /// Asks the broker to keep the session, and to queue messages, while the client is away.
    pub(super) fn lasting(mut self) -> Self {
        self.options.set_clean_session(false);
        self
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }
}

fn credentials(broker: &Broker, prefixes: &[&str]) -> Result<Option<(String, String)>> {
    for prefix in prefixes {
        let read = |suffix| match env::var(format!("{prefix}_{suffix}")) {
            Err(VarError::NotUnicode(_)) => bail!("`{prefix}_{suffix}` is not UTF-8"),
            value => Ok(value.ok().filter(|value| !value.is_empty())),
        };
        match (read("TOKEN")?, broker.user.clone().or(read("USER")?), read("PASSWORD")?) {
            (Some(token), ..) => return Ok(Some((token, String::new()))),
            (None, Some(user), Some(password)) => return Ok(Some((user, password))),
            (None, None, Some(_)) => bail!("`{prefix}_PASSWORD` needs `{prefix}_USER`"),
            (None, Some(user), None) if broker.user.is_none() => {
                return Ok(Some((user, String::new())));
            }
            _ => {}
        }
    }
    Ok(broker.user.clone().map(|user| (user, String::new())))
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds without CMake")]
fn tls() -> Result<TlsConfiguration> {
    let mut roots = rustls::RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = rustls::ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok(TlsConfiguration::Rustls(Arc::new(config)))
}

/// What to do if the broker cannot be reached at first. One that goes away later is always awaited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum IfAbsent {
    Wait,
    Fail,
}

#[derive(Debug)]
pub(super) enum News {
    Connected { has_session: bool },
    Packet(Packet),
}

enum Report {
    Connected(Client, bool),
    Packet(Packet),
    Lost,
    Failed(anyhow::Error),
}

pub(super) struct Link {
    reports: Receiver<Report>,
    client: Option<Client>,
}

impl Link {
    pub(super) fn open(address: Address, if_absent: IfAbsent) -> Result<Self> {
        let (sender, reports) = mpsc::sync_channel(BACKLOG);
        let keeper = Keeper { address, if_absent, sender, has_connected: false, trouble: None };
        thread::Builder::new().spawn(|| keeper.run()).context("cannot start a thread")?;
        Ok(Link { reports, client: None })
    }

    /// The connection that the latest news came from, unless it is known to be lost.
    ///
    /// A request fails only if that connection is gone, and [`News::Connected`] will follow.
    pub(super) fn client(&self) -> Option<&Client> {
        self.client.as_ref()
    }

    /// Waits up to `patience` for news.
    pub(super) fn next(&mut self, patience: Duration) -> Result<Option<News>> {
        loop {
            match self.reports.recv_timeout(patience) {
                Ok(Report::Connected(client, has_session)) => {
                    self.client = Some(client);
                    return Ok(Some(News::Connected { has_session }));
                }
                Ok(Report::Packet(packet)) => return Ok(Some(News::Packet(packet))),
                Ok(Report::Lost) => self.client = None,
                Ok(Report::Failed(error)) => return Err(error),
                Err(RecvTimeoutError::Timeout) => return Ok(None),
                Err(RecvTimeoutError::Disconnected) => bail!("the MQTT thread failed"),
            }
        }
    }

    /// Says goodbye after all earlier requests, and waits for the broker to hang up. Hanging up
    /// first, with packets unread, would reset the connection and could lose those requests.
    pub(super) fn close(&mut self) {
        if self.client.take().is_some_and(|client| client.disconnect().is_ok()) {
            let deadline = Instant::now() + FAREWELL;
            let next =
                || self.reports.recv_timeout(deadline.checked_duration_since(Instant::now())?).ok();
            while let Some(Report::Packet(_)) = next() {}
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.close();
    }
}

/// The thread's side of a link.
struct Keeper {
    address: Address,
    if_absent: IfAbsent,
    sender: SyncSender<Report>,
    has_connected: bool,
    /// Why there is no connection, as the user was last told.
    trouble: Option<String>,
}

impl Keeper {
    /// Ends when the link is closed or dropped, or cannot work.
    fn run(mut self) -> Option<()> {
        let mut wait = SHORTEST_WAIT;
        loop {
            let started = Instant::now();
            let error = self.converse()?;
            let (name, trouble) = (&self.address.name, describe(&error));
            if !self.has_connected && (self.if_absent == IfAbsent::Fail || is_refusal(&error)) {
                let error = anyhow!("cannot connect to {name}: {trouble}");
                return self.sender.send(Report::Failed(error)).ok();
            }
            if self.trouble.as_ref() != Some(&trouble) {
                terminal::note(format_args!("{name}: {trouble}; trying again"));
                self.trouble = Some(trouble);
            }
            // A connection that ends at once, as when two clients share an id, is no fresh start.
            if started.elapsed() > LONGEST_WAIT {
                wait = SHORTEST_WAIT;
            }
            // Clients that lost a broker together should not all come back together.
            thread::sleep(wait.mul_f64(0.5 + fastrand::f64() / 2.0));
            wait = LONGEST_WAIT.min(wait * 2);
        }
    }

    /// Runs one connection, and gives the error that ended it against our will.
    fn converse(&mut self) -> Option<ConnectionError> {
        let (client, mut connection) = Client::new(self.address.options.clone(), REQUESTS);
        connection.eventloop.network_options.set_tcp_nodelay(true);
        let (mut is_up, mut is_closing) = (false, false);
        loop {
            match connection.recv().ok()? {
                Ok(Event::Incoming(Packet::ConnAck(answer))) => {
                    (is_up, self.has_connected) = (true, true);
                    if self.trouble.take().is_some() {
                        terminal::note(format_args!("{}: connected", self.address.name));
                    }
                    let report = Report::Connected(client.clone(), answer.session_present);
                    self.sender.send(report).ok()?;
                }
                Ok(Event::Incoming(Packet::PingResp)) => {}
                Ok(Event::Incoming(packet)) => self.sender.send(Report::Packet(packet)).ok()?,
                Ok(Event::Outgoing(sent)) => is_closing |= sent == Outgoing::Disconnect,
                Err(_) if is_closing => return None,
                Err(error) if !is_up => return Some(error),
                Err(error) => {
                    // What was read just before the end may never be sent again.
                    for event in connection.eventloop.state.events.drain(..) {
                        if let Event::Incoming(packet) = event {
                            self.sender.send(Report::Packet(packet)).ok()?;
                        }
                    }
                    return self.sender.send(Report::Lost).ok().map(|()| error);
                }
            }
        }
    }
}

/// Whether the broker is there, and trying again would get the same answer.
fn is_refusal(error: &ConnectionError) -> bool {
    match error {
        ConnectionError::ConnectionRefused(code) => *code != ConnectReturnCode::ServiceUnavailable,
        ConnectionError::Tls(TlsError::Io(error)) => error.kind() == io::ErrorKind::InvalidData,
        ConnectionError::Tls(_) | ConnectionError::NotConnAck(_) => true,
        _ => false,
    }
}

fn describe(error: &ConnectionError) -> String {
    use ConnectReturnCode::{BadClientId, BadUserNamePassword, NotAuthorized};
    match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
            "the broker refuses the credentials, or the lack of them; \
             TELEXPR_MQTT_USER and TELEXPR_MQTT_PASSWORD give them"
                .into()
        }
        ConnectionError::ConnectionRefused(BadClientId) => {
            "the broker refuses the client id; `--client-id` sets another".into()
        }
        // The packet could be an echo of ours, with the password in it.
        ConnectionError::NotConnAck(_) => "the answer is not that of an MQTT broker".into(),
        _ => {
            let causes = iter::successors(Some(error as &dyn Error), |&error| error.source());
            causes.last().unwrap_or(error).to_string()
        }
    }
}
