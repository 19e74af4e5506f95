//! What each slot takes from a message, and how that becomes a time, a key or a series.
//!
//! Dicts and tables only look values up. The rules are here, so the two cannot disagree.

use telexpr_core::{Arena, Fault, Limit, Outcome, Selector, Value};
use telexpr_formats::{Options, TIME_FIELDS, parse_time, write};
use telexpr_library::duration::SECOND;

const MEASUREMENT: &str = "_measurement";

pub(crate) const OUT_OF_RANGE: Fault = Fault::Fixed("the time is not between 1678 and 2261");
pub(crate) const TOO_LONG: Fault = Fault::Fixed("the duration is over 292 years");

/// The slots of one message.
pub(crate) type Slots<'a> = smallvec::SmallVec<[Value<'a>; 8]>;

pub(crate) struct Reading {
    pub(crate) selectors: Vec<Selector>,
    options: Options,
}

/// The part of a message that a slot is made from.
pub(crate) enum Origin<'n> {
    Named(&'n str),
    Whole,
    Nothing,
}

impl Reading {
    pub(crate) fn new(selectors: &[Selector], options: Options, time: Option<String>) -> Self {
        Reading { selectors: selectors.to_vec(), options: Options { time_field: time, ..options } }
    }

    pub(crate) fn keeps_nulls(&self) -> bool {
        self.options.null_is_value
    }

    pub(crate) fn max_depth(&self) -> usize {
        self.options.limits[Limit::JsonDepth]
    }

    /// The field that the user named as the time.
    pub(crate) fn time_field(&self) -> Option<&str> {
        self.options.time_field.as_deref()
    }

    /// The name of the time in a message that has `names`.
    pub(crate) fn time_among<'n>(
        &'n self,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Option<&'n str> {
        let spelled = |usual: &&str| names.clone().find(|name| name.eq_ignore_ascii_case(usual));
        self.time_field().or_else(|| TIME_FIELDS.iter().find_map(spelled))
    }

    /// `time` is what [`Reading::time_among`] gave.
    pub(crate) fn origin<'n>(selector: &'n Selector, time: Option<&'n str>) -> Origin<'n> {
        match selector {
            Selector::Field(name) | Selector::Written(name) => Origin::Named(name),
            Selector::Measurement => Origin::Named(MEASUREMENT),
            Selector::Time => time.map_or(Origin::Nothing, Origin::Named),
            Selector::Whole | Selector::Series => Origin::Whole,
        }
    }

    /// Those of `names` that some slot may need, or that `key` or the time's name leads to.
    pub(crate) fn needed(&self, names: &[String], key: &[String]) -> Vec<String> {
        let named = key.iter().map(String::as_str).chain(self.time_field()).map(Selector::field);
        let selectors: Vec<_> = named.chain(self.selectors.iter().cloned()).collect();
        let time = self.time_among(names.iter().map(String::as_str));
        let needs = |name: &str, selector| match Reading::origin(selector, time) {
            Origin::Named(path) => path == name || descents(path).any(|(outer, _)| outer == name),
            Origin::Whole => true,
            Origin::Nothing => false,
        };
        let is_needed = |name: &&String| selectors.iter().any(|it| needs(name, it));
        names.iter().filter(is_needed).cloned().collect()
    }

    /// Turns what was `found` at the selector's origin into the value of its slot.
    #[inline(always)]
    pub(crate) fn slot<'a>(
        &self,
        selector: &Selector,
        found: Value<'a>,
        arena: &'a Arena,
    ) -> Outcome<'a> {
        match selector {
            Selector::Field(_) | Selector::Whole => Ok(found),
            Selector::Time => self.time(found, arena),
            Selector::Written(_) | Selector::Measurement => written(found, arena),
            Selector::Series => self.series(found, arena),
        }
    }

    /// Text and numbers are read as they would be in JSON.
    #[inline]
    pub(crate) fn time<'a>(&self, found: Value<'a>, arena: &'a Arena) -> Outcome<'a> {
        if let Value::Time(_) = found {
            return Ok(found);
        }
        match written(found, arena)? {
            Value::Str(text) if !text.is_empty() => {
                parse_time(text, &self.options).map(Value::Time).map_err(|_| {
                    Fault::described(format_args!(
                        "cannot read {text:.60?} as a time; \
                         convert it to a timestamp, or name another field with `time=`"
                    ))
                })
            }
            _ => Ok(Value::Missing),
        }
    }

    /// The instant at which the clock of the input's zone shows `nanos`.
    pub(crate) fn local_time<'a>(&self, nanos: i64) -> Outcome<'a> {
        let Some(zone) = &self.options.zone else { return Ok(Value::Time(nanos)) };
        let seconds = nanos.div_euclid(SECOND);
        let shift = (zone.instant(seconds) - seconds) * SECOND;
        nanos.checked_add(shift).map(Value::Time).ok_or(OUT_OF_RANGE)
    }

    /// Nothing marks a tag here, so every string but the time counts as one.
    fn series<'a>(&self, whole: Value<'a>, arena: &'a Arena) -> Outcome<'a> {
        let Value::Record(members) = whole else { return Ok(Value::Missing) };
        let time = self.time_among(members.iter().map(|&(name, _)| name));
        let (mut measurement, mut tags) = (None, arena.list());
        for &member in members {
            match member {
                (MEASUREMENT, Value::Str(text)) => measurement = Some(text),
                (name, Value::Str(text)) if Some(name) != time => tags.push((name, text))?,
                _ => {}
            }
        }
        telexpr_formats::series(measurement, tags.finish(), arena)
    }
}

/// Each way to split a dotted name into an outer name and the rest, the longest outer one first.
pub(crate) fn descents(path: &str) -> impl Iterator<Item = (&str, &str)> {
    path.rmatch_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]))
}

/// A value as the command would print it, which is how keys are compared.
#[inline]
pub(crate) fn written<'a>(found: Value<'a>, arena: &'a Arena) -> Outcome<'a> {
    Ok(match found {
        Value::Str(_) => found,
        Value::Missing | Value::Null => Value::Missing,
        Value::Int(number) => arena.str(itoa::Buffer::new().format(number))?.into(),
        _ => {
            let mut text = Vec::new();
            write::text(&mut text, found, arena)?;
            arena.str(&String::from_utf8_lossy(&text))?.into()
        }
    })
}
