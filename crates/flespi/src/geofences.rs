//! Geofences: GeoJSON goes in, and `geofence()` asks which polygon holds a position.
//!
//! As GeoJSON defines, an edge is straight in longitude and latitude, and longitude comes first.

use std::ops::RangeInclusive;

use serde_json::Value as Json;
use telexpr_core::{Arena, Fault};

use crate::earth::Position;

/// The named areas that `geofence()` knows.
#[derive(Debug, Default)]
pub struct Geofences {
    names: Vec<String>,
    /// In the order of the file.
    polygons: Vec<Polygon>,
}

#[derive(Debug)]
struct Polygon {
    /// An index into [`Geofences::names`].
    name: usize,
    latitudes: RangeInclusive<f64>,
    longitudes: RangeInclusive<f64>,
    /// The outline, then any holes.
    rings: Vec<Vec<Position>>,
}

impl Geofences {
    /// Reads a `FeatureCollection` or one `Feature`. The error is a sentence.
    pub fn parse(geojson: &str) -> Result<Self, String> {
        let document = crate::document(geojson)?;
        let features = match (document["type"].as_str(), &document["features"]) {
            (Some("FeatureCollection"), Json::Array(features)) => &features[..],
            (Some("Feature"), _) => std::slice::from_ref(&document),
            _ => return Err("expected a GeoJSON `FeatureCollection` or `Feature`".into()),
        };
        let mut geofences = Geofences::default();
        for (number, feature) in (1..).zip(features) {
            let name = match &feature["properties"]["name"] {
                Json::String(name) => name.clone(),
                Json::Number(name) => name.to_string(),
                _ => return Err(format!("feature {number} has no property `name`")),
            };
            geofences
                .add(&feature["geometry"])
                .map_err(|flaw| format!("feature {number} ({name:?}): {flaw}"))?;
            geofences.names.push(name);
        }
        Ok(geofences)
    }

    /// Adds the polygons of the feature whose name comes next.
    fn add(&mut self, geometry: &Json) -> Result<(), &'static str> {
        let coordinates = &geometry["coordinates"];
        let polygons = match geometry["type"].as_str() {
            Some("Polygon") => std::slice::from_ref(coordinates),
            Some("MultiPolygon") => list(coordinates)?,
            Some("GeometryCollection") => {
                return list(&geometry["geometries"])?.iter().try_for_each(|it| self.add(it));
            }
            _ => return Err("the geometry must be a `Polygon` or a `MultiPolygon`"),
        };
        for rings in polygons {
            let rings = list(rings)?.iter().map(ring).collect::<Result<_, _>>()?;
            self.polygons.push(Polygon::new(self.names.len(), rings));
        }
        Ok(())
    }

    /// The name of the first geofence that holds `position`, its edge included.
    pub(crate) fn holding(&self, position: Position, arena: &Arena) -> Result<Option<&str>, Fault> {
        arena.spend(self.polygons.len())?;
        for polygon in &self.polygons {
            if polygon.latitudes.contains(&position.latitude)
                && polygon.longitudes.contains(&position.longitude)
            {
                arena.spend(polygon.rings.iter().map(Vec::len).sum())?;
                if polygon.holds(position) {
                    return Ok(Some(&self.names[polygon.name]));
                }
            }
        }
        Ok(None)
    }
}

fn list(json: &Json) -> Result<&[Json], &'static str> {
    json.as_array()
        .map(Vec::as_slice)
        .ok_or("a polygon is a list of rings, each a list of positions")
}

fn ring(json: &Json) -> Result<Vec<Position>, &'static str> {
    let corner = |json: &Json| match list(json).map(|_| (json[0].as_f64(), json[1].as_f64()))? {
        (Some(longitude), Some(latitude)) if latitude.abs() <= 90.0 => {
            Ok(Position { latitude, longitude })
        }
        _ => Err("a position is [longitude, latitude], with a latitude from -90 to 90"),
    };
    let mut corners = list(json)?.iter().map(corner).collect::<Result<Vec<_>, _>>()?;
    if corners.first() != corners.last() {
        corners.push(corners[0]);
    }
    if corners.len() < 4 { Err("a ring needs three corners") } else { Ok(corners) }
}

impl Polygon {
    fn new(name: usize, rings: Vec<Vec<Position>>) -> Self {
        let extent = |axis: fn(&Position) -> f64| {
            let degrees = || rings.iter().flatten().map(axis);
            degrees().fold(f64::INFINITY, f64::min)..=degrees().fold(f64::NEG_INFINITY, f64::max)
        };
        let (latitudes, longitudes) = (extent(|it| it.latitude), extent(|it| it.longitude));
        Polygon { name, latitudes, longitudes, rings }
    }

    /// A point is inside when a ray from it to the east crosses an odd number of edges.
    fn holds(&self, point: Position) -> bool {
        let from_point =
            |it: &Position| (it.longitude - point.longitude, it.latitude - point.latitude);
        let mut inside = false;
        for [from, to] in self.rings.iter().flat_map(|ring| ring.array_windows()) {
            let ((x1, y1), (x2, y2)) = (from_point(from), from_point(to));
            let turn = x1 * y2 - x2 * y1;
            let is_on_edge = turn == 0.0 && x1 * x2 + y1 * y2 <= 0.0;
            if is_on_edge {
                return true;
            }
            inside ^= (y1 > 0.0) != (y2 > 0.0) && (turn > 0.0) == (y2 > y1);
        }
        inside
    }
}
