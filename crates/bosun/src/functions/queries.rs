//! `q` and its kin, which send an OpenTSDB query to the embedded store or a server.

use std::sync::Arc;

use telexpr_core::{Arena, Call, Diagnostic, Fault};
use telexpr_library::language::gives;
use telexpr_sources::{Query, Range, Series};

use super::bands::Windows;
use super::reductions::{self, Reduction};
use super::*;
use crate::set::{Marks, Set};
use crate::time::{duration_or_zero, in_seconds};

/// The points that examples query. Now is 1577836800.
const STORED: &[&str] = &[
    "put cpu 1577829600 2 host=a",
    "put cpu 1577833200 4 host=a",
    "put cpu 1577836740 10 host=a",
    "put cpu 1577836800 30 host=a",
    "put cpu 1577836800 50 host=b",
];

const QUERY: Parameter = STRING.named("query");
const LENGTH: Parameter = DURATION.named("length");
const PERIOD: Parameter = DURATION.named("period");
const COUNT: Parameter = SCALAR.named("n");
const RANGE: &[Parameter] = &[QUERY, DURATION.named("start"), END.named("end")];
const WINDOWS: &[Parameter] = &[QUERY, LENGTH, PERIOD, COUNT];
const WINDOWS_TO_END: &[Parameter] = &[QUERY, LENGTH, PERIOD, END.named("end"), COUNT];

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "q",
        parameters: RANGE,
        returns: A_SERIES_SET,
        keys: group_by,
        doc: "The series from `start` ago to `end` ago, both included. An `end` of `\"\"` is now.",
        examples: &[gives(r#"ungroup(avg(q("sum:cpu{host=a}", "5m", "")))"#, "20").on(STORED)],
        body: Body::Prepared(|site| {
            let query = Asker::new(site)?;
            run(move |call, evaluation| query.set(call, evaluation)?.into_value(call.arena()))
        }),
    },
    Builtin {
        name: "count",
        parameters: RANGE,
        returns: A_SCALAR,
        keys: no_keys,
        doc: "How many groups `q` would give.",
        examples: &[gives(r#"count("sum:cpu{host=*}", "5m", "")"#, "2").on(STORED)],
        body: Body::Prepared(|site| {
            let query = Asker::new(site)?;
            run(move |call, evaluation| {
                Ok((query.set(call, evaluation)?.members.len() as f64).into())
            })
        }),
    },
    Builtin {
        name: "change",
        parameters: RANGE,
        returns: A_NUMBER_SET,
        keys: group_by,
        doc: "The mean of `q` times the seconds in the range: of a rate, the total change.",
        examples: &[gives(r#"ungroup(change("sum:cpu{host=a}", "1m", ""))"#, "1200").on(STORED)],
        body: Body::Prepared(|site| {
            let query = Asker::new(site)?;
            run(move |call, evaluation| {
                let (start, end) = (call.nanos(1)?, duration_or_zero(call.str(2)?)?);
                let seconds = in_seconds(i128::from(start) - i128::from(end));
                let total = |points: &[_]| reductions::mean(points) * seconds;
                reductions::reduce(&query.set(call, evaluation)?, call.arena(), total)
            })
        }),
    },
    Builtin {
        name: "band",
        parameters: WINDOWS,
        returns: A_SERIES_SET,
        keys: group_by,
        doc: "The points of `n` windows, a `period` apart, the latest ending a `period` ago.",
        examples: &[gives(r#"ungroup(avg(band("sum:cpu", "5m", "1h", 2)))"#, "3").on(STORED)],
        body: Body::Prepared(|site| united(site, Latest::PeriodAgo)),
    },
    Builtin {
        name: "bandQuery",
        parameters: WINDOWS_TO_END,
        returns: A_SERIES_SET,
        keys: group_by,
        doc: "As `band`, with the latest window ending `end` ago.",
        examples: &[gives(
            r#"ungroup(sum(bandQuery("sum:cpu{host=a}", "5m", "1h", "", 2)))"#,
            "44",
        )
        .on(STORED)],
        body: Body::Prepared(|site| united(site, Latest::Given)),
    },
    Builtin {
        name: "over",
        parameters: WINDOWS,
        returns: A_SERIES_SET,
        keys: group_by_and_shift,
        doc: "`n` windows, the latest ending now, each moved up to now and tagged with its `shift`.",
        examples: &[
            gives(r#"ungroup(len(t(avg(over("sum:cpu", "5m", "1h", 3)), "")))"#, "3").on(STORED)
        ],
        body: Body::Prepared(|site| overlaid(site, Latest::Now)),
    },
    Builtin {
        name: "shiftBand",
        parameters: WINDOWS,
        returns: A_SERIES_SET,
        keys: group_by_and_shift,
        doc: "As `over`, with the latest window ending a `period` ago.",
        examples: &[gives(r#"ungroup(since(shiftBand("sum:cpu", "5m", "1h", 1)))"#, "0").on(STORED)],
        body: Body::Prepared(|site| overlaid(site, Latest::PeriodAgo)),
    },
    Builtin {
        name: "overQuery",
        parameters: WINDOWS_TO_END,
        returns: A_SERIES_SET,
        keys: group_by_and_shift,
        doc: "As `over`, with the latest window ending `end` ago.",
        examples: &[
            gives(r#"ungroup(last(overQuery("sum:cpu", "5m", "1h", "2h", 1)))"#, "2").on(STORED)
        ],
        body: Body::Prepared(|site| overlaid(site, Latest::Given)),
    },
    Builtin {
        name: "window",
        parameters: &[QUERY, LENGTH, PERIOD, COUNT, STRING.named("reduction")],
        returns: A_SERIES_SET,
        keys: group_by,
        doc: "The windows of `band`, each reduced to one point: by `\"avg\"` and the like, or `\"p.95\"`.",
        examples: &[
            gives(r#"ungroup(sum(window("sum:cpu", "5m", "1h", 2, "len")))"#, "2").on(STORED)
        ],
        body: Body::Prepared(|site| {
            let (query, reduction) = (Asker::new(site)?, site.parse(4, Reduction::named)?);
            run(move |call, evaluation| {
                let fetch = |range| query.ask(range, evaluation, call.arena());
                windows(call, evaluation, Latest::PeriodAgo)?.gathered(
                    call.arena(),
                    fetch,
                    |series| {
                        let &(earliest, _) = series.points.first()?;
                        Some(vec![(earliest, reduction.of(&series.points, evaluation.now))])
                    },
                )
            })
        }),
    },
];

/// The query of one call.
struct Asker(Query);

impl Asker {
    fn new(site: &Site<'_>) -> Result<Asker, Diagnostic> {
        site.parse(0, str::parse).map(Asker)
    }

    fn ask(
        &self,
        range: Range,
        evaluation: &Evaluation,
        arena: &Arena,
    ) -> Result<Arc<[Series]>, Fault> {
        let answer = evaluation.sources.query(&self.0, range, &evaluation.budget());
        evaluation.receive(answer, arena)
    }

    /// The series in the range that the second and third arguments give.
    fn set(&self, call: &Call<'_, '_>, evaluation: &Evaluation) -> Result<SeriesSet, Fault> {
        Ok(Set::new(self.ask(evaluation.range(call, 1)?, evaluation, call.arena())?, Marks::NONE))
    }
}

fn group_by(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(Keys::of(Asker::new(site)?.0.group_by()))
}

fn group_by_and_shift(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(group_by(site)?.adding(["shift"]))
}

/// When the latest window ends.
#[derive(Clone, Copy)]
enum Latest {
    Now,
    PeriodAgo,
    /// The fourth argument says.
    Given,
}

fn windows(call: &Call<'_, '_>, evaluation: &Evaluation, latest: Latest) -> Result<Windows, Fault> {
    let (length, period) = (call.nanos(1)?, call.nanos(2)?);
    let (end, count) = match latest {
        Latest::Now => (0, call.float(3)?),
        Latest::PeriodAgo => (period, call.float(3)?),
        Latest::Given => (duration_or_zero(call.str(3)?)?, call.float(4)?),
    };
    Ok(Windows { now: evaluation.now, length, period, end, count })
}

fn united(site: &Site<'_>, latest: Latest) -> Result<Run, Diagnostic> {
    let query = Asker::new(site)?;
    run(move |call, evaluation| {
        let fetch = |range| query.ask(range, evaluation, call.arena());
        windows(call, evaluation, latest)?.united(call.arena(), fetch)
    })
}

fn overlaid(site: &Site<'_>, latest: Latest) -> Result<Run, Diagnostic> {
    let query = Asker::new(site)?;
    run(move |call, evaluation| {
        let fetch = |range| query.ask(range, evaluation, call.arena());
        windows(call, evaluation, latest)?.overlaid(call.arena(), fetch)
    })
}
