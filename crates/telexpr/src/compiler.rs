//! Settings that go into a program.

use std::fmt::Display;
use std::time::SystemTime;

use smallvec::SmallVec;
use telexpr_core::{Arena, Fault, Kept, Native, Purity, Schema};
use telexpr_library::language::{HostFunction, Options, Var};
use telexpr_library::zone::Clock;

use crate::value::nanos;
use crate::{Dialect, Error, Limit, Program, Value};

/// Compiles sources with the same constants, functions and limits.
///
/// ```
/// use telexpr::{Compiler, Dialect, Limit};
///
/// let compiler = Compiler::new(Dialect::Tick).var("limit", 90.0).limit(Limit::Source, 4096);
/// let program = compiler.compile(r#""load" > limit"#)?;
/// assert!(program.matches("cpu load=97", &mut program.new_state())?);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    dialect: Dialect,
    pub(crate) options: Options,
    /// The first setting that was refused, which [`Compiler::compile`] reports.
    refused: Option<Error>,
}

impl Compiler {
    /// A compiler with the default settings.
    pub fn new(dialect: Dialect) -> Self {
        Compiler { dialect, options: Options::default(), refused: None }
    }

    /// Sets a constant, in place of any that the source declares under that name.
    pub fn var(mut self, name: &str, value: impl Into<Value>) -> Self {
        let (value, arena, mut kept) = (value.into(), Arena::default(), Kept::default());
        match value.lend(&arena, &self.options.limits).and_then(|value| kept.set(value)) {
            Ok(()) => self.options.vars.push((name.to_owned(), Var::Value(kept))),
            Err(fault) => self.refuse(format_args!("cannot set `{name}`: {fault}")),
        }
        self
    }

    /// Adds a function of your own, which hides any built-in of that name.
    ///
    /// It runs on every call, never at compile time, and gets one argument for each of
    /// `parameters`. An `Err` fails the message.
    ///
    /// ```
    /// use telexpr::{Compiler, Dialect, Value};
    ///
    /// let program = Compiler::new(Dialect::Tick)
    ///     .function("fahrenheit", &["celsius"], |arguments| {
    ///         let celsius = arguments[0].as_f64().ok_or("expected a number")?;
    ///         Ok(Value::from(celsius * 1.8 + 32.0))
    ///     })
    ///     .compile(r#"fahrenheit("t")"#)?;
    /// assert_eq!(program.eval("room t=20", &mut program.new_state())?, Value::Float(68.0));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn function<F>(mut self, name: &str, parameters: &[&str], body: F) -> Self
    where
        F: Fn(&[Value]) -> Result<Value, Box<dyn std::error::Error + Send + Sync>>
            + Send
            + Sync
            + 'static,
    {
        let native = Native::new(name.to_owned(), Purity::Impure, move |call| {
            let arena = call.arena();
            let arguments = call.arguments().iter().map(|&argument| Value::own(argument, arena));
            let result = body(&arguments.collect::<Result<SmallVec<[_; 4]>, _>>()?);
            result.map_err(Fault::described)?.lend(arena, call.limits())
        });
        let parameters = parameters.iter().map(|&parameter| parameter.to_owned()).collect();
        self.options.functions.push(HostFunction { name: name.to_owned(), parameters, native });
        self
    }

    /// Sets the zone of calendar functions, and of times in messages that have no offset.
    /// The default is the machine's for tick, as in Kapacitor, and otherwise UTC.
    ///
    /// ```
    /// use telexpr::{Compiler, Dialect, Value};
    ///
    /// let program = Compiler::new(Dialect::Tick).time_zone("Asia/Tokyo").compile(r#"hour("time")"#)?;
    /// assert_eq!(program.eval("cpu load=1 0", &mut program.new_state())?, Value::Int(9));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn time_zone(mut self, name: &str) -> Self {
        match name.parse() {
            Ok(zone) => self.options.zone = Some(zone),
            Err(unknown) => self.refuse(unknown),
        }
        self
    }

    /// Stops the clock at `time`, so that results can be repeated.
    pub fn now(mut self, time: SystemTime) -> Self {
        self.options.clock = Clock::Fixed(nanos(time));
        self
    }

    /// Raises or lowers a limit.
    pub fn limit(mut self, limit: Limit, max: usize) -> Self {
        self.options.limits[limit] = max;
        self
    }

    pub(crate) fn refuse(&mut self, why: impl Display) {
        self.refused.get_or_insert_with(|| Error::plain(crate::ErrorKind::Compile, why));
    }

    /// Compiles `source`. It also fails if a setting was wrong, such as the name of a zone.
    pub fn compile(&self, source: &str) -> Result<Program, Error> {
        if let Some(refused) = &self.refused {
            return Err(refused.clone());
        }
        let mut schema = Schema::default();
        match telexpr_dialects::language(self.dialect).compile(source, &self.options, &mut schema) {
            Ok(program) => Ok(Program::new(program, &schema, self.dialect, &self.options)),
            Err(diagnostic) => Err(Error::compile(diagnostic, source)),
        }
    }
}
