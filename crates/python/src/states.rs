//! Takes the slots of a message, and evaluates them with the state of their key.

use ahash::AHashMap;
use telexpr_core::{Arena, Failure, Fault, Key, Program, Value};
use telexpr_rules::KeyedStates;
use telexpr_rules::checkpoint::{self, Changes};

use crate::reading::{Slots, written};

pub(crate) struct States {
    states: KeyedStates,
    key: Key,
    /// Keys are text. One that is a lone int is spelled only the first time.
    by_int: AHashMap<i64, usize>,
}

impl States {
    /// `states` must never forget a key, which would move the others.
    pub(crate) fn new(states: KeyedStates) -> Self {
        States { states, key: Key::default(), by_int: AHashMap::new() }
    }

    #[inline(always)]
    pub(crate) fn eval<'a>(
        &mut self,
        program: &'a Program,
        slots: &'a [Value<'a>],
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure> {
        let position = self.position(slots, arena).map_err(|fault| program.failure(fault))?;
        program.eval(slots, self.states.at(position), arena)
    }

    #[inline(always)]
    fn position(&mut self, slots: &[Value<'_>], arena: &Arena) -> Result<usize, Fault> {
        match *self.states.key_fields().slots() {
            [] => self.states.position(&[]),
            [slot] if let Value::Int(number) = slots[slot.index()] => {
                if let Some(&position) = self.by_int.get(&number) {
                    return Ok(position);
                }
                let position = self.spelled_position(slots, arena)?;
                self.by_int.insert(number, position);
                Ok(position)
            }
            [slot] if let Value::Str(text) = slots[slot.index()] => {
                self.states.position(self.key.set([Value::Str(text)]))
            }
            _ => self.spelled_position(slots, arena),
        }
    }

    fn spelled_position(&mut self, slots: &[Value<'_>], arena: &Arena) -> Result<usize, Fault> {
        let fields = self.states.key_fields().slots().iter();
        let parts = fields.map(|slot| written(slots[slot.index()], arena));
        let parts: Slots<'_> = parts.collect::<Result<_, _>>()?;
        self.states.position(self.key.set(parts))
    }

    pub(crate) fn save(&self) -> Vec<u8> {
        self.states.save()
    }

    pub(crate) fn restore(&mut self, checkpoint: &[u8]) -> Result<Changes, checkpoint::Error> {
        self.by_int.clear();
        self.states.restore(checkpoint)
    }
}
