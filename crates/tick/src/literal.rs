//! Takes the text of a literal and gives its value.

use std::borrow::Cow;

use telexpr_core::{Diagnostic, Span, Value};
use telexpr_library::duration;

/// An int, a float or a duration.
pub(crate) fn number(text: &str, span: Span) -> Result<Value<'static>, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span, message);
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    match suffix.chars().next() {
        None if text.contains('.') => match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number.into()),
            Ok(_) => Err(error("this number is too large for a float")),
            Err(_) => Err(error("a number has at most one dot")),
        },
        None if text.starts_with('0') && text.contains(['8', '9']) => {
            let decimal = text.trim_start_matches('0');
            Err(error("a leading zero makes a number octal").hint(format!("write `{decimal}`")))
        }
        None => i64::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 })
            .map(Value::Int)
            .map_err(|_| {
                error("this number is too large for an int").hint("add `.0` to make it a float")
            }),
        Some('e' | 'E') => Err(error("numbers take no exponent").hint("write the digits out")),
        Some('x' | 'X' | 'b' | 'o' | '_' | 'i') => Err(error("a number is decimal digits alone")),
        Some(_) => {
            duration::parse_literal(text).map(Value::nanos).map_err(|why| error(&why.to_string()))
        }
    }
}

pub(crate) fn string(text: &str) -> Cow<'_, str> {
    match text.strip_prefix("'''").and_then(|rest| rest.strip_suffix("'''")) {
        Some(raw) => raw.into(),
        None => unquote(text),
    }
}

/// The text between two delimiters. The delimiter itself is the only thing that a backslash escapes.
pub(crate) fn unquote(text: &str) -> Cow<'_, str> {
    let (delimiter, inside) = (&text[..1], &text[1..text.len() - 1]);
    if inside.contains(delimiter) {
        inside.replace(&format!("\\{delimiter}"), delimiter).into()
    } else {
        inside.into()
    }
}
