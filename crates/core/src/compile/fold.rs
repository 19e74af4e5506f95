//! Constant folding: takes a node whose operands are folded, and says what is known of it.
//!
//! Invariant: folding never changes a result. It calls the code that the VM calls, and leaves
//! alone a node that fails, because a short circuit may skip it at run time.

use std::cell::OnceCell;

use super::ir::{Expr, Folded, Ir, Node};
use crate::program::Rules;
use crate::vm::Context;
use crate::{Arena, Binary, Fault, Purity, Value};

#[derive(Debug)]
pub(super) struct Folder<'a> {
    vm: Context<'a>,
    pub(super) first_fault: OnceCell<Fault>,
}

impl<'a> Folder<'a> {
    pub(super) fn new(rules: &'a Rules, arena: &'a Arena) -> Self {
        Folder { vm: Context::without_message(rules, arena), first_fault: OnceCell::new() }
    }

    pub(super) fn fold(&self, ir: &Ir<'a>, node: &Node<'a>) -> Folded<'a> {
        match *node {
            Node::If([condition, then, otherwise]) => match self.truth(ir, condition) {
                Some(truth) => {
                    let taken = if truth == Some(true) { then } else { otherwise };
                    ir.known(taken).map_or(Folded::Same(taken), Folded::Value)
                }
                None => Folded::Unknown,
            },
            _ => self.value(ir, node).map_or(Folded::Unknown, Folded::Value),
        }
    }

    fn attempt<T>(&self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.first_fault.set(fault)).ok()
    }

    fn truth(&self, ir: &Ir<'a>, condition: Expr) -> Option<Option<bool>> {
        self.vm.truth(self.vm.pack(&ir.known(condition)?).ok()?).ok()
    }

    fn value(&self, ir: &Ir<'a>, node: &Node<'a>) -> Option<Value<'a>> {
        let vm = &self.vm;
        let word = |expr| vm.pack(&ir.known(expr)?).ok();
        match *node {
            Node::Const(value) => Some(value),
            Node::Local(local) => ir.known_local(local),
            Node::Exists(operand) => Some(word(operand)?.exists().into()),
            Node::Unary(operator, operand) => {
                Some(self.attempt(vm.unary(operator, word(operand)?))?.unpack())
            }
            Node::Binary(Binary::Logic(logic), [left, _])
                if self.truth(ir, left)? == Some(logic.settled_by()) =>
            {
                Some(logic.settled_by().into())
            }
            Node::Binary(operator, [left, right]) => {
                Some(self.attempt(vm.binary(operator, word(left)?, word(right)?))?.unpack())
            }
            Node::Scope(ref locals, body) => ir
                .known(body)
                .filter(|_| locals.iter().all(|&local| ir.known_local(local).is_some())),
            Node::Call(ref native, ref arguments) if native.purity == Purity::Pure => {
                let arguments: Option<Vec<_>> = arguments.iter().map(|&it| ir.known(it)).collect();
                self.attempt(vm.call(native, &arguments?))
            }
            _ => None,
        }
    }
}
