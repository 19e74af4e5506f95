//! The machine for the commonest programs: arithmetic on floats, tests of fields, and logic.
//!
//! A [`Plan`] proves at compile time which words are floats and which are bools, supposing that
//! each field on the stack is a float. Words then need no tags, and only fields need checking.
//!
//! Invariant: nothing here has a side effect, so giving up at any point is free.

use ahash::AHashMap;

use super::{Machine, Step, run};
use crate::bytecode::{Bytecode, CalleeId, ConstId, Form, Op, Pc};
use crate::{Binary, Comparison, Program, Slot, Unary, Value};

/// The result of an untagged run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Bool(bool),
    Float(f64),
}

impl From<Scalar> for Value<'_> {
    #[inline]
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Bool(truth) => Value::Bool(truth),
            Scalar::Float(number) => Value::Float(number),
        }
    }
}

/// The words on the stack, one of which is spare.
pub(super) const WORDS: usize = 8;

/// Longer text is left to the tagged machine, which counts the steps that it takes.
pub(super) const LONGEST_TEXT: usize = 256;

/// How a program can run without tags.
#[derive(Debug)]
pub(crate) enum Plan {
    Impossible,
    /// The program is one comparison of a field with a number, and needs no loop.
    Threshold {
        slot: Slot,
        operator: Comparison,
        bound: f64,
    },
    /// The constants as words, and the type of the result.
    Loop {
        constants: Box<[f64]>,
        result: Type,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Float,
}

impl Plan {
    pub(crate) fn new(code: &Bytecode, constants: &[Value<'_>]) -> Self {
        if let [Op::FieldCompareConst { operator, slot, constant }, Op::Return] = code.ops[..]
            && let Some(bound) = exact_bound(constants[constant.index()])
        {
            return Plan::Threshold { slot: slot.into(), operator, bound };
        }
        let word =
            |value: &Value<'_>| value.number().unwrap_or(bool_word(*value == Value::Bool(true)));
        match result_type(code, constants) {
            Some(result) => Plan::Loop { constants: constants.iter().map(word).collect(), result },
            None => Plan::Impossible,
        }
    }

    #[inline(always)]
    pub(crate) fn run(&self, program: &Program, slots: &[Value<'_>]) -> Option<Scalar> {
        match *self {
            Plan::Impossible => None,
            Plan::Threshold { slot, operator, bound } => match *slots.get(slot.index())? {
                Value::Float(number) => Some(Scalar::Bool(operator.holds(number, bound))),
                Value::Int(number) if program.rules.has_integers => {
                    Some(Scalar::Bool(operator.holds(number as f64, bound)))
                }
                _ => None,
            },
            Plan::Loop { ref constants, result } => {
                let word = run_loop(program, constants, slots)?;
                Some(match result {
                    Type::Bool => Scalar::Bool(is_true(word)),
                    Type::Float => Scalar::Float(word),
                })
            }
        }
    }
}

/// A constant as a float, unless an int that is rounded to a float could be taken for it.
fn exact_bound(constant: Value<'_>) -> Option<f64> {
    match constant {
        Value::Float(bound) => Some(bound),
        Value::Int(bound) if bound.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => Some(bound as f64),
        _ => None,
    }
}

/// The type that the program gives, if every word's type is known and every instruction fits.
pub(super) fn result_type(code: &Bytecode, constants: &[Value<'_>]) -> Option<Type> {
    use Type::{Bool, Float};
    if code.functions[0].depth >= WORDS {
        return None;
    }
    let type_of = |constant: ConstId| match constants[constant.index()] {
        Value::Float(_) => Some(Float),
        Value::Bool(_) => Some(Bool),
        _ => None,
    };
    let mut stack = Vec::new();
    let mut landings: AHashMap<Pc, Vec<Type>> = AHashMap::new();
    let mut falls_through = true;
    for (pc, &op) in code.ops.iter().enumerate() {
        match landings.remove(&Pc::new(pc)) {
            Some(landing) if !falls_through => stack = landing,
            Some(landing) if landing != stack => return None,
            _ => {}
        }
        let operands = stack.split_off(stack.len() - code.effect(op).0);
        let result = match (op, &operands[..]) {
            (Op::Return, &[result]) => return Some(result),
            (Op::Jump { .. }, []) | (Op::JumpUnless { .. }, [Bool]) => None,
            (Op::Const { constant }, []) => Some(type_of(constant)?),
            (Op::Local { position }, []) => Some(stack[position as usize]),
            (Op::Slide { .. }, &[.., top]) => Some(top),
            (Op::Field { .. } | Op::FieldOrNull { .. }, [])
            | (Op::Unary { operator: Unary::Negate }, [Float])
            | (Op::Math { .. }, [Float]) => Some(Float),
            _ if let Some((_, form)) = op.as_arithmetic() => match form {
                _ if operands.contains(&Bool) => return None,
                Form::Const(constant) if type_of(constant)? != Float => return None,
                _ => Some(Float),
            },
            (Op::CompareConst { constant, .. }, [Float])
                if matches!(constants[constant.index()], Value::Float(_) | Value::Int(_)) =>
            {
                Some(Bool)
            }
            (Op::Has { .. } | Op::FieldCompareConst { .. }, [])
            | (Op::FieldMatches { .. } | Op::FieldNotMatches { .. }, [])
            | (Op::Unary { operator: Unary::Not } | Op::ShortCircuit { .. }, [Bool])
            | (Op::Compare { .. }, [Float, Float])
            | (Op::Logic { .. }, [Bool, Bool]) => Some(Bool),
            _ => return None,
        };
        stack.extend(result);
        if let Some(target) = op.target()
            && *landings.entry(target).or_insert_with(|| stack.clone()) != stack
        {
            return None;
        }
        falls_through = op.falls_through();
    }
    None
}

#[inline(never)]
fn run_loop(program: &Program, words: &[f64], slots: &[Value<'_>]) -> Option<f64> {
    run(&mut Untagged { program, words, slots }, &program.code.ops, 0, &mut [0.0; WORDS]).ok()
}

#[inline(always)]
fn bool_word(truth: bool) -> f64 {
    f64::from_bits(truth.into())
}

#[inline(always)]
fn is_true(word: f64) -> bool {
    word.to_bits() != 0
}

struct Untagged<'a> {
    program: &'a Program,
    words: &'a [f64],
    slots: &'a [Value<'a>],
}

struct GiveUp;

impl Machine for Untagged<'_> {
    type Word = f64;
    type Stop = GiveUp;

    #[inline(always)]
    fn bool(&mut self, truth: bool) -> f64 {
        bool_word(truth)
    }

    #[inline(always)]
    fn constant(&mut self, constant: ConstId) -> Step<Self> {
        self.words.get(constant.index()).copied().ok_or(GiveUp)
    }

    #[inline(always)]
    fn field(&mut self, slot: Slot) -> Step<Self> {
        match self.slots.get(slot.index()) {
            Some(&Value::Float(number)) => Ok(number),
            _ => Err(GiveUp),
        }
    }

    #[inline(always)]
    fn field_or_null(&mut self, slot: Slot) -> Step<Self> {
        self.field(slot)
    }

    #[inline(always)]
    fn has(&mut self, slot: Slot) -> Step<Self> {
        Ok(bool_word(!matches!(self.slots.get(slot.index()), None | Some(Value::Missing))))
    }

    #[inline(always)]
    fn unary(&mut self, operator: Unary, operand: f64) -> Step<Self> {
        Ok(match operator {
            Unary::Negate => -operand,
            Unary::Not => bool_word(!is_true(operand)),
        })
    }

    #[inline(always)]
    fn binary(&mut self, operator: Binary, left: f64, right: f64) -> Step<Self> {
        match operator {
            Binary::Arithmetic(it) => it.on_finite(left, right).ok_or(GiveUp),
            Binary::Compare(it) => Ok(bool_word(it.holds(left, right))),
            Binary::Logic(it) => Ok(bool_word(it.on_bools(is_true(left), is_true(right)))),
            Binary::Matches | Binary::NotMatches => Err(GiveUp),
        }
    }

    #[inline(always)]
    fn math(&mut self, callee: CalleeId, argument: f64) -> Step<Self> {
        self.program.code.callees[callee.index()].native.shortcut(argument).ok_or(GiveUp)
    }

    #[inline(always)]
    fn truth(&mut self, condition: f64) -> Result<Option<bool>, GiveUp> {
        Ok(Some(is_true(condition)))
    }

    #[inline(always)]
    fn test(&mut self, operator: Binary, slot: Slot, constant: ConstId) -> Step<Self> {
        let field = self.slots.get(slot.index()).ok_or(GiveUp)?;
        match field {
            Value::Str(text) if text.len() > LONGEST_TEXT => return Err(GiveUp),
            Value::Int(_) if !self.program.rules.has_integers => return Err(GiveUp),
            _ => {}
        }
        let constant = &self.program.constants.values()[constant.index()];
        operator.test(field, constant).map(bool_word).ok_or(GiveUp)
    }

    #[inline(always)]
    fn arity(&self, _: Op) -> usize {
        0
    }

    #[inline(always)]
    fn other(&mut self, _: Op, _: Pc, _: &[f64]) -> Step<Self> {
        Err(GiveUp)
    }
}
