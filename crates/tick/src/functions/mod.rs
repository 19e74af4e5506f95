//! The built-in functions.
//!
//! Each is declared once. The checker, the folder, the manual and the tests of its examples all
//! read that entry.

mod convert;
mod math;
mod special;
mod strings;
mod time;

use telexpr_core::{Builder, Expr, Kind, NativeFn, Span};
use telexpr_library::language::{Example, Reference};

const GROUPS: &[(&str, &[Builtin])] = &[
    ("Conditions", special::CONDITIONS),
    ("State", special::STATEFUL),
    ("Conversions", convert::FUNCTIONS),
    ("Time", time::FUNCTIONS),
    ("Mathematics", math::FUNCTIONS),
    ("Strings", strings::FUNCTIONS),
];

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) parameters: &'static [Parameter],
    /// Nothing, where it depends on the arguments.
    pub(crate) returns: Option<Kind>,
    doc: &'static str,
    examples: &'static [Example],
    pub(crate) body: Body,
}

#[derive(Clone, Copy)]
pub(crate) enum Body {
    Pure(NativeFn),
    Impure(NativeFn),
    /// Pure, from a float to a float.
    Math(fn(f64) -> f64),
    /// Makes a call site with state.
    Stateful(fn(&mut Builder<'_>, &[Expr], Span) -> Expr),
    // These two do not simply evaluate their arguments, so lowering handles them.
    If,
    IsPresent,
}

pub(crate) struct Parameter {
    name: &'static str,
    pub(crate) accepts: Accepts,
    optional: bool,
}

/// The types that a parameter takes.
#[derive(Clone, Copy)]
pub(crate) struct Accepts {
    pub(crate) kinds: &'static [Kind],
    pub(crate) phrase: &'static str,
}

impl Accepts {
    const fn named(self, name: &'static str) -> Parameter {
        Parameter { name, accepts: self, optional: false }
    }

    const fn optional(self, name: &'static str) -> Parameter {
        Parameter { name, accepts: self, optional: true }
    }
}

const BOOL: Accepts = Accepts { kinds: &[Kind::Bool], phrase: "a bool" };
const INT: Accepts = Accepts { kinds: &[Kind::Int], phrase: "an int" };
const FLOAT: Accepts = Accepts { kinds: &[Kind::Float], phrase: "a float" };
const NUMBER: Accepts = Accepts { kinds: &[Kind::Int, Kind::Float], phrase: "an int or a float" };
const STRING: Accepts = Accepts { kinds: &[Kind::Str], phrase: "a string" };
const REGEX: Accepts = Accepts { kinds: &[Kind::Pattern], phrase: "a regex" };
const TIME: Accepts = Accepts { kinds: &[Kind::Time], phrase: "a time" };
const DURATION: Accepts = Accepts { kinds: &[Kind::Duration], phrase: "a duration" };
/// Signatures show no type for it.
const ANY: Accepts = Accepts { kinds: &[], phrase: "any value" };

impl Builtin {
    /// The least and the most arguments that it takes.
    pub(crate) fn arity(&self) -> (usize, usize) {
        (self.parameters.iter().filter(|it| !it.optional).count(), self.parameters.len())
    }

    pub(crate) fn signature(&self) -> String {
        let parameter = |it: &Parameter| {
            let kinds: Vec<_> = it.accepts.kinds.iter().map(|kind| kind.name()).collect();
            let written = format!("{} {}", it.name, kinds.join("|"));
            if it.optional {
                format!("[{}]", written.trim_end())
            } else {
                written.trim_end().to_owned()
            }
        };
        let parameters: Vec<_> = self.parameters.iter().map(parameter).collect();
        let returns = self.returns.map(|kind| format!(" {kind}")).unwrap_or_default();
        format!("{}({}){returns}", self.name, parameters.join(", "))
    }
}

pub(crate) fn all<'f>() -> impl Iterator<Item = &'f Builtin> {
    GROUPS.iter().flat_map(|(_, functions)| *functions)
}

pub(crate) fn named(name: &str) -> Option<&'static Builtin> {
    all().find(|function| function.name == name)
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
