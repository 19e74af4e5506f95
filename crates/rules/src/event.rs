//! What a run reports, and the JSON line of each.
//!
//! The members of a line and their order are promised. New ones go at the end.

use std::fmt;
use std::io::Write;

use telexpr_core::{Arena, Value};
use telexpr_formats::write;

const SECOND: u128 = 1_000_000_000;

/// How bad things are for one rule and key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    #[default]
    Ok,
    Info,
    Warn,
    Crit,
    /// Bosun's level for a group whose data has stopped.
    Unknown,
}

impl Level {
    /// In rising order. Checkpoints store a level as its position here.
    pub const ALL: [Level; 5] = [Level::Ok, Level::Info, Level::Warn, Level::Crit, Level::Unknown];

    pub fn name(self) -> &'static str {
        ["ok", "info", "warn", "crit", "unknown"][self as usize]
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Named values, in the order in which they are printed.
pub type Members<'a> = &'a [(&'a str, Value<'a>)];

/// A rule's level has changed for a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event<'a> {
    /// Nanoseconds since the Unix epoch, if the message has a time.
    pub time: Option<i64>,
    pub rule: &'a str,
    /// Each field of the key: a string, or null if the message lacks it.
    pub key: Members<'a>,
    pub level: Level,
    pub previous: Level,
    /// Whatever else the rule has to say, such as `fields`: a record of the values that it read.
    pub details: Members<'a>,
}

impl Event<'_> {
    /// Appends one line, newline included.
    pub fn write_json(&self, out: &mut Vec<u8>, arena: &Arena) {
        let head = [
            ("time", self.time.map_or(Value::Null, Value::Time)),
            ("rule", self.rule.into()),
            ("key", Value::Record(self.key)),
            ("level", self.level.name().into()),
            ("previous", self.previous.name().into()),
        ];
        let mut line = Line::start(out, arena);
        line.members(&head);
        line.members(self.details);
        line.end();
    }
}

/// A stretch of one key's messages that a calculator selected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval<'a> {
    pub rule: &'a str,
    pub key: Members<'a>,
    /// The time of its first message, in nanoseconds since the Unix epoch.
    pub begin: i64,
    /// The time of its last message.
    pub end: i64,
    pub counters: Members<'a>,
    /// Whether the input ended before the interval did.
    pub open: bool,
}

impl Interval<'_> {
    /// Appends one line, newline included.
    pub fn write_json(&self, out: &mut Vec<u8>, arena: &Arena) {
        let (begin, end) = (i128::from(self.begin), i128::from(self.end));
        let mut line = Line::start(out, arena);
        line.members(&[("rule", self.rule.into()), ("key", Value::Record(self.key))]);
        line.seconds("begin", begin);
        line.seconds("end", end);
        line.seconds("duration", end - begin);
        line.members(self.counters);
        if self.open {
            line.members(&[("open", true.into())]);
        }
        line.end();
    }
}

/// A JSON object being written. Each member is followed by a comma, which the end takes back.
struct Line<'o> {
    out: &'o mut Vec<u8>,
    arena: &'o Arena,
}

impl<'o> Line<'o> {
    fn start(out: &'o mut Vec<u8>, arena: &'o Arena) -> Self {
        out.push(b'{');
        Line { out, arena }
    }

    fn name(&mut self, name: &str) {
        write::json_string(self.out, name);
        self.out.push(b':');
    }

    fn members(&mut self, members: Members<'_>) {
        for &(name, value) in members {
            self.name(name);
            match value {
                Value::Str(text) => write::json_string(self.out, text),
                // A value too large to print must not cost the event.
                _ if write::json(self.out, value, self.arena).is_err() => self.out.extend(b"null"),
                _ => {}
            }
            self.out.push(b',');
        }
    }

    /// Exact, where a float would round the nanoseconds of a Unix time.
    fn seconds(&mut self, name: &str, nanos: i128) {
        self.name(name);
        let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.unsigned_abs());
        write!(self.out, "{sign}{}.{:09}", size / SECOND, size % SECOND).expect("a Vec takes all");
        while self.out.pop_if(|digit| *digit == b'0').is_some() {}
        self.out.pop_if(|point| *point == b'.');
        self.out.push(b',');
    }

    fn end(self) {
        self.out.pop();
        self.out.extend(b"}\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_is_one_line() {
        let event = Event {
            time: Some(1_397_088_840_500_000_000),
            rule: "cpu_high",
            key: &[("host", "web\n01".into()), ("rack", Value::Null)],
            level: Level::Crit,
            previous: Level::Ok,
            details: &[("fields", Value::Record(&[("v", Value::Float(1.5))]))],
        };
        let mut out = Vec::new();
        event.write_json(&mut out, &Arena::default());
        assert_eq!(
            str::from_utf8(&out).unwrap(),
            concat!(
                r#"{"time":"2014-04-10T00:14:00.5Z","rule":"cpu_high","#,
                r#""key":{"host":"web\n01","rack":null},"level":"crit","previous":"ok","#,
                r#""fields":{"v":1.5}}"#,
                "\n"
            )
        );
    }

    #[test]
    fn an_interval_has_exact_seconds() {
        let (begin, end) = (-250_000_000, 100_000_000_000);
        let interval = Interval { rule: "r", key: &[], begin, end, counters: &[], open: true };
        let mut out = Vec::new();
        interval.write_json(&mut out, &Arena::default());
        assert_eq!(
            str::from_utf8(&out).unwrap().trim_end(),
            r#"{"rule":"r","key":{},"begin":-0.25,"end":100,"duration":100.25,"open":true}"#
        );
    }
}
