//! What alerts do from one check to the next, and where their errors point.

use insta::assert_snapshot;
use telexpr_bosun::rules::{Checker, RuleFile};
use telexpr_library::duration::MINUTE;

use crate::harness::{options, stored};

fn checker(text: &str) -> Checker {
    Checker::new(RuleFile::load(text, &options()).unwrap())
}

/// The statuses of the last alert at minutes 5, 10, 15, 20 and 25. `up` is there at 5 and 25.
fn statuses(text: &str) -> [&'static str; 5] {
    let text = format!("$up = last(q(\"sum:up{{host=*}}\", \"1m\", \"\"))\n{text}");
    let (mut checker, data) =
        (checker(&text), stored(&["put up 300 1 host=a", "put up 1500 0 host=a"]));
    [5, 10, 15, 20, 25].map(|minute| {
        let verdicts = checker.check(minute * MINUTE, &data).pop().unwrap().unwrap();
        verdicts.first().map_or("-", |verdict| verdict.status())
    })
}

#[test]
fn a_group_that_stops_becomes_unknown() {
    for (setting, absent) in [
        ("", ["-", "unknown", "unknown"]),
        ("unknown = 5m", ["unknown", "unknown", "unknown"]),
        ("runEvery = 2", ["-", "-", "-"]),
        ("ignoreUnknown = true", ["-", "-", "-"]),
        ("unknownIsNormal = true", ["-", "normal", "normal"]),
        ("depends = epoch() == 900", ["-", "unevaluated", "unknown"]),
    ] {
        let [first, middle @ .., last] =
            statuses(&format!("alert a {{\ncrit = $up\n{setting}\n}}"));
        assert_eq!((first, middle, last), ("critical", absent, "normal"), "{setting}");
    }
}

#[test]
fn an_unknown_group_counts_as_one_to_a_later_alert() {
    let text = "alert a {\ncrit = $up > 5\n}\nalert b {\nwarn = alert(\"a\", \"crit\")\n}";
    assert_eq!(statuses(text), ["normal", "-", "warning", "warning", "normal"]);
}

#[test]
fn a_scalar_alert_serves_where_no_keys_are_asked_for() {
    let text = "alert a {\ncrit = 1\n}\nalert b {\nwarn = ungroup(alert(\"a\", \"crit\"))\n}";
    assert_eq!(statuses(text)[0], "warning");
}

#[test]
fn a_failure_points_through_variables() {
    let text = "$none = limit(1, 0)\r\n$one = 2 * ungroup($none)\r\nalert a {\r\n  crit = `1 +\r\n    $one`\r\n}\r\n";
    let error = checker(text).check(0, &stored(&[])).remove(0).unwrap_err();
    assert_snapshot!(error.render("a.conf", text, false));
}

#[test]
fn old_settings_and_false_flags_are_remarked_on() {
    let text = "tsdbHost = a:4242\nsmtpPassword = secret\nalert a {\n  crit = 1\n  unjoinedOk = false\n}\n";
    let file = RuleFile::load(text, &options()).unwrap();
    let remarks: Vec<_> =
        file.diagnostics().iter().map(|it| it.render("a.conf", text, false)).collect();
    assert_snapshot!(remarks.join("\n\n"));
}
