//! The `var name type` of a template: takes what `--var` gave, and gives a value of that type.

use telexpr_core::{Arena, Diagnostic, Kept, Value};
use telexpr_library::language::Var;
use telexpr_library::{duration, number};

use super::syntax::Name;

/// Each type, with the value that is assumed for it.
const TYPES: [(&str, &str); 9] = [
    ("int", "1"),
    ("float", "1.0"),
    ("bool", "TRUE"),
    ("string", ""),
    ("regex", "/./"),
    ("duration", "1s"),
    ("lambda", "lambda: \"value\""),
    ("list", ""),
    ("star", "*"),
];

/// The value of a declaration.
#[derive(Debug)]
pub(super) enum Supplied {
    Setting(Var),
    /// Strings, of which `*` is the star.
    List(Vec<String>),
}

/// Stands in for a value of the type `kind`.
pub(super) fn assumed(kind: Name<'_>) -> Result<Var, Diagnostic> {
    match TYPES.iter().find(|(name, _)| *name == kind.text) {
        Some((_, text)) => Ok(Var::Text((*text).into())),
        None => Err(Diagnostic::error(kind.span, format!("unknown type `{}`", kind.text))
            .suggest(kind.text, TYPES.map(|(name, _)| name))),
    }
}

/// Reads `given` as the type `kind`, so that `90` will do for a float and `007` for a string.
pub(super) fn supplied(name: Name<'_>, kind: &str, given: &Var) -> Result<Supplied, Diagnostic> {
    let arena = Arena::default();
    let supplied = match given {
        Var::Text(text) => from_text(kind, text),
        Var::Value(kept) => match (kind, kept.get(&arena).unwrap_or_default()) {
            ("string", text @ Value::Str(_)) => constant(text),
            (_, Value::Str(text)) => from_text(kind, text),
            ("float", number) => number.number().and_then(|it| constant(it.into())),
            (_, value) => constant(value).filter(|_| value.kind().name() == kind),
        },
    };
    supplied.ok_or_else(|| {
        Diagnostic::error(name.span, format!("the value given for `{}` is no {kind}", name.text))
    })
}

fn from_text(kind: &str, text: &str) -> Option<Supplied> {
    let setting = |text: String| Some(Supplied::Setting(Var::Text(text)));
    match kind {
        "int" => constant(number::parse_int(text)?.into()),
        "float" => constant(number::parse_float(text)?.into()),
        "bool" => constant(text.to_ascii_lowercase().parse::<bool>().ok()?.into()),
        "duration" => constant(Value::nanos(duration::parse(text).ok()?)),
        "string" => constant(inside(text, '\'', '\'').into()),
        "regex" => setting(format!("/{}/", inside(text, '/', '/'))),
        "lambda" => setting(format!("lambda: {}", text.trim().trim_start_matches("lambda:"))),
        _ => Some(list(text)),
    }
}

/// Takes `a,b` as well as `['a', 'b']`.
pub(super) fn list(text: &str) -> Supplied {
    let items = inside(text.trim(), '[', ']').split(',').map(str::trim);
    let items = items.filter(|item| !item.is_empty()).map(|item| inside(item, '\'', '\''));
    Supplied::List(items.map(str::to_owned).collect())
}

fn inside(text: &str, open: char, close: char) -> &str {
    text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close)).unwrap_or(text)
}

fn constant(value: Value<'_>) -> Option<Supplied> {
    Some(Supplied::Setting(Var::Value(Kept::of(value).ok()?)))
}
