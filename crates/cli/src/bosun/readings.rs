//! The numbers that a check's conditions rest on, for a report to chart.
//!
//! A condition gives only 0 or 1. What a reader wants to see is its innermost sets of numbers, such
//! as the `avg(q(…))` of `avg(q(…)) > 80`, which a traced run tells.

use std::collections::BTreeMap;

use telexpr_bosun::rules::Condition;
use telexpr_bosun::{NumberSet, Working};
use telexpr_core::{Span, Value};
use telexpr_sources::Tags;

/// The text of each part, and its number, for each group of one alert.
#[derive(Debug, Default)]
pub(super) struct Readings(BTreeMap<Tags, Vec<(String, f64)>>);

impl Readings {
    pub(super) fn add(&mut self, condition: &Condition, (steps, _): &Working<'_>) {
        // One more than a report charts, so that it can say that there were more.
        const MOST: usize = crate::report::MOST_FIELDS + 1;
        let sets = steps.iter().filter_map(|&(span, it)| Some((span, it.object::<NumberSet>()?)));
        // A part comes right after the last of those within it.
        let mut previous: Option<Span> = None;
        let innermost =
            sets.filter(|&(span, _)| previous.replace(span).is_none_or(|it| !span.contains(it)));
        for (span, set) in innermost.take(MOST) {
            let text = span.text(condition.program().source());
            for number in set.members() {
                let readings = self.0.entry(number.tags.clone()).or_default();
                if readings.iter().all(|(other, _)| other != text) {
                    readings.push((text.to_owned(), number.value));
                }
            }
        }
    }

    pub(super) fn of(&self, group: &Tags) -> Vec<(&str, Value<'_>)> {
        let readings = self.0.get(group).into_iter().flatten();
        readings.map(|(text, number)| (text.as_str(), Value::Float(*number))).collect()
    }
}
