//! A flespi source on the first line and a JSON message on each of the others: nothing panics, and
//! the tuned passes give the results and the errors of the plain path.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_core::{Arena, Fault, Passes, Schema, Value};
use telexpr_flespi::Flespi;
use telexpr_formats::Reader;
use telexpr_library::language::{Language, Options};

const MESSAGES: [&str; 3] = [
    r#"{"timestamp":1,"a":1.5,"b":-2,"s":"Van 12","j":[1,{"k":null}],"position":{"latitude":1,"longitude":2}}"#,
    r#"{"timestamp":9,"a":1e308,"b":0,"s":"v*?","j":{"0":"x"},"position":{"latitude":3,"longitude":2}}"#,
    r#"{"a":true,"b":null,"s":""}"#,
];

/// Each result or error in words. Nothing if a limit was met, which folding may put off.
fn outcomes(text: &str, passes: Passes) -> Option<Vec<String>> {
    let mut lines = text.split('\n');
    let (source, mut schema) = (lines.next()?, Schema::default());
    let program =
        match Flespi.compile(source, &Options { passes, ..Options::default() }, &mut schema) {
            Ok(program) => program,
            Err(error) => return Some(vec![error.render("", source, false)]),
        };
    let mut words: Vec<_> =
        program.diagnostics().iter().map(|it| it.render("", source, false)).collect();
    let reading = telexpr_formats::Options { null_is_value: true, ..Default::default() };
    let (mut parser, mut state) = (Reader::new(&schema, reading).parser(), program.new_state());
    for message in MESSAGES.into_iter().chain(lines) {
        let arena = Arena::default();
        let mut slots = vec![Value::Missing; schema.selectors().len()];
        if parser.parse(message, &arena, &mut slots).is_err() {
            continue;
        }
        words.push(match program.eval(&slots, &mut state, &arena) {
            Ok(Value::Missing | Value::Pattern(_)) => panic!("a result of no flespi type"),
            Ok(Value::Float(number)) if !number.is_finite() => {
                panic!("a result that is not finite")
            }
            Ok(value) => format!("{value:?}"),
            Err(failure) if matches!(failure.fault, Fault::Limit(..)) => return None,
            Err(failure) => program.diagnose(&failure).summary(),
        });
    }
    Some(words)
}

fuzz_target!(|text: &str| {
    if let (Some(tuned), Some(plain)) =
        (outcomes(text, Passes::default()), outcomes(text, Passes::NONE))
    {
        assert_eq!(tuned, plain);
    }
});
