//! Numbers to and from text, and floats to integers, as Go does them on x86-64.
//!
//! Nothing here trims white space, and no conversion saturates as Rust's `as` does.

use std::fmt::{self, Write};

const TWO_TO_THE_63: f64 = (1u64 << 63) as f64;

/// Truncates toward zero. NaN and whatever does not fit give `i64::MIN`.
#[inline]
pub fn to_int(x: f64) -> i64 {
    if x < TWO_TO_THE_63 { x as i64 } else { i64::MIN }
}

/// Truncates toward zero. A negative number wraps; NaN and whatever does not fit give 2^63.
#[inline]
pub fn to_uint(x: f64) -> u64 {
    if x < TWO_TO_THE_63 { to_int(x) as u64 } else { to_int(x - TWO_TO_THE_63) as u64 | 1 << 63 }
}

/// Reads an optional sign and decimal digits.
#[inline]
pub fn parse_int(text: &str) -> Option<i64> {
    text.parse().ok()
}

/// Reads decimal digits, without a sign.
#[inline]
pub fn parse_uint(text: &str) -> Option<u64> {
    if text.starts_with('+') { None } else { text.parse().ok() }
}

/// Reads a decimal or hexadecimal float, an infinity or an unsigned NaN.
///
/// Single underscores may separate digits. Overflow is refused, while underflow gives zero.
pub fn parse_float(text: &str) -> Option<f64> {
    let (sign, unsigned) = split_sign(text);
    match text.parse::<f64>() {
        Ok(x) if x.is_finite() => Some(x),
        Ok(x) if x.is_nan() => (unsigned.len() == text.len()).then_some(x),
        Ok(x) => unsigned.starts_with(['i', 'I']).then_some(x),
        Err(_) => parse_unusual(unsigned).filter(|x| x.is_finite()).map(|x| x * f64::from(sign)),
    }
}

fn split_sign(text: &str) -> (i32, &str) {
    (if text.starts_with('-') { -1 } else { 1 }, text.strip_prefix(['+', '-']).unwrap_or(text))
}

/// The forms that Rust's parser lacks.
#[cold]
fn parse_unusual(text: &str) -> Option<f64> {
    let hex = matches!(text.as_bytes(), [b'0', b'x' | b'X', ..]);
    let radix = if hex { 16 } else { 10 };
    let is_digit = |c: char| c.is_digit(radix);
    let separates_digits = |(at, _): (usize, &str)| {
        (text[..at].ends_with(is_digit) || (hex && at == 2)) && text[at + 1..].starts_with(is_digit)
    };
    if text.starts_with(['+', '-']) || !text.match_indices('_').all(separates_digits) {
        return None;
    }
    match (hex, text.contains('_')) {
        (true, false) => parse_hex(&text[2..]),
        (true, true) => parse_hex(&text[2..].replace('_', "")),
        (false, true) => text.replace('_', "").parse().ok(),
        (false, false) => None,
    }
}

/// Reads what follows `0x`, as in `1.8p-3`.
fn parse_hex(text: &str) -> Option<f64> {
    let (digits, power) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (sign, power) = split_sign(power);
    if power.is_empty() || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    let power = power
        .chars()
        .try_fold(0, |sum: i64, c| Some((sum * 10 + i64::from(c.to_digit(10)?)).min(1 << 40)))?;
    let mut exponent = i64::from(sign) * power - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for c in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(c.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits beyond a float's precision matter only in that they break a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some(nearest_float(mantissa, exponent.clamp(-2000, 2000) as i32))
}

/// `mantissa * 2^exponent`, rounded once even where the result is subnormal.
fn nearest_float(mantissa: u64, exponent: i32) -> f64 {
    const LOWEST_BIT: i32 = -1074;
    let width = (u64::BITS - mantissa.leading_zeros()) as i32;
    let dropped = (width - f64::MANTISSA_DIGITS as i32).max(LOWEST_BIT - exponent).clamp(0, 65);
    let (wide, unit) = (u128::from(mantissa), 1u128 << dropped);
    let (kept, rest) = (wide / unit, wide % unit);
    let round_up = 2 * rest + kept % 2 > unit;
    libm::scalbn((kept + u128::from(round_up)) as f64, exponent + dropped)
}

/// The shortest digits that read back, never with an exponent: `1`, `-0`, `0.0000001`, `+Inf`.
pub fn plain(x: f64) -> impl fmt::Display {
    fmt::from_fn(move |f| match x {
        f64::INFINITY => f.write_str("+Inf"),
        f64::NEG_INFINITY => f.write_str("-Inf"),
        _ => write!(f, "{x}"),
    })
}

/// Go's `%v`: as [`plain`] from 0.0001 to below a million, else like `1.5e+06`.
pub fn general(x: f64) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        if x == 0.0 || !x.is_finite() || (1e-4..1e6).contains(&x.abs()) {
            return write!(f, "{}", plain(x));
        }
        let mut buffer = ShortText::default();
        write!(buffer, "{x:e}")?;
        let (digits, exponent) = buffer.as_str()?.split_once('e').ok_or(fmt::Error)?;
        write!(f, "{digits}e{:+03}", parse_int(exponent).ok_or(fmt::Error)?)
    })
}

/// Room on the stack for a float in scientific notation.
#[derive(Default)]
struct ShortText {
    bytes: [u8; 32],
    length: usize,
}

impl ShortText {
    fn as_str(&self) -> Result<&str, fmt::Error> {
        str::from_utf8(&self.bytes[..self.length]).map_err(|_| fmt::Error)
    }
}

impl Write for ShortText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_truncate_as_the_processor_does() {
        assert_eq!([1.9, -1.9, -0.0].map(to_int), [1, -1, 0]);
        assert_eq!([f64::NAN, 1e19, -1e19, TWO_TO_THE_63].map(to_int), [i64::MIN; 4]);
        assert_eq!([1.9, -1.5, 1e19].map(to_uint), [1, u64::MAX, 10u64.pow(19)]);
        assert_eq!([f64::NAN, 1e20, -1e20].map(to_uint), [1 << 63; 3]);
    }

    #[test]
    fn integers_are_decimal_and_untrimmed() {
        assert_eq!(["+010", "-7"].map(parse_int), [Some(10), Some(-7)]);
        assert_eq!(["", " 1", "1_0", "0x1", "9223372036854775808"].map(parse_int), [None; 5]);
        assert_eq!(["7", "+7", "-0"].map(parse_uint), [Some(7), None, None]);
    }

    #[test]
    fn floats_are_read_in_every_form() {
        for (text, x) in [
            ("5.", 5.0),
            ("-.5", -0.5),
            ("-1_000.2_5e0_1", -10002.5),
            ("1e-999", 0.0),
            ("-Infinity", f64::NEG_INFINITY),
            ("0x1.8p1", 3.0),
            ("-0X_0.8P+0", -0.5),
            ("0x0p99999999999999999999", 0.0),
            ("0x1.fffffffffffffp1023", f64::MAX),
            ("0x1p-1075", 0.0),
            ("0x1.00000000000000000001p-1075", 5e-324),
            ("0x1.00000000000008p0", 1.0),
            ("0x1.000000000000080000001p0", 1.0 + f64::EPSILON),
            ("0xffffffffffffffffp-3000", 0.0),
        ] {
            assert_eq!(parse_float(text), Some(x), "{text}");
        }
        assert!(parse_float("nAn").unwrap().is_nan());
    }

    #[test]
    fn malformed_floats_are_refused() {
        let malformed =
            "+nan 1e309 1_0e308 _1 1_ 1__0 1_.5 1_e5 --1_0 0x10 0xp1 0x1p 0x1p1024 i_nf";
        for text in malformed.split(' ').chain(["", " 1", "0x1.2.3p0", "0x1p+-1"]) {
            assert_eq!(parse_float(text), None, "{text}");
        }
    }

    #[test]
    fn floats_print_in_the_shortest_digits() {
        for (x, as_plain, as_general) in [
            (-0.0, "-0", "-0"),
            (0.0001, "0.0001", "0.0001"),
            (-1.234e-5, "-0.00001234", "-1.234e-05"),
            (999_999.5, "999999.5", "999999.5"),
            (1e6, "1000000", "1e+06"),
            (f64::INFINITY, "+Inf", "+Inf"),
            (f64::NAN, "NaN", "NaN"),
        ] {
            assert_eq!(plain(x).to_string(), as_plain);
            assert_eq!(general(x).to_string(), as_general);
        }
        assert_eq!(general(-f64::MIN_POSITIVE).to_string(), "-2.2250738585072014e-308");
    }
}
