//! The package `regexp`.

use telexpr_core::{Call, Fault, Outcome, Pattern, Value};
use telexpr_library::regex::{Regex, quote_meta};

use super::Body::Pure;
use super::strings::array_of;

functions! {
    in "regexp";
    /// The regex that `v` spells. A constant one is compiled once.
    compile "(v: string) => regexp", r#""web1" =~ regexp.compile(v: "^web")"# => "true", Pure(compile);
    /// The text of a regex.
    getString "(r: regexp) => string", "regexp.getString(r: /a+/)" => "a+",
        Pure(|call| Ok(call.pattern(0)?.source().into()));
    /// A pattern that matches `v` letter for letter.
    quoteMeta "(v: string) => string", r#"regexp.quoteMeta(v: "1.5")"# => r"1\.5",
        Pure(|call| quote_meta(call.str(0)?, call.arena()).map(Value::Str));
    /// Whether `r` matches anywhere in `v`.
    matchRegexpString "(r: regexp, v: string) => bool", r#"regexp.matchRegexpString(r: /\d/, v: "a1")"# => "true",
        Pure(|call| Ok(call.pattern(0)?.is_match(call.str(1)?).into()));
    /// The first match, or `""`.
    findString "(r: regexp, v: string) => string", r#"regexp.findString(r: /\d+/, v: "web17")"# => "17",
        Pure(find);
    /// The bytes at which the first match starts and ends, or `[]`.
    findStringIndex "(r: regexp, v: string) => [int]",
        r#"display(v: regexp.findStringIndex(r: /\d+/, v: "web17"))"# => "[3, 5]", Pure(find_index);
    /// Replaces every match by `t`, in which `$1` and `$name` stand for groups.
    replaceAllString "(r: regexp, v: string, t: string) => string",
        r#"regexp.replaceAllString(r: /(\w+)-(\d+)/, v: "web-01", t: "$2.$1")"# => "01.web",
        Pure(|call| regex(call)?.replace_all(call.str(1)?, call.str(2)?, call.arena()).map(Value::Str));
    /// The pieces between matches: at most `i`, or all if `i` is negative.
    splitRegexp "(r: regexp, v: string, i: int) => [string]",
        r#"display(v: regexp.splitRegexp(r: / +/, v: "a  b", i: -1))"# => "[a, b]",
        Pure(|call| array_of(call, regex(call)?.split(call.str(1)?, call.int(2)?, call.arena())?));
}

fn regex<'a>(call: &Call<'_, 'a>) -> Result<&'a Regex, Fault> {
    call.pattern(0)?.matcher().ok_or_else(|| call.wrong_type(0, "a regex"))
}

fn compile<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let regex = Regex::new(call.str(0)?, call.limits())
        .map_err(|error| Fault::described(format_args!("bad regex: {error}")))?;
    call.arena().charge(regex.size())?;
    call.arena().pattern(Pattern::new(regex))
}

fn find<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let text = call.str(1)?;
    Ok(text[regex(call)?.find(text).unwrap_or_default()].into())
}

fn find_index<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let ends =
        regex(call)?.find(call.str(1)?).into_iter().flat_map(|found| [found.start, found.end]);
    Ok(Value::Array(call.arena().collect(ends.map(|end| Ok(Value::Int(end as i64))))?))
}
