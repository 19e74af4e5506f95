//! The instruction set, and the tables that instructions index.
//!
//! Each opcode is declared once, with its stack effect; the top of the stack is on the right.
//! Jumps only go forward, so code without calls always ends.

use std::fmt;

use crate::{Arithmetic, Binary, Comparison, Logic, Native, Site, Slot, Unary};

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline(always)]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indexes! {
    /// The position of an instruction.
    Pc,
    ConstId,
    CalleeId,
    SiteId,
    FunctionId,
}

/// A slot narrow enough to share an instruction with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShortSlot(pub(crate) u16);

impl From<ShortSlot> for Slot {
    #[inline(always)]
    fn from(slot: ShortSlot) -> Self {
        Slot(slot.0.into())
    }
}

/// An instruction's operand, whatever its type, for checking and printing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Pc(Pc),
    Const(ConstId),
    Callee(CalleeId),
    Site(SiteId),
    Function(FunctionId),
    Slot(Slot),
    Number(u32),
    Unary(Unary),
    Binary(Binary),
}

macro_rules! operands_from {
    ($($type:ty => $make:expr,)*) => {$(
        impl From<$type> for Operand {
            fn from(operand: $type) -> Self {
                $make(operand)
            }
        }
    )*};
}

operands_from! {
    Pc => Operand::Pc,
    ConstId => Operand::Const,
    CalleeId => Operand::Callee,
    SiteId => Operand::Site,
    FunctionId => Operand::Function,
    Slot => Operand::Slot,
    ShortSlot => |slot| Operand::Slot(Slot::from(slot)),
    u32 => Operand::Number,
    Unary => Operand::Unary,
    Binary => Operand::Binary,
    Comparison => |operator| Operand::Binary(Binary::Compare(operator)),
    Logic => |operator| Operand::Binary(Binary::Logic(operator)),
}

macro_rules! opcodes {
    ($(
        $(#[$doc:meta])*
        $name:ident $({ $($operand:ident: $type:ty),* })?
        [$($pop:ident)* $(..$many:ident)?] -> [$($push:ident)*];
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Op {
            $($(#[$doc])* $name $({ $($operand: $type),* })?,)*
        }

        impl Op {
            pub(crate) fn name(self) -> &'static str {
                match self { $(Op::$name { .. } => stringify!($name),)* }
            }

            pub(crate) fn operands(self) -> Vec<Operand> {
                match self {
                    $(Op::$name $({ $($operand),* })? => vec![$($($operand.into()),*)?],)*
                }
            }

            /// How many values it pops, leaving aside any `..many`, and how many it pushes.
            #[inline(always)]
            fn fixed_effect(self) -> (usize, usize) {
                match self {
                    $(Op::$name { .. } => (
                        <[&str]>::len(&[$(stringify!($pop)),*]),
                        <[&str]>::len(&[$(stringify!($push)),*]),
                    ),)*
                }
            }
        }
    };
}

opcodes! {
    /// Pushes a constant.
    Const { constant: ConstId }                   [] -> [value];
    /// Pushes a part of the message. The dialect says what a missing one means.
    Field { slot: Slot }                          [] -> [value];
    /// Pushes a part of the message, or null if it is missing.
    FieldOrNull { slot: Slot }                    [] -> [value];
    /// Pushes whether the message has a part.
    Has { slot: Slot }                            [] -> [answer];
    /// Pushes a copy of the value at `position`, counted from the bottom of the stack.
    Local { position: u32 }                       [] -> [value];
    /// Pushes an argument of the running function.
    Argument { index: u32 }                       [] -> [value];
    /// Pushes a value that the running function captured.
    Capture { index: u32 }                        [] -> [value];
    /// Drops `count` locals from under the top.
    Slide { count: u32 }                          [value ..locals] -> [value];

    Unary { operator: Unary }                     [operand] -> [result];
    /// Pushes whether a value is other than null.
    Exists                                        [value] -> [answer];
    Add                                           [left right] -> [result];
    Subtract                                      [left right] -> [result];
    Multiply                                      [left right] -> [result];
    Divide                                        [left right] -> [result];
    Compare { operator: Comparison }              [left right] -> [answer];
    /// Joins the sides of `and` or `or`, where the left did not settle it.
    Logic { operator: Logic }                     [left right] -> [answer];
    /// Any operator without an opcode of its own.
    Binary { operator: Binary }                   [left right] -> [result];

    Jump { target: Pc }                           [] -> [];
    /// Continues at `target` unless `condition` is true.
    JumpUnless { target: Pc }                     [condition] -> [];
    /// Continues at `target` with the answer, if `left` settles `operator`.
    ShortCircuit { operator: Logic, target: Pc }  [left] -> [left];
    Return                                        [result] -> [];

    /// Calls a function written in Rust.
    Call { callee: CalleeId }                     [..arguments] -> [result];
    /// The same, for a function that has a shortcut for a float.
    Math { callee: CalleeId }                     [argument] -> [result];
    /// Gives a sample to the state of a call site.
    Step { site: SiteId }                         [..arguments] -> [result];
    /// Makes a function value.
    Closure { function: FunctionId }              [..captures] -> [closure];
    /// Calls a function value with `count` arguments.
    Apply { count: u32 }                          [closure ..arguments] -> [result];
    /// Shows the top of the stack to whoever is explaining the program.
    Trace                                         [value] -> [value];

    // Arithmetic whose right operand is a constant, or a field, or whose operands are both fields.
    AddConst { constant: ConstId }                                                  [left] -> [result];
    SubtractConst { constant: ConstId }                                             [left] -> [result];
    MultiplyConst { constant: ConstId }                                             [left] -> [result];
    DivideConst { constant: ConstId }                                               [left] -> [result];
    AddField { slot: Slot }                                                         [left] -> [result];
    SubtractField { slot: Slot }                                                    [left] -> [result];
    MultiplyField { slot: Slot }                                                    [left] -> [result];
    DivideField { slot: Slot }                                                      [left] -> [result];
    AddFields { left: ShortSlot, right: Slot }                                      [] -> [result];
    SubtractFields { left: ShortSlot, right: Slot }                                 [] -> [result];
    MultiplyFields { left: ShortSlot, right: Slot }                                 [] -> [result];
    DivideFields { left: ShortSlot, right: Slot }                                   [] -> [result];

    /// `Const`, `Compare`.
    CompareConst { operator: Comparison, constant: ConstId }                        [left] -> [answer];
    /// `Field`, `Const`, `Compare`.
    FieldCompareConst { operator: Comparison, slot: ShortSlot, constant: ConstId }  [] -> [answer];
    /// `Field`, `Const`, `Binary =~`.
    FieldMatches { slot: ShortSlot, constant: ConstId }                             [] -> [answer];
    /// `Field`, `Const`, `Binary !~`.
    FieldNotMatches { slot: ShortSlot, constant: ConstId }                          [] -> [answer];
}

const _: () = assert!(size_of::<Op>() == 8);

/// Where an arithmetic instruction finds its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Stack,
    Const(ConstId),
    Field(Slot),
    Fields(ShortSlot, Slot),
}

/// Each operator has an opcode for each form, because branching on the operator as well doubles
/// the time of a formula. This lets the compiler treat them as one.
macro_rules! arithmetic_opcodes {
    ($($operator:ident: $constant:ident $field:ident $fields:ident;)*) => {
        impl Op {
            pub(crate) fn arithmetic(operator: Arithmetic, form: Form) -> Option<Op> {
                match (operator, form) {
                    $(
                        (Arithmetic::$operator, Form::Stack) => Some(Op::$operator),
                        (Arithmetic::$operator, Form::Const(constant)) => Some(Op::$constant { constant }),
                        (Arithmetic::$operator, Form::Field(slot)) => Some(Op::$field { slot }),
                        (Arithmetic::$operator, Form::Fields(left, right)) => Some(Op::$fields { left, right }),
                    )*
                    (Arithmetic::Remainder, _) => None,
                }
            }

            pub(crate) fn as_arithmetic(self) -> Option<(Arithmetic, Form)> {
                match self {
                    $(
                        Op::$operator => Some((Arithmetic::$operator, Form::Stack)),
                        Op::$constant { constant } => Some((Arithmetic::$operator, Form::Const(constant))),
                        Op::$field { slot } => Some((Arithmetic::$operator, Form::Field(slot))),
                        Op::$fields { left, right } => Some((Arithmetic::$operator, Form::Fields(left, right))),
                    )*
                    _ => None,
                }
            }
        }
    };
}

arithmetic_opcodes! {
    Add:      AddConst      AddField      AddFields;
    Subtract: SubtractConst SubtractField SubtractFields;
    Multiply: MultiplyConst MultiplyField MultiplyFields;
    Divide:   DivideConst   DivideField   DivideFields;
}

impl Op {
    pub(crate) fn target_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Op::Jump { target } | Op::JumpUnless { target } | Op::ShortCircuit { target, .. } => {
                Some(target)
            }
            _ => None,
        }
    }

    pub(crate) fn target(mut self) -> Option<Pc> {
        self.target_mut().copied()
    }

    pub(crate) fn falls_through(self) -> bool {
        !matches!(self, Op::Jump { .. } | Op::Return)
    }
}

/// A [`Native`] at one place in the code.
#[derive(Clone, Debug)]
pub(crate) struct Callee {
    pub(crate) native: Native,
    pub(crate) arity: u32,
}

/// A run of instructions that ends in `Return`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub(crate) code: std::ops::Range<usize>,
    pub(crate) parameters: u32,
    pub(crate) captures: u32,
    /// The most values that it ever has on the stack. The verifier works this out.
    pub(crate) depth: usize,
}

/// Instructions and their tables, all but the constants.
#[derive(Clone, Default)]
pub(crate) struct Bytecode {
    pub(crate) ops: Vec<Op>,
    /// The first is the program itself.
    pub(crate) functions: Vec<Function>,
    pub(crate) callees: Vec<Callee>,
    pub(crate) sites: Vec<Site>,
}

impl Bytecode {
    /// How many values `op` pops and pushes.
    #[inline(always)]
    pub(crate) fn effect(&self, op: Op) -> (usize, usize) {
        let (pops, pushes) = op.fixed_effect();
        let many = match op {
            Op::Slide { count } | Op::Apply { count } => count,
            Op::Call { callee } => self.callees[callee.index()].arity,
            Op::Step { site } => self.sites[site.index()].arity,
            Op::Closure { function } => self.functions[function.index()].captures,
            _ => 0,
        };
        (pops + many as usize, pushes)
    }
}

impl fmt::Debug for Bytecode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bytecode({} instructions)", self.ops.len())
    }
}
