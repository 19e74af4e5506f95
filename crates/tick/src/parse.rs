//! Takes source text and gives the syntax tree.

use std::sync::LazyLock;

use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use telexpr_core::{Arithmetic, Binary, Comparison, Diagnostic, Limits, Logic, Span, Unary};
use telexpr_library::syntax::{self, next, span_of};

use crate::ast::{Declaration, Definition, Form, Node, Source};
use crate::{literal, slips};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar.pest"]
    #[grammar = "script/grammar.pest"]
    pub(crate) struct Grammar;
}
pub(crate) use grammar::{Grammar, Rule};

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(or))
        .op(left(and))
        .op(left(equal)
            | left(not_equal)
            | left(matches)
            | left(not_matches)
            | Op::postfix(empty_match))
        .op(left(less) | left(less_or_equal) | left(greater) | left(greater_or_equal))
        .op(left(add) | left(subtract))
        .op(left(multiply) | left(divide) | left(remainder))
});

pub(crate) fn source<'s>(text: &'s str, limits: &Limits) -> Result<Source<'s>, Diagnostic> {
    let mut declarations = Vec::new();
    for pair in pairs(Rule::program, text, limits)? {
        match pair.as_rule() {
            Rule::declaration => declarations.push(declaration(pair)?),
            Rule::lambda => return Ok(Source { declarations, body: lambda(pair)? }),
            Rule::expression => return Ok(Source { declarations, body: node(pair)? }),
            _ => {}
        }
    }
    unreachable!("the grammar demands an expression")
}

/// The value of `--var`: a literal or a lambda, and otherwise a string.
pub(crate) fn setting<'s>(text: &'s str, limits: &Limits) -> Result<Definition<'s>, Diagnostic> {
    let parsed = pairs(Rule::setting, text, limits).and_then(|mut parts| match parts.peek() {
        Some(first) if first.as_rule() == Rule::lambda => lambda(first).map(Definition::Lambda),
        _ => operand(&mut parts).map(Definition::Constant),
    });
    match parsed {
        Err(_) if !text.trim_start().starts_with("lambda:") => {
            Ok(Definition::Constant(Node { form: Form::Str(text.into()), span: Span::default() }))
        }
        parsed => parsed,
    }
}

fn pairs<'s>(rule: Rule, text: &'s str, limits: &Limits) -> Result<Pairs<'s, Rule>, Diagnostic> {
    let nests = |rule| matches!(rule, Rule::group | Rule::call);
    syntax::parse::<Grammar, _>(rule, text, limits, nests, slips::explain)
}

fn declaration(pair: Pair<'_, Rule>) -> Result<Declaration<'_>, Diagnostic> {
    let mut parts = pair.into_inner().skip(1);
    let (name, value) = (next(&mut parts), next(&mut parts));
    let value = match value.as_rule() {
        Rule::lambda => Definition::Lambda(lambda(value)?),
        _ => Definition::Constant(node(value)?),
    };
    Ok(Declaration { name: name.as_str(), span: span_of(&name), value })
}

pub(crate) fn lambda(pair: Pair<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    node(next(&mut pair.into_inner().skip(1)))
}

pub(crate) fn node(pair: Pair<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    let (text, span) = (pair.as_str(), span_of(&pair));
    let form = match pair.as_rule() {
        Rule::expression => return expression(pair.into_inner()),
        Rule::operand => return operand(&mut pair.into_inner()),
        Rule::number => Form::Scalar(literal::number(text, span)?),
        Rule::bool => Form::Scalar((text == "TRUE").into()),
        Rule::string => Form::Str(literal::string(text)),
        Rule::reference => Form::Reference(literal::unquote(text)),
        Rule::regex => Form::Regex(literal::unquote(text)),
        Rule::name => Form::Name(text),
        Rule::group => Form::Group(Box::new(node(next(&mut pair.into_inner().skip(1)))?)),
        Rule::call => {
            let mut parts = pair.into_inner();
            let name = next(&mut parts);
            let arguments = parts.filter(|part| part.as_rule() == Rule::expression).map(node);
            let arguments = arguments.collect::<Result<_, _>>()?;
            Form::Call { name: name.as_str(), name_span: span_of(&name), arguments }
        }
        other => unreachable!("{other:?} is no expression"),
    };
    Ok(Node { form, span })
}

fn operand<'s>(parts: &mut Pairs<'s, Rule>) -> Result<Node<'s>, Diagnostic> {
    let mut prefixes = Vec::new();
    let primary = loop {
        let part = next(parts);
        match part.as_rule() {
            Rule::negate => prefixes.push((Unary::Negate, span_of(&part))),
            Rule::not => prefixes.push((Unary::Not, span_of(&part))),
            _ => break node(part)?,
        }
    };
    Ok(match prefixes.first() {
        Some(&(_, first)) => {
            Node { span: first.to(primary.span), form: Form::Prefixed(prefixes, Box::new(primary)) }
        }
        None => primary,
    })
}

fn expression(parts: Pairs<'_, Rule>) -> Result<Node<'_>, Diagnostic> {
    PRECEDENCE
        .map_primary(node)
        .map_infix(|left, operator, right| Ok(chain(left?, binary(operator.as_rule()), right?)))
        .map_postfix(|left, empty_match| {
            let end = empty_match.as_span().end();
            let empty = Node { form: Form::Regex("".into()), span: Span::new(end - 2, end) };
            Ok(chain(left?, binary(next(&mut empty_match.into_inner()).as_rule()), empty))
        })
        .parse(parts)
}

fn chain<'s>(left: Node<'s>, operator: Binary, right: Node<'s>) -> Node<'s> {
    let span = left.span.to(right.span);
    let (first, mut links) = match left.form {
        Form::Chain(first, links) => (first, links),
        _ => (Box::new(left), Vec::new()),
    };
    links.push((operator, right));
    Node { form: Form::Chain(first, links), span }
}

fn binary(rule: Rule) -> Binary {
    match rule {
        Rule::or => Logic::Or.into(),
        Rule::and => Logic::And.into(),
        Rule::equal => Comparison::Equal.into(),
        Rule::not_equal => Comparison::NotEqual.into(),
        Rule::matches => Binary::Matches,
        Rule::not_matches => Binary::NotMatches,
        Rule::less => Comparison::Less.into(),
        Rule::less_or_equal => Comparison::LessOrEqual.into(),
        Rule::greater => Comparison::Greater.into(),
        Rule::greater_or_equal => Comparison::GreaterOrEqual.into(),
        Rule::add => Arithmetic::Add.into(),
        Rule::subtract => Arithmetic::Subtract.into(),
        Rule::multiply => Arithmetic::Multiply.into(),
        Rule::divide => Arithmetic::Divide.into(),
        Rule::remainder => Arithmetic::Remainder.into(),
        other => unreachable!("{other:?} is no operator"),
    }
}
