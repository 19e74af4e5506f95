//! The package `stream`: the streaming functions, with Flux's types.

use std::sync::LazyLock;

use telexpr_core::Kind;
use telexpr_library::language::Reference;
use telexpr_library::stream::{Adapter, Function, Parameter, Returns, Role};

use crate::operators::truth;
use crate::types::{Class, Model, Passing, Signature};

pub(super) const NAME: &str = "stream";

pub(crate) static ADAPTER: Adapter = Adapter {
    truth: |condition| Ok(truth(condition)? == Some(true)),
    finite_floats_only: false,
    quotes_durations: false,
    field_v: "r.v",
    package: Some(NAME),
};

pub(super) static REFERENCE: LazyLock<Vec<Reference>> = LazyLock::new(|| ADAPTER.references());

/// The variable that all scalar parameters share.
const SCALAR: &str = "A";

pub(super) fn signature(function: &Function) -> Signature<'static> {
    let mut bounds = Vec::new();
    let parameter = |&Parameter { name, role, .. }: &Parameter| {
        let mut bound = |variable, class| {
            bounds.push((variable, class));
            Model::Variable(variable)
        };
        let model = match role {
            Role::Number | Role::Fraction => bound(name, Class::Numeric),
            Role::Scalar => bound(SCALAR, Class::Scalar),
            Role::Window => bound(name, Class::Window),
            Role::Condition => Model::Basic(Kind::Bool),
            Role::Duration => Model::Basic(Kind::Duration),
        };
        (name, model, if name == "v" { Passing::Piped } else { Passing::Required })
    };
    let parameters = function.parameters.iter().map(parameter).collect();
    let result = match function.returns {
        Returns::Float => Model::Basic(Kind::Float),
        Returns::Int => Model::Basic(Kind::Int),
        Returns::Bool => Model::Basic(Kind::Bool),
        Returns::Scalar => Model::Variable(SCALAR),
    };
    Signature { parameters, result, bounds }
}
