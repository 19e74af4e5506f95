//! The grammar of JSON: takes a position in some bytes, and returns the position after what is there.
//!
//! Nothing is converted here, and nothing recurses.

use smallvec::SmallVec;

use crate::error::{Flaw, Scanned, flaw};
use crate::search::{Extent, Glimpse, PlainNumber, Span, byte_at, find, skip_decimal, skip_digits};

pub(crate) const EXPECTED_MEMBER: &str = "expected `,` or `}`";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scanner<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) extent: Extent,
    pub(crate) max_depth: usize,
}

impl<'a> Scanner<'a> {
    /// For text that has been checked already.
    pub(crate) fn trusting(text: &'a str) -> Self {
        Scanner { bytes: text.as_bytes(), extent: Extent::Lines, max_depth: usize::MAX }
    }

    /// The first byte from `at` on that is not white space, and its position.
    #[inline(always)]
    pub(crate) fn token(&self, mut at: usize) -> (u8, usize) {
        loop {
            match self.bytes.get(at) {
                Some(&byte) if byte > b' ' => return (byte, at),
                Some(b' ' | b'\t' | b'\r') => at += 1,
                Some(b'\n') if self.extent == Extent::Lines => at += 1,
                _ => return (byte_at(self.bytes, at), at),
            }
        }
    }

    /// The value that starts at `at` with the byte `first`, inside `depth` objects and arrays.
    #[inline(always)]
    pub(crate) fn value(&self, first: u8, at: usize, depth: usize) -> Scanned {
        match first {
            b'{' | b'[' => self.container(at, depth),
            _ => self.scalar(first, at),
        }
    }

    #[inline(always)]
    fn scalar(&self, first: u8, at: usize) -> Scanned {
        match first {
            b'"' => self.string(at),
            b'0'..=b'9' => self.number(at),
            b'-' => self.number(at + 1),
            b't' => self.word(at, b"true"),
            b'f' => self.word(at, b"false"),
            b'n' => self.word(at, b"null"),
            b'N' | b'I' => flaw(at, "expected a value; JSON has no `NaN`, `Infinity` or `None`"),
            _ => flaw(at, "expected a value"),
        }
    }

    #[inline(always)]
    pub(crate) fn string(&self, quote: usize) -> Scanned {
        let mut at = quote + 1;
        loop {
            at = find(self.bytes, at, |chunk| chunk.controls_or([b'"', b'\\']));
            match byte_at(self.bytes, at) {
                b'"' => return Ok(at + 1),
                b'\\' => at = self.escape(at + 1)?,
                b'\n' | b'\r' => return flaw(at, "a string is not closed"),
                _ => return flaw(at, "a control character in a string must be escaped"),
            }
        }
    }

    fn escape(&self, at: usize) -> Scanned {
        match byte_at(self.bytes, at) {
            b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Ok(at + 1),
            b'u' => match (at + 1..at + 5).find(|&i| !byte_at(self.bytes, i).is_ascii_hexdigit()) {
                Some(bad) => flaw(bad, "`\\u` takes four hexadecimal digits"),
                None => Ok(at + 5),
            },
            _ => flaw(at, "unknown escape; a backslash is written `\\\\`"),
        }
    }

    #[inline(always)]
    fn number(&self, start: usize) -> Scanned {
        let (whole, mut at) = skip_decimal(self.bytes, start);
        // The earlier flaw comes first, or the error would depend on how much has arrived.
        if whole > start + 1 && self.bytes[start] == b'0' {
            return flaw(start, "a number cannot start with 0");
        }
        if whole == start || at == whole + 1 {
            return flaw(if whole == start { start } else { at }, "expected a digit");
        }
        if matches!(byte_at(self.bytes, at), b'e' | b'E') {
            let sign = matches!(byte_at(self.bytes, at + 1), b'+' | b'-');
            at = self.digits(at + 1 + usize::from(sign))?;
        }
        Ok(at)
    }

    fn digits(&self, at: usize) -> Scanned {
        match skip_digits(self.bytes, at) {
            end if end == at => flaw(at, "expected a digit"),
            end => Ok(end),
        }
    }

    #[inline(always)]
    fn word(&self, at: usize, word: &[u8]) -> Scanned {
        let rest = &self.bytes[at..];
        if rest.starts_with(word) {
            return Ok(at + word.len());
        }
        flaw(if word.starts_with(rest) { self.bytes.len() } else { at }, "expected a value")
    }

    /// The key at the next token, in its quotes, and the position of its value.
    #[inline]
    pub(crate) fn key(&self, at: usize) -> Scanned<(Span, usize)> {
        let key = match self.token(at) {
            (b'"', start) => Span { start, end: self.string(start)? },
            (_, at) => return flaw(at, "expected a key in double quotes"),
        };
        match self.token(key.end) {
            (b':', colon) => Ok((key, self.token(colon + 1).1)),
            (_, at) => flaw(at, "expected `:`"),
        }
    }

    #[inline(never)]
    fn container(&self, start: usize, depth: usize) -> Scanned {
        let mut closers = SmallVec::<[u8; 128]>::new();
        let (mut first, mut at) = (self.bytes[start], start);
        loop {
            let mut needs_comma = true;
            if let b'{' | b'[' = first {
                if depth + closers.len() >= self.max_depth {
                    return flaw(at, Flaw::TOO_DEEP);
                }
                closers.push(if first == b'{' { b'}' } else { b']' });
                (at, needs_comma) = (at + 1, false);
            } else {
                at = self.scalar(first, at)?;
            }
            (first, at) = loop {
                let Some(&closer) = closers.last() else { return Ok(at) };
                let item = match self.token(at) {
                    (byte, end) if byte == closer => {
                        closers.pop();
                        (at, needs_comma) = (end + 1, true);
                        continue;
                    }
                    (_, item) if !needs_comma => item,
                    (b',', comma) => comma + 1,
                    (_, at) if closer == b'}' => return flaw(at, EXPECTED_MEMBER),
                    (_, at) => return flaw(at, "expected `,` or `]`"),
                };
                break self.token(if closer == b'}' { self.key(item)?.1 } else { item });
            };
        }
    }
}

/// The length of a value that is short, plain and valid. Any other is left to the scanner.
#[inline(always)]
pub(super) fn usual_length(value: Glimpse<'_>) -> Option<usize> {
    match value.0 {
        [b'"', ..] => value.plain_string(),
        [b'-'..=b'9', ..] => {
            let PlainNumber { start, whole, length, next } = value.plain_number()?;
            let is_padded = value.0[start] == b'0' && whole > start + 1;
            (!is_padded && next | 0x20 != b'e').then_some(length)
        }
        word if word.starts_with(b"true") || word.starts_with(b"null") => Some(4),
        word => word.starts_with(b"false").then_some(5),
    }
}
