//! Runs a rule file over lines of text, and writes down what it says.

use std::sync::Arc;

use telexpr_core::{Arena, Diagnostic, Value};
use telexpr_formats::Reader;
use telexpr_library::language::{Options, Var};
use telexpr_library::zone::Zone;
use telexpr_rules::{
    Engine, Event, Interval, Kind, Mishap, Observer, Retention, RuleFile, Rules, Sample,
};

pub(crate) fn with_file<T>(
    kind: Kind,
    text: &str,
    vars: &[(&str, &str)],
    then: impl FnOnce(RuleFile<'_>) -> T,
) -> T {
    let vars = vars.iter().map(|&(name, text)| (name.into(), Var::Text(text.into()))).collect();
    let options = &Options { zone: Some(Zone::UTC), vars, ..Options::default() };
    then(RuleFile { kind, stem: "stem", text, options, dialect: None, key: None })
}

pub(crate) fn render(diagnostics: &[Diagnostic], text: &str) -> String {
    diagnostics.iter().map(|it| it.render("rules", text, false)).collect::<Vec<_>>().join("\n")
}

pub(crate) fn load(kind: Kind, text: &str) -> Arc<Rules> {
    load_with(kind, text, &[])
}

pub(crate) fn load_with(kind: Kind, text: &str, vars: &[(&str, &str)]) -> Arc<Rules> {
    let rules = with_file(kind, text, vars, |file| file.load());
    rules.unwrap_or_else(|errors| panic!("{}", render(&errors, text))).into()
}

pub(crate) fn refusal(kind: Kind, text: &str) -> String {
    render(&with_file(kind, text, &[], |file| file.load()).unwrap_err(), text)
}

/// The first line of the refusal.
pub(crate) fn cause(kind: Kind, text: &str) -> String {
    with_file(kind, text, &[], |file| file.load()).unwrap_err().remove(0).message
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Heard {
    pub(crate) lines: Vec<String>,
    /// Each event as `second rule level`.
    pub(crate) events: Vec<String>,
    /// Failures other than the lack of a field.
    pub(crate) failures: Vec<String>,
    pub(crate) samples: Option<Vec<String>>,
}

impl Heard {
    fn line(&mut self, write: impl FnOnce(&mut Vec<u8>, &Arena)) {
        let mut line = Vec::new();
        write(&mut line, &Arena::default());
        self.lines.push(str::from_utf8(&line).unwrap().trim_end().into());
    }

    /// One member of each line.
    pub(crate) fn column(&self, name: &str) -> serde_json::Value {
        let parse = |line: &String| serde_json::from_str::<serde_json::Value>(line).unwrap();
        self.lines.iter().map(|line| parse(line)[name].take()).collect()
    }
}

impl Observer for Heard {
    fn event(&mut self, event: &Event<'_>) {
        let second = event.time.unwrap_or_default() / 1_000_000_000;
        self.events.push(format!("{second} {} {}", event.rule, event.level));
        self.line(|out, arena| event.write_json(out, arena));
    }

    fn interval(&mut self, interval: &Interval<'_>) {
        self.line(|out, arena| interval.write_json(out, arena));
    }

    fn mishap(&mut self, mishap: &Mishap<'_>) {
        if !mishap.failure.fault.is_absence() {
            let message = mishap.program.diagnose(mishap.failure).message;
            self.failures.push(format!("{}: {message}", mishap.rule));
        }
    }

    fn wants_samples(&self) -> bool {
        self.samples.is_some()
    }

    fn sample(&mut self, Sample { rule, key, level, fields, .. }: &Sample<'_>) {
        self.samples.as_mut().unwrap().push(format!("{rule} {key:?} {level} {fields:?}"));
    }
}

/// Gives `engine` lines of JSON or line protocol, with times in seconds.
pub(crate) fn feed(engine: &mut Engine, lines: &[impl AsRef<str>], heard: &mut Heard) {
    let rules = engine.rules().clone();
    let precision = Some(telexpr_formats::Precision::Seconds);
    let options = telexpr_formats::Options { precision, ..rules.reading().clone() };
    let mut parser = Reader::new(rules.schema(), options).parser();
    for line in lines {
        let arena = Arena::default();
        let mut slots = vec![Value::Missing; rules.schema().selectors().len()];
        let message = parser.parse(line.as_ref(), &arena, &mut slots).unwrap();
        engine.take(&slots, message.clashes, heard);
    }
}

pub(crate) fn start(kind: Kind, text: &str) -> Engine {
    Engine::new(load(kind, text), Retention::default())
}

pub(crate) fn run(kind: Kind, text: &str, lines: &[impl AsRef<str>]) -> Heard {
    let (mut engine, mut heard) = (start(kind, text), Heard::default());
    feed(&mut engine, lines, &mut heard);
    engine.finish(&mut heard);
    heard
}

/// Points with these values of `v`, ten seconds apart from 0.
pub(crate) fn series(values: &[i32]) -> Vec<String> {
    values.iter().enumerate().map(|(index, v)| format!("m v={v} {}", index * 10)).collect()
}
