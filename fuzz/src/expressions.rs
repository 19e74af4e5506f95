//! The check on any source in a dialect that runs on messages: nothing panics, every program passes
//! the verifier, and the tuned passes give the results and the errors of the plain path.

use telexpr_core::{Arena, Fault, Limit, Passes, Schema, Value};
use telexpr_dialects::{Dialect, language, reading};
use telexpr_formats::Reader;
use telexpr_library::language::Options;
use telexpr_library::zone::{Clock, Zone};

/// The same names with ordinary, extreme and unexpected values.
const MESSAGES: [&str; 5] = [
    r#"m,host=web-01 v=1.5,a=-0.0,b=2,n=3i,u=7u,ok=true,s="a,b" 1700000000000000000"#,
    r#"m v=1e308,a=2,b=0,n=-9223372036854775808i,u=0u,ok=false,s="" 9223372036854775806"#,
    r#"other,s=é v=2i,a=3i,n="4",ok=1 -1"#,
    r#"{"timestamp":1,"v":7,"a":1.5,"b":-2,"s":"Van 12","j":[1,{"k":null}],"position":{"latitude":1,"longitude":2}}"#,
    r#"{"timestamp":9,"a":true,"b":null,"s":"v*?","j":{"0":"x"},"position":{"latitude":3,"longitude":2}}"#,
];

pub fn check(dialect: Dialect, source: &str) {
    let [tuned, plain] = [Passes::default(), Passes::NONE].map(|it| outcomes(dialect, source, it));
    if let (Some(tuned), Some(plain)) = (tuned, plain)
        && !source.contains("rand")
    {
        assert_eq!(tuned, plain, "{dialect}: {source}");
    }
}

/// Each result or error in words. Nothing if a limit was met, which folding may put off.
fn outcomes(dialect: Dialect, source: &str, passes: Passes) -> Option<Vec<String>> {
    let mut options =
        Options { passes, clock: Clock::Fixed(0), zone: Some(Zone::UTC), ..Options::default() };
    // Small limits keep each run short, and are met more often.
    for limit in [Limit::Program, Limit::Steps, Limit::Memory, Limit::Regex] {
        options.limits[limit] /= 100;
    }
    let mut schema = Schema::default();
    let program = match language(dialect).compile(source, &options, &mut schema) {
        Ok(program) => program,
        Err(error) if error.message.starts_with("over the") => return None,
        Err(error) => {
            assert!(!error.message.starts_with("a bug"), "{}: {source}", error.message);
            return Some(vec![error.render("", source, false)]);
        }
    };
    let mut words: Vec<_> =
        program.diagnostics().iter().map(|it| it.render("", source, false)).collect();
    let mut parser = Reader::new(&schema, reading(dialect, &options)).parser();
    let mut state = program.new_state();
    for message in MESSAGES {
        let arena = Arena::new(program.limits());
        let mut slots = vec![Value::Missing; schema.selectors().len()];
        if parser.parse(message, &arena, &mut slots).is_err() {
            continue;
        }
        words.push(match program.eval(&slots, &mut state, &arena) {
            Ok(Value::Missing) => panic!("no expression yields a missing value"),
            Ok(Value::Float(number)) if dialect == Dialect::Flespi && !number.is_finite() => {
                panic!("flespi has only finite numbers")
            }
            // Folding changes what a closure captures.
            Ok(value) => format!("{value:?}").split("Closure").take(1).collect(),
            Err(failure) if matches!(failure.fault, Fault::Limit(..)) => return None,
            Err(failure) => program.diagnose(&failure).summary(),
        });
    }
    Some(words)
}
