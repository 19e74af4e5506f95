//! The machine that runs any program on any message.

use super::context::Context;
use super::word::Word;
use super::{Machine, Step, run};
use crate::bytecode::{CalleeId, ConstId, Function, Op, Pc, SiteId};
use crate::{Binary, Call, Cell, Failure, Fault, Limit, Outcome, Slot, State, Unary, Value};

impl<'a> Context<'a> {
    /// Runs the program itself.
    #[inline]
    pub(crate) fn evaluate(&self, state: &mut State) -> Result<Value<'a>, Failure> {
        let mut main =
            Tagged { context: self, cells: state.cells_mut(), arguments: &[], captures: &[] };
        match main.run(&self.code.functions[0]) {
            Ok(word) => Ok(word.unpack()),
            Err((fault, pc)) => Err(Failure { fault, pc: self.failed_at.get().unwrap_or(pc) }),
        }
    }

    /// Runs a function value, on a stack of its own.
    pub(crate) fn apply(&self, function: Value<'a>, arguments: &[Value<'a>]) -> Outcome<'a> {
        let Value::Function(closure) = function else {
            return Err(Fault::described(format_args!(
                "cannot call {}",
                function.kind().with_article()
            )));
        };
        let function = &self.code.functions[closure.function as usize];
        let (calls, max_calls) = (self.calls.get(), self.rules.limits[Limit::Nesting]);
        if calls >= max_calls {
            return Err(Fault::Limit(Limit::Nesting, max_calls));
        }
        // Code has no loops, so a call takes at most as many steps as it has instructions.
        self.arena.spend(function.code.len())?;

        self.calls.set(calls + 1);
        let mut frame =
            Tagged { context: self, cells: &mut [], arguments, captures: closure.captures };
        // What does not call back runs in this much stack, even in a build for debugging.
        const SPARE_STACK: usize = 256 << 10;
        let result = stacker::maybe_grow(SPARE_STACK, 8 * SPARE_STACK, || frame.run(function));
        self.calls.set(calls);
        result.map(Word::unpack).map_err(|(fault, pc)| {
            self.failed_at.update(|inner| inner.or(Some(pc)));
            fault
        })
    }
}

/// One running function.
struct Tagged<'f, 'a> {
    context: &'f Context<'a>,
    cells: &'f mut [Box<dyn Cell>],
    arguments: &'f [Value<'a>],
    captures: &'a [Value<'a>],
}

impl<'a> Tagged<'_, 'a> {
    /// Clearing a large stack costs more than running a small program, so there are three sizes.
    #[inline(always)]
    fn run(&mut self, function: &Function) -> Result<Word<'a>, (Fault, Pc)> {
        let start = function.code.start;
        match function.depth + 1 {
            ..=6 => self.run_on(start, &mut [Word::False; 6]),
            7..=32 => self.run_on(start, &mut [Word::False; 32]),
            words => self.run_on(start, &mut vec![Word::False; words]),
        }
    }

    #[inline(never)]
    fn run_on(&mut self, start: usize, stack: &mut [Word<'a>]) -> Result<Word<'a>, (Fault, Pc)> {
        let code = self.context.code;
        run(self, &code.ops, start, stack)
    }

    /// Gives `function` the values of `words`, and packs its result.
    #[inline(always)]
    fn on_values(
        context: &Context<'a>,
        words: &[Word<'a>],
        function: impl FnOnce(&[Value<'a>]) -> Outcome<'a>,
    ) -> Step<Self> {
        let mut few = [Value::Null; MOST_INLINE];
        let many: Vec<_>;
        let values = match few.get_mut(..words.len()) {
            Some(values) => {
                values.iter_mut().zip(words).for_each(|(value, word)| *value = word.unpack());
                &*values
            }
            None => {
                many = words.iter().map(|word| word.unpack()).collect();
                &many
            }
        };
        match &function(values) {
            Ok(value) => context.pack(value),
            Err(fault) => Err(fault.clone()),
        }
    }

    #[inline(never)]
    fn call(&self, callee: CalleeId, arguments: &[Word<'a>]) -> Step<Self> {
        let context = self.context;
        let native = &context.code.callees[callee.index()].native;
        Self::on_values(context, arguments, |arguments| context.call(native, arguments))
    }

    #[inline(never)]
    fn step(&mut self, site: SiteId, arguments: &[Word<'a>]) -> Step<Self> {
        let context = self.context;
        match self.cells.get_mut(site.index()) {
            Some(cell) => Self::on_values(context, arguments, |arguments| {
                cell.step(&Call { arguments, context })
            }),
            None => Err(Fault::Fixed("the state was made for another program")),
        }
    }

    #[inline(never)]
    fn rare(&mut self, op: Op, pc: Pc, operands: &[Word<'a>]) -> Step<Self> {
        let (context, arena) = (self.context, self.context.arena);
        match op {
            Op::Argument { index } => {
                context.pack(self.arguments.get(index as usize).unwrap_or(&Value::Null))
            }
            Op::Capture { index } => Ok(Word::of(&self.captures[index as usize])),
            Op::Exists => Ok(Word::bool(operands[0].exists())),
            Op::Binary { operator } => context.binary(operator, operands[0], operands[1]),
            Op::Closure { function } => {
                Self::on_values(context, operands, |it| arena.closure(function.0, arena.slice(it)?))
            }
            Op::Apply { .. } => {
                Self::on_values(context, operands, |it| context.apply(it[0], &it[1..]))
            }
            Op::Trace => {
                if let Some(trace) = &context.trace {
                    trace.borrow_mut().push((pc, operands[0].unpack()));
                }
                Ok(operands[0])
            }
            _ => unreachable!("the loop runs `{}` itself", op.name()),
        }
    }
}

/// A call with more arguments than this allocates.
const MOST_INLINE: usize = 8;

// A debug build that inlined these would need a frame too large for nested calls.
impl<'a> Machine for Tagged<'_, 'a> {
    type Word = Word<'a>;
    type Stop = Fault;

    #[inline]
    fn bool(&mut self, truth: bool) -> Word<'a> {
        Word::bool(truth)
    }

    #[inline]
    fn constant(&mut self, constant: ConstId) -> Step<Self> {
        Ok(Word::of(&self.context.constants[constant.index()]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field(&mut self, slot: Slot) -> Step<Self> {
        self.context.field(slot)
    }

    #[inline]
    fn field_or_null(&mut self, slot: Slot) -> Step<Self> {
        match self.context.slot(slot) {
            Value::Missing => Ok(Word::NULL),
            _ => self.field(slot),
        }
    }

    #[inline]
    fn has(&mut self, slot: Slot) -> Step<Self> {
        Ok(Word::bool(!matches!(self.context.slot(slot), Value::Missing)))
    }

    #[inline]
    fn unary(&mut self, operator: Unary, operand: Word<'a>) -> Step<Self> {
        self.context.unary(operator, operand)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(&mut self, operator: Binary, left: Word<'a>, right: Word<'a>) -> Step<Self> {
        self.context.binary(operator, left, right)
    }

    #[inline]
    fn math(&mut self, callee: CalleeId, argument: Word<'a>) -> Step<Self> {
        if let Word::Float(bits) = argument
            && let Some(result) =
                self.context.code.callees[callee.index()].native.shortcut(f64::from_bits(bits))
        {
            return Ok(Word::float(result));
        }
        self.call(callee, &[argument])
    }

    #[inline]
    fn truth(&mut self, condition: Word<'a>) -> Result<Option<bool>, Fault> {
        self.context.truth(condition)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn test(&mut self, operator: Binary, slot: Slot, constant: ConstId) -> Step<Self> {
        let (left, right) = (self.field(slot)?, self.constant(constant)?);
        self.binary(operator, left, right)
    }

    #[inline(always)]
    fn arity(&self, op: Op) -> usize {
        self.context.code.effect(op).0
    }

    #[inline(always)]
    fn other(&mut self, op: Op, pc: Pc, operands: &[Word<'a>]) -> Step<Self> {
        match op {
            Op::Call { callee } => self.call(callee, operands),
            Op::Step { site } => self.step(site, operands),
            _ => self.rare(op, pc, operands),
        }
    }
}
