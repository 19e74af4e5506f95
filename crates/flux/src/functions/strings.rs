//! The package `strings`. Offsets are in bytes; only `strlen` and `substring` count characters.

use telexpr_core::{Arena, Call, Fault, Outcome, Value};
use telexpr_library::strings::{self, Separators};

use super::Body::Pure;
use crate::text::quote;

const MAPS: &str = "(v: string) => string";
const TRIMS: &str = "(v: string, cutset: string) => string";
const FINDS: &str = "(v: string, substr: string) => int";
const FINDS_ANY: &str = "(v: string, chars: string) => int";
const TESTS: &str = "(v: string) => bool";
const SPLITS: &str = "(v: string, t: string) => [string]";
const SPLITS_N: &str = "(v: string, t: string, i: int) => [string]";

functions! {
    in "strings";
    /// Each character in upper case.
    toUpper MAPS, r#"strings.toUpper(v: "café")"# => "CAFÉ", Pure(|call| map(call, strings::to_upper));
    /// Each character in lower case.
    toLower MAPS, r#"strings.toLower(v: "WARN")"# => "warn", Pure(|call| map(call, strings::to_lower));
    /// Each character in title case, which for most is upper case.
    toTitle MAPS, r#"strings.toTitle(v: "aǆ")"# => "Aǅ", Pure(|call| map(call, strings::to_title));
    /// The first character of each word in title case.
    title MAPS, r#"strings.title(v: "disk full")"# => "Disk Full", Pure(|call| map(call, strings::title));
    /// Drops white space from both ends.
    trimSpace MAPS, r#"strings.trimSpace(v: " a b ")"# => "a b", Pure(|call| Ok(call.str(0)?.trim().into()));
    /// Drops the characters of `cutset` from both ends.
    trim TRIMS, r#"strings.trim(v: "[a]", cutset: "[]")"# => "a", Pure(|call| by_set(call, strings::trim));
    /// Drops them from the start.
    trimLeft TRIMS, r#"strings.trimLeft(v: "0070", cutset: "0")"# => "70", Pure(|call| by_set(call, strings::trim_left));
    /// Drops them from the end.
    trimRight TRIMS, r#"strings.trimRight(v: "0070", cutset: "0")"# => "007", Pure(|call| by_set(call, strings::trim_right));
    /// Drops `prefix` once, if `v` starts with it.
    trimPrefix "(v: string, prefix: string) => string", r#"strings.trimPrefix(v: "web01", prefix: "web")"# => "01",
        Pure(|call| of_two(call, strings::trim_prefix));
    /// Drops `suffix` once, if `v` ends with it.
    trimSuffix "(v: string, suffix: string) => string", r#"strings.trimSuffix(v: "a.lan", suffix: ".lan")"# => "a",
        Pure(|call| of_two(call, strings::trim_suffix));
    /// Whether `v` starts with `prefix`.
    hasPrefix "(v: string, prefix: string) => bool", r#"strings.hasPrefix(v: "web01", prefix: "web")"# => "true",
        Pure(|call| of_two(call, str::starts_with));
    /// Whether `v` ends with `suffix`.
    hasSuffix "(v: string, suffix: string) => bool", r#"strings.hasSuffix(v: "web01", suffix: "web")"# => "false",
        Pure(|call| of_two(call, |text, suffix| text.ends_with(suffix)));
    /// Whether `substr` occurs in `v`.
    containsStr "(v: string, substr: string) => bool", r#"strings.containsStr(v: "timeout", substr: "out")"# => "true",
        Pure(|call| of_two(call, str::contains));
    /// Whether any character of `chars` occurs in `v`.
    containsAny "(v: string, chars: string) => bool", r#"strings.containsAny(v: "a;b", chars: ",;")"# => "true",
        Pure(|call| by_set(call, strings::contains_any));
    /// Whether the two differ at most in case.
    equalFold "(v: string, t: string) => bool", r#"strings.equalFold(v: "OK", t: "ok")"# => "true",
        Pure(|call| of_two(call, strings::equal_fold));
    /// -1, 0 or 1, as `v` sorts before, with or after `t`.
    compare "(v: string, t: string) => int", r#"strings.compare(v: "a", t: "b")"# => "-1",
        Pure(|call| of_two(call, |a, b| a.cmp(b) as i64));
    /// How often `substr` occurs, without overlap.
    countStr FINDS, r#"strings.countStr(v: "aaa", substr: "aa")"# => "1", Pure(|call| of_two(call, strings::count));
    /// The byte at which `substr` first occurs, or -1.
    index FINDS, r#"strings.index(v: "a.b.c", substr: ".")"# => "1", Pure(|call| of_two(call, strings::index));
    /// The byte at which it last occurs, or -1.
    lastIndex FINDS, r#"strings.lastIndex(v: "a.b.c", substr: ".")"# => "3", Pure(|call| of_two(call, strings::last_index));
    /// The byte at which any of `chars` first occurs, or -1.
    indexAny FINDS_ANY, r#"strings.indexAny(v: "a-b.c", chars: ".-")"# => "1", Pure(|call| by_set(call, strings::index_any));
    /// The byte at which any of them last occurs, or -1.
    lastIndexAny FINDS_ANY, r#"strings.lastIndexAny(v: "a-b.c", chars: ".-")"# => "3",
        Pure(|call| by_set(call, strings::last_index_any));
    /// How many characters `v` has.
    strlen "(v: string) => int", r#"strings.strlen(v: "café")"# => "4",
        Pure(|call| Ok(Value::Int(call.str(0)?.chars().count() as i64)));
    /// The characters from `start` to before `end`, as far as there are any.
    substring "(v: string, start: int, end: int) => string", r#"strings.substring(v: "café", start: 2, end: 9)"# => "fé",
        Pure(|call| Ok(strings::slice_chars(call.str(0)?, call.int(1)?, call.int(2)?).into()));
    /// Whether `v`, which must be one byte long, is a digit.
    isDigit TESTS, r#"strings.isDigit(v: "7")"# => "true", Pure(|call| test(call, u8::is_ascii_digit));
    /// Whether that byte is a letter.
    isLetter TESTS, r#"strings.isLetter(v: "7")"# => "false", Pure(|call| test(call, u8::is_ascii_alphabetic));
    /// Whether it is a letter in lower case.
    isLower TESTS, r#"strings.isLower(v: "a")"# => "true", Pure(|call| test(call, u8::is_ascii_lowercase));
    /// Whether it is a letter in upper case.
    isUpper TESTS, r#"strings.isUpper(v: "a")"# => "false", Pure(|call| test(call, u8::is_ascii_uppercase));
    /// `v`, `i` times over.
    repeat "(v: string, i: int) => string", r#"strings.repeat(v: "ab", i: 2)"# => "abab", Pure(repeat);
    /// The items of `arr`, with `v` between them.
    joinStr "(arr: [string], v: string) => string", r#"strings.joinStr(arr: ["a", "b"], v: "/")"# => "a/b", Pure(join);
    /// Replaces the first `i` of `t` by `u`, or all if `i` is negative.
    replace "(v: string, t: string, u: string, i: int) => string",
        r#"strings.replace(v: "a.b.c", t: ".", u: "/", i: 1)"# => "a/b.c", Pure(|call| replace(call, call.int(3)?));
    /// Replaces every `t` by `u`.
    replaceAll "(v: string, t: string, u: string) => string",
        r#"strings.replaceAll(v: "a.b.c", t: ".", u: "/")"# => "a/b/c", Pure(|call| replace(call, ALL));
    /// The pieces between each `t`, or the characters if `t` is empty.
    split SPLITS, r#"strings.split(v: "a.b.c", t: ".")[1]"# => "b", Pure(|call| split(call, Separators::Dropped, ALL));
    /// As `split`, but each piece keeps the `t` after it.
    splitAfter SPLITS, r#"strings.splitAfter(v: "a.b.c", t: ".")[1]"# => "b.", Pure(|call| split(call, Separators::Kept, ALL));
    /// As `split`, into at most `i` pieces unless `i` is negative.
    splitN SPLITS_N, r#"strings.splitN(v: "a.b.c", t: ".", i: 2)[1]"# => "b.c",
        Pure(|call| split(call, Separators::Dropped, call.int(2)?));
    /// As `splitAfter`, with the limit of `splitN`.
    splitAfterN SPLITS_N, r#"strings.splitAfterN(v: "a.b.c", t: ".", i: 2)[0]"# => "a.",
        Pure(|call| split(call, Separators::Kept, call.int(2)?));
}

const ALL: i64 = -1;

fn map<'a>(
    call: &Call<'_, 'a>,
    function: fn(&'a str, &'a Arena) -> Result<&'a str, Fault>,
) -> Outcome<'a> {
    function(call.str(0)?, call.arena()).map(Value::Str)
}

fn of_two<'a, T: Into<Value<'a>>>(
    call: &Call<'_, 'a>,
    function: impl Fn(&'a str, &'a str) -> T,
) -> Outcome<'a> {
    Ok(function(call.str(0)?, call.str(1)?).into())
}

fn by_set<'a, T: Into<Value<'a>>>(
    call: &Call<'_, 'a>,
    function: fn(&'a str, &str, &Arena) -> Result<T, Fault>,
) -> Outcome<'a> {
    function(call.str(0)?, call.str(1)?, call.arena()).map(T::into)
}

fn test<'a>(call: &Call<'_, 'a>, holds: fn(&u8) -> bool) -> Outcome<'a> {
    match call.str(0)? {
        text if let [byte] = text.as_bytes() => Ok(holds(byte).into()),
        text => Err(Fault::described(format_args!("{} is not one byte long", quote(text)))),
    }
}

fn repeat<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let times = call.int(1)?.try_into().map_err(|_| Fault::Fixed("the count is negative"))?;
    strings::repeat(call.str(0)?, times, call.arena()).map(Value::Str)
}

fn join<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (items, separator, mut text) = (call.array(0)?, call.str(1)?, call.arena().text());
    call.arena().spend(items.len())?;
    for (index, item) in items.iter().enumerate() {
        let Value::Str(item) = item else {
            let kind = item.kind().with_article();
            return Err(Fault::described(format_args!("item {index} is {kind}, not a string")));
        };
        text.push_str(if index > 0 { separator } else { "" })?;
        text.push_str(item)?;
    }
    Ok(text.finish().into())
}

fn replace<'a>(call: &Call<'_, 'a>, limit: i64) -> Outcome<'a> {
    strings::replace(call.str(0)?, call.str(1)?, call.str(2)?, limit, call.arena()).map(Value::Str)
}

fn split<'a>(call: &Call<'_, 'a>, separators: Separators, limit: i64) -> Outcome<'a> {
    array_of(call, strings::split(call.str(0)?, call.str(1)?, separators, limit, call.arena())?)
}

pub(super) fn array_of<'a>(call: &Call<'_, 'a>, pieces: &[&'a str]) -> Outcome<'a> {
    Ok(Value::Array(call.arena().collect(pieces.iter().map(|&piece| Ok(piece.into())))?))
}
