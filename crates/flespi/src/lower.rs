//! Takes the syntax tree and gives IR.
//!
//! Any type can meet any other in flespi, so nothing here refuses a misfit: it fails the messages
//! that reach it. It recurses on brackets and calls, whose depth the parser has checked.

mod calls;
mod names;
mod traps;

use telexpr_core::{
    Arithmetic, Binary, Builder, Comparison, Diagnostic, Expr, Logic, Native, Pattern, Purity,
    Span, Unary, Value,
};
use telexpr_library::language::Options;
use telexpr_library::syntax::refusal;

use crate::ast::{Equality, Form, Node, Operator, Sign};
use crate::cast::{self, View};
use crate::wildcard::Wildcard;
use crate::{functions, nested, operators, parse};
use names::Names;
use traps::Mentions;

pub(crate) fn lower(
    source: &str,
    options: &Options,
    builder: &mut Builder<'_>,
) -> Result<Expr, Diagnostic> {
    let tree = parse::source(source, builder.limits())?;
    let (names, mentions) = (Names::new(options), Mentions::default());
    let mut lowering = Lowering { builder, options, source, names, mentions };
    let body = lowering.node(&tree)?;
    Ok(lowering.after_history(body))
}

/// What an expression gives, if it gives anything but null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Number,
    Bool,
    Text,
    /// It depends on the message.
    Any,
}

impl Type {
    fn may_be_text(self) -> bool {
        matches!(self, Type::Text | Type::Any)
    }
}

/// A lowered expression.
#[derive(Clone, Copy, Debug)]
struct Typed {
    expr: Expr,
    known: Type,
    span: Span,
    /// The two sides, if this is a comparison outside parentheses.
    compares: Option<[Span; 2]>,
}

impl Typed {
    fn new(expr: Expr, known: Type, span: Span) -> Self {
        Typed { expr, known, span, compares: None }
    }
}

type Lowered = Result<Typed, Diagnostic>;

struct Lowering<'t, 'b, 'a> {
    builder: &'b mut Builder<'a>,
    options: &'t Options,
    source: &'t str,
    names: Names<'t, 'a>,
    mentions: Mentions<'t>,
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    fn node(&mut self, node: &'t Node<'t>) -> Lowered {
        let span = node.span;
        match &node.form {
            Form::Scalar(value) => Ok(self.constant(*value, span)),
            Form::Str(text) => {
                Ok(Typed::new(self.builder.copy(Value::Str(text), span)?, Type::Text, span))
            }
            Form::Bare(name) => self.bare(name, span),
            Form::Optional(name) => Ok(self.optional(name, span)),
            Form::Earlier(name) => Ok(self.earlier(name, span)),
            Form::Group(inner) => Ok(Typed { span, compares: None, ..self.node(inner)? }),
            Form::Call { name, name_span, arguments } => {
                self.call(name, *name_span, arguments, span)
            }
            Form::Indexed(container, keys) => self.indexed(container, keys),
            Form::Signed(signs, operand) => {
                let operand = self.node(operand)?;
                Ok(signs
                    .iter()
                    .rfold(operand, |operand, &(sign, at)| self.signed(sign, at, operand)))
            }
            Form::Chain(first, links) => self.chain(first, links),
        }
    }

    fn constant(&mut self, value: Value<'a>, span: Span) -> Typed {
        let known = match cast::view(value) {
            View::Null | View::Number(_) => Type::Number,
            View::Bool(_) => Type::Bool,
            View::Text(_) => Type::Text,
            View::Json => Type::Any,
        };
        Typed::new(self.builder.constant(value, span), known, span)
    }

    fn indexed(&mut self, container: &'t Node<'t>, keys: &'t [(Node<'t>, Span)]) -> Lowered {
        let container = match *container.ungrouped() {
            Form::Bare(name) if !self.names.is_var(name) => self.optional(name, container.span),
            _ => self.node(container)?,
        };
        keys.iter().try_fold(container, |container, (key, brackets)| {
            let key = self.node(key)?;
            Ok(self.element("[]", container, key, container.span.to(*brackets)))
        })
    }

    fn element(
        &mut self,
        spelling: &'static str,
        container: Typed,
        key: Typed,
        span: Span,
    ) -> Typed {
        let native = Native::new(spelling, Purity::Pure, |call| nested::element(call.get(0), call));
        Typed::new(self.builder.call(native, &[container.expr, key.expr], span), Type::Any, span)
    }

    fn signed(&mut self, sign: Sign, at: Span, operand: Typed) -> Typed {
        let span = at.to(operand.span);
        let expr = match sign {
            Sign::Minus => self.builder.unary(Unary::Negate, operand.expr, span),
            Sign::Plus => self.builder.call(functions::math("+", |x| x), &[operand.expr], span),
        };
        Typed::new(expr, Type::Number, span)
    }

    fn chain(&mut self, first: &'t Node<'t>, links: &'t [(Operator, Node<'t>)]) -> Lowered {
        let mentions_before = self.mentions.count();
        let first = self.node(first)?;
        let whole = links.iter().try_fold(first, |left, (operator, right)| {
            let right = self.node(right)?;
            self.warn_of_operands(*operator, left, right);
            self.binary(*operator, left, right)
        })?;
        // Nothing binds more loosely, so a chain that holds `||` ends with one.
        if let Some((Operator::Logic(Logic::Or), _)) = links.last() {
            self.warn_of_bare_alternatives(mentions_before);
        }
        Ok(whole)
    }

    fn binary(&mut self, operator: Operator, left: Typed, right: Typed) -> Lowered {
        let span = left.span.to(right.span);
        let mut plain = |operator| self.builder.binary(operator, left.expr, right.expr, span);
        let (expr, known) = match operator {
            Operator::Arithmetic(it @ Arithmetic::Add) => {
                (plain(it.into()), sum(left.known, right.known))
            }
            Operator::Arithmetic(it) => (plain(it.into()), Type::Number),
            Operator::Order(it) => (plain(it.into()), Type::Bool),
            Operator::Logic(it) => (plain(it.into()), Type::Bool),
            Operator::Equality(it) => (self.equality(it, left, right, span)?, Type::Bool),
            Operator::Bitwise(it) => {
                (self.builder.call(it.native(), &[left.expr, right.expr], span), Type::Number)
            }
        };
        let is_comparison = matches!(operator, Operator::Order(_) | Operator::Equality(_));
        Ok(Typed { expr, known, span, compares: is_comparison.then_some([left.span, right.span]) })
    }

    /// The cheapest form that is right: a plain comparison, a compiled pattern, or a call.
    fn equality(
        &mut self,
        operator: Equality,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Result<Expr, Diagnostic> {
        let (plain, matching) = match operator {
            Equality::Equal => (Some(Comparison::Equal.into()), Binary::Matches),
            Equality::NotEqual => (Some(Comparison::NotEqual.into()), Binary::NotMatches),
            Equality::Like => (None, Binary::Matches),
        };
        let (arena, case) = (self.builder.arena(), operator.case());
        let (instruction, right) = match self.builder.known(right.expr) {
            Some(Value::Str(text)) => {
                arena.spend_on_text(text.len()).map_err(refusal(right.span))?;
                if Wildcard::is_plain(text, case) {
                    (plain, right.expr)
                } else {
                    let wildcard = Wildcard::new(text, case, arena).map_err(refusal(right.span))?;
                    let instruction = wildcard.is_linear().then_some(matching);
                    let pattern =
                        arena.pattern(Pattern::new(wildcard)).map_err(refusal(right.span))?;
                    (instruction, self.builder.constant(pattern, right.span))
                }
            }
            _ if left.known.may_be_text() && right.known.may_be_text() => (None, right.expr),
            _ => (plain, right.expr),
        };
        Ok(match instruction {
            Some(instruction) => self.builder.binary(instruction, left.expr, right, span),
            None => self.builder.call(operators::equality(operator), &[left.expr, right], span),
        })
    }
}

/// `+` joins two strings, adds what is no string, and fails on a mix.
fn sum(left: Type, right: Type) -> Type {
    match (left, right) {
        (Type::Any, Type::Any) => Type::Any,
        _ if left.may_be_text() && right.may_be_text() => Type::Text,
        _ => Type::Number,
    }
}

/// An empty span at the start of `span`, for a node that the source does not spell.
fn unwritten(span: Span) -> Span {
    Span { end: span.start, ..span }
}
