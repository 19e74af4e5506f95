//! Whole messages, as a user sees them.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Flux;

use crate::harness::{error, refusal, results, warnings};

/// Each source with its error, and the text beside the caret, on one line.
fn briefly(sources: &[&str]) -> String {
    let line = |source: &&str| {
        let error = refusal(Flux, source);
        let (span, hint) = &error.labels[0];
        let line = format!("{source}\n    {} [{}] {hint}", error.summary(), span.text(source));
        line.trim_end().to_owned()
    };
    sources.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_conflict_points_at_both_sides() {
    assert_snapshot!(error(Flux, "r.n + 1 > 2 and r.n * 1.5 > 2.0"), @"
    error: the two sides of `*` must have one type
     --> <expression>:1:23
      |
    1 | r.n + 1 > 2 and r.n * 1.5 > 2.0
      |       -         ---   ^^^ this is a float
      |       |         |
      |       |         this is an int
      |       an int comes from here
      |
      = help: ints and floats do not mix: write `float(v: r.n)`
    ");
    assert_snapshot!(error(Flux, "half = (x) => x / 2.0\nhalf(x: 7)"), @"
    error: the `x` of `half` needs a float, but `7` is an int
     --> <expression>:2:9
      |
    1 | half = (x) => x / 2.0
      |                   --- a float comes from here
    2 | half(x: 7)
      |         ^
      |
      = help: ints and floats do not mix: write `7.0`
    ");
    assert_snapshot!(error(Flux, "minus = (a, b) => a - b\nminus(a: \"x\", b: \"y\")"), @r#"
    error: the `a` of `minus` needs a number, but `"x"` is a string
     --> <expression>:2:10
      |
    1 | minus = (a, b) => a - b
      |                       - this must be a number
    2 | minus(a: "x", b: "y")
      |          ^^^
    "#);
    assert_snapshot!(error(Flux, "if r.a > 1.0 then {id: 1, hot: true} else {id: 2}"), @"
    error: the branches of `if` must have one type
     --> <expression>:1:43
      |
    1 | if r.a > 1.0 then {id: 1, hot: true} else {id: 2}
      |                   ------------------      ^^^^^^^ this is a record `{id: int}`
      |                   |
      |                   this is a record `{hot: bool, id: int}`
      |
      = help: there is no `hot` in a record `{id: int}`
    ");
}

#[test]
fn a_row_function_after_an_assignment_is_offered_the_form_that_works() {
    assert_snapshot!(error(Flux, "k = 5\n(r) => r.n > k"), @"
    error: Flux reads this `(r)` as a call of what stands before it
     --> <expression>:2:1
      |
    2 | (r) => r.n > k
      | ^^^^^^ a new line does not end a statement
      |
      = help: leave out `(r) =>`, since the last expression can use `r`: `r.n > k`
    ");
}

#[test]
fn a_table_function_says_what_to_pass_instead() {
    assert_snapshot!(error(Flux, r#"from(bucket: "b") |> range(start: -1h)"#), @r#"
    error: `from` works on streams of tables, which telexpr does not have
     --> <expression>:1:1
      |
    1 | from(bucket: "b") |> range(start: -1h)
      | ^^^^
      |
      = help: pass only the function of a `filter` or a `map`, such as `(r) => r._value > 0.0`, and the rows as input
      = help: for averages and rates over rows, `import "stream"`
    "#);
}

#[test]
fn state_that_cannot_be_placed_is_refused_with_the_reason() {
    let chosen = "import \"stream\"\nf = if true then stream.delta else stream.rate\nf(v: r.v)";
    assert_snapshot!(error(Flux, chosen), @"
    error: `stream.delta` cannot keep its state here
     --> <expression>:2:18
      |
    2 | f = if true then stream.delta else stream.rate
      |                  ^^^^^^^^^^^^ the places from which this is called cannot be told before the program runs
      |
      = help: call its function by name, not from `array.map`, an array or a branch of `if`
    ");
}

#[test]
fn slips_of_syntax() {
    assert_snapshot!(briefly(&[
        "", "a = 1", "r.a && r.b", "r.a AND r.b", "!r.a", "r.a = 1", "r.a <-1", "r.a => 1", "'a'",
        "\"a", "r.a =~ /a", "a = 1; a", "(1", "[1 2]", "f(1)", "if r.a then 1", "1 + if r.a then 1 else 2",
        "r.if", "r.", "(r) => {a: 1}", "(r) => {a}", "(a, b)", "1 |> f", "007", "1e3", "1.5h",
        "2021-06-15T08:30:00", "\"\\u00e9\"", "/x{y/", "{a: 1, a: 2}", "1 import \"math\"", "1 +",
    ]), @r#"

        there is no expression to evaluate []
    a = 1
        there is no expression to evaluate [] end with one, such as `a`
    r.a && r.b
        there is no operator `&&` [&&] write `and`
    r.a AND r.b
        unknown name `AND` [AND] write `and`
    !r.a
        there is no operator `!` [!] write `not`
    r.a = 1
        there is no operator `=` [=] write `==`
    r.a <-1
        there is no operator `<-` [<-] to compare with a negative number, write `< -`
    r.a => 1
        unexpected `=>` [=>] a function is `(x) => …`, and a comparison `>=`
    'a'
        single quotes do not quote ['] a string stands between `"`
    "a
        a string is never closed []
    r.a =~ /a
        this regex is never closed [/]
    a = 1; a
        Flux has no `;` [;] white space separates statements
    (1
        the expression ends too soon [] expected `)`
    [1 2]
        unexpected `2` [2] expected `]`
    f(1)
        this argument has no name [1] write `name: value`
    if r.a then 1
        the expression ends too soon [] expected an operator or `else`
    1 + if r.a then 1 else 2
        `if` needs parentheses around it here [if]
    r.if
        `if` is a keyword [if] write `["if"]`
    r.
        the expression ends too soon [] expected a name
    (r) => {a: 1}
        unexpected `:`; `{` after `=>` opens a block; a record there needs parentheses: `=> ({…})` [:]
    (r) => {a}
        this block has no `return`; `{` after `=>` opens a block; a record there needs parentheses: `=> ({…})` [{a}]
    (a, b)
        the expression ends too soon [] expected `=>`
    1 |> f
        the right side of `|>` must be a call [f] such as `f()`
    007
        an int cannot start with 0 [007]
    1e3
        unknown name `e3`; Flux has no exponents; write the digits, or `float(v: "1e3")` [e3]
    1.5h
        unknown name `h`; a number is decimal, and a duration is whole, as in `1h30m` [h]
    2021-06-15T08:30:00
        a time is a date, alone or with a clock time and an offset, as in `2021-06-15T08:30:00Z` [2021-06-15T08:30:00]
    "\u00e9"
        there is no escape `\u`; a string has \n \r \t \\ \" \${ and \xHH [\u00e9]
    /x{y/
        bad regex: repetition quantifier expects a valid decimal; only `regexp.compile` takes this one [/x{y/]
    {a: 1, a: 2}
        the property `a` is given twice [a]
    1 import "math"
        imports must come before all other statements [import]
    1 +
        the expression ends too soon [] expected a value
    "#);
}

#[test]
fn slips_of_names_and_types() {
    assert_snapshot!(briefly(&[
        "limit1 = 1 limti1", "math.pi", "sqrt(x: 1.0)", r#"import "math" math.max"#, r#"import "sql" 1"#,
        "x = r.a x", "r.a == null", "a = 1 a = 2 a", "int(x: 1)", "int()", "1 |> int()",
        "[1] |> length(arr: [1])", "(x) => x.a", "1h + 1h", "1 < 2 < 3", r#"r.a =~ "a""#,
        r#"k = "a" r[k]"#, r#"["a": 1][0]"#, "f = (x) => x(x) 1", r#"f = (x="s") => x + 1 1"#,
        r#"import "array" array.map(arr: [1], fn: (v) => v)"#, "b = {x: 1} z = [{b with x: 2}, b] z",
        "option now = 1 1", "a = 1\n(2)\n1", "a = 1\n(a)",
    ]), @r#"
    limit1 = 1 limti1
        unknown name `limti1` [limti1] did you mean `limit1`?
    math.pi
        unknown name `math` [math] first `import "math"`
    sqrt(x: 1.0)
        unknown name `sqrt` [sqrt] `import "math"` has `math.sqrt`
    import "math" math.max
        `math` has no `max` [max] did you mean `mMax`?
    import "sql" 1
        unknown package "sql"; the packages are array, bitwise, date, dict, json, math, regexp, stream, strings, timezone, types ["sql"]
    x = r.a x
        unknown name `r`; assign inside a row function: `(r) => { x = r.a  return x }` [r] a top-level assignment does not see the message
    r.a == null
        unknown name `null`; `exists r.a` tests whether a value is null [null]
    a = 1 a = 2 a
        `a` is defined twice [a] a name keeps its first value
    int(x: 1)
        `int` has no parameter `x`; it takes `v` [x]
    int()
        `int` needs the argument `v` [int()]
    1 |> int()
        `int` has no pipe parameter; it takes `v`, by name [int()]
    [1] |> length(arr: [1])
        `arr` is given both by name and through the pipe [arr]
    (x) => x.a
        the result is a function without a parameter `r`; a row function gets the message under that name: `(r) => …` [(x) => x.a]
    1h + 1h
        `+` needs a number or a string, but `1h` is a duration; times and durations have no arithmetic; use `date.add`, or their nanoseconds from `int(v: …)` [1h]
    1 < 2 < 3
        `<` needs a number, a string, a time or a duration, but `1 < 2` is a bool; comparisons do not chain; join them with `and` [1 < 2]
    r.a =~ "a"
        `=~` needs a regex, but `"a"` is a string; a regex stands between slashes, as in `/^web/` ["a"]
    k = "a" r[k]
        indexing needs an int, but `k` is a string; a record's label must be written out, as in `r["host"]` [k]
    ["a": 1][0]
        indexing needs an array `[_]`, but `["a": 1]` is a dictionary `[string: int]`; `dict.get` reads a dictionary [["a": 1]]
    f = (x) => x(x) 1
        this call needs a function `(x: _) => _`, but `x` is of any type; a type cannot contain itself [x]
    f = (x="s") => x + 1 1
        the parameter `x` needs an int, but `"s"` is a string ["s"]
    import "array" array.map(arr: [1], fn: (v) => v)
        the `fn` of `array.map` needs a function `(x: int) => _`, but `(v) => v` is a function `(v: _) => _`; names of parameters must match, and only one side has `x` [(v) => v]
    b = {x: 1} z = [{b with x: 2}, b] z
        the items of an array must have one type; `with` keeps the old `x` in the type, so one record has it twice [b] this is a record `{x: int}`
    option now = 1 1
        the option `now` needs a function `() => time`, but `1` is an int [1]
    a = 1
    (2)
    1
        this argument has no name [2] write `name: value`
    a = 1
    (a)
        there is no expression to evaluate; a line that starts with `(`, `[`, `-` or `+` continues the one before []
    "#);
}

#[test]
fn a_failed_message_names_the_column_and_the_mend() {
    let sources = [
        "r.f * 2",
        "r.n ^ 2 + 1",
        r#"import "math" math.sqrt(x: r.n)"#,
        r#""${r.gone}""#,
        "r.s > 1",
        "if exists r.n then r.n else 0.0",
        "[r.f, r.n]",
        "[1][r.n]",
        "int(v: r.s)",
        "r.s.name",
        "1s < 2s",
        "r.gone and r.n",
        "[r.n] != [1]",
        r#"die(msg: "no ${r.s}")"#,
    ];
    let line = |source| results(Flux, source, &[r#"m f=1.5,n=3i,s="x" 1"#]);
    assert_snapshot!(sources.map(line).join("\n"), @r#"
    error: cannot apply `*` to `r.f` (a float) and `2` (an int); ints and floats do not mix: write `2.0`
    error: cannot apply `+` to `r.n ^ 2` (a float) and `1` (an int); `^` always gives a float: write `int(v: r.n ^ 2)`
    error: `math.sqrt` needs a float, but `r.n` is an int; ints and floats do not mix: write `float(v: r.n)`
    error: `${…}` needs a number, a string, a bool, a time or a duration, but `r.gone` is null; `exists r.gone` tests for it
    error: cannot apply `>` to `r.s` (a string) and `1` (an int); to compare it as a number, write `float(v: r.s)`
    error: `if` needs a float, but `r.n` is an int; ints and floats do not mix: write `float(v: r.n)`
    error: a float and an int stand where all must have one type, in `[r.f, r.n]`
    error: an array of length 1 has no index 3, in `[1][r.n]`
    error: "x" is not an int, in `int(v: r.s)`
    error: `.` needs a record, but `r.s` is a string
    error: cannot apply `<` to `1s` (a duration) and `2s` (a duration); durations do not compare; `int(v: 1s)` and `int(v: 2s)` do
    error: `r.n` must be a bool, not an int
    error: cannot apply `!=` to `[r.n]` (an array) and `[1]` (an array); write `not [r.n] == [1]`
    error: no x, in `die(msg: "no ${r.s}")`
    "#);
}

#[test]
fn what_flux_itself_refuses_is_pointed_out() {
    assert_snapshot!(warnings(Flux, "import \"stream\"\nid = (o) => o.id\nr.a\nid(o: {n: 1})"), @r#"
    note: Flux has no package `stream`
     --> <expression>:1:8
      |
    1 | import "stream"
      |        ^^^^^^^^
    warning: this value is not used
     --> <expression>:3:1
      |
    3 | r.a
      | ^^^ only the last expression is the result
    warning: this record has no `id`
     --> <expression>:2:15
      |
    2 | id = (o) => o.id
      |               ^^ this is null; Flux refuses it
    "#);
}
