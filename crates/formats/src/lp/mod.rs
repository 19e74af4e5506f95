//! One point of line protocol into slots: the conversion of what the scanner found.

mod point;
mod scan;

use std::time::{SystemTime, UNIX_EPOCH};

use telexpr_core::{Arena, Fault, Slot, Value};

use crate::error::Scanned;
use crate::plan::{Plan, Want};
use crate::record::{record, series};
use crate::search::Extent;
use crate::{Cause, FieldType, number};
pub(crate) use point::{Point, escaped, name};
pub(crate) use scan::{Scanner, resembles_point};

#[derive(Debug)]
pub(crate) struct PointReader(Scanner);

impl PointReader {
    pub(crate) fn new(plan: &Plan) -> Self {
        PointReader(Scanner::new(plan.target_count()))
    }

    /// Checks the point at the start of `text`, and returns where its last line ends.
    #[inline]
    pub(crate) fn scan(&mut self, plan: &Plan, text: &str, extent: Extent) -> Scanned {
        self.0.scan(text.as_bytes(), extent, |spelling| match String::from_utf8_lossy(spelling) {
            key if key.contains('\\') => {
                plan.target(&point::unescape(&key, b", =").collect::<String>())
            }
            key => plan.target(&key),
        })
    }

    /// Converts what the last scan found in `text`. Returns the slots of the names that are both
    /// a tag and a field, which hold the field.
    #[inline(never)]
    pub(crate) fn fill<'a>(
        &self,
        plan: &Plan,
        text: &'a str,
        arena: &'a Arena,
        slots: &mut [Value<'a>],
    ) -> Result<&'a [Slot], Cause> {
        let mut clashes = None;
        let mut time = None;
        for (index, (want, slot)) in plan.wants.iter().zip(slots).enumerate() {
            let Want::Field(wanted) = want else {
                *slot = self.select(plan, want, text, &mut time, arena)?;
                continue;
            };
            let [as_tag, as_field] = self.0.found[wanted.target];
            let (as_tag, as_field) = (as_tag.of(text), as_field.of(text));
            *slot = match (as_tag, as_field) {
                (None, None) => Value::Missing,
                (Some(value), None) => tag(&wanted.text, value, wanted.forced, arena)?,
                (_, Some(value)) => field(&wanted.text, value, wanted.forced, arena)?,
            };
            if as_tag.and(as_field).is_some() {
                clashes.get_or_insert_with(|| arena.list()).push(Slot(index as u32))?;
            }
        }
        Ok(clashes.map_or(&[], |clashes| clashes.finish()))
    }

    /// Whatever is not a field. `time` is kept, so that all slots of a point see one clock.
    #[inline(never)]
    fn select<'a>(
        &self,
        plan: &Plan,
        want: &Want,
        text: &'a str,
        time: &mut Option<i64>,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Cause> {
        let mut time = || match *time {
            Some(time) => Ok(time),
            None => self.time(plan, text).map(|found| *time.insert(found)),
        };
        Ok(match want {
            Want::Field(_) => unreachable!("the caller converts fields"),
            Want::Written(wanted) => match self.0.found[wanted.target].map(|at| at.of(text)) {
                [Some(tag), _] => Value::Str(name(tag, arena)?),
                [_, Some(field)] if field.starts_with('"') => point::string(field, arena)?.into(),
                [_, field] => field.map_or(Value::Missing, Value::Str),
            },
            Want::Time(_) => Value::Time(time()?),
            Want::Measurement(_) => Value::Str(name(Point::new(text).measurement(), arena)?),
            Want::Whole => whole(plan, Point::new(text), time()?, arena)?,
            Want::Series => series_of(Point::new(text), arena)?,
        })
    }

    fn time(&self, plan: &Plan, text: &str) -> Result<i64, Cause> {
        let unit = plan.options.precision.map_or(1, |unit| 10i64.pow(unit.exponent()));
        let Some(stamp) = self.0.timestamp.of(text) else {
            return Ok(plan.options.now.unwrap_or_else(now) / unit * unit);
        };
        let nanos = stamp.parse().ok().and_then(|count: i64| count.checked_mul(unit));
        nanos.ok_or_else(|| Cause::value("time", stamp, "is out of range at this `--precision`"))
    }
}

fn now() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_nanos() as i64)
}

#[inline(always)]
fn tag<'a>(
    key: &str,
    spelling: &'a str,
    forced: Option<FieldType>,
    arena: &'a Arena,
) -> Result<Value<'a>, Cause> {
    let text = name(spelling, arena)?;
    forced.map_or(Ok(Value::Str(text)), |forced| number::convert(key, text, forced))
}

#[inline(always)]
fn field<'a>(
    key: &str,
    spelling: &'a str,
    forced: Option<FieldType>,
    arena: &'a Arena,
) -> Result<Value<'a>, Cause> {
    const CHECKED: &str = "the scanner checks numbers";
    let digits = || &spelling[..spelling.len() - 1];
    let (value, text) = match spelling.as_bytes() {
        [b'"', ..] => point::string(spelling, arena).map(|text| (Value::Str(text), text))?,
        [b't' | b'T', ..] => (Value::Bool(true), "true"),
        [b'f' | b'F', ..] => (Value::Bool(false), "false"),
        [.., b'i'] => (Value::Int(digits().parse().expect(CHECKED)), digits()),
        [.., b'u'] => (Value::Uint(digits().parse().expect(CHECKED)), digits()),
        _ => (Value::Float(number::float(spelling).expect(CHECKED)), spelling),
    };
    forced.map_or(Ok(value), |forced| number::convert(key, text, forced))
}

fn whole<'a>(
    plan: &Plan,
    point: Point<'a>,
    time: i64,
    arena: &'a Arena,
) -> Result<Value<'a>, Cause> {
    let mut members = arena.list();
    members.reserve(16)?;
    members.push(("_measurement", Value::Str(name(point.measurement(), arena)?)))?;
    for (key, value) in point.tags() {
        let key = name(key, arena)?;
        members.push((key, tag(key, value, plan.forced(key), arena)?))?;
    }
    for (key, value) in point.fields() {
        let key = name(key, arena)?;
        members.push((key, field(key, value, plan.forced(key), arena)?))?;
    }
    members.push(("_time", Value::Time(time)))?;
    Ok(record(members, arena)?)
}

/// Most writers sort their tags, and then the point spells its series as it stands.
fn series_of<'a>(point: Point<'a>, arena: &'a Arena) -> Result<Value<'a>, Fault> {
    let is_plain = !point.series.contains('\\') && !point.measurement().contains('=');
    if is_plain && point.tags().is_sorted_by_key(|(key, _)| key) {
        return Ok(Value::Str(point.series));
    }
    series(Some(name(point.measurement(), arena)?), tags(point, arena)?, arena)
}

pub(crate) fn tags<'a>(
    point: Point<'a>,
    arena: &'a Arena,
) -> Result<&'a mut [(&'a str, &'a str)], Fault> {
    arena.collect(point.tags().map(|(key, value)| Ok((name(key, arena)?, name(value, arena)?))))
}
