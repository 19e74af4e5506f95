//! Functions that steer evaluation.

use telexpr_core::Fault;
use telexpr_library::language::gives;

use super::{Body, Builtin, Type};

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "if",
        parameters: &["condition", "then", "else"],
        returns: Type::Any,
        doc: "One of two values. Only the branch taken runs.",
        examples: &[gives("if(2 > 1, 'yes', 1 / 0)", "yes")],
        body: Body::If,
    },
    Builtin {
        name: "not",
        parameters: &["x"],
        returns: Type::Bool,
        doc: "Whether `x` is false, null, 0 or `''`.",
        examples: &[gives("not(0)", "true")],
        body: Body::Not,
    },
    Builtin {
        name: "error",
        parameters: &[],
        returns: Type::Any,
        doc: "Fails this message.",
        examples: &[gives("if(hdop < 2, hdop, error())", "0.7, error")
            .on(&[r#"{"hdop":0.7}"#, r#"{"hdop":6}"#])],
        body: Body::Pure(|_| Err(Fault::Fixed("the expression fails this message on purpose"))),
    },
];
