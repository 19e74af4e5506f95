//! Errors and warnings.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use telexpr_core::{Diagnostic, Failure};

use crate::Program;

const SOURCE_NAME: &str = "<expression>";

/// Why a source did not compile, or a message could not be evaluated.
///
/// A compile error prints as the line of source with a caret under the fault. Any other prints as
/// one line, which is not built until then: failing on a missing field costs next to nothing.
///
/// ```
/// use telexpr::{Dialect, ErrorKind};
///
/// let program = telexpr::compile(Dialect::Tick, r#"2.0 * "load""#)?;
/// let error = program.eval("cpu idle=3", &mut program.new_state()).unwrap_err();
/// assert_eq!((error.kind(), error.span()), (ErrorKind::Missing, Some(6..12)));
/// assert_eq!(error.message(), r#"the message has no field "load""#);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone)]
pub struct Error(Cause);

#[derive(Clone)]
enum Cause {
    Compile(Arc<(Diagnostic, Box<str>)>),
    Failed(Program, Failure),
    Plain(ErrorKind, Box<str>),
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source, or a setting of its compiler, is wrong.
    Compile,
    /// A raw message cannot be read.
    Malformed,
    /// The message lacks a field that the expression needs.
    Missing,
    /// The evaluation failed in any other way: a wrong type, a zero divisor, a limit.
    Failed,
    /// Saved state is damaged, cut short, from a newer release, or has too many keys.
    Checkpoint,
}

impl Error {
    pub(crate) fn compile(diagnostic: Diagnostic, source: &str) -> Self {
        Error(Cause::Compile(Arc::new((diagnostic, source.into()))))
    }

    #[cold]
    pub(crate) fn failed(program: &Program, failure: Failure) -> Self {
        Error(Cause::Failed(program.clone(), failure))
    }

    #[cold]
    pub(crate) fn plain(kind: ErrorKind, text: impl fmt::Display) -> Self {
        Error(Cause::Plain(kind, text.to_string().into()))
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Cause::Compile(_) => ErrorKind::Compile,
            Cause::Failed(_, failure) if failure.fault.is_absence() => ErrorKind::Missing,
            Cause::Failed(..) => ErrorKind::Failed,
            Cause::Plain(kind, _) => *kind,
        }
    }

    /// The bytes of the source that are at fault, if any are.
    pub fn span(&self) -> Option<Range<usize>> {
        match &self.0 {
            Cause::Compile(error) => Some(error.0.span().range()),
            Cause::Failed(program, failure) => {
                Some(program.core().diagnose(failure).span().range())
            }
            Cause::Plain(..) => None,
        }
    }

    /// What is wrong, in one line and without advice. The wording may change.
    pub fn message(&self) -> String {
        match &self.0 {
            Cause::Compile(error) => error.0.message.clone(),
            Cause::Failed(program, failure) => program.core().diagnose(failure).message,
            Cause::Plain(_, text) => text.to_string(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Compile(error) => f.write_str(&error.0.render(SOURCE_NAME, &error.1, false)),
            Cause::Failed(program, failure) => {
                f.write_str(&program.core().diagnose(failure).summary())
            }
            Cause::Plain(_, text) => f.write_str(text),
        }
    }
}

/// The same as `Display`, so that `unwrap` and a failing `main` show the caret.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Something in a source that compiles, but is probably not what was meant.
/// It prints as the line of source with a caret.
///
/// ```
/// let program = telexpr::compile(telexpr::Dialect::Tick, r#""up" AND count() * 0.5 > 1"#)?;
/// assert_eq!(program.warnings().next().unwrap().span(), 9..22);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Warning<'p> {
    pub(crate) diagnostic: &'p Diagnostic,
    pub(crate) source: &'p str,
}

impl Warning<'_> {
    /// The bytes of the source that it is about.
    pub fn span(&self) -> Range<usize> {
        self.diagnostic.span().range()
    }

    /// What is doubtful, in one line. The wording may change.
    pub fn message(&self) -> String {
        self.diagnostic.message.clone()
    }
}

impl fmt::Display for Warning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.render(SOURCE_NAME, self.source, false))
    }
}
