//! A compiled expression, and its evaluation.

use std::fmt;
use std::sync::Arc;

use telexpr_core::{self as core, Arena, Failure, Scalar, Schema, Selector, Severity};
use telexpr_library::language::Options;

use crate::binding::Binder;
use crate::message::Form;
use crate::state::Scratch;
use crate::{Dialect, Error, ErrorKind, KeyedState, Message, Slot, Slots, State, Value, Warning};

/// A compiled expression. It never changes; clones and threads share it.
///
/// ```
/// use telexpr::{Dialect, Value};
///
/// let program = telexpr::compile(Dialect::Tick, r#""used" / "total" * 100.0"#)?;
/// assert_eq!(program.fields().collect::<Vec<_>>(), ["used", "total"]);
///
/// let percent = program.eval("disk used=3,total=4", &mut program.new_state())?;
/// assert_eq!(percent, Value::Float(75.0));
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone)]
pub struct Program(Arc<Compiled>);

struct Compiled {
    core: core::Program,
    binder: Binder,
    dialect: Dialect,
}

impl Program {
    pub(crate) fn new(
        core: core::Program,
        schema: &Schema,
        dialect: Dialect,
        options: &Options,
    ) -> Self {
        Program(Arc::new(Compiled { core, binder: Binder::new(schema, dialect, options), dialect }))
    }

    #[inline]
    pub(crate) fn core(&self) -> &core::Program {
        &self.0.core
    }

    /// The state before any message.
    pub fn new_state(&self) -> State {
        State { cells: self.core().new_state(), scratch: Scratch::new(self) }
    }

    /// A state with no keys yet, for [`Program::eval_keyed`].
    pub fn new_keyed_state(&self) -> KeyedState {
        KeyedState::new(self)
    }

    /// The value of the expression for one message.
    ///
    /// A failure costs that message alone: calls that had already taken their sample keep it, and
    /// the next message is evaluated as usual. `state` must come from this program.
    #[inline]
    pub fn eval<'a>(
        &self,
        message: impl Into<Message<'a>>,
        state: &mut State,
    ) -> Result<Value, Error> {
        let message = message.into();
        match self.untagged(message) {
            Some(Scalar::Bool(truth)) => Ok(Value::Bool(truth)),
            Some(Scalar::Float(number)) => Ok(Value::Float(number)),
            None => self.run(message, &mut state.cells, &mut state.scratch, own),
        }
    }

    /// Whether a message passes the expression as a filter. One that lacks a field does not.
    #[inline]
    pub fn matches<'a>(
        &self,
        message: impl Into<Message<'a>>,
        state: &mut State,
    ) -> Result<bool, Error> {
        let message = message.into();
        match self.untagged(message) {
            Some(Scalar::Bool(truth)) => Ok(truth),
            _ => self.run(message, &mut state.cells, &mut state.scratch, passes),
        }
    }

    /// [`Program::eval`] with the state of `key`.
    pub fn eval_keyed<'a>(
        &self,
        key: &str,
        message: impl Into<Message<'a>>,
        state: &mut KeyedState,
    ) -> Result<Value, Error> {
        let (cells, scratch) = state.of(key)?;
        self.run(message.into(), cells, scratch, own)
    }

    /// [`Program::matches`] with the state of `key`.
    pub fn matches_keyed<'a>(
        &self,
        key: &str,
        message: impl Into<Message<'a>>,
        state: &mut KeyedState,
    ) -> Result<bool, Error> {
        let (cells, scratch) = state.of(key)?;
        self.run(message.into(), cells, scratch, passes)
    }

    #[inline(always)]
    fn untagged(&self, message: Message<'_>) -> Option<Scalar> {
        match message.0 {
            Form::Slots(slots) => self.core().eval_untagged(slots),
            _ => None,
        }
    }

    #[inline(never)]
    fn run<T>(
        &self,
        message: Message<'_>,
        cells: &mut core::State,
        Scratch { program: owner, arena, parser }: &mut Scratch,
        finish: impl for<'a> FnOnce(&core::Program, Evaluated<'a>, &'a Arena) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        if !Arc::ptr_eq(&self.0, &owner.0) {
            return Err(Error::plain(ErrorKind::Failed, "the state was made by another program"));
        }
        arena.reset();
        let Compiled { core, binder, .. } = &*self.0;
        let (slots, clashes) = binder.bind(message, parser, arena)?;
        let admitted = if clashes.is_empty() { Ok(()) } else { core.refuse_clashes(clashes) };
        let result = admitted.and_then(|()| core.eval(slots, cells, arena));
        finish(core, result, arena).map_err(|failure| Error::failed(self, failure))
    }

    /// The names of the fields that the expression mentions, in order.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.core().fields().iter().filter_map(|(_, selector)| match selector {
            Selector::Field(name) => Some(&**name),
            _ => None,
        })
    }

    /// Whether the expression reads the message as a whole, beyond its [fields](Program::fields).
    /// [`Slots`] cannot serve such a program.
    pub fn reads_whole_message(&self) -> bool {
        self.0.binder.wants_whole()
    }

    /// The slot of a field, if the expression reads it.
    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.0.binder.slot(name).map(Slot)
    }

    /// The slot of the message's time, if the expression needs that. Set it to a `SystemTime`.
    ///
    /// ```
    /// use std::time::{Duration, SystemTime};
    /// use telexpr::{Dialect, Value};
    ///
    /// let program = telexpr::compile(Dialect::Tick, r#"unixNano("time")"#)?;
    /// let mut slots = program.new_slots();
    /// slots.set(program.time_slot().unwrap(), SystemTime::UNIX_EPOCH + Duration::from_micros(2));
    /// assert_eq!(program.eval(&slots, &mut program.new_state())?, Value::Int(2000));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn time_slot(&self) -> Option<Slot> {
        self.0.binder.time_slot().map(Slot)
    }

    /// A message in which every field is missing.
    pub fn new_slots<'a>(&self) -> Slots<'a> {
        Slots(vec![core::Value::Missing; self.0.binder.slot_count()])
    }

    /// What in the source is legal but doubtful.
    pub fn warnings(&self) -> impl Iterator<Item = Warning<'_>> {
        let warnings =
            self.core().diagnostics().iter().filter(|it| it.severity == Severity::Warning);
        warnings.map(|diagnostic| Warning { diagnostic, source: self.core().source() })
    }

    /// The bytecode, for people to read. Its form may change in any release.
    ///
    /// ```
    /// let program = telexpr::compile(telexpr::Dialect::Tick, r#""load" > 45.0 * 2.0"#)?;
    /// assert!(program.listing().contains("90.0"));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn listing(&self) -> String {
        self.core().listing()
    }
}

type Evaluated<'a> = Result<core::Value<'a>, Failure>;

fn own<'a>(
    program: &core::Program,
    result: Evaluated<'a>,
    arena: &'a Arena,
) -> Result<Value, Failure> {
    Value::own(result?, arena).map_err(|fault| program.failure(fault))
}

fn passes<'a>(
    program: &core::Program,
    result: Evaluated<'a>,
    _: &'a Arena,
) -> Result<bool, Failure> {
    program.matches(result)
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.0.dialect).field(&self.core().source()).finish()
    }
}
