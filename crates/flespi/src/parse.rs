//! Takes source text and gives the syntax tree.

use std::sync::LazyLock;

use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use telexpr_core::{Arithmetic, Comparison, Diagnostic, Limits, Logic, Value};
use telexpr_library::syntax::{self, next, span_of};

use crate::ast::{Equality, Form, Node, Operator, Sign};
use crate::bits::Bitwise;
use crate::{literal, slips};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar.pest"]
    pub(super) struct Grammar;
}
use grammar::Grammar;
pub(crate) use grammar::Rule;

/// C's levels, loosest first.
const LEVELS: &[&[(Rule, Operator)]] = &[
    &[(Rule::or, Operator::Logic(Logic::Or))],
    &[(Rule::and, Operator::Logic(Logic::And))],
    &[(Rule::bit_or, Operator::Bitwise(Bitwise::Or))],
    &[(Rule::bit_xor, Operator::Bitwise(Bitwise::Xor))],
    &[(Rule::bit_and, Operator::Bitwise(Bitwise::And))],
    &[
        (Rule::equal, Operator::Equality(Equality::Equal)),
        (Rule::not_equal, Operator::Equality(Equality::NotEqual)),
        (Rule::like, Operator::Equality(Equality::Like)),
    ],
    &[
        (Rule::less, Operator::Order(Comparison::Less)),
        (Rule::less_or_equal, Operator::Order(Comparison::LessOrEqual)),
        (Rule::greater, Operator::Order(Comparison::Greater)),
        (Rule::greater_or_equal, Operator::Order(Comparison::GreaterOrEqual)),
    ],
    &[
        (Rule::shift_left, Operator::Bitwise(Bitwise::ShiftLeft)),
        (Rule::shift_right, Operator::Bitwise(Bitwise::ShiftRight)),
    ],
    &[
        (Rule::add, Operator::Arithmetic(Arithmetic::Add)),
        (Rule::subtract, Operator::Arithmetic(Arithmetic::Subtract)),
    ],
    &[
        (Rule::multiply, Operator::Arithmetic(Arithmetic::Multiply)),
        (Rule::divide, Operator::Arithmetic(Arithmetic::Divide)),
        (Rule::remainder, Operator::Arithmetic(Arithmetic::Remainder)),
    ],
];

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let levels = LEVELS.iter().filter_map(|level| {
        level.iter().map(|&(rule, _)| Op::infix(rule, Assoc::Left)).reduce(|a, b| a | b)
    });
    levels.fold(PrattParser::new(), PrattParser::op)
});

type Parsed<'s> = Result<Node<'s>, Diagnostic>;

pub(crate) fn source<'s>(text: &'s str, limits: &Limits) -> Parsed<'s> {
    node(next(&mut pairs(Rule::program, text, limits)?))
}

/// The value of `--var`, if it is a literal.
pub(crate) fn setting<'s>(text: &'s str, limits: &Limits) -> Option<Node<'s>> {
    pairs(Rule::setting, text, limits).and_then(operand).ok()
}

fn pairs<'s>(rule: Rule, text: &'s str, limits: &Limits) -> Result<Pairs<'s, Rule>, Diagnostic> {
    let nests = |rule| matches!(rule, Rule::group | Rule::call | Rule::index);
    syntax::parse::<Grammar, _>(rule, text, limits, nests, slips::explain)
}

fn node(pair: Pair<'_, Rule>) -> Parsed<'_> {
    let (text, span) = (pair.as_str(), span_of(&pair));
    let form = match pair.as_rule() {
        Rule::expression => return expression(pair.into_inner()),
        Rule::operand => return operand(pair.into_inner()),
        Rule::number => match literal::number(text) {
            Some(number) => Form::Scalar(number.into()),
            None => return Err(Diagnostic::error(span, "this number is too large for a double")),
        },
        Rule::keyword => Form::Scalar(text.parse().map_or(Value::Null, Value::Bool)),
        Rule::string => Form::Str(literal::string(text)),
        Rule::name => Form::Bare(text),
        Rule::optional => Form::Optional(&text[1..]),
        Rule::earlier => Form::Earlier(&text[1..]),
        Rule::group => Form::Group(Box::new(enclosed(pair)?)),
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

/// What stands between a pair of brackets.
fn enclosed(pair: Pair<'_, Rule>) -> Parsed<'_> {
    node(next(&mut pair.into_inner().skip(1)))
}

fn operand(mut parts: Pairs<'_, Rule>) -> Parsed<'_> {
    let mut signs = Vec::new();
    let mut operand = loop {
        let part = next(&mut parts);
        match part.as_rule() {
            Rule::negate => signs.push((Sign::Minus, span_of(&part))),
            Rule::plus => signs.push((Sign::Plus, span_of(&part))),
            _ => break node(part)?,
        }
    };
    let mut keys = Vec::new();
    for index in parts.filter(|part| part.as_rule() == Rule::index) {
        let brackets = span_of(&index);
        keys.push((enclosed(index)?, brackets));
    }
    if let Some(&(_, last)) = keys.last() {
        operand = Node { span: operand.span.to(last), form: Form::Indexed(operand.into(), keys) };
    }
    if let Some(&(_, first)) = signs.first() {
        operand = Node { span: first.to(operand.span), form: Form::Signed(signs, operand.into()) };
    }
    Ok(operand)
}

fn expression(parts: Pairs<'_, Rule>) -> Parsed<'_> {
    PRECEDENCE
        .map_primary(node)
        .map_infix(|left, infix, right| Ok(chain(left?, operator(infix.as_rule()), right?)))
        .parse(parts)
}

fn operator(rule: Rule) -> Operator {
    let found = LEVELS.iter().copied().flatten().find(|&&(other, _)| other == rule);
    found.expect("every infix rule has a level").1
}

fn chain<'s>(left: Node<'s>, operator: Operator, right: Node<'s>) -> Node<'s> {
    let span = left.span.to(right.span);
    let (first, mut links) = match left.form {
        Form::Chain(first, links) => (first, links),
        _ => (Box::new(left), Vec::new()),
    };
    links.push((operator, right));
    Node { form: Form::Chain(first, links), span }
}
