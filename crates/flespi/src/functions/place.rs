//! Functions of position.

use telexpr_core::{Call, Fault, Outcome, Value};
use telexpr_library::language::gives;

use super::{Body, Builtin, Type};
use crate::cast::{finite, strict_argument};
use crate::earth::Position;
use crate::operators::Rules;

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "distance",
        parameters: &["lat1", "lon1", "lat2", "lon2"],
        returns: Type::Number,
        doc: "Kilometres between two points given in degrees, on a sphere of radius 6371 km.",
        examples: &[gives("round(distance(52.52, 13.405, 48.8566, 2.3522))", "877")],
        body: Body::Pure(|call| finite(position(call, 0)?.kilometres_to(position(call, 2)?))),
    },
    Builtin {
        name: "mileage",
        parameters: &[],
        returns: Type::Number,
        doc: "Kilometres from the last message that had a position, climb included; 0 without two positions.",
        examples: &[gives("round(mileage())", "0, 111").on(&[
            r#"{"position.latitude":46,"position.longitude":8}"#,
            r#"{"position.latitude":47,"position.longitude":8}"#,
        ])],
        body: Body::Mileage,
    },
    Builtin {
        name: "geofence",
        parameters: &[],
        returns: Type::Any,
        doc: "The name of the first geofence that holds the message's position, or null.",
        examples: &[gives("isnull(geofence())", "true")],
        body: Body::Geofence,
    },
];

fn position(call: &Call<'_, '_>, first: usize) -> Result<Position, Fault> {
    Ok(Position {
        latitude: strict_argument(call, first)?,
        longitude: strict_argument(call, first + 1)?,
    })
}

/// Takes the message's latitude and longitude.
pub(crate) fn geofence<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let Some(position) = Position::read(call) else { return Ok(Value::Null) };
    let name = call.semantics::<Rules>().geofences.holding(position, call.arena())?;
    Ok(name.map_or(Value::Null, Value::Str))
}
