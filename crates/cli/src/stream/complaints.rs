//! What went wrong during a run: the first few of each kind in full, and a count at the end.

use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::{io, mem};

use ahash::{AHashMap, RandomState};
use telexpr_formats::ReadError;

use super::Flow;
use crate::flags::{OnError, how_to_raise};
use crate::{Status, terminal};

/// How many of each kind are printed.
const SHOWN: u32 = 5;

#[derive(Debug)]
pub(crate) struct Complaints {
    on_error: OnError,
    input: String,
    inputs: usize,
    /// All messages so far, good or bad.
    pub(crate) messages: u64,
    lost: u64,
    hidden: u64,
    any_unreadable: bool,
    shown: AHashMap<u64, u32>,
    kinds: RandomState,
    noted: Vec<&'static str>,
}

impl Complaints {
    pub(crate) fn new(on_error: OnError) -> Self {
        Complaints {
            on_error,
            input: String::new(),
            inputs: 0,
            messages: 0,
            lost: 0,
            hidden: 0,
            any_unreadable: false,
            shown: AHashMap::new(),
            kinds: RandomState::new(),
            noted: Vec::new(),
        }
    }

    pub(crate) fn start_input(&mut self, name: String) {
        self.input = name;
        self.inputs += 1;
    }

    /// How many inputs have been started.
    pub(crate) fn inputs(&self) -> usize {
        self.inputs
    }

    pub(super) fn unreadable(&mut self, error: &io::Error) -> Flow {
        terminal::error(format_args!("cannot read {}: {error}", self.input));
        self.any_unreadable = true;
        self.flow()
    }

    pub(crate) fn malformed(&mut self, error: &ReadError) -> Flow {
        self.messages += 1;
        self.failed(Some(error.line), mem::discriminant(&error.cause), || &error.cause)
    }

    /// Counts a lost message. `text` is built only if it is printed.
    #[cold]
    pub(crate) fn failed<T: Display>(
        &mut self,
        line: Option<u64>,
        kind: impl Hash,
        text: impl FnOnce() -> T,
    ) -> Flow {
        self.lost += 1;
        self.hidden += u64::from(!self.show(line, kind, text));
        self.flow()
    }

    /// Prints an error, unless enough of its kind have been. It says whether it did.
    pub(crate) fn show<T: Display>(
        &mut self,
        line: Option<u64>,
        kind: impl Hash,
        text: impl FnOnce() -> T,
    ) -> bool {
        let shown = self.shown.entry(BuildHasher::hash_one(&self.kinds, kind)).or_default();
        if *shown == SHOWN {
            return false;
        }
        *shown += 1;
        let text = text().to_string();
        let raise = how_to_raise(&text).map(|how| format!("; {how}")).unwrap_or_default();
        terminal::error(format_args!("{}{text}{raise}", self.place(line)));
        true
    }

    /// Whether some of the input was never read.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.any_unreadable || self.lost > 0 && self.flow().is_break()
    }

    /// Says something once in a run.
    #[cold]
    pub(crate) fn note(&mut self, line: Option<u64>, text: &'static str) {
        if !self.noted.contains(&text) {
            self.noted.push(text);
            terminal::note(format_args!("{}{text}", self.place(line)));
        }
    }

    fn place(&self, line: Option<u64>) -> String {
        line.map(|line| format!("{}:{line}: ", self.input)).unwrap_or_default()
    }

    fn flow(&self) -> Flow {
        if self.on_error == OnError::Stop { Flow::Break(()) } else { Flow::Continue(()) }
    }

    /// Prints the count, and gives the status that the run has earned.
    pub(crate) fn close(&self) -> Status {
        let Complaints { lost, messages, hidden, .. } = *self;
        if lost > 0 && messages > 0 {
            let plural = if messages == 1 { "" } else { "s" };
            let hidden = if hidden > 0 { format!(" ({hidden} not shown)") } else { String::new() };
            terminal::note(format_args!("{lost} of {messages} message{plural} failed{hidden}"));
        }
        match (self.any_unreadable, lost) {
            (true, _) => Status::Unusable,
            (false, 0) => Status::Done,
            (false, _) => Status::MessageFailed,
        }
    }
}
