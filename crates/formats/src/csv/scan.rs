//! The grammar of CSV: one row into the bounds of its cells.
//!
//! A quote opens a cell only at its start, after any spaces; elsewhere it is text, as in `5" pipe`.

use std::borrow::Cow;

use crate::error::{Scanned, flaw};
use crate::search::{Chunk, Extent, byte_at, find, has_byte};

/// Each column of a header costs a hundred times its comma in memory.
const MAX_COLUMNS: usize = 1 << 20;

/// As many bytes as a word has bits.
const STRIDE: usize = 64;

/// Where each cell of the last row ends.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    ends: Vec<usize>,
}

impl Cells {
    /// Cuts the row at the start of `bytes`, and returns where its last line ends.
    #[inline]
    pub(crate) fn scan(&mut self, bytes: &[u8], delimiter: u8, extent: Extent) -> Scanned {
        self.ends.clear();
        let mut at = 0;
        loop {
            // The loop over delimiters is hard to predict, so it takes several chunks at once.
            let (mut stops, mut delimiters) = (0u64, 0u64);
            for offset in (0..STRIDE).step_by(Chunk::LEN) {
                let chunk = Chunk::load(bytes, at + offset);
                stops |= u64::from(chunk.any_of([b'\n', b'"'])) << offset;
                delimiters |= u64::from(chunk.any_of([delimiter])) << offset;
            }
            delimiters &= (stops & stops.wrapping_neg()).wrapping_sub(1);
            self.ends.extend((0..delimiters.count_ones()).map(|_| {
                let end = at + delimiters.trailing_zeros() as usize;
                delimiters &= delimiters - 1;
                end
            }));
            if stops != 0 {
                let stop = at + stops.trailing_zeros() as usize;
                if byte_at(bytes, stop) == b'"' {
                    return self.scan_rest(bytes, delimiter, extent);
                }
                self.ends.push(stop);
                return Ok(stop);
            }
            at += STRIDE;
        }
    }

    /// Goes on a cell at a time, which copes with quotes.
    #[inline(never)]
    fn scan_rest(&mut self, bytes: &[u8], delimiter: u8, extent: Extent) -> Scanned {
        let skip_padding = |mut at: usize| {
            while matches!(bytes.get(at), Some(&b @ (b' ' | b'\t' | b'\r')) if b != delimiter) {
                at += 1;
            }
            at
        };
        loop {
            let start = skip_padding(self.start(self.len()));
            let end = match byte_at(bytes, start) {
                b'"' => skip_padding(quoted_end(bytes, start + 1, extent)?),
                _ => find(bytes, start, |chunk| chunk.any_of([delimiter, b'\n'])),
            };
            self.ends.push(end);
            match byte_at(bytes, end) {
                b'\n' => return Ok(end),
                byte if byte == delimiter => {}
                _ => return flaw(end, "text follows a closing quote; a quote in a cell is `\"\"`"),
            }
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before] + 1)
    }

    /// A cell of `row` as it is spelled; empty if the row is shorter.
    #[inline]
    pub(crate) fn get<'a>(&self, row: &'a str, index: usize) -> &'a str {
        self.ends.get(index).map_or("", |&end| &row[self.start(index)..end])
    }

    pub(crate) fn iter<'a>(&self, row: &'a str) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |index| self.get(row, index))
    }

    /// Whether the cells from `first` on hold nothing.
    pub(crate) fn are_empty_from(&self, row: &[u8], first: usize) -> bool {
        (first..self.len())
            .all(|i| matches!(row[self.start(i)..self.ends[i]].trim_ascii(), b"" | b"\"\""))
    }
}

#[inline]
fn quoted_end(bytes: &[u8], mut at: usize, extent: Extent) -> Scanned {
    loop {
        at = find(bytes, at, |chunk| chunk.any_of([b'"', b'\n']));
        match bytes.get(at) {
            Some(b'"') if byte_at(bytes, at + 1) == b'"' => at += 2,
            Some(b'"') => return Ok(at + 1),
            Some(_) if extent == Extent::Lines => at += 1,
            _ => return flaw(at, "a quote is not closed"),
        }
    }
}

/// A cell without its padding and its outer quotes, and whether inner quotes are still doubled.
#[inline]
pub(crate) fn bare(spelling: &str) -> (&str, bool) {
    let cell = spelling.trim_ascii();
    match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => (inner, has_byte(inner, b'"')),
        None => (cell, false),
    }
}

/// A cell without its quotes, if those are all that it has of them.
#[inline(always)]
pub(super) fn unquoted(spelling: &str) -> &str {
    let inner = spelling.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !has_byte(inner, b'"')).unwrap_or(spelling)
}

/// The text of each cell in `row`, or none if it is malformed or absurdly wide.
pub(crate) fn split(row: &str, delimiter: u8) -> Option<Vec<Cow<'_, str>>> {
    let mut cells = Cells::default();
    cells
        .scan(row.as_bytes(), delimiter, Extent::Lines)
        .ok()
        .filter(|_| cells.len() <= MAX_COLUMNS)?;
    let text = |spelling| match bare(spelling) {
        (text, true) => Cow::Owned(text.replace("\"\"", "\"")),
        (text, false) => Cow::Borrowed(text),
    };
    Some(cells.iter(row).map(text).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_wide_path_agrees_with_the_one_that_goes_by_cells(row in "[a,,, \"\n]{0,3}[ab, ]{0,150}[a,\"\n]{0,9}") {
            let (mut wide, mut plain) = (Cells::default(), Cells::default());
            let end = wide.scan(row.as_bytes(), b',', Extent::Line);
            prop_assert_eq!(end, plain.scan_rest(row.as_bytes(), b',', Extent::Line));
            prop_assert_eq!(wide.ends, plain.ends);
        }
    }
}
