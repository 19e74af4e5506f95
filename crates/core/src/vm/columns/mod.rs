//! The column path: takes a table, and answers for a block of rows with each pass of the bytecode.
//!
//! It serves the programs that the untagged machine can type, and makes the same bet. A row that
//! loses the bet, through a null, a string in a sum or a result that is not finite, is only marked
//! as unanswered. The caller evaluates such rows one by one.
//!
//! Invariant: an answer is the one that [`Program::eval`] gives, bit for bit.

mod column;
mod kernels;
mod machine;

use std::ops::Range;

pub use column::{Cells, Column, Scalars, Validity};
use machine::{Columnar, Scratch, Word};

use super::run;
use super::untagged::{Type, WORDS, result_type};
use crate::{Program, Scalar};

/// A set of rows within a block. The first row is the lowest bit.
pub type Mask = u128;

/// The rows in a block: few enough that a program's work stays in the nearest cache.
pub const BLOCK: usize = Mask::BITS as usize;

/// A float for each row of a block.
pub type Floats = [f64; BLOCK];

/// Each instruction may take a register of 1 KiB, so a longer program goes row by row.
const LONGEST_PROGRAM: usize = 4096;

/// Rows that part ways at a branch get a pass of their own, but not without end.
const MOST_PASSES: usize = 8;

/// Runs one program over blocks of rows.
#[derive(Debug)]
pub struct Blocks<'p> {
    program: &'p Program,
    result: Type,
    scratch: Scratch,
    floats: Box<Floats>,
}

/// What the column path made of one block.
#[derive(Clone, Copy, Debug)]
pub struct Block<'b> {
    /// The rows that are left to [`Program::eval`]. Their answers here mean nothing.
    pub unanswered: Mask,
    pub answers: Answers<'b>,
}

#[derive(Clone, Copy, Debug)]
pub enum Answers<'b> {
    Bools(Mask),
    Floats(&'b Floats),
}

impl Answers<'_> {
    /// The answer for a row, counted from the start of the block.
    #[inline]
    pub fn get(self, row: usize) -> Scalar {
        match self {
            Answers::Bools(truths) => Scalar::Bool(truths >> row & 1 == 1),
            Answers::Floats(floats) => Scalar::Float(floats[row]),
        }
    }
}

impl<'p> Blocks<'p> {
    /// `None` if the program must go row by row.
    pub fn new(program: &'p Program) -> Option<Self> {
        let constants = program.constants.values();
        if program.code.ops.len().max(constants.len()) > LONGEST_PROGRAM
            || !program.sites().is_empty()
        {
            return None;
        }
        Some(Blocks {
            program,
            result: result_type(&program.code, constants)?,
            scratch: Scratch::new(constants),
            floats: Box::new([0.0; BLOCK]),
        })
    }

    /// Whether the answers are bools, and not floats.
    pub fn gives_bools(&self) -> bool {
        self.result == Type::Bool
    }

    /// Evaluates one of the [`blocks`] of a table. `columns` follows the program's schema.
    pub fn eval(&mut self, columns: &[Option<Column<'_>>], rows: Range<usize>) -> Block<'_> {
        let Blocks { program, scratch, floats, .. } = self;
        let mut stack = [Word::Bools(0); WORDS];
        let all = Mask::MAX >> (BLOCK - rows.len());
        let (mut waiting, mut answered, mut bools) = (all, 0, 0);
        for _ in 0..MOST_PASSES {
            let mut machine = Columnar::new(program, columns, rows.clone(), waiting, scratch);
            let Ok(word) = run(&mut machine, &program.code.ops, 0, &mut stack) else { break };
            match word {
                Word::Bools(_) => bools |= machine.bools(word) & machine.live,
                _ if answered == 0 => **floats = *machine.floats(word),
                _ => each_row(machine.live).for_each(|row| floats[row] = machine.floats(word)[row]),
            }
            answered |= machine.live;
            waiting = machine.postponed;
            if waiting == 0 {
                break;
            }
        }
        let answers =
            if self.gives_bools() { Answers::Bools(bools) } else { Answers::Floats(&self.floats) };
        Block { unanswered: all & !answered, answers }
    }
}

/// The blocks of a table of `rows` rows.
pub fn blocks(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(BLOCK).map(move |start| start..rows.min(start + BLOCK))
}

/// The rows in `mask`, counted from the start of their block.
#[inline]
pub fn each_row(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let row = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(row)
    })
}
