//! Searches of Elasticsearch, and the indexers and filters that they take.

use std::fmt::{Debug, Display};

use telexpr_core::{Arena, Object};
use telexpr_library::language::{fails, gives};
use telexpr_sources::SourceError;
use telexpr_sources::remote::elastic::{self, Bound, Filter, Histogram, Indexer, Period};
use telexpr_sources::remote::logstash;

use super::remote::{START, UNTIL, received};
use super::*;

const INDEXER: Type = Type::Opaque("ESIndexer");
const FILTER: Type = Type::Opaque("ESQuery");

const INDICES: Parameter = Accepts::Type(INDEXER).named("indexer");
const WHERE: Parameter = Accepts::Type(FILTER).named("filter");
const ROOT: Parameter = STRING.named("root");
const KEYS: Parameter = STRING.named("keys");
const FILTERS: Parameter = STRING.named("filters");
const FIELD: Parameter = STRING.named("field");
const STAT: Parameter = STRING.named("stat");
const BUCKET: Parameter = STRING.named("bucket");
const TIME_FIELD: Parameter = STRING.named("timeField");
const DATED: &[Parameter] = &[TIME_FIELD, STRING.named("prefix"), STRING.named("layout")];
const COMPARISON: &[Parameter] = &[FIELD, SCALAR.named("limit")];
const CLAUSES: &[Parameter] = &[Accepts::Type(FILTER).repeated("filter", 1)];

const ESINDICES: Builtin = part(
    "esindices",
    &[TIME_FIELD, STRING.repeated("index", 1)],
    INDEXER,
    "The indices named.",
    &[gives(r#"esindices("when", "a", "b")"#, "a,b by when")],
    |call| {
        let names = (1..call.arguments().len()).map(|index| call.str(index).map(String::from));
        opaque(call, Indexer::listed(call.str(0)?, names.collect::<Result<_, _>>()?))
    },
);

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "escount",
        parameters: &[INDICES, KEYS, WHERE, BUCKET, START, UNTIL],
        returns: A_SERIES_SET,
        keys: elastic_keys,
        doc: "Documents in each `bucket` of time, for each combination of the fields in `keys`.",
        examples: &[fails(r#"escount(esls("logs"), "host", esall(), "1m", "1h", "")"#)],
        body: Body::Timed(|call, evaluation| {
            search(call, evaluation, Histogram::counts(call.str(3)?))
        }),
    },
    Builtin {
        name: "esstat",
        parameters: &[INDICES, KEYS, WHERE, FIELD, STAT, BUCKET, START, UNTIL],
        returns: A_SERIES_SET,
        keys: elastic_keys,
        doc: "As `escount`, with a `field`'s avg, min, max, sum, sum_of_squares, variance or std_deviation.",
        examples: &[fails(r#"esstat(esls("logs"), "host", esall(), "ms", "avg", "1m", "1h", "")"#)],
        body: Body::Timed(|call, evaluation| search(call, evaluation, statistics(call)?)),
    },
    Builtin {
        name: "lscount",
        parameters: &[ROOT, KEYS, FILTERS, BUCKET, START, UNTIL],
        returns: A_SERIES_SET,
        keys: logstash_keys,
        doc: "`escount` for Logstash on Elasticsearch 1. Filters, and keys if you wish, are `field:regex`.",
        examples: &[fails(r#"lscount("logs", "host", "level:err.*", "1m", "1h", "")"#)],
        body: Body::Timed(|call, evaluation| {
            search_logs(call, evaluation, Histogram::counts(call.str(3)?))
        }),
    },
    Builtin {
        name: "lsstat",
        parameters: &[ROOT, KEYS, FILTERS, FIELD, STAT, BUCKET, START, UNTIL],
        returns: A_SERIES_SET,
        keys: logstash_keys,
        doc: "As `lscount`, with a statistic of `esstat`.",
        examples: &[fails(r#"lsstat("logs", "host", "", "ms", "avg", "1m", "1h", "")"#)],
        body: Body::Timed(|call, evaluation| search_logs(call, evaluation, statistics(call)?)),
    },
    ESINDICES,
    Builtin {
        name: "esindicies",
        doc: "`esindices`, as Bosun's manual once spelled it.",
        examples: &[gives(r#"esindicies("when", "a")"#, "a by when")],
        ..ESINDICES
    },
    part(
        "esdaily",
        DATED,
        INDEXER,
        "An index for each UTC day of the range: `prefix`, then the date in a Go time layout.",
        &[gives(r#"esdaily("ts", "ev-", "060102")"#, "daily ev-060102 by ts")],
        |call| dated(call, Period::Day),
    ),
    part(
        "esmonthly",
        DATED,
        INDEXER,
        "As `esdaily`, for each month.",
        &[gives(r#"esmonthly("ts", "ev-", "2006.01")"#, "monthly ev-2006.01 by ts")],
        |call| dated(call, Period::Month),
    ),
    part(
        "esls",
        &[ROOT],
        INDEXER,
        "The daily indices that Logstash writes.",
        &[gives(r#"esls("logs")"#, "daily logs-2006.01.02 by @timestamp")],
        |call| opaque(call, Indexer::logstash(call.str(0)?)),
    ),
    part(
        "esall",
        &[],
        FILTER,
        "Every document.",
        &[gives("esall()", r#"{"match_all":{}}"#)],
        |call| opaque(call, Filter::all()),
    ),
    part(
        "esregexp",
        &[FIELD, STRING.named("regex")],
        FILTER,
        "Documents whose whole `field` fits a Lucene regex.",
        &[gives(r#"esregexp("a", "x.*")"#, r#"{"regexp":{"a":{"value":"x.*"}}}"#)],
        |call| opaque(call, Filter::regexp(call.str(0)?, call.str(1)?)),
    ),
    part(
        "esquery",
        &[FIELD, STRING.named("text")],
        FILTER,
        "Documents that a query string finds in `field`, or in the default fields if that is `\"\"`.",
        &[gives(r#"esquery("", "disk")"#, r#"{"query_string":{"query":"disk"}}"#)],
        |call| opaque(call, Filter::text(call.str(0)?, call.str(1)?)),
    ),
    part(
        "esexists",
        &[FIELD],
        FILTER,
        "Documents that have `field`.",
        &[gives(r#"esexists("a")"#, r#"{"exists":{"field":"a"}}"#)],
        |call| opaque(call, Filter::exists(call.str(0)?)),
    ),
    part(
        "esgt",
        COMPARISON,
        FILTER,
        "Documents whose `field` is above `limit`.",
        &[gives(r#"esgt("ms", 5)"#, r#"{"range":{"ms":{"gt":5}}}"#)],
        |call| compare(call, Bound::Above),
    ),
    part(
        "esgte",
        COMPARISON,
        FILTER,
        "Documents whose `field` is at least `limit`.",
        &[gives(r#"esgte("ms", 5)"#, r#"{"range":{"ms":{"gte":5}}}"#)],
        |call| compare(call, Bound::AtLeast),
    ),
    part(
        "eslt",
        COMPARISON,
        FILTER,
        "Documents whose `field` is below `limit`.",
        &[gives(r#"eslt("ms", 0.5)"#, r#"{"range":{"ms":{"lt":0.5}}}"#)],
        |call| compare(call, Bound::Below),
    ),
    part(
        "eslte",
        COMPARISON,
        FILTER,
        "Documents whose `field` is at most `limit`.",
        &[gives(r#"eslte("ms", 5)"#, r#"{"range":{"ms":{"lte":5}}}"#)],
        |call| compare(call, Bound::AtMost),
    ),
    part(
        "esand",
        CLAUSES,
        FILTER,
        "Documents that pass every filter.",
        &[gives("esand(esall())", r#"{"bool":{"must":{"match_all":{}}}}"#)],
        |call| combine(call, Filter::all_of),
    ),
    part(
        "esor",
        CLAUSES,
        FILTER,
        "Documents that pass some filter.",
        &[gives(
            "esor(esall())",
            r#"{"bool":{"should":{"match_all":{}},"minimum_should_match":"1"}}"#,
        )],
        |call| combine(call, Filter::any_of),
    ),
    part(
        "esnot",
        &[WHERE],
        FILTER,
        "Documents that fail the filter.",
        &[gives("esnot(esall())", r#"{"bool":{"must_not":{"match_all":{}}}}"#)],
        |call| combine(call, Filter::none_of),
    ),
];

/// A function that makes a part of a search, and asks no server.
const fn part(
    name: &'static str,
    parameters: &'static [Parameter],
    returns: Type,
    doc: &'static str,
    examples: &'static [Example],
    body: NativeFn,
) -> Builtin {
    let (returns, body) = (Returns::Always(returns), Body::Pure(body));
    Builtin { name, parameters, returns, keys: no_keys, doc, examples, body }
}

/// An indexer or a filter on the stack. As a final result it is its description.
#[derive(Debug)]
struct Opaque<T>(T);

impl<T: Debug + Display + Send + Sync + 'static> Object for Opaque<T> {
    fn type_name(&self) -> &'static str {
        "search"
    }

    fn to_plain<'a>(&'a self, arena: &'a Arena) -> Outcome<'a> {
        Ok(arena.concat(&[&self.0.to_string()])?.into())
    }
}

fn opaque<'a, T>(call: &Call<'_, 'a>, part: T) -> Outcome<'a>
where
    Opaque<T>: Object,
{
    call.arena().object(Opaque(part))
}

fn filter<'a>(call: &Call<'_, 'a>, index: usize) -> Result<&'a Filter, Fault> {
    call.object(index, "an ESQuery").map(|Opaque(filter)| filter)
}

fn dated<'a>(call: &Call<'_, 'a>, period: Period) -> Outcome<'a> {
    opaque(call, Indexer::dated(call.str(0)?, call.str(1)?, call.str(2)?, period))
}

fn compare<'a>(call: &Call<'_, 'a>, bound: Bound) -> Outcome<'a> {
    opaque(call, Filter::compare(call.str(0)?, bound, call.float(1)?)?)
}

fn combine<'a>(
    call: &Call<'_, 'a>,
    how: fn(Vec<Filter>) -> Result<Filter, SourceError>,
) -> Outcome<'a> {
    let filters = (0..call.arguments().len()).map(|index| filter(call, index).cloned());
    opaque(call, how(filters.collect::<Result<_, _>>()?)?)
}

fn elastic_keys(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(Keys::of(elastic::keys(site.literal(1)?)))
}

fn logstash_keys(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(Keys::of(logstash::keys(site.literal(1)?)))
}

fn statistics<'a>(call: &Call<'_, 'a>) -> Result<Histogram<'a>, Fault> {
    Ok(Histogram::statistics(call.str(5)?, call.str(3)?, call.str(4)?)?)
}

fn search<'a>(
    call: &Call<'_, 'a>,
    evaluation: &Evaluation,
    histogram: Histogram<'_>,
) -> Outcome<'a> {
    let (Opaque(indexer), keys) = (call.object(0, "an ESIndexer")?, call.str(1)?);
    let range = evaluation.range(call, call.arguments().len() - 2)?;
    let found =
        elastic::query(&evaluation.sources, indexer, keys, filter(call, 2)?, &histogram, range);
    received(found, call, evaluation)
}

fn search_logs<'a>(
    call: &Call<'_, 'a>,
    evaluation: &Evaluation,
    histogram: Histogram<'_>,
) -> Outcome<'a> {
    let (root, keys, filters) = (call.str(0)?, call.str(1)?, call.str(2)?);
    let range = evaluation.range(call, call.arguments().len() - 2)?;
    let (sources, budget) = (&evaluation.sources, evaluation.budget());
    let found = logstash::query(sources, root, keys, filters, &histogram, range, &budget);
    received(found, call, evaluation)
}
