//! OpenTSDB's `put` lines: `put os.cpu 1710504000 42.5 host=web01`.

use super::{Store, StoreBuilder};
use crate::SourceError;
use crate::tidy::{excerpt, is_tag_text, unix_millis};

impl Store {
    /// A store of the `put` lines in `text`. It fails at the first malformed one.
    pub fn from_put_lines(text: &str) -> Result<Store, SourceError> {
        let mut builder = StoreBuilder::default();
        for (line, number) in text.lines().zip(1..) {
            builder.put(line).map_err(|e| SourceError::new(format_args!("line {number}: {e}")))?;
        }
        Ok(builder.build())
    }
}

impl StoreBuilder {
    /// Adds the point on a `put` line. A blank line or a `#` comment adds nothing.
    pub fn put(&mut self, line: &str) -> Result<(), SourceError> {
        let line = line.trim_ascii();
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let mut words = line.split_ascii_whitespace();
        let [Some("put"), Some(metric), Some(time), Some(value)] = [(); 4].map(|()| words.next())
        else {
            return Err(SourceError::new("expected `put metric time value key=value…`"));
        };
        if !is_tag_text(metric) {
            return Err(refusal(metric, "a metric of letters, digits and `-_./`"));
        }
        let millis = millis(time).ok_or_else(|| refusal(time, "Unix seconds or milliseconds"))?;
        let number = value.parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.ok_or_else(|| refusal(value, "a finite number"))?;
        self.add(metric, tags(words)?, millis, number);
        Ok(())
    }
}

fn refusal(word: &str, wanted: &str) -> SourceError {
    SourceError::new(format_args!("expected {wanted}, not `{}`", excerpt(word)))
}

/// A whole timestamp, or seconds with three decimals.
fn millis(time: &str) -> Option<i64> {
    let number = |digits: &str| {
        digits.parse::<i64>().ok().filter(|_| digits.starts_with(|c: char| c.is_ascii_digit()))
    };
    match time.split_once('.') {
        Some((_, fraction)) if fraction.len() != 3 => None,
        Some((whole, fraction)) => number(whole)?.checked_mul(1000)?.checked_add(number(fraction)?),
        None => number(time).map(unix_millis),
    }
}

fn tags<'l>(words: impl Iterator<Item = &'l str>) -> Result<Vec<(&'l str, &'l str)>, SourceError> {
    let tag = |word: &'l str| {
        word.split_once('=')
            .filter(|(key, value)| is_tag_text(key) && is_tag_text(value))
            .ok_or_else(|| refusal(word, "`key=value`, of letters, digits and `-_./`"))
    };
    let mut tags = words.map(tag).collect::<Result<Vec<_>, _>>()?;
    tags.sort_unstable();
    match tags.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(SourceError::new(format_args!("the tag `{}` is given twice", pair[0].0))),
        None => Ok(tags),
    }
}
