//! Takes two sets and pairs their groups: the join of the operators, and the matching by which a
//! function finds each series its number.
//!
//! Pairs come in the order of the left set, then of the right, as two nested loops would give them.

mod stray;

use telexpr_core::{Arena, Call, Fault};
use telexpr_sources::{Point, Series, Tags};

use self::stray::Strays;
pub use self::stray::{Fate, Side, Stray};
use crate::operators::Rules;
use crate::partners::{Partners, Relation};
use crate::set::{Marks, Member, Members, Number, NumberSet, SeriesSet, Set, shared_times};

/// How an operator works on a member of each kind.
pub(crate) trait Combine<Right: Member>: Member {
    type Output: Member;

    fn combine(&self, right: &Right, tags: Tags, apply: impl Fn(f64, f64) -> f64) -> Self::Output;
}

impl Combine<Number> for Number {
    type Output = Number;

    fn combine(&self, right: &Number, tags: Tags, apply: impl Fn(f64, f64) -> f64) -> Number {
        Number { tags, value: apply(self.value, right.value) }
    }
}

impl Combine<Number> for Series {
    type Output = Series;

    fn combine(&self, right: &Number, tags: Tags, apply: impl Fn(f64, f64) -> f64) -> Series {
        Series { tags, ..self.map(|value| apply(value, right.value)) }
    }
}

impl Combine<Series> for Number {
    type Output = Series;

    fn combine(&self, right: &Series, tags: Tags, apply: impl Fn(f64, f64) -> f64) -> Series {
        right.combine(self, tags, |b, a| apply(a, b))
    }
}

impl Combine<Series> for Series {
    type Output = Series;

    fn combine(&self, right: &Series, tags: Tags, apply: impl Fn(f64, f64) -> f64) -> Series {
        let shared = shared_times(&self.points, &right.points);
        Series { tags, points: shared.map(|(time, a, b)| (time, apply(a, b))).collect() }
    }
}

/// `left op right`, where `apply` is the operator.
pub(crate) fn join<L: Combine<R>, R: Member>(
    call: &Call<'_, '_>,
    (left, right): (&Set<L>, &Set<R>),
    unjoined_ok: bool,
    apply: impl Fn(f64, f64) -> f64,
) -> Result<Set<L::Output>, Fault> {
    let arena = call.arena();
    let mut joined = Members::with_capacity(arena, left.members.len().max(right.members.len()));
    let (lone_left, lone_right) =
        pair(left, right, arena, |a, b, tags| joined.push(a.combine(b, tags.clone(), &apply)))?;

    let mut strays = Strays::new(call.semantics::<Rules>().traces);
    let fate = Fate::of((left, right), unjoined_ok);
    strays.add(Side::Left, &lone_left, right, Relation::Nested, fate);
    if let Fate::Filled(fill) = fate {
        lone_left.iter().try_for_each(|a| joined.push(alone(a.map(|a| apply(a, fill)))?))?;
    }
    let fate = Fate::of((right, left), unjoined_ok);
    strays.add(Side::Right, &lone_right, left, Relation::Nested, fate);
    if let Fate::Filled(fill) = fate {
        lone_right.iter().try_for_each(|b| joined.push(alone(b.map(|b| apply(fill, b)))?))?;
    }

    let marks = Marks {
        fill: None,
        drops_own: left.marks.drops_own || right.marks.drops_own,
        drops_other: left.marks.drops_other || right.marks.drops_other,
    };
    Ok(joined.finish(marks).with_strays(strays.finish()))
}

/// A member without a partner, as a member of the result. A number cannot stand among series.
fn alone<M: Member, Output: Member>(member: M) -> Result<Output, Fault> {
    let mut member = Some(member);
    let same = (&mut member as &mut dyn std::any::Any).downcast_mut().and_then(Option::take);
    same.ok_or_else(|| {
        let tags = member.as_ref().map(M::tags).cloned().unwrap_or_default();
        Fault::described(format_args!("the number of {tags} has no series to join"))
    })
}

/// Visits each pair of members of which one's group holds the other's, with the larger group.
/// Gives the members of each side that were in no pair.
fn pair<'s, L: Member, R: Member>(
    left: &'s Set<L>,
    right: &'s Set<R>,
    arena: &Arena,
    mut visit: impl FnMut(&L, &R, &Tags) -> Result<(), Fault>,
) -> Result<(Vec<&'s L>, Vec<&'s R>), Fault> {
    let mut partners = Partners::new(right.groups(), Relation::Nested, arena)?;
    let (mut found, mut lone_left) = (Vec::new(), Vec::new());
    let mut paired = vec![false; right.members.len()];
    for a in left.members() {
        partners.all(a.tags(), &mut found)?;
        if found.is_empty() {
            lone_left.push(a);
        }
        for &position in &found {
            let b = &right.members[position];
            paired[position] = true;
            arena.spend(a.points().len().max(b.points().len()))?;
            let left_is_larger = a.tags().as_slice().len() >= b.tags().as_slice().len();
            visit(a, b, if left_is_larger { a.tags() } else { b.tags() })?;
        }
    }
    let lone_right = right.members.iter().zip(paired).filter(|(_, paired)| !paired);
    Ok((lone_left, lone_right.map(|(member, _)| member).collect()))
}

/// Gives `change` each series with its number from each of `numbers`: the first whose group is `{}`
/// or overlaps its own. A series that lacks one fails the call, unless `marks` drop it.
pub(crate) fn matched<M: Member, const N: usize>(
    call: &Call<'_, '_>,
    (series, marks): (&SeriesSet, Marks),
    numbers: [&NumberSet; N],
    mut change: impl FnMut(&Series, [f64; N]) -> Result<Option<M>, Fault>,
) -> Result<Set<M>, Fault> {
    let arena = call.arena();
    let mut strays = Strays::new(call.semantics::<Rules>().traces);
    let mut matches = vec![Some([0.0; N]); series.members.len()];
    for (column, numbers) in numbers.into_iter().enumerate() {
        let mut partners = Partners::new(numbers.groups(), Relation::Overlapping, arena)?;
        let mut lone = Vec::new();
        for (member, row) in series.members.iter().zip(&mut matches) {
            match (partners.first(&member.tags)?, row.as_mut()) {
                (Some(found), Some(row)) => row[column] = numbers.members[found].value,
                (Some(_), None) => {}
                (None, _) if marks.drops_own => {
                    *row = None;
                    lone.push(member);
                }
                (None, _) => return Err(stray::unmatched(&member.tags, numbers)),
            }
        }
        strays.add(Side::Left, &lone, numbers, Relation::Overlapping, Fate::Dropped);
    }
    let mut matches = matches.into_iter();
    let changed = series.filter_map(arena, |member| {
        matches.next().flatten().map_or(Ok(None), |numbers| change(member, numbers))
    });
    Ok(changed?.with_strays(strays.finish()))
}

/// A series for each pair for which `combine` gives any points. Groups without a partner are dropped.
pub(crate) fn inner(
    call: &Call<'_, '_>,
    (left, right): (&SeriesSet, &SeriesSet),
    combine: impl Fn(&Series, &Series) -> Vec<Point>,
) -> Result<SeriesSet, Fault> {
    let mut joined = Members::with_capacity(call.arena(), 0);
    let (lone, _) = pair(left, right, call.arena(), |a, b, tags| match combine(a, b) {
        points if points.is_empty() => Ok(()),
        points => joined.push(Series { tags: tags.clone(), points }),
    })?;
    let mut strays = Strays::new(call.semantics::<Rules>().traces);
    strays.add(Side::Left, &lone, right, Relation::Nested, Fate::Dropped);
    Ok(joined.finish(Marks::NONE).with_strays(strays.finish()))
}
