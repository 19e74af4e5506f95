//! The successive matches of a regex in a text.
//!
//! One search is linear, but it may read far past the match that it settles on, so a series of
//! them can be quadratic. In a long text each therefore pays for the bytes that it really reads.

use std::ops::Range;

use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::primitives::NonMaxUsize;
use telexpr_core::{Arena, Fault};

use super::Regex;

/// Up to this many bytes, even quadratic work is over at once.
const UNMETERED_TEXT: usize = 1024;

pub(super) struct Matches<'r, 'a> {
    regex: &'r Regex,
    text: &'a str,
    arena: &'a Arena,
    /// The start and end of each group in the latest match.
    slots: &'a mut [Option<NonMaxUsize>],
    /// Where the next search starts.
    position: usize,
    last_end: Option<usize>,
    odometer: Option<(&'r DFA, Cache)>,
}

impl<'r, 'a> Matches<'r, 'a> {
    pub(super) fn new(
        regex: &'r Regex,
        text: &'a str,
        with_groups: bool,
        arena: &'a Arena,
    ) -> Result<Self, Fault> {
        arena.spend_on_text(text.len())?;
        let slots = if with_groups { regex.engine().group_info().slot_len() } else { 2 };
        let slots = arena.collect((0..slots).map(|_| Ok(None)))?;
        let metered =
            text.len() > UNMETERED_TEXT && regex.tree.properties().maximum_len().is_none();
        let odometer =
            metered.then(|| regex.odometer()).flatten().map(|dfa| (dfa, dfa.create_cache()));
        Ok(Matches { regex, text, arena, slots, position: 0, last_end: None, odometer })
    }

    /// Finds the next match, passing over an empty one that touches the match before.
    pub(super) fn advance(&mut self) -> Result<Option<Range<usize>>, Fault> {
        while self.position <= self.text.len() {
            let input = Input::new(self.text).range(self.position..);
            self.arena.spend(self.slots.len() / 2)?;
            if let Some((dfa, cache)) = &mut self.odometer {
                let distance = distance_read(dfa, cache, &input);
                self.arena.spend_on_text(distance.unwrap_or(input.get_span().len()))?;
            }
            let pattern = self.regex.engine().search_slots(&input, self.slots);
            let Some(found) = pattern.and_then(|_| self.span(0)) else { break };
            self.position = found.end;
            if found.is_empty() {
                self.position += self.text[found.end..].chars().next().map_or(1, char::len_utf8);
            }
            if self.last_end.replace(found.end) != Some(found.end) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// What a group caught in the latest match, if it took part.
    pub(super) fn group(&self, number: usize) -> Option<&'a str> {
        self.text.get(self.span(number)?)
    }

    fn span(&self, group: usize) -> Option<Range<usize>> {
        let &[start, end] = self.slots.as_chunks().0.get(group)?;
        Some(start?.get()..end?.get())
    }
}

/// How many bytes a search reads before nothing further can change its result; `None` for all.
fn distance_read(dfa: &DFA, cache: &mut Cache, input: &Input<'_>) -> Option<usize> {
    let mut state = dfa.start_state_forward(cache, input).ok()?;
    for (distance, &byte) in input.haystack()[input.start()..].iter().enumerate() {
        state = dfa.next_state(cache, state, byte).ok()?;
        if state.is_dead() {
            return Some(distance);
        }
    }
    None
}
