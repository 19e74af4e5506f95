//! The package `types`, which tells what a column has arrived as.

use super::Body::Pure;
use crate::text::kind_named;

functions! {
    in "types";
    /// Whether `v` is an `int`, `uint`, `float`, `string`, `bool`, `time`, `duration`, `regexp` or `bytes`.
    isType "(v: A, type: string) => bool where A: Basic", r#"types.isType(v: 1, type: "float")"# => "false",
        Pure(|call| Ok((kind_named(call.str(1)?) == Some(call.get(0).kind())).into()));
    /// Whether `v` is an int, a uint or a float.
    isNumeric "(v: A) => bool where A: Basic", "types.isNumeric(v: 1)" => "true",
        Pure(|call| Ok(call.get(0).number().is_some().into()));
}
