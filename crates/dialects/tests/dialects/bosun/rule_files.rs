//! The rule files in `conformance/bosun-rules`.

use std::fs;
use std::path::PathBuf;

use serde_json::{Map, Value as Json};
use telexpr_bosun::rules::{Checker, RuleFile};
use telexpr_core::Passes;
use telexpr_formats::parse_time;
use telexpr_library::language::{Options, Var};

use crate::harness::{options, stored};

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../conformance/bosun-rules")
}

#[test]
fn each_file_gives_its_statuses() {
    let paths = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.extension().unwrap() == "conf").collect();
    assert!(!files.is_empty());
    for (path, passes) in files.iter().flat_map(|it| [(it, Passes::default()), (it, Passes::NONE)])
    {
        let read = |extension| fs::read_to_string(path.with_extension(extension)).unwrap();
        let case: Json = read("json").parse().unwrap();
        // A test cannot safely change its environment, and a given variable hides that.
        let environment = case["env"].as_object().into_iter().flatten();
        let vars = environment
            .map(|(name, text)| (format!("env.{name}"), Var::Text(text.as_str().unwrap().into())));
        let options = Options { passes, vars: vars.collect(), ..options() };
        let mut checker = Checker::new(RuleFile::load(&read("conf"), &options).unwrap());
        let now = parse_time(case["now"].as_str().unwrap(), &Default::default()).unwrap();
        let reports = checker.check(now, &stored(&[&read("put")]));

        let outcomes = checker.alerts().iter().zip(reports).map(|(alert, report)| {
            let statuses = report.map(|verdicts| {
                verdicts.iter().map(|it| (it.tags.to_string(), it.status())).collect::<Json>()
            });
            (alert.name().to_owned(), statuses.unwrap_or("error".into()))
        });
        assert_eq!(Json::from(outcomes.collect::<Map<_, _>>()), case["alerts"], "{path:?}");
    }
}

#[test]
fn each_faulty_file_is_rejected() {
    let cases: Json = fs::read_to_string(folder().join("rejected.json")).unwrap().parse().unwrap();
    let errors = cases["rejected"].as_object().unwrap().iter().map(|(name, text)| {
        let text = text.as_str().unwrap();
        RuleFile::load(text, &options()).expect_err(name).render(name, text, false)
    });
    insta::assert_snapshot!(errors.collect::<Vec<_>>().join("\n\n"));
}
