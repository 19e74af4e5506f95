//! The syntax tree.
//!
//! Runs of operators are lists, so the tree is only as deep as the source's parentheses.

use std::borrow::Cow;

use telexpr_core::{Binary, Span, Unary, Value};

#[derive(Debug)]
pub(crate) struct Source<'s> {
    pub(crate) declarations: Vec<Declaration<'s>>,
    pub(crate) body: Node<'s>,
}

/// `var name = …`
#[derive(Debug)]
pub(crate) struct Declaration<'s> {
    pub(crate) name: &'s str,
    pub(crate) span: Span,
    pub(crate) value: Definition<'s>,
}

#[derive(Debug)]
pub(crate) enum Definition<'s> {
    /// Worked out once, where it is declared.
    Constant(Node<'s>),
    /// Inlined at each use.
    Lambda(Node<'s>),
}

#[derive(Debug)]
pub(crate) struct Node<'s> {
    pub(crate) form: Form<'s>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Form<'s> {
    /// A number, a duration or a bool.
    Scalar(Value<'static>),
    Str(Cow<'s, str>),
    Regex(Cow<'s, str>),
    Reference(Cow<'s, str>),
    Name(&'s str),
    Group(Box<Node<'s>>),
    Call {
        name: &'s str,
        name_span: Span,
        arguments: Vec<Node<'s>>,
    },
    /// Operators as written, the outermost first.
    Prefixed(Vec<(Unary, Span)>, Box<Node<'s>>),
    /// Applied from left to right, precedence having been settled.
    Chain(Box<Node<'s>>, Vec<(Binary, Node<'s>)>),
}
