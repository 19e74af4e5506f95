//! One expression outside any rule file: compiled once, evaluated at any instant.

use telexpr_core::{Arena, Diagnostic, Failure, Program, Schema, SharedObject, Span, Value};
use telexpr_library::language::Options;
use telexpr_sources::Backends;

use crate::evaluation::Evaluation;
use crate::lower::{self, Setting};
use crate::text::Expander;

/// A compiled expression.
#[derive(Debug)]
pub struct Expression(Program);

/// The set or scalar that each part of an expression gave, in order, and the result.
pub type Working<'a> = (Vec<(Span, Value<'a>)>, Result<Value<'a>, Failure>);

impl Expression {
    /// An error points into `source`. All else points into the [program's](Expression::program)
    /// source, in which variables are replaced.
    pub fn compile(source: &str, options: &Options) -> Result<Self, Diagnostic> {
        compile(source, options, Setting::Handed, &mut Schema::default()).map(Expression)
    }

    pub fn program(&self) -> &Program {
        &self.0
    }

    /// Evaluates at `now`, in Unix nanoseconds. Make `arena` with the program's limits.
    pub fn eval<'a>(
        &'a self,
        now: i64,
        backends: &Backends,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure> {
        self.trace(now, backends, arena).1
    }

    /// Evaluates and shows the working, if compiled with [`Passes::TRACE`](telexpr_core::Passes).
    pub fn trace<'a>(&'a self, now: i64, backends: &Backends, arena: &'a Arena) -> Working<'a> {
        let evaluation = Evaluation::alone(now, backends, self.0.limits());
        run(&self.0, evaluation, arena)
    }
}

/// Runs a program that is handed its evaluation.
pub(crate) fn run<'a>(
    program: &'a Program,
    evaluation: SharedObject,
    arena: &'a Arena,
) -> Working<'a> {
    match arena.shared(evaluation).and_then(|evaluation| arena.slice(&[evaluation])) {
        Ok(slots) => {
            let (mut steps, result) = program.trace(slots, &mut program.new_state(), arena);
            steps.retain(|(_, value)| value.object::<Evaluation>().is_none());
            (steps, result)
        }
        Err(fault) => (Vec::new(), Err(program.failure(fault))),
    }
}

pub(crate) fn compile(
    source: &str,
    options: &Options,
    setting: Setting<'_>,
    schema: &mut Schema,
) -> Result<Program, Diagnostic> {
    let options = Options { limits: crate::limits(&options.limits), ..options.clone() };
    let text = Expander::new(&options)?.expression(source)?;
    match lower::compile(text.as_str(), &options, setting, schema) {
        Ok(compiled) => Ok(compiled.program),
        Err(error) => Err(text.locate(error)),
    }
}
