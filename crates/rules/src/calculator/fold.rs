//! A counter's values go in, one for each message of an interval, and one value comes out.

use telexpr_core::{Arena, Corrupt, Decoder, Encoder, Fault, Kept, Outcome, Value};
use telexpr_library::duration::SECOND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    First,
    Last,
    Minimum,
    Maximum,
    Average,
    Summary,
    Difference,
    Duration,
}

impl Method {
    pub(super) const NAMES: &[(&str, Method)] = &[
        ("first", Method::First),
        ("last", Method::Last),
        ("minimum", Method::Minimum),
        ("maximum", Method::Maximum),
        ("average", Method::Average),
        ("summary", Method::Summary),
        ("difference", Method::Difference),
        ("duration", Method::Duration),
    ];
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fold {
    /// How many values have counted.
    count: u64,
    /// The result so far. For `duration` it is in nanoseconds.
    total: f64,
    /// The number before, for `difference`.
    previous: f64,
    /// The time of the message before, if its value was true, for `duration`.
    true_at: Option<i64>,
    /// For `first` and `last`.
    kept: Kept,
}

impl Fold {
    /// Takes a message's value. A missing one is left out, as is what the method cannot use.
    pub(super) fn add(&mut self, method: Method, time: i64, value: Value<'_>) -> Result<(), Fault> {
        let number = match value {
            Value::Missing => return Ok(()),
            Value::Bool(truth) => Some(f64::from(truth)),
            _ => value.number(),
        };
        let is_first = self.count == 0;
        match (method, number) {
            (Method::First, _) if !is_first => {}
            (Method::First | Method::Last, _) => self.kept.set(value)?,
            (Method::Duration, _) => {
                let is_false = number == Some(0.0) || matches!(value, Value::Null | Value::Str(""));
                self.total += self.true_at.map_or(0, |since| time.abs_diff(since)) as f64;
                self.true_at = (!is_false).then_some(time);
            }
            (_, None) => return Ok(()),
            (Method::Minimum | Method::Maximum, Some(number)) if is_first => self.total = number,
            (Method::Minimum, Some(number)) => self.total = self.total.min(number),
            (Method::Maximum, Some(number)) => self.total = self.total.max(number),
            (Method::Average | Method::Summary, Some(number)) => self.total += number,
            (Method::Difference, Some(number)) => {
                self.total += if is_first { 0.0 } else { number - self.previous };
                self.previous = number;
            }
        }
        self.count = self.count.saturating_add(1);
        Ok(())
    }

    /// It is missing if no value has counted.
    pub(super) fn result<'a>(&self, method: Method, arena: &'a Arena) -> Outcome<'a> {
        Ok(match method {
            _ if self.count == 0 => Value::Missing,
            Method::First | Method::Last => self.kept.get(arena)?,
            Method::Average => Value::Float(self.total / self.count as f64),
            Method::Duration => Value::Float(self.total / SECOND as f64),
            _ => Value::Float(self.total),
        })
    }

    pub(super) fn save(&self, out: &mut Encoder<'_>) {
        out.u64(self.count);
        out.f64(self.total);
        out.f64(self.previous);
        out.option(self.true_at, Encoder::i64);
        self.kept.save(out);
    }

    pub(super) fn restore(from: &mut Decoder<'_>) -> Result<Self, Corrupt> {
        Ok(Fold {
            count: from.u64()?,
            total: from.f64()?,
            previous: from.f64()?,
            true_at: from.option(Decoder::i64)?,
            kept: Kept::restore(from)?,
        })
    }
}
