//! The cases in `conformance/`, each on the tuned path and on the plain one.
//! `conformance/README.md` describes them.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value as Json, json};
use telexpr_core::Passes;
use telexpr_dialects::Dialect;
use telexpr_formats::{parse_time, write};
use telexpr_library::language::{Options, Var};
use telexpr_library::zone::Clock;

use crate::harness::{Run, options, stored};

/// Runs every case of `dialect`.
pub(crate) fn check(dialect: Dialect) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../conformance/{dialect}"));
    let (mut count, mut faults) = (0, Vec::new());
    for file in fs::read_dir(folder).unwrap() {
        for line in fs::read_to_string(file.unwrap().path()).unwrap().lines() {
            let case: Json = serde_json::from_str(line).unwrap();
            count += 1;
            faults.extend([Passes::default(), Passes::NONE].into_iter().find_map(|passes| {
                let got = fault(dialect, &case, passes)?;
                let (id, source, want) = (&case["id"], &case["expr"], &case["expect"]);
                Some(format!("{id}: {source}\n  with {passes:?}\n  want {want}\n   got {got}"))
            }));
        }
    }
    assert!(count > 0, "no cases were found");
    assert!(faults.is_empty(), "{}\n{} of {count} cases failed", faults.join("\n"), faults.len());
}

fn words(list: &Json) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|word| word.as_str().unwrap()).collect()
}

/// What came instead of the expected answer, if anything.
fn fault(dialect: Dialect, case: &Json, passes: Passes) -> Option<String> {
    let (mut options, mut key) = (Options { passes, ..options() }, Vec::new());
    options.extras.push(Arc::new(stored(&words(&case["data"]))));
    for flag in words(&case["args"]).chunks(2) {
        match *flag {
            ["--tz", zone] => options.zone = Some(zone.parse().unwrap()),
            ["--now", time] => {
                options.clock = Clock::Fixed(parse_time(time, &Default::default()).unwrap())
            }
            ["--key", names] => key.extend(names.split(',')),
            ["--var", setting] => {
                let (name, text) = setting.split_once('=').unwrap();
                options.vars.push((name.into(), Var::Text(text.into())));
            }
            _ => panic!("{}: unknown flag {flag:?}", case["id"]),
        }
    }
    let want = case["expect"].as_array();
    match Run::new(dialect, case["expr"].as_str().unwrap(), &options, &key) {
        // Finding a fault earlier than the original does is welcome.
        Err(_) if want.into_iter().flatten().all(|it| it.get("error").is_some()) => None,
        Err(error) => Some(format!("a compile error: {}", error.message)),
        Ok(mut run) => {
            let typed = |it: Result<String, String>| {
                it.map_or_else(|why| json!({ "error": why }), |it| it.parse().unwrap())
            };
            let got: Vec<_> =
                run.all(&words(&case["input"]), write::typed).into_iter().map(typed).collect();
            let agrees = want.is_some_and(|want| all_same(want, &got, |a, b| same(a, b, case)));
            (!agrees).then(|| Json::from(got).to_string())
        }
    }
}

fn all_same<T>(want: &[T], got: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    want.len() == got.len() && want.iter().zip(got).all(|(a, b)| same(a, b))
}

fn items(list: &Json) -> &[Json] {
    list.as_array().unwrap()
}

/// Compares two typed values.
fn same(want: &Json, got: &Json, case: &Json) -> bool {
    let (kind, want) = want.as_object().unwrap().iter().next().unwrap();
    let Some(got) = got.get(kind) else { return false };
    let parts = |a: &Json, b: &Json| all_same(items(a), items(b), |a, b| same(a, b, case));
    match kind.as_str() {
        "error" => true,
        "float" => same_float(want, got, case),
        "array" => parts(want, got),
        "dict" => all_same(items(want), items(got), parts),
        "record" => {
            let (want, got) = (want.as_object().unwrap(), got.as_object().unwrap());
            want.len() == got.len()
                && want.iter().all(|(label, a)| got.get(label).is_some_and(|b| same(a, b, case)))
        }
        "numberset" | "seriesset" => {
            all_same(&groups(want, case), &groups(got, case), |a, b| same_group(a, b, case))
        }
        _ => want == got,
    }
}

fn same_float(want: &Json, got: &Json, case: &Json) -> bool {
    let (Some(a), Some(b)) = (want.as_f64(), got.as_f64()) else { return want == got };
    (a - b).abs() <= (case["tol"].as_f64().unwrap_or(1e-12) * a.abs().max(b.abs())).max(1e-300)
}

fn groups<'j>(set: &'j Json, case: &Json) -> Vec<&'j Json> {
    let mut groups: Vec<_> = items(set).iter().collect();
    if case["ordered"] != true {
        groups.sort_by_cached_key(|group| {
            let mut tags = group["tags"].clone();
            tags.sort_all_objects();
            tags.to_string()
        });
    }
    groups
}

fn same_group(want: &Json, got: &Json, case: &Json) -> bool {
    let same_point = |a: &Json, b: &Json| a[0] == b[0] && same_float(&a[1], &b[1], case);
    want["tags"] == got["tags"]
        && match want.get("points") {
            Some(points) => all_same(items(points), items(&got["points"]), same_point),
            None => same_float(&want["value"], &got["value"], case),
        }
}
