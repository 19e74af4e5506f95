//! Takes source text and gives the syntax tree.
//!
//! Runs of operators are lists, so the tree is only as deep as its brackets.

use std::borrow::Cow;
use std::sync::LazyLock;

use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use telexpr_core::{Arithmetic, Comparison, Diagnostic, Limits, Span, Unary};
use telexpr_library::syntax::{self, next, span_of};

use crate::operators::Operator;
use crate::{literal, slips};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar.pest"]
    pub(super) struct Grammar;
}
use grammar::Grammar;
pub(crate) use grammar::Rule;

pub(crate) struct Node<'s> {
    pub(crate) form: Form<'s>,
    pub(crate) span: Span,
    /// Whether it depends on the point that an enclosing `map` is at.
    pub(crate) varies: bool,
}

pub(crate) enum Form<'s> {
    Number(f64),
    String(Cow<'s, str>),
    Group(Box<Node<'s>>),
    /// Unary operators as written, outermost first.
    Prefixed(Vec<(Unary, Span)>, Box<Node<'s>>),
    /// Binary operators, applied from left to right.
    Chain(Box<Node<'s>>, Vec<(Operator, Node<'s>)>),
    Call(Call<'s>),
}

pub(crate) struct Call<'s> {
    pub(crate) name: &'s str,
    pub(crate) name_span: Span,
    pub(crate) arguments: Vec<Node<'s>>,
}

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let left = |rule| Op::infix(rule, Assoc::Left);
    let orderings = left(less) | left(less_or_equal) | left(greater) | left(greater_or_equal);
    PrattParser::new()
        .op(left(or))
        .op(left(and))
        .op(orderings | left(equal) | left(not_equal))
        .op(left(add) | left(subtract))
        .op(left(multiply) | left(divide) | left(remainder))
        .op(left(power))
});

pub(crate) fn source<'s>(text: &'s str, limits: &Limits) -> Result<Node<'s>, Diagnostic> {
    let nests = |rule| matches!(rule, Rule::group | Rule::call);
    let mut pairs =
        syntax::parse::<Grammar, _>(Rule::program, text, limits, nests, slips::explain)?;
    node(next(&mut pairs))
}

fn node(pair: Pair<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    let (text, span) = (pair.as_str(), span_of(&pair));
    let leaf = |form| Node { form, span, varies: false };
    match pair.as_rule() {
        Rule::number => Ok(leaf(Form::Number(literal::number(text, span)?))),
        Rule::string => Ok(leaf(Form::String(literal::string(text, span)?))),
        Rule::group => {
            let inner = node(next(&mut pair.into_inner().skip(1)))?;
            Ok(Node { span, varies: inner.varies, form: Form::Group(Box::new(inner)) })
        }
        Rule::call => call(pair),
        Rule::operand => operand(pair),
        Rule::expression => PRECEDENCE
            .map_primary(node)
            .map_infix(|left, infix, right| Ok(chain(left?, operator(infix.as_rule()), right?)))
            .parse(pair.into_inner()),
        other => unreachable!("{other:?} is no expression"),
    }
}

fn call(pair: Pair<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    let span = span_of(&pair);
    let mut parts = pair.into_inner();
    let name = next(&mut parts);
    let arguments = parts.filter(|part| matches!(part.as_rule(), Rule::string | Rule::expression));
    let arguments: Vec<_> = arguments.map(node).collect::<Result<_, _>>()?;
    let varies = match name.as_str() {
        "v" => true,
        "expr" => false,
        _ => arguments.iter().any(|argument| argument.varies),
    };
    let call = Call { name: name.as_str(), name_span: span_of(&name), arguments };
    Ok(Node { form: Form::Call(call), span, varies })
}

fn operand(pair: Pair<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    let span = span_of(&pair);
    let (mut parts, mut prefixes) = (pair.into_inner(), Vec::new());
    let primary = loop {
        let part = next(&mut parts);
        match part.as_rule() {
            Rule::negate => prefixes.push((Unary::Negate, span_of(&part))),
            Rule::not => prefixes.push((Unary::Not, span_of(&part))),
            _ => break node(part)?,
        }
    };
    if prefixes.is_empty() {
        return Ok(primary);
    }
    Ok(Node { span, varies: primary.varies, form: Form::Prefixed(prefixes, Box::new(primary)) })
}

fn chain<'s>(left: Node<'s>, operator: Operator, right: Node<'s>) -> Node<'s> {
    let (span, varies) = (left.span.to(right.span), left.varies || right.varies);
    let (first, mut links) = match left.form {
        Form::Chain(first, links) => (first, links),
        _ => (Box::new(left), Vec::new()),
    };
    links.push((operator, right));
    Node { form: Form::Chain(first, links), span, varies }
}

fn operator(rule: Rule) -> Operator {
    match rule {
        Rule::or => Operator::Or,
        Rule::and => Operator::And,
        Rule::power => Operator::Power,
        Rule::equal => Operator::Compare(Comparison::Equal),
        Rule::not_equal => Operator::Compare(Comparison::NotEqual),
        Rule::less => Operator::Compare(Comparison::Less),
        Rule::less_or_equal => Operator::Compare(Comparison::LessOrEqual),
        Rule::greater => Operator::Compare(Comparison::Greater),
        Rule::greater_or_equal => Operator::Compare(Comparison::GreaterOrEqual),
        Rule::add => Operator::Arithmetic(Arithmetic::Add),
        Rule::subtract => Operator::Arithmetic(Arithmetic::Subtract),
        Rule::multiply => Operator::Arithmetic(Arithmetic::Multiply),
        Rule::divide => Operator::Arithmetic(Arithmetic::Divide),
        Rule::remainder => Operator::Arithmetic(Arithmetic::Remainder),
        other => unreachable!("{other:?} is no operator"),
    }
}
