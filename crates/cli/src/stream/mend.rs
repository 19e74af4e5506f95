//! Finds the `--type` that would mend a failure, by trying.
//!
//! JSON and CSV do not say what type a number has, so a type error may be the reader's guess.

use telexpr_core::{Arena, Failure, Fault, Program, Selector, Slot, Value};
use telexpr_formats::Message;

type Convert = fn(f64) -> Option<Value<'static>>;

const TYPES: &[(&str, Convert)] = &[
    ("int", |number| (number.fract() == 0.0).then_some(Value::Int(number as i64))),
    ("uint", |number| {
        (number.fract() == 0.0 && number >= 0.0).then_some(Value::Uint(number as u64))
    }),
    ("string", |_| Some(Value::Str("0"))),
];

/// The failure in one line, with its mend.
pub(crate) fn describe(
    program: &Program,
    failure: &Failure,
    message: Option<&Message<'_>>,
    slots: &[Value<'_>],
) -> String {
    let mut diagnostic = program.diagnose(failure);
    if message.is_some_and(|message| !message.is_typed()) {
        diagnostic.help.extend(type_flag(program, failure, slots));
    }
    diagnostic.summary()
}

fn type_flag(program: &Program, failure: &Failure, slots: &[Value<'_>]) -> Option<String> {
    const MOST_SUSPECTS: usize = 8;
    if !matches!(failure.fault, Fault::Operands(..) | Fault::Argument { .. } | Fault::Described(_))
    {
        return None;
    }
    let is_float = |slot: &Slot| matches!(slots[slot.index()], Value::Float(_));
    let mut suspects: Vec<_> =
        program.suspects(failure).filter(is_float).take(MOST_SUSPECTS).collect();
    suspects.sort();
    suspects.dedup();
    TYPES.iter().find_map(|&(kind, convert)| {
        let mut groups =
            suspects.chunks(1).chain([&suspects[..]]).filter(|group| !group.is_empty());
        let group = groups.find(|group| mends(program, failure, slots, group, convert))?;
        let flags = program.fields().iter().filter_map(|(slot, selector)| match selector {
            Selector::Field(name) if group.contains(slot) => Some(format!("--type {name}={kind}")),
            _ => None,
        });
        Some(format!(
            "numbers in JSON and CSV are floats, which `{}` changes",
            flags.collect::<Vec<_>>().join(" ")
        ))
    })
}

fn mends(
    program: &Program,
    failure: &Failure,
    slots: &[Value<'_>],
    group: &[Slot],
    convert: Convert,
) -> bool {
    let mut slots = slots.to_vec();
    for slot in group {
        match slots[slot.index()].number().and_then(convert) {
            Some(value) => slots[slot.index()] = value,
            None => return false,
        }
    }
    let arena = Arena::new(program.limits());
    // Getting further than before counts, since another field may need a flag of its own.
    program
        .eval(&slots, &mut program.new_state(), &arena)
        .err()
        .is_none_or(|next| next.step() > failure.step())
}
