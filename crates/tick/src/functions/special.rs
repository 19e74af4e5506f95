//! Functions that steer evaluation, and Kapacitor's three that remember.

use telexpr_core::Kind;
use telexpr_library::language::gives;

use super::{ANY, BOOL, Body, Builtin};

pub(super) const CONDITIONS: &[Builtin] = &[
    Builtin {
        name: "if",
        parameters: &[BOOL.named("condition"), ANY.named("then"), ANY.named("else")],
        returns: None,
        doc: "One of two values. Only the branch taken runs, unless either holds `sigma`, `count` or `spread`.",
        examples: &[gives("if(2 > 1, 'yes', 'no')", "yes")],
        body: Body::If,
    },
    Builtin {
        name: "isPresent",
        parameters: &[ANY.named("field")],
        returns: Some(Kind::Bool),
        doc: "Whether the message has the field or tag.",
        examples: &[gives(r#"isPresent("v")"#, "true, false").on(&["m v=1", "m w=1"])],
        body: Body::IsPresent,
    },
];

pub(super) const STATEFUL: &[Builtin] = &[];
