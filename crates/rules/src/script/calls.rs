//! The arguments of a node or a property, read as the types that it wants.

use telexpr_core::{Arena, Diagnostic, Kept, Program, Value};
use telexpr_library::syntax::wrong_arity;
use telexpr_tick::script::{Argument, Call, Given};

pub(super) trait Operand {
    fn constant(&self) -> Result<&Kept, Diagnostic>;
    fn text(&self) -> Result<String, Diagnostic>;
    /// Nanoseconds.
    fn duration(&self) -> Result<i64, Diagnostic>;
}

impl Operand for Argument {
    fn constant(&self) -> Result<&Kept, Diagnostic> {
        match &self.value {
            Given::Constant(constant) => Ok(constant),
            _ => Err(Diagnostic::error(self.span, "expected a number, a string or a bool")),
        }
    }

    fn text(&self) -> Result<String, Diagnostic> {
        match value(self, &Arena::default()) {
            Value::Str(text) => Ok(text.into()),
            _ => Err(Diagnostic::error(self.span, "expected a string, in single quotes")),
        }
    }

    fn duration(&self) -> Result<i64, Diagnostic> {
        match value(self, &Arena::default()) {
            Value::Duration(duration) => Ok(duration.nanos),
            _ => Err(Diagnostic::error(self.span, "expected a duration, such as `10s`")),
        }
    }
}

fn value<'a>(argument: &Argument, arena: &'a Arena) -> Value<'a> {
    argument.constant().ok().and_then(|constant| constant.get(arena).ok()).unwrap_or_default()
}

pub(super) trait Arguments {
    fn exactly<const N: usize>(&self) -> Result<&[Argument; N], Diagnostic>;
    fn only(&self) -> Result<&Argument, Diagnostic>;
    fn texts(&self) -> Result<Vec<String>, Diagnostic>;
    /// Takes the arguments out.
    fn lambdas(&mut self) -> Result<Vec<Program>, Diagnostic>;
    fn lambda(&mut self) -> Result<Program, Diagnostic>;
}

impl Arguments for Call {
    fn exactly<const N: usize>(&self) -> Result<&[Argument; N], Diagnostic> {
        let wrong = || wrong_arity(&self.name, (N, N), self.arguments.len(), self.span);
        self.arguments.as_array().ok_or_else(wrong)
    }

    fn only(&self) -> Result<&Argument, Diagnostic> {
        self.exactly().map(|[only]| only)
    }

    fn texts(&self) -> Result<Vec<String>, Diagnostic> {
        self.arguments.iter().map(Operand::text).collect()
    }

    fn lambdas(&mut self) -> Result<Vec<Program>, Diagnostic> {
        let lambda = |Argument { span, value }| match value {
            Given::Lambda(program) => Ok(*program),
            _ => Err(Diagnostic::error(span, "expected a lambda").hint("put `lambda:` before it")),
        };
        self.arguments.drain(..).map(lambda).collect()
    }

    fn lambda(&mut self) -> Result<Program, Diagnostic> {
        self.only()?;
        Ok(self.lambdas()?.remove(0))
    }
}

pub(super) fn unknown_property(node: &str, property: &Call, known: &[&str]) -> Diagnostic {
    let Call { name, span, .. } = property;
    Diagnostic::error(*span, format!("`{node}` has no property `{name}`"))
        .suggest(name, known.iter().copied())
}
