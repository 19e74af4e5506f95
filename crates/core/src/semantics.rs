//! The slow path: what a dialect decides.
//!
//! The VM itself does only what all dialects agree on:
//!
//! | operator | operands |
//! | --- | --- |
//! | `+ - * /` | two floats, where the result is finite |
//! | `+ - * / %` | two ints, where the divisor is not zero |
//! | comparisons | any mix of ints and floats; for `==` and `!=` also two strings |
//! | `=~ !~` | a string and a pattern |
//! | `and`, `or`, `not`, conditions | bools |
//! | negation | a float or an int |
//!
//! Everything else goes to the dialect's [`Semantics`]. A dialect that disagrees with a row
//! lowers that operator to a call instead.

use std::any::Any;
use std::fmt::Debug;

use crate::{Arena, Binary, Fault, Outcome, Place, Slot, Unary, Value};

/// A dialect's rules at run time.
pub trait Semantics: Any + Send + Sync + Debug {
    /// Whether ints in a message stay ints. If not, they go through [`Semantics::admit`].
    fn has_integers(&self) -> bool;

    /// What an expression sees of a slot that holds no float, bool or string.
    /// It must not be [`Value::Missing`].
    fn admit<'a>(&self, slot: Slot, value: Value<'a>) -> Outcome<'a>;

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a>;

    /// For `and` and `or`, the left side is one that did not settle the result.
    fn binary<'a>(
        &self,
        operator: Binary,
        left: Value<'a>,
        right: Value<'a>,
        arena: &'a Arena,
    ) -> Outcome<'a>;

    /// How a condition that is no bool reads. `None` is unknown: it settles neither `and` nor
    /// `or`, and takes the `else` branch.
    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault>;

    /// How to mend a fault, in the dialect's own spelling. Asked only when the fault is printed.
    fn advice(&self, fault: &Fault, place: &Place<'_>) -> Option<String>;
}
