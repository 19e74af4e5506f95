use crate::harness::telexpr;

#[test]
fn an_error_costs_only_its_line() {
    let ran =
        telexpr(&["repl"], "1 + \\\n2\nsigam(1.0)\n\n:nxet\n:next\n:var k = 4\nk * 2\n:q\n5\n");
    insta::assert_snapshot!(ran, @"
    3
    8
    --- standard error
    error: unknown function `sigam`
     --> <expression>:1:1
      |
    1 | sigam(1.0)
      | ^^^^^ did you mean `sigma`?
    error: there is no command `:nxet`; did you mean `:next`?
    error: there are no messages; `:load FILE` or `:message TEXT`
    --- exit 0
    ");
}

#[test]
fn a_value_is_what_eval_gives_for_that_message() {
    let (source, file) = (r#"sigma("temperature")"#, "examples/boiler.csv");
    let all = telexpr(&["eval", "--key", "boiler", source, file], "").quiet();
    let all: Vec<_> = all.lines().collect();
    let script = format!(":goto 402\n{source}\n{source}\n:back 2\n:goto end\n");
    let said = telexpr(&["repl", "--key", "boiler", file], script).quiet();
    let values: Vec<_> = said.lines().filter(|line| !line.contains(':')).collect();
    assert_eq!(values, [all[401], all[401], all[399], all[all.len() - 1]]);
}

#[test]
fn typed_messages_make_a_history_in_any_dialect() {
    let script = ":dialect flespi\n:message {\"v\":1}\n:message {\"v\":\n:m {\"v\":5}\nv - #v\n:m {\"v\":7}\n";
    insta::assert_snapshot!(telexpr(&["repl"], script), @"
    4
    2
    --- standard error
    error: malformed JSON at column 6: expected a value
    --- exit 0
    ");
}

#[test]
fn a_message_keeps_its_number_when_a_field_does_not_convert() {
    let script = ":m {\"v\":\"x\"}\n:m {\"v\":2}\n\"v\"\n:back\n:find \"v\" == 2\n:find\n";
    insta::assert_snapshot!(telexpr(&["repl", "--type", "v=int"], script), @r#"
    2
    1: {"v":"x"}
    2: {"v":2}
    true
    --- standard error
    error: `x` in `v` is not an int
    error: it is true for no message after number 2
    --- exit 0
    "#);
}

#[test]
fn each_shell_gets_a_script_that_knows_the_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(telexpr(&["completions", shell], "").quiet().contains("time-field"), "{shell}");
    }
    assert_eq!(telexpr(&["completions", "csh"], "").status, 2);
}

#[test]
fn bosun_gives_what_eval_does() {
    let (source, now) =
        (r#"max(q("sum:cpu.usage_user{host=*}", "30m", ""))"#, "2024-03-04T01:00:00Z");
    let words = ["eval", "--data", "examples/cpu.lp", "--now", now, source];
    let expected = telexpr(&words, "").quiet();
    assert!(expected.contains("web01"));
    let script = format!(":load examples/cpu.lp\n:now {now}\n{source}\n");
    assert_eq!(telexpr(&["repl", "-d", "bosun"], script).quiet(), expected);
}

#[test]
fn flux_is_told_by_its_form() {
    assert_eq!(telexpr(&["repl", "examples/boiler.csv"], "(r) => r.boiler").quiet(), "north\n");
}
