//! The run of one expression over a stream, which `eval` and `filter` share.
//! They differ only in their [`Printer`].

use std::mem;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use telexpr_core::{Arena, Failure, Program, Schema, Value};
use telexpr_dialects as dialects;
use telexpr_formats::{Event, Header, Message, Reader};

use super::unseen::Unseen;
use super::{Complaints, Consumer, Evaluator, Flow, feed};
use crate::Status;
use crate::devices::{self, Mixing};
use crate::flags::{InputFlags, StreamFlags};
use crate::source::{Source, SourceFlags};
use crate::state::{Keeper, StateFlags, note_forgotten};
use crate::terminal::Output;

/// Turns results into output. Each method appends whole lines to `out`.
pub(crate) trait Printer {
    /// Adds what it needs of each message, beyond what the program does.
    fn select(&mut self, _schema: &mut Schema) {}

    fn header(&mut self, header: &Header<'_>, out: &mut Vec<u8>);

    /// Prints one result, or gives the failure that loses the message.
    fn result<'a>(
        &mut self,
        result: Result<Value<'a>, Failure>,
        about: About<'_, 'a>,
        out: &mut Vec<u8>,
    ) -> Result<(), Failure>;

    /// A message was lost, for the reason that `why` gives.
    fn lost(&mut self, _why: impl FnOnce() -> String, _out: &mut Vec<u8>) {}

    fn finish(&mut self, _out: &mut Vec<u8>) {}
}

/// What a result came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct About<'m, 'a> {
    pub(crate) program: &'a Program,
    pub(crate) message: Option<&'m Message<'a>>,
    pub(crate) slots: &'a [Value<'a>],
    pub(crate) arena: &'a Arena,
}

/// An expression and the messages to run it on.
#[derive(Clone, Debug, Args)]
pub(crate) struct ExpressionFlags {
    /// Evaluate once, with no message
    #[arg(short = 'n', long)]
    pub(crate) null_input: bool,

    #[command(flatten)]
    pub(crate) source: SourceFlags,

    /// Files of messages; none, or -, is standard input
    #[arg(value_name = "FILE", help_heading = None::<&str>)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    pub(crate) input: InputFlags,

    #[command(flatten)]
    pub(crate) stream: StreamFlags,
}

impl ExpressionFlags {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.source.inputs(&self.files)
    }

    pub(crate) fn evaluator<'p>(
        &self,
        source: &Source,
        program: &'p Program,
        schema: &mut Schema,
    ) -> Evaluator<'p> {
        let refuses_clashes = dialects::language(source.dialect).conventions().refuses_clashes;
        Evaluator::new(program, &self.stream.key, refuses_clashes, schema)
    }

    pub(crate) fn reader(&self, source: &Source, schema: &Schema) -> Reader {
        Reader::new(schema, self.input.options(dialects::reading(source.dialect, &source.options)))
    }

    pub(crate) fn print_with(
        &self,
        source: &Source,
        state: &StateFlags,
        mut printer: impl Printer,
    ) -> Result<Status> {
        if source.dialect == dialects::Dialect::Bosun {
            bail!("Bosun works on sets of series, not on messages; use `eval` without `--as`");
        }
        let mut schema = Schema::default();
        let program = source.prepare(&mut schema)?;
        let mut evaluator = self.evaluator(source, &program, &mut schema);
        evaluator.retain(state.retention(program.limits()), &mut schema);
        let mut keeper = state.open(|bytes| evaluator.states.restore(bytes))?;
        if keeper.has_file() && !self.null_input {
            keeper.watch(&self.inputs())?;
        }
        let needed =
            schema.iter().filter(|(_, selector)| !devices::is_optional(selector, &source.text));
        let unseen =
            Unseen::new(needed.map(|(slot, selector)| (slot, selector.clone())), &source.text);
        let shares_state = self.stream.key.is_empty() && !program.sites().is_empty();
        let mixing = Mixing::new(source.dialect, shares_state, &mut schema);
        printer.select(&mut schema);
        let mut run = Run {
            evaluator,
            keeper,
            arena: Arena::new(program.limits()),
            printer,
            output: Output::publishing(self.stream.mqtt.publisher(&self.inputs())?),
            complaints: Complaints::new(self.stream.on_error),
            unseen,
            mixing,
            header: (0, Vec::new()),
        };
        match (self.null_input, self.inputs()) {
            (true, inputs) if inputs.is_empty() => _ = run.evaluate(None, &[]),
            (true, _) => bail!("`-n` reads no input, but files were given"),
            (false, inputs) => feed(inputs, self.reader(source, &schema), &self.stream, &mut run)?,
        }
        run.printer.finish(&mut run.output.buffer);
        run.output.flush()?;
        run.keeper.close(&run.complaints, || run.evaluator.states.save())?;
        note_forgotten(run.evaluator.states.forgotten());
        run.unseen.close();
        Ok(run.complaints.close())
    }
}

struct Run<'p, P> {
    evaluator: Evaluator<'p>,
    keeper: Keeper,
    arena: Arena,
    printer: P,
    output: Output,
    complaints: Complaints,
    unseen: Unseen,
    mixing: Mixing,
    /// The latest CSV header printed, and the number of its input.
    header: (usize, Vec<u8>),
}

impl<P: Printer> Run<'_, P> {
    #[inline(always)]
    fn evaluate<'a>(&mut self, message: Option<&Message<'a>>, slots: &'a [Value<'a>]) -> Flow {
        self.arena.reset();
        let result = self.evaluator.eval(message, slots, &self.arena);
        let about = About { program: self.evaluator.program, message, slots, arena: &self.arena };
        let printed = self.printer.result(result, about, &mut self.output.buffer);
        if let Some(notice) = self.arena.take_notice() {
            self.complaints.note(message.map(|it| it.line), notice);
        }
        match printed {
            Ok(()) => Flow::Continue(()),
            Err(failure) => self.lose(&failure, message, slots),
        }
    }

    #[cold]
    fn lose(
        &mut self,
        failure: &Failure,
        message: Option<&Message<'_>>,
        slots: &[Value<'_>],
    ) -> Flow {
        let why = || self.evaluator.describe(failure, message, slots);
        self.printer.lost(why, &mut self.output.buffer);
        let kind = (failure.step(), mem::discriminant(&failure.fault));
        self.complaints.failed(message.map(|it| it.line), kind, why)
    }

    /// Files with one header make one table. Different headers are parted by an empty line.
    fn print_header(&mut self, header: &Header<'_>) {
        let mut text = Vec::new();
        self.printer.header(header, &mut text);
        let (input, latest) = mem::replace(&mut self.header, (self.complaints.inputs(), text));
        let is_new_input = input != self.header.0 && !latest.is_empty();
        if !is_new_input || latest != self.header.1 {
            self.output.buffer.extend(is_new_input.then_some(b'\n'));
            self.output.buffer.extend(&self.header.1);
        }
    }
}

impl<P: Printer> Consumer for Run<'_, P> {
    fn complaints(&mut self) -> &mut Complaints {
        &mut self.complaints
    }

    #[inline(always)]
    fn take<'a>(&mut self, event: &Event<'a>, slots: &'a [Value<'a>]) -> Result<Flow> {
        self.output.flush_if_full()?;
        Ok(match event {
            Event::Message(message) => {
                self.complaints.messages += 1;
                self.unseen.observe(message, slots);
                if self.mixing.begins_at(slots) {
                    self.complaints.note(Some(message.line), Mixing::NOTE);
                }
                self.evaluate(Some(message), slots)
            }
            Event::Header(header) => {
                self.print_header(header);
                Flow::Continue(())
            }
            Event::Error(error) => {
                self.printer.lost(|| error.cause.to_string(), &mut self.output.buffer);
                self.complaints.malformed(error)
            }
        })
    }

    fn pause(&mut self) -> Result<Flow> {
        self.output.flush()?;
        self.keeper.pause(self.complaints.messages, || self.evaluator.states.save())
    }

    fn checkpoint(&self) -> Option<&Path> {
        self.keeper.path()
    }

    fn heartbeat(&self) -> Option<Duration> {
        self.keeper.heartbeat()
    }
}
