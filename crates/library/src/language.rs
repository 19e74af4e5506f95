//! What a dialect offers to the rest of telexpr, and what it is given.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use telexpr_core::{
    Builder, Diagnostic, Expr, Kept, Limit, Limits, Native, Passes, Program, Schema, Semantics,
};

use crate::zone::{Clock, Zone};

/// A dialect's front end.
pub trait Language: Debug + Sync {
    /// Compiles `source`, adding what it reads of a message to `schema`.
    fn compile(
        &self,
        source: &str,
        options: &Options,
        schema: &mut Schema,
    ) -> Result<Program, Diagnostic>;

    /// Whether `source` has a form that no other dialect has.
    fn recognises(&self, source: &str) -> bool;

    /// Every built-in function, in the order of the manual.
    fn functions(&self) -> Vec<Reference>;

    fn conventions(&self) -> Conventions;
}

/// Where dialects differ before an expression runs.
#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    /// A JSON null is null, not a missing field.
    pub keeps_nulls: bool,
    /// A name that is both a tag and a field fails the message.
    pub refuses_clashes: bool,
    /// The default zone is the machine's, not UTC.
    pub local_time: bool,
}

impl Conventions {
    /// The zone of calendar functions.
    pub fn zone(&self, options: &Options) -> Zone {
        options.zone.unwrap_or_else(|| if self.local_time { Zone::machine() } else { Zone::UTC })
    }
}

/// Everything besides the source that a program depends on.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    pub passes: Passes,
    pub zone: Option<Zone>,
    pub clock: Clock,
    /// Of two with one name, the later counts.
    pub vars: Vec<(String, Var)>,
    pub functions: Vec<HostFunction>,
    /// What only one dialect understands, told apart by type.
    pub extras: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Options {
    pub fn var(&self, name: &str) -> Option<&Var> {
        self.vars.iter().rfind(|(other, _)| other == name).map(|(_, var)| var)
    }

    pub fn function(&self, name: &str) -> Option<&HostFunction> {
        self.functions.iter().rfind(|function| function.name == name)
    }

    pub fn extra<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.extras.iter().rev().find_map(|extra| extra.clone().downcast().ok())
    }

    /// Runs a front end, on a stack deep enough for any nesting that the limits allow.
    ///
    /// `lower` may therefore recurse on nesting, and on nothing else. It must drop its syntax tree
    /// before it returns.
    pub fn compile(
        &self,
        source: &str,
        semantics: impl Semantics,
        schema: &mut Schema,
        lower: impl FnOnce(&mut Builder<'_>) -> Result<Expr, Diagnostic>,
    ) -> Result<Program, Diagnostic> {
        self.on_deep_stack(|limits| {
            telexpr_core::compile(source, Arc::new(semantics), limits, self.passes, schema, lower)
        })
    }

    /// Runs `work` on a stack that is deep enough for the nesting limit that it is given.
    pub fn on_deep_stack<T>(&self, work: impl FnOnce(&Limits) -> T) -> T {
        let limits = &self.limits;
        // Only the pages that are touched cost memory.
        stacker::grow((limits[Limit::Nesting] + 16) * STACK_PER_LEVEL, || work(limits))
    }
}

const STACK_PER_LEVEL: usize = 64 << 10;

/// A constant given from outside the source.
#[derive(Clone, Debug)]
pub enum Var {
    /// As typed on a command line. The dialect reads it as a literal if it is one, else as a string.
    Text(String),
    Value(Kept),
}

/// A function that the embedding program supplies. It hides a built-in of the same name.
#[derive(Clone, Debug)]
pub struct HostFunction {
    pub name: String,
    pub parameters: Vec<String>,
    pub native: Native,
}

/// A function's entry in the manual.
#[derive(Clone, Debug)]
pub struct Reference {
    pub name: String,
    /// The heading that it stands under.
    pub group: &'static str,
    pub signature: String,
    pub doc: &'static str,
    pub examples: &'static [Example],
}

/// A use of a function, which a test runs with the zone at UTC and the clock at [`Example::NOW`].
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub source: &'static str,
    /// Line protocol, or JSON if it starts with a brace. With none, there is one evaluation.
    /// For Bosun: the `put` lines that are stored, and any sections of a rule file that it names.
    pub messages: &'static [&'static str],
    /// Each result as `eval` prints it, or `error`, joined by `, `.
    pub results: &'static str,
}

impl Example {
    /// 2020-01-01T00:00:00Z.
    pub const NOW: i64 = 1_577_836_800_000_000_000;

    pub const fn on(self, messages: &'static [&'static str]) -> Self {
        Example { messages, ..self }
    }
}

pub const fn gives(source: &'static str, results: &'static str) -> Example {
    Example { source, messages: &[], results }
}

pub const fn fails(source: &'static str) -> Example {
    gives(source, "error")
}
