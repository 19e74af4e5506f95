//! One expression: takes a dict or a table, and gives a value or an array.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use telexpr_core::{self as core, Arena, Limit, Schema, Selector, Severity};
use telexpr_dialects as dialects;
use telexpr_rules::{KeyFields, KeyedStates, Retention};

use crate::arrow::Stream;
use crate::reading::Reading;
use crate::settings::{self, Settings};
use crate::states::States;
use crate::{errors, objects, pass};

const SOURCE_NAME: &str = "<expression>";

/// A compiled expression. It never changes.
#[pyclass(frozen, module = "telexpr._native")]
pub(crate) struct Program {
    core: Arc<core::Program>,
    schema: Schema,
    reading: telexpr_formats::Options,
}

#[pymethods]
impl Program {
    #[new]
    fn new(source: &str, dialect: &str, settings: Settings<'_>) -> PyResult<Self> {
        let dialect = settings::dialect(dialect)?;
        let (options, mut schema) = (settings.options(dialect)?, Schema::default());
        match dialects::language(dialect).compile(source, &options, &mut schema) {
            Ok(core) => Ok(Program {
                core: core.into(),
                schema,
                reading: dialects::reading(dialect, &options),
            }),
            Err(mut error) => {
                let other = dialects::alternative(dialect, source, &options);
                error.help.extend(other.map(|it| format!("this compiles with `dialect=\"{it}\"`")));
                Err(errors::refused(&[error], SOURCE_NAME, source))
            }
        }
    }

    fn fields(&self) -> Vec<&str> {
        let names = self.core.fields().iter().filter_map(|(_, selector)| match selector {
            Selector::Field(name) => Some(&**name),
            _ => None,
        });
        names.collect()
    }

    fn warnings(&self) -> Vec<String> {
        let warnings = self.core.diagnostics().iter().filter(|it| it.severity == Severity::Warning);
        errors::rendered(warnings, SOURCE_NAME, self.core.source())
    }

    fn is_stateful(&self) -> bool {
        !self.core.sites().is_empty()
    }

    fn start(&self, key: Vec<String>, time: Option<String>) -> Evaluator {
        let mut schema = self.schema.clone();
        // Without state there is nothing to keep apart.
        let fields = KeyFields::new(key.iter().filter(|_| self.is_stateful()), &mut schema);
        let retention = Retention { max_keys: self.core.limits()[Limit::Keys], ttl: None };
        // What only the key reads is left as it is found, for `States` to spell.
        let mut selectors = schema.selectors().to_vec();
        for selector in &mut selectors[self.schema.selectors().len()..] {
            if let Selector::Written(name) = selector {
                *selector = Selector::field(name);
            }
        }
        Evaluator {
            program: self.core.clone(),
            reading: Reading::new(&selectors, self.reading.clone(), time),
            key,
            states: States::new(KeyedStates::new(&self.core, fields, retention)),
        }
    }
}

/// A program with the state of each key.
#[pyclass(module = "telexpr._native")]
pub(crate) struct Evaluator {
    program: Arc<core::Program>,
    reading: Reading,
    key: Vec<String>,
    states: States,
}

#[pymethods]
impl Evaluator {
    fn eval<'py>(&mut self, message: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyAny>> {
        let program = &*self.program;
        let arena = Arena::new(program.limits());
        let slots = objects::slots(message, &self.reading, &arena);
        let slots = slots.map_err(|fault| errors::failed(fault, None))?;
        let result = self.states.eval(program, &slots, &arena);
        if let Some(notice) = arena.take_notice() {
            message.py().import("telexpr._errors")?.call_method1("warn", ([notice],))?;
        }
        match result {
            Ok(value) => objects::object(message.py(), value, &arena),
            Err(failure) => Err(errors::failed(program.diagnose(&failure).summary(), None)),
        }
    }

    /// Gives the results, and what to warn of.
    fn eval_table<'py>(
        &mut self,
        table: &Bound<'py, PyAny>,
        raises: bool,
    ) -> PyResult<(Bound<'py, PyAny>, Vec<String>)> {
        let mut stream = Stream::open(table)?;
        stream.require(&self.key, &self.reading)?;
        let Evaluator { program, reading, states, .. } = self;
        let (results, warnings) =
            table.py().detach(|| pass::through(&mut stream, program, reading, states, raises))?;
        Ok((results.finish(table.py())?, warnings.into_iter().collect()))
    }

    fn needed(&self, names: Vec<String>) -> Vec<String> {
        self.reading.needed(&names, &self.key)
    }

    fn save(&self) -> Vec<u8> {
        self.states.save()
    }

    fn restore(&mut self, checkpoint: &[u8]) -> PyResult<Vec<String>> {
        errors::restored(self.states.restore(checkpoint))
    }
}
