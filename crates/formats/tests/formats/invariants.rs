//! What holds for any input at all. The property tests and the fuzz targets both check it.

use std::io::{self, Read};

use telexpr_core::{Arena, Schema, Selector, Value};
use telexpr_formats::{Block, Cause, Event, Format, Options, Reader, write};

/// Gives at most so many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// A reader of the selectors that `wanted` lists: `@time`, `@measurement`, `@whole`, `@series`,
/// `=name` for a field as it is written, and the names of fields.
pub(crate) fn reader(wanted: &[&str], options: &Options) -> Reader {
    let mut schema = Schema::default();
    for &name in wanted {
        schema.add(match (name, name.strip_prefix('=')) {
            ("@time", _) => Selector::Time,
            ("@measurement", _) => Selector::Measurement,
            ("@whole", _) => Selector::Whole,
            ("@series", _) => Selector::Series,
            (_, Some(name)) => Selector::Written(name.into()),
            _ => Selector::field(name),
        });
    }
    Reader::new(&schema, Options { now: options.now.or(Some(0)), ..options.clone() })
}

/// Calls `visit` with each event of `input`, which arrives in pieces of `step` bytes.
pub(crate) fn visit(
    reader: &Reader,
    input: &[u8],
    (step, is_stored): (usize, bool),
    mut visit: impl for<'a> FnMut(Event<'a>, &'a [Value<'a>]),
) -> io::Result<()> {
    let input = Trickle(input, step);
    let mut splitter = if is_stored { reader.split_stored(input) } else { reader.split(input) }?;
    let (mut parser, mut block) = (reader.parser(), Block::default());
    while splitter.next_block(&mut block)? {
        parser.each(&block, |event, slots| {
            visit(event, slots);
            io::Result::Ok(())
        })?;
    }
    Ok(())
}

pub(crate) fn describe(event: &Event<'_>, slots: &[Value<'_>]) -> Option<String> {
    let show = |value: &Value<'_>| {
        let mut out = Vec::new();
        match value {
            Value::Missing => return "-".to_owned(),
            Value::Int(number) => return format!("{number}i"),
            Value::Uint(number) => return format!("{number}u"),
            Value::Time(_) | Value::Float(_) => write::text(&mut out, *value, &Arena::default()),
            _ => write::json(&mut out, *value, &Arena::default()),
        }
        .unwrap();
        String::from_utf8(out).unwrap()
    };
    match event {
        Event::Header(_) => None,
        Event::Error(error) => Some(format!("{}! {}", error.line, error.cause)),
        Event::Message(message) => {
            let values: Vec<_> = slots.iter().map(show).collect();
            Some(format!("{}: {}", message.line, values.join(" ")))
        }
    }
}

/// A line for each message and each error.
pub(crate) fn transcript(reader: &Reader, input: &[u8], arrival: (usize, bool)) -> Vec<String> {
    let mut lines = Vec::new();
    let end = visit(reader, input, arrival, |event, slots| lines.extend(describe(&event, slots)));
    lines.extend(end.err().map(|error| format!("unusable: {error}")));
    lines
}

/// Checks that neither the cuts between blocks nor the schema change what is malformed, and that
/// whatever is read can be written.
pub(crate) fn check_reading(input: &[u8], options: &Options, step: usize, is_stored: bool) {
    let everything = ["a", "b", "a.b", "=a", "@time", "@measurement", "@whole", "@series"];
    let (eager, idle) = (reader(&everything, options), reader(&[], options));
    for reader in [&eager, &reader(&["a", "b"], options)] {
        let at_once = transcript(reader, input, (usize::MAX, is_stored));
        assert_eq!(at_once, transcript(reader, input, (step, is_stored)));
    }
    let malformed = |reader| {
        let mut errors = Vec::new();
        let end = visit(reader, input, (usize::MAX, is_stored), |event, _| {
            let (arena, mut out) = (Arena::default(), Vec::new());
            match event {
                Event::Error(error) if !matches!(error.cause, Cause::Value(_)) => {
                    errors.push(error)
                }
                Event::Error(_) => {}
                Event::Header(header) => header.write_with(&mut out, "b", None),
                Event::Message(message) => {
                    assert!(message.names(&arena).is_ok() && message.tags(&arena).is_ok());
                    let written = message.write_with(&mut out, "b", Value::Float(1.5), &arena);
                    assert_eq!(written.is_err(), out.is_empty());
                }
            }
        });
        (errors, end.is_ok())
    };
    assert_eq!(malformed(&eager), malformed(&idle));
}

/// Checks that `line` reads the same when its keys are known and plenty of text follows, which is
/// when the scanners' tight loops take it, as it does alone. `usual` teaches the keys first.
pub(crate) fn check_tight_loops(usual: &str, line: &str, format: Format) {
    let reader =
        reader(&["a", "b", "=a", "=b"], &Options { format: Some(format), ..Options::default() });
    let alone = transcript(&reader, format!("\n\n{line}\n").as_bytes(), (usize::MAX, true));
    let input = format!("\n{usual}\n{line}\n{}", "\n".repeat(80));
    assert_eq!(transcript(&reader, input.as_bytes(), (usize::MAX, true))[1..], alone);
}

/// Checks that `text` is one JSON object exactly when serde_json says so, and the same one.
pub(crate) fn check_against_serde(text: &str) {
    let options = Options { format: Some(Format::Json), ..Options::default() };
    let (arena, mut slots) = (Arena::default(), [Value::Missing]);
    let mut parser = reader(&["@whole"], &options).parser();
    // The second time, the keys are guessed.
    let first = parser.parse(text, &arena, &mut slots).map(|_| ());
    assert_eq!(first, parser.parse(text, &arena, &mut slots).map(|_| ()));
    match serde_json::from_str::<serde_json::Value>(text) {
        Ok(theirs) if theirs.is_object() => assert!(first.is_ok() && is_same(slots[0], &theirs)),
        // We alone read half a surrogate pair, a byte-order mark, a form feed at either end, and
        // the last level of nesting.
        Err(_) if text.to_lowercase().contains("\\ud") || text.contains(['\u{feff}', '\x0c']) => {}
        Err(error) if error.to_string().starts_with("recursion") => {}
        _ => assert!(first.is_err(), "{text:?}"),
    }
}

pub(crate) fn is_same(ours: Value<'_>, theirs: &serde_json::Value) -> bool {
    use serde_json::Value as Json;
    match (ours, theirs) {
        (Value::Null, Json::Null) => true,
        (Value::Bool(ours), Json::Bool(theirs)) => ours == *theirs,
        (Value::Float(ours), Json::Number(theirs)) => Some(ours) == theirs.as_f64(),
        (Value::Str(ours), Json::String(theirs)) => ours == theirs,
        (Value::Array(ours), Json::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| is_same(*a, b))
        }
        (Value::Record(ours), Json::Object(theirs)) => {
            let agree =
                |(a, b): (&(&str, Value<'_>), (&String, _))| a.0 == b.0 && is_same(a.1, b.1);
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(agree)
        }
        _ => false,
    }
}
