//! Durations and the calendar, as scalars.

use chrono::{DateTime, Datelike, Months, NaiveTime};
use telexpr_library::language::{fails, gives};

use super::*;
use crate::time::{in_seconds, shortest_text};

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "d",
        parameters: &[DURATION.named("duration")],
        returns: A_SCALAR,
        keys: no_keys,
        doc: "The seconds in a duration.",
        examples: &[gives(r#"d("1h30m")"#, "5400"), fails(r#"d("5")"#)],
        body: Body::Pure(|call| Ok(in_seconds(call.nanos(0)?).into())),
    },
    Builtin {
        name: "tod",
        parameters: &[SCALAR.named("seconds")],
        returns: Returns::Always(Type::String),
        keys: no_keys,
        doc: "Whole seconds as a duration.",
        examples: &[gives("tod(7200)", "2h")],
        body: Body::Pure(|call| {
            Ok(call.arena().str(&shortest_text(whole(call.float(0)?)?))?.into())
        }),
    },
    Builtin {
        name: "epoch",
        parameters: &[],
        returns: A_SCALAR,
        keys: no_keys,
        doc: "Now, in Unix seconds.",
        examples: &[gives("epoch()", "1577836800")],
        body: Body::Timed(|_, evaluation| Ok((evaluation.now.unix() as f64).into())),
    },
    Builtin {
        name: "month",
        parameters: &[
            SCALAR.named("hours"),
            Accepts::Text(|edge| is_end(edge).map(drop)).named("edge"),
        ],
        returns: A_SCALAR,
        keys: no_keys,
        doc: "The Unix second at the `\"start\"` or `\"end\"` of this month, `hours` east of UTC.",
        examples: &[gives(r#"month(-1, "end") - epoch()"#, "3599")],
        body: Body::Timed(|call, evaluation| {
            let (hours, end) = (whole(call.float(0)?)?, is_end(call.str(1)?)?);
            let edge = month_edge(evaluation.now.unix(), hours, end);
            Ok((edge.ok_or(Fault::Fixed("the offset is out of range"))? as f64).into())
        }),
    },
];

fn is_end(edge: &str) -> Result<bool, Fault> {
    match edge {
        "start" | "end" => Ok(edge == "end"),
        _ => Err(Fault::described(format_args!(
            "the edge must be \"start\" or \"end\", not {edge:?}"
        ))),
    }
}

fn month_edge(now: i64, hours: i64, end: bool) -> Option<i64> {
    let offset = hours.checked_mul(3600)?;
    let today = DateTime::from_timestamp(now.checked_add(offset)?, 0)?.date_naive();
    let first = today.with_day(1)?.checked_add_months(Months::new(end.into()))?;
    Some(first.and_time(NaiveTime::MIN).and_utc().timestamp() - offset - i64::from(end))
}
