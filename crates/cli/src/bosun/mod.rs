//! The commands as they work for Bosun, which reads no messages: it asks its sources, at an instant.

mod explain;
mod readings;
mod run;
mod table;

use std::path::Path;
use std::slice;

use anyhow::{Result, bail, ensure};
use telexpr_bosun::rules::RuleFile;
use telexpr_bosun::{Expression, NumberSet, SeriesSet};
use telexpr_core::{Arena, Diagnostic, Fault, Severity, Value};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_formats::write;
use telexpr_library::zone::Clock;
use telexpr_sources::Backends;

pub(crate) use self::explain::{explain, explain_typed};
pub(crate) use self::run::{CheckFlags, run};
use self::table::Table;
use crate::Status;
use crate::commands::eval::Style;
use crate::source::{NotCompiled, Source, render};
use crate::sources::DataFlags;
use crate::stream::{Complaints, ExpressionFlags};
use crate::terminal::{self, Output};

/// Whether the file at `path` is a rule file, not an expression.
pub(crate) fn is_rule_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("conf"))
}

/// The source of `eval` or `explain`. Naming Bosun's data is as good as naming the dialect.
pub(crate) fn source(flags: &ExpressionFlags, data: &DataFlags) -> Result<Source> {
    let mut source = flags.source.load()?;
    if data.names_any() && source.dialect != Dialect::Bosun {
        ensure!(flags.source.dialect.is_none(), "`--data` and servers are only for `-d bosun`");
        source.dialect = Dialect::Bosun;
    }
    Ok(source)
}

/// Loads a rule file, and prints what it has to say at `least` as grave as this.
fn rule_file(source: &Source, least: Severity) -> Result<RuleFile, NotCompiled> {
    let file = RuleFile::load(&source.text, &source.options).map_err(refusal(source))?;
    let shown = |it: &&Diagnostic| least == Severity::Note || it.severity == Severity::Warning;
    file.diagnostics().iter().filter(shown).for_each(|diagnostic| source.show(diagnostic));
    Ok(file)
}

fn refusal(source: &Source) -> impl Fn(Diagnostic) -> NotCompiled {
    |error| NotCompiled::new(slice::from_ref(&error), &source.name, &source.text)
}

/// Compiles an expression, and prints any warnings.
fn expression(source: &Source) -> Result<Expression, NotCompiled> {
    let expression = Expression::compile(&source.text, &source.options)
        .map_err(|error| source.refusal(error))?;
    let program = expression.program();
    for warning in program.diagnostics() {
        terminal::say_raw(&render(warning, &source.name, program.source()));
    }
    Ok(expression)
}

/// Loads the data, among it any files that stand where messages would.
fn backends(
    source: &Source,
    flags: &ExpressionFlags,
    data: &DataFlags,
    complaints: &mut Complaints,
) -> Result<Option<Backends>> {
    let reading = flags.input.options(dialects::reading(Dialect::Bosun, &source.options));
    data.with_files(flags.inputs())?.backends(reading, &flags.stream.key, complaints)
}

pub(crate) fn check(source: &Source, file: Option<&Path>) -> Result<Status> {
    if file.is_some_and(is_rule_file) {
        rule_file(source, Severity::Note)?;
    } else {
        expression(source)?;
    }
    Ok(Status::Done)
}

pub(crate) fn eval(
    source: &Source,
    flags: &ExpressionFlags,
    data: &DataFlags,
    style: Style,
) -> Result<Status> {
    if flags.source.file.as_deref().is_some_and(is_rule_file) {
        bail!("{} is a rule file, which `telexpr run` takes", source.name);
    }
    ensure!(style != Style::Lp, "Bosun's results have no form in line protocol; try `-o csv`");
    let expression = expression(source)?;
    let mut complaints = Complaints::new(flags.stream.on_error);
    let Some(backends) = backends(source, flags, data, &mut complaints)? else {
        return Ok(complaints.close());
    };
    let output = Output::publishing(flags.stream.mqtt.publisher(&[])?);
    let has_files = complaints.inputs() > 0;
    let status = complaints.close();
    let shown = show(source, &expression, &backends, has_files, style, output)?;
    Ok(if shown == Status::Done { status } else { shown })
}

/// Prints the value of an expression that was typed at the repl.
pub(crate) fn answer(source: &Source, backends: &Backends, has_files: bool) -> Result<()> {
    show(source, &expression(source)?, backends, has_files, Style::Text, Output::new()).map(drop)
}

fn show(
    source: &Source,
    expression: &Expression,
    backends: &Backends,
    has_files: bool,
    style: Style,
    mut output: Output,
) -> Result<Status> {
    let (program, clock) = (expression.program(), source.options.clock);
    let arena = Arena::new(program.limits());
    let printed = expression.eval(telexpr_bosun::now(clock), backends, &arena).and_then(|value| {
        if is_empty(value) && has_files && matches!(clock, Clock::System) {
            terminal::note(LOOKS_BACK);
        }
        print(value, style, &arena, &mut output.buffer).map_err(|fault| program.failure(fault))
    });
    let Err(failure) = printed else { return output.flush().map(|()| Status::Done) };
    let error = program.diagnose(&failure);
    terminal::say_raw(&render(&error, &source.name, program.source()));
    output.buffer.clear();
    if style == Style::Typed {
        write::typed_error(&mut output.buffer, error.summary());
        output.buffer.push(b'\n');
    }
    output.flush().map(|()| Status::MessageFailed)
}

const LOOKS_BACK: &str = "queries look back from the present; `--now` picks another instant";

fn is_empty(value: Value<'_>) -> bool {
    value.object::<NumberSet>().is_some_and(|set| set.members().is_empty())
        || value.object::<SeriesSet>().is_some_and(|set| set.members().is_empty())
}

fn print<'a>(
    value: Value<'a>,
    style: Style,
    arena: &'a Arena,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    match style {
        Style::Json => write::json(out, value, arena)?,
        Style::Typed => write::typed(out, value, arena)?,
        Style::Csv => return Table::of(value).write_csv(out, arena),
        _ if matches!(value, Value::Float(_) | Value::Str(_)) => write::text(out, value, arena)?,
        _ => return Table::of(value).write_aligned(out, arena),
    }
    out.push(b'\n');
    Ok(())
}
