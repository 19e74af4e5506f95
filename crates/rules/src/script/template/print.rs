//! Values as Go prints them, alone and under `printf`.

use telexpr_core::{Arena, Fault, TextBuilder, Value};
use telexpr_library::duration::{HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND};
use telexpr_library::number;

pub(super) fn value(out: &mut TextBuilder<'_>, value: Value<'_>) -> Result<(), Fault> {
    match value {
        Value::Str(text) => out.push_str(text),
        Value::Bool(truth) => out.push_fmt(format_args!("{truth}")),
        Value::Int(number) => out.push_fmt(format_args!("{number}")),
        Value::Uint(number) => out.push_fmt(format_args!("{number}")),
        Value::Float(x) => out.push_fmt(format_args!("{}", number::general(x))),
        Value::Duration(length) => duration(out, length.nanos),
        Value::Time(nanos) => {
            let mut text = Vec::new();
            telexpr_formats::write::time(&mut text, nanos);
            out.push_str(
                &String::from_utf8_lossy(&text).replace('T', " ").replace('Z', " +0000 UTC"),
            )
        }
        _ => out.push_str("<no value>"),
    }
}

/// As in `1h0m30.5s` and `250ms`.
fn duration(out: &mut TextBuilder<'_>, nanos: i64) -> Result<(), Fault> {
    let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.saturating_abs());
    let (hours, minutes) = (size / HOUR, size % HOUR / MINUTE);
    let (unit, name) = match size {
        1..MICROSECOND => (1, "ns"),
        MICROSECOND..MILLISECOND => (MICROSECOND, "µs"),
        MILLISECOND..SECOND => (MILLISECOND, "ms"),
        _ => (SECOND, "s"),
    };
    let rest = (size % MINUTE) as f64 / unit as f64;
    match (hours, minutes) {
        (0, 0) => out.push_fmt(format_args!("{sign}{rest}{name}")),
        (0, _) => out.push_fmt(format_args!("{sign}{minutes}m{rest}{name}")),
        _ => out.push_fmt(format_args!("{sign}{hours}h{minutes}m{rest}{name}")),
    }
}

/// The first of `values` is the format. `%f` rounds; every other verb prints a value as it is.
pub(super) fn formatted<'a>(values: &[Value<'_>], arena: &'a Arena) -> Result<&'a str, Fault> {
    let [Value::Str(mut rest), ref operands @ ..] = *values else { return Ok("") };
    let (mut out, mut operands) = (arena.text(), operands.iter().copied());
    while let Some((before, after)) = rest.split_once('%') {
        out.push_str(before)?;
        let at_verb =
            after.trim_start_matches(|it: char| it.is_ascii_digit() || "+-.".contains(it));
        let (flags, mut characters) = (&after[..after.len() - at_verb.len()], at_verb.chars());
        match characters.next() {
            Some('%') | None => out.push('%')?,
            Some(verb) => {
                operand(&mut out, flags, verb, operands.next().unwrap_or_default(), arena)?
            }
        }
        rest = characters.as_str();
    }
    out.push_str(rest)?;
    Ok(out.finish())
}

fn operand(
    out: &mut TextBuilder<'_>,
    flags: &str,
    verb: char,
    operand: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    let size = |digits: &str| usize::from(digits.parse::<u8>().unwrap_or(0));
    let (head, precision) = flags.split_once('.').unwrap_or((flags, "6"));
    let digits = head.trim_start_matches(['+', '-']);
    let mut text = arena.text();
    if head.contains('+') && operand.number() >= Some(0.0) {
        text.push('+')?;
    }
    match (verb, operand.number()) {
        ('f' | 'F', Some(number)) => text.push_fmt(format_args!("{number:.*}", size(precision)))?,
        _ => value(&mut text, operand)?,
    }
    let (text, width) = (text.finish(), size(digits));
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    match (head.contains('-'), digits.starts_with('0')) {
        (true, _) => out.push_fmt(format_args!("{text:<width$}")),
        (_, true) => {
            out.push_fmt(format_args!("{sign}{unsigned:0>0$}", width.saturating_sub(sign.len())))
        }
        _ => out.push_fmt(format_args!("{text:>width$}")),
    }
}
