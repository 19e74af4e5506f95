use std::sync::Arc;

use proptest::prelude::*;
use telexpr_core::{
    Arena, Binary, Decoder, Diagnostic, Duration, Encoder, Limit, Limits, Outcome, Passes, Place,
    Program, Schema, Selector, Semantics, Slot, Span, State, Unary, compile,
};

use super::*;
use crate::duration::{DAY, SECOND};

/// A dialect with no operators, in which a missing field is null.
#[derive(Debug)]
struct Bare;

impl Semantics for Bare {
    fn has_integers(&self) -> bool {
        true
    }

    fn admit<'a>(&self, _: Slot, value: Value<'a>) -> Outcome<'a> {
        Ok(if value == Value::Missing { Value::Null } else { value })
    }

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a> {
        Err(Fault::Operand(operator, operand.kind()))
    }

    fn binary<'a>(&self, op: Binary, left: Value<'a>, right: Value<'a>, _: &Arena) -> Outcome<'a> {
        Err(Fault::Operands(op, left.kind(), right.kind()))
    }

    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault> {
        Err(Fault::Condition(condition.kind()))
    }

    fn advice(&self, _: &Fault, _: &Place<'_>) -> Option<String> {
        None
    }
}

/// A positive number is true, so that one stream of numbers serves every function.
const TYPED: Adapter = Adapter {
    truth: |condition| Ok(condition.number().is_some_and(|x| x > 0.0)),
    finite_floats_only: false,
    quotes_durations: false,
    field_v: "v",
    package: None,
};
const FLOATS: Adapter = Adapter { finite_floats_only: true, quotes_durations: true, ..TYPED };

struct Stream {
    program: Program,
    schema: Schema,
    state: State,
    arena: Arena,
}

impl Stream {
    /// Calls `name` on the field `v`, and on `constant` for any second parameter.
    fn with(
        name: &str,
        constant: Value<'static>,
        adapter: &'static Adapter,
        limits: &Limits,
    ) -> Result<Stream, Diagnostic> {
        let (function, span, mut schema) =
            (function(name).unwrap(), Span::default(), Schema::default());
        let program = compile("", Arc::new(Bare), limits, Passes::default(), &mut schema, |b| {
            let arguments = [b.field(Selector::field("v"), span), b.constant(constant, span)];
            function.lower(b, adapter, &arguments[..function.parameters.len()], span)
        })?;
        Ok(Stream { state: program.new_state(), program, schema, arena: Arena::default() })
    }

    fn new(name: &str, constant: Value<'static>) -> Stream {
        Stream::with(name, constant, &TYPED, &Limits::default()).unwrap()
    }

    fn feed<'v>(&mut self, v: impl Into<Value<'v>>, time: Option<i64>) -> Outcome<'static> {
        let (v, time) = (v.into(), time.map_or(Value::Missing, Value::Time));
        let selectors = self.schema.selectors().iter();
        let slots: Vec<_> =
            selectors.map(|it| if *it == Selector::Time { time } else { v }).collect();
        self.arena.reset();
        Ok(
            match self.program.eval(&slots, &mut self.state, &self.arena).map_err(|it| it.fault)? {
                Value::Float(x) => x.into(),
                Value::Int(n) => n.into(),
                Value::Bool(truth) => truth.into(),
                Value::Null => Value::Null,
                other => panic!("unexpected {other:?}"),
            },
        )
    }

    fn number(&mut self, v: f64, time: i64) -> f64 {
        match self.feed(v, Some(time)).unwrap() {
            Value::Bool(truth) => truth.into(),
            value => value.number().unwrap(),
        }
    }

    fn saved(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.state.cells()[0].save(&mut Encoder(&mut bytes));
        bytes
    }

    /// Whether a fresh cell accepts `bytes` and uses them up.
    fn restore(&mut self, bytes: &[u8]) -> bool {
        self.state = self.program.new_state();
        let from = &mut Decoder(bytes);
        self.state.cells_mut()[0].restore(from).is_ok() && from.0.is_empty()
    }
}

const COUNT: usize = 4;
const SPAN: i64 = 6 * SECOND;

/// Every function, and each windowed one with both kinds of window.
fn every_call() -> impl Iterator<Item = (&'static str, Value<'static>)> {
    FUNCTIONS.iter().flat_map(|function| {
        let constants = match function.parameters.get(1).map(|parameter| parameter.role) {
            Some(Role::Window) => vec![Value::Int(COUNT as i64), Value::nanos(SPAN)],
            Some(Role::Duration) => vec![Value::nanos(SPAN)],
            _ => vec![Value::Float(0.25)],
        };
        constants.into_iter().map(|constant| (function.name, constant))
    })
}

/// How far `x` lies above the mean of `values`, and their standard deviation.
fn distance_and_deviation(x: f64, values: &[f64]) -> (f64, f64) {
    let &[first, _, ..] = values else { return (0.0, 0.0) };
    let count = values.len() as f64;
    let mean = values.iter().map(|v| v - first).sum::<f64>() / count;
    let squares: f64 = values.iter().map(|v| (v - first - mean).powi(2)).sum();
    (x - first - mean, (squares / (count - 1.0)).sqrt())
}

fn score(x: f64, values: &[f64]) -> f64 {
    let (distance, deviation) = distance_and_deviation(x, values);
    if deviation == 0.0 { 0.0 } else { distance / deviation }
}

/// The result for the last of `samples`, worked out from all of them.
fn recomputed(name: &str, constant: Value<'_>, samples: &[(f64, i64)]) -> f64 {
    let values: Vec<f64> = samples.iter().map(|&(v, _)| v).collect();
    let clock = |at: usize| samples[..=at].iter().map(|&(_, time)| time).max().unwrap();
    let last = samples.len() - 1;
    let (x, now, before) = (values[last], clock(last), last.saturating_sub(1));
    let window = &values[match constant {
        Value::Int(_) => values.len().saturating_sub(COUNT + usize::from(name == "zscore")),
        _ => (0..=last).position(|at| clock(at) > now - SPAN).unwrap(),
    }..];
    let fold = |values: &[f64], f: fn(f64, f64) -> f64| values.iter().copied().reduce(f).unwrap();
    let streak = values.iter().rev().take_while(|&&v| v > 0.0).count();
    let on_time: Vec<_> = (0..=last).filter(|&at| at == 0 || clock(at) > clock(at - 1)).collect();
    let seconds = |from: usize, to: usize| (clock(to) - clock(from)) as f64 / 1e9;
    match (name, on_time.as_slice()) {
        ("prev", _) if last == 0 => 0.25,
        ("prev", _) => values[before],
        ("changed", _) => (x != values[before]).into(),
        ("delta", _) => x - values[before],
        ("counterRate", &[.., a, b]) if values[b] < values[a] => values[b] / seconds(a, b),
        ("rate" | "counterRate", &[.., a, b]) => (values[b] - values[a]) / seconds(a, b),
        ("rate" | "counterRate", _) => 0.0,
        ("elapsed", _) => seconds(before, last),
        ("ewma", _) => fold(&values, |e, v| e + 0.25 * (v - e)),
        ("movingAvg", _) => window.iter().sum::<f64>() / window.len() as f64,
        ("movingSum", _) => window.iter().sum(),
        ("movingMin", _) => fold(window, f64::min),
        ("movingMax", _) => fold(window, f64::max),
        ("movingStddev", _) => distance_and_deviation(x, window).1,
        ("zscore", _) => score(x, &window[..window.len() - 1]),
        ("streak", _) => streak as f64,
        ("heldFor", _) => (streak > 0 && now - clock(last + 1 - streak) >= SPAN).into(),
        // Its `off` is always true here.
        ("hysteresis", _) => (x > 0.0).into(),
        ("sigma", _) => score(x, &values).abs(),
        ("spread", _) => fold(&values, f64::max) - fold(&values, f64::min),
        ("count", _) => values.len() as f64,
        _ => panic!("no recomputation for {name}"),
    }
}

/// Values that repeat or are huge now and then, at times that stall, slip back and leap.
fn samples() -> impl Strategy<Value = Vec<(f64, i64)>> {
    let value = prop_oneof![6 => -50.0..100.0, 4 => Just(0.1), 1 => Just(1e15)];
    let step = prop_oneof![9 => -2..5i64, 1 => Just(100)];
    prop::collection::vec((value, step), 1..40).prop_map(|steps| {
        let advance = |time: &mut i64, (value, step)| {
            *time += step * SECOND;
            Some((value, *time))
        };
        steps.into_iter().scan(0, advance).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn each_function_agrees_with_a_recomputation(samples in samples()) {
        for (name, constant) in every_call() {
            let mut stream = Stream::new(name, constant);
            for (at, &(v, time)) in samples.iter().enumerate() {
                let (got, wanted) = (stream.number(v, time), recomputed(name, constant, &samples[..=at]));
                prop_assert!((got - wanted).abs() <= 1e-9 * wanted.abs().max(1.0), "{name} at {at}: {got}, not {wanted}");
            }
        }
    }

    #[test]
    fn a_restored_cell_goes_on_as_if_unbroken(mut samples in samples(), wild in 0..40usize) {
        if let Some((_, time)) = samples.get_mut(wild) {
            *time = i64::MAX;
        }
        for (name, constant) in every_call() {
            let (mut whole, mut cut) = (Stream::new(name, constant), Stream::new(name, constant));
            for &(v, time) in &samples {
                prop_assert!(cut.restore(&cut.saved()));
                prop_assert_eq!(cut.number(v, time).to_bits(), whole.number(v, time).to_bits(), "{}", name);
            }
        }
    }
}

#[test]
fn damaged_state_is_refused_or_harmless() {
    for (name, constant) in every_call() {
        let mut stream = Stream::new(name, constant);
        (0..6).for_each(|at| _ = stream.number(1.5, at * SECOND));
        let saved = stream.saved();
        for at in 0..saved.len() {
            assert!(!stream.restore(&saved[..at]), "{name} cut at {at}");
            for byte in [0x00, 0x7f, 0xff] {
                if stream.restore(&[&saved[..at], &[byte], &saved[at + 1..]].concat()) {
                    _ = [i64::MIN, 0, i64::MAX].map(|time| stream.feed(1.0, Some(time)));
                }
            }
        }
    }
}

#[test]
fn null_and_what_is_not_finite_are_no_samples() {
    for (name, constant) in every_call() {
        let Some(first) = function(name).unwrap().parameters.first().filter(|it| it.name == "v")
        else {
            continue;
        };
        let mut stream = Stream::new(name, constant);
        stream.number(1.0, 0);
        let before = stream.saved();
        assert_eq!(stream.feed(Value::Null, Some(DAY)), Ok(Value::Null), "{name}");
        if first.role != Role::Condition && !matches!(name, "sigma" | "spread") {
            assert!([f64::NAN, f64::INFINITY].iter().all(|&v| stream.number(v, DAY).is_nan()));
        }
        assert_eq!(stream.saved(), before, "{name}");
    }
}

#[test]
fn a_huge_value_leaves_nothing_behind() {
    let mut stream = Stream::new("movingStddev", Value::Int(3));
    assert_eq!([1e300, -1e300, 0.1, 0.1, 0.1].map(|v| stream.number(v, 0))[4], 0.0);
    let fine = [0.25, 0.5, 0.75].map(|v| stream.number(1e15 + v, 0));
    assert_eq!(fine[2], 0.25);
    let mut stream = Stream::new("ewma", 0.5.into());
    assert_eq!([f64::MAX, f64::MIN, 2.0].map(|v| stream.number(v, 0)), [f64::MAX, 0.0, 1.0]);
}

#[test]
fn the_tenth_sample_far_behind_the_clock_starts_afresh() {
    let mut stream = Stream::new("movingSum", Value::nanos(SPAN));
    stream.number(100.0, 2 * DAY);
    // Exactly a day behind is merely late, and breaks the run.
    let times = [0; 9].into_iter().chain([DAY]).chain([0; 9]);
    assert_eq!(times.fold(0.0, |_, time| stream.number(1.0, time)), 119.0);
    assert_eq!(stream.arena.take_notice(), None);
    assert_eq!([0, 1, SPAN].map(|time| stream.number(1.0, time)), [1.0, 2.0, 2.0]);
    assert!(stream.arena.take_notice().is_some());
}

#[test]
fn only_a_function_of_time_needs_it() {
    assert!(Stream::new("movingAvg", Value::nanos(1)).feed(1.0, None).is_err());
    assert_eq!(Stream::new("movingAvg", Value::Int(1)).feed(1.0, None), Ok(1.0.into()));
}

#[test]
fn a_full_window_refuses_samples_until_some_leave() {
    let mut limits = Limits::default();
    limits[Limit::Window] = 2;
    assert!(Stream::with("zscore", Value::Int(3), &TYPED, &limits).is_err());
    let mut stream = Stream::with("movingSum", Value::nanos(10), &TYPED, &limits).unwrap();
    let full = Err(Fault::Limit(Limit::Window, 2));
    let sums = [0, 1, 2, 10].map(|time| stream.feed(1.0, Some(time)));
    assert_eq!(sums, [Ok(1.0.into()), Ok(2.0.into()), full, Ok(2.0.into())]);
}

#[test]
fn changed_compares_numbers_exactly_whatever_their_type() {
    let mut stream = Stream::new("changed", Value::Null);
    let big = 1i64 << 53;
    let values =
        [Value::Int(big), (big as f64).into(), Value::Int(big + 1), "a".into(), "a".into()];
    let changes = values.map(|v| stream.feed(v, None).unwrap() == Value::Bool(true));
    assert_eq!(changes, [false, false, true, true, false]);
    assert!(stream.feed(Value::Array(&[]), None).is_err());
}

#[test]
fn constants_are_checked_in_the_dialects_spelling() {
    for (name, constant, typed, floats) in [
        ("movingAvg", Value::Int(0), false, false),
        ("movingAvg", 3.0.into(), false, true),
        ("movingAvg", 2.5.into(), false, false),
        ("movingAvg", (-3.0).into(), false, false),
        ("movingAvg", "1m30s".into(), false, true),
        ("movingAvg", "0s".into(), false, false),
        ("movingAvg", Duration { months: 1, nanos: 1 }.into(), false, false),
        ("heldFor", Value::nanos(0), true, true),
        ("heldFor", "-1s".into(), false, false),
        ("heldFor", Value::Int(3), false, false),
        ("ewma", Value::Int(1), true, true),
        ("ewma", 0.0.into(), false, false),
        ("ewma", f64::NAN.into(), false, false),
    ] {
        let compiles = |adapter| Stream::with(name, constant, adapter, &Limits::default()).is_ok();
        assert_eq!([compiles(&TYPED), compiles(&FLOATS)], [typed, floats], "{name} {constant:?}");
    }
}

#[test]
fn a_dialect_of_finite_floats_gets_nothing_else() {
    let stream = |name| Stream::with(name, Value::Int(2), &FLOATS, &Limits::default()).unwrap();
    assert_eq!(stream("count").feed(1.0, None), Ok(Value::Float(1.0)));
    let mut sum = stream("movingSum");
    assert!(sum.feed(f64::MAX, None).is_ok() && sum.feed(f64::MAX, None).is_err());
}

#[test]
fn the_window_is_part_of_a_sites_identity() {
    let identity = |window| Stream::new("movingAvg", window).program.sites()[0].identity;
    assert_eq!(identity(Value::Int(5)), identity(Value::Uint(5)));
    assert_ne!(identity(Value::Int(5)), identity(Value::Int(6)));
    assert_ne!(identity(Value::nanos(5)), identity(Value::nanos(6)));
}
