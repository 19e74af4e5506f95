//! Calls of the streaming functions, which Kapacitor lacks.
//!
//! `sigma`, `spread` and `count` never come here. They are built-ins, with Kapacitor's strict types.

use std::sync::LazyLock;

use telexpr_core::{Fault, Kind, Span};
use telexpr_library::language::Reference;
use telexpr_library::stream::{Adapter, Function, Returns, Role};

use super::{Lowered, Lowering, Typed};
use crate::ast::Node;
use crate::check::Type;
use crate::functions;

static ADAPTER: Adapter = Adapter {
    truth: |condition| Err(Fault::Condition(condition.kind())),
    finite_floats_only: false,
    quotes_durations: false,
    field_v: r#""v""#,
    package: None,
};

/// Their entries in the manual.
pub(crate) static REFERENCES: LazyLock<Vec<Reference>> = LazyLock::new(|| {
    let entries = ADAPTER.references().into_iter();
    entries.filter(|entry| functions::named(&entry.name).is_none()).collect()
});

impl<'t> Lowering<'t, '_, '_> {
    pub(super) fn streaming_call(
        &mut self,
        function: &'static Function,
        nodes: &'t [Node<'t>],
        span: Span,
    ) -> Lowered {
        let arguments = nodes.iter().map(|node| self.node(node)).collect::<Result<Vec<_>, _>>()?;
        let operands: Vec<_> = arguments.iter().map(|argument| argument.expr).collect();
        let expr = function.lower(self.builder, &ADAPTER, &operands, span)?;
        for ((index, argument), parameter) in (0..).zip(&arguments).zip(function.parameters) {
            let Some(got) = argument.known.kind() else { continue };
            let wanted = match parameter.role {
                Role::Number if !matches!(got, Kind::Int | Kind::Float) => "a number",
                Role::Condition if got != Kind::Bool => "a bool",
                _ => continue,
            };
            let fault = Fault::Argument { index, got, wanted };
            self.foresee(&fault, Some(function.name), &arguments, span)?;
        }
        self.extension(span, &format!("`{}`", function.name));
        let known = match function.returns {
            Returns::Float => Type::Inferred(Kind::Float),
            Returns::Int => Type::Inferred(Kind::Int),
            Returns::Bool => Type::Inferred(Kind::Bool),
            Returns::Scalar => Type::Dynamic,
        };
        Ok(Typed { expr, known, span })
    }
}
