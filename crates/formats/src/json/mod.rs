//! One JSON object into slots, in two steps: a scan that checks everything and notes where the
//! wanted members are, then the conversion of those alone.

pub(crate) mod scan;
pub(crate) mod tree;

use telexpr_core::{Arena, Fault, Value};

use crate::error::{Flaw, Scanned, flaw};
use crate::keys::{KeyId, Keys, Link};
use crate::plan::{Name, Plan, TIME_TARGETS, Target, UNWANTED, Want};
use crate::record::{record, series};
use crate::search::{Extent, Span, has_byte};
use crate::time::field_time;
use crate::{Cause, FieldType, number};
use scan::{EXPECTED_MEMBER, Scanner, usual_length};

pub(crate) const EXPECTED_OBJECT: &str = "expected an object, which starts with `{`";

#[derive(Debug)]
pub(crate) struct JsonReader {
    /// All that stands between two values, such as `, "key": `, with the key's target as a field
    /// and as a time field.
    keys: Keys<[Target; 2]>,
    /// What the keys were learnt under, which decides whether they may hold newlines.
    extent: Extent,
    found: Vec<Span>,
    wants_time: bool,
}

impl JsonReader {
    pub(crate) fn new(plan: &Plan) -> Self {
        let found = vec![Span::default(); plan.target_count()];
        JsonReader {
            keys: Keys::default(),
            extent: Extent::Line,
            found,
            wants_time: plan.wants_time(),
        }
    }

    /// Checks the message at the start of `text`, and returns where its last line ends.
    #[inline(never)]
    pub(crate) fn scan(
        &mut self,
        plan: &Plan,
        text: &str,
        extent: Extent,
        arena: &Arena,
    ) -> Scanned {
        let scanner = Scanner { bytes: text.as_bytes(), extent, max_depth: plan.max_depth() };
        if std::mem::replace(&mut self.extent, extent) != extent {
            self.keys.forget();
        }
        self.keys.forget_if_full();
        self.found.fill(Span::default());
        let (mut id, mut at) = (KeyId::START, 0);
        let closer = loop {
            (id, at) = self.scan_usual_members(scanner.bytes, id, at);
            if let ((b'}', closer), 1..) = (scanner.token(at), at) {
                break closer;
            }
            id = match self.keys.guess(id, Link::Sibling, scanner.bytes, at) {
                Some(id) => id,
                None => match self.learn(plan, id, text, at, arena)? {
                    Some(id) => id,
                    None => break scanner.token(scanner.token(0).1 + 1).1,
                },
            };
            let key = self.keys.get(id);
            let (first, start) = scanner.token(at + key.len);
            at = scanner.value(first, start, 1)?;
            note(&mut self.found, key.meaning, Span { start, end: at });
        };
        match scanner.token(closer + 1) {
            (b'\n', end) => Ok(end),
            (_, at) => flaw(at, "expected the end of the line after the object"),
        }
    }

    /// Scans on for as long as keys come as guessed and values are short and plain. Most members of
    /// most messages go through this loop, which is why it stands apart and handles nothing else.
    #[inline(never)]
    fn scan_usual_members(&mut self, bytes: &[u8], mut id: KeyId, mut at: usize) -> (KeyId, usize) {
        let (mut previous, found) = (self.keys.get(id), &mut self.found[..]);
        while let Some((next, key, value)) = self.keys.guess_quickly(previous, bytes, at)
            && let Some(length) = usual_length(value)
        {
            let start = at + key.len;
            (id, previous, at) = (next, key, start + length);
            note(found, key.meaning, Span { start, end: at });
        }
        (id, at)
    }

    /// Scans from the start of the text, or from the end of a value, up to the next value. `None`
    /// is an object with no members.
    #[inline(never)]
    fn learn(
        &mut self,
        plan: &Plan,
        previous: KeyId,
        text: &str,
        at: usize,
        arena: &Arena,
    ) -> Scanned<Option<KeyId>> {
        let scanner =
            Scanner { bytes: text.as_bytes(), extent: self.extent, max_depth: plan.max_depth() };
        let mark = match (scanner.token(at), at) {
            ((b'{', brace), 0) if scanner.max_depth == 0 => return flaw(brace, Flaw::TOO_DEEP),
            ((b'{', brace), 0) if scanner.token(brace + 1).0 == b'}' => return Ok(None),
            ((b'{', mark), 0) | ((b',', mark), 1..) => mark,
            ((_, at), 0) => return flaw(at, EXPECTED_OBJECT),
            ((_, at), _) => return flaw(at, EXPECTED_MEMBER),
        };
        let (key, value) = scanner.key(mark + 1)?;
        let Ok(name) = tree::string(&text[key.start..key.end], arena) else {
            return flaw(at, "a key is over the `memory` limit");
        };
        let time_target = || if self.wants_time { plan.time_target(name) } else { UNWANTED };
        let meaning = || [plan.target(name), time_target()];
        Ok(Some(self.keys.learn(
            Some((previous, Link::Sibling)),
            0,
            scanner.bytes,
            at..value,
            meaning,
        )))
    }

    /// Converts what the last scan found in `text`.
    #[inline(never)]
    pub(crate) fn fill<'a>(
        &self,
        plan: &Plan,
        text: &'a str,
        arena: &'a Arena,
        slots: &mut [Value<'a>],
    ) -> Result<(), Cause> {
        for (want, slot) in plan.wants.iter().zip(slots) {
            if let Want::Field(Name { target, forced: None, .. }) = want
                && let Some(value) = self.found[*target].of(text).and_then(plain_value)
            {
                *slot = value;
            } else {
                *slot = self.select(plan, want, text, arena)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn select<'a>(
        &self,
        plan: &Plan,
        want: &Want,
        text: &'a str,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Cause> {
        Ok(match want {
            Want::Field(name) | Want::Measurement(name) => match self.find(name, text, arena)? {
                None => Value::Missing,
                Some("null") if !plan.options.null_is_value => Value::Missing,
                Some(json) => field(&name.text, json, name.forced, arena)?,
            },
            Want::Written(name) => match self.find(name, text, arena)? {
                None | Some("null") => Value::Missing,
                Some(json) => Value::Str(tree::written(json, arena)?),
            },
            Want::Time(name) => self.time(plan, name.as_ref(), text, arena)?,
            Want::Whole => whole(plan, text, arena)?,
            Want::Series => {
                let measurement = tree::descend(text.trim_start(), "_measurement", arena)?;
                let measurement = measurement.map(|m| tree::written(m, arena)).transpose()?;
                series(measurement, tags(text, arena)?, arena)?
            }
        })
    }

    #[inline(always)]
    fn find<'a>(
        &self,
        name: &Name,
        text: &'a str,
        arena: &Arena,
    ) -> Result<Option<&'a str>, Fault> {
        if let Some(json) = self.found[name.target].of(text) {
            return Ok(Some(json));
        }
        for &(target, length) in &name.prefixes {
            if let Some(outer) = self.found[target].of(text)
                && let Some(json) = tree::descend(outer, &name.text[length + 1..], arena)?
            {
                return Ok(Some(json));
            }
        }
        Ok(None)
    }

    fn time<'a>(
        &self,
        plan: &Plan,
        name: Option<&Name>,
        text: &'a str,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Cause> {
        let named = name.map(|name| self.find(name, text, arena)).transpose()?.flatten();
        let others = self.found[TIME_TARGETS].iter().filter_map(|span| span.of(text));
        let Some(json) =
            named.into_iter().chain(others).find(|&json| !matches!(json, "null" | "\"\""))
        else {
            return Ok(Value::Missing);
        };
        let name = name.map_or("time", |name| &name.text);
        field_time(name, tree::written(json, arena)?, &plan.options, None).map(Value::Time)
    }
}

#[inline(always)]
fn note(found: &mut [Span], targets: [Target; 2], value: Span) {
    if targets != [UNWANTED; 2] {
        targets.into_iter().for_each(|target| found[target] = value);
    }
}

/// The common values, which need no arena and cannot fail: numbers, and strings without escapes.
#[inline(always)]
fn plain_value(json: &str) -> Option<Value<'_>> {
    match json.strip_prefix('"') {
        Some(rest) => rest.strip_suffix('"').filter(|text| !has_byte(text, b'\\')).map(Value::Str),
        None => number::float(json).map(Value::Float),
    }
}

#[inline(always)]
fn field<'a>(
    name: &str,
    json: &'a str,
    forced: Option<FieldType>,
    arena: &'a Arena,
) -> Result<Value<'a>, Cause> {
    match forced {
        Some(forced) if json != "null" => {
            number::convert(name, tree::written(json, arena)?, forced)
        }
        _ => tree::value(name, json, arena),
    }
}

fn whole<'a>(plan: &Plan, text: &'a str, arena: &'a Arena) -> Result<Value<'a>, Cause> {
    let mut members = arena.list();
    members.reserve(16)?;
    for (key, value) in tree::members(text) {
        let name = tree::string(key, arena)?;
        let json = &text[value.start..value.end];
        members.push((name, field(name, json, plan.forced(name), arena)?))?;
    }
    Ok(record(members, arena)?)
}

/// The members of the object `tags`, which is where Telegraf and OpenTSDB put them.
pub(crate) fn tags<'a>(
    text: &'a str,
    arena: &'a Arena,
) -> Result<&'a mut [(&'a str, &'a str)], Fault> {
    let tags = tree::descend(text.trim_start(), "tags", arena)?;
    let tags = tags.filter(|json| json.starts_with('{')).unwrap_or("{}");
    arena.collect(tree::members(tags).map(|(key, value)| {
        Ok((tree::string(key, arena)?, tree::written(&tags[value.start..value.end], arena)?))
    }))
}

/// The names in `object`, and the dotted names in the objects just inside it.
pub(crate) fn names<'a>(object: &'a str, arena: &'a Arena) -> Result<&'a [&'a str], Fault> {
    let mut names = arena.list();
    for (key, value) in tree::members(object) {
        let name = tree::string(key, arena)?;
        names.push(name)?;
        // Each dotted name repeats the outer one, which must be short for that to be cheap.
        if let Some(inner) = value.of(object).filter(|j| j.starts_with('{') && name.len() <= 64) {
            for (key, _) in tree::members(inner) {
                names.push(arena.concat(&[name, ".", tree::string(key, arena)?])?)?;
            }
        }
    }
    Ok(names.finish())
}
