//! One row of CSV into slots.
//!
//! A cell is typed by `--type`, else by its column's annotation, else by how it looks.

pub(crate) mod cell;
pub(crate) mod header;
mod joined;
pub(crate) mod scan;
mod survey;
mod table;

use telexpr_core::{Arena, Fault, Value};

use crate::plan::{Plan, Want};
use crate::record::{record, series};
use crate::time::field_time;
use crate::{Cause, Decimal, FieldType, number};
use cell::Readings;
pub(crate) use joined::Lookout;
use scan::{Cells, unquoted};
pub(crate) use survey::Survey;
use table::Declared;
pub(crate) use table::{ANNOTATIONS, Table, starts_influx_table};

/// A row that has been cut into cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'r, 'a> {
    pub(crate) table: &'a Table,
    pub(crate) cells: &'r Cells,
    pub(crate) text: &'a str,
    pub(crate) arena: &'a Arena,
}

impl<'a> Row<'_, 'a> {
    /// Whether the row is a message. An empty one is not, nor is the header said again.
    #[inline]
    pub(crate) fn check(self, plan: &Plan) -> Result<bool, Cause> {
        let (table, bytes) = (self.table, self.text.as_bytes());
        let first = bytes.first().copied().unwrap_or(b' ');
        let may_be_empty = first <= b'"' || first == table.delimiter;
        if (may_be_empty && self.cells.are_empty_from(bytes, 0))
            || self.text.trim_ascii_end() == table.names_row().trim_ascii_end()
        {
            return Ok(false);
        }
        if !table.fits(self.cells, bytes) {
            return if self.text.starts_with("```") { Ok(false) } else { Err(self.misfit()) };
        }
        if matches!(first, b'T' | b't' | b'"') && self.is_totals() {
            return Err(Cause::malformed("a row of totals is not a message"));
        }
        if let Some(time) = table.time.map(|index| self.cells.get(self.text, index))
            && !time.bytes().any(|byte| byte.is_ascii_digit())
        {
            joined::refuse_header(plan, self, time)?;
        }
        Ok(true)
    }

    #[cold]
    fn misfit(self) -> Cause {
        let (found, wanted) = (self.cells.len(), self.table.columns.len());
        let cells = if found == 1 { "cell" } else { "cells" };
        let hint = if found > wanted {
            "; quote a cell that holds the delimiter, or name another with `--delimiter`"
        } else {
            ""
        };
        Cause::malformed(format_args!(
            "malformed CSV: {found} {cells} under a header of {wanted}{hint}"
        ))
    }

    /// Whether it starts with `Total` and has no time, in a table that has times.
    fn is_totals(self) -> bool {
        let text = |index| scan::bare(self.cells.get(self.text, index)).0;
        self.table.time.is_some_and(|time| {
            let is_label =
                ["total", "totals"].iter().any(|word| text(0).eq_ignore_ascii_case(word));
            is_label && (time == 0 || text(time).is_empty())
        })
    }

    #[inline(never)]
    pub(crate) fn fill(self, plan: &Plan, slots: &mut [Value<'a>]) -> Result<(), Cause> {
        for (index, (source, slot)) in self.table.untyped_sources.iter().zip(slots).enumerate() {
            let cell = source.map(|column| unquoted(self.cells.get(self.text, column)));
            *slot = match cell.and_then(|cell| self.plain_value(cell)) {
                Some(value) => value,
                None => self.select(plan, &plan.wants[index], self.table.sources[index])?,
            };
        }
        Ok(())
    }

    /// The common cells, which mean what they spell: plain numbers, and words that can be nothing else.
    #[inline(always)]
    fn plain_value(self, cell: &'a str) -> Option<Value<'a>> {
        let (first, last) =
            (cell.as_bytes().first()?.to_ascii_lowercase(), *cell.as_bytes().last()?);
        if first.is_ascii_lowercase() {
            // Booleans, gaps and infinities start with these.
            let may_be_more =
                matches!((first, cell.len()), (b'f' | b'i' | b'n' | b't', _) | (b'u', 9));
            return (!may_be_more && last > b' ').then_some(Value::Str(cell));
        }
        number::float(cell).filter(|_| !self.table.facts.has_decimal_comma()).map(Value::Float)
    }

    #[inline(never)]
    fn select(self, plan: &Plan, want: &Want, source: Option<usize>) -> Result<Value<'a>, Cause> {
        let column = |name: &str| {
            Ok::<_, Fault>(match source {
                None => self.pivot()?.filter(|(field, _)| *field == name).map(|(_, index)| index),
                own => own,
            })
        };
        Ok(match want {
            Want::Field(name) | Want::Measurement(name) => match column(&name.text)? {
                Some(index) => self.value(plan, index, name.forced)?,
                None => Value::Missing,
            },
            Want::Written(name) => {
                self.optional(column(&name.text)?)?.map_or(Value::Missing, Value::Str)
            }
            Want::Time(_) => match source {
                Some(index) => self.time(plan, index)?,
                None => Value::Missing,
            },
            Want::Whole => self.whole(plan)?,
            Want::Series => {
                series(self.optional(self.table.measurement)?, self.tags()?, self.arena)?
            }
        })
    }

    #[inline(always)]
    fn cell(self, index: usize) -> Result<&'a str, Fault> {
        let text = cell::text(self.cells.get(self.text, index), self.arena)?;
        Ok(if text.is_empty() { &self.table.columns[index].default } else { text })
    }

    fn optional(self, index: Option<usize>) -> Result<Option<&'a str>, Fault> {
        Ok(index.map(|index| self.cell(index)).transpose()?.filter(|text| !text.is_empty()))
    }

    /// The name in `_field`, and the column of its value.
    #[inline]
    fn pivot(self) -> Result<Option<(&'a str, usize)>, Fault> {
        let Some((field, value)) = self.table.pivot else { return Ok(None) };
        Ok(self.optional(Some(field))?.map(|name| (name, value)))
    }

    #[inline(always)]
    fn value(
        self,
        plan: &Plan,
        index: usize,
        forced: Option<FieldType>,
    ) -> Result<Value<'a>, Cause> {
        let (text, column) = (self.cell(index)?, &self.table.columns[index]);
        if text.is_empty() {
            return Ok(Value::Missing);
        }
        match (forced.or(column.forced), column.declared) {
            (Some(wanted), _) | (_, Declared::Scalar(wanted)) => {
                self.typed(plan, index, text, wanted)
            }
            (_, Declared::Time) => self.time(plan, index),
            (_, Declared::Duration) => duration(&column.name, text),
            (_, Declared::Nothing) => {
                self.plain_value(text).map_or_else(|| self.inferred(plan, index, text), Ok)
            }
        }
    }

    fn inferred(self, plan: &Plan, index: usize, text: &'a str) -> Result<Value<'a>, Cause> {
        let word = text.trim();
        if let Some(number) = number::float(self.respelled(plan, index, word)?) {
            return Ok(Value::Float(number));
        }
        if let Some(truth) = number::truth(word) {
            return Ok(Value::Bool(truth));
        }
        if self.table.columns[index].is_tag || self.table.facts.holds_text(index) {
            return Ok(Value::Str(text));
        }
        if cell::is_gap(word) {
            return Ok(Value::Missing);
        }
        Ok(cell::non_finite(word).map_or(Value::Str(text), Value::Float))
    }

    fn typed(
        self,
        plan: &Plan,
        index: usize,
        text: &'a str,
        wanted: FieldType,
    ) -> Result<Value<'a>, Cause> {
        match wanted {
            FieldType::Str => Ok(Value::Str(text)),
            _ if cell::is_gap(text.trim()) => Ok(Value::Missing),
            _ => number::convert(
                &self.table.columns[index].name,
                self.respelled(plan, index, text.trim())?,
                wanted,
            ),
        }
    }

    /// A number as programs spell it; any other text as it is.
    fn respelled(self, plan: &Plan, index: usize, text: &'a str) -> Result<&'a str, Cause> {
        let is_plain = |byte: u8| {
            byte.is_ascii_alphanumeric()
                || byte == b'-'
                || byte == b':'
                || (byte == b'.' && !self.table.facts.has_decimal_comma())
        };
        if text.bytes().all(is_plain) {
            return Ok(text);
        }
        let Some(readings) = Readings::of(text) else { return Ok(text) };
        let shown = self.table.facts.decimal.get().copied();
        let mark = plan.options.decimal.or(match (text.contains(','), self.table.delimiter) {
            (true, b';') => Some(Decimal::Comma),
            (true, _) => shown,
            // Between commas, a quoted `1,5` may be a list, which is too little to make `1.234` 1234.
            (false, b',') if shown == Some(Decimal::Comma) => None,
            (false, _) => shown.or(Some(Decimal::Point)),
        });
        let Some(digits) = readings.choose(mark) else {
            let complaint = "could have a fraction or thousands after its mark; \
                             name the decimal mark with `--decimal ,` or `--decimal .`";
            return Err(Cause::value(&self.table.columns[index].name, text, complaint));
        };
        Ok(self.arena.str(digits.as_str())?)
    }

    fn time(self, plan: &Plan, index: usize) -> Result<Value<'a>, Cause> {
        let mut text = self.cell(index)?;
        if text.is_empty() || cell::is_gap(text) {
            return Ok(Value::Missing);
        }
        if text.contains(',') {
            text = self.respelled(plan, index, text)?;
        }
        let name = &self.table.columns[index].name;
        field_time(name, text, &plan.options, self.table.facts.dates.get().copied())
            .map(Value::Time)
    }

    /// An empty cell is null, so that all rows have the same members, unless null is a value.
    fn whole(self, plan: &Plan) -> Result<Value<'a>, Cause> {
        let mut members = self.arena.list();
        members.reserve(self.table.columns.len() + 1)?;
        for (name, index) in self.members()? {
            match self.value(plan, index, plan.forced(name))? {
                Value::Missing if plan.options.null_is_value => {}
                Value::Missing => members.push((name, Value::Null))?,
                value => members.push((name, value))?,
            }
        }
        Ok(record(members, self.arena)?)
    }

    /// Each name that the row answers to, and its column.
    pub(crate) fn members(self) -> Result<impl Iterator<Item = (&'a str, usize)>, Fault> {
        let names = || self.table.columns.iter().map(|column| column.name.as_str());
        let pivot = self.pivot()?.filter(|&(field, _)| names().all(|name| name != field));
        Ok(names().zip(0..).filter(|(name, _)| !name.is_empty()).chain(pivot))
    }

    pub(crate) fn tags(self) -> Result<&'a mut [(&'a str, &'a str)], Fault> {
        let mut tags = self.arena.list();
        for (index, column) in self.table.columns.iter().enumerate().filter(|(_, c)| c.is_tag) {
            if let Some(value) = self.optional(Some(index))? {
                tags.push((column.name.as_str(), value))?;
            }
        }
        Ok(tags.finish())
    }
}

/// Nanoseconds, bare or in parts such as `1h30m`.
fn duration<'a>(name: &str, text: &str) -> Result<Value<'a>, Cause> {
    let in_parts = || {
        let mut rest = text.strip_prefix('-').unwrap_or(text);
        let mut total = 0i64;
        while !rest.is_empty() {
            let (count, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
            let (unit, tail) =
                tail.split_at(tail.find(|c: char| c.is_ascii_digit()).unwrap_or(tail.len()));
            let (_, nanos) = crate::write::DURATION_UNITS.iter().find(|(name, _)| *name == unit)?;
            total = total.checked_add(count.parse::<i64>().ok()?.checked_mul(*nanos as i64)?)?;
            rest = tail;
        }
        Some(if text.starts_with('-') { -total } else { total })
    };
    let nanos = text.parse().ok().or_else(in_parts);
    nanos.map(Value::nanos).ok_or_else(|| Cause::value(name, text, "is not a duration"))
}
