//! Which of a file's first lines is its header, and what its delimiter is.
//!
//! The header is the line of names whose width the most lines below it share. What stands above
//! it is a title.

use super::cell::{is_gap, is_number};
use super::scan::split;
use crate::number;
use crate::plan::{Plan, UNWANTED};
use crate::time::date_clue;

/// In order of preference: a comma beside another delimiter is more likely a decimal one.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The index of the header among the lines.
    pub(crate) header: usize,
    pub(crate) delimiter: u8,
    /// How many of the lines below have the header's width.
    pub(crate) support: usize,
}

/// What one line looks like under one delimiter.
#[derive(Clone, Copy, Default)]
struct Shape {
    width: usize,
    /// The cells up to the last that is not empty.
    used_width: usize,
    filled: usize,
    /// Cells that are numbers, times, booleans or gaps.
    data: usize,
    names_time: bool,
    starts_empty: bool,
    /// Whether a space follows a delimiter, as in a sentence.
    is_spaced: bool,
}

impl Shape {
    fn of(plan: &Plan, line: &str, delimiter: u8) -> Self {
        let cells = split(line, delimiter).unwrap_or_default();
        Shape {
            width: cells.len(),
            used_width: cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
            filled: cells.iter().filter(|cell| !cell.is_empty()).count(),
            data: cells.iter().filter(|cell| is_data(cell)).count(),
            names_time: cells.iter().any(|cell| plan.time_target(cell) != UNWANTED),
            starts_empty: cells.first().is_some_and(|cell| cell.is_empty()),
            is_spaced: line.as_bytes().windows(2).any(|pair| pair == [delimiter, b' ']),
        }
    }

    /// Whether it may be a title that happens to have as many commas as the `header` below it.
    fn is_sentence_above(self, header: Shape) -> bool {
        self.is_spaced && !self.names_time && !header.is_spaced && header.data == 0
    }

    /// Beside a time field, numbers may be names: `time,1,2,3`.
    fn could_be_header(self) -> bool {
        self.width > 1
            && self.filled > 0
            && (self.data == 0 || (self.names_time && self.filled > 2))
    }

    /// Whether it has so few cells filled that it may be a title which a spreadsheet padded.
    fn is_sparse(self) -> bool {
        self.filled * 2 <= self.width && !(self.starts_empty && self.width == 2)
            || self.width - self.filled >= 2
    }

    fn admits(self, row: Shape) -> bool {
        row.filled > 0 && row.width >= self.used_width.max(2) && row.used_width <= self.width
    }
}

pub(super) fn is_data(text: &str) -> bool {
    is_number(text) || is_gap(text) || number::truth(text).is_some() || date_clue(text).is_some()
}

/// The delimiter that a line such as `sep=;` declares.
pub(crate) fn declared_delimiter(line: &str) -> Option<u8> {
    match line.trim_start_matches('"').as_bytes().split_at_checked(4)? {
        (b"sep=" | b"SEP=", [delimiter, rest @ ..])
            if rest.iter().all(|b| b"\"\r,;".contains(b)) =>
        {
            Some(*delimiter).filter(|delimiter| delimiter.is_ascii() && *delimiter != b'"')
        }
        _ => None,
    }
}

/// The layout of a table that starts with `lines`. Unless they are all there is to go by, `None`
/// asks for one more.
pub(crate) fn find(plan: &Plan, lines: &[&str], is_final: bool) -> Option<Layout> {
    let declared = lines.first().and_then(|line| declared_delimiter(line));
    let skipped = usize::from(declared.is_some());
    let lines = &lines[skipped..];
    let given = plan.options.delimiter.or(declared);
    let delimiters = if given.is_some() { given.as_slice() } else { &DELIMITERS };
    let shapes = |&delimiter: &u8| {
        (delimiter, lines.iter().map(|line| Shape::of(plan, line, delimiter)).collect::<Vec<_>>())
    };
    let views: Vec<_> = delimiters.iter().map(shapes).collect();
    let last_is_data = views.iter().any(|(_, shapes)| shapes.last().is_some_and(|s| s.data > 0));

    let awaits_rows = |layout: Layout, shape: Shape| {
        let last = Shape::of(plan, lines[lines.len() - 1], layout.delimiter);
        layout.support == 1 && !last.names_time && shape.is_sentence_above(last)
    };
    let candidates = views.iter().filter_map(|(delimiter, shapes)| best(shapes, *delimiter));
    let layout = match candidates.rev().max_by_key(|(layout, shape)| (layout.support, shape.width))
    {
        Some((layout, shape)) if !is_final && awaits_rows(layout, shape) => return None,
        Some((layout, shape)) if is_final || !shape.is_sparse() || shape.names_time => layout,
        Some((layout, _)) if last_is_data && layout.support > 2 => layout,
        None if is_final || (last_is_data && lines.len() > 1) => first_line(lines, &views)?,
        _ => return None,
    };
    Some(Layout { header: layout.header + skipped, ..layout })
}

fn best(shapes: &[Shape], delimiter: u8) -> Option<(Layout, Shape)> {
    let mut best: Option<(Layout, Shape)> = None;
    for (header, &shape) in shapes.iter().enumerate().filter(|(_, s)| s.could_be_header()) {
        let below = &shapes[header + 1..];
        let support = below.iter().filter(|&&row| shape.admits(row)).count();
        let is_better = best.is_none_or(|(layout, above)| {
            let between = &shapes[layout.header + 1..header];
            let is_padded_title = above.is_sparse()
                && shape.filled > above.filled
                && between.iter().all(|row| row.filled <= above.filled.max(2));
            let is_sentence = above.is_sentence_above(shape)
                && between.iter().all(|row| row.filled == 0)
                && below.first().is_some_and(|row| row.data > 0);
            // Details of an export, above a table of two columns.
            let is_preamble = shape.names_time
                && above.filled <= shape.filled
                && shape.data == 0
                && below.first().is_some_and(|row| row.data > 0)
                && above.filled <= 2;
            // Two tables in a row are both read, but only from the first.
            let has_rows = between.iter().any(|&row| row.data > 0 && above.admits(row));
            if above.names_time {
                support > layout.support && !has_rows
            } else {
                support > layout.support || is_padded_title || is_sentence || is_preamble
            }
        });
        if support > 0 && is_better {
            best = Some((Layout { header, delimiter, support }, shape));
        }
    }
    // A row of text among rows of data of its own width is no header.
    best.filter(|&(layout, shape)| {
        let is_data_row = |row: &Shape| row.data > 0 && row.width == shape.width && row.filled > 2;
        shape.names_time || !shapes[..layout.header].iter().any(is_data_row)
    })
}

/// With no rows that agree, or one column, the first line that is no comment or title.
fn first_line(lines: &[&str], views: &[(u8, Vec<Shape>)]) -> Option<Layout> {
    let is_blank = |index: usize| lines[index].trim().is_empty();
    let is_text = |&index: &usize| !is_blank(index) && !lines[index].starts_with('#');
    let first = (0..lines.len()).find(is_text)?;
    let (delimiter, shapes) = views.iter().rev().max_by_key(|(_, shapes)| shapes[first].width)?;
    if shapes[first].width > 1 {
        return Some(Layout { header: first, delimiter: *delimiter, support: 0 });
    }
    let first_data = (first + 1..lines.len()).find(|&index| is_data(lines[index].trim()));
    let after_title =
        first_data.map(|data| data - 1).filter(|&h| h > first && is_text(&h) && is_blank(h - 1));
    // A lone column of numbers with commas in them has no comma for a delimiter.
    let has_commas =
        lines[first + 1..].iter().any(|line| line.contains(',') && is_number(line.trim()));
    let delimiter = if views.len() == 1 || has_commas { *delimiter } else { b',' };
    Some(Layout { header: after_title.unwrap_or(first), delimiter, support: 0 })
}

/// Whether `line` is a row of names whose first is that of a time field.
pub(crate) fn starts_with_time_name(plan: &Plan, line: &str) -> bool {
    DELIMITERS.iter().chain(&plan.options.delimiter).any(|&delimiter| {
        let names = split(line, delimiter).unwrap_or_default();
        names.len() > 1
            && plan.time_target(&names[0]) != UNWANTED
            && !names.iter().any(|name| is_data(name))
    })
}

/// Whether `line` is plainly a row of data, so that a table which starts with it has no header.
pub(crate) fn is_data_row(line: &str, delimiter: u8) -> bool {
    let cells = split(line, delimiter).unwrap_or_default();
    let is_measured = |cell: &str| is_number(cell) && cell.contains(['.', ',']);
    let starts_with_date = cells.first().is_some_and(|cell| date_clue(cell).is_some());
    starts_with_date || cells.iter().all(|c| is_number(c)) || cells.iter().any(|c| is_measured(c))
}
