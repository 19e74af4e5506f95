//! The exceptions of `telexpr._errors`, and the way from the engine's words to them.

use std::fmt::Display;

use pyo3::prelude::*;
use telexpr_core::Diagnostic;
use telexpr_rules::checkpoint::{self, Changes};

pyo3::import_exception!(telexpr._errors, CompileError);
pyo3::import_exception!(telexpr._errors, EvalError);
pyo3::import_exception!(telexpr._errors, StateError);

/// Each diagnostic with its line of `source` and a caret.
pub(crate) fn rendered<'d>(
    diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
    name: &str,
    source: &str,
) -> Vec<String> {
    diagnostics.into_iter().map(|it| it.render(name, source, false)).collect()
}

pub(crate) fn refused(diagnostics: &[Diagnostic], name: &str, source: &str) -> PyErr {
    CompileError::new_err(rendered(diagnostics, name, source).join("\n"))
}

/// `row` is `None` for a lone message.
#[cold]
pub(crate) fn failed(why: impl Display, row: Option<usize>) -> PyErr {
    EvalError::new_err((why.to_string(), row))
}

/// What a restore could not carry over, as warnings.
pub(crate) fn restored(outcome: Result<Changes, checkpoint::Error>) -> PyResult<Vec<String>> {
    let changes = outcome.map_err(|error| StateError::new_err(error.to_string()))?;
    Ok(changes.sentences().collect())
}
