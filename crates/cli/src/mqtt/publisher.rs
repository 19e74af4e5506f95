//! Lines of output go in, and each becomes one message at QoS 1.
//!
//! [`Publisher::send`] returns only when the broker has confirmed every line, so whatever follows a
//! flush of the output, such as an acknowledgement or a checkpoint, can count on them.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rumqttc::{Packet, QoS};

use super::link::{Address, FAREWELL, IfAbsent, Link, News};
use crate::signals;

/// How many lines may be unconfirmed at once.
const WINDOW: usize = 64;
/// A broker refuses a message, such as one that is too large, by hanging up.
const MOST_TRIES: u32 = 8;
const GLANCE: Duration = Duration::from_millis(100);

pub(crate) struct Publisher {
    link: Link,
    broker: String,
    topic: String,
}

impl Publisher {
    pub(super) fn open(address: Address, topic: String, if_absent: IfAbsent) -> Result<Self> {
        let broker = address.name().to_owned();
        let mut link = Link::open(address, if_absent)?;
        if if_absent == IfAbsent::Fail {
            link.next(Duration::MAX)?;
        }
        Ok(Publisher { link, broker, topic })
    }

    pub(crate) fn send(&mut self, output: &[u8]) -> Result<()> {
        // Hear of a refusal, or of a new connection, even while there is nothing to send.
        while self.link.next(Duration::ZERO)?.is_some() {}
        let lines = output.split(|&byte| byte == b'\n');
        let lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
        let (mut sent, mut confirmed, mut tries) = (0, 0, 0);
        let mut heard = Instant::now();
        while confirmed < lines.len() {
            if let Some(client) = self.link.client() {
                let end = lines.len().min(confirmed + WINDOW);
                for &line in &lines[sent..end] {
                    _ = client.publish(&self.topic, QoS::AtLeastOnce, false, line);
                }
                sent = end;
            }
            match self.link.next(GLANCE)? {
                // A broker confirms in the order of sending.
                Some(News::Packet(Packet::PubAck(_))) => {
                    (confirmed, tries, heard) = (confirmed + 1, 0, Instant::now());
                }
                Some(News::Connected { .. }) => (sent, tries) = (confirmed, tries + 1),
                _ => {}
            }
            if tries > MOST_TRIES {
                bail!("{} hangs up on a message of {} bytes", self.broker, lines[confirmed].len());
            }
            if signals::is_caught() && heard.elapsed() > FAREWELL {
                bail!("stopped before {} had confirmed all of the output", self.broker);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Publisher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Publisher({}/{})", self.broker, self.topic)
    }
}
