//! Sets: ordered lists of groups, each with a number or a series.
//!
//! A set never changes, so a query's answer is shared and not copied. Whatever builds one goes
//! through [`Members`], which pays the arena as it grows.

use std::fmt::Debug;
use std::sync::Arc;

use telexpr_core::{Arena, Fault, Object, Outcome, Value};
use telexpr_sources::{Point, Series, Tags};

use crate::join::Stray;

pub type NumberSet = Set<Number>;
pub type SeriesSet = Set<Series>;

#[derive(Clone, Debug)]
pub struct Set<M> {
    pub(crate) members: Arc<[M]>,
    pub(crate) marks: Marks,
    strays: Vec<Stray>,
}

/// What a set asks of a join in which a group finds no partner.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    /// Stands in for a partner that this set lacks.
    pub(crate) fill: Option<f64>,
    /// Leave out this set's groups.
    pub(crate) drops_own: bool,
    /// Leave out the other set's groups.
    pub(crate) drops_other: bool,
}

impl Marks {
    pub(crate) const NONE: Marks = Marks { fill: None, drops_own: false, drops_other: false };
    pub(crate) const LOOKUP: Marks = Marks { drops_own: true, ..Marks::NONE };
    pub(crate) const BAND: Marks = Marks { drops_other: true, ..Marks::LOOKUP };
}

/// A group and its number.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub tags: Tags,
    pub value: f64,
}

/// What a set holds for each group.
pub trait Member: Clone + Debug + Send + Sync + 'static {
    /// The name of a set of these in typed output.
    const SET: &'static str;

    fn tags(&self) -> &Tags;
    fn with_tags(&self, tags: Tags) -> Self;

    /// This member with `change` applied to each value.
    fn map(&self, change: impl Fn(f64) -> f64) -> Self;

    /// Its points. A number has none.
    fn points(&self) -> &[Point];

    /// Its number or points, under the label that they print with.
    fn content<'a>(&self, arena: &'a Arena) -> Result<(&'static str, Value<'a>), Fault>;
}

impl Member for Number {
    const SET: &'static str = "numberset";

    fn tags(&self) -> &Tags {
        &self.tags
    }

    fn with_tags(&self, tags: Tags) -> Self {
        Number { tags, value: self.value }
    }

    fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Number { tags: self.tags.clone(), value: change(self.value) }
    }

    fn points(&self) -> &[Point] {
        &[]
    }

    fn content<'a>(&self, _: &'a Arena) -> Result<(&'static str, Value<'a>), Fault> {
        Ok(("value", self.value.into()))
    }
}

impl Member for Series {
    const SET: &'static str = "seriesset";

    fn tags(&self) -> &Tags {
        &self.tags
    }

    fn with_tags(&self, tags: Tags) -> Self {
        Series { tags, points: self.points.clone() }
    }

    fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        let points = self.points.iter().map(|&(time, value)| (time, change(value))).collect();
        Series { tags: self.tags.clone(), points }
    }

    fn points(&self) -> &[Point] {
        &self.points
    }

    fn content<'a>(&self, arena: &'a Arena) -> Result<(&'static str, Value<'a>), Fault> {
        let pair = |&(time, value): &Point| arena.slice(&[time.into(), value.into()]);
        let pairs = self.points.iter().map(|point| Ok(Value::Array(pair(point)?)));
        Ok(("points", Value::Array(arena.collect(pairs)?)))
    }
}

impl<M: Member> Set<M> {
    /// A set of members that are already paid for.
    pub(crate) fn new(members: impl Into<Arc<[M]>>, marks: Marks) -> Self {
        Set { members: members.into(), marks, strays: Vec::new() }
    }

    pub fn members(&self) -> &[M] {
        &self.members
    }

    /// The groups that found no partner while this set was made. Only a traced program keeps them.
    pub fn strays(&self) -> &[Stray] {
        &self.strays
    }

    pub(crate) fn with_strays(self, strays: Vec<Stray>) -> Self {
        Set { strays, ..self }
    }

    pub(crate) fn into_value(self, arena: &Arena) -> Outcome<'_> {
        arena.charge(size_of::<Self>())?;
        arena.object(self)
    }

    pub(crate) fn groups(&self) -> impl ExactSizeIterator<Item = &Tags> {
        self.members.iter().map(M::tags)
    }

    /// A set with the same marks, of what `change` makes of each member that it keeps.
    pub(crate) fn filter_map<N: Member>(
        &self,
        arena: &Arena,
        mut change: impl FnMut(&M) -> Result<Option<N>, Fault>,
    ) -> Result<Set<N>, Fault> {
        let mut changed = Members::with_capacity(arena, self.members.len());
        for member in self.members() {
            let read = member.points().len();
            let kept = change(member)?;
            // `push` pays for the points that are written.
            arena.spend(
                kept.as_ref().map_or(read + 1, |it| read.saturating_sub(it.points().len())),
            )?;
            kept.map_or(Ok(()), |member| changed.push(member))?;
        }
        Ok(changed.finish(self.marks))
    }

    pub(crate) fn map_values(
        &self,
        arena: &Arena,
        change: impl Fn(f64) -> f64,
    ) -> Result<Self, Fault> {
        self.filter_map(arena, |member| Ok(Some(member.map(&change))))
    }

    /// This set with each member under the group that `change` makes of its own.
    pub(crate) fn map_tags(
        &self,
        arena: &Arena,
        mut change: impl FnMut(&Tags) -> Result<Tags, Fault>,
    ) -> Result<Self, Fault> {
        self.filter_map(arena, |member| {
            Ok(Some(member.with_tags(paid_for(change(member.tags())?, arena)?)))
        })
    }
}

impl NumberSet {
    /// One number under the group `{}`.
    pub(crate) fn of_scalar(value: f64, marks: Marks) -> Self {
        Set::new([Number { tags: Tags::default(), value }], marks)
    }

    /// What `value` is as a numberSet, which a scalar fits.
    pub(crate) fn of<'a>(value: Value<'a>, arena: &'a Arena) -> Result<&'a Self, Fault> {
        let set = match value {
            Value::Float(scalar) => Set::of_scalar(scalar, Marks::NONE).into_value(arena)?,
            other => other,
        };
        set.object().ok_or(Fault::Fixed("expected a numberSet"))
    }
}

impl<M: Member> Object for Set<M> {
    fn type_name(&self) -> &'static str {
        M::SET
    }

    fn to_plain<'a>(&'a self, arena: &'a Arena) -> Outcome<'a> {
        let records = self.members.iter().map(|member| {
            let tags = member.tags().iter().map(|(key, value)| Ok((key, value.into())));
            let tags = ("tags", Value::Record(arena.collect(tags)?));
            Ok(Value::Record(arena.slice(&[tags, member.content(arena)?])?))
        });
        Ok(Value::Array(arena.collect(records)?))
    }
}

/// A newly made group, once the arena has been charged for it.
pub(crate) fn paid_for(tags: Tags, arena: &Arena) -> Result<Tags, Fault> {
    arena.spend(tags.as_slice().len())?;
    arena.charge(size_of_val(tags.as_slice()))?;
    Ok(tags)
}

/// Charges the arena for a member: a step for it and for each point, and their memory.
pub(crate) fn pay_for<M: Member>(member: &M, arena: &Arena) -> Result<(), Fault> {
    arena.spend(member.points().len() + 1)?;
    arena.charge(size_of::<M>() + size_of_val(member.points()))
}

/// A set being built.
pub(crate) struct Members<'a, M> {
    members: Vec<M>,
    arena: &'a Arena,
}

impl<'a, M: Member> Members<'a, M> {
    pub(crate) fn with_capacity(arena: &'a Arena, capacity: usize) -> Self {
        Members { members: Vec::with_capacity(capacity), arena }
    }

    pub(crate) fn collect(
        arena: &'a Arena,
        members: impl IntoIterator<Item = M>,
    ) -> Result<Self, Fault> {
        let mut members = members.into_iter();
        let mut all = Members::with_capacity(arena, members.size_hint().0);
        members.try_for_each(|member| all.push(member))?;
        Ok(all)
    }

    #[inline]
    pub(crate) fn push(&mut self, member: M) -> Result<(), Fault> {
        pay_for(&member, self.arena)?;
        self.members.push(member);
        Ok(())
    }

    pub(crate) fn finish(self, marks: Marks) -> Set<M> {
        Set::new(self.members, marks)
    }
}

/// Items gathered by group, in the order in which the groups first came.
pub(crate) fn by_group<T>(
    items: impl IntoIterator<Item = Result<(Tags, T), Fault>>,
) -> Result<Vec<(Tags, Vec<T>)>, Fault> {
    let mut positions = ahash::AHashMap::new();
    let mut buckets: Vec<(Tags, Vec<T>)> = Vec::new();
    for item in items {
        let (tags, item) = item?;
        let position = *positions.entry(tags).or_insert_with_key(|tags: &Tags| {
            buckets.push((tags.clone(), Vec::new()));
            buckets.len() - 1
        });
        buckets[position].1.push(item);
    }
    Ok(buckets)
}

/// The times that two series share, each with both values.
pub(crate) fn shared_times<'p>(
    left: &'p [Point],
    right: &'p [Point],
) -> impl Iterator<Item = (i64, f64, f64)> {
    let mut right = right.iter().peekable();
    left.iter().filter_map(move |&(time, a)| {
        while right.next_if(|point| point.0 < time).is_some() {}
        right.next_if(|point| point.0 == time).map(|&(_, b)| (time, a, b))
    })
}
