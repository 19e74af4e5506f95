//! An alert's thresholds go in, and for each level the range of values that keep it comes out.
//!
//! Invariant: a range may be too small, even empty, and never too large. A value inside it is
//! passed over without evaluating anything; any other takes the ordinary path.

use telexpr_core::{Comparison, Value};

use super::Condition;
use crate::Level;

/// The floats from the first to the second, both included.
type Range = [f64; 2];

const ALL: Range = [f64::NEG_INFINITY, f64::INFINITY];
const NONE: Range = [f64::INFINITY, f64::NEG_INFINITY];

#[derive(Debug)]
pub(super) struct Calm {
    slot: usize,
    ranges: [Range; Level::ALL.len()],
}

impl Calm {
    /// Its ranges are empty unless every condition holds one field against a number.
    pub(super) fn new(conditions: &[Condition]) -> Self {
        Calm::of(conditions).unwrap_or(Calm { slot: 0, ranges: [NONE; _] })
    }

    fn of(conditions: &[Condition]) -> Option<Self> {
        let (mut field, mut ranges, mut left) = (None, [NONE; _], ALL);
        for Condition { level, expression, hold } in conditions.iter().rev() {
            let (slot, operator, bound) = expression.program.threshold()?;
            if hold.is_some() || *field.get_or_insert(slot) != slot || !bound.is_finite() {
                return None;
            }
            let (holds, fails) = match operator {
                Comparison::Greater => ([bound.next_up(), ALL[1]], [ALL[0], bound]),
                Comparison::GreaterOrEqual => ([bound, ALL[1]], [ALL[0], bound.next_down()]),
                Comparison::Less => ([ALL[0], bound.next_down()], [bound, ALL[1]]),
                Comparison::LessOrEqual => ([ALL[0], bound], [bound.next_up(), ALL[1]]),
                Comparison::Equal | Comparison::NotEqual => return None,
            };
            (ranges[*level as usize], left) = (overlap(left, holds), overlap(left, fails));
        }
        ranges[Level::Ok as usize] = left;
        Some(Calm { slot: field?.index(), ranges })
    }

    /// Whether the message is sure to leave the alert at `level`.
    #[inline(always)]
    pub(super) fn keeps(&self, level: Level, slots: &[Value<'_>]) -> bool {
        let [low, high] = self.ranges[level as usize];
        matches!(slots.get(self.slot), Some(&Value::Float(x)) if low <= x && x <= high)
    }
}

fn overlap(a: Range, b: Range) -> Range {
    [a[0].max(b[0]), a[1].min(b[1])]
}
