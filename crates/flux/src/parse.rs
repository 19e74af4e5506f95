//! Takes the source and gives its syntax tree, with every literal read and every regex compiled.
//!
//! The grammar takes any statement anywhere, and any entry in any list. What may stand where is
//! decided here, where an error can say why.

mod chains;
mod lists;
mod slips;

use pest::iterators::Pairs;
use telexpr_core::{Builder, Diagnostic, Span, Value};
use telexpr_library::syntax::{self, next, refusal, regex_literal, span_of};

use crate::ast::{Form, Function, Import, Name, Node, Parameter, Source, Statement};
use crate::literal::{self, Flaw};
pub(crate) use slips::row_parameter;

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub(crate) fn source<'a>(text: &'a str, builder: &mut Builder<'a>) -> Parsed<Source<'a>> {
    let mut parser = Parser { builder };
    let (mut imports, mut statements) = (Vec::new(), Vec::new());
    for pair in parser.start(Rule::program, text)? {
        match pair.as_rule() {
            Rule::package => main_package(pair)?,
            Rule::import if statements.is_empty() => imports.push(parser.import(pair)?),
            Rule::EOI => {}
            _ => statements.push(parser.statement(pair)?),
        }
    }
    let result = statements.iter().rposition(|it| it.name.is_none());
    let result = result.ok_or_else(|| slips::no_result(text, statements.last()))?;
    Ok(Source { imports, statements, result })
}

/// Reads text that is one expression and nothing else.
pub(crate) fn setting<'a>(text: &'a str, builder: &mut Builder<'a>) -> Parsed<Node<'a>> {
    let mut parser = Parser { builder };
    let expression = next(&mut parser.start(Rule::setting, text)?);
    parser.node(expression)
}

struct Parser<'b, 'a> {
    builder: &'b mut Builder<'a>,
}

impl<'a> Parser<'_, 'a> {
    fn start(&self, rule: Rule, text: &'a str) -> Parsed<Pairs<'a, Rule>> {
        use Rule::{call, conditional, function, group, index, interpolation, list, record};
        let nests = |rule| {
            [group, list, record, index, call, function, conditional, interpolation].contains(&rule)
        };
        syntax::parse::<Grammar, _>(rule, text, self.builder.limits(), nests, slips::explain)
    }

    fn import(&mut self, pair: Pair<'a>) -> Parsed<Import<'a>> {
        let mut parts = parts(pair).peekable();
        let alias = parts.next_if(|part| part.as_rule() == Rule::name).map(|it| name(&it));
        match self.node(next(&mut parts))? {
            Node { form: Form::Literal(Value::Str(text)), span } => {
                Ok(Import { alias, path: Name { text, span } })
            }
            other => Err(Diagnostic::error(other.span, "a package's name must be a plain string")),
        }
    }

    fn statement(&mut self, pair: Pair<'a>) -> Parsed<Statement<'a>> {
        match pair.as_rule() {
            Rule::import => Err(misplaced(pair, "imports must come before all other statements")),
            Rule::result => Err(misplaced(pair, "`return` can only end a function's block")),
            rule @ (Rule::option | Rule::assignment) => {
                let mut parts = parts(pair);
                let name = Some(name(&next(&mut parts)));
                let value = self.node(next(&mut parts))?;
                Ok(Statement { name, is_option: rule == Rule::option, value })
            }
            _ => Ok(Statement { name: None, is_option: false, value: self.node(pair)? }),
        }
    }

    fn node(&mut self, pair: Pair<'a>) -> Parsed<Node<'a>> {
        let (text, span) = (pair.as_str(), span_of(&pair));
        let read = |value: Result<_, _>| value.map(Form::Literal).map_err(flawed(span));
        let form = match pair.as_rule() {
            Rule::chain => return self.chain(pair),
            Rule::conditional => return self.conditional(pair),
            Rule::function => return self.function(pair),
            Rule::name => Form::Name(text),
            Rule::int => read(literal::int(text).map(Value::Int))?,
            Rule::float => read(literal::float(text).map(Value::Float))?,
            Rule::time => read(literal::time(text).map(Value::Time))?,
            Rule::duration => read(literal::duration(text).map(Value::Duration))?,
            Rule::regex => self.regex(text, span)?,
            Rule::string => self.string(pair)?,
            Rule::text => Form::Literal(self.text(text, span)?),
            Rule::interpolation => return self.inner(pair),
            Rule::group => Form::Group(Box::new(self.inner(pair)?)),
            Rule::empty_dict => Form::Dict(Vec::new()),
            Rule::list => self.list(pair)?,
            Rule::record => self.record(pair)?,
            rule => unreachable!("{rule:?} is no expression"),
        };
        Ok(Node { form, span })
    }

    /// The one expression inside `pair`.
    fn inner(&mut self, pair: Pair<'a>) -> Parsed<Node<'a>> {
        self.node(next(&mut parts(pair)))
    }

    fn regex(&mut self, written: &str, span: Span) -> Parsed<Form<'a>> {
        let pattern = literal::regex(&written[1..written.len() - 1]).map_err(flawed(span))?;
        let compiled = regex_literal(self.builder, &pattern, span)?;
        literal::portable_regex(&pattern).map_err(flawed(span))?;
        Ok(Form::Literal(self.builder.known(compiled).expect("a literal is known")))
    }

    fn string(&mut self, pair: Pair<'a>) -> Parsed<Form<'a>> {
        let is_plain = parts(pair.clone()).all(|part| part.as_rule() == Rule::text);
        let mut pieces = parts(pair).map(|part| self.node(part)).collect::<Parsed<Vec<_>>>()?;
        Ok(match is_plain {
            true => pieces.pop().map_or(Form::Literal("".into()), |only| only.form),
            false => Form::Interpolation(pieces),
        })
    }

    fn text(&self, written: &'a str, span: Span) -> Parsed<Value<'a>> {
        if !written.contains('\\') {
            return Ok(written.into());
        }
        let text = literal::string(written).map_err(flawed(span))?;
        Ok(self.builder.arena().str(&text).map_err(refusal(span))?.into())
    }

    fn conditional(&mut self, pair: Pair<'a>) -> Parsed<Node<'a>> {
        let start = span_of(&pair).start;
        let (mut parts, mut arms) = (parts(pair), Vec::new());
        loop {
            let node = self.node(next(&mut parts))?;
            let Some(branch) = parts.next() else {
                let span = Span { start, ..node.span };
                return Ok(Node { form: Form::If(arms, Box::new(node)), span });
            };
            arms.push([node, self.node(branch)?]);
        }
    }

    fn function(&mut self, pair: Pair<'a>) -> Parsed<Node<'a>> {
        let start = span_of(&pair).start;
        let (mut parts, mut parameters) = (parts(pair).peekable(), Vec::new());
        while let Some(part) = parts.next_if(|part| part.as_rule() == Rule::parameter) {
            parameters.push(self.parameter(part)?);
        }
        let mut piped = parameters.iter().filter(|it| it.is_piped).map(|it| it.name.span);
        if let (Some(first), Some(second)) = (piped.next(), piped.next()) {
            let error = Diagnostic::error(second, "a function has at most one pipe parameter");
            return Err(error.label(first, "this is the first"));
        }
        let body = next(&mut parts);
        let block_end = (body.as_rule() == Rule::block).then(|| span_of(&body).end);
        let (statements, result) = match block_end {
            Some(_) => self.block(body)?,
            None => (Vec::new(), self.node(body)?),
        };
        let span = Span { start, end: block_end.unwrap_or(result.span.end) };
        let function = Function { parameters, statements, result };
        Ok(Node { form: Form::Function(Box::new(function)), span })
    }

    fn parameter(&mut self, pair: Pair<'a>) -> Parsed<Parameter<'a>> {
        let mut parts = parts(pair).peekable();
        let name = name(&next(&mut parts));
        let is_piped = parts.next_if(|part| part.as_rule() == Rule::receive).is_some();
        let default = parts.next().map(|part| self.node(part)).transpose()?;
        Ok(Parameter { name, is_piped, default })
    }

    fn block(&mut self, pair: Pair<'a>) -> Parsed<(Vec<Statement<'a>>, Node<'a>)> {
        let span = span_of(&pair);
        let (mut parts, mut statements) = (parts(pair).peekable(), Vec::new());
        while let Some(part) = parts.next() {
            match part.as_rule() {
                Rule::result if parts.peek().is_none() => {
                    return Ok((statements, self.inner(part)?));
                }
                Rule::option => return Err(misplaced(part, "a function cannot set an option")),
                _ => statements.push(self.statement(part)?),
            }
        }
        Err(Diagnostic::error(span, "this block has no `return`").help(slips::RECORD_RESULT))
    }
}

/// The parts of a rule, less the punctuation and keywords that only errors need.
fn parts(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    use Rule::*;
    pair.into_inner().filter(|part| {
        let rule = part.as_rule();
        !(matches!(rule, assign | arrow | comma | colon | with_word)
            || matches!(rule, close | close_bracket | close_brace | close_quote)
            || matches!(rule, if_word | then_word | else_word)
            || matches!(rule, package_word | import_word | option_word | return_word))
    })
}

fn name<'a>(pair: &Pair<'a>) -> Name<'a> {
    Name { text: pair.as_str(), span: span_of(pair) }
}

fn main_package(pair: Pair<'_>) -> Parsed<()> {
    match name(&next(&mut parts(pair))) {
        Name { text: "main", .. } => Ok(()),
        Name { span, .. } => Err(Diagnostic::error(span, "only the package `main` can be run")),
    }
}

/// An error at the keyword that starts a statement.
fn misplaced(statement: Pair<'_>, message: &str) -> Diagnostic {
    Diagnostic::error(span_of(&next(&mut statement.into_inner())), message)
}

fn flawed(span: Span) -> impl Fn(Flaw) -> Diagnostic {
    move |flaw| Diagnostic::error(span, flaw)
}
