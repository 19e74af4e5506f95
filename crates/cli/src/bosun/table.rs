//! Takes a result and gives a table: a column for each tag key, and a row for each number or point.

use std::collections::BTreeSet;

use telexpr_bosun::{Member, NumberSet, SeriesSet};
use telexpr_core::{Arena, Fault, Value};
use telexpr_formats::write::{self, CsvColumns};
use telexpr_library::duration::SECOND;
use telexpr_sources::Tags;

/// With more keys than this, a group's text takes one column.
const MOST_KEYS: usize = 16;

pub(super) struct Table<'a> {
    value: Value<'a>,
    /// Nothing if groups are written whole.
    keys: Option<Vec<&'a str>>,
}

type Visit<'v> = &'v mut dyn FnMut(&[Value<'_>]) -> Result<(), Fault>;

impl<'a> Table<'a> {
    pub(super) fn of(value: Value<'a>) -> Self {
        let numbers = value.object::<NumberSet>().into_iter().flat_map(NumberSet::members);
        let series = value.object::<SeriesSet>().into_iter().flat_map(SeriesSet::members);
        let groups = numbers.map(Member::tags).chain(series.map(Member::tags));
        let keys: BTreeSet<&str> =
            groups.flat_map(|tags| tags.iter().map(|(key, _)| key)).collect();
        let fit = keys.len() <= MOST_KEYS && !keys.contains("time") && !keys.contains("value");
        Table { value, keys: fit.then(|| keys.into_iter().collect()) }
    }

    fn columns(&self) -> Vec<&'a str> {
        if let Some(Value::Array(names)) = self.value.member("columns") {
            return names
                .iter()
                .map(|&name| if let Value::Str(it) = name { it } else { "" })
                .collect();
        }
        let mut columns = self.keys.clone().unwrap_or(vec!["group"]);
        columns.extend(self.value.object::<SeriesSet>().map(|_| "time"));
        columns.push("value");
        columns
    }

    fn each_row(&self, visit: Visit<'_>) -> Result<(), Fault> {
        if let Some(set) = self.value.object::<NumberSet>() {
            return set
                .members()
                .iter()
                .try_for_each(|it| self.row(&it.tags, &[it.value.into()], visit));
        }
        if let Some(set) = self.value.object::<SeriesSet>() {
            return set.members().iter().try_for_each(|series| match &series.points[..] {
                [] => self.row(&series.tags, &[Value::Null; 2], visit),
                points => points.iter().try_for_each(|&(seconds, value)| {
                    self.row(&series.tags, &[time(seconds), value.into()], visit)
                }),
            });
        }
        let Some(Value::Array(rows)) = self.value.member("rows") else {
            return visit(&[self.value]);
        };
        rows.iter()
            .try_for_each(|row| if let Value::Array(cells) = row { visit(cells) } else { Ok(()) })
    }

    fn row(&self, tags: &Tags, rest: &[Value<'_>], visit: Visit<'_>) -> Result<(), Fault> {
        let Some(keys) = &self.keys else {
            return visit(&[&[Value::Str(&tags.to_string())], rest].concat());
        };
        let cells = keys.iter().map(|key| tags.get(key).map_or(Value::Null, Value::Str));
        visit(&cells.chain(rest.iter().copied()).collect::<Vec<_>>())
    }

    pub(super) fn write_csv(&self, out: &mut Vec<u8>, arena: &Arena) -> Result<(), Fault> {
        let names = self.columns();
        let blank: Vec<_> = names.iter().map(|&name| (name, Value::Null)).collect();
        let columns = CsvColumns::of(Value::Record(&blank))?;
        columns.write_header(out);
        out.push(b'\n');
        self.each_row(&mut |cells| {
            let record: Vec<_> = names.iter().copied().zip(cells.iter().copied()).collect();
            columns.write_row(out, Value::Record(&record), arena).map(|()| out.push(b'\n'))
        })
    }

    pub(super) fn write_aligned(&self, out: &mut Vec<u8>, arena: &Arena) -> Result<(), Fault> {
        // One long cell must not pad every row.
        const WIDEST: usize = 60;
        let header: Vec<_> = self.columns().into_iter().map(Value::Str).collect();
        let (mut widths, mut rows) = (vec![0; header.len()], 0);
        let mut measure = |cells: &[Value<'_>]| {
            rows += 1;
            widths.iter_mut().zip(cells).try_for_each(|(width, &value)| {
                *width = cell(value, arena)?.chars().count().min(WIDEST).max(*width);
                Ok(())
            })
        };
        measure(&header)?;
        self.each_row(&mut measure)?;
        if rows == 1 {
            out.extend(b"no groups\n");
            return Ok(());
        }
        let mut print = |cells: &[Value<'_>]| {
            let padded = widths
                .iter()
                .zip(cells)
                .map(|(&width, &it)| Ok(format!("{:width$}  ", cell(it, arena)?)));
            let line: String = padded.collect::<Result<_, Fault>>()?;
            arena.charge(line.len())?;
            out.extend(line.trim_end().bytes().chain([b'\n']));
            Ok(())
        };
        print(&header)?;
        self.each_row(&mut print)
    }
}

/// A point's time. Small ones are positions, as `t` gives them, and stay numbers.
pub(super) fn time(seconds: i64) -> Value<'static> {
    const SMALL: i64 = 100_000_000;
    seconds
        .checked_mul(SECOND)
        .filter(|_| seconds >= SMALL)
        .map_or(Value::Int(seconds), Value::Time)
}

/// A value on one line.
fn cell(value: Value<'_>, arena: &Arena) -> Result<String, Fault> {
    let mut text = Vec::new();
    match value {
        Value::Null => text.push(b'-'),
        Value::Str(it) if it.contains(char::is_control) => write::json_string(&mut text, it),
        _ => write::text(&mut text, value, arena)?,
    }
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// A small value on one line.
pub(super) fn shown(value: Value<'_>) -> String {
    cell(value, &Arena::default()).unwrap_or_else(|fault| fault.to_string())
}
