//! `telexpr explain`: the groups at each step, and those that found no partner.

use std::fmt::{self, Write};

use ahash::AHashSet;
use anyhow::Result;
use telexpr_bosun::rules::Checker;
use telexpr_bosun::{Expression, Member, NumberSet, SeriesSet, Set, Side, Stray, Working};
use telexpr_core::{Arena, Passes, Program, Severity, Value};
use telexpr_sources::{Backends, Series};

use super::table::{shown, time};
use super::{DataFlags, is_rule_file};
use crate::source::{Source, render};
use crate::stream::{Complaints, ExpressionFlags};
use crate::{Status, terminal};

/// How many groups of one list are shown.
const SHOWN: usize = 20;

pub(crate) fn explain(
    source: &Source,
    flags: &ExpressionFlags,
    data: &DataFlags,
) -> Result<Status> {
    let subject = if flags.source.file.as_deref().is_some_and(is_rule_file) {
        Subject::Rules(Box::new(Checker::new(super::rule_file(
            &traced(source),
            Severity::Warning,
        )?)))
    } else {
        Subject::outline(source)?
    };
    let mut complaints = Complaints::new(flags.stream.on_error);
    let Some(backends) = super::backends(source, flags, data, &mut complaints)? else {
        return Ok(complaints.close());
    };
    let has_worked = subject.show(source, &backends)?;
    let status = complaints.close();
    Ok(if has_worked { status } else { Status::MessageFailed })
}

/// Explains an expression that was typed at the repl.
pub(crate) fn explain_typed(source: &Source, backends: &Backends) -> Result<()> {
    Subject::outline(source)?.show(source, backends).map(drop)
}

fn traced(source: &Source) -> Source {
    let mut traced = source.clone();
    traced.options.passes = Passes::TRACE;
    traced
}

enum Subject {
    Expression(Box<Expression>),
    Rules(Box<Checker>),
}

impl Subject {
    /// Prints the bytecode of an expression.
    fn outline(source: &Source) -> Result<Self> {
        let listing = super::expression(source)?.program().listing();
        terminal::print(&format!("dialect  bosun\n\nbytecode\n{listing}\n"))?;
        let expression = Expression::compile(&source.text, &traced(source).options);
        Ok(Subject::Expression(Box::new(expression.map_err(super::refusal(source))?)))
    }

    /// Prints the working, and says whether it was free of errors.
    fn show(self, source: &Source, backends: &Backends) -> Result<bool> {
        let now = telexpr_bosun::now(source.options.clock);
        let mut text = format!("working at {}\n", shown(Value::Time(now)));
        let errors = self.work(source, now, backends, &mut text)?;
        terminal::print(&text)?;
        errors.iter().for_each(|error| terminal::say_raw(error));
        Ok(errors.is_empty())
    }

    /// Appends the working to `text`, and gives the errors, ready to print.
    fn work(
        self,
        source: &Source,
        now: i64,
        backends: &Backends,
        text: &mut String,
    ) -> Result<Vec<String>> {
        match self {
            Subject::Expression(expression) => {
                let program = expression.program();
                let arena = Arena::new(program.limits());
                let working = expression.trace(now, backends, &arena);
                steps(text, program, &working)?;
                let error = working.1.err().map(|failure| program.diagnose(&failure));
                Ok(error.iter().map(|it| render(it, &source.name, program.source())).collect())
            }
            Subject::Rules(mut checker) => {
                let mut written = Ok(());
                let reports = checker.check_observed(
                    now,
                    backends,
                    &mut |alert, test, condition, working| {
                        written = written
                            .and_then(|()| {
                                writeln!(text, "\nalert {}: {}", alert.name(), test.name())
                            })
                            .and_then(|()| steps(text, condition.program(), working));
                    },
                );
                written?;
                let errors = reports.into_iter().filter_map(Result::err);
                Ok(errors.map(|error| render(&error, &source.name, &source.text)).collect())
            }
        }
    }
}

fn steps(text: &mut String, program: &Program, (steps, result): &Working<'_>) -> fmt::Result {
    // A part within a `map` is shown for the first point alone.
    let mut seen = AHashSet::new();
    for &(span, value) in
        steps.iter().filter(|(span, it)| !matches!(it, Value::Function(_)) && seen.insert(*span))
    {
        write!(text, "  {}", span.excerpt(program.source()))?;
        describe(text, value)?;
    }
    match (steps.is_empty(), result) {
        (true, &Ok(constant)) => describe(text, constant),
        _ => Ok(()),
    }
}

fn describe(text: &mut String, value: Value<'_>) -> fmt::Result {
    match (value.object::<NumberSet>(), value.object::<SeriesSet>()) {
        (Some(set), _) => groups(text, set, "numberSet", |number| shown(number.value.into())),
        (_, Some(set)) => groups(text, set, "seriesSet", outline),
        _ => writeln!(text, "  is {}", shown(value)),
    }
}

fn groups<M: Member>(
    text: &mut String,
    set: &Set<M>,
    kind: &str,
    content: fn(&M) -> String,
) -> fmt::Result {
    let (members, strays) = (set.members(), set.strays());
    writeln!(text, "  is a {kind} of {}", counted(members.len(), "group"))?;
    let names: Vec<_> =
        members.iter().take(SHOWN).map(|it| shown(Value::Str(&it.tags().to_string()))).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(100);
    for (name, member) in names.iter().zip(members) {
        writeln!(text, "      {name:width$}  {}", content(member))?;
    }
    if members.len() > SHOWN {
        writeln!(text, "      and {} more", members.len() - SHOWN)?;
    }
    for Stray { tags, side, fate, reason } in strays.iter().take(SHOWN) {
        let side = if *side == Side::Left { "left" } else { "right" };
        let line = format!("{tags} on the {side} has no partner: {reason}; {fate}");
        writeln!(text, "    ! {}", shown(Value::Str(&line)))?;
    }
    if strays.len() > SHOWN {
        writeln!(text, "    ! and {} more without a partner", strays.len() - SHOWN)?;
    }
    Ok(())
}

fn outline(series: &Series) -> String {
    let point = |&(seconds, value): &(i64, f64)| {
        format!("{} at {}", shown(value.into()), shown(time(seconds)))
    };
    match &series.points[..] {
        [] => "no points".into(),
        [only] => point(only),
        [first, .., last] => {
            format!("{} points, {} to {}", series.points.len(), point(first), point(last))
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
