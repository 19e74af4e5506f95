//! flespi's devices: the note about a missing key, and the files of metadata and geofences.

use insta::assert_snapshot;

use crate::harness::telexpr;

const VANS: &str = "examples/vans.jsonl";

#[test]
fn devices_that_share_a_state_are_noted_once() {
    assert_snapshot!(telexpr(&["eval", "-d", "flespi", "previous('din')", VANS], ""), @"
    null
    1
    3
    3
    --- standard error
    note: examples/vans.jsonl:2: messages of several `ident` values share one state; `--key ident` keeps devices apart
    --- exit 0
    ");
}

#[test]
fn a_key_or_no_state_or_one_device_needs_no_note() {
    telexpr(&["eval", "-d", "flespi", "--key", "ident", "mileage()", VANS], "").quiet();
    telexpr(&["eval", "-d", "flespi", "din", VANS], "").quiet();
    let one_device = "{\"ident\":1}\n{}\n{\"ident\":1}\n";
    assert_eq!(telexpr(&["eval", "-d", "flespi", "count()"], one_device).quiet(), "1\n2\n3\n");
}

#[test]
fn mileage_without_a_position_says_what_it_lacks() {
    assert_snapshot!(telexpr(&["eval", "-d", "flespi", "mileage()"], r#"{"lat":1,"lng":2}"#), @r#"
    0
    --- standard error
    note: no message had the field "position.latitude"
    note: no message had the field "position.longitude"
    --- exit 0
    "#);
}

#[test]
fn a_file_of_the_wrong_form_is_refused_before_any_message() {
    let words =
        ["eval", "-d", "flespi", "--geofences", "examples/vans.metadata.json", "geofence()", VANS];
    assert_snapshot!(telexpr(&words, ""), @"
    --- standard error
    error: invalid value 'examples/vans.metadata.json' for '--geofences <FILE>': expected a GeoJSON `FeatureCollection` or `Feature`

    For more information, try '--help'.
    --- exit 2
    ");
}

#[test]
fn a_rule_without_a_key_gets_the_note_too() {
    let rules = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    std::fs::write(&rules, "dialect = 'flespi'\n[[alert]]\nname = 'far'\nwarn = 'mileage() > 900'")
        .unwrap();
    let notes = |flags: &[&str]| {
        let ran = telexpr(&[&["run", rules.path().to_str().unwrap(), VANS], flags].concat(), "");
        ran.stderr.matches("`--key ident` keeps devices apart").count()
    };
    assert_eq!((notes(&[]), notes(&["--key", "ident"])), (1, 0));
}

#[test]
fn a_position_in_quotes_is_pointed_out() {
    let message = r#"{"position.latitude": "54.6", "position.longitude": "25.2"}"#;
    let ran = telexpr(&["eval", "-d", "flespi", "mileage()"], message);
    assert!(ran.stdout == "0\n" && ran.stderr.contains("a position that is text"), "{ran}");
}
