//! What the repl remembers between lines: its settings, its messages, and which one is current.
//!
//! No evaluation leaves state behind. Each starts afresh and plays the messages before the current
//! one, so an answer never depends on what was typed earlier.

use std::io;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use telexpr_core::{Arena, Passes, Schema, Value};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_formats::{Message, Reader, write};
use telexpr_library::language::Options;
use telexpr_sources::Backends;

use super::Repl;
use super::series::Series;
use super::tape::{Part, Tape};
use crate::commands::explain;
use crate::flags::InputFlags;
use crate::source::Source;
use crate::stream::{Evaluator, Flow};
use crate::{bosun, terminal};

#[derive(Debug)]
pub(super) struct Session {
    pub(super) dialect: Option<Dialect>,
    pub(super) options: Options,
    key: Vec<String>,
    input: InputFlags,
    pub(super) tape: Tape,
    series: Series,
    /// The number of the current message, or 0 if there are none.
    pub(super) position: u64,
    /// The latest expression that compiled. Each step shows its value.
    watched: Option<String>,
}

impl Session {
    pub(super) fn new(flags: &Repl) -> Self {
        Session {
            dialect: flags.dialect.or(flags.data.names_any().then_some(Dialect::Bosun)),
            options: flags.compiling.options(),
            key: flags.key.clone(),
            input: flags.input.clone(),
            tape: Tape::default(),
            series: Series::new(flags.data.clone()),
            position: 0,
            watched: None,
        }
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.dialect.unwrap_or(Dialect::Tick)
    }

    pub(super) fn switch_to(&mut self, dialect: Dialect) {
        (self.dialect, self.watched) = (Some(dialect), None);
    }

    pub(super) fn set_key(&mut self, names: Vec<String>) {
        self.key = names;
        self.series.forget();
    }

    /// Replaces the messages with those of a file, and moves to the first. To Bosun they are points.
    pub(super) fn load(&mut self, path: &Path) -> Result<()> {
        if self.dialect() == Dialect::Bosun {
            (self.tape, self.position) = (Tape::default(), 0);
            self.series.replace_file(path);
            return self.backends().map(drop);
        }
        let mut tape = Tape::default();
        let malformed = tape.append(Part::open(path)?, &self.plain_reader())?;
        if let Some(first) = &malformed.first {
            terminal::error(format_args!("{}:{}: {}", path.display(), first.line, first.cause));
            terminal::note(format_args!("malformed messages are left out: {}", malformed.count));
        }
        ensure!(tape.length > 0, "{} holds no messages", path.display());
        (self.tape, self.position) = (tape, 1);
        self.series.replace_file(path);
        Ok(())
    }

    /// Puts a message after all the others, and moves to it.
    pub(super) fn add(&mut self, text: &str) -> Result<()> {
        let reader = self.plain_reader();
        reader.parser().parse(text, &Arena::default(), &mut [])?;
        self.tape.append(Part::Text(text.into()), &reader)?;
        self.position = self.tape.length;
        self.show_watched()
    }

    pub(super) fn go_to(&mut self, position: u64) -> Result<()> {
        let length = self.length()?;
        ensure!((1..=length).contains(&position), "the messages are numbered 1 to {length}");
        self.position = position;
        self.tape.play(&self.plain_reader(), |number, message, _| {
            if number < position {
                return Ok(Flow::Continue(()));
            }
            terminal::print(&format!("{number}: {}\n", message?.text.trim_end())).map(Flow::Break)
        })?;
        self.show_watched()
    }

    pub(super) fn length(&self) -> Result<u64> {
        ensure!(self.tape.length > 0, "there are no messages; `:load FILE` or `:message TEXT`");
        Ok(self.tape.length)
    }

    fn show_watched(&self) -> Result<()> {
        self.watched.as_ref().map_or(Ok(()), |text| self.show_value(&self.source(text)))
    }

    /// Prints the value of `text` for the current message.
    pub(super) fn evaluate(&mut self, text: &str) -> Result<()> {
        let source = self.source(text);
        if source.dialect == Dialect::Bosun {
            let has_files = self.series.has_files();
            return bosun::answer(&source, self.backends()?, has_files);
        }
        let source = self.watch(text)?;
        self.show_value(&source)
    }

    fn watch(&mut self, text: &str) -> Result<Source> {
        let source = self.source(text);
        ensure!(
            source.dialect != Dialect::Bosun,
            "Bosun works on series; `:now TIME` moves along them"
        );
        source.prepare(&mut Schema::default())?;
        self.watched = Some(text.to_owned());
        Ok(source)
    }

    fn show_value(&self, source: &Source) -> Result<()> {
        self.replay(source, self.position, |_, evaluator, message, slots| {
            let arena = Arena::new(evaluator.program.limits());
            let value = evaluator.eval(message, slots, &arena);
            let value = value.map_err(|it| anyhow!(evaluator.describe(&it, message, slots)))?;
            let mut text = Vec::new();
            write::text(&mut text, value, &arena).map_err(|fault| anyhow!("{fault}"))?;
            write::escape_controls(&mut text, 0);
            let kind = match terminal::has_colour(&io::stdout()) {
                true => format!("  \x1b[2m{}\x1b[0m", value.kind()),
                false => String::new(),
            };
            terminal::print_raw(&format!("{}{kind}\n", String::from_utf8_lossy(&text)))?;
            Ok(Flow::Break(()))
        })
    }

    /// Moves to the next message for which `text`, or else the watched expression, is true.
    pub(super) fn find(&mut self, text: &str) -> Result<()> {
        self.length()?;
        let source = self.watch(&self.given_or_watched(text)?)?;
        let (mut found, mut first_failure) = (None, None);
        let mut arena = Arena::new(&source.options.limits);
        self.replay(&source, self.position + 1, |number, evaluator, message, slots| {
            arena.reset();
            match evaluator.program.matches(evaluator.eval(message, slots, &arena)) {
                Ok(is_true) => found = is_true.then_some(number),
                Err(failure) => {
                    first_failure.get_or_insert_with(|| {
                        format!(
                            "message {number}: {}",
                            evaluator.describe(&failure, message, slots)
                        )
                    });
                }
            }
            Ok(if found.is_some() { Flow::Break(()) } else { Flow::Continue(()) })
        })?;
        first_failure.into_iter().for_each(terminal::error);
        match found {
            Some(number) => self.go_to(number),
            None => bail!("it is true for no message after number {}", self.position),
        }
    }

    /// Shows what `text`, or else the watched expression, compiles to, and the value of each part.
    pub(super) fn explain(&mut self, text: &str) -> Result<()> {
        let mut source = self.source(&self.given_or_watched(text)?);
        if source.dialect == Dialect::Bosun {
            return bosun::explain_typed(&source, self.backends()?);
        }
        let program = source.prepare(&mut Schema::default())?;
        terminal::print(&explain::outline(&source, &program)?)?;
        source.options.passes = Passes::TRACE;
        self.replay(&source, self.position, |_, evaluator, message, slots| {
            match explain::show_working(evaluator, message, slots)? {
                Some(failure) => bail!(evaluator.describe(&failure, message, slots)),
                None => Ok(Flow::Break(())),
            }
        })
    }

    fn given_or_watched(&self, text: &str) -> Result<String> {
        let given = Some(text).filter(|text| !text.is_empty()).or(self.watched.as_deref());
        given.map(str::to_owned).ok_or_else(|| anyhow!("expected an expression"))
    }

    /// Builds up the state from the messages before number `first`, and gives `visit` the rest
    /// with their numbers. With no messages it is called once, with none.
    fn replay(
        &self,
        source: &Source,
        first: u64,
        mut visit: impl for<'a> FnMut(
            u64,
            &mut Evaluator<'_>,
            Option<&Message<'a>>,
            &'a [Value<'a>],
        ) -> Result<Flow>,
    ) -> Result<()> {
        let mut schema = Schema::default();
        let program = source.compile(&mut schema)?;
        let refuses_clashes = dialects::language(source.dialect).conventions().refuses_clashes;
        let mut evaluator = Evaluator::new(&program, &self.key, refuses_clashes, &mut schema);
        if self.tape.length == 0 {
            return visit(0, &mut evaluator, None, &[]).map(drop);
        }
        let mut arena = Arena::new(program.limits());
        self.tape.play(&self.reader(source.dialect, &schema), |number, message, slots| {
            match message {
                Ok(message) if number >= first => {
                    return visit(number, &mut evaluator, Some(&message), slots);
                }
                Ok(message) if !program.sites().is_empty() => {
                    arena.reset();
                    // Only the state matters here.
                    _ = evaluator.eval(Some(&message), slots, &arena);
                }
                Err(cause) if number == first && first == self.position => bail!(cause),
                _ => {}
            }
            Ok(Flow::Continue(()))
        })
    }

    fn backends(&mut self) -> Result<&Backends> {
        let reading = self.input.options(dialects::reading(Dialect::Bosun, &self.options));
        self.series.backends(reading, &self.key)
    }

    fn source(&self, text: &str) -> Source {
        Source {
            name: "<expression>".to_owned(),
            text: text.to_owned(),
            dialect: self.dialect.or_else(|| dialects::detect(None, text)).unwrap_or(Dialect::Tick),
            options: self.options.clone(),
        }
    }

    fn reader(&self, dialect: Dialect, schema: &Schema) -> Reader {
        Reader::new(schema, self.input.options(dialects::reading(dialect, &self.options)))
    }

    /// A reader that converts no field.
    fn plain_reader(&self) -> Reader {
        self.reader(self.dialect(), &Schema::default())
    }
}
