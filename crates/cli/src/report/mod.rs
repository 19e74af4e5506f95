//! `--report`: a run's samples, events and intervals go in, and one HTML page comes out at its end.
//!
//! Memory is bounded however long the run is. Wherever that costs detail, the page says so.

mod axis;
mod chart;
mod page;
mod record;
mod series;
mod text;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ahash::AHashMap;
use anyhow::{Context, Result, ensure};
use telexpr_rules::{Event, Interval, Kind, Sample, Tally};

use crate::{mqtt, run};
pub(crate) use record::MOST_FIELDS;
use record::Record;

/// How many keys are tracked, over all rules.
const MOST_TRACKS: usize = 1024;

/// The files of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject<'s> {
    pub(crate) rules: &'s Path,
    pub(crate) inputs: &'s [PathBuf],
    pub(crate) state: Option<&'s Path>,
}

#[derive(Debug)]
pub(crate) struct Report {
    path: PathBuf,
    title: String,
    inputs: String,
    records: Vec<Record>,
    positions: AHashMap<String, usize>,
}

impl Report {
    /// Finds out at once whether `path` can be written, and leaves an old page there until the end.
    pub(crate) fn new(path: &Path, subject: Subject<'_>, rules: &[String]) -> Result<Self> {
        let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
        let inputs = subject.inputs.iter().map(PathBuf::as_path);
        let is_taken =
            inputs.chain([subject.rules]).chain(subject.state).any(|it| real(it) == real(path));
        ensure!(!is_taken, "`--report` would overwrite {}, which the run reads", path.display());
        File::options().append(true).create(true).open(path).with_context(|| unwritable(path))?;

        let most_tracks = (MOST_TRACKS / rules.len().max(1)).max(page::MOST_CHARTED);
        let are_calculators = run::kind_of(subject.rules) == Some(Kind::Calculators);
        Ok(Report {
            path: path.to_owned(),
            title: name(subject.rules),
            inputs: list(subject.inputs),
            records: rules.iter().map(|_| Record::new(most_tracks, are_calculators)).collect(),
            positions: rules.iter().cloned().zip(0..).collect(),
        })
    }

    pub(crate) fn sample(&mut self, sample: &Sample<'_>) {
        self.records[sample.rule].sample(sample);
    }

    pub(crate) fn event(&mut self, event: &Event<'_>) {
        self.records[self.positions[event.rule]].event(event);
    }

    pub(crate) fn interval(&mut self, interval: &Interval<'_>) {
        self.records[self.positions[interval.rule]].interval(interval);
    }

    pub(crate) fn write<'t>(
        &self,
        tallies: impl Iterator<Item = (&'t str, &'t Tally)>,
    ) -> Result<()> {
        let rules = tallies.zip(&self.records);
        let rules: Vec<_> =
            rules.map(|((name, tally), record)| page::Rule { name, tally, record }).collect();
        let page = page::page(&self.title, &self.inputs, &rules)?;
        fs::write(&self.path, page).with_context(|| unwritable(&self.path))
    }
}

fn unwritable(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// A page gets passed around, so it names no folder, broker or user.
fn name(input: &Path) -> String {
    match input.file_name() {
        _ if mqtt::is_url(input) => "MQTT".into(),
        Some(name) if name != "-" => name.to_string_lossy().into(),
        _ => "standard input".into(),
    }
}

fn list(inputs: &[PathBuf]) -> String {
    const MOST: usize = 3;
    let mut names: Vec<_> = inputs.iter().map(|input| name(input)).collect();
    names.dedup();
    match names.len() {
        ..=MOST => names.join(", "),
        all => format!("{} and {} more", names[..MOST].join(", "), all - MOST),
    }
}
