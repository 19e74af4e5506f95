//! Tables as the body of a checkpoint, whose layout `docs/checkpoints.md` gives.
//!
//! A saved column goes to the column of today that has the same key fields, rule and identity.
//! Nothing is matched by position, so rules can be edited between runs.

use ahash::AHashMap;
use telexpr_core::{Corrupt, Decoder, Encoder, Key};

use super::layout::Shape;
use super::{Column, Layout, Record, Row, Sweeper, Table};
use crate::checkpoint::{self, Change, Changes, Error};

pub(crate) fn save<R: Record>(tables: &[Table<R>]) -> Vec<u8> {
    checkpoint::seal(|out| {
        out.count(tables.len());
        tables.iter().for_each(|table| table.save(out));
    })
}

/// Replaces the content of `tables`, no two of which have the same key fields.
pub(crate) fn restore<R: Record>(tables: &mut [Table<R>], bytes: &[u8]) -> Result<Changes, Error> {
    let from = &mut checkpoint::unseal(bytes)?;
    let mut unfilled: AHashMap<_, _> =
        tables.iter().enumerate().map(|(at, table)| (table.key_fields().names(), at)).collect();
    let mut restored: Vec<_> =
        tables.iter().map(|table| Table::new(table.layout.clone(), table.retention)).collect();
    let mut changes = Changes::default();
    for _ in 0..from.count()? {
        let head = Head::restore(from)?;
        match unfilled.remove(&head.key[..]) {
            Some(at) => restored[at].restore(&head, from, &mut changes)?,
            None => {
                changes.dropped.extend(head.columns.iter().map(|it| Change::of(it, &head.key)));
                (0..head.rows).try_for_each(|_| head.skip_row(from))?;
            }
        }
    }
    if !from.0.is_empty() {
        return Err(Error::Damaged);
    }
    for table in tables.iter().filter(|table| unfilled.contains_key(table.key_fields().names())) {
        changes.afresh.extend(table.layout.places().map(|(_, it)| table.change(it)));
    }
    tables.swap_with_slice(&mut restored);
    Ok(changes)
}

/// What stands before the rows of a saved table.
struct Head {
    key: Vec<String>,
    columns: Vec<Column>,
    sweeper: Sweeper,
    rows: usize,
}

impl Head {
    fn restore(from: &mut Decoder<'_>) -> Result<Self, Corrupt> {
        let text = |from: &mut Decoder<'_>| from.str().map(str::to_owned);
        let column = |from: &mut Decoder<'_>| {
            let (rule, part, identity) = (text(from)?, text(from)?, from.u64()?);
            Ok(Column { rule, part, identity, label: text(from)? })
        };
        Ok(Head {
            key: (0..from.count()?).map(|_| text(from)).collect::<Result<_, _>>()?,
            columns: (0..from.count()?).map(|_| column(from)).collect::<Result<_, _>>()?,
            sweeper: Sweeper::restore(from)?,
            rows: from.count()?,
        })
    }

    fn skip_row(&self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        from.bytes()?;
        from.i64()?;
        self.columns.iter().try_for_each(|_| from.bytes().map(drop))
    }
}

/// Where a column lies in a row: which state or record, and which column of that.
#[derive(Clone, Copy)]
enum Place {
    State(usize, usize),
    Record(usize, usize),
}

impl<T> Shape<T> {
    fn places(&self, place: fn(usize, usize) -> Place) -> impl Iterator<Item = (Place, &Column)> {
        self.columns.iter().enumerate().flat_map(move |(item, columns)| {
            columns.iter().enumerate().map(move |(index, column)| (place(item, index), column))
        })
    }
}

impl<R> Layout<R> {
    fn places(&self) -> impl Iterator<Item = (Place, &Column)> {
        self.states.places(Place::State).chain(self.records.places(Place::Record))
    }

    /// The place of each saved column, and the columns of today that none goes to.
    fn pair(&self, saved: &[Column]) -> (Vec<Option<Place>>, Vec<&Column>) {
        let mut places = vec![None; saved.len()];
        let mut unpaired: Vec<_> = self.places().collect();
        // A call that has moved, as from `warn` to `crit`, comes after one that has stayed.
        for same_part in [true, false] {
            let name = |column| pairing_name(column, same_part);
            let mut free: AHashMap<_, Vec<usize>> = AHashMap::new();
            for (at, column) in saved.iter().enumerate().rev() {
                if places[at].is_none() {
                    free.entry(name(column)).or_default().push(at);
                }
            }
            unpaired.retain(|&(place, column)| {
                let at = free.get_mut(&name(column)).and_then(Vec::pop);
                at.inspect(|&at| places[at] = Some(place)).is_none()
            });
        }
        (places, unpaired.into_iter().map(|(_, column)| column).collect())
    }
}

fn pairing_name(column: &Column, with_part: bool) -> (&str, Option<&str>, u64) {
    (&column.rule, with_part.then_some(&column.part), column.identity)
}

impl<R: Record> Table<R> {
    fn change(&self, column: &Column) -> Change {
        Change::of(column, self.key_fields().names())
    }

    fn save(&self, out: &mut Encoder<'_>) {
        let Layout { key, states, records } = &*self.layout;
        out.count(key.names().len());
        key.names().iter().for_each(|name| out.str(name));
        out.count(self.layout.places().count());
        for (_, column) in self.layout.places() {
            out.str(&column.rule);
            out.str(&column.part);
            out.u64(column.identity);
            out.str(&column.label);
        }
        self.sweeper.save(out);
        out.count(self.len());
        let mut cell = Vec::new();
        for (row, (key, &latest)) in self.keys.iter().enumerate() {
            out.bytes(key);
            out.i64(latest);
            save_items(row, &self.states, states, &mut cell, out);
            save_items(row, &self.records, records, &mut cell, out);
        }
    }

    fn restore(
        &mut self,
        head: &Head,
        from: &mut Decoder<'_>,
        changes: &mut Changes,
    ) -> Result<(), Error> {
        let (places, afresh) = self.layout.pair(&head.columns);
        let dropped = head.columns.iter().zip(&places).filter(|(_, place)| place.is_none());
        changes.dropped.extend(dropped.map(|(column, _)| self.change(column)));
        changes.afresh.extend(afresh.into_iter().map(|column| self.change(column)));
        if !places.is_empty() && places.iter().all(Option::is_none) {
            return Ok((0..head.rows).try_for_each(|_| head.skip_row(from))?);
        }
        self.sweeper = head.sweeper;
        let too_many = Error::TooManyKeys { keys: head.rows, max: self.retention.max_keys };
        for _ in 0..head.rows {
            let key = from.bytes()?;
            if !Key::is_valid(key, head.key.len()) {
                return Err(Error::Damaged);
            }
            let row = self.find_or_add(key).map_err(|_| too_many)?;
            *self.keys.at(row).1 = from.i64()?;
            for &place in &places {
                restore_cell(self.row(row), place, Decoder(from.bytes()?))?;
            }
        }
        Ok(())
    }
}

/// Each column is a run of bytes, which is empty for an item that has not been made.
fn save_items<T: Record>(
    row: usize,
    all: &[Option<T>],
    shape: &Shape<T>,
    cell: &mut Vec<u8>,
    out: &mut Encoder<'_>,
) {
    for (item, columns) in all[row * shape.fresh.len()..].iter().zip(&shape.columns) {
        for column in 0..columns.len() {
            cell.clear();
            if let Some(item) = item {
                item.save(column, &mut Encoder(cell));
            }
            out.bytes(cell);
        }
    }
}

fn restore_cell<R: Record>(
    mut row: Row<'_, R>,
    place: Option<Place>,
    mut cell: Decoder<'_>,
) -> Result<(), Corrupt> {
    match place.filter(|_| !cell.0.is_empty()) {
        None => return Ok(()),
        Some(Place::State(item, column)) => row.states.item(item).restore(column, &mut cell)?,
        Some(Place::Record(item, column)) => row.records.item(item).restore(column, &mut cell)?,
    }
    if cell.0.is_empty() { Ok(()) } else { Err(Corrupt) }
}
