//! Takes the text of a number, a string or a list of tags, and gives its value.

use std::borrow::Cow;

use ahash::AHashSet;
use telexpr_core::{Diagnostic, Span};
use telexpr_library::unicode;
use telexpr_sources::Tags;

use crate::time;

pub(crate) fn number(text: &str, span: Span) -> Result<f64, Diagnostic> {
    let integer = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => u64::from_str_radix(digits, 16).ok(),
        _ => text.strip_prefix('0').and_then(|digits| u64::from_str_radix(digits, 8).ok()),
    };
    let error = |flaw| Diagnostic::error(span, format!("`{text}` {flaw}"));
    match integer.map(|integer| integer as f64).or_else(|| text.parse().ok()) {
        Some(number) if number.is_finite() => Ok(number),
        Some(_) => Err(error("is too large")),
        None if time::duration(text).is_ok() => Err(error("is not a number")
            .hint(format!("a duration is a string, \"{text}\"; its seconds are d(\"{text}\")"))),
        None => Err(error("is not a number")),
    }
}

/// `text` includes its quotes.
pub(crate) fn string(text: &str, span: Span) -> Result<Cow<'_, str>, Diagnostic> {
    if text.starts_with('\'') {
        return Ok(text[3..text.len() - 3].into());
    }
    let mut rest = &text[1..text.len() - 1];
    let mut bytes = Vec::new();
    while let Some(at) = rest.find(['\\', '\n']) {
        bytes.extend(&rest.as_bytes()[..at]);
        rest = &rest[at..];
        rest = rest.strip_prefix('\\').and_then(|it| escape(it, &mut bytes)).ok_or_else(|| {
            let start = span.end as usize - 1 - rest.len();
            let flaw = if rest.starts_with('\n') {
                "a line ends within this string"
            } else {
                "bad escape"
            };
            Diagnostic::error(Span::new(start, start + 1), flaw)
                .hint("between `'''` and `'''`, any text stands for itself")
        })?;
    }
    if bytes.is_empty() {
        return Ok(rest.into());
    }
    Ok((String::from_utf8_lossy(&bytes).into_owned() + rest).into())
}

/// Appends what the escape at the start of `text` stands for, and gives the text after it.
fn escape<'t>(text: &'t str, bytes: &mut Vec<u8>) -> Option<&'t str> {
    let code = |start: usize, end: usize, radix: u32| {
        let mut digits = text.get(start..end)?.chars();
        let code = digits.try_fold(0, |code, digit| Some(code * radix + digit.to_digit(radix)?));
        Some((code?, &text[end..]))
    };
    let kind = *text.as_bytes().first()?;
    let (code, rest) = match kind {
        b'x' => code(1, 3, 16)?,
        b'u' => code(1, 5, 16)?,
        b'U' => code(1, 9, 16)?,
        b'0'..=b'7' => code(0, 3, 8)?,
        _ => {
            let position = b"abfnrtv\\".iter().position(|&letter| letter == kind)?;
            (b"\x07\x08\x0c\n\r\t\x0b\\"[position].into(), &text[1..])
        }
    };
    if matches!(kind, b'u' | b'U') {
        bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes());
    } else {
        bytes.push(code.try_into().ok()?);
    }
    Some(rest)
}

/// The trimmed keys and values of `k=v,k=v`, in which no key may stand twice.
pub(crate) fn pairs(text: &str) -> Result<Vec<(&str, &str)>, String> {
    let mut seen = AHashSet::new();
    let pairs = text.split(',').map(|part| {
        let (key, value) =
            part.split_once('=').ok_or_else(|| format!("{part:?} is not `key=value`"))?;
        if !seen.insert(key.trim()) {
            return Err(format!("the key `{}` stands twice", key.trim()));
        }
        Ok((key.trim(), value.trim()))
    });
    pairs.collect()
}

/// The group that a tag string stands for.
pub(crate) fn tags(text: &str) -> Result<Tags, String> {
    if text.is_empty() {
        return Ok(Tags::default());
    }
    pairs(text)?.into_iter().map(|(key, value)| Ok((tag_text(key)?, tag_text(value)?))).collect()
}

/// `text`, if it can be a tag's key or value.
pub(crate) fn tag_text(text: &str) -> Result<&str, String> {
    let allowed = |c| unicode::is_letter(c) || unicode::is_digit(c) || "-_./".contains(c);
    match text.chars().find(|&c| !allowed(c)) {
        Some(other) => Err(format!("a tag cannot hold {other:?}, only letters, digits and `-_./`")),
        None if text.is_empty() => Err("a tag's key and value cannot be empty".into()),
        None => Ok(text),
    }
}
