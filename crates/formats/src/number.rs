//! Numbers and booleans from text, and text as the type that a user asked for.

use telexpr_core::Value;

use crate::search::{lanes, lanes_equal, packed};
use crate::{Cause, FieldType};

/// A decimal number such as `-1.5`, `.5` or `+1e3`. Words such as `NaN`, and overflow, give none.
#[inline(always)]
pub(crate) fn float(text: &str) -> Option<f64> {
    let (sign, digits) = match text.as_bytes() {
        [b'-', digits @ ..] => (-1.0, digits),
        digits => (1.0, digits),
    };
    short_decimal(digits).map(|number| sign * number).or_else(|| any_decimal(text))
}

/// Up to eight bytes of digits and a point, worked on as one word. The digits and the power of
/// ten are both exact as floats, so one division rounds right.
#[inline(always)]
fn short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
    let (mut word, mut count, mut places) = (packed(text)?, text.len(), 0);
    let point = lanes_equal(word, b'.');
    if point != 0 {
        let before = point.trailing_zeros() as usize / 8;
        let below = (1 << (8 * before)) - 1;
        word = word & below | (word >> 8) & !below;
        (count, places) = (count - 1, count - 1 - before);
    }
    let digits = (word ^ lanes(b'0')).checked_shl(64 - 8 * count as u32)?;
    if (digits | digits.wrapping_add(lanes(6))) & lanes(0xf0) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let mantissa = (fours as u32) * 10_000 + (fours >> 32) as u32;
    Some(f64::from(mantissa) / POWERS[places])
}

#[inline(never)]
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
        fn the_short_path_agrees_with_the_general_one(text in "-?[0-9]{0,9}\\.?[0-9]{0,5}[./:e-]?") {
            let bits = |number: Option<f64>| number.map(f64::to_bits);
            prop_assert_eq!(bits(super::float(&text)), bits(super::any_decimal(&text)));
        }
    }
}
