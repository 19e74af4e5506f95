//! Record types: some labels, and the rest.
//!
//! The rest is closed, or unknown in a record that may have any other labels. `with` stacks a label
//! over an older one of the same name, which stays part of the type.

use std::collections::BTreeMap;

use telexpr_core::{Kind, Span};

use super::{Clash, Inferred, Shape, Strictness, Type, Types};

#[derive(Clone, Debug)]
pub(crate) struct Record<'t> {
    pub(super) fields: Fields<'t>,
    pub(super) rest: Type,
}

/// Keyed by the label, and by how many of that name are stacked over it.
type Fields<'t> = BTreeMap<(&'t str, u32), Field>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) value: Type,
    origin: Span,
    /// Something reads it, but nothing is known to have it.
    is_only_read: bool,
}

/// Puts a field under those of its name.
fn stack_under<'t>(fields: &mut Fields<'t>, label: &'t str, field: Field) {
    let lowest = fields.range((label, 0)..=(label, u32::MAX)).next_back();
    fields.insert((label, lowest.map_or(0, |((_, over), _)| over + 1)), field);
}

impl<'t> Types<'t> {
    /// A record of `members` over those of `base`, or of no others.
    pub(crate) fn record(
        &mut self,
        members: impl IntoIterator<Item = (&'t str, Type, Span)>,
        base: Option<Type>,
        origin: Span,
    ) -> Type {
        let field =
            |(label, value, origin)| ((label, 0), Field { value, origin, is_only_read: false });
        let fields = members.into_iter().map(field).collect();
        let rest = base.unwrap_or_else(|| self.add(Shape::Closed { is_package: false }, origin));
        self.add(Shape::Record(Record { fields, rest }), origin)
    }

    /// Moves all that is known of the rest of a record into the record, if `node` is one.
    pub(super) fn flatten(&mut self, node: Type) -> Inferred<'t> {
        while let Shape::Record(Record { rest, .. }) = *self.at(node) {
            let rest = self.find(rest);
            let rest = self.unpack(rest);
            let more = match self.at(rest) {
                Shape::Unknown { .. } | Shape::Closed { .. } => break,
                Shape::Record(more) => more.clone(),
                // `with` on anything else is well typed, and fails when it runs.
                _ => Record { fields: Fields::new(), rest: self.unknown(Span::default()) },
            };
            self.size += more.fields.len();
            self.spend(1)?;
            let record = self.record_mut(node);
            record.rest = more.rest;
            more.fields
                .into_iter()
                .for_each(|((label, _), it)| stack_under(&mut record.fields, label, it));
        }
        Ok(())
    }

    fn record_mut(&mut self, node: Type) -> &mut Record<'t> {
        let Shape::Record(record) = self.at_mut(node) else { unreachable!("this is a record") };
        record
    }

    /// Spells out all the members of `node`, if it is a package.
    fn unpack(&mut self, node: Type) -> Type {
        let Shape::Package(package) = *self.at(node) else { return node };
        let origin = self.origin(node);
        let members: Vec<_> = package
            .members()
            .map(|(name, it)| (name, self.of_member(it, origin), origin))
            .collect();
        let rest = self.add(Shape::Closed { is_package: true }, origin);
        self.record(members, Some(rest), origin)
    }

    /// The type of what `record` holds under `label`, which is read at `place`.
    pub(crate) fn member(
        &mut self,
        record: Type,
        label: &'t str,
        place: Span,
    ) -> Inferred<'t, Type> {
        let node = self.visit(record, 0)?;
        let rest = match self.at(node) {
            Shape::Record(it) if let Some(field) = it.fields.get(&(label, 0)) => {
                return Ok(field.value);
            }
            Shape::Record(it) => it.rest,
            _ => node,
        };
        let value = self.unknown(place);
        match *self.shape(rest) {
            Shape::Closed { is_package: true } => return Err(Clash::Lacks(node, label, place)),
            Shape::Closed { is_package: false } => self.absences.push((label, place)),
            _ => {
                let fields = [((label, 0), Field { value, origin: place, is_only_read: true })];
                let others = Record { fields: fields.into(), rest: self.unknown(place) };
                let others = self.add(Shape::Record(others), place);
                self.unify(rest, others, Strictness::Lenient)?;
            }
        }
        Ok(value)
    }

    /// The labels of `record` that are known to hold one basic type.
    pub(crate) fn basic_members(&mut self, record: Type) -> Inferred<'t, Vec<(&'t str, Kind)>> {
        let node = self.visit(record, 0)?;
        let Shape::Record(Record { fields, .. }) = self.at(node).clone() else {
            return Ok(Vec::new());
        };
        let basic = |((label, over), field): (_, Field)| match *self.shape(field.value) {
            Shape::Basic(kind) if over == 0 => Some((label, kind)),
            _ => None,
        };
        Ok(fields.into_iter().filter_map(basic).collect())
    }

    /// Gives each record the labels that only the other has, and pairs up the types of the rest.
    pub(super) fn pair_records(
        &mut self,
        a: Type,
        b: Type,
        strictness: Strictness,
    ) -> Inferred<'t, Vec<(Type, Type)>> {
        let (a, b) = (self.unpack(a), self.unpack(b));
        let (only_a, only_b) = (self.surplus(a, b, strictness)?, self.surplus(b, a, strictness)?);

        let (mut pairs, keys) =
            (Vec::new(), Vec::from_iter(self.record_mut(a).fields.keys().copied()));
        for key in keys {
            let Some(&other) = self.record_mut(b).fields.get(&key) else { continue };
            let one = self.record_mut(a).fields[&key];
            let is_only_read = one.is_only_read && other.is_only_read;
            self.record_mut(a).fields.insert(key, Field { is_only_read, ..one });
            self.record_mut(b).fields.insert(key, Field { is_only_read, ..other });
            pairs.push((one.value, other.value));
        }

        let (rest_a, rest_b) = (self.rest_of(a), self.rest_of(b));
        let closed = [rest_a, rest_b].into_iter().find(|&it| self.is_closed(it));
        let rest = closed.unwrap_or_else(|| self.unknown(Span::default()));
        for (open, fields, giver) in [(rest_a, only_b, b), (rest_b, only_a, a)] {
            if matches!(self.at(open), Shape::Unknown { .. }) {
                let origin = self.origin(giver);
                let others = self.add(Shape::Record(Record { fields, rest }), origin);
                self.solve(open, others)?;
            }
        }
        Ok(pairs)
    }

    /// The fields of `giver` that `taker` does not have yet. If it cannot take them they clash,
    /// unless they may be forgotten.
    fn surplus(
        &mut self,
        giver: Type,
        taker: Type,
        strictness: Strictness,
    ) -> Inferred<'t, Fields<'t>> {
        let rest = self.rest_of(taker);
        let can_take = !self.is_closed(rest) && rest != self.rest_of(giver);
        let forgives = strictness == Strictness::Lenient
            && matches!(self.at(rest), Shape::Closed { is_package: false });

        let (fields, mut surplus) = (self.record_mut(giver).fields.clone(), Fields::new());
        self.spend(fields.len())?;
        for (key @ (label, over), field) in fields {
            if self.record_mut(taker).fields.contains_key(&key) {
                continue;
            } else if can_take {
                stack_under(&mut surplus, label, field);
            } else if forgives && field.is_only_read {
                self.record_mut(giver).fields.remove(&key);
                self.absences.push((label, field.origin));
            } else if over > 0 {
                return Err(Clash::Stacked(label));
            } else {
                return Err(Clash::Lacks(taker, label, field.origin));
            }
        }
        Ok(surplus)
    }

    fn rest_of(&mut self, record: Type) -> Type {
        let rest = self.record_mut(record).rest;
        self.find(rest)
    }

    fn is_closed(&self, rest: Type) -> bool {
        matches!(self.at(rest), Shape::Closed { .. })
    }
}
