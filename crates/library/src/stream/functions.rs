//! Each streaming function, declared once for the checkers, the lowering and the manual.

use super::kapacitor::{Count, Sigma, Spread};
use super::lower::{Lowered, Site};
use super::recent::{Changed, Delta, Elapsed, Hysteresis, Prev, Rate, Streak};
use super::statistic::{Average, Deviation, Highest, Lowest, Sum, Zscore};

/// A streaming function.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub returns: Returns,
    pub doc: &'static str,
    /// What the parameters' examples give on the messages that all examples share.
    pub(super) results: &'static str,
    pub(super) build: fn(Site<'_, '_>) -> Lowered,
}

impl Function {
    /// As in `movingAvg(v, window)`.
    pub fn signature(&self) -> String {
        let names: Vec<_> = self.parameters.iter().map(|parameter| parameter.name).collect();
        format!("{}({})", self.name, names.join(", "))
    }
}

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub role: Role,
    /// An argument for it, in which `v` is a field.
    pub(super) example: &'static str,
}

/// What a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A number of any type.
    Number,
    /// Any scalar. The two of `prev` share a type, where a dialect checks types.
    Scalar,
    Condition,
    /// A constant count or duration. With a duration, the call needs the message's time.
    Window,
    /// A constant duration.
    Duration,
    /// A constant number above 0 and at most 1.
    Fraction,
}

impl Role {
    pub fn is_constant(self) -> bool {
        matches!(self, Role::Window | Role::Duration | Role::Fraction)
    }
}

/// The type of a result. A null `v` gives null, and one that is not finite NaN, whatever it says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Float,
    Int,
    Bool,
    /// The type of the [`Role::Scalar`] arguments.
    Scalar,
}

/// The streaming function called `name`.
pub fn function(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name == name)
}

const NUMBER: Parameter = Parameter { name: "v", role: Role::Number, example: "v" };
const SCALAR: Parameter = Parameter { name: "v", role: Role::Scalar, example: "v" };
const CONDITION: Parameter = Parameter { name: "v", role: Role::Condition, example: "v > 15.0" };
const DEFAULT: Parameter = Parameter { name: "default", role: Role::Scalar, example: "0.0" };
const ON: Parameter = Parameter { name: "on", role: Role::Condition, example: "v > 35.0" };
const OFF: Parameter = Parameter { name: "off", role: Role::Condition, example: "v < 15.0" };
const WINDOW: Parameter = Parameter { name: "window", role: Role::Window, example: "3" };
const DURATION: Parameter = Parameter { name: "duration", role: Role::Duration, example: "10s" };
const ALPHA: Parameter = Parameter { name: "alpha", role: Role::Fraction, example: "0.5" };

macro_rules! functions {
    ($(
        #[doc = $doc:literal]
        $name:ident($($parameter:ident),*) -> $returns:ident = $build:expr, gives $results:literal;
    )*) => {
        /// Every streaming function, in the order of the manual.
        pub static FUNCTIONS: &[Function] = &[$(Function {
            name: stringify!($name),
            parameters: &[$($parameter),*],
            returns: Returns::$returns,
            doc: $doc.trim_ascii(),
            results: $results,
            build: $build,
        }),*];
    };
}

// The examples run on `v` = 10, 25, 40, 25, ten seconds apart.
functions! {
    /// The `v` of the sample before, or `default` on the first.
    prev(SCALAR, DEFAULT) -> Scalar = |site| site.untimed(Prev::default()),
        gives "0, 10, 25, 40";
    /// Whether `v` differs from the sample before.
    changed(SCALAR) -> Bool = |site| site.untimed(Changed::default()),
        gives "false, true, true, true";
    /// `v` less the sample before.
    delta(NUMBER) -> Float = |site| site.untimed(Delta::default()),
        gives "0, 15, 15, -15";
    /// The change in `v` per second since the sample before.
    rate(NUMBER) -> Float = |site| site.timed(Rate::default()),
        gives "0, 1.5, 1.5, -1.5";
    /// The rise per second of a counter, taking a fall as a restart from 0.
    counterRate(NUMBER) -> Float = |site| site.timed(Rate::of_counter()),
        gives "0, 1.5, 1.5, 2.5";
    /// The seconds since the sample before.
    elapsed() -> Float = |site| site.timed(Elapsed::default()),
        gives "0, 10, 10, 10";
    /// An average that moves toward each `v` by the fraction `alpha`.
    ewma(NUMBER, ALPHA) -> Float = |site| site.ewma(),
        gives "10, 17.5, 28.75, 26.875";
    /// The mean of `v` over a count of samples or a duration.
    movingAvg(NUMBER, WINDOW) -> Float = |site| site.windowed::<Average>(),
        gives "10, 17.5, 25, 30";
    /// The sum of `v` over a count of samples or a duration.
    movingSum(NUMBER, WINDOW) -> Float = |site| site.windowed::<Sum>(),
        gives "10, 35, 75, 90";
    /// The lowest `v` over a count of samples or a duration.
    movingMin(NUMBER, WINDOW) -> Float = |site| site.windowed::<Lowest>(),
        gives "10, 10, 10, 25";
    /// The highest `v` over a count of samples or a duration.
    movingMax(NUMBER, WINDOW) -> Float = |site| site.windowed::<Highest>(),
        gives "10, 25, 40, 40";
    /// The sample standard deviation of `v` over a count of samples or a duration.
    movingStddev(NUMBER, WINDOW) -> Float = |site| site.windowed::<Deviation>(),
        gives "0, 10.606601717798213, 15, 8.660254037844387";
    /// How many standard deviations `v` lies above the mean of the window before it.
    zscore(NUMBER, WINDOW) -> Float = |site| site.windowed::<Zscore>(),
        gives "0, 0, 2.1213203435596424, 0";
    /// How many samples in a row `v` has been true.
    streak(CONDITION) -> Int = |site| site.untimed(Streak::default()),
        gives "0, 1, 2, 3";
    /// Whether `v` has been true on every sample for at least `duration`.
    heldFor(CONDITION, DURATION) -> Bool = |site| site.held_for(),
        gives "false, false, true, true";
    /// Turns true with `on`, and stays so until `off` is true without `on`.
    hysteresis(ON, OFF) -> Bool = |site| site.untimed(Hysteresis::default()),
        gives "false, false, true, true";
    /// How many standard deviations `v` lies from the mean of all samples, itself included.
    sigma(NUMBER) -> Float = |site| site.untimed(Sigma::default()),
        gives "0, 0.7071067811865475, 1, 0";
    /// The highest `v` so far less the lowest.
    spread(NUMBER) -> Float = |site| site.untimed(Spread::default()),
        gives "0, 15, 30, 30";
    /// How many times this call has run.
    count() -> Int = |site| site.untimed(Count::default()),
        gives "1, 2, 3, 4";
}
