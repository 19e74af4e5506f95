//! Files into a [`Store`]: `put` lines, or messages in any format that telexpr reads.
//!
//! Invariant: a malformed line costs that line alone, and is reported.

mod messages;
mod names;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::ControlFlow;

use telexpr_core::Limit;
use telexpr_formats::{Cause, Options, ReadError, decode};

use self::names::Names;
use crate::{Store, StoreBuilder};

/// How much of an input is looked at for its first line that is not a comment.
const LOOK_AHEAD: u64 = 64 << 10;

/// Hears of each line or message: that it was loaded, or why not. It may end the reading.
type Report<'r> = &'r mut dyn FnMut(Result<(), ReadError>) -> ControlFlow<()>;

/// Reads inputs, one after another, into one store.
#[derive(Debug)]
pub struct Loader {
    options: Options,
    /// The columns that are tags whatever they hold.
    keys: Vec<String>,
    names: Names,
    builder: StoreBuilder,
}

impl Loader {
    pub fn new(options: Options, keys: &[String]) -> Self {
        // Tags stay tags, so `*` has nothing to add.
        let keys = keys.iter().filter(|key| *key != "*").cloned().collect();
        Loader { options, keys, names: Names::default(), builder: StoreBuilder::default() }
    }

    /// Adds the points of `input`, whose first line tells whether it holds `put` lines.
    pub fn load(&mut self, input: impl Read + Send, report: Report<'_>) -> io::Result<()> {
        let mut text = decode(Box::new(input), &self.options)?;
        let mut start = Vec::new();
        text.by_ref().take(LOOK_AHEAD).read_to_end(&mut start)?;
        let is_put = starts_with_put(&start);
        let text = Cursor::new(start).chain(text);
        if is_put {
            self.put_lines(BufReader::new(text), report)
        } else {
            self.messages(text, report)
        }
    }

    pub fn finish(self) -> Store {
        self.builder.build()
    }

    fn put_lines(&mut self, mut text: impl BufRead, report: Report<'_>) -> io::Result<()> {
        let max = self.options.limits[Limit::Message];
        let mut bytes = Vec::new();
        for line in 1.. {
            bytes.clear();
            if text.by_ref().take((max as u64).saturating_add(1)).read_until(b'\n', &mut bytes)?
                == 0
            {
                break;
            }
            let outcome = if bytes.len() > max && !bytes.ends_with(b"\n") {
                text.skip_until(b'\n')?;
                Err(Cause::Limit(Limit::Message, max))
            } else {
                let put = self.builder.put(&String::from_utf8_lossy(&bytes));
                put.map_err(|error| Cause::Malformed(error.to_string().into()))
            };
            if !is_blank(&bytes)
                && report(outcome.map_err(|cause| ReadError { line, cause })).is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

fn is_blank(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..])
}

/// In line protocol, a measurement named `put` is followed by a field, which has an `=`.
fn starts_with_put(text: &[u8]) -> bool {
    let first = text.split(|&byte| byte == b'\n').find(|line| !is_blank(line)).unwrap_or_default();
    let mut words = first.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.next() == Some(b"put") && words.next().is_some_and(|metric| !metric.contains(&b'='))
}
