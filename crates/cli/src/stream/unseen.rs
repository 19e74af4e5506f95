//! Fields that no message has had, which are most often misspelt.

use std::collections::BTreeSet;

use telexpr_core::{Arena, Selector, Slot, Value, nearest};
use telexpr_formats::Message;

use crate::terminal;

/// Listing a message's names reads it again, so after this many messages only a few are listed.
const LISTED_IN_FULL: u64 = 2048;
const MOST_NAMES: usize = 10_000;

#[derive(Debug)]
pub(crate) struct Unseen {
    wanted: Vec<(Slot, Selector)>,
    names: BTreeSet<String>,
    messages: u64,
    source: String,
}

impl Unseen {
    pub(crate) fn new(wanted: impl IntoIterator<Item = (Slot, Selector)>, source: &str) -> Self {
        let wanted = wanted.into_iter().collect();
        Unseen { wanted, names: BTreeSet::new(), messages: 0, source: source.into() }
    }

    #[inline]
    pub(crate) fn observe(&mut self, message: &Message<'_>, slots: &[Value<'_>]) {
        if !self.wanted.is_empty() {
            self.look(message, slots);
        }
    }

    fn look(&mut self, message: &Message<'_>, slots: &[Value<'_>]) {
        self.wanted.retain(|(slot, _)| matches!(slots[slot.index()], Value::Missing));
        self.messages += 1;
        let is_sampled = self.messages < LISTED_IN_FULL || self.messages.is_multiple_of(251);
        if is_sampled && !self.wanted.is_empty() && self.names.len() < MOST_NAMES {
            let arena = Arena::default();
            for &name in message.names(&arena).unwrap_or_default().iter().take(MOST_NAMES) {
                if name.len() < 200 && !self.names.contains(name) {
                    self.names.insert(name.to_owned());
                }
            }
        }
    }

    /// Prints the closing notes.
    pub(crate) fn close(&self) {
        const MOST_NOTES: usize = 20;
        for (_, selector) in self.wanted.iter().filter(|_| self.messages > 0).take(MOST_NOTES) {
            match selector {
                Selector::Field(name) => terminal::note(self.misspelt("field", name)),
                Selector::Written(name) => terminal::note(self.misspelt("key field", name)),
                Selector::Time => {
                    terminal::note("no message had a time; `--time-field` names its field")
                }
                Selector::Measurement => terminal::note(
                    "no message had a measurement, which in JSON and CSV is `_measurement`",
                ),
                _ => {}
            }
        }
    }

    /// Whether the source has `== "name"`, which in tick is a field and not the string it seems.
    fn is_compared_with(&self, name: &str) -> bool {
        let follows_equality = |(at, _)| {
            let before = self.source[..at].trim_end();
            before.ends_with("==") || before.ends_with("!=")
        };
        self.source.match_indices(&format!("\"{name}\"")).any(follows_equality)
    }

    fn misspelt(&self, what: &str, name: &str) -> String {
        let squash = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
        let names = || self.names.iter().map(String::as_str).filter(|&other| other != name);
        let hint = match names().find(|other| squash(other) == squash(name)) {
            Some(twin) => format!("; {twin:?} differs from it only in letter case or spaces"),
            None if self.is_compared_with(name) => format!("; a string would be '{name}'"),
            None => nearest(name, names())
                .map(|near| format!("; did you mean {near:?}?"))
                .unwrap_or_default(),
        };
        format!("no message had the {what} {name:?}{hint}")
    }
}
