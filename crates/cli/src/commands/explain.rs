//! `telexpr explain`: what an expression reads, keeps and runs, and its working on one message.

use std::fmt::Write;
use std::io::{self, IsTerminal};

use anyhow::{Result, bail, ensure};
use clap::Args;
use telexpr_core::{Arena, Failure, Passes, Program, Schema, Value};
use telexpr_dialects::Dialect;
use telexpr_formats::{Event, Message, write};

use crate::bosun;
use crate::source::Source;
use crate::sources::DataFlags;
use crate::stream::{Complaints, Consumer, Evaluator, ExpressionFlags, Flow, feed};
use crate::{Status, terminal};

#[derive(Debug, Args)]
pub(crate) struct Explain {
    /// Explain the message at this line; those before it build up the state
    #[arg(long, value_name = "N", conflicts_with = "null_input")]
    line: Option<u64>,

    #[command(flatten)]
    expression: ExpressionFlags,

    #[command(flatten)]
    data: DataFlags,
}

impl Explain {
    pub(crate) fn run(&self) -> Result<Status> {
        let flags = &self.expression;
        ensure!(flags.stream.mqtt.publish.is_none(), "`explain` has nothing to `--publish`");
        let mut source = bosun::source(flags, &self.data)?;
        if source.dialect == Dialect::Bosun {
            return bosun::explain(&source, flags, &self.data);
        }
        let program = source.prepare(&mut Schema::default())?;
        terminal::print(&outline(&source, &program)?)?;

        source.options.passes = Passes::TRACE;
        let mut schema = Schema::default();
        let traced = source.compile(&mut schema)?;
        let mut working = Working {
            evaluator: flags.evaluator(&source, &traced, &mut schema),
            complaints: Complaints::new(flags.stream.on_error),
            line: self.line.unwrap_or(0),
            is_shown: false,
        };
        if flags.null_input {
            working.show(None, &[])?;
        } else if !flags.inputs().is_empty() || !io::stdin().is_terminal() {
            feed(flags.inputs(), flags.reader(&source, &schema), &flags.stream, &mut working)?;
        }
        if let (Some(line), false) = (self.line, working.is_shown) {
            bail!("the input has no message at line {line} or after it");
        }
        Ok(working.complaints.close())
    }
}

pub(crate) fn outline(source: &Source, program: &Program) -> Result<String> {
    let or_none = |items: Vec<String>, separator| {
        if items.is_empty() { "none".into() } else { items.join(separator) }
    };
    let fields = program.fields().iter().map(|(_, selector)| selector.to_string());
    let sites = program.sites().iter().enumerate().map(|(index, site)| {
        let remark =
            if site.skippable { "  (can be skipped, and then takes no sample)" } else { "" };
        format!("site {index}: {}{remark}", site.span.excerpt(&source.text))
    });
    let mut text = String::new();
    writeln!(text, "dialect  {}", source.dialect)?;
    writeln!(text, "fields   {}", or_none(fields.collect(), ", "))?;
    writeln!(text, "state    {}", or_none(sites.collect(), "\n         "))?;
    write!(text, "\nbytecode\n{}", program.listing())?;
    Ok(text)
}

/// Runs messages until the one to show.
struct Working<'p> {
    evaluator: Evaluator<'p>,
    complaints: Complaints,
    line: u64,
    is_shown: bool,
}

impl Working<'_> {
    fn show<'a>(&mut self, message: Option<&Message<'a>>, slots: &'a [Value<'a>]) -> Result<()> {
        self.is_shown = true;
        if let Some(failure) = show_working(&mut self.evaluator, message, slots)? {
            let why = || self.evaluator.describe(&failure, message, slots);
            _ = self.complaints.failed(message.map(|it| it.line), (), why);
        }
        Ok(())
    }
}

/// Prints the value of each part of a traced program, and gives its failure if it has one.
pub(crate) fn show_working<'a>(
    evaluator: &mut Evaluator<'_>,
    message: Option<&Message<'a>>,
    slots: &'a [Value<'a>],
) -> Result<Option<Failure>> {
    let program = evaluator.program;
    let arena = Arena::new(program.limits());
    let (parts, result) = match evaluator.admit(message).and_then(|()| evaluator.state(slots)) {
        Ok(state) => program.trace(slots, state, &arena),
        Err(failure) => (Vec::new(), Err(failure)),
    };
    let mut rows: Vec<_> =
        parts.iter().map(|&(span, value)| (span.excerpt(program.source()), shown(value))).collect();
    rows.dedup();
    rows.extend(result.iter().map(|&value| ("result".to_owned(), shown(value))));

    let mut text = message
        .map_or("\nworking\n".into(), |it| format!("\nline {}: {}\n", it.line, it.text.trim_end()));
    let width = rows.iter().map(|(part, _)| part.chars().count()).max().unwrap_or(0);
    rows.iter().try_for_each(|(part, value)| writeln!(text, "  {part:width$}  {value}"))?;
    terminal::print(&text)?;
    Ok(result.err())
}

/// A value with its type, cut to fit a line.
fn shown(value: Value<'_>) -> String {
    const LONGEST: usize = 200;
    let (mut out, arena) = (Vec::new(), Arena::default());
    let write = if matches!(value, Value::Str(_)) { write::json } else { write::text };
    if write(&mut out, value, &arena).is_err() || matches!(value, Value::Null) {
        return value.kind().to_string();
    }
    let text = String::from_utf8_lossy(&out);
    let cut = if text.len() > LONGEST { "…" } else { "" };
    format!("{}{cut} ({})", &text[..text.floor_char_boundary(LONGEST)], value.kind())
}

impl Consumer for Working<'_> {
    fn complaints(&mut self) -> &mut Complaints {
        &mut self.complaints
    }

    fn take<'a>(&mut self, event: &Event<'a>, slots: &'a [Value<'a>]) -> Result<Flow> {
        match event {
            Event::Message(message) if message.line >= self.line => {
                self.show(Some(message), slots).map(Flow::Break)
            }
            Event::Message(message) => {
                let arena = Arena::new(self.evaluator.program.limits());
                // Only the state matters here. `eval` is the command that reports each failure.
                _ = self.evaluator.eval(Some(message), slots, &arena);
                Ok(Flow::Continue(()))
            }
            Event::Error(error) if error.line >= self.line => Ok(self.complaints.malformed(error)),
            Event::Error(_) | Event::Header(_) => Ok(Flow::Continue(())),
        }
    }

    fn pause(&mut self) -> Result<Flow> {
        Ok(Flow::Continue(()))
    }
}
