//! Both sides of each limit, in every dialect, reader and kind of rule file.
//!
//! The limits are lowered here, which keeps the inputs small. The dialects' own tests and the
//! library's meet the defaults.

use crate::harness::{Ran, telexpr};
use crate::rules::with_rules;

/// A file that holds an expression, and how to run it.
struct Home {
    file: &'static str,
    words: &'static [&'static str],
    /// The file's text, with `@` for the expression.
    frame: &'static str,
}

impl Home {
    fn text(&self, expression: &str) -> String {
        self.frame.replace('@', expression)
    }

    fn run(&self, expression: &str, flags: &[&str], input: &str) -> Ran {
        let (command, rest) = self.words.split_at(1);
        with_rules(&[command, flags, rest].concat(), self.file, self.text(expression), input)
    }
}

const EVAL: &[&str] = &["eval", "--key", "k", "-f"];
const RUN: &[&str] = &["run", "--key", "k"];
const ASK: &[&str] = &["eval", "--now", "1970-01-01T00:01:00Z", "--data", "-", "-f"];
const CHECK: &[&str] = &["run", "--now", "1970-01-01T00:01:00Z", "--data", "-"];

const TICK: &[Home] = &[
    Home { file: "e.tick", words: EVAL, frame: "@" },
    Home { file: "r.toml", words: RUN, frame: "[[alert]]\nname = 'a'\ncrit = '''@ '''" },
    Home { file: "r.tick", words: RUN, frame: "stream|from()|where(lambda: @)|alert()" },
];
const FLESPI: &[Home] = &[
    Home { file: "e.flespi", words: EVAL, frame: "@" },
    Home {
        file: "r.json",
        words: RUN,
        frame: r#"{"selectors": [{"type": "expression", "expression": "@"}]}"#,
    },
];
const FLUX: &[Home] = &[
    Home { file: "e.flux", words: EVAL, frame: "import \"stream\" @" },
    Home {
        file: "r.toml",
        words: RUN,
        frame: "dialect = 'flux'\n[[alert]]\nname = 'a'\ncrit = '''import \"stream\" @'''",
    },
];
const BOSUN: &[Home] = &[
    Home { file: "e.bosun", words: ASK, frame: "@" },
    Home { file: "r.conf", words: CHECK, frame: "alert a {\ncrit = @\n}" },
];

/// Checks that `run` works with `limit` set to `enough`, and is refused by name at `too_little`.
#[track_caller]
fn assert_between(limit: &str, [too_little, enough]: [usize; 2], run: impl Fn(&[&str]) -> Ran) {
    let at = |max| run(&["--limit", &format!("{limit}={max}")]);
    let (refused, done) = (at(too_little), at(enough));
    let refusal = format!("over the `{limit}` limit of {too_little} ");
    assert!(matches!(refused.status, 3 | 5) && refused.stderr.contains(&refusal), "{refused}");
    assert_eq!(done.status, 0, "{done}");
}

/// The same for each expression, in each of its homes.
#[track_caller]
fn assert_all_between(limit: &str, bounds: [usize; 2], cases: &[(&[Home], &str, &str)]) {
    for &(homes, expression, input) in cases {
        for home in homes {
            assert_between(limit, bounds, |flags| home.run(expression, flags, input));
        }
    }
}

const POINTS: &str = "m,k=a v=1 1000000000\nm,k=b v=2 2000000000\nm,k=c v=3 3000000000\n";

fn series(points: usize) -> String {
    (0..points).map(|at| format!("put m {} 1 k={}\n", at % 50, at / 50)).collect()
}

#[test]
fn source() {
    for (homes, input) in [(TICK, POINTS), (FLESPI, POINTS), (FLUX, POINTS), (BOSUN, "")] {
        for home in homes {
            let length = home.text("2 > 1").len();
            assert_between("source", [length - 1, length], |flags| home.run("2 > 1", flags, input));
        }
    }
}

#[test]
fn nesting() {
    let nested = &format!("{}2 > 1{}", "(".repeat(50), ")".repeat(50));
    let cases = [(TICK, POINTS), (FLESPI, POINTS), (FLUX, POINTS), (BOSUN, "")];
    // A script's call is one level more.
    assert_all_between("nesting", [49, 51], &cases.map(|(homes, input)| (homes, &**nested, input)));
}

#[test]
fn program() {
    let sum = |term: &str| [term; 200].join(" + ") + " > 1.0";
    assert_all_between(
        "program",
        [200, 20_000],
        &[
            (TICK, &sum(r#""v""#), POINTS),
            (FLESPI, &sum("v"), POINTS),
            (FLUX, &sum("r.v"), POINTS),
            (BOSUN, &sum("epoch()"), ""),
        ],
    );
}

#[test]
fn regex() {
    assert_all_between(
        "regex",
        [10_000, 1_000_000],
        &[
            (TICK, r#""k" =~ /\pL{5}/"#, POINTS),
            (FLUX, r"r.k =~ /\pL{5}/", POINTS),
            (BOSUN, r#"len(q('''sum:m{k=regexp(\pL?\pL?\pL?\pL?0)}''', "1m", ""))"#, &series(1)),
        ],
    );
}

#[test]
fn window() {
    let points = &POINTS.replace("k=b", "k=a").replace("k=c", "k=a");
    assert_all_between(
        "window",
        [2, 3],
        &[
            (TICK, r#"movingAvg("v", 3) > 0"#, points),
            (TICK, r#"movingAvg("v", 1h) > 0"#, points),
            (FLESPI, "movingAvg(v, 3)", points),
            (FLESPI, "movingAvg(v, '1h')", points),
            (FLUX, "stream.movingAvg(v: r.v, window: 3) > 0", points),
            (FLUX, "stream.movingAvg(v: r.v, window: 1h) > 0", points),
        ],
    );
}

#[test]
fn memory() {
    let long = &format!("m,k=a s=\"{}\" 1\n", "x".repeat(100_000));
    assert_all_between(
        "memory",
        [150_000, 1_000_000],
        &[
            (TICK, r#""s" + "s" != 'x'"#, long),
            (FLESPI, "s + s", long),
            (FLUX, r#"r.s + r.s != "x""#, long),
            (BOSUN, r#"len(q("sum:m{k=*}", "1m", "") * 2)"#, &series(10_000)),
        ],
    );
}

#[test]
fn what_state_copies_from_a_message_counts_as_memory() {
    let long = &format!("m,k=a s=\"{0}\",t=\"{0}\" 1\n", "x".repeat(100_000));
    let counters = Home {
        frame: r#"{"selectors": [{"type": "expression", "expression": "1"}], "counters": [@]}"#,
        ..FLESPI[1]
    };
    let keyed = Home { frame: "alert = [@]", ..TICK[1] };
    let alert = |key| format!("{{ name = '{key}', key = '{key}', crit = 'FALSE' }}");
    let counter = |name| format!(r#"{{"name": "{name}", "type": "parameter", "parameter": "s"}}"#);
    assert_all_between(
        "memory",
        [150_000, 1_000_000],
        &[
            (TICK, r#"changed("s") OR prev("s", '') == 'x'"#, long),
            (FLESPI, "previous('s') || previous('t')", long),
            (FLUX, "stream.changed(v: r.s) or stream.changed(v: r.s)", long),
            (&[keyed], &["s", "t"].map(alert).join(","), long),
            (&[counters], &["a", "b"].map(counter).join(","), long),
        ],
    );
}

#[test]
fn steps() {
    let long = &format!("m,k=a s=\"{}\" 1\n", "x".repeat(100_000));
    assert_all_between(
        "steps",
        [5000, 500_000],
        &[
            (TICK, r#"strContains("s", 'y')"#, long),
            (FLESPI, "s == '*y*'", long),
            (FLUX, "r.s =~ /y/", long),
            (BOSUN, r#"avg(q("sum:m{k=*}", "1m", ""))"#, &series(10_000)),
        ],
    );
}

#[test]
fn keys() {
    let cases = [
        (&TICK[..2], "count() > 0", POINTS),
        (FLESPI, "previous('v')", POINTS),
        (FLUX, "stream.count() > 0", POINTS),
        (&BOSUN[1..], r#"avg(q("sum:m{k=*}", "1m", ""))"#, &series(150)),
    ];
    assert_all_between("keys", [2, 3], &cases);
    let script = Home { frame: "stream|from()|alert().crit(lambda: @)", ..TICK[2] };
    assert_all_between("keys", [2, 3], &[(&[script], "TRUE", POINTS)]);
}

#[test]
fn message() {
    let filler = "x".repeat(100);
    for (before, message, after) in [
        ("", format!(r#"{{"v":1,"s":"{filler}"}}"#), "\n{\"v\":2}"),
        ("[", format!("{{\"v\":1,\n\"s\":\"{filler}\"}}"), ",\n{\"v\":2}]"),
        ("", format!(r#"m v=1,s="{filler}""#), "\nm v=2"),
        ("v,s\n", format!("1,{filler}"), "\n2,x"),
        ("#datatype,double,string\n,v,s\n", format!(",1,{filler}"), "\n,2,x"),
    ] {
        assert_between("message", [message.len() - 1, message.len()], |flags| {
            let ran =
                telexpr(&[&["eval", r#""v""#], flags].concat(), [before, &message, after].concat());
            assert_eq!(ran.stdout, if ran.status == 0 { "1\n2\n" } else { "2\n" }, "{ran}");
            ran
        });
    }
    let put = format!("put m 1 1 k={filler}");
    assert_between("message", [put.len() - 1, put.len()], |flags| BOSUN[0].run("1", flags, &put));
}

#[test]
fn json_depth() {
    let message = format!(r#"{{"v":1,"a":{}{}}}"#, "[".repeat(9), "]".repeat(9));
    for input in [format!("{message}\n{{\"v\":2}}"), format!("[\n{message},\n{{\"v\":2}}]")] {
        assert_between("json-depth", [9, 10], |flags| {
            let ran = telexpr(&[&["eval", r#""v""#], flags].concat(), &input);
            assert_eq!(ran.stdout, if ran.status == 0 { "1\n2\n" } else { "2\n" }, "{ran}");
            ran
        });
    }
}

#[test]
fn no_setting_of_a_limit_crashes_a_run() {
    let deep = format!(r#"{{"k":"a","ts":1,"v":{}{}}}"#, "[".repeat(200_000), "]".repeat(200_000));
    let limits = "source nesting program regex window message json-depth memory steps keys";
    for (limit, max) in limits.split(' ').flat_map(|it| [(it, 0), (it, usize::MAX)]) {
        let flags = ["--limit", &format!("{limit}={max}")];
        for (homes, expression, input) in [
            (TICK, r#"movingAvg("v", 2) > 0 AND "k" =~ /a+/"#, POINTS),
            (FLESPI, "previous('v') || v", &deep),
            (&FLUX[..1], "r", &deep),
            (BOSUN, r#"avg(q("sum:m{k=*}", "1m", ""))"#, &series(2)),
        ] {
            for ran in homes.iter().map(|home| home.run(expression, &flags, input)) {
                assert!(matches!(ran.status, 0 | 2 | 3 | 5), "{flags:?}: {ran}");
            }
        }
    }
}

#[test]
fn a_block_that_is_too_wide_for_a_batch_gives_the_same_output() {
    let absent: String = (0..30).map(|index| format!(r#" OR isPresent("f{index}")"#)).collect();
    let input =
        format!("v\n{}", (0..150_000).map(|n| format!("{}\n", n % 9999)).collect::<String>());
    let run = |threads| {
        telexpr(&["filter", "--threads", threads, &format!(r#""v" < 9{absent}"#)], &input)
    };
    let alone = run("1");
    assert_eq!(alone.stdout.lines().count(), 1 + 16 * 9);
    assert_eq!(run("3"), alone);
}
