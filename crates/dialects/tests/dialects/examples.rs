//! Each example in a function's declaration gives what it says.

use telexpr_dialects::{ALL, Dialect, language};
use telexpr_formats::write;

use crate::harness::{Run, options};

#[test]
fn every_function_has_examples_that_hold() {
    let mut wrong = Vec::new();
    for &dialect in ALL {
        for function in language(dialect).functions() {
            assert!(!function.examples.is_empty(), "{dialect}: `{}` has no example", function.name);
            for example in function.examples {
                let results = match Run::new(dialect, example.source, &options(), &[]) {
                    _ if dialect == Dialect::Bosun => vec![crate::bosun::example(example)],
                    Ok(mut run) => run.all(example.messages, write::text),
                    Err(error) => vec![Err(error.message)],
                };
                let shown: Vec<_> =
                    results.iter().map(|it| it.as_deref().unwrap_or("error")).collect();
                if shown.join(", ") != example.results {
                    wrong.push(format!("{dialect}: {}\n  gives {results:?}", example.source));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
