//! The stack machine.
//!
//! [`run`] says once what each opcode does to the stack. What a word on that stack is, it leaves
//! to a [`Machine`]:
//!
//! - [`tagged`] handles every value, and asks the dialect about whatever is unusual.
//! - [`untagged`] bets that numbers are floats and keeps bare `f64`s. If it loses the bet it gives
//!   up, having changed nothing, and the tagged machine starts over.
//! - [`columns`] makes the same bet on a block of rows at once.

pub mod columns;
mod context;
mod tagged;
mod untagged;
mod word;

pub(crate) use context::Context;
pub(crate) use untagged::Plan;
pub use untagged::Scalar;

use crate::Arithmetic::{Add, Divide, Multiply, Subtract};
use crate::bytecode::{CalleeId, ConstId, Op, Pc};
use crate::{Binary, Logic, Slot, Unary};

/// A word, or why the machine stopped.
type Step<M> = Result<<M as Machine>::Word, <M as Machine>::Stop>;

/// The operations on words that opcodes are made of.
trait Machine: Sized {
    type Word: Copy;
    type Stop;

    fn bool(&mut self, truth: bool) -> Self::Word;
    fn constant(&mut self, constant: ConstId) -> Step<Self>;
    fn field(&mut self, slot: Slot) -> Step<Self>;
    fn field_or_null(&mut self, slot: Slot) -> Step<Self>;
    fn has(&mut self, slot: Slot) -> Step<Self>;
    fn unary(&mut self, operator: Unary, operand: Self::Word) -> Step<Self>;
    fn binary(&mut self, operator: Binary, left: Self::Word, right: Self::Word) -> Step<Self>;
    fn math(&mut self, callee: CalleeId, argument: Self::Word) -> Step<Self>;
    fn truth(&mut self, condition: Self::Word) -> Result<Option<bool>, Self::Stop>;

    /// Whether `left` makes the right side of `operator` needless.
    #[inline(always)]
    fn settles(&mut self, operator: Logic, left: Self::Word) -> Result<bool, Self::Stop> {
        Ok(self.truth(left)? == Some(operator.settled_by()))
    }

    /// Applies `operator` to a field and a constant, neither of which need fit in a word.
    fn test(&mut self, operator: Binary, slot: Slot, constant: ConstId) -> Step<Self>;

    /// How many operands an instruction that only [`Machine::other`] knows takes.
    fn arity(&self, op: Op) -> usize;

    /// Runs an instruction that needs values of any type: calls, state and closures.
    fn other(&mut self, op: Op, pc: Pc, operands: &[Self::Word]) -> Step<Self>;
}

/// Runs verified code from `start` to its `Return`. `stack` is one word longer than its depth,
/// and its content does not matter.
#[inline(always)]
fn run<M: Machine>(
    machine: &mut M,
    ops: &[Op],
    start: usize,
    stack: &mut [M::Word],
) -> Result<M::Word, (M::Stop, Pc)> {
    // The top of the stack stays in a register. The rest is `stack[1..below]`.
    let mut top = stack[0];
    let mut below = 0;
    let mut next = start;

    macro_rules! attempt {
        ($method:ident($($argument:expr),*)) => {
            match machine.$method($($argument),*) {
                Ok(result) => result,
                Err(stop) => return Err((stop, Pc::new(next - 1))),
            }
        };
    }
    macro_rules! constant {
        ($constant:expr) => {
            attempt!(constant($constant))
        };
    }
    macro_rules! field {
        ($slot:expr) => {
            attempt!(field($slot.into()))
        };
    }
    macro_rules! binary {
        ($operator:expr, $left:expr, $right:expr) => {{
            let (left, right) = ($left, $right);
            attempt!(binary($operator.into(), left, right))
        }};
    }
    macro_rules! push {
        ($word:expr) => {{
            stack[below] = top;
            below += 1;
            top = $word;
        }};
    }
    macro_rules! pop {
        () => {{
            below -= 1;
            stack[below]
        }};
    }
    macro_rules! other {
        ($op:expr) => {{
            stack[below] = top;
            let end = below + 1;
            below = end - machine.arity($op);
            top = attempt!(other($op, Pc::new(next - 1), &stack[below..end]));
        }};
    }

    loop {
        let op = &ops[next];
        next += 1;
        match *op {
            Op::Const { constant } => push!(constant!(constant)),
            Op::Field { slot } => push!(field!(slot)),
            Op::FieldOrNull { slot } => push!(attempt!(field_or_null(slot))),
            Op::Has { slot } => push!(attempt!(has(slot))),
            Op::Local { position } => push!(stack[position as usize + 1]),
            Op::Slide { count } => below -= count as usize,

            Op::Unary { operator } => top = attempt!(unary(operator, top)),
            Op::Add => top = binary!(Add, pop!(), top),
            Op::Subtract => top = binary!(Subtract, pop!(), top),
            Op::Multiply => top = binary!(Multiply, pop!(), top),
            Op::Divide => top = binary!(Divide, pop!(), top),
            Op::Compare { operator } => top = binary!(operator, pop!(), top),
            Op::Logic { operator } => top = binary!(operator, pop!(), top),
            Op::Math { callee } => top = attempt!(math(callee, top)),

            Op::Jump { target } => next = target.index(),
            Op::JumpUnless { target } => {
                if attempt!(truth(top)) != Some(true) {
                    next = target.index();
                }
                top = pop!();
            }
            Op::ShortCircuit { operator, target } => {
                if attempt!(settles(operator, top)) {
                    top = machine.bool(operator.settled_by());
                    next = target.index();
                }
            }
            Op::Return => return Ok(top),

            Op::AddConst { constant } => top = binary!(Add, top, constant!(constant)),
            Op::SubtractConst { constant } => top = binary!(Subtract, top, constant!(constant)),
            Op::MultiplyConst { constant } => top = binary!(Multiply, top, constant!(constant)),
            Op::DivideConst { constant } => top = binary!(Divide, top, constant!(constant)),
            Op::AddField { slot } => top = binary!(Add, top, field!(slot)),
            Op::SubtractField { slot } => top = binary!(Subtract, top, field!(slot)),
            Op::MultiplyField { slot } => top = binary!(Multiply, top, field!(slot)),
            Op::DivideField { slot } => top = binary!(Divide, top, field!(slot)),
            Op::AddFields { left, right } => push!(binary!(Add, field!(left), field!(right))),
            Op::SubtractFields { left, right } => {
                push!(binary!(Subtract, field!(left), field!(right)))
            }
            Op::MultiplyFields { left, right } => {
                push!(binary!(Multiply, field!(left), field!(right)))
            }
            Op::DivideFields { left, right } => push!(binary!(Divide, field!(left), field!(right))),
            Op::CompareConst { operator, constant } => {
                top = binary!(operator, top, constant!(constant))
            }
            Op::FieldCompareConst { operator, slot, constant } => {
                push!(attempt!(test(operator.into(), slot.into(), constant)));
            }
            Op::FieldMatches { slot, constant } => {
                push!(attempt!(test(Binary::Matches, slot.into(), constant)));
            }
            Op::FieldNotMatches { slot, constant } => {
                push!(attempt!(test(Binary::NotMatches, slot.into(), constant)));
            }

            // Spelling these two out saves them a second dispatch.
            Op::Call { callee } => other!(Op::Call { callee }),
            Op::Step { site } => other!(Op::Step { site }),
            Op::Argument { .. }
            | Op::Capture { .. }
            | Op::Exists
            | Op::Binary { .. }
            | Op::Closure { .. }
            | Op::Apply { .. }
            | Op::Trace => other!(*op),
        }
    }
}
