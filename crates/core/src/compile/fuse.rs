//! Takes plain bytecode and joins common runs of instructions into one.
//!
//! Invariant: a fused instruction does what its parts did, in their order. Nothing is joined
//! across a place where a jump lands.

use crate::bytecode::{Bytecode, Form, Op, Pc, ShortSlot};
use crate::source_map::Origin;
use crate::{Binary, Slot};

pub(super) fn fuse(code: &mut Bytecode, origins: &mut Vec<Origin>) {
    thread_short_circuits(&mut code.ops);

    let mut is_target = vec![false; code.ops.len()];
    code.ops.iter().filter_map(|op| op.target()).for_each(|pc| is_target[pc.index()] = true);

    let (plain, plain_origins) = (std::mem::take(&mut code.ops), std::mem::take(origins));
    let mut moved_to = Vec::with_capacity(plain.len() + 1);
    let mut barrier = 0;
    for ((mut op, origin), is_target) in plain.into_iter().zip(plain_origins).zip(is_target) {
        moved_to.push(code.ops.len());
        if is_target {
            barrier = code.ops.len();
        }
        if let Some((absorbed, fused)) = join(&code.ops[barrier..], op) {
            code.ops.truncate(code.ops.len() - absorbed);
            origins.truncate(code.ops.len());
            op = fused;
        }
        code.ops.push(op);
        origins.push(origin);
    }
    moved_to.push(code.ops.len());

    for target in code.ops.iter_mut().filter_map(Op::target_mut) {
        *target = Pc::new(moved_to[target.index()]);
    }
    for function in &mut code.functions {
        function.code = moved_to[function.code.start]..moved_to[function.code.end];
    }
}

/// How many of the instructions `before` it `op` absorbs, and what it becomes.
fn join(before: &[Op], op: Op) -> Option<(usize, Op)> {
    let short = |slot: Slot| u16::try_from(slot.0).ok().map(ShortSlot);
    Some(match (before, op) {
        (&[.., Op::Field { slot }, Op::Const { constant }], Op::Compare { operator })
            if let Some(slot) = short(slot) =>
        {
            (2, Op::FieldCompareConst { operator, slot, constant })
        }
        (&[.., Op::Field { slot }, Op::Const { constant }], Op::Binary { operator }) => {
            let slot = short(slot)?;
            match operator {
                Binary::Matches => (2, Op::FieldMatches { slot, constant }),
                Binary::NotMatches => (2, Op::FieldNotMatches { slot, constant }),
                _ => return None,
            }
        }
        (&[.., Op::Const { constant }], Op::Compare { operator }) => {
            (1, Op::CompareConst { operator, constant })
        }
        _ if let Some((operator, Form::Stack)) = op.as_arithmetic() => {
            let (absorbed, form) = match *before {
                [.., Op::Field { slot: left }, Op::Field { slot }]
                    if let Some(left) = short(left) =>
                {
                    (2, Form::Fields(left, slot))
                }
                [.., Op::Field { slot }] => (1, Form::Field(slot)),
                [.., Op::Const { constant }] => (1, Form::Const(constant)),
                _ => return None,
            };
            (absorbed, Op::arithmetic(operator, form)?)
        }
        _ => return None,
    })
}

/// In `a and b and c`, a false `a` goes straight to the end. Working backwards keeps this linear.
fn thread_short_circuits(ops: &mut [Op]) {
    for pc in (0..ops.len()).rev() {
        if let Op::ShortCircuit { operator, target } = ops[pc]
            && let next @ Op::ShortCircuit { operator: same, .. } = ops[target.index()]
            && same == operator
        {
            ops[pc] = next;
        }
    }
}
