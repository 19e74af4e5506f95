//! Go's time layouts, which spell a format as 15:04:05 on Monday, 2 January 2006 would look.

use chrono::{NaiveDate, NaiveTime};

/// Each element and its `strftime` form. Of two that start alike, the longer is first.
#[rustfmt::skip]
const ELEMENTS: [(&str, &str); 26] = [
    ("January", "%B"), ("Jan", "%b"), ("Monday", "%A"), ("Mon", "%a"),
    ("_2006", "_%Y"), ("2006", "%Y"), ("06", "%y"),
    ("002", "%j"), ("__2", "%_j"), ("02", "%d"), ("_2", "%e"), ("2", "%-d"),
    ("15", "%H"), ("01", "%m"), ("1", "%-m"),
    ("03", "%I"), ("3", "%-I"), ("04", "%M"), ("4", "%-M"), ("05", "%S"), ("5", "%-S"),
    ("PM", "%p"), ("pm", "%P"), ("MST", "UTC"), ("Z07:00", "Z"), ("Z0700", "Z"),
];

/// The midnight that starts `date`, in `layout`.
pub(super) fn format(mut layout: &str, date: NaiveDate) -> String {
    let mut text = String::new();
    while let Some(first) = layout.chars().next() {
        let element = ELEMENTS.iter().find_map(|&(element, form)| {
            let after = layout.strip_prefix(element)?;
            let starts_word = matches!(element, "Jan" | "Mon")
                && after.starts_with(|c: char| c.is_ascii_lowercase());
            (!starts_word).then_some((form, after))
        });
        if let Some((form, after)) = element {
            text += &date.and_time(NaiveTime::MIN).format(form).to_string();
            layout = after;
        } else {
            text.push(first);
            layout = &layout[first.len_utf8()..];
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elements_are_replaced_and_the_rest_stays() {
        let date = NaiveDate::from_ymd_opt(2024, 3, 9).unwrap();
        for (layout, text) in [
            ("2006.01.02", "2024.03.09"),
            ("x_2006-1-2_002", "x_2024-3-9_069"),
            ("Mon Jan _2 15h %d", "Sat Mar  9 00h %d"),
            ("Monthly-January-é06", "Monthly-March-é24"),
        ] {
            assert_eq!(format(layout, date), text);
        }
    }
}
