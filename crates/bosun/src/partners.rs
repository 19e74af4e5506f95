//! Finds, among many groups, those that go with a given one, without trying them all.
//!
//! A group's *shape* is its list of keys, and a set rarely has more than one. Two shapes settle
//! whether their groups can go together at all. If they can, they do exactly when their values agree
//! on the keys that both have, which one look in a hash table tells.

use ahash::AHashMap;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use telexpr_core::{Arena, Fault};
use telexpr_sources::{Tag, Tags};

/// When an indexed group goes with the one that asks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    /// One holds all the tags of the other.
    Nested,
    /// The asker holds all its tags.
    Contained,
    /// It is `{}`, or they share a key and agree on all that they share.
    Overlapping,
}

impl Relation {
    /// Whether it can hold between groups of these sizes that have `shared` keys in common.
    pub(crate) fn allows(self, asker: usize, indexed: usize, shared: usize) -> bool {
        match self {
            Relation::Nested => shared == asker.min(indexed),
            Relation::Contained => shared == indexed,
            Relation::Overlapping => shared > 0 || indexed == 0,
        }
    }
}

/// An index of groups, which it names by their positions.
pub(crate) struct Partners<'g> {
    groups: Vec<&'g [Tag]>,
    relation: Relation,
    arena: &'g Arena,
    /// The groups of each shape, in order.
    shapes: Vec<Vec<usize>>,
    tables: Vec<Table>,
    /// The table of a shape's groups by their tags in some columns, built when first needed.
    table_numbers: AHashMap<(usize, Columns), usize>,
    askers: Shapes<'g>,
    /// Where to look, for each shape of asker.
    probes: Vec<Vec<Probe>>,
}

/// Positions within a group.
type Columns = Vec<usize>;

struct Probe {
    table: usize,
    /// Where the asker has the table's keys.
    columns: Columns,
}

struct Table {
    columns: Columns,
    /// The first link of each chain of groups that agree in those columns.
    heads: HashTable<usize>,
    links: Vec<Link>,
}

struct Link {
    group: usize,
    next: Option<usize>,
}

impl<'g> Partners<'g> {
    pub(crate) fn new(
        groups: impl IntoIterator<Item = &'g Tags>,
        relation: Relation,
        arena: &'g Arena,
    ) -> Result<Self, Fault> {
        let groups: Vec<&[Tag]> = groups.into_iter().map(Tags::as_slice).collect();
        let (mut numbers, mut shapes) = (Shapes::default(), Vec::new());
        for (position, &group) in groups.iter().enumerate() {
            arena.spend(group.len())?;
            let shape = numbers.of(group);
            shapes.resize_with(shapes.len().max(shape + 1), Vec::new);
            shapes[shape].push(position);
        }
        let (tables, table_numbers, askers, probes) = Default::default();
        Ok(Partners { groups, relation, arena, shapes, tables, table_numbers, askers, probes })
    }

    /// The earliest group that goes with `asker`.
    pub(crate) fn first(&mut self, asker: &'g Tags) -> Result<Option<usize>, Fault> {
        Ok(self.chains(asker.as_slice())?.filter_map(|mut chain| chain.next()).min())
    }

    /// Replaces `found` with all the groups that go with `asker`, in order.
    #[inline]
    pub(crate) fn all(&mut self, asker: &'g Tags, found: &mut Vec<usize>) -> Result<(), Fault> {
        found.clear();
        self.chains(asker.as_slice())?.flatten().for_each(|group| found.push(group));
        found.sort_unstable();
        self.arena.spend(found.len())
    }

    /// The partners of `asker`: one rising run for each shape that has any.
    #[inline]
    fn chains(
        &mut self,
        asker: &'g [Tag],
    ) -> Result<impl Iterator<Item = impl Iterator<Item = usize>>, Fault> {
        let shape = self.askers.of(asker);
        if shape == self.probes.len() {
            let probes = self.plan(asker)?;
            self.probes.push(probes);
        }
        let Partners { groups, tables, probes, arena, .. } = &*self;
        arena.spend(probes[shape].len().max(1) * asker.len().max(1))?;
        Ok(probes[shape].iter().map(move |probe| {
            let table = &tables[probe.table];
            let wanted = || pick(asker, &probe.columns);
            let agrees =
                |&link: &usize| pick(groups[table.links[link].group], &table.columns).eq(wanted());
            let head = table.heads.find(Tag::digest(wanted()), agrees).copied();
            std::iter::successors(head, |&link| table.links[link].next)
                .map(|link| table.links[link].group)
        }))
    }

    #[cold]
    fn plan(&mut self, asker: &[Tag]) -> Result<Vec<Probe>, Fault> {
        let mut probes = Vec::new();
        for shape in 0..self.shapes.len() {
            let sample = self.groups[self.shapes[shape][0]];
            self.arena.spend(sample.len() + 1)?;
            let in_asker = |tag: &Tag| asker.binary_search_by(|it| it.key().cmp(tag.key())).ok();
            let shared =
                sample.iter().enumerate().filter_map(|(at, tag)| Some((in_asker(tag)?, at)));
            let (columns, theirs): (Columns, Columns) = shared.unzip();
            if self.relation.allows(asker.len(), sample.len(), columns.len()) {
                self.arena.charge(size_of::<Probe>() + size_of_val(&*columns))?;
                probes.push(Probe { table: self.table(shape, theirs)?, columns });
            }
        }
        Ok(probes)
    }

    fn table(&mut self, shape: usize, columns: Columns) -> Result<usize, Fault> {
        let key = (shape, columns);
        if let Some(&number) = self.table_numbers.get(&key) {
            return Ok(number);
        }
        let members = &self.shapes[shape];
        self.arena.spend(members.len() * key.1.len().max(1))?;
        self.arena.charge(size_of::<Table>() + members.len() * size_of::<(Link, usize)>())?;
        self.tables.push(Table::new(&self.groups, members, key.1.clone()));
        self.table_numbers.insert(key, self.tables.len() - 1);
        Ok(self.tables.len() - 1)
    }
}

impl Table {
    fn new(groups: &[&[Tag]], members: &[usize], columns: Columns) -> Table {
        let mut heads = HashTable::with_capacity(members.len());
        let mut links: Vec<Link> = Vec::with_capacity(members.len());
        // Backwards, so that each chain ends up in rising order.
        for &group in members.iter().rev() {
            let wanted = || pick(groups[group], &columns);
            let held = |link: usize| pick(groups[links[link].group], &columns);
            let digest = Tag::digest(wanted());
            let entry =
                heads.entry(digest, |&it| held(it).eq(wanted()), |&it| Tag::digest(held(it)));
            let next = match entry {
                Entry::Occupied(mut head) => Some(std::mem::replace(head.get_mut(), links.len())),
                Entry::Vacant(place) => {
                    place.insert(links.len());
                    None
                }
            };
            links.push(Link { group, next });
        }
        Table { columns, heads, links }
    }
}

#[inline]
fn pick<'t>(group: &'t [Tag], columns: &'t [usize]) -> impl Iterator<Item = &'t Tag> {
    columns.iter().map(move |&column| &group[column])
}

/// Numbers shapes in the order in which they come.
#[derive(Default)]
struct Shapes<'g> {
    numbers: AHashMap<Vec<&'g str>, usize>,
    latest: Option<(&'g [Tag], usize)>,
}

impl<'g> Shapes<'g> {
    #[inline]
    fn of(&mut self, group: &'g [Tag]) -> usize {
        if let Some((latest, number)) = self.latest
            && latest.iter().map(Tag::key).eq(group.iter().map(Tag::key))
        {
            return number;
        }
        let unused = self.numbers.len();
        let number = *self.numbers.entry(group.iter().map(Tag::key).collect()).or_insert(unused);
        self.latest = Some((group, number));
        number
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    fn groups() -> impl Strategy<Value = Vec<Tags>> {
        let tag = (0..4, 0..3).prop_map(|(key, value)| (format!("k{key}"), format!("v{value}")));
        vec(vec(tag, 0..4).prop_map(Tags::from_iter), 0..12)
    }

    fn by_definition(relation: Relation, asker: &Tags, other: &Tags) -> bool {
        let holds = |a: &Tags, b: &Tags| b.iter().all(|(key, value)| a.get(key) == Some(value));
        let shared: Vec<_> =
            other.iter().filter_map(|(key, value)| Some(asker.get(key)? == value)).collect();
        match relation {
            Relation::Nested => holds(asker, other) || holds(other, asker),
            Relation::Contained => holds(asker, other),
            Relation::Overlapping => {
                other.as_slice().is_empty() || (!shared.is_empty() && !shared.contains(&false))
            }
        }
    }

    proptest! {
        #[test]
        fn the_index_finds_what_trying_every_pair_finds(askers in groups(), others in groups()) {
            let (arena, mut found) = (Arena::default(), Vec::new());
            for relation in [Relation::Nested, Relation::Contained, Relation::Overlapping] {
                let mut partners = Partners::new(&others, relation, &arena).unwrap();
                for asker in &askers {
                    let related = |&at: &usize| by_definition(relation, asker, &others[at]);
                    let expected: Vec<_> = (0..others.len()).filter(related).collect();
                    partners.all(asker, &mut found).unwrap();
                    prop_assert_eq!(&found, &expected);
                    prop_assert_eq!(partners.first(asker).unwrap(), expected.first().copied());
                }
            }
        }
    }
}
