//! Takes the text of a number or a string and gives its value.

use std::borrow::Cow;

use telexpr_library::number::parse_float;

/// A finite number, decimal or after `0x`, with an optional sign. `tonumber` reads the same.
pub(crate) fn number(text: &str) -> Option<f64> {
    let magnitude = match after_hex_prefix(text.strip_prefix(['+', '-']).unwrap_or(text)) {
        None => return text.parse().ok().filter(|number: &f64| number.is_finite()),
        Some(digits) if !is_hex(digits) => return None,
        Some(digits) => match u64::from_str_radix(digits, 16) {
            Ok(whole) => whole as f64,
            Err(_) => parse_float(&format!("0x{digits}p0"))?,
        },
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// One to sixteen hexadecimal digits, with an optional `0x`.
pub(crate) fn hex_word(text: &str) -> Option<u64> {
    let digits = after_hex_prefix(text).unwrap_or(text);
    u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 16 && is_hex(digits))
}

fn after_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix('0')?.strip_prefix(['x', 'X'])
}

fn is_hex(digits: &str) -> bool {
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// What stands between the quotes. A backslash that starts no escape stays, as in `'why\?'`.
pub(crate) fn string(quoted: &str) -> Cow<'_, str> {
    let mut rest = &quoted[1..quoted.len() - 1];
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let (character, length) = match after.chars().next() {
            Some(itself @ ('\\' | '\'' | '"')) => (itself, 1),
            Some('n') => ('\n', 1),
            Some('t') => ('\t', 1),
            _ => ('\\', 0),
        };
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    (text + rest).into()
}
