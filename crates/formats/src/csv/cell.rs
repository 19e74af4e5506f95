//! What the text of a cell means: a number as some country writes it, no value, or just text.

use smallvec::SmallVec;
use telexpr_core::{Arena, Fault};

use super::scan::bare;
use crate::{Decimal, number};

/// The text of a cell that is given as it is spelled.
#[inline(always)]
pub(crate) fn text<'a>(spelling: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let is_ordinary = |byte: Option<&u8>| byte.is_some_and(|&byte| byte > b'\'');
    if is_ordinary(spelling.as_bytes().first()) && is_ordinary(spelling.as_bytes().last()) {
        return Ok(spelling);
    }
    unwrapped(spelling, arena)
}

fn unwrapped<'a>(spelling: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let (cell, has_quotes) = bare(spelling);
    let cell = unguarded(cell);
    if !has_quotes {
        return Ok(cell);
    }
    let mut text = arena.text();
    text.reserve(cell.len())?;
    for piece in cell.split_inclusive("\"\"") {
        text.push_str(piece.strip_suffix('"').unwrap_or(piece))?;
    }
    Ok(text.finish())
}

/// Whether `text` is written after an apostrophe, so that no spreadsheet takes it for a formula.
/// Text that looks guarded already is guarded again, so reading can always drop one apostrophe.
pub(crate) fn needs_guard(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// Whether `text` says "no value", if it stands among numbers.
pub(super) fn is_gap(text: &str) -> bool {
    const GAPS: [&str; 10] =
        ["NA", "N/A", "#N/A", "n.a.", "null", "undefined", "None", "nil", "-", "\\N"];
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(text))
}

/// `NaN` and the infinities, which are numbers only among numbers.
pub(super) fn non_finite(text: &str) -> Option<f64> {
    let is_word = text.ends_with(|last: char| last.is_ascii_alphabetic());
    is_word.then(|| text.parse().ok()).flatten()
}

/// The ways in which a cell is a number, each spelled as programs do.
#[derive(Debug)]
pub(super) struct Readings {
    with_point: Option<Digits>,
    with_comma: Option<Digits>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Digits(SmallVec<[u8; 64]>);

impl Digits {
    pub(super) fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl Readings {
    /// `None` if `text` is no number either way.
    #[inline]
    pub(super) fn of(text: &str) -> Option<Self> {
        if !text.ends_with(|last: char| last.is_ascii_digit()) || text.len() > 48 {
            return None;
        }
        let (with_point, with_comma) = (respell(text, '.', ','), respell(text, ',', '.'));
        (with_point.is_some() || with_comma.is_some())
            .then_some(Readings { with_point, with_comma })
    }

    /// The decimal mark, if only one makes sense.
    pub(super) fn evident_mark(&self) -> Option<Decimal> {
        match (&self.with_point, &self.with_comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// Whether the marks give different numbers, as in `1,234`.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.evident_mark().is_none() && self.with_point != self.with_comma
    }

    /// The number, with `mark` deciding if it is ambiguous.
    pub(super) fn choose(self, mark: Option<Decimal>) -> Option<Digits> {
        match self.evident_mark().or(mark) {
            Some(Decimal::Point) => self.with_point,
            Some(Decimal::Comma) => self.with_comma,
            None if self.is_ambiguous() => None,
            None => self.with_point,
        }
    }
}

/// Reads `text` with `mark` before its fraction. Thousands may be set apart by `grouper`, by an
/// apostrophe or by a no-break space. A plain space does so only in a number with a fraction,
/// because `555 123 456` is as likely a telephone's.
fn respell(text: &str, mark: char, grouper: char) -> Option<Digits> {
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let (whole, fraction) =
        unsigned.split_once(mark).map_or((unsigned, None), |(w, f)| (w, Some(f)));
    let is_grouper = |c: char| {
        matches!(c, '\'' | '’' | '\u{a0}' | '\u{202f}')
            || c == grouper
            || (c == ' ' && fraction.is_some())
    };
    let mut digits = SmallVec::new();
    if text.starts_with(['-', '−']) {
        digits.push(b'-');
    }
    let is_grouped = whole.contains(is_grouper);
    for (index, group) in whole.split(is_grouper).enumerate() {
        let is_first_group = (1..=3).contains(&group.len()) && !group.starts_with('0');
        let fits = if index == 0 { !is_grouped || is_first_group } else { group.len() == 3 };
        if !fits || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        digits.extend_from_slice(group.as_bytes());
    }
    // Four groups of digits between dots are an address.
    if fraction.is_none() && whole.matches('.').count() == 3 {
        return None;
    }
    if let Some(fraction) = fraction {
        digits.push(b'.');
        digits.extend_from_slice(fraction.as_bytes());
    }
    Some(Digits(digits)).filter(|digits| number::float(digits.as_str()).is_some())
}

pub(super) fn is_number(text: &str) -> bool {
    number::float(text).is_some() || Readings::of(text).is_some()
}

/// Whether `text` is a number that can only have a decimal comma, in a table with this delimiter.
pub(crate) fn has_decimal_comma(text: &str, delimiter: u8) -> bool {
    let shows_comma = |readings: Readings| match readings.evident_mark() {
        Some(mark) => mark == Decimal::Comma,
        None => delimiter == b';',
    };
    text.contains(',') && Readings::of(text).is_some_and(shows_comma)
}

/// Whether the mark in a number could be taken for one between thousands.
pub(crate) fn is_ambiguous(text: &str) -> bool {
    Readings::of(text).is_some_and(|readings| readings.is_ambiguous())
}
