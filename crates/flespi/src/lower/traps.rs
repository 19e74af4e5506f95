//! Warnings of what is legal in flespi and seldom meant.

use ahash::AHashSet;
use telexpr_core::{Diagnostic, Span};

use super::{Lowering, Type, Typed};
use crate::ast::{Form, Node, Operator};
use crate::bits::Bitwise;

/// The parameters named so far, for the warning about `||`.
#[derive(Default)]
pub(super) struct Mentions<'t> {
    /// Each name, with its place if it is bare and has had no warning.
    list: Vec<(&'t str, Option<Span>)>,
    /// The names whose absence the writer has thought of.
    guarded: AHashSet<Box<str>>,
}

impl<'t> Mentions<'t> {
    pub(super) fn count(&self) -> usize {
        self.list.len()
    }

    pub(super) fn bare(&mut self, name: &'t str, span: Span) {
        self.list.push((name, Some(span).filter(|_| !self.guarded.contains(name))));
    }

    pub(super) fn optional(&mut self, name: &'t str) {
        self.list.push((name, None));
        self.tested(name);
    }

    pub(super) fn tested(&mut self, name: &str) {
        self.guarded.insert(name.into());
    }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn warn_of_operands(&mut self, operator: Operator, left: Typed, right: Typed) {
        let warning = match operator {
            Operator::Bitwise(it) => self.comparison_as_bits(it, left, right),
            Operator::Order(_) => {
                self.ordered_string(left, right).or_else(|| self.chained_order(left, right))
            }
            _ => None,
        };
        if let Some(warning) = warning {
            self.builder.report(warning);
        }
    }

    /// `din & 2 == 2`
    fn comparison_as_bits(
        &self,
        operator: Bitwise,
        left: Typed,
        right: Typed,
    ) -> Option<Diagnostic> {
        let whole = left.span.to(right.span);
        let (comparison, meant) = match (left.compares, right.compares) {
            _ if left.known == right.known => return None,
            (_, Some([first, _])) => (right.span, left.span.to(first)),
            (Some([_, second]), _) => (left.span, second.to(right.span)),
            (None, None) => return None,
        };
        let text = |span: Span| span.excerpt(self.source);
        let (before, after) =
            (Span { end: meant.start, ..whole }, Span { start: meant.end, ..whole });
        let mend = format!("{} ({}) {}", text(before), text(meant), text(after));
        let message =
            format!("`{}` is worked out before `{}`", text(comparison), operator.symbol());
        Some(Diagnostic::warning(whole, message).hint(format!("write `{}`", mend.trim())))
    }

    /// `speed > '100'`
    fn ordered_string(&self, left: Typed, right: Typed) -> Option<Diagnostic> {
        let string = [left, right].into_iter().find(|side| side.known == Type::Text)?;
        let text = string.span.excerpt(self.source);
        let unquoted = text.trim_matches(['\'', '"']);
        let mend = match crate::literal::number(unquoted) {
            Some(_) => format!("write `{unquoted}`, without quotes"),
            None => "compare numbers, from `tonumber(…)` if need be".into(),
        };
        let message = "strings have no order: this counts as 1, or as 0 if it is empty";
        Some(Diagnostic::warning(string.span, message).hint(mend))
    }

    /// `10 < speed < 90`
    fn chained_order(&self, left: Typed, right: Typed) -> Option<Diagnostic> {
        let [_, middle] = left.compares?;
        let [first, second] = [left.span, middle.to(right.span)].map(|it| it.excerpt(self.source));
        let message = format!("comparisons do not chain: `{first}` counts as 0 or 1");
        let warning = Diagnostic::warning(left.span.to(right.span), message);
        Some(warning.hint(format!("write `{first} && {second}`")))
    }

    /// `alarm || tamper`, where the mentions from `start` on are those of the alternatives.
    pub(super) fn warn_of_bare_alternatives(&mut self, start: usize) {
        const MOST_LABELS: usize = 4;
        let mentions = &mut self.mentions.list[start..];
        // With one parameter throughout, a message that lacks it leaves nothing else to test.
        if mentions.len() > 1 && mentions.iter().all(|(name, _)| *name == mentions[0].0) {
            return;
        }
        let bare: Vec<_> = mentions.iter_mut().filter_map(|(_, span)| span.take()).collect();
        let Some((&first, others)) = bare.split_first() else { return };
        let mend = |span: Span| format!("write `${}`", span.excerpt(self.source));
        let name = first.excerpt(self.source);
        let message = format!(
            "a message without `{name}` can fail here, though the other side of `||` is true"
        );
        let warning = Diagnostic::warning(first, message).hint(mend(first));
        let others = others.iter().take(MOST_LABELS - 1);
        self.builder.report(others.fold(warning, |warning, &span| warning.label(span, mend(span))));
    }

    /// `exists(speed)`
    pub(super) fn warn_of_unquoted_name(&mut self, argument: &Node<'_>) {
        if let Form::Bare(name) = argument.form
            && !self.names.is_var(name)
        {
            let name = argument.span.excerpt(self.source);
            let message = format!("this takes the value of `{name}` as the name to look for");
            let mend = format!("to test for `{name}` itself, write `'{name}'`");
            self.builder.report(Diagnostic::warning(argument.span, message).hint(mend));
        }
    }

    /// `what` is also the name of the flag.
    pub(super) fn warn_of_nothing_supplied(&mut self, what: &str, span: Span) {
        let warning =
            Diagnostic::warning(span, format!("with no {what} supplied, this is always null"));
        self.builder.report(warning.hint(format!("pass `--{what} FILE`")));
    }
}
