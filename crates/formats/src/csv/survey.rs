//! What a table's own rows say about how to read it: its decimal mark, the form of its dates, and
//! which columns hold text, where `NA` is a name and not a gap.
//!
//! Invariant: a fact is set once, and the splitter holds back a row that needs a fact until it is
//! set or never will be. So a row reads the same however far the survey has got.

use std::sync::OnceLock;

use super::cell::{Readings, is_gap, is_number, non_finite};
use super::scan::{Cells, bare};
use super::table::Table;
use crate::plan::{Plan, Want};
use crate::search::Extent;
use crate::time::{DateClue, Habit, date_clue};
use crate::{Decimal, number};

/// Only the rows in this many bytes are asked.
const WINDOW: usize = 4 << 20;

/// For how many rows a stream is held to learn what a column that starts with gaps holds.
const STREAM_PATIENCE: usize = 16;

/// The survey sets these while parsers read them.
#[derive(Debug)]
pub(super) struct Facts {
    pub(super) decimal: OnceLock<Decimal>,
    pub(super) dates: OnceLock<Habit>,
    holds_text: Vec<OnceLock<bool>>,
}

impl Facts {
    pub(super) fn new(decimal: Option<Decimal>, width: usize) -> Self {
        let decimal = decimal.map_or_else(OnceLock::new, OnceLock::from);
        Facts { decimal, dates: OnceLock::new(), holds_text: vec![OnceLock::new(); width] }
    }

    #[inline]
    pub(super) fn has_decimal_comma(&self) -> bool {
        self.decimal.get() == Some(&Decimal::Comma)
    }

    pub(super) fn holds_text(&self, column: usize) -> bool {
        self.holds_text[column].get() == Some(&true)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Survey {
    is_stored: bool,
    bytes_left: usize,
    rows: usize,
    cells: Cells,
    /// By column: whether a slot takes its value.
    is_wanted: Vec<bool>,
    /// The wanted columns of unknown kind, and the row of the first gap in each.
    unknown_columns: Vec<(usize, Option<usize>)>,
    seeks_habit: bool,
    needs_order: bool,
    seeks_decimal: bool,
    needs_decimal: bool,
}

impl Survey {
    pub(crate) fn new(plan: &Plan, table: &Table, is_stored: bool) -> Self {
        let wants_all =
            table.pivot.is_some() || plan.wants.iter().any(|w| matches!(w, Want::Whole));
        let mut is_wanted = vec![wants_all; table.columns.len()];
        for (want, source) in plan.wants.iter().zip(&table.sources) {
            if let (Want::Field(_) | Want::Measurement(_), Some(index)) = (want, source) {
                is_wanted[*index] = true;
            }
        }
        let is_open = |&i: &usize| is_wanted[i] && table.columns[i].forced.is_none();
        Survey {
            seeks_decimal: table.facts.decimal.get().is_none(),
            is_stored,
            bytes_left: WINDOW,
            unknown_columns: (0..is_wanted.len()).filter(is_open).map(|i| (i, None)).collect(),
            seeks_habit: plan.wants_time()
                && table.time.is_some()
                && plan.options.time_format.is_none(),
            is_wanted,
            ..Survey::default()
        }
    }

    /// Whether there is more to learn.
    pub(crate) fn is_open(&self) -> bool {
        self.bytes_left > 0
            && (self.seeks_habit || self.seeks_decimal || !self.unknown_columns.is_empty())
    }

    /// Whether some row seen so far needs a fact that a later row may bring.
    pub(crate) fn is_waiting(&self) -> bool {
        self.is_open()
            && ((self.needs_order && self.seeks_habit)
                || (self.needs_decimal && self.seeks_decimal)
                || self.unknown_columns.iter().any(|(_, first_gap)| first_gap.is_some()))
    }

    /// Gives up, so that no row is held any longer.
    pub(crate) fn close(&mut self) {
        self.bytes_left = 0;
    }

    pub(crate) fn observe(&mut self, table: &Table, row: &[u8]) {
        self.bytes_left = self.bytes_left.saturating_sub(row.len() + 1);
        let wants_more = self.seeks_habit || !self.unknown_columns.is_empty();
        let other_mark = if table.delimiter == b',' { b'"' } else { b',' };
        if !wants_more && memchr::memchr2(b'.', other_mark, row).is_none() {
            return;
        }
        let row = String::from_utf8_lossy(row);
        let is_row = self.cells.scan(row.as_bytes(), table.delimiter, Extent::Lines).is_ok();
        if !is_row || !table.fits(&self.cells, row.as_bytes()) {
            return;
        }
        self.rows += 1;
        self.observe_kinds(table, &row);
        if self.seeks_decimal {
            self.observe_numbers(table, &row);
        }
        if let Some(index) = table.time.filter(|_| self.seeks_habit) {
            self.observe_time(table, bare(self.cells.get(&row, index)).0);
        }
    }

    fn observe_kinds(&mut self, table: &Table, row: &str) {
        self.unknown_columns.retain_mut(|(index, first_gap)| {
            let text = bare(self.cells.get(row, *index)).0.trim();
            if is_gap(text) || non_finite(text).is_some() {
                first_gap.get_or_insert(self.rows);
            } else if !text.is_empty() {
                // A unit under the header or a spreadsheet's `#DIV/0!` says nothing of the column.
                if text.starts_with(['#', '[', '(', '°', '%']) {
                    return true;
                }
                let is_text = !is_number(text) && number::truth(text).is_none();
                table.facts.holds_text[*index].get_or_init(|| is_text);
                return false;
            }
            self.is_stored || first_gap.is_none_or(|first| self.rows - first < STREAM_PATIENCE)
        });
    }

    fn observe_numbers(&mut self, table: &Table, row: &str) {
        let (mut shows_point, mut shows_comma, mut assumes_point) = (false, false, false);
        for (index, spelling) in self.cells.iter(row).enumerate().take(table.columns.len()) {
            let text = bare(spelling).0.trim();
            let Some(readings) = Readings::of(text).filter(|_| Some(index) != table.time) else {
                continue;
            };
            let has_comma = text.contains(',');
            match readings.evident_mark() {
                Some(Decimal::Point) => shows_point = true,
                // `1.2.3` and its like are versions as often as numbers.
                Some(Decimal::Comma) => shows_comma |= has_comma,
                None if has_comma && table.delimiter == b';' => shows_comma = true,
                None if !readings.is_ambiguous() || !self.is_wanted[index] => {}
                None if has_comma || (self.is_stored && table.delimiter != b',') => {
                    self.needs_decimal = true;
                }
                // `1.234` is far too common to hold a stream for.
                None => assumes_point = true,
            }
        }
        let decimal = match (shows_point, shows_comma) {
            (false, true) if assumes_point && table.delimiter == b',' => Some(Decimal::Point),
            (false, true) => Some(Decimal::Comma),
            (true, _) => Some(Decimal::Point),
            (false, false) => assumes_point.then_some(Decimal::Point),
        };
        if let Some(decimal) = decimal {
            table.facts.decimal.get_or_init(|| decimal);
            self.seeks_decimal = false;
        }
    }

    fn observe_time(&mut self, table: &Table, text: &str) {
        match date_clue(text.trim_ascii()) {
            Some(DateClue::Shows(habit)) => {
                table.facts.dates.get_or_init(|| habit);
                self.seeks_habit = false;
            }
            Some(DateClue::Needs) => self.needs_order = true,
            Some(DateClue::Irrelevant) => self.seeks_habit = self.needs_order,
            None if is_number(text) => self.seeks_habit = self.needs_order,
            Some(DateClue::Silent) | None => {}
        }
    }
}
