//! One program with the states of its keys.

use telexpr_core::{Arena, Failure, Key, Limit, Program, Schema, Selector, Slot, State, Value};
use telexpr_formats::Message;
use telexpr_rules::{KeyFields, KeyedStates, Retention};

use super::mend;

#[derive(Debug)]
pub(crate) struct Evaluator<'p> {
    pub(crate) program: &'p Program,
    /// They have no key fields if the program has no state to keep apart.
    pub(crate) states: KeyedStates,
    key: Key,
    /// The slot of the time, if idle keys are forgotten.
    time: Option<Slot>,
    refuses_clashes: bool,
}

impl<'p> Evaluator<'p> {
    pub(crate) fn new(
        program: &'p Program,
        key: &[String],
        refuses_clashes: bool,
        schema: &mut Schema,
    ) -> Self {
        let key = if program.sites().is_empty() { &[] } else { key };
        let retention = Retention { max_keys: program.limits()[Limit::Keys], ttl: None };
        let states = KeyedStates::new(program, KeyFields::new(key, schema), retention);
        Evaluator { program, states, key: Key::default(), time: None, refuses_clashes }
    }

    /// Sets how many keys are kept and for how long, before the first message.
    pub(crate) fn retain(&mut self, retention: Retention, schema: &mut Schema) {
        if !self.program.sites().is_empty() {
            self.time = retention.ttl.map(|_| schema.add(Selector::Time));
            self.states =
                KeyedStates::new(self.program, self.states.key_fields().clone(), retention);
        }
    }

    #[inline(always)]
    pub(crate) fn eval<'a>(
        &mut self,
        message: Option<&Message<'_>>,
        slots: &'a [Value<'a>],
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure>
    where
        'p: 'a,
    {
        let program = self.program;
        self.admit(message)?;
        match program.eval_untagged(slots) {
            Some(scalar) => Ok(scalar.into()),
            None => program.eval_tagged(slots, self.state(slots)?, arena),
        }
    }

    /// Refuses a message in which a name that the program reads means two things.
    #[inline]
    pub(crate) fn admit(&self, message: Option<&Message<'_>>) -> Result<(), Failure> {
        match message {
            Some(message) if self.refuses_clashes && !message.clashes.is_empty() => {
                self.program.refuse_clashes(message.clashes)
            }
            _ => Ok(()),
        }
    }

    /// The state of the key that `slots` hold.
    #[inline]
    pub(crate) fn state(&mut self, slots: &[Value<'_>]) -> Result<&mut State, Failure> {
        let time = match self.time.and_then(|slot| slots.get(slot.index())) {
            Some(&Value::Time(time)) => Some(time),
            _ => None,
        };
        let key = self.states.key_fields().read(slots, &mut self.key);
        self.states.state(key, time).map_err(|fault| self.program.failure(fault))
    }

    /// The failure in one line, with its mend.
    pub(crate) fn describe(
        &self,
        failure: &Failure,
        message: Option<&Message<'_>>,
        slots: &[Value<'_>],
    ) -> String {
        mend::describe(self.program, failure, message, slots)
    }
}
