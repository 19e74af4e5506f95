//! Takes operands and operators in the order written, and joins them by precedence.
//!
//! Operators wait on a stack of their own, so a run of any length needs no recursion.

use telexpr_core::{Arithmetic, Binary, Comparison, Diagnostic, Logic, Span, Unary, Value};
use telexpr_library::syntax::{next, span_of};

use super::{Pair, Parsed, Parser, Rule, name, parts};
use crate::ast::{Form, Link, Name, Node, Step};

/// How tightly an operator binds, loosest first. Every binary level associates to the left.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Power,
    Pipe,
    Sign,
}

enum Operator<'a> {
    Prefix(Step<'a>, Span),
    Binary(Binary),
    Power,
    Pipe,
}

fn operator<'a>(pair: &Pair<'_>) -> Option<(Level, Operator<'a>)> {
    let prefix = |level, step| (level, Operator::Prefix(step, span_of(pair)));
    let binary = |level, operator| (level, Operator::Binary(operator));
    let compare = |comparison: Comparison| binary(Level::Comparison, comparison.into());
    Some(match pair.as_rule() {
        Rule::or => binary(Level::Or, Logic::Or.into()),
        Rule::and => binary(Level::And, Logic::And.into()),
        Rule::not => prefix(Level::Not, Step::Unary(Unary::Not)),
        Rule::exists => prefix(Level::Not, Step::Exists),
        Rule::equal => compare(Comparison::Equal),
        Rule::not_equal => compare(Comparison::NotEqual),
        Rule::less => compare(Comparison::Less),
        Rule::less_or_equal => compare(Comparison::LessOrEqual),
        Rule::greater => compare(Comparison::Greater),
        Rule::greater_or_equal => compare(Comparison::GreaterOrEqual),
        Rule::matches => binary(Level::Comparison, Binary::Matches),
        Rule::not_matches => binary(Level::Comparison, Binary::NotMatches),
        Rule::add => binary(Level::Sum, Arithmetic::Add.into()),
        Rule::subtract => binary(Level::Sum, Arithmetic::Subtract.into()),
        Rule::multiply => binary(Level::Product, Arithmetic::Multiply.into()),
        Rule::divide => binary(Level::Product, Arithmetic::Divide.into()),
        Rule::remainder => binary(Level::Product, Arithmetic::Remainder.into()),
        Rule::power => (Level::Power, Operator::Power),
        Rule::pipe => (Level::Pipe, Operator::Pipe),
        Rule::negate => prefix(Level::Sign, Step::Unary(Unary::Negate)),
        Rule::plus => prefix(Level::Sign, Step::Plus),
        _ => return None,
    })
}

impl<'a> Parser<'_, 'a> {
    pub(super) fn chain(&mut self, pair: Pair<'a>) -> Parsed<Node<'a>> {
        let mut stacks = Stacks::default();
        for part in pair.into_inner() {
            if let Some((level, operator)) = operator(&part) {
                if !matches!(operator, Operator::Prefix(..)) {
                    stacks.reduce(level)?;
                }
                stacks.operators.push((level, operator));
                continue;
            }
            let span = span_of(&part);
            let operand = match part.as_rule() {
                Rule::member => {
                    stacks.pop().then(Step::Member(name(&next(&mut parts(part)))), span)
                }
                Rule::index => stacks.pop().then(index_or_member(self.inner(part)?), span),
                Rule::call => stacks.pop().then(Step::Call(self.arguments(part)?), span),
                _ => self.node(part)?,
            };
            stacks.operands.push(operand);
        }
        stacks.reduce(Level::Or)?;
        Ok(stacks.pop())
    }
}

#[derive(Default)]
struct Stacks<'a> {
    operands: Vec<Node<'a>>,
    operators: Vec<(Level, Operator<'a>)>,
}

impl<'a> Stacks<'a> {
    fn pop(&mut self) -> Node<'a> {
        self.operands.pop().expect("the grammar gives each operator its operands")
    }

    /// Applies the waiting operators that bind at least as tightly as `level`.
    fn reduce(&mut self, level: Level) -> Parsed<()> {
        while let Some((_, operator)) = self.operators.pop_if(|(other, _)| *other >= level) {
            let right = self.pop();
            let span = right.span;
            let joined = match operator {
                Operator::Prefix(step, span) => right.then(step, span),
                Operator::Binary(operator) => self.pop().then(Step::Binary(operator, right), span),
                Operator::Power => self.pop().then(Step::Power(right), span),
                Operator::Pipe => self.pop().then(pipe_into(right)?, span),
            };
            self.operands.push(joined);
        }
        Ok(())
    }
}

fn index_or_member(inside: Node<'_>) -> Step<'_> {
    match inside.form {
        Form::Literal(Value::Str(text)) => Step::Member(Name { text, span: inside.span }),
        _ => Step::Index(inside),
    }
}

fn pipe_into(call: Node<'_>) -> Parsed<Step<'_>> {
    if let Form::Chain(first, mut links) = call.form
        && let Some(Link { step: Step::Call(arguments), .. }) = links.pop()
    {
        let callee = match links.last() {
            Some(&Link { span, .. }) => Node { form: Form::Chain(first, links), span },
            None => *first,
        };
        return Ok(Step::Pipe(callee, arguments));
    }
    Err(Diagnostic::error(call.span, "the right side of `|>` must be a call").hint("such as `f()`"))
}
