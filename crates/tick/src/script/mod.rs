//! TICKscript: takes a whole script, and gives its nodes with every lambda compiled.
//!
//! It knows the shape of the language and no node by name, so it takes any script. What a node
//! means is for the rule engine to say.

mod evaluate;
mod syntax;
mod template;

use telexpr_core::{Diagnostic, Kept, Limit, Program, Schema, Span};
use telexpr_library::language::Options;

use crate::parse;

/// A script whose names have been replaced by what they stand for.
#[derive(Debug, Default)]
pub struct Script {
    /// In the order in which they are written, so each comes after its parent.
    pub nodes: Vec<Node>,
    /// The warnings and notes of its lambdas.
    pub diagnostics: Vec<Diagnostic>,
}

/// `stream`, `batch`, or what follows a `|` or an `@`.
#[derive(Debug)]
pub struct Node {
    /// The position of the node that feeds it. Only a source has none.
    pub parent: Option<usize>,
    /// A user-defined node keeps its `@`.
    pub call: Call,
    /// What follows it after dots.
    pub properties: Vec<Call>,
}

#[derive(Debug)]
pub struct Call {
    pub name: String,
    /// Of the name.
    pub span: Span,
    /// The items of a list stand here one by one.
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub struct Argument {
    pub span: Span,
    pub value: Given,
}

#[derive(Debug)]
pub enum Given {
    /// A number, a string, a bool or a duration.
    Constant(Kept),
    /// Its spans are those of the script.
    Lambda(Box<Program>),
    Star,
    /// A regex, a field's name in double quotes, `time(…)`, or another node.
    Other,
}

/// What to do about a template's `var limit float` when no value is given for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unset {
    Refuse,
    /// Take any value of its type, which is enough to check the lambdas.
    Assume,
}

/// Compiles every lambda against `schema`. The errors are those of all the lambdas that fail.
pub fn compile(
    source: &str,
    options: &Options,
    unset: Unset,
    schema: &mut Schema,
) -> Result<Script, Vec<Diagnostic>> {
    if source.len() > options.limits[Limit::Source] {
        return Err(vec![Diagnostic::over_limit(Span::default(), Limit::Source, &options.limits)]);
    }
    options.on_deep_stack(|limits| {
        let statements = syntax::parse(source, limits).map_err(|error| vec![error])?;
        evaluate::script(source, statements, options, unset, schema)
    })
}

/// Whether `source` reads further as a script than as one expression.
pub fn is_script(source: &str, options: &Options) -> bool {
    options.on_deep_stack(|limits| {
        let Err(as_expression) = parse::source(source, limits) else { return false };
        match syntax::parse(source, limits) {
            Ok(statements) => statements.iter().any(syntax::Statement::has_node),
            Err(as_script) => as_script.span().start > as_expression.span().start,
        }
    })
}
