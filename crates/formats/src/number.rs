//! Numbers and booleans from text, and text as the type that a user asked for.

use telexpr_core::Value;

use crate::{Cause, FieldType};

/// A decimal number such as `-1.5`, `.5` or `+1e3`. Words such as `NaN`, and overflow, give none.
#[inline]
pub(crate) fn float(text: &str) -> Option<f64> {
    short_decimal(text.as_bytes()).or_else(|| any_decimal(text))
}

/// Up to fifteen digits fit a float exactly, as does the power of ten, so one division rounds right.
#[inline]
fn short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1.0, digits),
        digits => (1.0, digits),
    };
    if digits.len() >= POWERS.len() || matches!(digits, [] | [b'.']) {
        return None;
    }
    let (mut mantissa, mut places) = (0i64, None);
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' if places.is_none() => places = Some(digits.len() - index - 1),
            _ => return None,
        }
    }
    Some(sign * mantissa as f64 / POWERS[places.unwrap_or(0)])
}

fn any_decimal(text: &str) -> Option<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite())
}

/// A decimal number, held exactly: `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact {
    digits: i128,
    exponent: i32,
}

impl Exact {
    /// Digits beyond the thirtieth are taken for zeros.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(whole) = text.parse::<i64>() {
            return Some(Exact { digits: whole.into(), exponent: 0 });
        }
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mut digits, mut exponent) = (0i128, 0i32);
        let (mut in_fraction, mut has_digits) = (false, false);
        for (index, byte) in unsigned.bytes().enumerate() {
            match byte {
                b'0'..=b'9' if digits < 10i128.pow(29) => {
                    digits = digits * 10 + i128::from(byte - b'0');
                    exponent = exponent.checked_sub(in_fraction.into())?;
                    has_digits = true;
                }
                b'0'..=b'9' => exponent = exponent.checked_add((!in_fraction).into())?,
                b'.' if !in_fraction => in_fraction = true,
                b'e' | b'E' => {
                    exponent = exponent.checked_add(unsigned[index + 1..].parse().ok()?)?;
                    break;
                }
                _ => return None,
            }
        }
        let digits = if text.starts_with('-') { -digits } else { digits };
        has_digits.then_some(Exact { digits, exponent })
    }

    /// The number times ten to the `power`, rounded towards zero, and whether that lost nothing.
    pub(crate) fn scaled(self, power: u32) -> Option<(i128, bool)> {
        let exponent = self.exponent.saturating_add_unsigned(power);
        let factor = 10i128.checked_pow(exponent.unsigned_abs());
        match (exponent >= 0, factor) {
            (true, factor) => Some((self.digits.checked_mul(factor?)?, true)),
            (false, Some(divisor)) => Some((self.digits / divisor, self.digits % divisor == 0)),
            (false, None) => Some((0, self.digits == 0)),
        }
    }
}

/// A whole number, also when it is written `12.0` or `1.2e1`.
fn whole<T: TryFrom<i128>>(text: &str) -> Option<T> {
    let (number, is_exact) = Exact::parse(text)?.scaled(0)?;
    T::try_from(number).ok().filter(|_| is_exact)
}

/// `true` or `false`, in any letter case.
#[inline]
pub(crate) fn truth(text: &str) -> Option<bool> {
    let is = |word| text.eq_ignore_ascii_case(word);
    (is("true") || is("false")).then_some(text.len() == "true".len())
}

fn loose_truth(text: &str) -> Option<bool> {
    let is_any = |words: &[&str]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is_any(&["true", "t", "1", "yes", "y", "on"]) {
        return Some(true);
    }
    is_any(&["false", "f", "0", "no", "n", "off"]).then_some(false)
}

/// The text of the field `name`, as `wanted`.
pub(crate) fn convert<'a>(
    name: &str,
    text: &'a str,
    wanted: FieldType,
) -> Result<Value<'a>, Cause> {
    let (value, complaint) = match wanted {
        FieldType::Str => return Ok(Value::Str(text)),
        FieldType::Int => (whole(text.trim()).map(Value::Int), "is not an int"),
        FieldType::Uint => (whole(text.trim()).map(Value::Uint), "is not a uint"),
        FieldType::Float => (text.trim().parse().ok().map(Value::Float), "is not a float"),
        FieldType::Bool => (loose_truth(text.trim()).map(Value::Bool), "is not a bool"),
    };
    value.ok_or_else(|| Cause::value(name, text, complaint))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_short_path_agrees_with_the_general_one(text in "-?[0-9]{0,17}\\.?[0-9.e-]{0,9}") {
            let bits = |number: Option<f64>| number.map(f64::to_bits);
            prop_assert_eq!(bits(super::float(&text)), bits(super::any_decimal(&text)));
        }
    }
}
