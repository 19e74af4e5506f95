//! The tree that every dialect lowers to.
//!
//! Nodes lie in one list, each after its operands, so a pass is a loop and dropping is flat.

use crate::{Binary, Cell, Native, Slot, Span, Unary, Value};

/// An expression under construction. Using one twice evaluates it twice; bind a [`Local`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expr(pub(super) u32);

/// A named value or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(pub(super) u32);

#[derive(Debug)]
pub(super) enum Node<'a> {
    Const(Value<'a>),
    Field(Slot),
    FieldOrNull(Slot),
    Has(Slot),
    Local(Local),
    Unary(Unary, Expr),
    Exists(Expr),
    Binary(Binary, [Expr; 2]),
    /// The condition and the two branches.
    If([Expr; 3]),
    /// Evaluates each local in order, then the body.
    Scope(Box<[Local]>, Expr),
    Call(Box<Native>, Box<[Expr]>),
    Stateful(Box<Stateful>, Box<[Expr]>),
    Function(Box<Function>),
    /// The function, then its arguments.
    Apply(Box<[Expr]>),
}

impl Node<'_> {
    /// The operands, in the order of evaluation. A scope and a function show only their body.
    pub(super) fn operands(&self) -> &[Expr] {
        use std::slice::from_ref;
        match self {
            Node::Const(_) | Node::Local(_) => &[],
            Node::Field(_) | Node::FieldOrNull(_) | Node::Has(_) => &[],
            Node::Unary(_, operand) | Node::Exists(operand) => from_ref(operand),
            Node::Scope(_, body) => from_ref(body),
            Node::Function(function) => from_ref(&function.body),
            Node::Binary(_, operands) => operands,
            Node::If(operands) => operands,
            Node::Call(_, operands) | Node::Stateful(_, operands) | Node::Apply(operands) => {
                operands
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Stateful {
    pub(super) function: &'static str,
    pub(super) settings: String,
    pub(super) fresh: Box<dyn Cell>,
}

#[derive(Debug)]
pub(super) struct Function {
    pub(super) parameters: Vec<Local>,
    pub(super) captures: Vec<Local>,
    pub(super) body: Expr,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Definition {
    Value(Expr),
    Parameter(u32),
}

/// What folding found out about a node.
#[derive(Clone, Copy, Debug)]
pub(super) enum Folded<'a> {
    Unknown,
    Value(Value<'a>),
    /// It always does just what this other node does.
    Same(Expr),
}

#[derive(Debug)]
pub(super) struct Entry<'a> {
    pub(super) node: Node<'a>,
    pub(super) span: Span,
    pub(super) folded: Folded<'a>,
}

#[derive(Debug, Default)]
pub(super) struct Ir<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) locals: Vec<Definition>,
    /// The digest of each slot's selector, since a slot's number means nothing to a checkpoint.
    pub(super) slot_digests: ahash::AHashMap<Slot, u64>,
}

impl<'a> Ir<'a> {
    pub(super) fn entry(&self, expr: Expr) -> &Entry<'a> {
        &self.entries[expr.0 as usize]
    }

    pub(super) fn definition(&self, local: Local) -> Definition {
        self.locals[local.0 as usize]
    }

    pub(super) fn known(&self, expr: Expr) -> Option<Value<'a>> {
        match self.entry(expr).folded {
            Folded::Value(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn known_local(&self, local: Local) -> Option<Value<'a>> {
        match self.definition(local) {
            Definition::Value(expr) => self.known(expr),
            Definition::Parameter(_) => None,
        }
    }
}
