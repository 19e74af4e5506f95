//! The ways in which people and programs spell a date and a time of day.
//!
//! ```text
//! [weekday] date [clock [AM|PM] [offset]]
//! date:  2014-04-10   2014/4/10   20140410   10.04.2014   4/10/14   10-Apr-2014   April 10th, 2014
//! ```

use chrono::NaiveDate;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spelled {
    pub(super) date: Date,
    /// Since midnight.
    pub(super) seconds: u32,
    pub(super) nanos: u32,
    /// Seconds east of UTC.
    pub(super) offset: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Date {
    Certain(NaiveDate),
    Numeric(NumericDate),
}

/// Three numbers with the year last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct NumericDate {
    first: u32,
    second: u32,
    year: i32,
    is_dotted: bool,
}

impl NumericDate {
    pub(super) fn read(self, order: DateOrder) -> Option<NaiveDate> {
        match order {
            DateOrder::DayFirst => NaiveDate::from_ymd_opt(self.year, self.second, self.first),
            DateOrder::MonthFirst => NaiveDate::from_ymd_opt(self.year, self.first, self.second),
        }
    }

    pub(super) fn evident_order(self) -> Option<DateOrder> {
        if self.is_dotted || self.first > 12 {
            return Some(DateOrder::DayFirst);
        }
        (self.second > 12).then_some(DateOrder::MonthFirst)
    }

    pub(super) fn is_ambiguous(self) -> bool {
        self.evident_order().is_none() && self.first != self.second
    }
}

pub(super) fn parse(text: &str) -> Option<Spelled> {
    usual(text.as_bytes()).or_else(|| any(text))
}

/// `2014-04-10T00:04:00`, which most times are, has its parts in fixed places.
fn usual(text: &[u8]) -> Option<Spelled> {
    let (head, rest) = text.split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _] = head
    else {
        return None;
    };
    let digit = |at: usize| char::from(head[at]).to_digit(10);
    let pair =
        |at: usize, bound: u32| Some(digit(at)? * 10 + digit(at + 1)?).filter(|&n| n < bound);
    let date = certain((pair(0, 100)? * 100 + pair(2, 100)?) as i32, pair(5, 13)?, pair(8, 32)?)?;
    let seconds = pair(11, 24)? * 3600 + pair(14, 60)? * 60 + pair(17, 60)?;
    let mut cursor = Cursor(rest);
    let nanos = if cursor.take(b".").is_some() { cursor.fraction()? } else { 0 };
    let offset = match cursor.0 {
        [] => None,
        [b'Z'] => Some(0),
        _ => cursor.offset().filter(|_| cursor.0.is_empty())?,
    };
    Some(Spelled { date, seconds, nanos, offset })
}

fn any(text: &str) -> Option<Spelled> {
    let mut cursor = Cursor(text.as_bytes());
    if cursor.name_among(&WEEKDAYS).is_some() {
        cursor.skip(b"., ");
    }
    let spelled = cursor.date_then_clock().or_else(|| {
        cursor = Cursor(text.as_bytes());
        cursor.clock_inside_date()
    })?;
    cursor.0.is_empty().then_some(spelled)
}

/// The text that is left.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn date_then_clock(&mut self) -> Option<Spelled> {
        let date = self.date()?;
        if self.0.is_empty() {
            return Some(Spelled { date, seconds: 0, nanos: 0, offset: None });
        }
        self.skip(b"Tt_:, ");
        self.word(&["at ", "@ "]);
        let (seconds, nanos) = self.clock()?;
        Some(Spelled { date, seconds, nanos, offset: self.offset()? })
    }

    /// As `date` prints it: `Thu Apr 10 00:04:00 UTC 2014`.
    fn clock_inside_date(&mut self) -> Option<Spelled> {
        self.name_among(&WEEKDAYS);
        let month = self.after(b" ").name_among(&MONTHS)?;
        let day = self.after(b" ").number(1, 2)?;
        let (seconds, nanos) = self.after(b" ").clock()?;
        let offset = self.offset()?;
        let year = self.after(b" ").number(4, 4)?;
        Some(Spelled { date: certain(year as i32, month, day)?, seconds, nanos, offset })
    }

    fn date(&mut self) -> Option<Date> {
        const GAP: &[u8] = b"-/., ";
        match self.digit_count() {
            0 => {
                let month = self.name_among(&MONTHS)?;
                let day = self.after(GAP).day()?;
                certain(self.after(GAP).year()?, month, day)
            }
            1 | 2 => {
                let first = self.day()?;
                let mark = *self.0.first()?;
                if let Some(month) = self.after(GAP).name_among(&MONTHS) {
                    return certain(self.after(GAP).year()?, month, first);
                }
                let second = self.number(1, 2).filter(|_| b"-/.".contains(&mark))?;
                self.take(&[mark])?;
                let year = self.after(b" ").year()?;
                Some(Date::Numeric(NumericDate { first, second, year, is_dotted: mark == b'.' }))
            }
            4 => {
                let year = self.number(4, 4)?;
                let mark = self.take(b"-/. ")?;
                let month = self.number(1, 2).or_else(|| self.name_among(&MONTHS))?;
                self.take(&[mark])?;
                certain(year as i32, month, self.number(1, 2)?)
            }
            8 | 12 | 14 => {
                certain(self.number(4, 4)? as i32, self.number(2, 2)?, self.number(2, 2)?)
            }
            _ => None,
        }
    }

    fn day(&mut self) -> Option<u32> {
        let day = self.number(1, 2)?;
        self.word(&["st", "nd", "rd", "th"]);
        Some(day)
    }

    /// Two digits mean 1969 to 2068, as in POSIX.
    fn year(&mut self) -> Option<i32> {
        match (self.digit_count(), self.number(2, 4)? as i32) {
            // That was an hour, as in `Apr 10 00:04`.
            (2, _) if self.0.starts_with(b":") => None,
            (2, year @ ..69) => Some(2000 + year),
            (2, year) => Some(1900 + year),
            (4, year) => Some(year),
            _ => None,
        }
    }

    /// Seconds since midnight, and nanoseconds.
    fn clock(&mut self) -> Option<(u32, u32)> {
        let is_compact = matches!(self.digit_count(), 4 | 6);
        let hour = self.number(1, 2)?;
        let mut part = || match is_compact {
            true => Some(self.number(2, 2)),
            false if self.take(b":").is_some() => self.number(2, 2).map(Some),
            false => Some(None),
        };
        let (minute, second) = (part()?, part()?);
        let has_fraction = second.is_some() && self.take(b".,").is_some();
        let nanos = if has_fraction { self.fraction()? } else { 0 };
        let hour = match self.is_afternoon() {
            Some(is_afternoon) if hour <= 12 => hour % 12 + 12 * u32::from(is_afternoon),
            None if minute.is_some() => hour,
            _ => return None,
        };
        let (minute, second) = (minute.unwrap_or(0), second.unwrap_or(0));
        let seconds = hour * 3600 + minute * 60 + second;
        let is_valid = minute < 60 && second <= 60 && (seconds, nanos) <= (24 * 3600, 0);
        is_valid.then_some((seconds, nanos))
    }

    fn fraction(&mut self) -> Option<u32> {
        let (digits, surplus) = (self.digit_count().min(9), self.digit_count().saturating_sub(9));
        let nanos = self.number(1, 9)? * 10u32.pow(9 - digits as u32);
        self.0 = &self.0[surplus..];
        Some(nanos)
    }

    fn is_afternoon(&mut self) -> Option<bool> {
        let mut ahead = *self;
        // Browsers put a narrow or a no-break space there.
        ahead.word(&[" ", "\u{202f}", "\u{a0}"]);
        let word = ahead.word(&["am", "a.m.", "pm", "p.m."])?;
        *self = ahead;
        Some(word.starts_with('p'))
    }

    /// The outer `None` is a malformed offset, the inner one no offset.
    fn offset(&mut self) -> Option<Option<i32>> {
        const UTC: &[&str] = &["z", "utc", "gmt"];
        let is_utc = self.after(b" ").word(UTC).is_some();
        let Some(sign) = self.take(b"+-") else { return Some(is_utc.then_some(0)) };
        let hours = self.number(1, 2).filter(|&hours| hours < 24)?;
        let has_minutes = self.take(b":").is_some() || self.digit_count() > 0;
        let minutes = if has_minutes { self.number(2, 2).filter(|&m| m < 60)? } else { 0 };
        // After a number, the zone's name adds nothing: `+0200 CEST`.
        if !self.0.iter().any(u8::is_ascii_digit) && self.0.starts_with(b" ") {
            self.0 = &[];
        }
        let seconds = (hours * 3600 + minutes * 60) as i32;
        Some(Some(if sign == b'-' { -seconds } else { seconds }))
    }

    fn digit_count(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    fn number(&mut self, min_digits: usize, max_digits: usize) -> Option<u32> {
        let count = self.0.iter().take(max_digits).take_while(|b| b.is_ascii_digit()).count();
        if count < min_digits {
            return None;
        }
        Some(self.advance(count).iter().fold(0, |n, digit| n * 10 + u32::from(digit - b'0')))
    }

    /// One of `names`, whole or cut to three letters or more. The first gives 1.
    fn name_among(&mut self, names: &[&str]) -> Option<u32> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let word = Some(&self.0[..length]).filter(|_| length >= 3)?;
        let index = names.iter().position(|name| starts_with(name.as_bytes(), word))?;
        self.advance(length);
        Some(index as u32 + 1)
    }

    fn word(&mut self, words: &[&'static str]) -> Option<&'static str> {
        let word = words.iter().find(|word| starts_with(self.0, word.as_bytes()))?;
        self.advance(word.len());
        Some(word)
    }

    fn take(&mut self, set: &[u8]) -> Option<u8> {
        let byte = *self.0.first().filter(|byte| set.iter().any(|member| member == *byte))?;
        self.advance(1);
        Some(byte)
    }

    fn skip(&mut self, set: &[u8]) {
        while self.take(set).is_some() {}
    }

    fn after(&mut self, set: &[u8]) -> &mut Self {
        self.skip(set);
        self
    }

    fn advance(&mut self, count: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }
}

fn starts_with(text: &[u8], start: &[u8]) -> bool {
    text.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}

fn certain(year: i32, month: u32, day: u32) -> Option<Date> {
    NaiveDate::from_ymd_opt(year, month, day).map(Date::Certain)
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #[test]
        fn the_usual_form_reads_as_any_other_does(
            text in "20[0-9]{2}-[01][0-2]-[0-3][0-9][T ][0-2][0-9]:[0-6]0:[0-6]0(\\.[0-9]{0,11})?(Z|-05:30| UTC| PM)?"
        ) {
            assert_eq!(super::parse(&text), super::any(&text));
        }
    }
}
