//! One program with the states of its keys.

use telexpr_core::{
    Arena, Failure, Fault, Key, Keyed, Limit, Program, Schema, Selector, Slot, State, Value,
};
use telexpr_formats::Message;

use super::mend;

#[derive(Debug)]
pub(crate) struct Evaluator<'p> {
    pub(crate) program: &'p Program,
    /// The slots of the key's fields. There are none if the program has no state to keep apart.
    key_slots: Vec<Slot>,
    key: Key,
    unkeyed: State,
    keyed: Keyed<State>,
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
        let selector = |name: &String| {
            if name == "*" { Selector::Series } else { Selector::Written(name.as_str().into()) }
        };
        Evaluator {
            program,
            key_slots: key.iter().map(|name| schema.add(selector(name))).collect(),
            key: Key::default(),
            unkeyed: program.new_state(),
            keyed: Keyed::new(program.limits()[Limit::Keys]),
            refuses_clashes,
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
        if self.key_slots.is_empty() {
            return Ok(&mut self.unkeyed);
        }
        let key = self.key.set(
            self.key_slots.iter().map(|slot| slots.get(slot.index()).copied().unwrap_or_default()),
        );
        let program = self.program;
        self.keyed.entry(key, || program.new_state()).map_err(|fault: Fault| program.failure(fault))
    }

    /// The failure in one line, with its mend.
    pub(crate) fn describe(
        &self,
        failure: &Failure,
        message: Option<&Message<'_>>,
        slots: &[Value<'_>],
    ) -> String {
        let mut diagnostic = self.program.diagnose(failure);
        if message.is_some_and(|message| !message.is_typed()) {
            diagnostic.help.extend(mend::type_flag(self.program, failure, slots));
        }
        diagnostic.summary()
    }
}
