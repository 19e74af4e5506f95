//! One expression: takes a dict or a table, and gives a value or an array.

use std::collections::BTreeSet;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use telexpr_core::columns::{self, Blocks};
use telexpr_core::{
    self as core, Arena, Failure, Fault, Key, Kind, Limit, Schema, Selector, Severity, Slot, Value,
};
use telexpr_dialects as dialects;
use telexpr_rules::{KeyFields, KeyedStates, Retention};

use crate::arrow::{Batch, Results, Stream};
use crate::reading::{Reading, Slots};
use crate::settings::{self, Settings};
use crate::{errors, objects};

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
        Evaluator {
            reading: Reading::new(schema.selectors(), self.reading.clone(), time),
            key,
            running: Running {
                program: self.core.clone(),
                states: KeyedStates::new(&self.core, fields, retention),
                key: Key::default(),
            },
        }
    }
}

/// A program with the state of each key.
#[pyclass(module = "telexpr._native")]
pub(crate) struct Evaluator {
    reading: Reading,
    key: Vec<String>,
    running: Running,
}

#[pymethods]
impl Evaluator {
    fn eval<'py>(&mut self, message: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyAny>> {
        let program = self.running.program.clone();
        let arena = Arena::new(program.limits());
        let slots = objects::slots(message, &self.reading, &arena);
        let slots = slots.map_err(|fault| errors::failed(fault, None))?;
        let result = self.running.eval(&program, &slots, &arena);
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
        let Evaluator { reading, running, .. } = self;
        let lacks = reading.selectors.iter().map(|it| stream.lack(it, reading)).collect();
        let (results, warnings) = table.py().detach(|| {
            let program = running.program.clone();
            let mut pass = Pass::new(&program, running, lacks, raises);
            let mut blocks = Blocks::new(&program);
            if let Some(blocks) = &blocks {
                pass.results =
                    Results::new(if blocks.gives_bools() { Kind::Bool } else { Kind::Float });
            }
            stream.each(reading, |batch| pass.batch(batch, blocks.as_mut()))?;
            PyResult::Ok((pass.results, pass.warnings))
        })?;
        Ok((results.finish(table.py())?, warnings.into_iter().collect()))
    }

    fn needed(&self, names: Vec<String>) -> Vec<String> {
        self.reading.needed(&names, &self.key)
    }

    fn save(&self) -> Vec<u8> {
        self.running.states.save()
    }

    fn restore(&mut self, checkpoint: &[u8]) -> PyResult<Vec<String>> {
        errors::restored(self.running.states.restore(checkpoint))
    }
}

struct Running {
    program: Arc<core::Program>,
    states: KeyedStates,
    key: Key,
}

impl Running {
    /// `program` is a clone of this one's, so that a result does not keep the states borrowed.
    #[inline(always)]
    fn eval<'a>(
        &mut self,
        program: &'a core::Program,
        slots: &'a [Value<'a>],
        arena: &'a Arena,
    ) -> Result<Value<'a>, Failure> {
        let key = self.states.key_fields().read(slots, &mut self.key);
        let state = self.states.state(key, None).map_err(|fault| program.failure(fault))?;
        program.eval(slots, state, arena)
    }
}

/// One way through a table.
struct Pass<'p> {
    program: &'p core::Program,
    running: &'p mut Running,
    /// For each slot that has no column, the words for that.
    lacks: Vec<Option<String>>,
    raises: bool,
    arena: Arena,
    results: Results,
    warnings: BTreeSet<String>,
}

impl<'p> Pass<'p> {
    fn new(
        program: &'p core::Program,
        running: &'p mut Running,
        lacks: Vec<Option<String>>,
        raises: bool,
    ) -> Self {
        let (arena, results) = (Arena::new(program.limits()), Results::new(Kind::Null));
        Pass { program, running, lacks, raises, arena, results, warnings: BTreeSet::new() }
    }

    fn batch(&mut self, batch: &Batch<'_>, blocks: Option<&mut Blocks<'_>>) -> PyResult<()> {
        let Some((machine, columns)) = blocks.and_then(|it| Some((it, batch.plain_columns()?)))
        else {
            return (0..batch.rows).try_for_each(|row| self.row(batch, row));
        };
        for rows in columns::blocks(batch.rows) {
            let block = machine.eval(&columns, rows.clone());
            if block.unanswered == 0 {
                self.results.extend(block.answers, rows.len()).map_err(|it| self.misfit(it))?;
                continue;
            }
            for (at, row) in rows.enumerate() {
                match block.unanswered >> at & 1 {
                    0 => self
                        .results
                        .push(block.answers.get(at).into())
                        .map_err(|it| self.misfit(it))?,
                    _ => self.row(batch, row)?,
                }
            }
        }
        Ok(())
    }

    fn row(&mut self, batch: &Batch<'_>, row: usize) -> PyResult<()> {
        self.arena.reset();
        let (program, arena) = (self.program, &self.arena);
        let mut slots = Slots::new();
        let failure = match batch.read(row, &mut slots, arena) {
            Ok(()) => match self.running.eval(program, &slots, arena) {
                Ok(value) => {
                    if let Some(notice) = arena.take_notice() {
                        self.warnings.insert(notice.into());
                    }
                    return self.results.push(value).map_err(|it| self.misfit(it));
                }
                Err(failure) => failure,
            },
            Err(fault) if self.raises => {
                return Err(errors::failed(fault, Some(self.results.len())));
            }
            Err(fault) => program.failure(fault),
        };
        drop(slots);
        self.fail(&failure)
    }

    fn fail(&mut self, failure: &Failure) -> PyResult<()> {
        let lack = match failure.fault {
            Fault::Missing(Slot(slot)) => self.lacks[slot as usize].take(),
            _ => None,
        };
        if self.raises {
            let why = lack.unwrap_or_else(|| self.program.diagnose(failure).summary());
            return Err(errors::failed(why, Some(self.results.len())));
        }
        self.warnings.extend(lack);
        self.results.push_null();
        Ok(())
    }

    /// A result that does not fit the column is no fault of its row, so it never becomes null.
    fn misfit(&self, fault: Fault) -> PyErr {
        errors::failed(fault, Some(self.results.len()))
    }
}
