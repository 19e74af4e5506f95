//! The run of a rule file over a stream of messages.

use std::mem;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use telexpr_core::{Selector, Severity, Value};
use telexpr_dialects::Dialect;
use telexpr_formats::{self as formats, Message, Reader};
use telexpr_rules::{Engine, Event, Interval, Kind, Mishap, Observer, RuleFile, Rules, Sample};

use super::Run;
use super::reporter::{Reporter, summarise};
use crate::devices::Mixing;
use crate::source::{NotCompiled, read_text, render};
use crate::state::{Keeper, note_forgotten};
use crate::stream::{Complaints, Consumer, Flow, Unseen, describe, feed};
use crate::{Status, devices, terminal};

pub(super) fn run(flags: &Run, kind: Kind) -> Result<Status> {
    let options = flags.compiling.options();
    let (name, text) =
        (flags.rules.display().to_string(), read_text(&flags.rules, &options.limits)?);
    let stem = flags.rules.file_stem().unwrap_or_default().to_string_lossy();
    let key = Some(&flags.stream.key[..]).filter(|key| !key.is_empty());
    let file =
        RuleFile { kind, stem: &stem, text: &text, options: &options, dialect: flags.dialect, key };
    let rules = Arc::new(file.load().map_err(|errors| NotCompiled::new(&errors, &name, &text))?);
    let warnings = rules.diagnostics().iter().filter(|it| it.severity == Severity::Warning);
    warnings.for_each(|warning| terminal::say_raw(&render(warning, &name, &text)));
    rules.remarks().iter().for_each(terminal::note);

    let retention = flags.state.retention(&options.limits);
    let mut engine = Engine::new(rules.clone(), retention);
    let mut keeper = flags.state.open(|bytes| engine.restore(bytes))?;
    keeper.watch(&flags.files)?;
    let mut schema = rules.schema().clone();
    let mut running = Running {
        engine,
        keeper,
        reporter: Reporter::new(flags, rules.names())?,
        complaints: Complaints::new(flags.stream.on_error),
        unseen: unseen(&rules, &text, retention.ttl.is_some()),
        mixing: Mixing::new(Dialect::Flespi, rules.mixes_devices(), &mut schema),
    };
    let reader = Reader::new(&schema, flags.input.options(rules.reading().clone()));
    feed(flags.files.clone(), reader, &flags.stream, &mut running)?;
    running.close()
}

fn unseen(rules: &Rules, text: &str, needs_time: bool) -> Unseen {
    let is_expected = |slot, selector: &Selector| match selector {
        Selector::Time if needs_time => true,
        _ => rules.expects(slot) && !devices::is_optional(selector, text),
    };
    let expected = rules.schema().iter().filter(|&(slot, selector)| is_expected(slot, selector));
    Unseen::new(expected.map(|(slot, selector)| (slot, selector.clone())), text)
}

struct Running {
    engine: Engine,
    keeper: Keeper,
    reporter: Reporter,
    complaints: Complaints,
    unseen: Unseen,
    mixing: Mixing,
}

impl Running {
    fn close(mut self) -> Result<Status> {
        if !self.keeper.has_file() {
            self.engine.finish(&mut Listener::new(&mut self.reporter, &mut self.complaints, None));
        }
        self.reporter.flush()?;
        self.keeper.close(&self.complaints, || self.engine.save())?;
        summarise(self.engine.tallies());
        self.reporter.report.iter().try_for_each(|report| report.write(self.engine.tallies()))?;
        note_forgotten(self.engine.forgotten());
        self.unseen.close();
        Ok(self.complaints.close())
    }
}

impl Consumer for Running {
    fn complaints(&mut self) -> &mut Complaints {
        &mut self.complaints
    }

    #[inline]
    fn take<'a>(&mut self, event: &formats::Event<'a>, slots: &'a [Value<'a>]) -> Result<Flow> {
        self.reporter.check()?;
        Ok(match event {
            formats::Event::Message(message) => {
                self.complaints.messages += 1;
                self.unseen.observe(message, slots);
                if self.mixing.begins_at(slots) {
                    self.complaints.note(Some(message.line), Mixing::NOTE);
                }
                let mut listener =
                    Listener::new(&mut self.reporter, &mut self.complaints, Some(message));
                self.engine.take(slots, message.clashes, &mut listener);
                listener.flow
            }
            formats::Event::Header(_) => Flow::Continue(()),
            formats::Event::Error(error) => self.complaints.malformed(error),
        })
    }

    fn pause(&mut self) -> Result<Flow> {
        self.reporter.flush()?;
        self.keeper.pause(self.complaints.messages, || self.engine.save())
    }

    fn checkpoint(&self) -> Option<&Path> {
        self.keeper.path()
    }

    fn heartbeat(&self) -> Option<Duration> {
        self.keeper.heartbeat()
    }
}

/// Hears what the engine makes of one message, or of the end of the input.
struct Listener<'l> {
    reporter: &'l mut Reporter,
    complaints: &'l mut Complaints,
    message: Option<&'l Message<'l>>,
    has_failed: bool,
    flow: Flow,
}

impl<'l> Listener<'l> {
    fn new(
        reporter: &'l mut Reporter,
        complaints: &'l mut Complaints,
        message: Option<&'l Message<'l>>,
    ) -> Self {
        Listener { reporter, complaints, message, has_failed: false, flow: Flow::Continue(()) }
    }
}

impl Observer for Listener<'_> {
    fn event(&mut self, event: &Event<'_>) {
        self.reporter.event(event);
    }

    fn interval(&mut self, interval: &Interval<'_>) {
        self.reporter.interval(interval);
    }

    fn mishap(&mut self, &Mishap { rule, program, failure, slots }: &Mishap<'_>) {
        if failure.fault.is_absence() {
            return;
        }
        let line = self.message.map(|message| message.line);
        let kind = (rule, failure.step(), mem::discriminant(&failure.fault));
        let why =
            || format!("in rule `{rule}`: {}", describe(program, failure, self.message, slots));
        // A message is lost once, however many rules it fails.
        match mem::replace(&mut self.has_failed, true) {
            false => self.flow = self.complaints.failed(line, kind, why),
            true => _ = self.complaints.show(line, kind, why),
        }
    }

    fn wants_samples(&self) -> bool {
        self.reporter.report.is_some()
    }

    fn sample(&mut self, sample: &Sample<'_>) {
        self.reporter.report.iter_mut().for_each(|report| report.sample(sample));
    }

    fn notice(&mut self, notice: &'static str) {
        self.complaints.note(self.message.map(|message| message.line), notice);
    }
}
