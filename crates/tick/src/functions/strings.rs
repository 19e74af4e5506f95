//! Strings. Lengths and indexes count bytes, as in Go.

use telexpr_core::Kind::{Bool, Int, Str};
use telexpr_core::{Call, Fault, Outcome};
use telexpr_library::language::{fails, gives};
use telexpr_library::regex::Regex;
use telexpr_library::strings;

use super::{Body, Builtin, INT, Parameter, REGEX, STRING};

const S: &[Parameter] = &[STRING.named("s")];
const S_PART: &[Parameter] = &[STRING.named("s"), STRING.named("part")];
const S_CHARS: &[Parameter] = &[STRING.named("s"), STRING.named("characters")];

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "strLength",
        parameters: S,
        returns: Some(Int),
        doc: "The length in bytes.",
        examples: &[gives("strLength('né')", "3")],
        body: Body::Pure(|call| Ok((call.str(0)?.len() as i64).into())),
    },
    Builtin {
        name: "strContains",
        parameters: S_PART,
        returns: Some(Bool),
        doc: "Whether `part` occurs in `s`.",
        examples: &[gives("strContains('web01', 'b0')", "true")],
        body: Body::Pure(|call| Ok(call.str(0)?.contains(call.str(1)?).into())),
    },
    Builtin {
        name: "strContainsAny",
        parameters: S_CHARS,
        returns: Some(Bool),
        doc: "Whether one of the characters occurs in `s`.",
        examples: &[gives("strContainsAny('web01', 'xyz')", "false")],
        body: Body::Pure(|call| {
            Ok(strings::contains_any(call.str(0)?, call.str(1)?, call.arena())?.into())
        }),
    },
    Builtin {
        name: "strHasPrefix",
        parameters: S_PART,
        returns: Some(Bool),
        doc: "Whether `s` starts with `part`.",
        examples: &[gives("strHasPrefix('web01', 'web')", "true")],
        body: Body::Pure(|call| Ok(call.str(0)?.starts_with(call.str(1)?).into())),
    },
    Builtin {
        name: "strHasSuffix",
        parameters: S_PART,
        returns: Some(Bool),
        doc: "Whether `s` ends with `part`.",
        examples: &[gives("strHasSuffix('web01', '01')", "true")],
        body: Body::Pure(|call| Ok(call.str(0)?.ends_with(call.str(1)?).into())),
    },
    Builtin {
        name: "strCount",
        parameters: S_PART,
        returns: Some(Int),
        doc: "How often `part` occurs, without overlaps.",
        examples: &[gives("strCount('banana', 'an')", "2")],
        body: Body::Pure(|call| Ok(strings::count(call.str(0)?, call.str(1)?).into())),
    },
    Builtin {
        name: "strIndex",
        parameters: S_PART,
        returns: Some(Int),
        doc: "The byte at which `part` first occurs, or -1.",
        examples: &[gives("strIndex('banana', 'an')", "1")],
        body: Body::Pure(|call| Ok(strings::index(call.str(0)?, call.str(1)?).into())),
    },
    Builtin {
        name: "strLastIndex",
        parameters: S_PART,
        returns: Some(Int),
        doc: "The byte at which `part` last occurs, or -1.",
        examples: &[gives("strLastIndex('banana', 'an')", "3")],
        body: Body::Pure(|call| Ok(strings::last_index(call.str(0)?, call.str(1)?).into())),
    },
    Builtin {
        name: "strIndexAny",
        parameters: S_CHARS,
        returns: Some(Int),
        doc: "The first byte at which one of the characters stands, or -1.",
        examples: &[gives("strIndexAny('web01', '10')", "3")],
        body: Body::Pure(|call| {
            Ok(strings::index_any(call.str(0)?, call.str(1)?, call.arena())?.into())
        }),
    },
    Builtin {
        name: "strLastIndexAny",
        parameters: S_CHARS,
        returns: Some(Int),
        doc: "The last byte at which one of the characters stands, or -1.",
        examples: &[gives("strLastIndexAny('web01', '10')", "4")],
        body: Body::Pure(|call| {
            Ok(strings::last_index_any(call.str(0)?, call.str(1)?, call.arena())?.into())
        }),
    },
    Builtin {
        name: "strToLower",
        parameters: S,
        returns: Some(Str),
        doc: "Lower case, one character for one.",
        examples: &[gives("strToLower('WEB')", "web")],
        body: Body::Pure(|call| Ok(strings::to_lower(call.str(0)?, call.arena())?.into())),
    },
    Builtin {
        name: "strToUpper",
        parameters: S,
        returns: Some(Str),
        doc: "Upper case, one character for one.",
        examples: &[gives("strToUpper('maß')", "MAß")],
        body: Body::Pure(|call| Ok(strings::to_upper(call.str(0)?, call.arena())?.into())),
    },
    Builtin {
        name: "strTrim",
        parameters: S_CHARS,
        returns: Some(Str),
        doc: "Strips the characters from both ends.",
        examples: &[gives("strTrim('/a/b/', '/')", "a/b")],
        body: Body::Pure(
            |call| Ok(strings::trim(call.str(0)?, call.str(1)?, call.arena())?.into()),
        ),
    },
    Builtin {
        name: "strTrimLeft",
        parameters: S_CHARS,
        returns: Some(Str),
        doc: "Strips the characters from the start.",
        examples: &[gives("strTrimLeft('007', '0')", "7")],
        body: Body::Pure(|call| {
            Ok(strings::trim_left(call.str(0)?, call.str(1)?, call.arena())?.into())
        }),
    },
    Builtin {
        name: "strTrimRight",
        parameters: S_CHARS,
        returns: Some(Str),
        doc: "Strips the characters from the end.",
        examples: &[gives("strTrimRight('web01', '01')", "web")],
        body: Body::Pure(|call| {
            Ok(strings::trim_right(call.str(0)?, call.str(1)?, call.arena())?.into())
        }),
    },
    Builtin {
        name: "strTrimPrefix",
        parameters: S_PART,
        returns: Some(Str),
        doc: "Drops `part` from the start, if it is there.",
        examples: &[gives("strTrimPrefix('web01', 'web')", "01")],
        body: Body::Pure(|call| Ok(strings::trim_prefix(call.str(0)?, call.str(1)?).into())),
    },
    Builtin {
        name: "strTrimSuffix",
        parameters: S_PART,
        returns: Some(Str),
        doc: "Drops `part` from the end, if it is there.",
        examples: &[gives("strTrimSuffix('a.log', '.log')", "a")],
        body: Body::Pure(|call| Ok(strings::trim_suffix(call.str(0)?, call.str(1)?).into())),
    },
    Builtin {
        name: "strTrimSpace",
        parameters: S,
        returns: Some(Str),
        doc: "Strips white space from both ends.",
        examples: &[gives("strTrimSpace(' a b ')", "a b")],
        body: Body::Pure(|call| Ok(call.str(0)?.trim().into())),
    },
    Builtin {
        name: "strReplace",
        parameters: &[STRING.named("s"), STRING.named("old"), STRING.named("new"), INT.named("n")],
        returns: Some(Str),
        doc: "Replaces the first `n` of `old`, or all if `n` is negative.",
        examples: &[gives("strReplace('a.b.c', '.', '_', 1)", "a_b.c")],
        body: Body::Pure(|call| {
            Ok(strings::replace(
                call.str(0)?,
                call.str(1)?,
                call.str(2)?,
                call.int(3)?,
                call.arena(),
            )?
            .into())
        }),
    },
    Builtin {
        name: "strSubstring",
        parameters: &[STRING.named("s"), INT.named("start"), INT.named("stop")],
        returns: Some(Str),
        doc: "The bytes from `start` up to `stop`. Fails out of range, or inside a character.",
        examples: &[gives("strSubstring('web01', 3, 5)", "01"), fails("strSubstring('web', 0, 4)")],
        body: Body::Pure(substring),
    },
    Builtin {
        name: "regexReplace",
        parameters: &[REGEX.named("pattern"), STRING.named("s"), STRING.named("template")],
        returns: Some(Str),
        doc: "Replaces every match. In the template, `$1` and `${name}` stand for groups.",
        examples: &[gives(r"regexReplace(/(\w+)-(\d+)/, 'web-01', '$2.$1')", "01.web")],
        body: Body::Pure(regex_replace),
    },
];

fn substring<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (text, start, stop) = (call.str(0)?, call.int(1)?, call.int(2)?);
    let length = text.len();
    if !(0 <= start && start <= stop && stop <= length as i64) {
        return Err(Fault::described(format_args!(
            "{start} to {stop} is no range within {length} bytes"
        )));
    }
    let part = text.get(start as usize..stop as usize);
    Ok(part.ok_or(Fault::Fixed("an index lies inside a character"))?.into())
}

fn regex_replace<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let regex: &Regex =
        call.pattern(0)?.matcher().ok_or_else(|| call.wrong_type(0, REGEX.phrase))?;
    Ok(regex.replace_all(call.str(1)?, call.str(2)?, call.arena())?.into())
}
