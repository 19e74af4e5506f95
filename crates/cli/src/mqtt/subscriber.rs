//! Takes what a broker delivers, and hands it to a consumer until a signal or the consumer stops it.
//!
//! Invariant: a delivery is acknowledged once its output has been flushed, and no sooner. So what
//! is left unacknowledged at a stop is exactly what the next run must be given.

use std::collections::VecDeque;
use std::time::Duration;

use ahash::RandomState;
use anyhow::{Result, bail};
use rumqttc::{Packet, Publish, QoS, SubAck, SubscribeFilter, SubscribeReasonCode};

use super::link::{Address, FAREWELL, IfAbsent, Link, News};
use super::payload::Payloads;
use crate::stream::{Consumer, Flow};
use crate::{signals, terminal};

/// The most deliveries between two flushes.
const BATCH: usize = 256;
/// How soon a signal is noticed.
const GLANCE: Duration = Duration::from_millis(100);

pub(super) struct Subscription {
    pub(super) address: Address,
    pub(super) filters: Vec<String>,
    /// Whether a later run will come back to the session.
    pub(super) is_kept: bool,
    /// The topic that this run publishes to on the same broker, which must not feed it.
    pub(super) echo: Option<String>,
}

impl Subscription {
    pub(super) fn feed(&self, payloads: Payloads, consumer: &mut impl Consumer) -> Result<()> {
        signals::catch()?;
        let mut subscriber = Subscriber {
            subscription: self,
            link: Link::open(self.address.clone().lasting(), IfAbsent::Wait)?,
            payloads,
            recent: Recent::default(),
            unacknowledged: Vec::new(),
            has_session: false,
            has_announced: false,
        };
        let result = subscriber.run(consumer);
        let is_connected = subscriber.link.client().is_some();
        subscriber.link.close();
        if is_connected && !self.is_kept {
            // Connecting without a lasting session ends the old one. If it fails, the run has not.
            let link = Link::open(self.address.clone(), IfAbsent::Fail);
            _ = link.and_then(|mut link| link.next(FAREWELL));
        }
        result
    }
}

struct Subscriber<'s> {
    subscription: &'s Subscription,
    link: Link,
    payloads: Payloads,
    recent: Recent,
    /// The deliveries of this connection that have been dealt with since the last flush.
    unacknowledged: Vec<Publish>,
    /// Whether the broker knew the client when it last connected.
    has_session: bool,
    has_announced: bool,
}

impl Subscriber<'_> {
    fn run(&mut self, consumer: &mut impl Consumer) -> Result<()> {
        while !signals::is_caught() {
            let taken = self.take_batch(consumer)?;
            let paused = consumer.pause()?;
            for delivery in self.unacknowledged.drain(..) {
                _ = self.link.client().map(|client| client.ack(&delivery));
            }
            if taken.is_break() || paused.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Waits a moment for news, and then takes whatever else has come.
    fn take_batch(&mut self, consumer: &mut impl Consumer) -> Result<Flow> {
        for index in 0..BATCH {
            match self.link.next(if index == 0 { GLANCE } else { Duration::ZERO })? {
                None => break,
                Some(News::Connected { has_session }) => self.subscribe(has_session),
                Some(News::Packet(Packet::SubAck(answer))) => self.check(&answer)?,
                Some(News::Packet(Packet::Publish(delivery))) => {
                    if self.deliver(delivery, consumer)?.is_break() {
                        return Ok(Flow::Break(()));
                    }
                }
                Some(News::Packet(_)) => {}
            }
        }
        Ok(Flow::Continue(()))
    }

    /// Even a session that lasted is subscribed again, since it may have had other filters.
    fn subscribe(&mut self, has_session: bool) {
        let Subscription { address, filters, .. } = self.subscription;
        self.unacknowledged.clear();
        self.has_session = has_session;
        if !has_session && self.has_announced {
            self.recent = Recent::default();
            terminal::note(format_args!(
                "{} has forgotten the session, and any messages that it held for it",
                address.name()
            ));
        }
        let filters = filters.iter().map(|it| SubscribeFilter::new(it.clone(), QoS::AtLeastOnce));
        _ = self.link.client().map(|client| client.subscribe_many(filters));
    }

    fn check(&mut self, answer: &SubAck) -> Result<()> {
        let broker = self.subscription.address.name();
        for (filter, code) in self.subscription.filters.iter().zip(&answer.return_codes) {
            let remark = match code {
                SubscribeReasonCode::Failure => bail!("{broker} refuses to deliver {filter}"),
                SubscribeReasonCode::Success(QoS::AtMostOnce) => ", but only at QoS 0",
                SubscribeReasonCode::Success(_) => "",
            };
            if !self.has_announced {
                terminal::note(format_args!("subscribed to {broker}/{filter}{remark}"));
            }
        }
        self.has_announced = true;
        Ok(())
    }

    fn deliver(&mut self, mut delivery: Publish, consumer: &mut impl Consumer) -> Result<Flow> {
        // Subscribing again brings the retained messages again.
        let is_stale = delivery.retain && !delivery.dup && self.has_session;
        let is_echo = self.subscription.echo.as_ref() == Some(&delivery.topic);
        let flow = match self.recent.is_repeat(&delivery) || is_stale || is_echo {
            true => Flow::Continue(()),
            false => self.payloads.read(&delivery.topic, &delivery.payload, consumer)?,
        };
        delivery.payload = Default::default();
        self.unacknowledged.push(delivery);
        Ok(flow)
    }
}

/// The latest deliveries. When a connection breaks, the broker sends again those whose
/// acknowledgement it has not heard, under the same number and marked as possible repeats.
#[derive(Default)]
struct Recent {
    fingerprints: VecDeque<(u16, u64)>,
    hasher: RandomState,
}

impl Recent {
    /// Far more than brokers have in flight, and far fewer than there are numbers.
    const LENGTH: usize = 4096;

    fn is_repeat(&mut self, delivery: &Publish) -> bool {
        let Publish { qos, dup, pkid, topic, payload, .. } = delivery;
        if *qos == QoS::AtMostOnce {
            return false;
        }
        let fingerprint = self.hasher.hash_one((topic, &payload[..]));
        let latest = || self.fingerprints.iter().rfind(|(number, _)| number == pkid);
        if *dup && latest() == Some(&(*pkid, fingerprint)) {
            return true;
        }
        if self.fingerprints.len() == Self::LENGTH {
            self.fingerprints.pop_front();
        }
        self.fingerprints.push_back((*pkid, fingerprint));
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_is_marked_and_has_the_same_number_and_content() {
        let mut recent = Recent::default();
        let mut is_repeat = |pkid, dup, payload: &str| {
            recent.is_repeat(&Publish { pkid, dup, ..Publish::new("t", QoS::AtLeastOnce, payload) })
        };
        assert!(!is_repeat(1, false, "a"));
        assert!(is_repeat(1, true, "a"));
        assert!(!is_repeat(1, false, "a"), "the number was used again");
        assert!(!is_repeat(2, true, "a"), "its first sending never arrived");
        assert!(!is_repeat(1, true, "b"));
    }
}
