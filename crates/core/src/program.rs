//! A compiled program, and the ways to run it.

use std::fmt;
use std::sync::Arc;

use ahash::AHashMap;
use self_cell::{MutBorrow, self_cell};

use crate::bytecode::Bytecode;
use crate::source_map::SourceMap;
use crate::vm::{Context, Plan, Scalar};
use crate::{
    Arena, Comparison, Diagnostic, Failure, Fault, Limits, Passes, Selector, Semantics, Site, Slot,
    Span, State, Value,
};

/// Verified bytecode with all that it needs. It never changes, so threads can share it.
#[derive(Debug)]
pub struct Program {
    pub(crate) code: Bytecode,
    pub(crate) constants: Constants,
    pub(crate) rules: Rules,
    pub(crate) map: SourceMap,
    plan: Plan,
    weight: usize,
    diagnostics: Vec<Diagnostic>,
}

/// The value of each part of an expression, in the order of evaluation, and the result.
pub type Traced<'a> = (Vec<(Span, Value<'a>)>, Result<Value<'a>, Failure>);

impl Program {
    pub(crate) fn new(
        code: Bytecode,
        constants: Constants,
        rules: Rules,
        map: SourceMap,
        diagnostics: Vec<Diagnostic>,
        passes: Passes,
        weight: usize,
    ) -> Self {
        let plan =
            if passes.fuse { Plan::new(&code, constants.values()) } else { Plan::Impossible };
        Program { code, constants, rules, map, plan, weight, diagnostics }
    }

    /// Evaluates one message. `slots` follows the schema that the program was compiled against;
    /// any beyond its end are missing. Reset `arena` between messages.
    #[inline]
    pub fn eval<'a>(
        &'a self,
        slots: &'a [Value<'a>],
        state: &mut State,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure> {
        match self.eval_untagged(slots) {
            Some(scalar) => Ok(scalar.into()),
            None => self.eval_tagged(slots, state, arena),
        }
    }

    /// The first half of [`Program::eval`]: the result, if it needs neither state nor an arena.
    #[inline(always)]
    pub fn eval_untagged(&self, slots: &[Value<'_>]) -> Option<Scalar> {
        self.plan.run(self, slots)
    }

    /// The second half of [`Program::eval`], which also works alone.
    pub fn eval_tagged<'a>(
        &'a self,
        slots: &'a [Value<'a>],
        state: &mut State,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure> {
        Context::new(self, slots, arena).evaluate(state)
    }

    /// Evaluates one message and shows the working. Compile with [`Passes::TRACE`] first.
    ///
    /// It leaves out what has no value, and what has an empty span because no source spells it.
    pub fn trace<'a>(
        &'a self,
        slots: &'a [Value<'a>],
        state: &mut State,
        arena: &'a Arena,
    ) -> Traced<'a> {
        let mut context = Context::new(self, slots, arena);
        context.trace = Some(Box::default());
        let result = context.evaluate(state);
        let steps = context.trace.unwrap_or_default().into_inner();
        let parts = steps.into_iter().map(|(pc, value)| (self.map.span(pc), value));
        let shown = parts.filter(|(span, value)| span.start < span.end && *value != Value::Missing);
        (shown.collect(), result)
    }

    /// Whether a result counts as true, by the dialect's rule for conditions.
    #[inline]
    pub fn is_true(&self, result: Value<'_>) -> Result<bool, Failure> {
        match result {
            Value::Bool(truth) => Ok(truth),
            _ => match self.rules.semantics.truth(result) {
                Ok(truth) => Ok(truth == Some(true)),
                Err(fault) => Err(self.failure(fault)),
            },
        }
    }

    /// Whether an evaluation lets its message through a filter. Lacking data is no match.
    #[inline]
    pub fn matches(&self, result: Result<Value<'_>, Failure>) -> Result<bool, Failure> {
        match result {
            Ok(value) => self.is_true(value),
            Err(failure) if failure.fault.is_absence() => Ok(false),
            Err(failure) => Err(failure),
        }
    }

    /// The memory of a key that has had no message yet.
    pub fn new_state(&self) -> State {
        State::new(self.sites())
    }

    pub fn sites(&self) -> &[Site] {
        &self.code.sites
    }

    /// What the source mentions of a message, once each, in order.
    pub fn fields(&self) -> &[(Slot, Selector)] {
        &self.map.fields
    }

    /// Warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// A warning for each of the first few stateful calls that can miss samples.
    pub fn skippable_sites(&self) -> impl Iterator<Item = Diagnostic> {
        const MOST: usize = 20;
        self.sites().iter().filter(|site| site.skippable).take(MOST).map(|site| {
            Diagnostic::warning(
                site.span,
                format!("`{}` does not see every message", site.function),
            )
            .hint("it takes no sample when a short circuit or a branch skips it")
            .help("if it should, put it first")
        })
    }

    /// The field, the operator and the bound, if on a float the program is that one comparison.
    pub fn threshold(&self) -> Option<(Slot, Comparison, f64)> {
        let Plan::Threshold { slot, operator, bound } = self.plan else { return None };
        Some((slot, operator, bound))
    }

    /// See [`Builder::weight`](crate::Builder::weight).
    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn source(&self) -> &str {
        &self.map.source
    }

    pub fn limits(&self) -> &Limits {
        &self.rules.limits
    }
}

/// What holds for every evaluation of a program, at compile time too.
#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) semantics: Arc<dyn Semantics>,
    pub(crate) has_integers: bool,
    pub(crate) limits: Limits,
}

impl Rules {
    pub(crate) fn new(semantics: Arc<dyn Semantics>, limits: &Limits) -> Self {
        Rules { has_integers: semantics.has_integers(), semantics, limits: *limits }
    }
}

type Values<'a> = Box<[Value<'a>]>;

self_cell!(
    /// A program's constants, with the arena that they borrow from.
    pub(crate) struct Constants {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Values,
    }
);

impl Constants {
    pub(crate) fn copy(values: &[Value<'_>], limits: &Limits) -> Result<Self, Fault> {
        Constants::try_new(MutBorrow::new(Arena::new(limits)), |arena| {
            let arena: &Arena = arena.borrow_mut();
            // A large constant that is named in many places is copied once.
            let mut copies = AHashMap::new();
            let copy = |&value: &Value<'_>| match extent(value) {
                Some(extent) if let Some(&copy) = copies.get(&(value.kind(), extent)) => Ok(copy),
                Some(extent) => {
                    Ok(*copies.entry((value.kind(), extent)).or_insert(arena.copy(value)?))
                }
                None => arena.copy(value),
            };
            values.iter().map(copy).collect()
        })
    }

    #[inline]
    pub(crate) fn values(&self) -> &[Value<'_>] {
        self.borrow_dependent()
    }
}

/// The address and length of what a value borrows.
fn extent(value: Value<'_>) -> Option<(usize, usize)> {
    match value {
        Value::Str(text) => Some((text.as_ptr().addr(), text.len())),
        Value::Bytes(bytes) => Some((bytes.as_ptr().addr(), bytes.len())),
        Value::Array(items) => Some((items.as_ptr().addr(), items.len())),
        Value::Record(members) => Some((members.as_ptr().addr(), members.len())),
        Value::Dict(entries) => Some((entries.as_ptr().addr(), entries.len())),
        _ => None,
    }
}

impl fmt::Debug for Constants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.values().fmt(f)
    }
}
