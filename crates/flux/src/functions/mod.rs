//! The prelude and the packages.
//!
//! Each function is declared once. The checker, the folder, the manual and the test of its example
//! all read that entry. A body gets its arguments in the order of its signature, and must check
//! their types itself.

/// Declares a package's `FUNCTIONS`, as `name signature, example => result, body;`.
macro_rules! functions {
    ($(in $package:literal;)? $(#[$($doc:tt)*] $name:ident $signature:tt, $example:literal => $result:literal, $body:expr;)*) => {
        functions!(@in ($($package)?) $([$($doc)*] $name $signature $example $result $body;)*);
    };
    (@in $package:tt $([doc = $doc:literal] $name:ident $signature:tt $example:literal $result:literal $body:expr;)*) => {
        pub(super) static FUNCTIONS: &[super::Builtin] = &[$(super::Builtin {
            name: functions!(@name $package $name),
            signature: $signature,
            doc: $doc.trim_ascii(),
            examples: &[telexpr_library::language::gives(functions!(@example $package $example), $result)],
            body: $body,
        }),*];
    };
    (@name ($($package:literal)?) $name:ident) => { concat!($($package, ".",)? stringify!($name)) };
    (@example ($($package:literal)?) $example:literal) => { concat!($("import \"", $package, "\"\n",)? $example) };
}

mod array;
mod bitwise;
mod contains;
mod convert;
mod date;
mod dict;
mod json;
mod math;
mod prelude;
mod regexp;
mod stream;
mod strings;
mod timezone;
mod types;

use telexpr_core::{Arena, Fault, Native, NativeFn, Value};
use telexpr_library::language::{Example, HostFunction, Reference};
use telexpr_library::stream as streaming;

use crate::types::{Model, Passing, Signature};
pub(crate) use stream::ADAPTER as STREAM_ADAPTER;
pub(crate) use timezone::location_of;

pub(crate) static PRELUDE: Package = Package::new("", prelude::FUNCTIONS, prelude::CONSTANTS);

pub(crate) static PACKAGES: &[Package] = &[
    Package::new("array", array::FUNCTIONS, &[]),
    Package::new("bitwise", bitwise::FUNCTIONS, &[]),
    Package::new("date", date::FUNCTIONS, date::CONSTANTS),
    Package::new("dict", dict::FUNCTIONS, &[]),
    Package::new("json", json::FUNCTIONS, &[]),
    Package::new("math", math::FUNCTIONS, math::CONSTANTS),
    Package::new("regexp", regexp::FUNCTIONS, &[]),
    Package { streaming: streaming::FUNCTIONS, ..Package::new(stream::NAME, &[], &[]) },
    Package::new("strings", strings::FUNCTIONS, &[]),
    Package::new("timezone", timezone::FUNCTIONS, timezone::CONSTANTS),
    Package::new("types", types::FUNCTIONS, &[]),
];

type Constants = &'static [(&'static str, Value<'static>)];

#[derive(Debug)]
pub(crate) struct Package {
    pub(crate) name: &'static str,
    functions: &'static [Builtin],
    streaming: &'static [streaming::Function],
    constants: Constants,
}

impl Package {
    const fn new(name: &'static str, functions: &'static [Builtin], constants: Constants) -> Self {
        Package { name, functions, streaming: &[], constants }
    }

    pub(crate) fn is_stream(&self) -> bool {
        !self.streaming.is_empty()
    }

    pub(crate) fn members<'t>(&self) -> impl Iterator<Item = (&'static str, Member<'t>)> + use<'t> {
        let prefix = if self.name.is_empty() { 0 } else { self.name.len() + ".".len() };
        let functions =
            self.functions.iter().map(move |it| (&it.name[prefix..], Callable::Builtin(it)));
        let streaming = self.streaming.iter().map(|it| (it.name, Callable::Stream(it)));
        let constants = self.constants.iter().map(|&(name, value)| (name, Member::Constant(value)));
        functions.chain(streaming).map(|(name, it)| (name, Member::Function(it))).chain(constants)
    }

    pub(crate) fn member<'t>(&self, name: &str) -> Option<Member<'t>> {
        self.members().find(|&(other, _)| other == name).map(|(_, member)| member)
    }
}

pub(crate) fn package(name: &str) -> Option<&'static Package> {
    PACKAGES.iter().find(|package| package.name == name)
}

#[derive(Clone, Copy)]
pub(crate) enum Member<'t> {
    Constant(Value<'static>),
    Function(Callable<'t>),
}

/// A function that is written in Rust.
#[derive(Clone, Copy)]
pub(crate) enum Callable<'t> {
    Builtin(&'static Builtin),
    Stream(&'static streaming::Function),
    Host(&'t HostFunction),
}

impl<'t> Callable<'t> {
    pub(crate) fn name(self) -> &'t str {
        match self {
            Callable::Builtin(it) => it.name,
            Callable::Stream(it) => it.name,
            Callable::Host(it) => &it.name,
        }
    }

    pub(crate) fn signature(self) -> Signature<'t> {
        match self {
            Callable::Builtin(it) => Signature::read(it.signature),
            Callable::Stream(it) => stream::signature(it),
            // It declares no types, so each parameter and the result may have any.
            Callable::Host(it) => {
                let parameter =
                    |name: &'t String| (&**name, Model::Variable(name), Passing::Required);
                let parameters = it.parameters.iter().map(parameter).collect();
                Signature { parameters, result: Model::Variable(""), bounds: Vec::new() }
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Builtin {
    /// With its package, as in `math.abs`.
    pub(crate) name: &'static str,
    signature: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    pub(crate) body: Body,
}

/// Every body is pure, since even `now()` is one instant for the whole program.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Pure(NativeFn),
    /// From a float to a float.
    Math(fn(f64) -> f64),
    /// Its last two arguments are a location and the time now, whether its signature has them or not.
    Dated(NativeFn),
    /// Chooses its body, given its last argument if that is constant.
    Prepared(fn(Option<Value<'_>>, &Arena) -> Result<Native, Fault>),
}

pub(crate) fn reference() -> Vec<Reference> {
    let entries = std::iter::once(&PRELUDE).chain(PACKAGES).flat_map(|package| {
        package.functions.iter().map(|function| Reference {
            name: function.name.into(),
            group: if package.name.is_empty() { "Prelude" } else { package.name },
            signature: format!("{}{}", function.name, function.signature),
            doc: function.doc,
            examples: function.examples,
        })
    });
    entries.chain(stream::REFERENCE.iter().cloned()).collect()
}
