//! Standard output and standard error.
//!
//! Text from messages never reaches a terminal with its control characters raw.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result};
use telexpr_formats::write::escape_controls;

use crate::mqtt::Publisher;
use crate::progress;

/// Whether `stream` is a terminal whose user has not asked for plain text.
pub(crate) fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("NO_COLOR").is_none_or(|it| it.is_empty()) && !is_dumb()
}

pub(crate) fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|term| term == "dumb")
}

pub(crate) fn error(text: impl Display) {
    say("error", "1;91", text);
}

pub(crate) fn note(text: impl Display) {
    say("note", "1;92", text);
}

fn say(label: &str, style: &str, text: impl Display) {
    let mut line = match has_colour(&io::stderr()) {
        true => format!("\x1b[{style}m{label}\x1b[0m: ").into_bytes(),
        false => format!("{label}: ").into_bytes(),
    };
    let start = line.len();
    line.extend(text.to_string().bytes());
    escape_controls(&mut line, start);
    say_raw(&String::from_utf8_lossy(&line));
}

/// Prints text that is already safe to show. If standard error is gone, there is no one to tell.
pub(crate) fn say_raw(text: &str) {
    progress::erase();
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Prints a whole report at once.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut output = Output::new();
    output.buffer.extend(text.bytes());
    output.flush()
}

/// Prints text that is already safe to show, and may have colours.
pub(crate) fn print_raw(text: &str) -> Result<()> {
    Output { buffer: text.into(), ..Output::new().unescaped() }.flush()
}

/// Standard output, written when enough has gathered or the input pauses.
#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) buffer: Vec<u8>,
    is_terminal: bool,
    is_escaped: bool,
    publisher: Option<Publisher>,
}

impl Output {
    pub(crate) fn new() -> Self {
        Output::publishing(None)
    }

    /// Output of which `publisher` gets every line too.
    pub(crate) fn publishing(publisher: Option<Publisher>) -> Self {
        let is_terminal = io::stdout().is_terminal();
        Output { buffer: Vec::new(), is_terminal, is_escaped: true, publisher }
    }

    /// For text that is already safe to show, and may have colours.
    pub(crate) fn unescaped(self) -> Self {
        Output { is_escaped: false, ..self }
    }

    #[inline]
    pub(crate) fn flush_if_full(&mut self) -> Result<()> {
        const ENOUGH: usize = 256 << 10;
        if self.buffer.len() < ENOUGH { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        if let Some(publisher) = &mut self.publisher {
            publisher.send(&self.buffer)?;
        }
        if self.is_terminal && !self.buffer.is_empty() {
            progress::erase();
            if self.is_escaped {
                escape_controls(&mut self.buffer, 0);
            }
        }
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.buffer).and_then(|()| stdout.flush());
        self.buffer.clear();
        written.context("cannot write the output")
    }
}
