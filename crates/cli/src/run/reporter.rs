//! Events and intervals on standard output, and the summary on standard error.

use std::io::{self, IsTerminal};

use anyhow::Result;
use clap::ValueEnum;
use telexpr_core::Arena;
use telexpr_rules::{Event, Interval, Level, Tally};

use super::Run;
use super::table::{Table, harmless};
use crate::bosun;
use crate::report::{Report, Subject};
use crate::terminal::{self, Output};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Style {
    /// A table for people
    Text,
    /// One JSON object a line
    Json,
}

#[derive(Debug)]
pub(crate) struct Reporter {
    output: Output,
    /// Without one, lines are JSON.
    table: Option<Table>,
    pub(crate) report: Option<Report>,
    arena: Arena,
    failure: Option<anyhow::Error>,
}

impl Reporter {
    pub(crate) fn new(flags: &Run, rules: &[String]) -> Result<Self> {
        let publisher = flags.stream.mqtt.publisher(&flags.files)?;
        let is_for_people = publisher.is_none() && io::stdout().is_terminal();
        let is_text = flags.output.map_or(is_for_people, |style| style == Style::Text);
        let has_colour = is_for_people && terminal::has_colour(&io::stdout());
        let highest = if bosun::is_rule_file(&flags.rules) { Level::Unknown } else { Level::Crit };
        let table = is_text.then(|| Table::new(rules, highest, has_colour));
        let output = Output::publishing(publisher);
        let output = if is_text { output.unescaped() } else { output };
        let state = flags.state.state.as_deref();
        let inputs = &[&flags.files[..], &flags.data.data].concat();
        let subject = Subject { rules: &flags.rules, inputs, state };
        let report =
            flags.report.as_ref().map(|path| Report::new(path, subject, rules)).transpose()?;
        Ok(Reporter { output, table, report, arena: Arena::default(), failure: None })
    }

    pub(crate) fn event(&mut self, event: &Event<'_>) {
        self.report.iter_mut().for_each(|report| report.event(event));
        self.arena.reset();
        match &mut self.table {
            Some(table) => table.event(event, &mut self.output.buffer, &self.arena),
            None => event.write_json(&mut self.output.buffer, &self.arena),
        }
        self.spill();
    }

    pub(crate) fn interval(&mut self, interval: &Interval<'_>) {
        self.report.iter_mut().for_each(|report| report.interval(interval));
        self.arena.reset();
        match &mut self.table {
            Some(table) => table.interval(interval, &mut self.output.buffer, &self.arena),
            None => interval.write_json(&mut self.output.buffer, &self.arena),
        }
        self.spill();
    }

    /// Writes what has gathered at once, since one message can fire any number of rules.
    fn spill(&mut self) {
        match self.failure {
            None => self.failure = self.output.flush_if_full().err(),
            Some(_) => self.output.buffer.clear(),
        }
    }

    /// Fails if some event could not be written.
    #[inline]
    pub(crate) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.check()?;
        self.output.flush()
    }
}

/// Prints a line for each rule.
pub(crate) fn summarise<'r>(tallies: impl Iterator<Item = (&'r str, &'r Tally)>) {
    tallies.for_each(|(rule, tally)| terminal::say_raw(&format!("{}: {tally}", harmless(rule))));
}
