//! From a call's arguments to a sample, and from a [`Memory`] to a [`Cell`].
//!
//! The rules on what counts as a sample are here alone. Nothing changes unless there is one.

use std::fmt::Debug;

use telexpr_core::{Call, Cell, Corrupt, Decoder, Encoder, Fault, Kind, Outcome, Value};

use super::Adapter;
use super::saved::Saved;

/// What one function remembers for one key.
pub(super) trait Memory: Saved + Clone + Debug + Send + Sync + 'static {
    type Sample<'a>: Sample<'a>;

    fn take<'a>(&mut self, sample: Self::Sample<'a>, call: &Call<'_, 'a>) -> Outcome<'a>;
}

/// What a function takes from the arguments of a call.
pub(super) trait Sample<'a>: Sized {
    fn read(call: &Call<'_, 'a>, adapter: &Adapter) -> Result<Self, Refusal>;
}

/// Why a call takes no sample, and so what it gives.
pub(super) enum Refusal {
    Null,
    NotFinite,
    Fault(Fault),
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Refusal::Fault(fault)
    }
}

#[inline]
fn first_argument<'a>(call: &Call<'_, 'a>) -> Result<Value<'a>, Refusal> {
    match call.get(0) {
        Value::Null => Err(Refusal::Null),
        value => Ok(value),
    }
}

impl Sample<'_> for () {
    fn read(_: &Call<'_, '_>, _: &Adapter) -> Result<(), Refusal> {
        Ok(())
    }
}

/// A number that need not be finite.
pub(super) struct AnyNumber(pub(super) f64);

impl Sample<'_> for AnyNumber {
    #[inline]
    fn read(call: &Call<'_, '_>, _: &Adapter) -> Result<Self, Refusal> {
        first_argument(call)?;
        Ok(AnyNumber(call.number(0)?))
    }
}

impl Sample<'_> for f64 {
    #[inline]
    fn read(call: &Call<'_, '_>, adapter: &Adapter) -> Result<f64, Refusal> {
        let AnyNumber(number) = Sample::read(call, adapter)?;
        if number.is_finite() { Ok(number) } else { Err(Refusal::NotFinite) }
    }
}

/// Any scalar.
impl<'a> Sample<'a> for Value<'a> {
    fn read(call: &Call<'_, 'a>, _: &Adapter) -> Result<Self, Refusal> {
        use Kind::{Array, Dict, Function, Object, Pattern, Record};
        let value = first_argument(call)?;
        match (value, value.kind()) {
            (Value::Float(number), _) if !number.is_finite() => Err(Refusal::NotFinite),
            (_, Array | Dict | Function | Object | Pattern | Record) => {
                Err(call.wrong_type(0, "a number, a string, a bool, a time or a duration").into())
            }
            _ => Ok(value),
        }
    }
}

#[inline]
fn truth(call: &Call<'_, '_>, index: usize, adapter: &Adapter) -> Result<bool, Fault> {
    match call.get(index) {
        Value::Bool(truth) => Ok(truth),
        other => (adapter.truth)(other).map_err(|_| call.wrong_type(index, "a bool")),
    }
}

impl Sample<'_> for bool {
    #[inline]
    fn read(call: &Call<'_, '_>, adapter: &Adapter) -> Result<bool, Refusal> {
        first_argument(call)?;
        Ok(truth(call, 0, adapter)?)
    }
}

/// Two conditions. One may settle the result alone, so a null is read like any other value.
impl Sample<'_> for [bool; 2] {
    #[inline]
    fn read(call: &Call<'_, '_>, adapter: &Adapter) -> Result<Self, Refusal> {
        Ok([truth(call, 0, adapter)?, truth(call, 1, adapter)?])
    }
}

/// A sample with the message's time, which is passed as a last argument.
impl<'a, S: Sample<'a>> Sample<'a> for (S, i64) {
    #[inline]
    fn read(call: &Call<'_, 'a>, adapter: &Adapter) -> Result<Self, Refusal> {
        let Some(&Value::Time(time)) = call.arguments().last() else {
            return Err(Fault::Fixed("this call needs the time, and the message has none").into());
        };
        Ok((S::read(call, adapter)?, time))
    }
}

/// A [`Memory`] as one dialect calls it.
#[derive(Clone, Debug)]
pub(super) struct Adapted<M> {
    pub(super) memory: M,
    pub(super) adapter: &'static Adapter,
}

impl<M: Memory> Cell for Adapted<M> {
    fn step<'a>(&mut self, call: &Call<'_, 'a>) -> Outcome<'a> {
        let result = match Sample::read(call, self.adapter) {
            Ok(sample) => self.memory.take(sample, call)?,
            Err(Refusal::Null) => Value::Null,
            Err(Refusal::NotFinite) => Value::Float(f64::NAN),
            Err(Refusal::Fault(fault)) => return Err(fault),
        };
        match result {
            _ if !self.adapter.finite_floats_only => Ok(result),
            Value::Int(count) => Ok(Value::Float(count as f64)),
            Value::Float(x) if !x.is_finite() => Err(Fault::Fixed("the result is not finite")),
            _ => Ok(result),
        }
    }

    fn save(&self, out: &mut Encoder<'_>) {
        self.memory.write(out);
    }

    fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        self.memory.read(from)
    }
}
