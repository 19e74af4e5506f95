//! The grammar of line protocol: `measurement[,tag=value…] field=value[,…] [timestamp]`.
//!
//! A scan checks a whole point, ranges of numbers included, and notes where the wanted tags and
//! fields are. In a name, a separator is escaped by the backslash just before it, whatever comes
//! before that; in a string, backslashes pair up. Both rules are InfluxDB's.

use std::ops::ControlFlow;

use crate::error::{Scanned, flaw};
use crate::keys::{KeyId, Keys, Link};
use crate::plan::{Target, UNWANTED};
use crate::search::{
    Extent, Glimpse, PlainNumber, Span, byte_at, find, skip_blanks, skip_decimal, skip_digits,
};

/// InfluxDB's bound on the measurement, the tags and one field key together.
const MAX_KEY: usize = 65_535 - 4;
const MEASUREMENT_SCOPE: u32 = 0;
const FIELD_SCOPE: u32 = 1;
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

#[derive(Debug)]
pub(crate) struct Scanner {
    keys: Keys<Meaning>,
    measurement: KeyId,
    points: u64,
    /// By target: the tag's value, and the field's.
    pub(super) found: Vec<[Span; 2]>,
    pub(super) timestamp: Span,
}

impl Default for Scanner {
    fn default() -> Self {
        Scanner::new(UNWANTED + 1)
    }
}

impl Scanner {
    pub(crate) fn new(target_count: usize) -> Self {
        Scanner {
            keys: Keys::default(),
            measurement: KeyId::START,
            points: 0,
            found: vec![Default::default(); target_count],
            timestamp: Span::default(),
        }
    }

    /// Checks a point without looking for anything in it.
    pub(crate) fn measure(&mut self, bytes: &[u8], extent: Extent) -> Scanned {
        self.scan(bytes, extent, |_| UNWANTED)
    }

    /// Checks the point at the start of `bytes`, and returns where its last line ends.
    /// `target` is asked about each new key, as it is spelled.
    #[inline(never)]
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
        let mut after = (self.measurement, Link::Child);
        let mut at = start + self.keys.get(self.measurement).len - 1;
        while byte_at(bytes, at) == b',' {
            let id = match self.keys.guess(after.0, after.1, bytes, at + 1) {
                Some(id) => id,
                None => self.learn_key(Some(after), Section::Tags, bytes, at + 1, target)?,
            };
            (at, after) = (self.tag_value(id, bytes, at + 1)?, (id, Link::Sibling));
        }
        if byte_at(bytes, at) != b' ' {
            return flaw(at, "the point has no fields");
        }

        let longest_key = MAX_KEY.saturating_sub(at - start);
        at = skip_blanks(bytes, at + 1);
        loop {
            if longest_key >= Glimpse::LEN {
                at = match self.usual_fields(bytes, at) {
                    ControlFlow::Break(end) => return self.timestamp(bytes, end),
                    ControlFlow::Continue(at) => at,
                };
            }
            let id = self.learn_key(None, Section::Fields, bytes, at, target)?;
            let key = self.keys.get(id);
            if key.len - 1 > longest_key {
                return flaw(at, "the measurement, tags and field key are over InfluxDB's 64 KiB");
            }
            let start = at + key.len;
            let end = field_value(bytes, start, extent)?;
            self.found[key.meaning.target][Section::Fields as usize] = Span { start, end };
            match byte_at(bytes, end) {
                b',' => at = end + 1,
                b' ' | b'\r' | b'\n' => return self.timestamp(bytes, end),
                _ if bytes[start] == b'"' => {
                    return flaw(end, "expected `,` or a space after a string");
                }
                _ => return flaw(start, NOT_A_VALUE),
            }
        }
    }

    /// Scans on for as long as keys are known and values are short and plain. It breaks at the end of
    /// the last field, or continues at the start of an unusual one. Most fields go through this loop,
    /// which is why it stands apart and handles nothing else. Telegraf shuffles its fields, so their
    /// keys are looked up, not guessed.
    #[inline(never)]
    fn usual_fields(&mut self, bytes: &[u8], mut at: usize) -> ControlFlow<usize, usize> {
        let found = &mut self.found[..];
        while let Some((meaning, key_length, value)) =
            self.keys.recall(FIELD_SCOPE, b'=', bytes, at)
            && let Some(length) = usual_length(value)
            && let Some(&separator @ (b',' | b' ' | b'\n')) = value.0.get(length)
        {
            let (start, end) = (at + key_length, at + key_length + length);
            found[meaning.target][Section::Fields as usize] = Span { start, end };
            if separator != b',' {
                return ControlFlow::Break(end);
            }
            at = end + 1;
        }
        ControlFlow::Continue(at)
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
        let after = Some((self.measurement, Link::Sibling));
        Ok(self.keys.learn(after, MEASUREMENT_SCOPE, bytes, start..end + 1, Meaning::default))
    }

    #[inline(never)]
    fn learn_key(
        &mut self,
        after: Option<(KeyId, Link)>,
        section: Section,
        bytes: &[u8],
        at: usize,
        target: impl Fn(&[u8]) -> Target,
    ) -> Scanned<KeyId> {
        let equals = key_end(bytes, at, section)?;
        // Each measurement has tags of its own, so that it keeps their order to itself.
        let scope = FIELD_SCOPE + if section == Section::Tags { self.measurement.0 } else { 0 };
        let meaning = || Meaning { target: target(&bytes[at..equals]), last_point: 0 };
        Ok(self.keys.learn(after, scope, bytes, at..equals + 1, meaning))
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
        self.found[meaning.target][Section::Tags as usize] = Span { start, end };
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

/// The position of the `=` after a key.
#[inline(always)]
fn key_end(bytes: &[u8], at: usize, section: Section) -> Scanned {
    let end = name_end(bytes, at, [b',', b' ', b'=', b'\n']);
    match (byte_at(bytes, end), section) {
        (b'=', _) if end > at => Ok(end),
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

/// The length of a value that is short, plain and valid. Any other is left to [`field_value`].
#[inline(always)]
fn usual_length(value: Glimpse<'_>) -> Option<usize> {
    if value.0[0] == b'"' {
        return value.plain_string();
    }
    let PlainNumber { whole, length, next, .. } = value.plain_number()?;
    let is_int = (next == b'i') & (whole == length) & (length < 19);
    Some(length + usize::from(is_int))
}

#[inline(always)]
fn number(bytes: &[u8], start: usize, digits: usize) -> Scanned {
    let (whole, at) = skip_decimal(bytes, digits);
    let suffix = byte_at(bytes, at);
    if !matches!(suffix, b'i' | b'u') {
        let has_digits = at - digits > usize::from(at > whole);
        let is_plain =
            has_digits && suffix | 0x20 != b'e' && at - digits <= f64::MAX_10_EXP as usize;
        return if is_plain { Ok(at) } else { unusual_float(bytes, start, at) };
    }
    if at == digits || at > whole || (suffix == b'u' && digits > start) {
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

/// A float that may have an exponent at `at`, or too many digits, or none.
#[cold]
fn unusual_float(bytes: &[u8], start: usize, mut at: usize) -> Scanned {
    if matches!(byte_at(bytes, at), b'e' | b'E') {
        at =
            skip_digits(bytes, at + 1 + usize::from(matches!(byte_at(bytes, at + 1), b'+' | b'-')));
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
        let Ok(equals) = key_end(line, at + 1, Section::Tags) else { return false };
        at = name_end(line, equals + 1, [b',', b' ', b'\n']);
    }
    byte_at(line, at) == b' ' && key_end(line, skip_blanks(line, at), Section::Fields).is_ok()
}
