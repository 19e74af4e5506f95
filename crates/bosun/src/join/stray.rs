//! Groups that found no partner: why, and what became of them.

use std::fmt;

use telexpr_core::Fault;
use telexpr_sources::Tags;

use crate::partners::Relation;
use crate::set::{Member, NumberSet, Set};

/// A group that found no partner.
#[derive(Clone, Debug)]
pub struct Stray {
    pub tags: Tags,
    pub side: Side,
    pub fate: Fate,
    /// What the other side lacks, as a sentence.
    pub reason: String,
}

/// Which operand or argument a group belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// What becomes of a group without a partner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// It meets this number instead.
    Filled(f64),
    Dropped,
    /// The alert has `unjoinedOk`.
    Allowed,
    /// A band or a lookup asked that it be dropped.
    Marked,
}

impl Fate {
    pub(super) fn of<A: Member, B: Member>(
        (own, other): (&Set<A>, &Set<B>),
        unjoined_ok: bool,
    ) -> Fate {
        if other.members.is_empty() {
            Fate::Dropped
        } else if unjoined_ok {
            Fate::Allowed
        } else if own.marks.drops_own || other.marks.drops_other {
            Fate::Marked
        } else {
            Fate::Filled(other.marks.fill.unwrap_or(f64::NAN))
        }
    }
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fate::Filled(fill) if fill.is_nan() => f.write_str("NaN stands in"),
            Fate::Filled(fill) => write!(f, "{fill} stands in, from `nv`"),
            Fate::Dropped => f.write_str("it is dropped"),
            Fate::Allowed => f.write_str("it is dropped, by `unjoinedOk`"),
            Fate::Marked => f.write_str("it is dropped, as beside any band or lookup"),
        }
    }
}

/// Gathers strays if the program is traced, and else does nothing.
pub(super) struct Strays(Option<Vec<Stray>>);

impl Strays {
    pub(super) fn new(wanted: bool) -> Self {
        Strays(wanted.then(Vec::new))
    }

    pub(super) fn add<A: Member, B: Member>(
        &mut self,
        side: Side,
        lone: &[&A],
        others: &Set<B>,
        relation: Relation,
        fate: Fate,
    ) {
        let Some(strays) = &mut self.0 else { return };
        let place = if side == Side::Left { "on the right" } else { "on the left" };
        strays.extend(lone.iter().map(|member| {
            let reason = reason(member.tags(), others, relation, place);
            Stray { tags: member.tags().clone(), side, fate, reason }
        }));
    }

    pub(super) fn finish(self) -> Vec<Stray> {
        self.0.unwrap_or_default()
    }
}

/// The fault of a series for which an argument has no number.
pub(super) fn unmatched(tags: &Tags, numbers: &NumberSet) -> Fault {
    let reason = reason(tags, numbers, Relation::Overlapping, "among the numbers");
    Fault::described(format_args!("the series {tags} has no number to go with it: {reason}"))
}

fn reason<M: Member>(tags: &Tags, others: &Set<M>, relation: Relation, place: &str) -> String {
    // Each stray looks at no more groups than this, so that explaining stays linear.
    const SAMPLE: usize = 100;
    let Some(first) = others.groups().next() else { return format!("there are no groups {place}") };
    let shared = |other: &Tags| tags.only(|key| other.get(key).is_some());
    let fits = |other: &&Tags| {
        let count = other.iter().filter(|(key, _)| tags.get(key).is_some()).count();
        relation.allows(tags.as_slice().len(), other.as_slice().len(), count)
    };
    let Some(fitting) = others.groups().take(SAMPLE).find(fits) else {
        return format!("its keys do not fit those {place}, such as {first}");
    };
    let wanted = shared(fitting);
    let resembles = |other: &&Tags| {
        wanted.iter().all(|(key, value)| other.get(key).is_some_and(|it| alike(it, value)))
    };
    match others.groups().take(SAMPLE).find(resembles) {
        Some(near) => format!("no group {place} has {wanted}, though one has {near}"),
        None => format!("no group {place} has {wanted}"),
    }
}

/// Whether two values differ only in letter case or by a domain, as names of one host often do.
fn alike(a: &str, b: &str) -> bool {
    let short_for = |name: &str, full: &str| {
        full.split_once('.').is_some_and(|(host, _)| host.eq_ignore_ascii_case(name))
    };
    a.eq_ignore_ascii_case(b) || short_for(a, b) || short_for(b, a)
}
