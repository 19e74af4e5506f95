//! The records of a run, laid out as one HTML page that loads nothing and runs no script.

use std::fmt::{self, Result, Write};

use telexpr_rules::{Level, Tally};

use super::axis::TimeAxis;
use super::chart::Charts;
use super::record::{Happening, MOST_FIELDS, Record, Row, Track};
use super::series::Period;
use super::text::{self, Escaped, Pairs};

/// The most keys that are charted for a rule.
pub(super) const MOST_CHARTED: usize = 12;
/// Keys that never fired fill the page up to this many.
const FEWEST_CHARTED: usize = 4;

pub(super) struct Rule<'r> {
    pub(super) name: &'r str,
    pub(super) tally: &'r Tally,
    pub(super) record: &'r Record,
}

pub(super) fn page(
    title: &str,
    inputs: &str,
    rules: &[Rule<'_>],
) -> std::result::Result<String, fmt::Error> {
    let (mut out, title) = (String::new(), Escaped(title));
    writeln!(out, r#"<!doctype html><html lang="en"><head><meta charset="utf-8">"#)?;
    writeln!(
        out,
        r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#
    )?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(
        out,
        "<title>{title} · telexpr</title><style>\n{}</style></head><body>",
        include_str!("style.css")
    )?;

    let timed = rules.iter().filter(|rule| !rule.record.is_timeless);
    let extent = timed.filter_map(|rule| rule.record.extent).reduce(Period::with);
    let span =
        extent.map(|it| format!("{} to {} UTC", text::moment(it.begin), text::moment(it.end)));
    let about: Vec<_> =
        span.as_deref().into_iter().chain(Some(inputs).filter(|it| !it.is_empty())).collect();
    writeln!(out, "<header><h1>{title}</h1><p>{}</p></header><main>", Escaped(&about.join(" · ")))?;
    let charts = |rule: &Rule<'_>| {
        let Record { is_timeless, extent: own, .. } = *rule.record;
        let extent = if is_timeless { own } else { extent }?;
        Some(Charts::new(TimeAxis { extent, is_timeless }, rule.record.is_calculator))
    };
    let charts: Vec<_> = rules.iter().map(charts).collect();
    overview(&mut out, rules, &charts)?;
    for (index, (rule, charts)) in rules.iter().zip(&charts).enumerate() {
        writeln!(out, r#"<section id="rule-{index}"><h2>{}</h2>"#, Escaped(rule.name))?;
        match charts.as_ref().filter(|_| rule.record.extent.is_some()) {
            Some(charts) => keys(&mut out, rule, charts)?,
            None => remark(&mut out, "Nothing reached this rule.")?,
        }
        table(&mut out, rule.record)?;
        writeln!(out, "</section>")?;
    }
    writeln!(out, "</main><footer>telexpr {}</footer></body></html>", env!("CARGO_PKG_VERSION"))?;
    Ok(out)
}

fn overview(out: &mut String, rules: &[Rule<'_>], charts: &[Option<Charts>]) -> Result {
    out.push_str(r#"<div class="card wide"><table class="overview"><thead><tr><th>Rule</th>"#);
    out.push_str(r#"<th class="number">Seen</th><th class="number">Fired</th>"#);
    out.push_str(r#"<th>Time, over all keys</th><th class="when">When</th></tr></thead><tbody>"#);
    for (index, (Rule { name, tally, record }, charts)) in rules.iter().zip(charts).enumerate() {
        write!(out, r##"<tr><td><a href="#rule-{index}">{}</a></td>"##, Escaped(name))?;
        for count in [tally.seen, tally.fired] {
            write!(out, r#"<td class="number">{}</td>"#, text::grouped(count))?;
        }
        out.push_str("<td>");
        if let Some(nanos) = tally.selected {
            write!(out, r#"<span class="spent info">{} in intervals</span>"#, text::length(nanos))?;
        }
        for (level, nanos) in Level::ALL.into_iter().zip(tally.spent).filter(|it| it.1 > 0) {
            write!(out, r#"<span class="spent {level}">{level} {}</span> "#, text::length(nanos))?;
        }
        out.push_str(r#"</td><td class="when">"#);
        charts.iter().try_for_each(|charts| charts.strip(out, &charted(record)))?;
        out.push_str("</td></tr>");
    }
    writeln!(out, "</tbody></table></div>")
}

fn charted(record: &Record) -> Vec<&Track> {
    let mut tracks = record.tracks();
    let fired = tracks.partition_point(|track| track.fired > 0);
    tracks.truncate(fired.clamp(FEWEST_CHARTED, MOST_CHARTED));
    tracks
}

fn keys(out: &mut String, rule: &Rule<'_>, charts: &Charts) -> Result {
    let (record, shown) = (rule.record, charted(rule.record));
    let tracked = record.tracks().len();
    if shown.len() < tracked || record.has_untracked_keys {
        let more = if record.has_untracked_keys { "more than " } else { "" };
        let all = text::counted(tracked as u64, "key");
        remark(out, &format!("Showing the {} that fired most, of {more}{all}.", shown.len()))?;
    }
    for track in shown {
        out.push_str(r#"<article class="card"><h3><span>"#);
        match track.key.is_empty() {
            true => out.push_str("all messages"),
            false => pairs(out, &track.key)?,
        }
        let fired = match (record.is_calculator, track.fired) {
            (true, count) => text::counted(count, "interval"),
            (false, 0) => "never fired".to_owned(),
            (false, count) => format!("fired {}", text::counted(count, "time")),
        };
        write!(out, r#"</span> <small>{fired}</small></h3><div class="plots">"#)?;
        charts.strip(out, &[track])?;
        track
            .fields
            .iter()
            .try_for_each(|(name, series)| charts.field(out, track, name, series))?;
        charts.time_labels(out)?;
        out.push_str("</div>");
        caveats(out, track)?;
        writeln!(out, "</article>")?;
    }
    Ok(())
}

fn caveats(out: &mut String, track: &Track) -> Result {
    if track.is_late {
        remark(
            out,
            "There were too many keys to follow all, so this one starts once it had fired.",
        )?;
    }
    if track.has_more_fields {
        remark(out, &format!("Only the first {MOST_FIELDS} fields are charted."))?;
    }
    if track.periods.iter().any(|periods| periods.are_joined()) {
        remark(out, "Periods that lie close together are shaded as one.")?;
    }
    Ok(())
}

fn table(out: &mut String, record: &Record) -> Result {
    let Some(first) = record.first_rows.first() else { return Ok(()) };
    let (noun, when, what, details) = match first.what {
        Happening::Change { .. } => ("event", "Time", "Level", "Values"),
        Happening::Interval { .. } => ("interval", "Begin", "Length", "Counters"),
    };
    let count = (record.first_rows.len() + record.last_rows.len()) as u64 + record.skipped_rows;
    let is_keyed = !first.key.is_empty();
    let key = if is_keyed { "<th>Key</th>" } else { "" };
    write!(out, r#"<details class="card" open><summary>{}</summary>"#, text::counted(count, noun))?;
    write!(out, r#"<div class="rows wide" tabindex="0"><table><thead><tr><th>{when} (UTC)</th>"#)?;
    writeln!(out, "{key}<th>{what}</th><th>{details}</th></tr></thead><tbody>")?;
    record.first_rows.iter().try_for_each(|it| row(out, it, is_keyed))?;
    if record.skipped_rows > 0 {
        let skipped = text::counted(record.skipped_rows, noun);
        writeln!(out, r#"<tr><td class="remark" colspan="4">{skipped} left out here</td></tr>"#)?;
    }
    record.last_rows.iter().try_for_each(|it| row(out, it, is_keyed))?;
    writeln!(out, "</tbody></table></div></details>")
}

fn row(out: &mut String, row: &Row, is_keyed: bool) -> Result {
    let (time, what) = match row.what {
        Happening::Change { time, previous, level } => {
            (time, format!(r#"<span class="level {level}">{level}</span> <i>from {previous}</i>"#))
        }
        Happening::Interval { period, is_open } => {
            let open = if is_open { " <i>and still open</i>" } else { "" };
            (Some(period.begin), text::length(period.length().into()) + open)
        }
    };
    let time = time.map_or("none".to_owned(), |time| text::moment(time).to_string());
    write!(out, r#"<tr><td class="brief">{time}</td>"#)?;
    if is_keyed {
        out.push_str("<td>");
        pairs(out, &row.key)?;
        out.push_str("</td>");
    }
    write!(out, r#"<td class="brief">{what}</td><td>"#)?;
    pairs(out, &row.details)?;
    writeln!(out, "</td></tr>")
}

fn pairs(out: &mut String, pairs: &Pairs) -> Result {
    pairs.iter().try_for_each(|(name, value)| {
        write!(out, r#"<span class="pair"><i>{}</i> {}</span> "#, Escaped(name), Escaped(value))
    })
}

fn remark(out: &mut String, text: &str) -> Result {
    writeln!(out, r#"<p class="remark">{text}</p>"#)
}
