//! `telexpr run` for a rule file: one check, a replay of history, or checking until a signal comes.

use std::thread;
use std::time::{Duration, Instant};

use ahash::AHashMap;
use anyhow::{Result, ensure};
use clap::Args;
use telexpr_bosun::rules::{self, Checker, Verdict};
use telexpr_core::{Diagnostic, Limit, Passes, Severity, Value};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_library::zone::Clock;
use telexpr_rules::checkpoint::{self, Change, Changes};
use telexpr_rules::{Event, Level, Sample, Tally};
use telexpr_sources::Backends;

use super::LOOKS_BACK;
use super::readings::Readings;
use super::table::shown;
use crate::flags::{OnError, instant};
use crate::report::Report;
use crate::run::{Reporter, Run, summarise};
use crate::source::{Source, read_text};
use crate::state::{Keeper, note_forgotten};
use crate::stream::Complaints;
use crate::{Status, signals, terminal};

/// When to check the alerts of a `.conf` file.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Bosun's checks")]
pub(crate) struct CheckFlags {
    /// Replay history from this time
    #[arg(long, value_name = "TIME", value_parser = instant)]
    from: Option<i64>,

    /// End the replay at this time [default: now]
    #[arg(long, value_name = "TIME", value_parser = instant, requires = "from")]
    to: Option<i64>,

    /// The time between checks; without --from, keep checking [default in a replay: 5m]
    #[arg(long, value_name = "DURATION", value_parser = period)]
    every: Option<i64>,

    /// Print every group at every check, changed or not
    #[arg(long)]
    all: bool,
}

impl CheckFlags {
    pub(crate) fn are_given(&self) -> bool {
        self.from.is_some() || self.every.is_some() || self.all
    }

    fn schedule(&self, clock: Clock) -> Result<Schedule> {
        let now = telexpr_bosun::now(clock);
        if let (None, Some(every)) = (self.from, self.every) {
            ensure!(
                clock == Clock::System,
                "`--now` is one instant; replay with `--from` and `--to`"
            );
            return Ok(Schedule::Live(Duration::from_nanos(every.unsigned_abs())));
        }
        let (from, to) = (self.from.unwrap_or(now), self.to.unwrap_or(now));
        ensure!(from <= to, "the replay would end before it starts");
        Ok(Schedule::Replay { from, to, every: self.every.unwrap_or(rules::CHECK_PERIOD) })
    }
}

fn period(text: &str) -> Result<i64, String> {
    let nanos = telexpr_bosun::duration(text).map_err(|fault| fault.to_string())?;
    if nanos > 0 { Ok(nanos) } else { Err("expected a duration above zero".into()) }
}

enum Schedule {
    /// In Unix nanoseconds, both ends included. One check is a replay that ends as it starts.
    Replay {
        from: i64,
        to: i64,
        every: i64,
    },
    Live(Duration),
}

pub(crate) fn run(flags: &Run) -> Result<Status> {
    let mut options = flags.compiling.options();
    let retention = flags.state.retention(&options.limits);
    options.limits[Limit::Keys] = retention.max_keys;
    if flags.report.is_some() {
        options.passes = Passes::TRACE;
    }
    let schedule = flags.checks.schedule(options.clock)?;
    let (name, text) =
        (flags.rules.display().to_string(), read_text(&flags.rules, &options.limits)?);
    let source = Source { name, text, dialect: Dialect::Bosun, options };
    let mut checker = Checker::new(super::rule_file(&source, Severity::Note)?);
    let keeper = flags.state.open(|bytes| restore(&mut checker, bytes))?;

    let mut complaints = Complaints::new(flags.stream.on_error);
    let reading = flags.input.options(dialects::reading(Dialect::Bosun, &source.options));
    let data = flags.data.with_files(flags.files.clone())?;
    let Some(backends) = data.backends(reading, &flags.stream.key, &mut complaints)? else {
        return Ok(complaints.close());
    };
    let names: Vec<String> = checker.alerts().iter().map(|alert| alert.name().into()).collect();
    if names.is_empty() {
        terminal::note("the file has no `alert`, so it prints nothing");
    }
    let mut running = Running {
        reporter: Reporter::new(flags, &names)?,
        alerts: names.into_iter().map(|name| Account { name, ..Account::default() }).collect(),
        ttl: retention.ttl,
        forgotten: 0,
        source,
        flags,
        checker,
        backends,
    };
    match schedule {
        Schedule::Replay { from, to, every } => running.replay(from, to, every, &keeper)?,
        Schedule::Live(every) => running.live(every, &keeper)?,
    }
    let is_present = flags.checks.from.is_none() && flags.compiling.now.is_none();
    if is_present && complaints.inputs() > 0 && running.checker.groups() == 0 {
        terminal::note(LOOKS_BACK);
    }
    let has_failed = running.close()?;
    let status = complaints.close();
    Ok(if has_failed { Status::MessageFailed } else { status })
}

struct Running<'r> {
    flags: &'r Run,
    source: Source,
    checker: Checker,
    backends: Backends,
    reporter: Reporter,
    alerts: Vec<Account>,
    ttl: Option<u64>,
    forgotten: u64,
}

/// What one alert has done in this run.
#[derive(Default)]
struct Account {
    name: String,
    tally: Tally,
    failures: u64,
    /// Its error at the check before, if it had one.
    error: Option<String>,
    errors_shown: usize,
}

impl Running<'_> {
    fn replay(&mut self, from: i64, to: i64, every: i64, keeper: &Keeper) -> Result<()> {
        const MOST_ERRORS: usize = 5;
        let instants = std::iter::successors(Some(from), |now| now.checked_add(every));
        for now in instants.take_while(|&now| now <= to) {
            self.check(now, MOST_ERRORS);
            self.reporter.check()?;
            if self.must_stop() {
                // Without a checkpoint, the replay can simply be repeated.
                return self.reporter.flush();
            }
        }
        self.reporter.flush()?;
        keeper.write(|| self.save())
    }

    fn live(&mut self, every: Duration, keeper: &Keeper) -> Result<()> {
        const GLANCE: Duration = Duration::from_millis(50);
        signals::catch()?;
        while !signals::is_caught() && !self.must_stop() {
            let started = Instant::now();
            self.check(telexpr_bosun::now(Clock::System), usize::MAX);
            self.reporter.flush()?;
            keeper.write(|| self.save())?;
            while started.elapsed() < every && !signals::is_caught() && !self.must_stop() {
                thread::sleep(every.saturating_sub(started.elapsed()).min(GLANCE));
            }
        }
        Ok(())
    }

    fn has_failed(&self) -> bool {
        self.alerts.iter().any(|alert| alert.failures > 0)
    }

    fn must_stop(&self) -> bool {
        self.flags.stream.on_error == OnError::Stop && self.has_failed()
    }

    fn check(&mut self, now: i64, most_errors: usize) {
        let elapsed = self.checker.latest().filter(|&it| it < now).map_or(0, |it| now.abs_diff(it));
        for (position, alert) in self.alerts.iter_mut().enumerate() {
            let levels = self.checker.levels(position).map(level);
            levels.for_each(|level| alert.tally.record(level, elapsed, level));
        }
        if let Some(ttl) = self.ttl {
            self.forgotten += self.checker.forget_before(now.saturating_sub_unsigned(ttl)) as u64;
        }
        let mut readings = AHashMap::<String, Readings>::new();
        let reports = self.checker.check_observed(
            now,
            &self.backends,
            &mut |alert, _, condition, working| {
                if self.reporter.report.is_some() {
                    readings.entry(alert.name().into()).or_default().add(condition, working);
                }
            },
        );
        for (position, (alert, report)) in self.alerts.iter_mut().zip(reports).enumerate() {
            alert.tally.seen += 1;
            match report {
                Ok(verdicts) => {
                    alert.error = None;
                    let printed = |it: &&Verdict| self.flags.checks.all || it.level != it.previous;
                    verdicts
                        .iter()
                        .filter(printed)
                        .for_each(|it| alert.report(it, now, &mut self.reporter));
                    if let Some(page) = &mut self.reporter.report {
                        chart(
                            page,
                            position,
                            now,
                            &verdicts,
                            readings.remove(&alert.name).unwrap_or_default(),
                        );
                    }
                }
                Err(error) => alert.fail(error, now, most_errors, &self.source),
            }
        }
    }

    fn save(&self) -> Vec<u8> {
        checkpoint::seal(|out| self.checker.save(out))
    }

    /// Prints the summary, and says whether any alert has failed.
    fn close(&self) -> Result<bool> {
        let tallies = || self.alerts.iter().map(|alert| (alert.name.as_str(), &alert.tally));
        summarise(tallies());
        self.reporter.report.iter().try_for_each(|report| report.write(tallies()))?;
        for Account { name, failures, tally, .. } in self.alerts.iter().filter(|it| it.failures > 0)
        {
            terminal::note(format_args!(
                "alert `{name}` failed {failures} of {} checks",
                tally.seen
            ));
        }
        note_forgotten(self.forgotten);
        Ok(self.has_failed())
    }
}

impl Account {
    fn report(&mut self, verdict: &Verdict, now: i64, reporter: &mut Reporter) {
        let (previous, level) = (level(verdict.previous), level(verdict.level));
        self.tally.record(previous, 0, level);
        let held = [("unevaluated", Value::Bool(true))];
        let details = if verdict.evaluated { &[][..] } else { &held };
        reporter.event(&Event {
            time: Some(now),
            rule: &self.name,
            key: &key(verdict),
            level,
            previous,
            details,
        });
    }

    /// An error that lasts is shown once, when it begins.
    fn fail(&mut self, mut error: Diagnostic, now: i64, most_errors: usize, source: &Source) {
        self.failures += 1;
        let before = self.error.replace(error.message.clone());
        if before != self.error && self.errors_shown < most_errors {
            self.errors_shown += 1;
            let (name, time) = (&self.name, shown(Value::Time(now)));
            error.message = format!("alert `{name}` fails at {time}: {}", error.message);
            source.show(&error);
        }
    }
}

/// Gives the report a sample for each group of the alert at position `rule`.
fn chart(page: &mut Report, rule: usize, now: i64, verdicts: &[Verdict], readings: Readings) {
    for verdict in verdicts {
        let (key, fields) = (&key(verdict), &readings.of(&verdict.tags));
        page.sample(&Sample { rule, time: Some(now), key, level: level(verdict.level), fields });
    }
}

fn key(verdict: &Verdict) -> Vec<(&str, Value<'_>)> {
    verdict.tags.iter().map(|(key, value)| (key, value.into())).collect()
}

fn level(level: rules::Level) -> Level {
    match level {
        rules::Level::Normal => Level::Ok,
        rules::Level::Warning => Level::Warn,
        rules::Level::Critical => Level::Crit,
        rules::Level::Unknown => Level::Unknown,
    }
}

fn restore(checker: &mut Checker, bytes: &[u8]) -> Result<Changes, checkpoint::Error> {
    let saved = checker.restore(&mut checkpoint::unseal(bytes)?)?;
    let saved: Vec<&str> = saved.iter().map(String::as_str).collect();
    let present: Vec<&str> = checker.alerts().iter().map(|alert| alert.name()).collect();
    let lacking = |these: &[&str], those: &[&str]| {
        let those: ahash::AHashSet<_> = those.iter().collect();
        let change =
            |&rule: &&str| Change { what: "the level".into(), rule: rule.into(), key: Vec::new() };
        these.iter().filter(|name| !those.contains(name)).map(change).collect()
    };
    Ok(Changes { afresh: lacking(&present, &saved), dropped: lacking(&saved, &present) })
}
