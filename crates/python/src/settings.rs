//! Takes a `telexpr._arguments.Settings`, and gives the options to compile with.

use std::fmt::Display;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use telexpr_core::{Arena, Kept, Limits, Value};
use telexpr_dialects::Dialect;
use telexpr_dialects::flespi::{Geofences, Metadata};
use telexpr_library::language::{Options, Var};
use telexpr_library::zone::Clock;

use crate::objects;
use crate::reading::Reading;

#[derive(FromPyObject)]
pub(crate) struct Settings<'py> {
    vars: Bound<'py, PyDict>,
    tz: Option<String>,
    now: Option<Bound<'py, PyAny>>,
    limits: Bound<'py, PyDict>,
    metadata: Option<String>,
    geofences: Option<String>,
}

impl Settings<'_> {
    /// `dialect` gives the zone of a time that has none.
    pub(crate) fn options(&self, dialect: Dialect) -> PyResult<Options> {
        let zone = self.tz.as_deref().map(str::parse).transpose().map_err(wrong("tz"))?;
        let mut options = Options { zone, ..Options::default() };
        for (name, max) in &self.limits {
            let limit = Limits::named(name.extract()?).map_err(wrong("limits"))?;
            options.limits[limit] = max.extract()?;
        }

        let reading = Reading::new(&[], telexpr_dialects::reading(dialect, &options), None);
        let arena = Arena::new(&options.limits);
        for (name, value) in &self.vars {
            let name: String = name.extract()?;
            let kept = objects::value(&value, &reading, &arena).and_then(Kept::of);
            let kept = kept.map_err(wrong(&format!("vars[{name:?}]")))?;
            options.vars.push((name, Var::Value(kept)));
        }
        if let Some(now) = &self.now {
            let now = objects::value(now, &reading, &arena).and_then(|it| reading.time(it, &arena));
            if let Value::Time(now) = now.map_err(wrong("now"))? {
                options.clock = Clock::Fixed(now);
            }
        }
        if let Some(json) = &self.metadata {
            options.extras.push(Arc::new(Metadata::parse(json).map_err(wrong("metadata"))?));
        }
        if let Some(json) = &self.geofences {
            options.extras.push(Arc::new(Geofences::parse(json).map_err(wrong("geofences"))?));
        }
        Ok(options)
    }
}

pub(crate) fn dialect(name: &str) -> PyResult<Dialect> {
    name.parse().map_err(wrong("dialect"))
}

fn wrong<E: Display>(argument: &str) -> impl Fn(E) -> PyErr {
    move |why| PyValueError::new_err(format!("{argument}: {why}"))
}
