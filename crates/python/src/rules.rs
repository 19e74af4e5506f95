//! A rule file: takes a table, and gives its events or intervals.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use telexpr_core::{Arena, Limit, Limits, Selector, Severity};
use telexpr_dialects::Dialect;
use telexpr_dialects::flespi::ALTITUDE;
use telexpr_formats::{read_text, with_plain_line_ends};
use telexpr_rules::{self as rules, Event, Interval, Kind, Mishap, Observer, Retention, RuleFile};

use crate::arrow::Stream;
use crate::errors;
use crate::events::{Events, Finished};
use crate::reading::Reading;
use crate::settings::{self, Settings};

/// The text of a rule file, read as the command reads it.
#[pyfunction]
pub(crate) fn decode_rules(name: &str, bytes: &[u8]) -> PyResult<String> {
    let text = read_text(bytes, usize::MAX);
    let text = text.map_err(|why| errors::CompileError::new_err(format!("{name}: {why}")))?;
    Ok(with_plain_line_ends(&text))
}

/// Loaded rules. They never change.
#[pyclass(frozen, module = "telexpr._native")]
pub(crate) struct Rules {
    loaded: Arc<rules::Rules>,
    limits: Limits,
    key: Vec<String>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Rules {
    #[new]
    fn new(
        text: &str,
        stem: &str,
        extension: &str,
        dialect: Option<&str>,
        key: Option<Vec<String>>,
        settings: Settings<'_>,
    ) -> PyResult<Self> {
        let name = format!("{stem}.{extension}");
        let kind = Kind::of_extension(extension).ok_or_else(|| {
            PyValueError::new_err(format!("{name}: rules on tables are .toml, .tick or .json"))
        })?;
        let dialect = dialect.map(settings::dialect).transpose()?;
        let usual = if kind == Kind::Calculators { Dialect::Flespi } else { Dialect::Tick };
        let options = settings.options(dialect.unwrap_or(usual))?;
        let file = RuleFile { kind, stem, text, options: &options, dialect, key: key.as_deref() };
        let loaded = file.load().map_err(|errors| errors::refused(&errors, &name, text))?;

        let warnings = loaded.diagnostics().iter().filter(|it| it.severity == Severity::Warning);
        let mut warnings = errors::rendered(warnings, &name, text);
        warnings.extend_from_slice(loaded.remarks());
        Ok(Rules {
            loaded: loaded.into(),
            limits: options.limits,
            key: key.unwrap_or_default(),
            warnings,
        })
    }

    fn names(&self) -> &[String] {
        self.loaded.names()
    }

    fn keys(&self) -> Vec<&[String]> {
        self.loaded.keys().collect()
    }

    fn shared_key(&self) -> Vec<&str> {
        self.loaded.shared_key().collect()
    }

    fn start(&self, time: Option<String>) -> Engine {
        let Rules { loaded, limits, .. } = self;
        let retention = Retention { max_keys: limits[Limit::Keys], ttl: None };
        Engine {
            engine: Mutex::new(rules::Engine::new(loaded.clone(), retention)),
            reading: Reading::new(loaded.schema().selectors(), loaded.reading().clone(), time),
            limits: *limits,
            key: self.key.clone(),
        }
    }
}

/// One run of some rules.
#[pyclass(module = "telexpr._native")]
pub(crate) struct Engine {
    /// It is never locked: the mutex only lets Python share what is `Send` but not `Sync`.
    engine: Mutex<rules::Engine>,
    reading: Reading,
    limits: Limits,
    key: Vec<String>,
}

#[pymethods]
impl Engine {
    /// Gives the columns, the fields of the key, and what to warn of. If the table `is_last`, open
    /// intervals are reported.
    fn run<'py>(
        &mut self,
        table: &Bound<'py, PyAny>,
        raises: bool,
        is_last: bool,
    ) -> PyResult<(Finished<'py>, Finished<'py>, Vec<String>)> {
        let mut stream = Stream::open(table)?;
        let Engine { engine, reading, limits, key } = self;
        let engine = engine.get_mut().unwrap_or_else(PoisonError::into_inner);
        stream.require(key, reading)?;
        let mut listener = Listener::new(engine.rules(), raises);
        // `mileage()` uses an altitude only where there is one.
        let altitude = Selector::field(ALTITUDE);
        let rules = engine.rules();
        let expected =
            rules.schema().iter().filter(|&(slot, it)| rules.expects(slot) && *it != altitude);
        listener.warnings.extend(expected.filter_map(|(_, it)| stream.lack(it, reading)));

        table.py().detach(|| {
            let mut arena = Arena::new(limits);
            stream.each(reading, |batch| {
                batch.each_row(0..batch.rows, &mut arena, |row, slots| {
                    match slots {
                        Ok(slots) => engine.take(slots, &[], &mut listener),
                        Err(fault) => listener.fail(|| fault.to_string()),
                    }
                    listener.check(Some(row))
                })
            })?;
            if is_last {
                engine.finish(&mut listener);
            }
            listener.check(None)
        })?;
        let warnings = listener.warnings();
        let (columns, key) = listener.events.finish(table.py())?;
        Ok((columns, key, warnings))
    }

    fn needed(&self, names: Vec<String>) -> Vec<String> {
        self.reading.needed(&names, &self.key)
    }

    fn save(&mut self) -> Vec<u8> {
        self.engine().save()
    }

    fn restore(&mut self, checkpoint: &[u8]) -> PyResult<Vec<String>> {
        errors::restored(self.engine().restore(checkpoint))
    }
}

impl Engine {
    fn engine(&mut self) -> &mut rules::Engine {
        self.engine.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Listener {
    events: Events,
    raises: bool,
    /// What ends the run, once the row in hand is done.
    fatal: Option<String>,
    /// The first failure that was skipped, and how many were.
    skipped: Option<(String, u64)>,
    warnings: BTreeSet<String>,
}

impl Listener {
    fn new(rules: &rules::Rules, raises: bool) -> Self {
        let key = distinct(rules.keys().flatten().filter(|name| *name != "*"));
        let events = match rules.kind() {
            Kind::Calculators => Events::of_intervals(&key, &distinct(rules.counters())),
            Kind::Alerts | Kind::Script => Events::of_alerts(&key),
        };
        Listener { events, raises, fatal: None, skipped: None, warnings: BTreeSet::new() }
    }

    fn fail(&mut self, why: impl FnOnce() -> String) {
        if self.raises {
            self.fatal.get_or_insert_with(why);
        } else {
            self.skipped.get_or_insert_with(|| (why(), 0)).1 += 1;
        }
    }

    fn check(&mut self, row: Option<usize>) -> PyResult<()> {
        self.fatal.take().map_or(Ok(()), |why| Err(errors::failed(why, row)))
    }

    fn warnings(&self) -> Vec<String> {
        let skipped = self.skipped.iter();
        let skipped =
            skipped.map(|(first, count)| format!("failures skipped: {count}; the first: {first}"));
        self.warnings.iter().cloned().chain(skipped).collect()
    }

    fn record(&mut self, recorded: Result<(), telexpr_core::Fault>) {
        if let Err(fault) = recorded {
            self.fatal.get_or_insert(fault.to_string());
        }
    }
}

fn distinct<'n>(names: impl IntoIterator<Item = &'n String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    names.into_iter().filter(|&name| seen.insert(name)).cloned().collect()
}

impl Observer for Listener {
    fn event(&mut self, event: &Event<'_>) {
        let recorded = self.events.event(event);
        self.record(recorded);
    }

    fn interval(&mut self, interval: &Interval<'_>) {
        let recorded = self.events.interval(interval);
        self.record(recorded);
    }

    fn mishap(&mut self, &Mishap { rule, program, failure, .. }: &Mishap<'_>) {
        if !failure.fault.is_absence() {
            self.fail(|| format!("rule `{rule}`: {}", program.diagnose(failure).summary()));
        }
    }

    fn notice(&mut self, notice: &'static str) {
        self.warnings.insert(notice.into());
    }
}
