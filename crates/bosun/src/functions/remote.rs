//! Queries to Graphite and InfluxDB. `telexpr_sources::remote` speaks to the servers.
//!
//! Examples run with no server, so these fail. The recordings in `conformance/wire` test them.

use std::sync::Arc;

use telexpr_library::language::fails;
use telexpr_sources::remote::influx::Select;
use telexpr_sources::remote::{graphite, influx};
use telexpr_sources::{Range, Series, SourceError};

use super::bands::Windows;
use super::*;
use crate::set::{Marks, Set};

const TARGET: Parameter = STRING.named("target");
const FORMAT: Parameter = STRING.named("format");
const LENGTH: Parameter = DURATION.named("length");
const PERIOD: Parameter = DURATION.named("period");
pub(super) const START: Parameter = DURATION.named("start");
pub(super) const UNTIL: Parameter = END.named("end");

const GRAPHITE: Builtin = Builtin {
    name: "graphite",
    parameters: &[TARGET, START, UNTIL, FORMAT],
    returns: A_SERIES_SET,
    keys: |site| Ok(Keys::of(graphite::keys(site.literal(3)?))),
    doc: "A Graphite target. A `format` such as `\".host..state\"` makes tags of the parts of names.",
    examples: &[fails(r#"graphite("srv.*.cpu", "5m", "", ".host")"#)],
    body: Body::Timed(|call, evaluation| {
        let series = render(call, evaluation, evaluation.range(call, 1)?)?;
        Set::new(series, Marks::NONE).into_value(call.arena())
    }),
};

const GRAPHITE_BAND: Builtin = Builtin {
    name: "graphiteBand",
    parameters: &[TARGET, LENGTH, PERIOD, FORMAT, SCALAR.named("n")],
    doc: "The windows of `band`, from Graphite.",
    examples: &[fails(r#"graphiteBand("srv.*.cpu", "1h", "1d", ".host", 7)"#)],
    body: Body::Timed(|call, evaluation| band(call, evaluation, call.float(4)?)),
    ..GRAPHITE
};

pub(super) const FUNCTIONS: &[Builtin] = &[
    GRAPHITE,
    GRAPHITE_BAND,
    Builtin {
        name: "GraphiteQuery",
        doc: "`graphite`, as Bosun's manual once spelled it.",
        examples: &[fails(r#"GraphiteQuery("srv.*.cpu", "5m", "", ".host")"#)],
        ..GRAPHITE
    },
    Builtin {
        name: "GraphiteBand",
        parameters: &[
            TARGET,
            LENGTH,
            PERIOD,
            FORMAT,
            Accepts::Text(|n| number(n).map(drop)).named("n"),
        ],
        doc: "`graphiteBand`, as Bosun's manual once spelled it, with `n` in quotes.",
        examples: &[fails(r#"GraphiteBand("srv.*.cpu", "1h", "1d", ".host", "7")"#)],
        body: Body::Timed(|call, evaluation| band(call, evaluation, number(call.str(4)?)?)),
        ..GRAPHITE
    },
    Builtin {
        name: "influx",
        parameters: &[
            STRING.named("db"),
            STRING.named("select"),
            START,
            UNTIL,
            STRING.named("interval"),
        ],
        returns: A_SERIES_SET,
        keys: |site| Ok(Keys::of(site.parse(1, Select::parse)?.keys())),
        doc: "An InfluxQL `SELECT` of one value over the range, grouped by time if `interval` is not `\"\"`.",
        examples: &[fails(
            r#"influx("db", "SELECT max(v) FROM cpu GROUP BY host", "1h", "", "5m")"#,
        )],
        body: Body::Timed(|call, evaluation| {
            let (select, range) = (Select::parse(call.str(1)?)?, evaluation.range(call, 2)?);
            let found =
                influx::query(&evaluation.sources, call.str(0)?, &select, call.str(4)?, range);
            received(found, call, evaluation)
        }),
    },
];

/// The set of what a server found.
pub(super) fn received<'a>(
    found: Result<Vec<Series>, SourceError>,
    call: &Call<'_, 'a>,
    evaluation: &Evaluation,
) -> Outcome<'a> {
    let series = evaluation.receive(found.map(Arc::from), call.arena())?;
    Set::new(series, Marks::NONE).into_value(call.arena())
}

/// Bosun does not squelch what Graphite gives.
fn render(
    call: &Call<'_, '_>,
    evaluation: &Evaluation,
    range: Range,
) -> Result<Arc<[Series]>, Fault> {
    let found = graphite::query(&evaluation.sources, call.str(0)?, call.str(3)?, range);
    Evaluation::receive_whole(found.map(Arc::from), call.arena())
}

fn band<'a>(call: &Call<'_, 'a>, evaluation: &Evaluation, count: f64) -> Outcome<'a> {
    let (length, period) = (call.nanos(1)?, call.nanos(2)?);
    Windows { now: evaluation.now, length, period, end: period, count }
        .united(call.arena(), |range| render(call, evaluation, range))
}

fn number(text: &str) -> Result<f64, Fault> {
    text.parse().map_err(|_| Fault::described(format_args!("{text:?} is not a count")))
}
