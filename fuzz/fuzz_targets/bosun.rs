//! A Bosun expression over a small store: nothing panics, and folding changes no result.

#![no_main]

use libfuzzer_sys::fuzz_target;
use telexpr_bosun::Expression;
use telexpr_core::{Arena, Fault, Passes};
use telexpr_formats::write;
use telexpr_fuzz::bosun::{BACKENDS, NOW, options};

/// The result or the error in words. Nothing if a limit was met, which folding may put off.
fn outcome(source: &str, passes: Passes) -> Option<String> {
    let expression = match Expression::compile(source, &options(passes)) {
        Ok(expression) => expression,
        Err(error) => return Some(error.render("", source, false)),
    };
    let (program, mut text) = (expression.program(), Vec::new());
    let arena = Arena::new(program.limits());
    match expression.eval(NOW, &BACKENDS, &arena) {
        Ok(value) => write::typed(&mut text, value, &arena).ok()?,
        Err(failure) => match failure.fault {
            Fault::Limit(..) => return None,
            Fault::Argument { .. } | Fault::Operand(..) | Fault::Operands(..) => {
                panic!("the checker let a wrong type through")
            }
            _ => return Some(program.diagnose(&failure).summary()),
        },
    }
    Some(String::from_utf8(text).unwrap())
}

fuzz_target!(|source: &str| {
    if let (Some(tuned), Some(traced)) =
        (outcome(source, Passes::default()), outcome(source, Passes::TRACE))
    {
        assert_eq!(tuned, traced);
    }
});
