//! Takes the text of a script and gives its statements. Lambdas are left to [`crate::parse`].

use pest::iterators::Pair;
use telexpr_core::{Diagnostic, Limits, Span};
use telexpr_library::syntax::{self, Stop, next, span_of};

use crate::ast::{Form, Node};
use crate::parse::{self, Grammar, Rule};
use crate::slips;

#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'s> {
    pub(super) text: &'s str,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum Statement<'s> {
    /// `var name = …`
    Binding(Name<'s>, Term<'s>),
    /// `var name type`
    Template(Name<'s>, Name<'s>),
    Term(Term<'s>),
}

impl Statement<'_> {
    pub(super) fn has_node(&self) -> bool {
        matches!(
            self,
            Statement::Binding(_, Term::Pipeline(..)) | Statement::Term(Term::Pipeline(..))
        )
    }
}

#[derive(Debug)]
pub(super) enum Term<'s> {
    Lambda(Node<'s>),
    Expression(Node<'s>),
    Star(Span),
    List(Vec<Term<'s>>),
    Pipeline(Name<'s>, Vec<Link<'s>>),
}

#[derive(Debug)]
pub(super) struct Link<'s> {
    /// [`Rule::pipe`], [`Rule::at`] or [`Rule::dot`].
    pub(super) operator: Rule,
    pub(super) name: Name<'s>,
    pub(super) arguments: Vec<Term<'s>>,
}

pub(super) fn parse<'s>(text: &'s str, limits: &Limits) -> Result<Vec<Statement<'s>>, Diagnostic> {
    let nests = |rule| matches!(rule, Rule::group | Rule::call | Rule::arguments);
    let pairs = syntax::parse::<Grammar, _>(Rule::script, text, limits, nests, explain)?;
    // A script runs on whatever it is given, whichever database it names.
    pairs.filter(|pair| !matches!(pair.as_rule(), Rule::dbrp | Rule::EOI)).map(statement).collect()
}

fn statement(pair: Pair<'_, Rule>) -> Result<Statement<'_>, Diagnostic> {
    if pair.as_rule() != Rule::binding {
        return term(pair).map(Statement::Term);
    }
    let mut parts = pair.into_inner().skip(1);
    let (bound, second) = (name(&next(&mut parts)), next(&mut parts));
    Ok(match parts.next() {
        Some(value) => Statement::Binding(bound, term(value)?),
        None => Statement::Template(bound, name(&second)),
    })
}

fn name<'s>(pair: &Pair<'s, Rule>) -> Name<'s> {
    Name { text: pair.as_str(), span: span_of(pair) }
}

fn term(pair: Pair<'_, Rule>) -> Result<Term<'_>, Diagnostic> {
    Ok(match pair.as_rule() {
        Rule::lambda => Term::Lambda(parse::lambda(pair)?),
        Rule::star => Term::Star(span_of(&pair)),
        Rule::list => Term::List(terms(pair)?),
        Rule::pipeline => {
            let mut parts = pair.into_inner();
            Term::Pipeline(name(&next(&mut parts)), parts.map(link).collect::<Result<_, _>>()?)
        }
        _ => Term::Expression(parse::node(pair)?),
    })
}

fn terms(pair: Pair<'_, Rule>) -> Result<Vec<Term<'_>>, Diagnostic> {
    let is_mark = |rule| matches!(rule, Rule::open | Rule::comma | Rule::close | Rule::close_list);
    pair.into_inner().filter(|part| !is_mark(part.as_rule())).map(term).collect()
}

fn link(pair: Pair<'_, Rule>) -> Result<Link<'_>, Diagnostic> {
    let mut parts = pair.into_inner();
    let (operator, name) = (next(&mut parts).as_rule(), name(&next(&mut parts)));
    Ok(Link { operator, name, arguments: parts.next().map(terms).transpose()?.unwrap_or_default() })
}

/// The name that `node` is, if it is nothing more.
pub(super) fn bare_name<'s>(node: &Node<'s>) -> Option<Name<'s>> {
    let Form::Name(text) = node.form else { return None };
    Some(Name { text, span: node.span })
}

fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let expects = |rule| stop.expects(rule);
    let expected = if expects(Rule::add) && expects(Rule::close) || expects(Rule::operand) {
        return slips::explain(stop);
    } else if expects(Rule::close_list) {
        "`,` or `]`"
    } else if expects(Rule::close) {
        "`,` or `)`"
    } else if expects(Rule::assign) {
        "`=` or a type"
    } else if expects(Rule::EOI) || expects(Rule::var) || expects(Rule::binding) {
        "`|`, `.`, `var` or a pipeline"
    } else if expects(Rule::open) || expects(Rule::arguments) {
        "`(`"
    } else if expects(Rule::name) && !expects(Rule::lambda) {
        "a name"
    } else {
        return slips::explain(stop);
    };
    stop.foreign_operator(slips::FOREIGN).unwrap_or_else(|| stop.unexpected(expected))
}
