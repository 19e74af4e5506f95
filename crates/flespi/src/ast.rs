//! The syntax tree.
//!
//! Runs of operators and of indexes are lists, so the tree is only as deep as the source's brackets.

use std::borrow::Cow;

use telexpr_core::{Arithmetic, Comparison, Logic, Span, Value};

use crate::bits::Bitwise;

#[derive(Debug)]
pub(crate) struct Node<'s> {
    pub(crate) form: Form<'s>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Form<'s> {
    /// A number, a boolean or null.
    Scalar(Value<'static>),
    Str(Cow<'s, str>),
    /// `x`
    Bare(&'s str),
    /// `$x`
    Optional(&'s str),
    /// `#x`
    Earlier(&'s str),
    Group(Box<Node<'s>>),
    Call {
        name: &'s str,
        name_span: Span,
        arguments: Vec<Node<'s>>,
    },
    /// A value, then each key with the span of its brackets.
    Indexed(Box<Node<'s>>, Vec<(Node<'s>, Span)>),
    /// Signs as written, the outermost first.
    Signed(Vec<(Sign, Span)>, Box<Node<'s>>),
    /// Applied from left to right, precedence having been settled.
    Chain(Box<Node<'s>>, Vec<(Operator, Node<'s>)>),
}

impl<'s> Node<'s> {
    /// The form inside any parentheses.
    pub(crate) fn ungrouped(&self) -> &Form<'s> {
        match &self.form {
            Form::Group(inner) => inner.ungrouped(),
            form => form,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sign {
    Minus,
    Plus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(Arithmetic),
    Bitwise(Bitwise),
    Order(Comparison),
    Equality(Equality),
    Logic(Logic),
}

/// The operators that take the string on their right as a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Equality {
    Equal,
    NotEqual,
    /// `~`
    Like,
}
