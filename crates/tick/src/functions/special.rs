//! Functions that steer evaluation, and Kapacitor's three that remember.

use telexpr_core::Kind;
use telexpr_library::language::gives;
use telexpr_library::stream::{Count, Sigma, Spread};

use super::{ANY, BOOL, Body, Builtin, FLOAT};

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

pub(super) const STATEFUL: &[Builtin] = &[
    Builtin {
        name: "sigma",
        parameters: &[FLOAT.named("x")],
        returns: Some(Kind::Float),
        doc: "How many standard deviations `x` lies from the mean of all values so far, itself included.",
        examples: &[
            gives(r#"sigma("v")"#, "0, 0, 0, 1.5").on(&["m v=1", "m v=1", "m v=1", "m v=5"])
        ],
        body: Body::Stateful(|to, x, span| to.stateful("sigma", "", Sigma::default(), x, span)),
    },
    Builtin {
        name: "spread",
        parameters: &[FLOAT.named("x")],
        returns: Some(Kind::Float),
        doc: "The greatest value so far minus the least.",
        examples: &[gives(r#"spread("v")"#, "0, 4, 4").on(&["m v=1", "m v=5", "m v=2"])],
        body: Body::Stateful(|to, x, span| to.stateful("spread", "", Spread::default(), x, span)),
    },
    Builtin {
        name: "count",
        parameters: &[],
        returns: Some(Kind::Int),
        doc: "How many times this call has run.",
        examples: &[gives("count()", "1, 2").on(&["m v=1", "m v=1"])],
        body: Body::Stateful(|to, none, span| {
            to.stateful("count", "", Count::default(), none, span)
        }),
    },
];
