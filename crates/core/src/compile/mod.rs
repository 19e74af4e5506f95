//! The compiler's back half, which all dialects share.
//!
//! A dialect checks its syntax tree and lowers it through a [`Builder`]. From there:
//! [`fold`] → [`emit`] → [`fuse`] → [`verify`] → [`Program`].
//!
//! No pass recurses. A source may be a chain of half a million operators, which is a tree that deep.

mod builder;
mod emit;
mod fold;
mod fuse;
mod identity;
mod ir;
mod verify;

use std::sync::Arc;

pub use builder::Builder;
use emit::Emitted;
pub use ir::{Expr, Local};

use crate::program::{Constants, Rules};
use crate::{Arena, Diagnostic, Limit, Limits, Program, Schema, Semantics, Span};

/// Which optional passes run. None of them changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes {
    /// Computes constant parts once.
    pub fold: bool,
    /// Joins common runs of instructions, and plans the untagged path.
    pub fuse: bool,
    /// Lets [`Program::trace`] see the value of each part.
    pub trace: bool,
}

impl Default for Passes {
    fn default() -> Self {
        Passes { fold: true, fuse: true, trace: false }
    }
}

impl Passes {
    /// The plain path, against which tests hold the tuned one.
    pub const NONE: Passes = Passes { fold: false, fuse: false, trace: false };
    pub const TRACE: Passes = Passes { trace: true, ..Passes::NONE };
}

/// Compiles what `lower` builds from `source`. The fields that it reads are added to `schema`.
pub fn compile(
    source: &str,
    semantics: Arc<dyn Semantics>,
    limits: &Limits,
    passes: Passes,
    schema: &mut Schema,
    lower: impl FnOnce(&mut Builder<'_>) -> Result<Expr, Diagnostic>,
) -> Result<Program, Diagnostic> {
    if source.len() > limits[Limit::Source] {
        return Err(Diagnostic::over_limit(Span::default(), Limit::Source, limits));
    }
    let rules = Rules::new(semantics, limits);
    // Folding has an arena to itself, so that running out of it only ends the folding.
    let (literals, folding) = (Arena::new(limits), Arena::new(limits));
    let mut builder = Builder::new(&rules, &literals, &folding, schema);
    let root = lower(&mut builder)?;
    let whole = builder.span(root);
    builder.within_limit(whole)?;
    let weight = builder.weight();
    let (ir, diagnostics) = builder.finish();

    let Emitted { mut code, constants, mut map } = emit::emit(&ir, root, passes, limits)?;
    if passes.fuse {
        fuse::fuse(&mut code, &mut map.origins);
    }
    verify::verify(&mut code, constants.len())
        .map_err(|flaw| Diagnostic::error(whole, format!("a bug in the compiler: {flaw}")))?;
    if code.functions[0].code.len() > limits[Limit::Steps] {
        return Err(Diagnostic::over_limit(whole, Limit::Steps, limits));
    }
    let constants = Constants::copy(&constants, limits)
        .map_err(|fault| Diagnostic::error(whole, fault.to_string()))?;
    drop(ir);
    map.source = source.into();
    map.name_fields(schema);
    Ok(Program::new(code, constants, rules, map, diagnostics, passes, weight))
}
