//! The machine whose word is a block of rows.
//!
//! All rows share one program counter, so masks stand in for the jumps that only some would take:
//!
//! - The right side of `and` or `or` runs unless every row is settled. Meanwhile the settled rows
//!   are not `active`: nothing is read for them, and nothing that goes wrong counts against them.
//! - At a branch most rows go on, and the others are `postponed` to another pass.

use std::ops::Range;

use super::kernels::{self, spread};
use super::{BLOCK, Cells, Column, Floats, Mask, each_row};
use crate::bytecode::{CalleeId, ConstId, Op, Pc};
use crate::vm::untagged::LONGEST_TEXT;
use crate::vm::{Machine, Step};
use crate::{Binary, Logic, Program, Slot, Unary, Value};

/// A value for each row. Those of rows that are not active mean nothing.
///
/// Every payload is one word, so that it travels in the processor's registers.
#[derive(Clone, Copy)]
pub(super) enum Word<'a> {
    /// The position of a mask among those of this pass.
    Bools(usize),
    /// Floats that still lie in their column.
    Borrowed(&'a Floats),
    /// Floats in a register, which is written once in a pass.
    Register(usize),
}

impl<'a> Word<'a> {
    #[inline]
    fn floats(self, registers: &'a [Floats]) -> &'a Floats {
        match self {
            Word::Borrowed(floats) => floats,
            Word::Register(index) => &registers[index],
            Word::Bools(_) => unreachable!("the plan says that these are floats"),
        }
    }
}

/// The memory that every pass reuses.
#[derive(Debug)]
pub(super) struct Scratch {
    /// One for each constant, then those of the pass in hand.
    registers: Vec<Floats>,
    masks: Vec<Mask>,
    outer: Vec<Mask>,
}

impl Scratch {
    pub(super) fn new(constants: &[Value<'_>]) -> Self {
        let registers = constants.iter().map(|it| [it.number().unwrap_or(0.0); BLOCK]).collect();
        Scratch { registers, masks: Vec::new(), outer: Vec::new() }
    }
}

/// One pass over one block.
pub(super) struct Columnar<'m, 'a> {
    program: &'a Program,
    columns: &'m [Option<Column<'a>>],
    rows: Range<usize>,
    registers: &'m mut Vec<Floats>,
    next_register: usize,
    /// The rows that this pass is still set to answer.
    pub(super) live: Mask,
    /// The live rows that would run the instruction in hand, if they ran alone.
    active: Mask,
    /// What was active outside each `and` or `or` whose right side is under way.
    outer: &'m mut Vec<Mask>,
    masks: &'m mut Vec<Mask>,
    pub(super) postponed: Mask,
}

/// The whole block goes row by row.
pub(super) struct GiveUp;

impl<'m, 'a> Columnar<'m, 'a> {
    pub(super) fn new(
        program: &'a Program,
        columns: &'m [Option<Column<'a>>],
        rows: Range<usize>,
        live: Mask,
        Scratch { registers, masks, outer }: &'m mut Scratch,
    ) -> Self {
        masks.clear();
        outer.clear();
        let (next_register, active) = (program.constants.values().len(), live);
        Columnar {
            program,
            columns,
            rows,
            registers,
            next_register,
            live,
            active,
            outer,
            masks,
            postponed: 0,
        }
    }

    pub(super) fn floats(&self, word: Word<'a>) -> &Floats {
        word.floats(self.registers)
    }

    #[inline]
    pub(super) fn bools(&self, word: Word<'a>) -> Mask {
        let Word::Bools(index) = word else { unreachable!("the plan says that these are bools") };
        self.masks[index]
    }

    #[inline]
    fn word_of(&mut self, truths: Mask) -> Word<'a> {
        self.masks.push(truths);
        Word::Bools(self.masks.len() - 1)
    }

    /// Drops from this pass those of `rows` that are active.
    #[inline]
    fn lose(&mut self, rows: Mask) {
        self.live &= !(rows & self.active);
        self.active &= !rows;
    }

    /// A new register. `fill` sees the earlier ones, and gives the rows that it has no value for.
    #[inline]
    fn register(&mut self, fill: impl FnOnce(&[Floats], &mut Floats) -> Mask) -> Word<'a> {
        let index = self.next_register;
        self.next_register += 1;
        if index == self.registers.len() {
            self.registers.push([0.0; BLOCK]);
        }
        let (earlier, rest) = self.registers.split_at_mut(index);
        let lost = fill(earlier, &mut rest[0]);
        self.lose(lost);
        Word::Register(index)
    }

    /// The cells of a field, once the rows that lack it are lost.
    #[inline]
    fn cells(&mut self, slot: Slot) -> Option<Cells<'a>> {
        let column = self.columns.get(slot.index()).copied().flatten();
        self.lose(!column.map_or(0, |column| column.valid(&self.rows)));
        column.map(|column| column.cells).filter(|_| self.active != 0)
    }

    /// The numbers of a column of plain numbers. Ints are rounded, as a comparison with a float does.
    #[inline]
    fn numbers(&mut self, cells: Cells<'a>) -> Option<Word<'a>> {
        let rows = self.rows.clone();
        Some(match cells {
            Cells::Floats(cells) => match cells[rows.clone()].try_into() {
                Ok(block) => Word::Borrowed(block),
                Err(_) => self.converted(&cells[rows], |it| it),
            },
            Cells::Singles(cells) => self.converted(&cells[rows], f64::from),
            Cells::Ints(cells) => self.converted(&cells[rows], |it| it as f64),
            Cells::Other(_) => return None,
        })
    }

    fn converted<T: Copy>(&mut self, cells: &[T], convert: impl Fn(T) -> f64) -> Word<'a> {
        self.register(|_, out| {
            out.iter_mut().zip(cells).for_each(|(out, &cell)| *out = convert(cell));
            0
        })
    }
}

/// What an expression sees of a cell, unless the dialect refuses it or it costs steps to test.
#[inline]
fn admitted<'a>(program: &Program, slot: Slot, cell: Value<'a>) -> Option<Value<'a>> {
    match cell {
        Value::Str(text) => (text.len() <= LONGEST_TEXT).then_some(cell),
        Value::Float(_) | Value::Bool(_) => Some(cell),
        Value::Int(_) if program.rules.has_integers => Some(cell),
        Value::Int(_) | Value::Uint(_) => program.rules.semantics.admit(slot, cell).ok(),
        _ => None,
    }
}

/// Visits each of `rows`, and gives those for which `visit` has nothing.
#[inline]
fn failing(rows: Mask, mut visit: impl FnMut(usize) -> Option<()>) -> Mask {
    let mut failed = 0;
    let mut note = |row: usize| {
        if visit(row).is_none() {
            failed |= 1 << row;
        }
    };
    if rows == Mask::MAX {
        (0..BLOCK).for_each(&mut note)
    } else {
        each_row(rows).for_each(note)
    }
    failed
}

impl<'a> Machine for Columnar<'_, 'a> {
    type Word = Word<'a>;
    type Stop = GiveUp;

    fn bool(&mut self, truth: bool) -> Word<'a> {
        self.word_of(spread(truth))
    }

    fn constant(&mut self, constant: ConstId) -> Step<Self> {
        Ok(match self.program.constants.values()[constant.index()] {
            Value::Bool(truth) => self.bool(truth),
            _ => Word::Register(constant.index()),
        })
    }

    fn field(&mut self, slot: Slot) -> Step<Self> {
        let Some(cells) = self.cells(slot) else { return Ok(self.register(|_, _| 0)) };
        if !matches!(cells, Cells::Ints(_))
            && let Some(word) = self.numbers(cells)
        {
            return Ok(word);
        }
        let (program, start, active) = (self.program, self.rows.start, self.active);
        Ok(self.register(|_, out| {
            failing(active, |row| {
                let Value::Float(number) = admitted(program, slot, cells.get(start + row))? else {
                    return None;
                };
                out[row] = number;
                Some(())
            })
        }))
    }

    fn field_or_null(&mut self, slot: Slot) -> Step<Self> {
        self.field(slot)
    }

    fn has(&mut self, slot: Slot) -> Step<Self> {
        let Some(Some(column)) = self.columns.get(slot.index()) else {
            return Ok(self.bool(false));
        };
        let mut present = column.valid(&self.rows);
        if let Cells::Other(cells) = column.cells {
            let is_there = |row| !matches!(cells.get(self.rows.start + row), Value::Missing);
            present &= !failing(present & self.active, |row| is_there(row).then_some(()));
        }
        Ok(self.word_of(present))
    }

    fn unary(&mut self, operator: Unary, operand: Word<'a>) -> Step<Self> {
        Ok(match operator {
            Unary::Not => self.word_of(!self.bools(operand)),
            Unary::Negate => self.register(|registers, out| {
                *out = operand.floats(registers).map(|it| -it);
                0
            }),
        })
    }

    fn binary(&mut self, operator: Binary, left: Word<'a>, right: Word<'a>) -> Step<Self> {
        Ok(match operator {
            Binary::Arithmetic(it) => self.register(|registers, out| {
                kernels::arithmetic(it, left.floats(registers), right.floats(registers), out)
            }),
            Binary::Compare(it) => {
                self.word_of(kernels::compare(it, self.floats(left), self.floats(right)))
            }
            Binary::Logic(it) => {
                self.active = self.outer.pop().ok_or(GiveUp)? & self.live;
                self.word_of(kernels::logic(it, self.bools(left), self.bools(right)))
            }
            Binary::Matches | Binary::NotMatches => return Err(GiveUp),
        })
    }

    fn math(&mut self, callee: CalleeId, argument: Word<'a>) -> Step<Self> {
        let function = self.program.code.callees[callee.index()].native.on_float.ok_or(GiveUp)?;
        let active = self.active;
        Ok(self.register(|registers, out| {
            kernels::math(function, active, argument.floats(registers), out)
        }))
    }

    fn truth(&mut self, condition: Word<'a>) -> Result<Option<bool>, GiveUp> {
        let (yes, no) = (self.active & self.bools(condition), self.active & !self.bools(condition));
        let truth = yes.count_ones() >= no.count_ones();
        let fewer = if truth { no } else { yes };
        self.postponed |= fewer;
        self.lose(fewer);
        Ok(Some(truth))
    }

    fn settles(&mut self, operator: Logic, left: Word<'a>) -> Result<bool, GiveUp> {
        let undecided = self.active & (self.bools(left) ^ spread(operator.settled_by()));
        if undecided != 0 {
            self.outer.push(std::mem::replace(&mut self.active, undecided));
        }
        Ok(undecided == 0)
    }

    fn test(&mut self, operator: Binary, slot: Slot, constant: ConstId) -> Step<Self> {
        let Some(cells) = self.cells(slot) else { return Ok(self.bool(false)) };
        let (program, start) = (self.program, self.rows.start);
        let right = &program.constants.values()[constant.index()];
        let is_as_floats = match (cells, right) {
            // Rounding an int cannot carry it to, or past, a bound that floats hold exactly.
            (Cells::Ints(_), Value::Int(bound)) => {
                program.rules.has_integers && bound.unsigned_abs() < 1 << f64::MANTISSA_DIGITS
            }
            (Cells::Ints(_), Value::Float(_)) => program.rules.has_integers,
            _ => matches!(right, Value::Float(_) | Value::Int(_)),
        };
        if is_as_floats && let Some(left) = self.numbers(cells) {
            return self.binary(operator, left, Word::Register(constant.index()));
        }
        let mut truths = 0;
        let lost = failing(self.active, |row| {
            let left = admitted(program, slot, cells.get(start + row))?;
            operator.test(&left, right).map(|truth| truths |= Mask::from(truth) << row)
        });
        self.lose(lost);
        Ok(self.word_of(truths))
    }

    fn arity(&self, _: Op) -> usize {
        0
    }

    fn other(&mut self, _: Op, _: Pc, _: &[Word<'a>]) -> Step<Self> {
        Err(GiveUp)
    }
}
