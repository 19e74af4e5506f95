//! C's `strftime` in the C locale: a format and a moment go in, and text comes out.
//!
//! chrono has a formatter, but it refuses an unknown conversion and knows several that C lacks.

use chrono::{Datelike, Timelike};
use telexpr_core::{Fault, TextBuilder};

use super::time::Moment;

const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/// What one conversion stands for.
enum Piece {
    Text(&'static str),
    /// A number, padded with zeros to a width.
    Number(u32, usize),
    Format(&'static str),
}

impl Moment {
    pub(super) fn write(&self, mut format: &str, out: &mut TextBuilder<'_>) -> Result<(), Fault> {
        while let Some((text, rest)) = format.split_once('%') {
            out.push_str(text)?;
            let mut after = rest.chars();
            format = match after.next().and_then(|letter| self.convert(letter, out)) {
                Some(written) => written.map(|()| after.as_str())?,
                None => out.push('%').map(|()| rest)?,
            };
        }
        out.push_str(format)
    }

    /// Writes one conversion, if C has it.
    fn convert(&self, letter: char, out: &mut TextBuilder<'_>) -> Option<Result<(), Fault>> {
        Some(match letter {
            'e' => out.push_fmt(format_args!("{:2}", self.local.day())),
            's' => out.push_fmt(format_args!("{}", self.seconds)),
            'Z' => out.push_fmt(format_args!("{}", self.zone.abbreviation_at(self.seconds))),
            'z' => {
                let offset = self.zone.offset_at(self.seconds);
                let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
                out.push_fmt(format_args!("{sign}{:02}{:02}", minutes / 60, minutes % 60))
            }
            _ => match self.piece(letter)? {
                Piece::Text(text) => out.push_str(text),
                Piece::Number(number, width) => out.push_fmt(format_args!("{number:0width$}")),
                Piece::Format(format) => self.write(format, out),
            },
        })
    }

    fn piece(&self, letter: char) -> Option<Piece> {
        use Piece::{Format, Number, Text};
        let time = &self.local;
        let (year, weekday) = (time.year().unsigned_abs(), time.weekday());
        let (since_sunday, since_monday) =
            (weekday.num_days_from_sunday(), weekday.num_days_from_monday());
        let month = || chrono::Month::try_from(time.month() as u8).ok().map(|it| it.name());
        Some(match letter {
            'a' => Text(&WEEKDAYS[since_sunday as usize][..3]),
            'A' => Text(WEEKDAYS[since_sunday as usize]),
            'b' | 'h' => Text(&month()?[..3]),
            'B' => Text(month()?),
            'c' => Format("%a %b %e %T %Y"),
            'C' => Number(year / 100, 2),
            'd' => Number(time.day(), 2),
            'D' | 'x' => Format("%m/%d/%y"),
            'F' => Format("%Y-%m-%d"),
            'g' => Number(time.iso_week().year().unsigned_abs() % 100, 2),
            'G' => Number(time.iso_week().year().unsigned_abs(), 1),
            'H' => Number(time.hour(), 2),
            'I' => Number(time.hour12().1, 2),
            'j' => Number(time.ordinal(), 3),
            'm' => Number(time.month(), 2),
            'M' => Number(time.minute(), 2),
            'n' => Text("\n"),
            'p' => Text(if time.hour() < 12 { "AM" } else { "PM" }),
            'r' => Format("%I:%M:%S %p"),
            'R' => Format("%H:%M"),
            'S' => Number(time.second(), 2),
            't' => Text("\t"),
            'T' | 'X' => Format("%H:%M:%S"),
            'u' => Number(since_monday + 1, 1),
            'U' => Number((time.ordinal0() + 7 - since_sunday) / 7, 2),
            'V' => Number(time.iso_week().week(), 2),
            'w' => Number(since_sunday, 1),
            'W' => Number((time.ordinal0() + 7 - since_monday) / 7, 2),
            'y' => Number(year % 100, 2),
            'Y' => Number(year, 1),
            '%' => Text("%"),
            _ => return None,
        })
    }
}
