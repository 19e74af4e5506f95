//! One program's keyed states: limits, forgetting, saving and restoring.

use proptest::prelude::*;
use telexpr_core::{Arena, Fault, Key, Limit, Program, Schema, Selector, Value};
use telexpr_library::language::{Language, Options};
use telexpr_rules::checkpoint::Error;
use telexpr_rules::{KeyFields, KeyedStates, Retention};

struct Run {
    program: Program,
    states: KeyedStates,
}

impl Run {
    fn keyed_by(key: &str, source: &str, retention: Retention) -> Self {
        let mut schema = Schema::default();
        schema.add(Selector::field("v"));
        schema.add(Selector::Time);
        let key = KeyFields::new([key], &mut schema);
        let program = telexpr_tick::Tick.compile(source, &Options::default(), &mut schema).unwrap();
        Run { states: KeyedStates::new(&program, key, retention), program }
    }

    fn new(source: &str) -> Self {
        Run::keyed_by("host", source, Retention::default())
    }

    fn counting(max_keys: usize, ttl: u64) -> Self {
        Run::keyed_by("host", "float(count())", Retention { max_keys, ttl: Some(ttl) })
    }

    fn eval(&mut self, host: &str, time: i64, v: f64) -> Result<f64, Fault> {
        let (slots, mut key) = ([v.into(), Value::Time(time), host.into()], Key::default());
        let key = self.states.key_fields().read(&slots, &mut key);
        let state = self.states.state(key, Some(time))?;
        Ok(self.program.eval(&slots, state, &Arena::default()).unwrap().number().unwrap())
    }

    fn restore(&mut self, from: &Run) -> Vec<String> {
        self.states.restore(&from.states.save()).unwrap().sentences().collect()
    }
}

#[test]
fn an_edit_keeps_the_calls_that_it_leaves_alone() {
    let mut before = Run::new(r#"float(count()) + spread("v")"#);
    before.eval("a", 0, 1.0).unwrap();
    let mut after = Run::new(r#"movingSum("v", 2) + 100.0 * float(count( ))"#);
    assert_eq!(
        after.restore(&before),
        [
            r#"`movingSum("v", 2)` (by host) starts afresh"#,
            r#"the saved state of `spread("v")` (by host) is dropped"#
        ]
    );
    assert_eq!(after.eval("a", 1, 5.0), Ok(205.0));
}

#[test]
fn other_key_fields_start_afresh() {
    let mut before = Run::new("count()");
    before.eval("a", 0, 1.0).unwrap();
    let mut after = Run::keyed_by("rack", "count()", Retention::default());
    assert_eq!(after.restore(&before).len(), 2);
    assert_eq!(after.eval("a", 1, 1.0), Ok(1.0));
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused_and_changes_nothing() {
    let mut run = Run::new(r#"sigma("v")"#);
    run.eval("a", 0, 1.0).unwrap();
    let saved = run.states.save();
    for length in 0..saved.len() {
        assert_eq!(run.states.restore(&saved[..length]), Err(Error::Cut));
    }
    for bit in 0..saved.len() * 8 {
        let mut altered = saved.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(run.states.restore(&altered).is_err());
    }
    assert_eq!(run.states.restore(&[&saved[..], b"\n"].concat()), Err(Error::Damaged));
    assert_eq!(run.states.restore(b"TELEXPR\0\x02\0\0\0"), Err(Error::Newer(2)));
    assert_eq!(run.states.restore(b"{}"), Err(Error::Foreign));
    assert_eq!(run.states.save(), saved);
}

#[test]
fn a_checkpoint_with_too_many_keys_is_refused() {
    let mut large = Run::counting(2, 10);
    assert_eq!([large.eval("a", 0, 0.0), large.eval("b", 0, 0.0)], [Ok(1.0), Ok(1.0)]);
    let refusal = Run::counting(1, 10).states.restore(&large.states.save());
    assert_eq!(refusal, Err(Error::TooManyKeys { keys: 2, max: 1 }));
}

#[test]
fn a_key_is_forgotten_after_its_ttl_and_not_at_it() {
    let mut run = Run::counting(10, 10);
    let counts = [0, 10, 21, 5, 31].map(|time| run.eval("a", time, 0.0).unwrap());
    assert_eq!(counts, [1.0, 2.0, 1.0, 2.0, 3.0]);
    assert_eq!(run.states.forgotten(), 1);
}

#[test]
fn idle_keys_make_room_in_a_full_table() {
    let mut run = Run::counting(2, 10);
    assert_eq!([run.eval("a", 0, 0.0), run.eval("b", 5, 0.0)], [Ok(1.0), Ok(1.0)]);
    assert_eq!(run.eval("c", 10, 0.0), Err(Fault::Limit(Limit::Keys, 2)));
    assert_eq!([run.eval("c", 11, 0.0), run.eval("b", 12, 0.0)], [Ok(1.0), Ok(2.0)]);
}

#[test]
fn keys_that_never_return_do_not_pile_up() {
    let mut run = Run::counting(usize::MAX, 100);
    for time in 0..10_000 {
        run.eval(&time.to_string(), time, 0.0).unwrap();
        assert!(run.states.len() < 210);
    }
}

#[test]
fn one_wild_timestamp_costs_other_keys_nothing() {
    let mut run = Run::counting(10, 10);
    for time in 0..8 {
        assert_eq!(run.eval("a", time, 0.0), Ok(time as f64 + 1.0));
        run.eval("wild", i64::MAX, 0.0).unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_resumed_run_forgets_what_an_unbroken_one_does(
        steps in prop::collection::vec((0..6u8, -8..12i64, -9.0..9.0), 0..60),
    ) {
        let retention = Retention { max_keys: 4, ttl: Some(15) };
        let start = || Run::keyed_by("host", r#"sigma("v") + movingSum("v", 3)"#, retention);
        let (mut unbroken, mut resumed, mut time) = (start(), start(), 0);
        let fresh = resumed.states.clone();
        for (host, step, v) in steps {
            time += step;
            let stopped = std::mem::replace(&mut resumed.states, fresh.clone());
            prop_assert_eq!(resumed.states.restore(&stopped.save()), Ok(Default::default()));
            let host = host.to_string();
            prop_assert_eq!(resumed.eval(&host, time, v), unbroken.eval(&host, time, v));
        }
        prop_assert_eq!(resumed.states.save(), unbroken.states.save());
    }
}
