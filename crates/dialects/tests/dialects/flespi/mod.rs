mod bytecode;
mod errors;
mod limits;
mod passes;
mod rules;
mod supplied;

use telexpr_core::{Arena, Decoder, Encoder, Schema, Value};
use telexpr_dialects::Dialect::Flespi;
use telexpr_dialects::language;

use crate::harness::{allocations, compile, options};

#[test]
fn conformance() {
    crate::conformance::check(Flespi);
}

#[test]
fn numbers_wildcards_and_history_allocate_nothing() {
    let messages = [
        r#"{"timestamp":1,"v":95,"name":"Van 12","din":6,"axes":[1,2],"position":{"latitude":1,"longitude":2}}"#,
        r#"{"timestamp":2,"v":5,"name":"Bus 7","din":1,"axes":[3,4],"position":{"latitude":2,"longitude":2}}"#,
    ];
    for source in [
        "sqrt(v * v + din) / 2 > 4 && name == 'Van 12' && name != 'Bus'",
        "name == 'V?n*' || name ~ '*US*' || name == previous('name')",
        "(din & 2) << 1 | $absent",
        "abs(v - previous('v')) > 10 && mileage() > 1",
        "if(count() > 1, v - #v, 0) + movingAvg(v, 2) + rate(v)",
        "axes[1] + json('position', '/latitude')",
        "strftime(timestamp, '%F ') + tostring(v)",
    ] {
        assert_eq!(allocations(Flespi, source, &messages), 0, "{source}");
    }
}

fn identities(source: &str) -> Vec<u64> {
    compile(Flespi, source).sites().iter().map(|site| site.identity).collect()
}

#[test]
fn each_thing_remembered_has_one_identity_of_its_own() {
    assert_eq!(identities("#v + #v"), identities("w > 0 && #v > 1"));
    let mut all = identities("#v + #w + previous('v') + mileage()");
    all.extend(["streak(s == 'a*')", "streak(s ~ 'a*')"].into_iter().flat_map(identities));
    all.sort_unstable();
    all.dedup();
    assert_eq!(all.len(), 6);
}

#[test]
fn history_survives_being_saved() {
    let source = "tostring(round(mileage())) + tostring(#position.latitude) + previous('name')";
    let (mut schema, arena) = (Schema::default(), Arena::default());
    let program = language(Flespi).compile(source, &options(), &mut schema).unwrap();
    // The slots are in the order of the source: latitude, longitude, altitude, name.
    let first = [46.0.into(), 8.0.into(), Value::Missing, "van".into()];
    let (mut state, mut restored) = (program.new_state(), program.new_state());
    assert!(program.eval(&first, &mut state, &arena).unwrap_err().fault.is_absence());

    for (cell, fresh) in state.cells().iter().zip(restored.cells_mut()) {
        let mut bytes = Vec::new();
        cell.save(&mut Encoder(&mut bytes));
        fresh.restore(&mut Decoder(&bytes)).unwrap();
    }
    let second = [47.0.into(), 8.0.into()];
    assert_eq!(program.eval(&second, &mut restored, &arena), Ok("11146van".into()));
}
