//! Positions, and the distance between two on a sphere.

use telexpr_core::{Call, Value};

use crate::cast::strict_number;

/// The parameters that hold a message's position, in the order that [`Position::read`] takes.
pub(crate) const POSITION: [&str; 2] = ["position.latitude", "position.longitude"];
/// The parameter that adds the climb to `mileage()`, in metres, where messages have it.
pub const ALTITUDE: &str = "position.altitude";

const RADIUS_KM: f64 = 6371.0;

/// In degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub(crate) latitude: f64,
    pub(crate) longitude: f64,
}

impl Position {
    /// The position in a call's first two arguments, if both are numbers.
    pub(crate) fn read(call: &Call<'_, '_>) -> Option<Position> {
        if [call.get(0), call.get(1)].iter().any(|it| matches!(it, Value::Str(_))) {
            call.arena().notify("a position that is text, and not a number, counts as none");
        }
        let degrees = |index| strict_number(call.get(index)).filter(|it| it.is_finite());
        Some(Position { latitude: degrees(0)?, longitude: degrees(1)? })
    }

    /// Along a great circle, by the haversine formula.
    pub(crate) fn kilometres_to(self, other: Position) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let central = haversine(other.latitude - self.latitude)
            + narrowing * haversine(other.longitude - self.longitude);
        2.0 * RADIUS_KM * central.clamp(0.0, 1.0).sqrt().asin()
    }
}
