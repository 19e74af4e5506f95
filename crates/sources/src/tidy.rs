//! Brings points and names from outside into the shape that a series promises.

use crate::Point;

/// Sorts by time. Of points at one time, the last given stays.
pub fn in_time_order(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by_key(|&(time, _)| time);
    keep_last(&mut points);
    points
}

/// Of neighbours at one time, keeps the last.
pub(crate) fn keep_last(points: &mut Vec<Point>) {
    points.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            *kept = *later;
        }
        same
    });
}

/// Whether OpenTSDB would take `text` for a tag's key or value.
pub(crate) fn is_tag_text(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_tag_char)
}

pub(crate) fn is_tag_char(c: char) -> bool {
    c.is_alphanumeric() || "-_./".contains(c)
}

/// Foreign text fit for one line of a message: short, and without control characters.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 400;
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut chars = words
        .filter(|word| !word.is_empty())
        .flat_map(|word| " ".chars().chain(word.chars()))
        .skip(1);
    let mut excerpt: String = chars.by_ref().take(LONGEST).collect();
    excerpt.extend(chars.next().map(|_| '…'));
    excerpt
}

/// OpenTSDB's timestamps are seconds, or milliseconds if too large for 32 bits.
pub(crate) fn unix_millis(time: i64) -> i64 {
    if time > u32::MAX.into() { time } else { time.saturating_mul(1000) }
}
