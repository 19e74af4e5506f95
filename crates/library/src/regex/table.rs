//! A small pattern as one table of transitions, which says whether text matches and no more.
//!
//! Tags and host names are a few bytes long, so a general engine spends most of its time getting
//! ready. A table needs no scratch memory, and threads share it without a lock.

use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_syntax::hir::{Hir, Look};

// These two keep the building of a table, or the attempt, well under a millisecond.
const MAX_AUTOMATON_BYTES: usize = 12 << 10;
const MAX_CELLS: usize = 4096;

// A state is the offset of its row, except for the two verdicts.
const FAILED: u16 = u16::MAX;
const MATCHED: u16 = u16::MAX - 1;

pub(super) struct Table {
    /// Bytes that the pattern cannot tell apart share a column.
    columns: [u8; 256],
    /// The column after those, for the end of the text.
    end_column: usize,
    cells: Box<[u16]>,
    longest_text: usize,
}

/// A lazily built DFA for `tree`, unless its NFA takes more than `max_size` bytes.
pub(super) fn lazy_dfa(
    tree: &Hir,
    max_size: Option<usize>,
    max_cache_clears: Option<usize>,
) -> Option<DFA> {
    let config = thompson::Config::new().which_captures(WhichCaptures::None);
    let mut compiler = thompson::Compiler::new();
    let nfa = compiler.configure(config.nfa_size_limit(max_size)).build_from_hir(tree).ok()?;
    let config = DFA::config().skip_cache_capacity_check(true);
    let config = config.minimum_cache_clear_count(max_cache_clears);
    DFA::builder().configure(config).build_from_nfa(nfa).ok()
}

impl Table {
    /// Visits every state of the pattern's DFA, and gives up if there are many.
    pub(super) fn build(tree: &Hir, max_size: usize) -> Option<Table> {
        // A table would find `\B` between the bytes of one character.
        if tree.properties().look_set().contains(Look::WordAsciiNegate) {
            return None;
        }
        // Clearing the cache would renumber the states.
        let dfa = lazy_dfa(tree, Some(max_size.min(MAX_AUTOMATON_BYTES)), Some(0))?;
        let cache = &mut dfa.create_cache();
        let classes = dfa.byte_classes();
        let width = classes.alphabet_len();
        let anchored = dfa.get_nfa().is_always_start_anchored();
        let mode = if anchored { Anchored::Yes } else { Anchored::No };
        let mut states = vec![dfa.start_state(cache, &start::Config::new().anchored(mode)).ok()?];
        let inputs: Vec<_> = classes.representatives(..).collect();
        let mut cells = Vec::new();
        while let Some(&state) = states.get(cells.len() / width) {
            for input in &inputs {
                let next = match input.as_u8() {
                    Some(byte) => dfa.next_state(cache, state, byte),
                    None => dfa.next_eoi_state(cache, state),
                };
                cells.push(match next.ok()? {
                    next if next.is_match() => MATCHED,
                    next if next.is_dead() || input.is_eoi() => FAILED,
                    next => u16::try_from(row_of(next, &mut states) * width).ok()?,
                });
            }
            if states.len() * width > MAX_CELLS {
                return None;
            }
        }
        let longest_text = match anchored {
            true => usize::MAX,
            false if tree.properties().is_literal() => 12,
            false => 48,
        };
        let columns = std::array::from_fn(|byte| classes.get(byte as u8));
        Some(Table { columns, end_column: width - 1, cells: cells.into(), longest_text })
    }

    /// Whether reading every byte of `text` beats the engine, which can skip ahead to a literal.
    #[inline]
    pub(super) fn suits(&self, text: &str) -> bool {
        text.len() <= self.longest_text
    }

    pub(super) fn size(&self) -> usize {
        size_of::<Table>() + size_of_val(&*self.cells)
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> bool {
        let mut row = 0;
        for byte in text.bytes() {
            let next = self.cells[row + usize::from(self.columns[usize::from(byte)])];
            if next >= MATCHED {
                return next == MATCHED;
            }
            row = next.into();
        }
        self.cells[row + self.end_column] == MATCHED
    }
}

/// Where `state` stands among `states`, to which it is added if it is new.
fn row_of(state: LazyStateID, states: &mut Vec<LazyStateID>) -> usize {
    states.iter().position(|&known| known == state).unwrap_or_else(|| {
        states.push(state);
        states.len() - 1
    })
}
