//! Runs rule files, for the targets `rules` and `checkpoint`.

use std::sync::Arc;

use telexpr_core::{Arena, Value};
use telexpr_formats::Reader;
use telexpr_library::language::Options;
use telexpr_rules::{Engine, Event, Interval, Kind, Mishap, Observer, Retention, RuleFile, Rules};

pub const KINDS: [Kind; 3] = [Kind::Alerts, Kind::Script, Kind::Calculators];

pub const MESSAGES: [&str; 6] = [
    r#"{"ident":"0","timestamp":1200,"v":9}"#,
    r#"{"ident":"1","timestamp":1205,"v":"text","w":null}"#,
    r"cpu,ident=0,host=a\,b v=8,usage_user=99,usage_system=1 1210000000000",
    r#"{"ident":"0","timestamp":900,"v":1e308}"#,
    r#"{"ident":"1","v":7}"#,
    r#"{"ident":"0","timestamp":1300,"v":0}"#,
];

/// The rules of a file. Whatever there is to say of it is put into words on the way.
pub fn load(kind: Kind, text: &str) -> Option<Arc<Rules>> {
    let options = &Options::default();
    let file = RuleFile { kind, stem: "stem", text, options, dialect: None, key: None };
    for diagnostic in file.check().unwrap_or_else(|errors| errors) {
        assert!(diagnostic.span().start as usize <= text.len());
        diagnostic.render("", text, false);
    }
    file.load().ok().map(Arc::new)
}

pub fn start(rules: &Arc<Rules>) -> Engine {
    Engine::new(rules.clone(), Retention { max_keys: 4, ttl: Some(60_000_000_000) })
}

/// The lines of a run, each of which must be JSON.
#[derive(Debug, Default, PartialEq)]
pub struct Lines(Vec<serde_json::Value>);

impl Lines {
    pub fn feed(&mut self, engine: &mut Engine, message: &str) {
        let (rules, arena) = (engine.rules().clone(), Arena::default());
        let mut parser = Reader::new(rules.schema(), rules.reading().clone()).parser();
        let mut slots = vec![Value::Missing; rules.schema().selectors().len()];
        let message = parser.parse(message, &arena, &mut slots).expect("a sound message");
        engine.take(&slots, message.clashes, self);
    }

    fn push(&mut self, write: impl FnOnce(&mut Vec<u8>, &Arena)) {
        let mut line = Vec::new();
        write(&mut line, &Arena::default());
        self.0.push(serde_json::from_slice(&line).expect("a line of JSON"));
    }
}

impl Observer for Lines {
    fn event(&mut self, event: &Event<'_>) {
        self.push(|out, arena| event.write_json(out, arena));
    }

    fn interval(&mut self, interval: &Interval<'_>) {
        self.push(|out, arena| interval.write_json(out, arena));
    }

    fn mishap(&mut self, mishap: &Mishap<'_>) {
        mishap.program.diagnose(mishap.failure);
    }
}
