//! A point as Kapacitor sees it, with tags and fields, on top of slots, which have only names.
//!
//! The tags are those of the message's series. JSON and plain CSV mostly have none, and there every
//! string counts as a tag. So does whatever a script groups by.

use ahash::AHashSet;
use telexpr_core::{Arena, Fault, Schema, Selector, Slot, Value};

use super::Work;
use crate::series::Series;

/// The slots that stages share.
#[derive(Debug)]
pub(super) struct Places {
    pub(super) time: Slot,
    /// It is read only if some stage needs the list of a point's tags.
    series: Option<Slot>,
    /// Every name that a lambda may read, except those that are always tags.
    fields: Vec<(Slot, Box<str>)>,
}

impl Places {
    pub(super) fn new(schema: &mut Schema, tags: &AHashSet<String>) -> Self {
        let fields = schema.iter().filter_map(|(slot, selector)| match selector {
            Selector::Field(name) if !tags.contains(&**name) => Some((slot, name.clone())),
            _ => None,
        });
        let (fields, series) = (fields.collect(), schema.slot(&Selector::Series));
        Places { time: schema.add(Selector::Time), series, fields }
    }

    pub(super) fn series<'a>(
        &self,
        slots: &[Value<'a>],
        arena: &'a Arena,
    ) -> Result<Series<'a>, Fault> {
        match self.series.map(|slot| slots[slot.index()]) {
            Some(Value::Str(text)) => Series::parse(text, arena),
            _ => Ok(Series::default()),
        }
    }
}

/// A tag that a stage sets, with the slots from which lambdas and keys read it.
#[derive(Debug)]
pub(super) struct Tag {
    name: String,
    pub(super) field: Slot,
    pub(super) written: Slot,
}

impl Tag {
    pub(super) fn new(name: &str, schema: &mut Schema) -> Self {
        let [field, written] =
            [Selector::Field, Selector::Written].map(|it| schema.add(it(name.into())));
        Tag { name: name.into(), field, written }
    }
}

/// A copy of a point, being changed.
pub(super) struct Point<'a> {
    pub(super) slots: &'a mut [Value<'a>],
    places: &'a Places,
    arena: &'a Arena,
}

impl<'a> Point<'a> {
    pub(super) fn copy(
        slots: &[Value<'a>],
        places: &'a Places,
        arena: &'a Arena,
    ) -> Result<Self, Fault> {
        Ok(Point { slots: arena.slice(slots)?, places, arena })
    }

    pub(super) fn set_tag(&mut self, tag: &'a Tag, value: &'a str) -> Result<(), Fault> {
        self.slots[tag.field.index()] = value.into();
        self.slots[tag.written.index()] = value.into();
        let Some(slot) = self.places.series else { return Ok(()) };
        let Series { measurement, tags } = self.places.series(self.slots, self.arena)?;
        let others = tags.iter().copied().filter(|&(name, _)| name != tag.name);
        let tags = self.arena.collect(others.chain([(&*tag.name, value)]).map(Ok))?;
        tags.sort_unstable();
        self.slots[slot.index()] = Series { measurement, tags }.text(self.arena)?.into();
        Ok(())
    }

    /// Leaves only the tags and the time.
    pub(super) fn drop_fields(&mut self) -> Result<(), Fault> {
        let mut series = None;
        for (slot, name) in &self.places.fields {
            let is_tag = match (self.slots[slot.index()], series) {
                (Value::Str(_), Some(known)) => Series::may_have(known, name),
                (Value::Str(_), None) => {
                    series.insert(self.places.series(self.slots, self.arena)?).may_have(name)
                }
                _ => false,
            };
            if !is_tag {
                self.slots[slot.index()] = Value::Missing;
            }
        }
        Ok(())
    }
}

impl Series<'_> {
    fn may_have(self, tag: &str) -> bool {
        self.tags.is_empty() || self.tags.iter().any(|&(name, _)| name == tag)
    }
}

/// How points are grouped at some stage.
#[derive(Clone, Debug, Default)]
pub(super) struct Grouping {
    pub(super) table: usize,
    pub(super) by_measurement: bool,
    /// For `groupBy(*)`: the tags that it excludes.
    pub(super) all_but: Option<std::sync::Arc<[String]>>,
}

impl Grouping {
    /// The slots to read the key from. For `*`, its series has only what counts.
    pub(super) fn key_slots<'a>(&self, work: &Work<'_, 'a, '_>) -> Result<&'a [Value<'a>], Fault> {
        let (slots, arena) = (work.turn.slots, work.turn.arena);
        let (Some(excluded), Some(slot)) = (&self.all_but, work.places.series) else {
            return Ok(slots);
        };
        let all = work.places.series(slots, arena)?.tags.iter().copied();
        let tags =
            arena.collect(all.filter(|(name, _)| !excluded.iter().any(|it| it == name)).map(Ok))?;
        let slots = arena.slice(slots)?;
        slots[slot.index()] = Series { measurement: "", tags }.text(arena)?.into();
        Ok(slots)
    }
}
