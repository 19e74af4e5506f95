//! Takes the syntax tree, checks it, and gives IR.
//!
//! It recurses on parentheses, calls and inlined lambdas, which together count as nesting.

mod calls;
mod names;
pub(crate) mod streaming;

use telexpr_core::{
    Binary, Builder, Diagnostic, Expr, Fault, Kind, Limit, Place, Selector, Severity, Span, Unary,
    Value,
};
use telexpr_library::language::Options;
use telexpr_library::syntax::regex_literal;

use crate::ast::{Declaration, Form, Node};
use crate::check::{self, Type};
use crate::{operators, parse};
use names::{Names, Settings};

pub(crate) fn lower(
    source: &str,
    options: &Options,
    builder: &mut Builder<'_>,
) -> Result<Expr, Diagnostic> {
    let tree = parse::source(source, builder.limits())?;
    after(&tree.declarations, &tree.body, source, options, builder)
}

/// Lowers `body`, in which `declarations` can be named.
pub(crate) fn after(
    declarations: &[Declaration<'_>],
    body: &Node<'_>,
    source: &str,
    options: &Options,
    builder: &mut Builder<'_>,
) -> Result<Expr, Diagnostic> {
    let settings = Settings::parse(options, builder.limits())?;
    let mut lowering = Lowering {
        builder,
        options,
        source,
        names: Names::new(&settings),
        site: None,
        depth: 0,
        skippable: false,
        kapacitor_sites: 0,
    };
    for declaration in declarations {
        lowering.declare(declaration)?;
    }
    Ok(lowering.node(body)?.expr)
}

/// A lowered expression.
#[derive(Clone, Copy, Debug)]
struct Typed {
    expr: Expr,
    known: Type,
    span: Span,
}

type Lowered = Result<Typed, Diagnostic>;

struct Lowering<'t, 'b, 'a> {
    builder: &'b mut Builder<'a>,
    options: &'t Options,
    source: &'t str,
    names: Names<'t, 'a>,
    /// Inside the value of a `--var`, which is not in the source: the name that stands for it.
    site: Option<Span>,
    depth: usize,
    /// Whether a short circuit or a branch can skip the node at hand.
    skippable: bool,
    /// How many calls of `sigma`, `count` and `spread` there have been.
    kapacitor_sites: usize,
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    fn node(&mut self, node: &'t Node<'t>) -> Lowered {
        let span = self.place(node.span);
        match &node.form {
            Form::Scalar(value) => Ok(self.literal(*value, span)),
            Form::Str(text) => {
                let expr = self.builder.copy(Value::Str(text), span)?;
                Ok(Typed { expr, known: Type::Static(Kind::Str), span })
            }
            Form::Regex(text) => {
                let expr = regex_literal(self.builder, text, span)?;
                Ok(Typed { expr, known: Type::Static(Kind::Pattern), span })
            }
            Form::Reference(name) => {
                let selector = selector(name);
                let known = if selector == Selector::Time {
                    Type::Inferred(Kind::Time)
                } else {
                    Type::Dynamic
                };
                Ok(Typed { expr: self.builder.field(selector, span), known, span })
            }
            Form::Name(name) => self.name(name, span),
            Form::Group(inner) => Ok(Typed { span, ..self.nested(span, |this| this.node(inner))? }),
            Form::Call { name, name_span, arguments } => {
                self.nested(span, |this| this.call(name, this.place(*name_span), arguments, span))
            }
            Form::Prefixed(operators, operand) => {
                let operand = self.node(operand)?;
                operators.iter().try_rfold(operand, |operand, &(operator, at)| {
                    self.unary(operator, operand, self.place(at).to(operand.span))
                })
            }
            Form::Chain(first, links) => {
                let first = self.node(first)?;
                links.iter().try_fold(first, |left, (operator, right)| {
                    let right = match operator {
                        Binary::Logic(_) => self.skippable(right)?,
                        _ => self.node(right)?,
                    };
                    self.binary(*operator, left, right)
                })
            }
        }
    }

    fn place(&self, span: Span) -> Span {
        self.site.unwrap_or(span)
    }

    fn nested(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Lowered) -> Lowered {
        if self.depth >= self.builder.limits()[Limit::Nesting] {
            return Err(Diagnostic::over_limit(span, Limit::Nesting, self.builder.limits()));
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    fn skippable(&mut self, node: &'t Node<'t>) -> Lowered {
        let outer = std::mem::replace(&mut self.skippable, true);
        let lowered = self.node(node);
        self.skippable = outer;
        lowered
    }

    fn literal(&mut self, value: Value<'a>, span: Span) -> Typed {
        Typed { expr: self.builder.constant(value, span), known: Type::Static(value.kind()), span }
    }

    fn unary(&mut self, operator: Unary, operand: Typed, span: Span) -> Lowered {
        let known = match operand.known.kind() {
            Some(kind) if check::unary(operator, kind).is_none() => {
                self.foresee(&Fault::Operand(operator, kind), None, &[operand], span)?;
                Type::Dynamic
            }
            _ => operand.known,
        };
        let known = if operator == Unary::Not { Type::Static(Kind::Bool) } else { known };
        Ok(Typed { expr: self.builder.unary(operator, operand.expr, span), known, span })
    }

    fn binary(&mut self, operator: Binary, left: Typed, right: Typed) -> Lowered {
        let span = left.span.to(right.span);
        let is_static = left.known.is_static() && right.known.is_static();
        let mut result = None;
        if let (Some(a), Some(b)) = (left.known.kind(), right.known.kind()) {
            result = check::binary(operator, a, b);
            let misfit = Fault::Operands(operator, a, b);
            match result {
                None if is_static => {
                    return Err(self.describe(&misfit, None, &[left, right], span));
                }
                // A left side that settles the result hides the right.
                None if a == Kind::Bool && matches!(operator, Binary::Logic(_)) => {}
                None => self.foresee(&misfit, None, &[left, right], span)?,
                Some(_) if a == Kind::Time => self.extension(span, "operators on times"),
                Some(_) => {}
            }
        }
        let known = match (operator, result) {
            (Binary::Arithmetic(_), None) => Type::Dynamic,
            (Binary::Arithmetic(_), Some(kind)) if !is_static => Type::Inferred(kind),
            (_, kind) => Type::Static(kind.unwrap_or(Kind::Bool)),
        };
        Ok(Typed { expr: self.builder.binary(operator, left.expr, right.expr, span), known, span })
    }

    /// Reports a fault that is certain once this node runs. Where some messages may never get
    /// here, Kapacitor has answers for them, so it is only a warning.
    fn foresee(
        &mut self,
        fault: &Fault,
        function: Option<&str>,
        operands: &[Typed],
        span: Span,
    ) -> Result<(), Diagnostic> {
        if !self.skippable {
            return Err(self.describe(fault, function, operands, span));
        }
        let warning = Diagnostic {
            severity: Severity::Warning,
            ..self.describe(fault, function, operands, span)
        };
        self.builder.report(warning.hint("fails every message that gets here"));
        Ok(())
    }

    /// The words that the same fault would get at run time.
    fn describe(
        &self,
        fault: &Fault,
        function: Option<&str>,
        operands: &[Typed],
        span: Span,
    ) -> Diagnostic {
        let operands = operands.iter().map(|operand| operand.span.excerpt(self.source)).collect();
        let place = Place { text: span.excerpt(self.source), operands, function, missing: None };
        let mut error = Diagnostic::error(span, place.describe(fault));
        error.help.extend(operators::advice(fault, &place));
        error
    }

    fn extension(&mut self, span: Span, what: &str) {
        self.builder.report(Diagnostic::note(span, format!("Kapacitor has no {what}")));
    }
}

fn selector(reference: &str) -> Selector {
    if reference == "time" { Selector::Time } else { Selector::field(reference) }
}
