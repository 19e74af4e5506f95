//! The built-in functions.
//!
//! Each is declared once. The checker, the folder, the manual and the tests of its examples all
//! read that entry. A body may trust the types of its arguments.

mod bands;
mod groups;
mod points;
mod queries;
mod reductions;
mod remote;
mod remote_search;
mod rules;
mod sets;
mod time;

use telexpr_core::{Call, Diagnostic, Fault, NativeFn, Outcome};
use telexpr_library::language::{Example, Reference};

use crate::evaluation::Evaluation;
use crate::lower::Site;
use crate::set::{NumberSet, SeriesSet};
use crate::types::{Keys, Type};

const GROUPS: &[(&str, &[Builtin])] = &[
    ("Queries", queries::FUNCTIONS),
    ("Graphite and InfluxDB", remote::FUNCTIONS),
    ("Elasticsearch", remote_search::FUNCTIONS),
    ("Reductions", reductions::FUNCTIONS),
    ("Groups", groups::FUNCTIONS),
    ("Sets", sets::FUNCTIONS),
    ("Points", points::FUNCTIONS),
    ("Time", time::FUNCTIONS),
    ("Rule files", rules::FUNCTIONS),
];

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    parameters: &'static [Parameter],
    pub(crate) returns: Returns,
    /// Works out the static keys of the result, and refuses bad literals.
    pub(crate) keys: fn(&Site<'_>) -> Result<Keys, Diagnostic>,
    doc: &'static str,
    examples: &'static [Example],
    pub(crate) body: Body,
}

#[derive(Clone, Copy)]
pub(crate) enum Returns {
    Always(Type),
    /// A set of the first argument's kind.
    LikeFirst,
}

#[derive(Clone, Copy)]
pub(crate) enum Body {
    /// Depends on its arguments alone, so it may be folded.
    Pure(NativeFn),
    /// Depends on the instant or the sources too.
    Timed(for<'a> fn(&Call<'_, 'a>, &'a Evaluation) -> Outcome<'a>),
    /// The same, and reads its literals once, at compile time.
    Prepared(fn(&Site<'_>) -> Result<Run, Diagnostic>),
    /// `v()`, which lowering handles.
    Point,
}

pub(crate) type Run =
    Box<dyn for<'a> Fn(&Call<'_, 'a>, &'a Evaluation) -> Outcome<'a> + Send + Sync>;

/// What a [`Body::Prepared`] ends with.
fn run(
    body: impl for<'a> Fn(&Call<'_, 'a>, &'a Evaluation) -> Outcome<'a> + Send + Sync + 'static,
) -> Result<Run, Diagnostic> {
    Ok(Box::new(body))
}

pub(crate) struct Parameter {
    name: &'static str,
    pub(crate) accepts: Accepts,
    /// If it repeats, the least number of times. Only the last parameter can.
    repeats: Option<usize>,
}

/// What a parameter takes.
#[derive(Clone, Copy)]
pub(crate) enum Accepts {
    /// This type. A scalar also fits a numberSet.
    Type(Type),
    /// A set of either kind.
    Set,
    /// A string. A literal that fails this test earns a warning.
    Text(fn(&str) -> Result<(), Fault>),
    Expr,
}

impl Accepts {
    const fn named(self, name: &'static str) -> Parameter {
        Parameter { name, accepts: self, repeats: None }
    }

    const fn repeated(self, name: &'static str, least: usize) -> Parameter {
        Parameter { name, accepts: self, repeats: Some(least) }
    }

    pub(crate) fn admits(self, kind: Type) -> bool {
        match self {
            Accepts::Type(Type::Numbers) => kind.is_numeric(),
            Accepts::Type(wanted) => kind == wanted,
            Accepts::Set => kind.is_operand(),
            Accepts::Text(_) => kind == Type::String,
            Accepts::Expr => false,
        }
    }

    fn kind(self) -> Type {
        match self {
            Accepts::Type(kind) => kind,
            Accepts::Set => Type::Opaque("set"),
            Accepts::Text(_) => Type::String,
            Accepts::Expr => Type::Opaque("expr"),
        }
    }

    pub(crate) fn phrase(self) -> String {
        self.kind().with_article()
    }
}

const SCALAR: Accepts = Accepts::Type(Type::Scalar);
const NUMBERS: Accepts = Accepts::Type(Type::Numbers);
const SERIES: Accepts = Accepts::Type(Type::Series);
const STRING: Accepts = Accepts::Type(Type::String);
const SET: Accepts = Accepts::Set;
const DURATION: Accepts = Accepts::Text(|text| crate::time::duration(text).map(drop));
/// A duration, or `""` for now.
const END: Accepts = Accepts::Text(|text| crate::time::duration_or_zero(text).map(drop));

const A_SCALAR: Returns = Returns::Always(Type::Scalar);
const A_NUMBER_SET: Returns = Returns::Always(Type::Numbers);
const A_SERIES_SET: Returns = Returns::Always(Type::Series);

/// The keys of a result that has no groups.
fn no_keys(_: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(Keys::default())
}

fn keys_of_first(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    Ok(site.keys(0).clone())
}

/// The arguments of a call, as Bosun's types.
trait Arguments<'a> {
    fn series(&self, index: usize) -> Result<&'a SeriesSet, Fault>;
    fn numbers(&self, index: usize) -> Result<&'a NumberSet, Fault>;
    fn nanos(&self, index: usize) -> Result<i64, Fault>;
}

impl<'a> Arguments<'a> for Call<'_, 'a> {
    fn series(&self, index: usize) -> Result<&'a SeriesSet, Fault> {
        self.object(index, "a seriesSet")
    }

    fn numbers(&self, index: usize) -> Result<&'a NumberSet, Fault> {
        NumberSet::of(self.get(index), self.arena())
    }

    fn nanos(&self, index: usize) -> Result<i64, Fault> {
        crate::time::duration(self.str(index)?)
    }
}

/// The body of a function whose first argument is a set of either kind: `$generic(call, set)`.
macro_rules! on_either_set {
    ($generic:ident) => {
        Body::Pure(|call| match call.get(0).object::<$crate::set::SeriesSet>() {
            Some(series) => $generic(call, series)?.into_value(call.arena()),
            None => $generic(call, call.numbers(0)?)?.into_value(call.arena()),
        })
    };
}
use on_either_set;

/// A time or an offset given as a number, truncated toward zero.
fn whole(number: f64) -> Result<i64, Fault> {
    if number.abs() < i64::MAX as f64 {
        return Ok(number as i64);
    }
    Err(Fault::described(format_args!("{number:e} is out of range for a time")))
}

/// A count given as a number, truncated toward zero.
fn count(number: f64) -> Result<usize, Fault> {
    if number >= 0.0 {
        return Ok(number as usize);
    }
    Err(Fault::described(format_args!("a count cannot be {number}")))
}

impl Builtin {
    /// The least and the most arguments that it takes.
    pub(crate) fn arity(&self) -> (usize, usize) {
        let declared = self.parameters.len();
        match self.parameters.last().and_then(|last| last.repeats) {
            Some(least) => (declared - 1 + least, usize::MAX),
            None => (declared, declared),
        }
    }

    /// The parameter of each argument in turn.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().chain(self.parameters.last().into_iter().cycle())
    }

    pub(crate) fn signature(&self) -> String {
        let parameter = |it: &Parameter| {
            format!("{} {}{}", it.name, it.accepts.kind(), it.repeats.map_or("", |_| "..."))
        };
        let parameters: Vec<_> = self.parameters.iter().map(parameter).collect();
        let returns = if let Returns::Always(kind) = self.returns { kind } else { SET.kind() };
        format!("{}({}) {returns}", self.name, parameters.join(", "))
    }
}

pub(crate) fn all<'f>() -> impl Iterator<Item = &'f Builtin> {
    GROUPS.iter().flat_map(|(_, functions)| *functions)
}

pub(crate) fn named(name: &str) -> Option<&'static Builtin> {
    all().find(|function| function.name == name)
}

/// Whether `source` calls a query function on something like `"sum:metric`.
pub(crate) fn has_query(source: &str) -> bool {
    source.match_indices("(\"").any(|(at, _)| {
        let name = source[..at].rsplit(|c: char| !c.is_alphanumeric() && c != '.').next();
        let argument = source[at + 2..].trim_start_matches(|c: char| c.is_ascii_lowercase());
        argument.starts_with(':') && queries::FUNCTIONS.iter().any(|it| Some(it.name) == name)
    })
}

pub(crate) fn reference() -> Vec<Reference> {
    let entries = GROUPS.iter().flat_map(|&(group, functions)| {
        functions.iter().map(move |function| Reference {
            name: function.name.into(),
            group,
            signature: function.signature(),
            doc: function.doc,
            examples: function.examples,
        })
    });
    entries.collect()
}
