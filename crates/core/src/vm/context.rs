//! One evaluation's surroundings, and the operators on tagged words.
//!
//! Each operator does the operand types listed in [`semantics`](crate::semantics) inline, and hands
//! the rest to the dialect. The folder calls the same methods.

use std::cell::{Cell, RefCell};

use super::word::Word;
use crate::bytecode::{Bytecode, Pc};
use crate::program::Rules;
use crate::{Arena, Binary, Call, Fault, Native, Outcome, Program, Slot, Unary, Value};

/// The value after each `Trace` instruction that ran.
pub(crate) type Trace<'a> = RefCell<Vec<(Pc, Value<'a>)>>;

#[derive(Debug)]
pub(crate) struct Context<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) arena: &'a Arena,
    pub(super) code: &'a Bytecode,
    pub(super) constants: &'a [Value<'a>],
    pub(super) slots: &'a [Value<'a>],
    pub(crate) trace: Option<Box<Trace<'a>>>,
    /// How many calls of function values are under way.
    pub(super) calls: Cell<usize>,
    /// Where the fault arose, which may be deep inside those calls.
    pub(super) failed_at: Cell<Option<Pc>>,
}

static NO_CODE: Bytecode =
    Bytecode { ops: Vec::new(), functions: Vec::new(), callees: Vec::new(), sites: Vec::new() };

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn without_message(rules: &'a Rules, arena: &'a Arena) -> Self {
        Context {
            rules,
            arena,
            code: &NO_CODE,
            constants: &[],
            slots: &[],
            trace: None,
            calls: Cell::new(0),
            failed_at: Cell::new(None),
        }
    }

    #[inline]
    pub(crate) fn new(program: &'a Program, slots: &'a [Value<'a>], arena: &'a Arena) -> Self {
        let (code, constants) = (&program.code, program.constants.values());
        Context { code, constants, slots, ..Context::without_message(&program.rules, arena) }
    }

    #[inline(always)]
    pub(crate) fn pack(&self, value: &Value<'a>) -> Result<Word<'a>, Fault> {
        match Word::unboxed(value) {
            Some(word) => Ok(word),
            None if matches!(value, Value::Null) => Ok(Word::NULL),
            None => self.arena.alloc(*value).map(Word::Boxed),
        }
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: Slot) -> &'a Value<'a> {
        self.slots.get(slot.index()).unwrap_or(&Value::Missing)
    }

    #[inline(always)]
    pub(super) fn field(&self, slot: Slot) -> Result<Word<'a>, Fault> {
        match self.slot(slot) {
            &Value::Float(number) => Ok(Word::float(number)),
            &Value::Int(number) if self.rules.has_integers => Ok(Word::Int(number)),
            &Value::Bool(truth) => Ok(Word::bool(truth)),
            text @ Value::Str(_) => Ok(Word::Boxed(text)),
            other => self.admit(slot, other),
        }
    }

    #[inline(never)]
    fn admit(&self, slot: Slot, value: &Value<'a>) -> Result<Word<'a>, Fault> {
        self.pack(&self.rules.semantics.admit(slot, *value)?)
    }

    #[inline(always)]
    pub(crate) fn truth(&self, condition: Word<'a>) -> Result<Option<bool>, Fault> {
        match condition.as_bool() {
            None => self.rules.semantics.truth(condition.unpack()),
            truth => Ok(truth),
        }
    }

    pub(crate) fn unary(&self, operator: Unary, operand: Word<'a>) -> Result<Word<'a>, Fault> {
        match (operator, operand) {
            (Unary::Negate, Word::Float(bits)) => Ok(Word::float(-f64::from_bits(bits))),
            (Unary::Negate, Word::Int(number)) => Ok(Word::Int(number.wrapping_neg())),
            (Unary::Not, Word::False) => Ok(Word::True),
            (Unary::Not, Word::True) => Ok(Word::False),
            _ => self.pack(&self.rules.semantics.unary(operator, operand.unpack())?),
        }
    }

    #[inline(always)]
    pub(crate) fn binary(
        &self,
        operator: Binary,
        left: Word<'a>,
        right: Word<'a>,
    ) -> Result<Word<'a>, Fault> {
        let float = f64::from_bits;
        let common = match (operator, left, right) {
            (Binary::Arithmetic(it), Word::Float(a), Word::Float(b)) => {
                it.on_finite(float(a), float(b)).map(Word::float)
            }
            (Binary::Arithmetic(it), Word::Int(a), Word::Int(b)) => it.on_ints(a, b).map(Word::Int),
            (Binary::Logic(it), _, _) => {
                left.as_bool().zip(right.as_bool()).map(|(a, b)| Word::bool(it.on_bools(a, b)))
            }
            (_, Word::Boxed(a), Word::Boxed(b)) => {
                if let Value::Str(text) = a {
                    self.arena.spend_on_text(text.len())?;
                }
                operator.test(a, b).map(Word::bool)
            }
            (_, Word::Boxed(_), _) | (_, _, Word::Boxed(_)) => None,
            _ => operator.test(&left.unpack(), &right.unpack()).map(Word::bool),
        };
        common.map_or_else(|| self.uncommon(operator, left, right), Ok)
    }

    #[inline(never)]
    fn uncommon(
        &self,
        operator: Binary,
        left: Word<'a>,
        right: Word<'a>,
    ) -> Result<Word<'a>, Fault> {
        self.pack(&self.rules.semantics.binary(
            operator,
            left.unpack(),
            right.unpack(),
            self.arena,
        )?)
    }

    #[inline]
    pub(crate) fn call(&self, native: &Native, arguments: &[Value<'a>]) -> Outcome<'a> {
        (native.body)(&Call { arguments, context: self })
    }
}
