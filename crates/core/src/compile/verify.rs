//! Checks that bytecode is sound, and works out how deep each function's stack gets.
//!
//! Every program passes through here, so the VM may take for granted that operands are in range,
//! that jumps go forward within their function, and that the stack never runs dry.

use std::fmt;

use crate::bytecode::{Bytecode, Function, Op, Operand};

/// What is wrong with an instruction.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Flaw {
    pc: usize,
    what: &'static str,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instruction {} {}", self.pc, self.what)
    }
}

pub(super) fn verify(code: &mut Bytecode, constants: usize) -> Result<(), Flaw> {
    for index in 0..code.functions.len() {
        code.functions[index].depth = deepest(code, &code.functions[index], constants, index == 0)?;
    }
    Ok(())
}

fn deepest(
    code: &Bytecode,
    function: &Function,
    constants: usize,
    main: bool,
) -> Result<usize, Flaw> {
    let start = function.code.start;
    // The depth on reaching each instruction, once some path has reached it.
    let mut depths = vec![None; function.code.len()];
    let mut deepest = 0;
    *depths.first_mut().ok_or(Flaw { pc: start, what: "starts an empty function" })? = Some(0);

    for pc in function.code.clone() {
        let op = code.ops[pc];
        let require = |holds: bool, what| if holds { Ok(()) } else { Err(Flaw { pc, what }) };
        let before: usize = depths[pc - start].ok_or(Flaw { pc, what: "is never reached" })?;

        let in_tables = op.operands().into_iter().all(|operand| match operand {
            Operand::Const(constant) => constant.index() < constants,
            Operand::Callee(callee) => callee.index() < code.callees.len(),
            Operand::Site(site) => main && site.index() < code.sites.len(),
            Operand::Function(function) => function.index() < code.functions.len(),
            _ => true,
        });
        let in_frame = match op {
            Op::Local { position } => (position as usize) < before,
            Op::Argument { index } => index < function.parameters,
            Op::Capture { index } => index < function.captures,
            _ => true,
        };
        require(in_tables && in_frame, "names something that is not there")?;

        let (pops, pushes) = code.effect(op);
        require(pops <= before, "pops more than the stack holds")?;
        let after = before - pops + pushes;
        require(op != Op::Return || after == 0, "leaves values behind")?;
        deepest = deepest.max(after);

        let next = op.falls_through().then_some(pc + 1);
        for successor in next.into_iter().chain(op.target().map(|target| target.index())) {
            require(pc < successor && successor < function.code.end, "leads out of bounds")?;
            let expected = *depths[successor - start].get_or_insert(after);
            require(expected == after, "meets another path at a different depth")?;
        }
    }
    Ok(deepest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bytecode::{ConstId, Pc};

    const PUSH: Op = Op::Const { constant: ConstId(0) };

    fn depth(ops: &[Op]) -> Result<usize, String> {
        let functions = vec![Function { code: 0..ops.len(), ..Function::default() }];
        let mut code = Bytecode { ops: ops.to_vec(), functions, ..Bytecode::default() };
        verify(&mut code, 1).map_err(|flaw| flaw.to_string())?;
        Ok(code.functions[0].depth)
    }

    #[test]
    fn the_depth_is_that_of_the_deepest_point() {
        assert_eq!(depth(&[PUSH, PUSH, PUSH, Op::Slide { count: 2 }, Op::Return]), Ok(3));
    }

    #[test]
    fn each_kind_of_flaw_is_found() {
        let skip = Op::JumpUnless { target: Pc(3) };
        for (ops, flaw) in [
            (&[Op::Return][..], "0 pops more than the stack holds"),
            (&[PUSH], "0 leads out of bounds"),
            (&[PUSH, Op::Jump { target: Pc(0) }], "1 leads out of bounds"),
            (&[PUSH, PUSH, Op::Return], "2 leaves values behind"),
            (&[PUSH, Op::Return, Op::Return], "2 is never reached"),
            (&[PUSH, skip, PUSH, Op::Return], "2 meets another path at a different depth"),
            (&[Op::Const { constant: ConstId(1) }], "0 names something that is not there"),
            (&[Op::Local { position: 0 }], "0 names something that is not there"),
        ] {
            assert_eq!(depth(ops), Err(format!("instruction {flaw}")));
        }
    }
}
