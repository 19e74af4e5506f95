//! The demands that the checker makes of types, and the words for each that is not met.
//!
//! An error quotes the source, and also points at the places that the clashing types come from.

use telexpr_core::{Diagnostic, Kind, Span};

use super::{Checker, Typed, Verdict};
use crate::ast::PIPED;
use crate::operators::{TIME_ARITHMETIC, as_float};
use crate::types::{Clash, Class, Inferred, Shape, Strictness, Type};

impl<'t> Checker<'t> {
    /// Two parts of the source must have one type. `what` reads as "the branches of `if`".
    pub(super) fn agree(&mut self, first: Typed, second: Typed, what: &str) -> Verdict<()> {
        self.types.unify(first.is, second.is, Strictness::Strict).map_err(|clash| {
            let error = Diagnostic::error(second.span, format!("{what} must have one type"))
                .hint(format!("this is {}", self.types.describe(second.is)))
                .label(first.span, format!("this is {}", self.types.describe(first.is)));
            let error = self.explain(error, clash);
            match (self.kind(first.is), self.kind(second.is)) {
                (Some(Kind::Int), Some(Kind::Float)) => self.make_float(error, first),
                (Some(Kind::Float), Some(Kind::Int)) => self.make_float(error, second),
                _ => error,
            }
        })
    }

    /// A value must have the type that `who` wants.
    pub(super) fn expect(&mut self, value: Typed, wanted: Type, who: &str) -> Verdict<()> {
        self.types.unify(wanted, value.is, Strictness::Lenient).map_err(|clash| {
            let phrase = self.types.describe(wanted);
            let error = self.misfit(value, who, &phrase, clash);
            match (self.kind(wanted), self.kind(value.is)) {
                (Some(Kind::Float), Some(Kind::Int)) => self.make_float(error, value),
                (Some(Kind::Pattern), Some(Kind::Str)) => {
                    error.help("a regex stands between slashes, as in `/^web/`")
                }
                _ => error,
            }
        })
    }

    pub(super) fn expect_kind(&mut self, value: Typed, kind: Kind, who: &str) -> Verdict<()> {
        let wanted = self.types.basic(kind, value.span);
        self.expect(value, wanted, who)
    }

    pub(super) fn demand(&mut self, value: Typed, class: Class, who: &str) -> Verdict<()> {
        self.types.demand(value.is, class, value.span).map_err(|clash| {
            let error = self.misfit(value, who, class.phrase(), clash);
            match (class, self.kind(value.is)) {
                (Class::Addable | Class::Numeric, Some(Kind::Time | Kind::Duration)) => {
                    error.help(TIME_ARITHMETIC)
                }
                (Class::Comparable, Some(Kind::Bool)) if who != "a key" => {
                    error.help("comparisons do not chain; join them with `and`")
                }
                _ => error,
            }
        })
    }

    /// For work on types that can fail only by going over a limit.
    pub(super) fn within_limits<T>(&mut self, outcome: Inferred<'t, T>, span: Span) -> Verdict<T> {
        outcome
            .map_err(|clash| self.explain(Diagnostic::error(span, "the types do not fit"), clash))
    }

    pub(super) fn misfit(
        &mut self,
        value: Typed,
        who: &str,
        wanted: &str,
        clash: Clash<'t>,
    ) -> Diagnostic {
        let (text, got) = (value.span.excerpt(self.source), self.types.describe(value.is));
        let message = format!("{who} needs {wanted}, but `{text}` is {got}");
        self.explain(Diagnostic::error(value.span, message), clash)
    }

    /// Adds to an error what lies behind it.
    fn explain(&mut self, error: Diagnostic, clash: Clash<'t>) -> Diagnostic {
        match clash {
            Clash::Over(limit) => {
                Diagnostic::over_limit(error.span(), limit, &self.settings.options.limits)
                    .hint("the types grow too large here")
            }
            Clash::Differ(one, other) => {
                [one, other].into_iter().fold(error, |error, it| self.trace(error, it))
            }
            Clash::Outside(part, class, demanded) => {
                point(self.trace(error, part), demanded, format!("this must be {}", class.phrase()))
            }
            Clash::Lacks(record, label, origin) => {
                let (record, label) = (self.types.describe(record), label.escape_debug());
                point(error, origin, format!("`{label}` comes from here"))
                    .help(format!("there is no `{label}` in {record}"))
            }
            Clash::Stacked(label) => error.help(format!(
                "`with` keeps the old `{}` in the type, so one record has it twice",
                label.escape_debug()
            )),
            Clash::Parameter(PIPED) => {
                error.help("it is piped into, so it needs a parameter `x=<-`")
            }
            Clash::Parameter(name) => error
                .help(format!("names of parameters must match, and only one side has `{name}`")),
            Clash::Infinite => error.help("a type cannot contain itself"),
        }
    }

    fn trace(&mut self, error: Diagnostic, of: Type) -> Diagnostic {
        let text = format!("{} comes from here", self.types.describe(of));
        point(error, self.types.origin(of), text)
    }

    fn kind(&mut self, of: Type) -> Option<Kind> {
        if let Shape::Basic(kind) = *self.types.shape(of) { Some(kind) } else { None }
    }

    fn make_float(&self, error: Diagnostic, int: Typed) -> Diagnostic {
        error.help(as_float(&int.span.excerpt(self.source)))
    }
}

/// Labels a further place, unless the error already shows it.
fn point(error: Diagnostic, place: Span, text: String) -> Diagnostic {
    let is_shown = error.labels.iter().any(|(span, _)| span.contains(place));
    if is_shown || place == Span::default() { error } else { error.label(place, text) }
}
