//! Both sides of each limit, on a small stack. Steps stand in for time.

use telexpr_bosun::rules::{Checker, RuleFile};
use telexpr_core::Limit;
use telexpr_dialects::Dialect::Bosun;
use telexpr_library::language::{Example, Options};

use super::result;
use crate::harness::{compile, on_small_stack, options, refusal, results, stored};

fn within_steps(steps: usize) -> Options {
    let mut options = options();
    options.limits[Limit::Steps] = steps;
    options
}

#[test]
fn the_defaults_have_room_for_whole_sets() {
    let limits = *compile(Bosun, "1").limits();
    assert_eq!((limits[Limit::Memory], limits[Limit::Steps]), (1 << 30, 100_000_000));
}

#[test]
fn nesting_works_up_to_its_limit() {
    on_small_stack(|| {
        let nested = |depth| format!("{}1{}", "-(".repeat(depth), ")".repeat(depth));
        assert_eq!(results(Bosun, &nested(200), &[]), "1");
        assert!(refusal(Bosun, &nested(201)).message.contains("`nesting`"));
        let maps = r#"last(map(series("", epoch(), 1), expr(v() * "#;
        let source = format!("ungroup({}1{})", maps.repeat(65), ")))".repeat(65));
        assert_eq!(results(Bosun, &source, &[]), "1");
    });
}

#[test]
fn flat_chains_are_not_nesting() {
    on_small_stack(|| {
        assert_eq!(
            results(Bosun, &format!("ungroup(abs(0){})", "+1".repeat(20_000)), &[]),
            "20000"
        );
        assert_eq!(results(Bosun, &format!("{}1", "!".repeat(20_001)), &[]), "0");
    });
}

#[test]
fn a_join_takes_steps_in_proportion_to_its_groups() {
    let lines = (0..4_000).map(|at| format!("put m 1577836800 2 host=h{} dev=d{}", at / 4, at % 4));
    let data = lines.collect::<Vec<_>>().join("\n");
    let ratio = r#"last(q("sum:m{host=*,dev=*}", "1m", "")) / last(q("sum:m{host=*}", "1m", ""))"#;
    let source = format!(r#"ungroup(sum(t({ratio}, "")))"#);
    assert_eq!(result(&source, &[&data], within_steps(100_000)).unwrap(), "1000");
    assert!(result(&source, &[&data], within_steps(10_000)).unwrap_err().contains("`steps`"));
}

#[test]
fn a_map_reduces_a_fixed_set_once() {
    let data =
        (0..2_000).map(|at| format!("put m {} 3 a=b\n", 1577836800 - at)).collect::<String>();
    let source =
        r#"ungroup(sum(map(q("sum:m", "1h", ""), expr(v() / avg(q("sum:m", "1h", ""))))))"#;
    assert_eq!(result(source, &[&data], within_steps(100_000)).unwrap(), "2000");
}

#[test]
fn expansion_is_bounded() {
    let refusal = |text: String| RuleFile::load(&text, &options()).unwrap_err().message;
    let doubling = |line: fn(usize) -> String| (1..64).map(line).collect::<String>();
    let variables = doubling(|at| format!("$v{at} = ${{v{0}}}${{v{0}}}\n", at - 1));
    assert!(refusal(format!("$v0 = x\n{variables}")).contains("`source`"));
    let macros = doubling(|at| format!("macro m{at} {{\nmacro = m{0}\nmacro = m{0}\n}}\n", at - 1));
    assert!(refusal(format!("macro m0 {{\nsquelch = a=b\n}}\n{macros}")).contains("`source`"));
    on_small_stack(move || {
        assert!(refusal("$d = $\n$x = ${d}x\n$y = $x".into()).contains("`nesting`"))
    });
}

#[test]
fn alerts_that_call_one_another_twice_do_not_double() {
    on_small_stack(|| {
        let chain = |length| {
            let link = |at| {
                format!(
                    "alert a{at} {{\n$a = alert(\"a{}\", \"crit\")\ncrit = $a * $a\n}}\n",
                    at - 1
                )
            };
            "alert a0 {\ncrit = abs(1)\n}\n".to_owned()
                + &(1..=length).map(link).collect::<String>()
        };
        let mut checker = Checker::new(RuleFile::load(&chain(200), &options()).unwrap());
        let last = checker.check(Example::NOW, &stored(&[])).pop().unwrap();
        assert_eq!(last.unwrap()[0].status(), "critical");
        assert!(RuleFile::load(&chain(201), &options()).unwrap_err().message.contains("`nesting`"));
    });
}

#[test]
fn what_the_store_does_counts_over_all_the_queries_of_an_evaluation() {
    let data =
        (0..2_000).map(|at| format!("put m {} 3 a=b\n", 1577836800 - at)).collect::<String>();
    let sum = |query: fn(usize) -> String, count| {
        let terms: Vec<_> = (0..count).map(|at| format!("ungroup(len({}))", query(at))).collect();
        result(&terms.join("+"), &[&data], within_steps(200_000))
    };
    let many_points = |at: usize| format!(r#"q("sum:1d-avg:m", "{}h", "")"#, 24 + at);
    let large_regex = |at| format!(r#"q('''sum:m{{}}{{a=regexp(b|{at}\pL)}}''', "1s", "")"#);
    for query in [many_points as fn(_) -> _, large_regex] {
        assert!(sum(query, 2).is_ok());
        assert!(sum(query, 200).unwrap_err().contains("`steps`"));
    }
}
