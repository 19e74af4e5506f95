//! Why one message could not be read.

use std::fmt;

use telexpr_core::{Fault, Limit, Limits};

/// A message that was lost. Reading goes on with the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// The line on which the message starts, counted from 1.
    pub line: u64,
    pub cause: Cause,
}

/// What was wrong with a message. Input that it quotes has its control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It breaks the rules of its format, whatever the schema.
    Malformed(Box<str>),
    /// It goes over a limit, which has this setting.
    Limit(Limit, usize),
    /// It is well formed, but something that the schema selects cannot be converted.
    Value(Box<str>),
}

impl Cause {
    #[cold]
    pub(crate) fn malformed(text: impl fmt::Display) -> Self {
        Cause::Malformed(text.to_string().into())
    }

    #[cold]
    pub(crate) fn over(limit: Limit, limits: &Limits) -> Self {
        Cause::Limit(limit, limits[limit])
    }

    /// The field `name` holds `text`, which `complaint` goes on to describe: "is not an int".
    #[cold]
    pub(crate) fn value(name: &str, text: &str, complaint: impl fmt::Display) -> Self {
        Cause::Value(format!("{} in {} {complaint}", Excerpt(text), Excerpt(name)).into())
    }
}

impl From<Fault> for Cause {
    #[cold]
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Limit(limit, max) => Cause::Limit(limit, max),
            other => Cause::Value(other.to_string().into()),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cause::Malformed(text) | Cause::Value(text) => f.write_str(text),
            Cause::Limit(limit, max) => Fault::Limit(*limit, *max).fmt(f),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for Cause {}
impl std::error::Error for ReadError {}

/// Where a scanner gave up. A flaw at the end of the text means that more text might mend it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub(crate) at: usize,
    pub(crate) what: &'static str,
}

/// The outcome of scanning: most often the position after what was scanned.
pub(crate) type Scanned<T = usize> = Result<T, Flaw>;

#[cold]
pub(crate) fn flaw<T>(at: usize, what: &'static str) -> Scanned<T> {
    Err(Flaw { at, what })
}

impl Flaw {
    /// Stands for the refusal of the `json-depth` limit.
    pub(crate) const TOO_DEEP: &str = "nested too deep";

    /// Puts the flaw into words. `message` is the text that was scanned.
    #[cold]
    pub(crate) fn explain(self, format: &str, message: &[u8], limits: &Limits) -> Cause {
        if self.what == Self::TOO_DEEP {
            return Cause::over(Limit::JsonDepth, limits);
        }
        let before = &message[..self.at.min(message.len())];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        let starts_character = |byte: &&u8| **byte & 0xc0 != 0x80;
        let column = before[line_start..].iter().filter(starts_character).count() + 1;
        let place = match crate::search::count_lines(before) {
            0 => format!("column {column}"),
            below => format!("column {column} of the message's line {}", below + 1),
        };
        Cause::malformed(format_args!("malformed {format} at {place}: {}", self.what))
    }
}

/// The start of some input, in backticks and safe to show.
pub(crate) struct Excerpt<'a>(pub(crate) &'a str);

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut characters = self.0.chars();
        f.write_str("`")?;
        for character in characters.by_ref().take(60) {
            if character.is_control() {
                write!(f, "{}", character.escape_default())?;
            } else {
                write!(f, "{character}")?;
            }
        }
        f.write_str(if characters.next().is_some() { "…`" } else { "`" })
    }
}
