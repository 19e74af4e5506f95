//! What `#x`, `previous` and `mileage` remember of one device's earlier messages.
//!
//! These cells run before the rest of the expression, so that they see every message. They must
//! therefore not fail it: a branch that is not taken may be the only reader of their result.

use telexpr_core::{Call, Cell, Corrupt, Decoder, Encoder, Fault, Kept, Outcome, Value};

use crate::cast;
use crate::earth::Position;

pub(crate) const NO_EARLIER_VALUE: Fault = Fault::Absent("the message before has no such value");

/// How far back a parameter is remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    /// `#x`, which gives [`Value::Missing`] if that message lacked it.
    MessageBefore,
    /// `previous('x')`, which gives null until there is a value.
    LastKnown,
}

/// Takes whether the message has a parameter and its value, and gives the earlier value.
#[derive(Clone, Debug)]
pub(crate) struct Earlier {
    reach: Reach,
    kept: Kept,
}

impl Earlier {
    pub(crate) fn new(reach: Reach) -> Self {
        Earlier { reach, kept: Kept::default() }
    }
}

impl Cell for Earlier {
    fn step<'a>(&mut self, call: &Call<'_, 'a>) -> Outcome<'a> {
        let earlier = self.kept.get(call.arena());
        call.arena().charge_for(call.get(1))?;
        match (call.bool(0)?, self.reach) {
            (true, _) => self.kept.set(call.get(1))?,
            (false, Reach::MessageBefore) => self.kept.set(Value::Missing)?,
            (false, Reach::LastKnown) => {}
        }
        match self.reach {
            Reach::MessageBefore => earlier,
            Reach::LastKnown => earlier.map(cast::normal),
        }
    }

    fn save(&self, out: &mut Encoder<'_>) {
        self.kept.save(out);
    }

    fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        Kept::restore(from).map(|kept| self.kept = kept)
    }
}

/// Takes a latitude, a longitude and an altitude, and gives the kilometres from the last position.
/// Absurd coordinates give a result that is not finite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mileage(Option<Fix>);

#[derive(Clone, Copy, Debug)]
struct Fix {
    position: Position,
    /// In metres; NaN where the message had none.
    altitude: f64,
}

impl Cell for Mileage {
    fn step<'a>(&mut self, call: &Call<'_, 'a>) -> Outcome<'a> {
        let Some(position) = Position::read(call) else { return Ok(0.0.into()) };
        let altitude = cast::strict_number(call.get(2)).unwrap_or(f64::NAN);
        let Some(last) = self.0.replace(Fix { position, altitude }) else { return Ok(0.0.into()) };
        let flat = last.position.kilometres_to(position);
        let climb = (altitude - last.altitude) / 1000.0;
        Ok(if climb.is_nan() { flat } else { flat.hypot(climb) }.into())
    }

    fn save(&self, out: &mut Encoder<'_>) {
        out.bool(self.0.is_some());
        if let Some(Fix { position, altitude }) = self.0 {
            [position.latitude, position.longitude, altitude]
                .into_iter()
                .for_each(|it| out.f64(it));
        }
    }

    fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        if from.bool()? {
            let position = Position { latitude: from.f64()?, longitude: from.f64()? };
            self.0 = Some(Fix { position, altitude: from.f64()? });
        }
        Ok(())
    }
}
