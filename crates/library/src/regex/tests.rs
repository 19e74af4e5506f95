use proptest::prelude::*;

use super::*;

fn compile(source: &str) -> Result<Regex, RegexError> {
    Regex::new(source, &Limits::default())
}

fn regex(source: &str) -> Regex {
    compile(source).unwrap_or_else(|error| panic!("{source}: {error}"))
}

#[test]
fn patterns_mean_what_they_do_in_go() {
    for (source, matching, other) in [
        (r"^web[0-9]+$", "web01", "web01\n"),
        (r"^\d\w\s$", "1_\x0c", "٧é\x0b"),
        (r"^[\W\d][^\W]$", "éa", "aé"),
        (r"\bé", "aé", "é"),
        (r"\B", "ab", "aéa"),
        (r"^\Qa.b\E+\Q[", "a.bb[", "axb["),
        (r"^\101\040\0\x41\x{e9}\_\<$", "A \0Aé_<", "A"),
        (r"^a{,2}{x}b{01}c{1, 2}{$", "a{,2}{x}b{01}c{1, 2}{", "aa"),
        (r"^a{2}b{1,}c{0,1}$", "aabb", "ab"),
        (r"^[a&&b][[][]a][^]][\w-.][+--][a-]$", "&[]x-,-", "c[]x-,-"),
        (r"^[[:^alpha:][:upper:]]+[[:]$", "1A:", "a:"),
        (r"^\pL\p{^Greek}\P{^Han}\p{Zl}\p{Yi}?\p{Any}\pC$", "éa日\u{2028}\n\0", "éα日\u{2028}\n\0"),
        (r"^(?i:k)a(?i)b(?-i)c$", "\u{212a}aBc", "kaBC"),
        (r"(?i)[^k]", "x", "K"),
        (r"(a(?i)|b)c", "Bc", "BC"),
        (r"(?ms)^b.$", "a\nb\n", "ab\n"),
        (r"(?P<1st>a)|(?<n>b)|(?P<n>c)", "c", "d"),
        (r"a|\x{d800}|[^\x00-\x{10ffff}]|\p{Cs}", "a", "b"),
        (r"\A(|a)(?)\z", "", "b"),
    ] {
        assert!(regex(source).is_match(matching), "{source} on {matching:?}");
        assert!(!regex(source).is_match(other), "{source} on {other:?}");
    }
}

#[test]
fn what_go_refuses_is_refused() {
    let refused = r"a** a++ a{2}{3} a??? *a (|*) a{1001} a{3,2} (a{100}){11} a{99999999999} (a a)
        [a [] [z-a] [\b] [a-\d] [[:nope:]] \ \1 \8 \e \Z \C \é \u0041 \x4 \x{} \x{110000} \p \p{L
        \p{greek} \p{Script=Greek} \p{Alphabetic} (?x) (?i-) (?--i) (?i (?=a) (?<!a) (?>a) (?P=a)
        (?P<a.b>c) (?P<>a)";
    for source in refused.split_whitespace() {
        assert!(compile(source).is_err(), "{source}");
    }
}

#[test]
fn an_error_names_its_place() {
    let error = compile("é[z-a]").unwrap_err();
    assert_eq!(error.span, 3..6);
    assert_eq!(error.to_string(), "this range runs backwards, at byte 3 of the regex");
}

#[test]
fn depth_and_size_are_limited() {
    let nested = |depth| "(a|b".repeat(depth) + &")*".repeat(depth);
    assert_eq!(regex(&nested(50)).find("bba"), Some(0..3));
    assert!(regex(&("(".repeat(200) + "a" + &")".repeat(200))).is_match("a"));
    assert_eq!(regex(&("(?:a+".repeat(99) + &"|a+b)".repeat(99))).find("ab"), Some(0..2));
    assert!(regex(&"(a?)".repeat(500)).is_match("a"));
    for (source, limit) in [
        (nested(51), "`nesting`"),
        ("(".repeat(100_000), "`nesting`"),
        (format!("a{}", "*(?s)".repeat(1000)), "`nesting`"),
        ("(a?)".repeat(30_000), "`regex`"),
        ("()".repeat(30_000), "`regex`"),
        (r"\pL{1000}".into(), "`regex`"),
        (r"\pL".repeat(100_000), "`regex`"),
    ] {
        assert!(compile(&source).unwrap_err().message.contains(limit));
    }
}

#[test]
fn templates_refer_to_groups() {
    let arena = &Arena::default();
    for (source, text, template, result) in [
        (r"(\w+)-(\d+)", "a-1 b-2", "$2:${1}x$1x", "1:ax 2:bx"),
        (r"(a)", "a", r"$$1 $ ${1 ${} $01 $9 $é \$0", r"$1 $ ${1 ${}    \a"),
        (r"(?P<n>a)|(?P<n>b)", "ab", "<$n>", "<a><b>"),
        (r"(a){0}(b)", "b", "$1-$2", "-b"),
        (r"a*", "baaéc", "-", "-b-é-c-"),
        (r"(?U)a+", "aa", "-", "--"),
        (r"^a", "aa", "", "a"),
        (r"\B", "aéé", "-", "aé-é-"),
        (r"x", "abc", "-", "abc"),
    ] {
        assert_eq!(regex(source).replace_all(text, template, arena), Ok(result), "{source}");
    }
}

#[test]
fn splitting_adds_no_piece_for_an_empty_match_at_an_end() {
    let arena = &Arena::default();
    for (source, text, limit, pieces) in [
        (",", ",a,", -1, &["", "a", ""][..]),
        ("a*", "baac", -1, &["b", "c"]),
        ("", "abc", 2, &["a", "bc"]),
        (",", "a,b", 1, &["a,b"]),
        (",", "a,b", 0, &[]),
        (",", "", -1, &[""]),
    ] {
        assert_eq!(regex(source).split(text, limit, arena), Ok(pieces), "{source} on {text}");
    }
}

#[test]
fn rereading_a_long_text_is_paid_for() {
    let mut limits = Limits::default();
    limits[Limit::Steps] = 30_000;
    let text = "A ".repeat(5_000);
    let length = |source| regex(source).replace_all(&text, "", &Arena::new(&limits)).map(str::len);
    assert_eq!(length("A+"), Ok(5_000));
    assert_eq!(length(".*x|A"), Err(Fault::Limit(Limit::Steps, 30_000)));
}

#[test]
fn everyday_patterns_get_a_table() {
    for source in [r"^web[0-9]+$", r"(?i)error|fatal", r"^\d{1,3}(\.\d{1,3}){3}$", r"a.*b", ""] {
        assert!(regex(source).table.is_some(), "{source}");
    }
}

proptest! {
    #[test]
    fn the_table_agrees_with_the_engine(
        source in r"(a|b|é|\.|\^|\$|\*|\+|\?|\||\(a\|\)|\\b|\\W|\[\^a\]|\(\?m\)|\{2\}){0,7}",
        texts in prop::collection::vec("[abé \n]{0,6}", 8),
    ) {
        if let Ok(regex) = compile(&source) {
            for text in texts {
                prop_assert_eq!(regex.is_match(&text), regex.find(&text).is_some(), "{:?}", text);
            }
        }
    }

    #[test]
    fn quoted_text_matches_itself(text in "[ -~é\n]{0,12}") {
        let found = regex(quote_meta(&text, &Arena::default()).unwrap()).find(&text);
        prop_assert_eq!(found, Some(0..text.len()));
    }
}
