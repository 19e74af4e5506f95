//! A Flux source: nothing panics, and the tuned passes give the results and the errors of the plain
//! path.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_core::{Arena, Fault, Limit, Passes, Schema, Value};
use telexpr_flux::Flux;
use telexpr_formats::Reader;
use telexpr_library::language::{Language, Options};
use telexpr_library::zone::Clock;

const MESSAGES: [&str; 3] = [
    r#"m,host=web-01 v=1.5,a=-0.0,n=3i,u=7u,ok=true,s="a,b" 1700000000000000000"#,
    r#"m v=1e308,a=2,n=-9223372036854775808i,u=0u,ok=false,s="" 9223372036854775806"#,
    r#"other,s=é v=2i,n="4",ok=1 -1"#,
];

/// Each result or error in words. Nothing if a limit was met, which folding may put off.
fn outcomes(source: &str, passes: Passes) -> Option<Vec<String>> {
    let mut options = Options { passes, clock: Clock::Fixed(0), ..Options::default() };
    // Small limits keep each run short, and are met more often.
    for limit in [Limit::Program, Limit::Steps, Limit::Memory, Limit::Regex] {
        options.limits[limit] /= 100;
    }
    let mut schema = Schema::default();
    let program = match Flux.compile(source, &options, &mut schema) {
        Ok(program) => program,
        Err(error) if error.message.starts_with("over the") => return None,
        Err(error) => {
            assert!(!error.message.starts_with("a bug"), "{}", error.message);
            return Some(vec![error.render("", source, false)]);
        }
    };
    let mut words: Vec<_> =
        program.diagnostics().iter().map(|it| it.render("", source, false)).collect();
    let mut parser = Reader::new(&schema, Default::default()).parser();
    let mut state = program.new_state();
    for message in MESSAGES {
        let arena = Arena::new(program.limits());
        let mut slots = vec![Value::Missing; schema.selectors().len()];
        parser.parse(message, &arena, &mut slots).unwrap();
        words.push(match program.eval(&slots, &mut state, &arena) {
            Ok(Value::Missing) => panic!("a missing column is null"),
            // Folding changes what a closure captures.
            Ok(value) => format!("{value:?}").split("Closure").take(1).collect(),
            Err(failure) if matches!(failure.fault, Fault::Limit(..)) => return None,
            Err(failure) => program.diagnose(&failure).summary(),
        });
    }
    Some(words)
}

fuzz_target!(|source: &str| {
    if let (Some(tuned), Some(plain)) =
        (outcomes(source, Passes::default()), outcomes(source, Passes::NONE))
    {
        assert_eq!(tuned, plain);
    }
});
