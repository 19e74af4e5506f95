//! Takes a script's statements, in order, and gives its nodes.
//!
//! Constants and lambdas become the `var` declarations that a lone expression may have, so both
//! are lowered by one piece of code. Only lists and nodes are a script's own.

use std::rc::Rc;

use ahash::AHashMap;
use telexpr_core::{Builder, Diagnostic, Expr, Kept, Limit, Program, Schema, Span, Value};
use telexpr_library::language::{Options, Var};

use super::syntax::{Link, Name, Statement, Term, bare_name};
use super::template::{self, Supplied};
use super::{Argument, Call, Given, Node, Script, Unset};
use crate::ast::{self, Declaration, Definition, Form};
use crate::lower;
use crate::operators::Rules;
use crate::parse::Rule;

const SOURCES: [&str; 2] = ["stream", "batch"];

/// Nobody reads more, and printing each costs a pass over the source.
const MOST_DIAGNOSTICS: usize = 50;

/// Each program keeps a copy of the script, of which this many bytes count as one part.
const BYTES_PER_PART: usize = 64;

pub(super) fn script<'s>(
    source: &'s str,
    statements: Vec<Statement<'s>>,
    options: &Options,
    unset: Unset,
    schema: &mut Schema,
) -> Result<Script, Vec<Diagnostic>> {
    let mut evaluator = Evaluator {
        source,
        options: options.clone(),
        unset,
        schema,
        declarations: Vec::new(),
        meanings: AHashMap::new(),
        parts: 0,
        script: Script::default(),
        errors: Vec::new(),
    };
    let ended = statements.into_iter().try_for_each(|statement| evaluator.statement(statement));
    evaluator.errors.extend(ended.err());
    if evaluator.errors.is_empty() { Ok(evaluator.script) } else { Err(evaluator.errors) }
}

/// What a name stands for.
#[derive(Clone)]
enum Meaning {
    /// Whatever lowering makes of the name.
    Constant,
    Lambda,
    /// Constants, and `None` for each star.
    List(Rc<[Option<Kept>]>),
    Node(usize),
    /// `time(1m)`, by which a batch is grouped.
    Period,
}

struct Evaluator<'s, 'o> {
    source: &'s str,
    options: Options,
    unset: Unset,
    schema: &'o mut Schema,
    declarations: Vec<Declaration<'s>>,
    meanings: AHashMap<&'s str, Meaning>,
    /// The size of all that has been built. The limit on a program is one on the whole script.
    parts: usize,
    script: Script,
    errors: Vec<Diagnostic>,
}

impl<'s> Evaluator<'s, '_> {
    fn statement(&mut self, statement: Statement<'s>) -> Result<(), Diagnostic> {
        let (name, meaning) = match statement {
            Statement::Term(term) => return self.argument(term, &mut Vec::new()),
            Statement::Binding(name, _) | Statement::Template(name, _)
                if self.meanings.contains_key(name.text) =>
            {
                let message = format!("`{}` is declared twice", name.text);
                return Err(Diagnostic::error(name.span, message));
            }
            Statement::Binding(name, term) => (name, self.binding(name, term)?),
            Statement::Template(name, kind) => (name, self.template(name, kind)?),
        };
        self.meanings.insert(name.text, meaning);
        Ok(())
    }

    fn binding(&mut self, name: Name<'s>, term: Term<'s>) -> Result<Meaning, Diagnostic> {
        let (meaning, value) = match term {
            Term::Pipeline(start, links) => return self.pipeline(start, links).map(Meaning::Node),
            Term::Star(_) | Term::List(_) => return self.list(name, term),
            Term::Lambda(body) => {
                // Checked here too, since nothing may use it.
                let schema = std::mem::take(self.schema);
                self.lambda(&body)?;
                *self.schema = schema;
                (Meaning::Lambda, Definition::Lambda(body))
            }
            Term::Expression(node) => match self.meaning(&node) {
                Meaning::Constant => {
                    self.constant(&node)?;
                    (Meaning::Constant, Definition::Constant(node))
                }
                Meaning::Lambda => (Meaning::Lambda, Definition::Lambda(node)),
                alias => return Ok(alias),
            },
        };
        self.declarations.push(Declaration { name: name.text, span: name.span, value });
        Ok(meaning)
    }

    fn list(&mut self, name: Name<'s>, term: Term<'s>) -> Result<Meaning, Diagnostic> {
        if let Some(Var::Text(text)) = self.options.var(name.text) {
            return Ok(self.supply(name, template::list(text)));
        }
        let mut items = Vec::new();
        self.argument(term, &mut items)?;
        let item = |Argument { span, value }| match value {
            Given::Constant(constant) => Ok(Some(constant)),
            Given::Star => Ok(None),
            _ => Err(Diagnostic::error(span, "a list holds only strings and `*`")),
        };
        items.into_iter().map(item).collect::<Result<_, _>>().map(Meaning::List)
    }

    fn template(&mut self, name: Name<'s>, kind: Name<'s>) -> Result<Meaning, Diagnostic> {
        let assumed = template::assumed(kind)?;
        self.charge(self.options.vars.len(), name.span)?;
        let given = self.options.var(name.text);
        let Some(given) = given.or((self.unset == Unset::Assume).then_some(&assumed)) else {
            return Err(Diagnostic::error(name.span, format!("`{}` has no value", name.text))
                .hint(format!("give it one with `--var {}=…`", name.text)));
        };
        Ok(self.supply(name, template::supplied(name, kind.text, given)?))
    }

    fn supply(&mut self, name: Name<'s>, supplied: Supplied) -> Meaning {
        match supplied {
            Supplied::Setting(var) => {
                let meaning = meaning_of_setting(&var);
                self.options.vars.push((name.text.into(), var));
                meaning
            }
            Supplied::List(items) => {
                let item = |text: &String| Kept::of(Value::Str(text)).ok().filter(|_| text != "*");
                Meaning::List(items.iter().map(item).collect())
            }
        }
    }

    fn meaning(&mut self, node: &ast::Node<'s>) -> Meaning {
        match node.form {
            Form::Call { name: "time", .. } => Meaning::Period,
            _ => bare_name(node).and_then(|name| self.look_up(name)).unwrap_or(Meaning::Constant),
        }
    }

    fn look_up(&mut self, name: Name<'s>) -> Option<Meaning> {
        if let Some(meaning) = self.meanings.get(name.text) {
            return Some(meaning.clone());
        }
        if SOURCES.contains(&name.text) {
            let call = Call { name: name.text.into(), span: name.span, arguments: Vec::new() };
            return Some(Meaning::Node(self.add(None, call)));
        }
        self.options.var(name.text).map(meaning_of_setting)
    }

    fn add(&mut self, parent: Option<usize>, call: Call) -> usize {
        self.script.nodes.push(Node { parent, call, properties: Vec::new() });
        self.script.nodes.len() - 1
    }

    /// Builds a pipeline, and gives the position of its last node.
    fn pipeline(&mut self, start: Name<'s>, links: Vec<Link<'s>>) -> Result<usize, Diagnostic> {
        let Some(Meaning::Node(mut last)) = self.look_up(start) else {
            let nodes = self.meanings.iter().filter(|(_, it)| matches!(it, Meaning::Node(_)));
            return Err(Diagnostic::error(start.span, format!("`{}` is no pipeline", start.text))
                .suggest(start.text, nodes.map(|(&name, _)| name).chain(SOURCES)));
        };
        for Link { operator, name, arguments } in links {
            let mut call =
                Call { name: spelling(operator, name), span: name.span, arguments: vec![] };
            arguments.into_iter().try_for_each(|term| self.argument(term, &mut call.arguments))?;
            match operator {
                Rule::dot => self.script.nodes[last].properties.push(call),
                _ => last = self.add(Some(last), call),
            }
        }
        Ok(last)
    }

    fn argument(&mut self, term: Term<'s>, out: &mut Vec<Argument>) -> Result<(), Diagnostic> {
        let (span, value) = match term {
            Term::List(items) => {
                return items.into_iter().try_for_each(|it| self.argument(it, out));
            }
            Term::Star(span) => (span, Given::Star),
            Term::Lambda(body) => (body.span, self.lambda(&body)?),
            Term::Pipeline(start, links) => {
                self.pipeline(start, links).map(|_| (start.span, Given::Other))?
            }
            Term::Expression(node) => match self.meaning(&node) {
                Meaning::Constant => (node.span, self.constant(&node)?),
                Meaning::Lambda => (node.span, self.lambda(&node)?),
                Meaning::Node(_) | Meaning::Period => (node.span, Given::Other),
                Meaning::List(items) => {
                    self.charge(items.len(), node.span)?;
                    let value =
                        |item: &Option<Kept>| item.clone().map_or(Given::Star, Given::Constant);
                    out.extend(
                        items.iter().map(|it| Argument { span: node.span, value: value(it) }),
                    );
                    return Ok(());
                }
            },
        };
        out.push(Argument { span, value });
        Ok(())
    }

    fn constant(&mut self, node: &ast::Node<'s>) -> Result<Given, Diagnostic> {
        let given = |value: Value<'_>| Kept::of(value).map_or(Given::Other, Given::Constant);
        match &node.form {
            Form::Scalar(value) => return Ok(given(*value)),
            Form::Str(text) => return Ok(given(Value::Str(text))),
            Form::Reference(_) => return Ok(Given::Other),
            _ => {}
        }
        let (mut constant, mut bytes) = (Given::Other, 0);
        self.build("", node, |builder, expr| {
            let value = builder.known(expr).ok_or_else(|| {
                Diagnostic::error(node.span, "this is not a constant")
                    .hint("put `lambda:` before it to work it out for each point")
            })?;
            bytes = if let Value::Str(text) = value { text.len() } else { 0 };
            constant = given(value);
            Ok(())
        })?;
        self.charge(bytes / BYTES_PER_PART, node.span)?;
        Ok(constant)
    }

    /// A lambda that fails is noted, and the script goes on, so that one check finds them all.
    fn lambda(&mut self, body: &ast::Node<'s>) -> Result<Given, Diagnostic> {
        let built = self.build(self.source, body, |_, _| Ok(()));
        self.charge(self.source.len() / BYTES_PER_PART, body.span)?;
        Ok(match built {
            Ok(program) => {
                let found = program.diagnostics().iter().cloned().chain(program.skippable_sites());
                found.for_each(|it| keep(&mut self.script.diagnostics, it));
                Given::Lambda(Box::new(program))
            }
            Err(error) => {
                keep(&mut self.errors, error);
                Given::Other
            }
        })
    }

    /// Compiles `body` after the declarations so far. The program keeps `quoted` for its errors.
    fn build(
        &mut self,
        quoted: &str,
        body: &ast::Node<'s>,
        inspect: impl FnOnce(&Builder<'_>, Expr) -> Result<(), Diagnostic>,
    ) -> Result<Program, Diagnostic> {
        self.charge(self.declarations.len() + self.options.vars.len(), body.span)?;
        let Evaluator { source, options, declarations, schema, parts, .. } = self;
        options.compile(quoted, Rules::new(options), schema, |builder| {
            let lowered = lower::after(declarations, body, source, options, builder);
            *parts += builder.weight();
            lowered.and_then(|expr| inspect(builder, expr).map(|()| expr))
        })
    }

    fn charge(&mut self, parts: usize, span: Span) -> Result<(), Diagnostic> {
        self.parts += parts;
        if self.parts > self.options.limits[Limit::Program] {
            return Err(Diagnostic::over_limit(span, Limit::Program, &self.options.limits));
        }
        Ok(())
    }
}

fn meaning_of_setting(var: &Var) -> Meaning {
    match var {
        Var::Text(text) if text.trim_start().starts_with("lambda:") => Meaning::Lambda,
        _ => Meaning::Constant,
    }
}

/// Kapacitor takes a first letter of either case.
fn spelling(operator: Rule, name: Name<'_>) -> String {
    let (first, rest) = name.text.split_at(name.text.ceil_char_boundary(1));
    match operator {
        Rule::at => format!("@{}", name.text),
        _ => first.to_lowercase() + rest,
    }
}

/// A named lambda is compiled at each use, and its faults are said once.
fn keep(diagnostics: &mut Vec<Diagnostic>, new: Diagnostic) {
    if diagnostics.len() < MOST_DIAGNOSTICS && !diagnostics.contains(&new) {
        diagnostics.push(new);
    }
}
