//! A header, with any annotations above it, as the columns that fill each slot.

use ahash::{AHashMap, AHashSet};

use super::cell::unguarded;
use super::scan::{Cells, split};
use super::survey::Facts;
use crate::plan::{Plan, UNWANTED, Want};
use crate::{Decimal, FieldType};

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) delimiter: u8,
    pub(crate) columns: Vec<Column>,
    /// The annotation rows, then the row of names.
    pub(crate) rows: Vec<String>,
    pub(super) facts: Facts,
    /// The columns up to the last that has a name. A row must reach that far.
    pub(super) named_width: usize,
    /// For each slot, the column that its name selects.
    pub(super) sources: Vec<Option<usize>>,
    /// The same, if that column is typed by how its cells look.
    pub(super) untyped_sources: Vec<Option<usize>>,
    pub(crate) time: Option<usize>,
    pub(super) measurement: Option<usize>,
    /// The columns `_field` and `_value`.
    pub(super) pivot: Option<(usize, usize)>,
}

#[derive(Debug, Default)]
pub(crate) struct Column {
    /// Empty if the header gives none.
    pub(crate) name: String,
    pub(super) declared: Declared,
    pub(super) forced: Option<FieldType>,
    /// What an empty cell stands for.
    pub(super) default: String,
    pub(super) is_tag: bool,
}

/// What `#datatype` says about a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Declared {
    #[default]
    Nothing,
    Scalar(FieldType),
    Time,
    Duration,
}

impl Declared {
    fn named(datatype: &str) -> Self {
        match datatype.split(':').next().unwrap_or_default() {
            "double" => Declared::Scalar(FieldType::Float),
            "long" => Declared::Scalar(FieldType::Int),
            "unsignedLong" => Declared::Scalar(FieldType::Uint),
            "boolean" => Declared::Scalar(FieldType::Bool),
            "string" | "tag" | "measurement" | "base64Binary" => Declared::Scalar(FieldType::Str),
            "dateTime" | "time" => Declared::Time,
            "duration" => Declared::Duration,
            _ => Declared::Nothing,
        }
    }
}

pub(crate) const ANNOTATIONS: [&str; 3] = ["#datatype", "#group", "#default"];

/// Whether `line` starts a table as InfluxDB writes them, with annotations or without.
pub(crate) fn starts_influx_table(line: &[u8]) -> bool {
    let is_annotation = |name: &&str| {
        matches!(line.strip_prefix(name.as_bytes()), Some([b',' | b';' | b'\t' | b' ', ..]))
    };
    ANNOTATIONS.iter().any(is_annotation) || line.starts_with(b",result,table,")
}

impl Table {
    /// `rows` are the annotations, if any, and then the names. `None` if those are malformed.
    pub(crate) fn new(plan: &Plan, rows: Vec<String>, delimiter: u8) -> Option<Self> {
        let (names, annotations) = rows.split_last()?;
        let is_influx = starts_influx_table(rows[0].as_bytes());
        let mut columns = columns(plan, &split(names, delimiter)?);
        let annotation = |name: &str| {
            let row = annotations.iter().find_map(|row| row.strip_prefix(name));
            row.and_then(|row| split(row, delimiter)).unwrap_or_default()
        };
        let [datatypes, groups, defaults] = ANNOTATIONS.map(annotation);
        for (index, column) in columns.iter_mut().enumerate() {
            let datatype = datatypes.get(index).map_or("", |cell| cell);
            column.declared = Declared::named(datatype);
            column.default = defaults.get(index).map(|cell| cell.to_string()).unwrap_or_default();
            let is_own =
                column.name.starts_with('_') || matches!(&*column.name, "" | "result" | "table");
            let is_grouped = match groups.get(index) {
                Some(group) => group == "true" && matches!(datatype, "string" | ""),
                None => names.starts_with(",result,") && matches!(datatype, "string" | ""),
            };
            column.is_tag = datatype == "tag" || (is_grouped && !is_own);
        }

        let by_name: AHashMap<&str, usize> = columns.iter().map(|c| &*c.name).zip(0..).collect();
        let find = |name: &str| by_name.get(name).copied().filter(|_| !name.is_empty());
        let measurement =
            find("_measurement").or(datatypes.iter().position(|d| d == "measurement"));
        let measurement = measurement.filter(|&index| index < columns.len());
        let time = time_column(plan, &columns);
        let source = |want: &Want| match want {
            Want::Field(name) | Want::Written(name) => find(&name.text),
            Want::Time(_) => time,
            Want::Measurement(_) => measurement,
            Want::Whole | Want::Series => None,
        };
        let untyped_source = |want: &Want| {
            let is_untyped =
                |column: &Column| column.forced.is_none() && column.declared == Declared::Nothing;
            source(want)
                .filter(|&index| matches!(want, Want::Field(_)) && is_untyped(&columns[index]))
        };
        Some(Table {
            untyped_sources: plan.wants.iter().map(untyped_source).collect(),
            sources: plan.wants.iter().map(source).collect(),
            pivot: find("_field").zip(find("_value")),
            named_width: columns
                .iter()
                .rposition(|c| !c.name.is_empty())
                .map_or(0, |last| last + 1),
            facts: Facts::new(
                plan.options.decimal.or(is_influx.then_some(Decimal::Point)),
                columns.len(),
            ),
            delimiter,
            time,
            measurement,
            columns,
            rows,
        })
    }

    pub(crate) fn names_row(&self) -> &str {
        self.rows.last().map_or("", |row| row)
    }

    /// Whether `row` has a cell for each name, and nothing beyond the header.
    #[inline]
    pub(crate) fn fits(&self, cells: &Cells, row: &[u8]) -> bool {
        cells.len() == self.columns.len()
            || (cells.len() >= self.named_width && cells.are_empty_from(row, self.columns.len()))
    }
}

/// The second column called `x` becomes `x_2`, so that each can be reached.
fn columns(plan: &Plan, names: &[impl AsRef<str>]) -> Vec<Column> {
    let names = || names.iter().map(|name| unguarded(name.as_ref().trim()));
    let given: AHashSet<&str> = names().collect();
    let mut counts = AHashMap::new();
    let column = |name: &'_ str| {
        let count = counts.entry(name.to_owned()).or_insert(0usize);
        *count += 1;
        let mut distinct = name.to_owned();
        while *count > 1 && !name.is_empty() && given.contains(&*distinct) {
            distinct = format!("{name}_{count}");
            *count += usize::from(given.contains(&*distinct));
        }
        Column { forced: plan.forced(&distinct), name: distinct, ..Column::default() }
    };
    names().map(column).collect()
}

fn time_column(plan: &Plan, columns: &[Column]) -> Option<usize> {
    let named = plan.options.time_field.as_ref();
    let ranks = columns.iter().map(|column| plan.time_target(&column.name)).zip(0..);
    let declared = |c: &Column| c.declared == Declared::Time && !c.name.starts_with('_');
    (columns.iter().position(|column| Some(&column.name) == named))
        .or_else(|| ranks.filter(|&(rank, _)| rank != UNWANTED).min().map(|(_, index)| index))
        .or_else(|| columns.iter().position(declared).filter(|_| named.is_none()))
}
