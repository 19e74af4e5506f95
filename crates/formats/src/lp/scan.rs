//! The grammar of line protocol: `measurement[,tag=value…] field=value[,…] [timestamp]`.
//!
//! A scan checks a whole point, ranges of numbers included, and notes where the wanted tags and
//! fields are. In a name, a separator is escaped by the backslash just before it, whatever comes
//! before that; in a string, backslashes pair up. Both rules are InfluxDB's.

use crate::error::{Scanned, flaw};
use crate::keys::{KeyId, Keys, Link};
use crate::plan::{Target, UNWANTED};
use crate::search::{Extent, Span, byte_at, find, skip_blanks, skip_digits};

/// InfluxDB's bound on the measurement, the tags and one field key together.
const MAX_KEY: usize = 65_535 - 4;
const NOT_A_VALUE: &str = "expected a number, a boolean or a string in double quotes";

#[derive(Debug, Default)]
struct Meaning {
    target: Target,
    /// The number of the last point that had this tag.
    last_point: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Tags,
    Fields,
}

#[derive(Debug, Default)]
pub(crate) struct Scanner {
    keys: Keys<Meaning>,
    measurement: KeyId,
    points: u64,
    /// By target: the tag's value, and the field's.
    pub(super) found: Vec<[Span; 2]>,
    pub(super) timestamp: Span,
}

impl Scanner {
    pub(crate) fn new(target_count: usize) -> Self {
        Scanner { found: vec![Default::default(); target_count], ..Scanner::default() }
    }

    /// Checks the point at the start of `bytes`, and returns where its last line ends.
    /// `target` is asked about each new key, as it is spelled.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        bytes: &[u8],
        extent: Extent,
        target: impl Fn(&[u8]) -> Target + Copy,
    ) -> Scanned {
        if self.keys.forget_if_full() {
            self.measurement = KeyId::START;
        }
        self.found.fill(Default::default());
        self.points += 1;

        let start = skip_blanks(bytes, 0);
        self.measurement = match self.keys.guess(self.measurement, Link::Sibling, bytes, start) {
            Some(id) => id,
            None => self.learn_measurement(bytes, start)?,
        };
        let (mut id, mut link) = (self.measurement, Link::Child);
        let mut at = start + self.keys.get(id).len - 1;
        while byte_at(bytes, at) == b',' {
            id = self.key(id, link, Section::Tags, bytes, at + 1, target)?;
            (at, link) = (self.tag_value(id, bytes, at + 1)?, Link::Sibling);
        }
        if byte_at(bytes, at) != b' ' {
            return flaw(at, "the point has no fields");
        }

        let series_length = at - start;
        (at, link) = (skip_blanks(bytes, at + 1), Link::Child);
        loop {
            id = self.key(id, link, Section::Fields, bytes, at, target)?;
            let key = self.keys.get(id);
            if series_length + key.len - 1 > MAX_KEY {
                return flaw(at, "the measurement, tags and field key are over InfluxDB's 64 KiB");
            }
            let start = at + key.len;
            let end = field_value(bytes, start, extent)?;
            if key.meaning.target != UNWANTED {
                self.found[key.meaning.target][Section::Fields as usize] = Span { start, end };
            }
            match byte_at(bytes, end) {
                b',' => (at, link) = (end + 1, Link::Sibling),
                b' ' | b'\r' | b'\n' => return self.timestamp(bytes, end),
                _ if bytes[start] == b'"' => {
                    return flaw(end, "expected `,` or a space after a string");
                }
                _ => return flaw(start, NOT_A_VALUE),
            }
        }
    }

    #[inline(never)]
    fn learn_measurement(&mut self, bytes: &[u8], start: usize) -> Scanned<KeyId> {
        let end = name_end(bytes, start, [b',', b' ', b'\n']);
        if end == start {
            return flaw(start, "the measurement is empty");
        }
        if byte_at(bytes, end) == b'\n' {
            return flaw(end, "the point has no fields");
        }
        let spelling = &bytes[start..=end];
        Ok(self.keys.learn(self.measurement, Link::Sibling, 0, spelling, Meaning::default))
    }

    #[inline(always)]
    fn key(
        &mut self,
        previous: KeyId,
        link: Link,
        section: Section,
        bytes: &[u8],
        at: usize,
        target: impl Fn(&[u8]) -> Target,
    ) -> Scanned<KeyId> {
        if let Some(id) = self.keys.guess(previous, link, bytes, at) {
            return Ok(id);
        }
        let spelling = key_spelling(bytes, at, section)?;
        // Each measurement has keys of its own, so that it keeps their order to itself.
        let scope = self.measurement.0 * 2 + section as u32;
        let meaning = || Meaning { target: target(&spelling[..spelling.len() - 1]), last_point: 0 };
        Ok(self.keys.learn(previous, link, scope, spelling, meaning))
    }

    #[inline(always)]
    fn tag_value(&mut self, id: KeyId, bytes: &[u8], key_start: usize) -> Scanned {
        let start = key_start + self.keys.get(id).len;
        let end = name_end(bytes, start, [b',', b' ', b'=', b'\n']);
        if byte_at(bytes, end) == b'=' {
            return flaw(end, "`=` in a tag value is written `\\=`");
        }
        if end == start {
            return flaw(start, "a tag has no value");
        }
        let meaning = self.keys.meaning_mut(id);
        if std::mem::replace(&mut meaning.last_point, self.points) == self.points {
            return flaw(key_start, "a tag is repeated");
        }
        if meaning.target != UNWANTED {
            self.found[meaning.target][Section::Tags as usize] = Span { start, end };
        }
        Ok(end)
    }

    #[inline(always)]
    fn timestamp(&mut self, bytes: &[u8], fields_end: usize) -> Scanned {
        let start = skip_blanks(bytes, fields_end);
        if byte_at(bytes, start) == b'\n' {
            self.timestamp = Span::default();
            return Ok(start);
        }
        let digits = start + usize::from(bytes[start] == b'-');
        let end = skip_digits(bytes, digits);
        let line_end = skip_blanks(bytes, end);
        if end == digits || byte_at(bytes, line_end) != b'\n' {
            return flaw(start, "expected a whole number as the timestamp, and nothing after it");
        }
        let in_range = |time: i64| (i64::MIN + 2..i64::MAX).contains(&time);
        if may_overflow(&bytes[digits..end]) && !parse(&bytes[start..end]).is_some_and(in_range) {
            return flaw(start, "the timestamp is out of range");
        }
        self.timestamp = Span { start, end };
        Ok(line_end)
    }
}

/// A key with its `=`.
#[inline(never)]
fn key_spelling(bytes: &[u8], at: usize, section: Section) -> Scanned<&[u8]> {
    let end = name_end(bytes, at, [b',', b' ', b'=', b'\n']);
    match (byte_at(bytes, end), section) {
        (b'=', _) if end > at => Ok(&bytes[at..=end]),
        (_, Section::Tags) => flaw(at, "expected a tag, as in `host=a`"),
        (_, Section::Fields) => flaw(at, "expected a field, as in `value=1`"),
    }
}

/// The first of `separators` that no backslash escapes. They include the newline, which none does.
#[inline(always)]
pub(super) fn name_end<const N: usize>(bytes: &[u8], start: usize, separators: [u8; N]) -> usize {
    let mut at = start;
    loop {
        at = find(bytes, at, |chunk| chunk.any_of(separators));
        if at == start || bytes[at - 1] != b'\\' || byte_at(bytes, at) == b'\n' {
            return at;
        }
        at += 1;
    }
}

#[inline(always)]
pub(super) fn field_value(bytes: &[u8], start: usize, extent: Extent) -> Scanned {
    match byte_at(bytes, start) {
        b'0'..=b'9' | b'.' => number(bytes, start, start),
        b'-' => number(bytes, start, start + 1),
        b'"' => string(bytes, start + 1, extent),
        _ => boolean(bytes, start),
    }
}

#[inline(always)]
fn number(bytes: &[u8], start: usize, digits: usize) -> Scanned {
    let at = skip_digits(bytes, digits);
    let suffix = byte_at(bytes, at);
    if !matches!(suffix, b'i' | b'u') {
        return float(bytes, start, digits, at);
    }
    if at == digits || (suffix == b'u' && digits > start) {
        return flaw(start, NOT_A_VALUE);
    }
    let fits = || match suffix {
        b'i' => parse::<i64>(&bytes[start..at]).is_some(),
        _ => parse::<u64>(&bytes[start..at]).is_some(),
    };
    if may_overflow(&bytes[digits..at]) && !fits() {
        return flaw(start, "an integer does not fit in 64 bits");
    }
    Ok(at + 1)
}

/// A float whose whole part runs from `digits` to `at`.
#[inline(always)]
fn float(bytes: &[u8], start: usize, digits: usize, mut at: usize) -> Scanned {
    let has_point = byte_at(bytes, at) == b'.';
    if has_point {
        at = skip_digits(bytes, at + 1);
    }
    let has_digits = at - digits > usize::from(has_point);
    let has_exponent = matches!(byte_at(bytes, at), b'e' | b'E');
    if has_exponent {
        at =
            skip_digits(bytes, at + 1 + usize::from(matches!(byte_at(bytes, at + 1), b'+' | b'-')));
    }
    if has_digits && !has_exponent && at - digits <= f64::MAX_10_EXP as usize {
        return Ok(at);
    }
    match parse::<f64>(&bytes[start..at]) {
        Some(number) if number.is_finite() => Ok(at),
        Some(_) => flaw(start, "a number is too large for a float"),
        None => flaw(start, NOT_A_VALUE),
    }
}

fn string(bytes: &[u8], mut at: usize, extent: Extent) -> Scanned {
    loop {
        at = find(bytes, at, |chunk| chunk.any_of([b'"', b'\\', b'\n']));
        match bytes.get(at) {
            Some(b'"') => return Ok(at + 1),
            Some(b'\\') => at += 1 + usize::from(matches!(byte_at(bytes, at + 1), b'"' | b'\\')),
            Some(_) if extent == Extent::Lines => at += 1,
            _ => return flaw(at, "a string is not closed"),
        }
    }
}

fn boolean(bytes: &[u8], start: usize) -> Scanned {
    let rest = &bytes[start..];
    match &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()] {
        word @ (b"t" | b"T" | b"true" | b"True" | b"TRUE") => Ok(start + word.len()),
        word @ (b"f" | b"F" | b"false" | b"False" | b"FALSE") => Ok(start + word.len()),
        _ => flaw(start, NOT_A_VALUE),
    }
}

/// Whether so many digits could pass 9 × 10¹⁸.
#[inline(always)]
fn may_overflow(digits: &[u8]) -> bool {
    digits.len() > 19 || (digits.len() == 19 && digits[0] == b'9')
}

#[cold]
fn parse<T: std::str::FromStr>(bytes: &[u8]) -> Option<T> {
    str::from_utf8(bytes).ok()?.parse().ok()
}

/// Whether a line starts as a point does, up to the `=` of its first field.
pub(crate) fn resembles_point(line: &[u8]) -> bool {
    let mut at = name_end(line, 0, [b',', b' ', b'\t', b'\n']);
    while byte_at(line, at) == b',' {
        let Ok(key) = key_spelling(line, at + 1, Section::Tags) else { return false };
        at = name_end(line, at + 1 + key.len(), [b',', b' ', b'\n']);
    }
    byte_at(line, at) == b' ' && key_spelling(line, skip_blanks(line, at), Section::Fields).is_ok()
}
