//! Go's string functions, where Rust's differ or would take more than linear time.
//!
//! Offsets are in bytes, and -1 means "not found". A function that takes the [`Arena`] builds its
//! result there and pays for its work; the others make one pass, which is the caller's to pay for.

use memchr::memmem;
use telexpr_core::{Arena, Fault};

use crate::unicode;

fn offset(found: Option<usize>) -> i64 {
    found.map_or(-1, |at| at as i64)
}

/// A count of pieces or replacements as Go takes it: a negative one means all.
pub(crate) fn at_most(count: i64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

pub fn index(text: &str, needle: &str) -> i64 {
    offset(memmem::find(text.as_bytes(), needle.as_bytes()))
}

pub fn last_index(text: &str, needle: &str) -> i64 {
    offset(memmem::rfind(text.as_bytes(), needle.as_bytes()))
}

/// Counts without overlap. An empty needle is found before each character and at the end.
pub fn count(text: &str, needle: &str) -> i64 {
    text.matches(needle).count() as i64
}

/// A set of characters that answers at once, however long the text that lists them.
struct CharSet<'a> {
    ascii: u128,
    /// Sorted.
    others: &'a [char],
}

impl<'a> CharSet<'a> {
    /// Also pays for the pass over `text` that the set is made for.
    fn for_searching(text: &str, chars: &str, arena: &'a Arena) -> Result<Self, Fault> {
        arena.spend_on_text(text.len() + chars.len())?;
        let ascii = chars.bytes().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte);
        if chars.is_ascii() {
            return Ok(CharSet { ascii, others: &[] });
        }
        let others = arena.collect(chars.chars().filter(|c| !c.is_ascii()).map(Ok))?;
        others.sort_unstable();
        Ok(CharSet { ascii, others })
    }

    fn holds(&self, c: char) -> bool {
        if c.is_ascii() {
            self.ascii >> c as u32 & 1 == 1
        } else {
            self.others.binary_search(&c).is_ok()
        }
    }
}

pub fn index_any(text: &str, chars: &str, arena: &Arena) -> Result<i64, Fault> {
    let set = CharSet::for_searching(text, chars, arena)?;
    Ok(offset(text.find(|c| set.holds(c))))
}

pub fn last_index_any(text: &str, chars: &str, arena: &Arena) -> Result<i64, Fault> {
    let set = CharSet::for_searching(text, chars, arena)?;
    Ok(offset(text.rfind(|c| set.holds(c))))
}

pub fn contains_any(text: &str, chars: &str, arena: &Arena) -> Result<bool, Fault> {
    Ok(index_any(text, chars, arena)? >= 0)
}

pub fn trim<'a>(text: &'a str, cutset: &str, arena: &Arena) -> Result<&'a str, Fault> {
    let set = CharSet::for_searching(text, cutset, arena)?;
    Ok(text.trim_matches(|c| set.holds(c)))
}

pub fn trim_left<'a>(text: &'a str, cutset: &str, arena: &Arena) -> Result<&'a str, Fault> {
    let set = CharSet::for_searching(text, cutset, arena)?;
    Ok(text.trim_start_matches(|c| set.holds(c)))
}

pub fn trim_right<'a>(text: &'a str, cutset: &str, arena: &Arena) -> Result<&'a str, Fault> {
    let set = CharSet::for_searching(text, cutset, arena)?;
    Ok(text.trim_end_matches(|c| set.holds(c)))
}

pub fn trim_prefix<'a>(text: &'a str, prefix: &str) -> &'a str {
    text.strip_prefix(prefix).unwrap_or(text)
}

pub fn trim_suffix<'a>(text: &'a str, suffix: &str) -> &'a str {
    text.strip_suffix(suffix).unwrap_or(text)
}

/// Replaces the first `limit` occurrences of `old`, or all if `limit` is negative.
pub fn replace<'a>(
    text: &'a str,
    old: &str,
    new: &str,
    limit: i64,
    arena: &'a Arena,
) -> Result<&'a str, Fault> {
    arena.spend_on_text(text.len() + old.len())?;
    let mut found = text.match_indices(old).take(at_most(limit)).peekable();
    if found.peek().is_none() {
        return Ok(text);
    }
    let mut result = arena.text();
    result.reserve(text.len())?;
    let mut copied = 0;
    for (at, _) in found {
        result.push_str(&text[copied..at])?;
        result.push_str(new)?;
        copied = at + old.len();
    }
    result.push_str(&text[copied..])?;
    Ok(result.finish())
}

pub fn repeat<'a>(text: &str, times: usize, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut result = arena.text();
    result.reserve(text.len().saturating_mul(times))?;
    if !text.is_empty() {
        (0..times).try_for_each(|_| result.push_str(text))?;
    }
    Ok(result.finish())
}

/// What becomes of the separators in [`split`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separators {
    Dropped,
    /// Each stays at the end of the piece before it.
    Kept,
}

/// Cuts `text` into at most `limit` pieces, or as many as there are if `limit` is negative.
///
/// An empty separator cuts between characters.
pub fn split<'a>(
    text: &'a str,
    separator: &str,
    separators: Separators,
    limit: i64,
    arena: &'a Arena,
) -> Result<&'a [&'a str], Fault> {
    arena.spend_on_text(text.len() + separator.len())?;
    if limit == 0 || (text.is_empty() && separator.is_empty()) {
        return Ok(&[]);
    }
    let kept = if separators == Separators::Kept { separator.len() } else { 0 };
    let cuts = text.match_indices(separator).map(|(at, _)| at);
    let cuts = cuts.filter(|&at| !separator.is_empty() || (0 < at && at < text.len()));
    let mut pieces = arena.list();
    let mut start = 0;
    for at in cuts.take(at_most(limit) - 1) {
        pieces.push(&text[start..at + kept])?;
        start = at + separator.len();
    }
    pieces.push(&text[start..])?;
    Ok(pieces.finish())
}

/// The characters from `start` to before `end`, counted in characters and clamped to the text.
pub fn slice_chars(text: &str, start: i64, end: i64) -> &str {
    let boundary = |text: &str, chars: i64| {
        text.char_indices().nth(at_most(chars.max(0))).map_or(text.len(), |(at, _)| at)
    };
    let head = &text[..boundary(text, end)];
    &head[boundary(head, start)..]
}

pub fn to_upper<'a>(text: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    map(text, arena, |c| if c.is_ascii() { c.to_ascii_uppercase() } else { unicode::to_upper(c) })
}

pub fn to_lower<'a>(text: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    map(text, arena, |c| if c.is_ascii() { c.to_ascii_lowercase() } else { unicode::to_lower(c) })
}

/// Puts every character in title case.
pub fn to_title<'a>(text: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    map(text, arena, unicode::to_title)
}

/// Puts the first character of each word in title case.
pub fn title<'a>(text: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut starts_word = true;
    map(text, arena, |c| {
        let mapped = if starts_word { unicode::to_title(c) } else { c };
        starts_word =
            if c.is_ascii() { !c.is_ascii_alphanumeric() && c != '_' } else { c.is_whitespace() };
        mapped
    })
}

/// Maps each character once, in order. Text that comes out the same is not copied.
fn map<'a>(
    text: &'a str,
    arena: &'a Arena,
    mut change: impl FnMut(char) -> char,
) -> Result<&'a str, Fault> {
    arena.spend_on_text(text.len())?;
    let mut chars = text.char_indices().map(|(at, old)| (at, old, change(old)));
    let Some((at, _, first)) = chars.find(|(_, old, new)| old != new) else { return Ok(text) };
    let mut result = arena.text();
    result.reserve(text.len())?;
    result.push_str(&text[..at])?;
    result.push(first)?;
    chars.try_for_each(|(_, _, new)| result.push(new))?;
    Ok(result.finish())
}

/// Whether two texts differ at most in case.
pub fn equal_fold(left: &str, right: &str) -> bool {
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    left.chars().map(unicode::fold).eq(right.chars().map(unicode::fold))
}

#[cfg(test)]
mod tests {
    use telexpr_core::Limit;

    use super::Separators::{Dropped, Kept};
    use super::*;

    #[test]
    fn searches_give_byte_offsets() {
        let arena = &Arena::default();
        assert_eq!([index("éaa", "a"), index("a", ""), index("a", "b")], [2, 0, -1]);
        assert_eq!([last_index("éaa", "a"), last_index("é", "")], [3, 2]);
        assert_eq!([count("aaaaa", "aa"), count("é日", "")], [2, 3]);
        assert_eq!(index_any("aé日é", "日é", arena), Ok(1));
        assert_eq!(last_index_any("aé日é", "a日", arena), Ok(3));
        assert_eq!(contains_any("a", "", arena), Ok(false));
    }

    #[test]
    fn a_cutset_is_a_plain_set() {
        let arena = &Arena::default();
        assert_eq!(trim("a-ébé-c", "a-cé", arena), Ok("b"));
        assert_eq!(trim_left("xax", "x", arena), Ok("ax"));
        assert_eq!(trim_right("xax", "x", arena), Ok("xa"));
        assert_eq!([trim_prefix("aab", "a"), trim_suffix("abb", "b")], ["ab"; 2]);
        assert_eq!(trim(&"é".repeat(200_000), &("日".repeat(200_000) + "é"), arena), Ok(""));
    }

    #[test]
    fn replacing_counts_from_the_left() {
        let arena = &Arena::default();
        assert_eq!(replace("aaa", "a", "$1", 2, arena), Ok("$1$1a"));
        assert_eq!(replace("aaa", "a", "b", 0, arena), Ok("aaa"));
        assert_eq!(replace("é日", "", "-", -1, arena), Ok("-é-日-"));
    }

    #[test]
    fn growth_stops_at_the_memory_limit() {
        let arena = &Arena::default();
        let long = "a".repeat(10_000);
        assert!(matches!(repeat("ab", usize::MAX, arena), Err(Fault::Limit(Limit::Memory, _))));
        assert_eq!([repeat("", usize::MAX, arena), repeat("ab", 2, arena)], [Ok(""), Ok("abab")]);
        let squared = replace(&long, "", &long, -1, arena);
        assert!(matches!(squared, Err(Fault::Limit(Limit::Memory, _))));
    }

    #[test]
    fn splitting_keeps_empty_pieces() {
        let arena = &Arena::default();
        for (text, separator, separators, limit, pieces) in [
            (",a,,", ",", Dropped, -1, &["", "a", "", ""][..]),
            ("a,b,", ",", Kept, -1, &["a,", "b,", ""]),
            ("a,b,c", ",", Dropped, 2, &["a", "b,c"]),
            ("a,b", ",", Dropped, 0, &[]),
            ("é日c", "", Kept, 2, &["é", "日c"]),
            ("ab", "", Dropped, 9, &["a", "b"]),
            ("", "", Dropped, -1, &[]),
            ("", ",", Dropped, -1, &[""]),
        ] {
            assert_eq!(split(text, separator, separators, limit, arena), Ok(pieces));
        }
    }

    #[test]
    fn character_bounds_clamp() {
        let slices = [(1, 2), (-5, 99), (2, 1), (9, 12), (0, -1)];
        assert_eq!(slices.map(|(i, j)| slice_chars("é日c", i, j)), ["日", "é日c", "", "", ""]);
    }

    #[test]
    fn case_ignores_context() {
        let arena = &Arena::default();
        assert_eq!(to_upper("1 straße", arena), Ok("1 STRAßE"));
        assert_eq!(to_lower("ΟΔΟΣ", arena), Ok("οδοσ"));
        assert_eq!(to_title("ǆa", arena), Ok("ǅA"));
        assert_eq!(title("it's a_b\u{a0}éX—y", arena), Ok("It'S A_b\u{a0}ÉX—y"));
        assert!(equal_fold("Σk", "ς\u{212a}") && equal_fold("Go", "gO") && !equal_fold("ß", "SS"));
    }
}
