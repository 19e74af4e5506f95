//! What the rows of a table hold, and the names by which a checkpoint knows each piece again.

use std::fmt::Debug;

use telexpr_core::{Corrupt, Decoder, Encoder, Program, State};

use crate::KeyFields;

/// Something that a row holds. It is saved in columns, each of which is restored on its own.
pub(crate) trait Record: Clone + Debug {
    fn save(&self, column: usize, out: &mut Encoder<'_>);

    /// Reads what [`Record::save`] wrote, or bytes that only pretend to be.
    fn restore(&mut self, column: usize, from: &mut Decoder<'_>) -> Result<(), Corrupt>;
}

impl Record for State {
    fn save(&self, column: usize, out: &mut Encoder<'_>) {
        self.cells()[column].save(out);
    }

    fn restore(&mut self, column: usize, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        self.cells_mut()[column].restore(from)
    }
}

impl Record for () {
    fn save(&self, _: usize, _: &mut Encoder<'_>) {}

    fn restore(&mut self, _: usize, _: &mut Decoder<'_>) -> Result<(), Corrupt> {
        Ok(())
    }
}

/// A piece of memory that every key may have.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) rule: String,
    /// Where in the rule it is, such as `crit`. It tells equal calls of one rule apart.
    pub(crate) part: String,
    pub(crate) identity: u64,
    /// What to call it when it starts afresh or is dropped.
    pub(crate) label: String,
}

impl Column {
    /// A column that belongs to no call. Its identity comes from `meaning`, which must not change.
    pub(crate) fn named(rule: &str, meaning: &str, label: impl Into<String>) -> Self {
        let identity = crc32fast::hash(meaning.as_bytes()).into();
        Column { rule: rule.into(), part: String::new(), identity, label: label.into() }
    }
}

/// The states, or the records, of a new key.
#[derive(Debug)]
pub(super) struct Shape<T> {
    pub(super) fresh: Vec<T>,
    /// The columns of each.
    pub(super) columns: Vec<Vec<Column>>,
}

impl<T> Shape<T> {
    fn new() -> Self {
        Shape { fresh: Vec::new(), columns: Vec::new() }
    }

    fn add(&mut self, fresh: T, columns: Vec<Column>) -> usize {
        self.fresh.push(fresh);
        self.columns.push(columns);
        self.fresh.len() - 1
    }
}

#[derive(Debug)]
pub(crate) struct Layout<R> {
    pub(crate) key: KeyFields,
    pub(super) states: Shape<State>,
    pub(super) records: Shape<R>,
}

impl<R> Layout<R> {
    pub(crate) fn new(key: KeyFields) -> Self {
        Layout { key, states: Shape::new(), records: Shape::new() }
    }

    /// Whether a row would hold nothing.
    pub(crate) fn is_empty(&self) -> bool {
        self.states.fresh.is_empty() && self.records.fresh.is_empty()
    }

    /// Gives each row a state for `program`, and says which of the row's states it is.
    pub(crate) fn add_program(&mut self, rule: &str, part: &str, program: &Program) -> usize {
        let columns = program.sites().iter().map(|site| Column {
            rule: rule.into(),
            part: part.into(),
            identity: site.identity,
            label: format!("`{}`", site.span.excerpt(program.source())),
        });
        self.states.add(program.new_state(), columns.collect())
    }

    /// Gives the calls of the latest program a label, where its source would mean nothing to a user.
    pub(crate) fn relabel_last_program(&mut self, label: &str) {
        let columns = self.states.columns.last_mut().into_iter().flatten();
        columns.for_each(|column| column.label = label.into());
    }

    /// Gives each row a record, and says which of the row's records it is.
    pub(crate) fn add_record(&mut self, fresh: R, columns: Vec<Column>) -> usize {
        self.records.add(fresh, columns)
    }
}
