//! What flespi's `metadata()` and `geofence()` look in.

use std::any::Any;
use std::sync::Arc;

use telexpr_dialects::flespi::{Geofences, Metadata};

use crate::Compiler;

impl Compiler {
    /// Supplies flespi's `metadata()` with a JSON object that holds an object for each `ident`.
    ///
    /// ```
    /// use telexpr::{Compiler, Dialect};
    ///
    /// let program = Compiler::new(Dialect::Flespi)
    ///     .metadata(r#"{"5012": {"limit": 50}, "5015": {"limit": 80}}"#)
    ///     .compile("speed > metadata('limit')")?;
    /// let mut state = program.new_state();
    /// assert!(program.matches(r#"{"ident": "5012", "speed": 63}"#, &mut state)?);
    /// assert!(!program.matches(&[("ident", 5015.into()), ("speed", 63.into())], &mut state)?);
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn metadata(self, json: &str) -> Self {
        self.supply("metadata", Metadata::parse(json))
    }

    /// Supplies flespi's `geofence()` with GeoJSON polygons, each named by its property `name`.
    ///
    /// ```
    /// use telexpr::{Compiler, Dialect};
    ///
    /// let depot = r#"{"type": "Feature", "properties": {"name": "depot"}, "geometry":
    ///     {"type": "Polygon", "coordinates": [[[8, 46], [9, 46], [9, 47], [8, 46]]]}}"#;
    /// let program = Compiler::new(Dialect::Flespi).geofences(depot).compile("geofence() == 'depot'")?;
    /// let message = r#"{"position.latitude": 46.2, "position.longitude": 8.5}"#;
    /// assert!(program.matches(message, &mut program.new_state())?);
    ///
    /// assert!(Compiler::new(Dialect::Flespi).geofences("{}").compile("geofence()").is_err());
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn geofences(self, geojson: &str) -> Self {
        self.supply("geofences", Geofences::parse(geojson))
    }

    fn supply(mut self, what: &str, parsed: Result<impl Any + Send + Sync, String>) -> Self {
        match parsed {
            Ok(extra) => self.options.extras.push(Arc::new(extra)),
            Err(why) => self.refuse(format_args!("cannot read the {what}: {why}")),
        }
        self
    }
}
