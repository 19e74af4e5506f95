//! The sets of types that an operator or a parameter may be limited to.

use telexpr_core::Kind::{self, Bool, Bytes, Duration, Float, Int, Pattern, Str, Time, Uint};

macro_rules! classes {
    ($($class:ident = $($kind:ident)|+, $phrase:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Class {
            $($class,)*
        }

        impl Class {
            /// The class that a signature calls `name`.
            pub(crate) fn named(name: &str) -> Option<Class> {
                match name {
                    $(stringify!($class) => Some(Class::$class),)*
                    _ => None,
                }
            }

            pub(crate) fn holds(self, kind: Kind) -> bool {
                match self { $(Class::$class => matches!(kind, $($kind)|+),)* }
            }

            /// Its members, as a sentence needs them.
            pub(crate) fn phrase(self) -> &'static str {
                match self { $(Class::$class => $phrase,)* }
            }
        }
    };
}

// Arrays and records are `Equatable` too, if all that they hold is.
classes! {
    Numeric = Int | Uint | Float, "a number";
    Addable = Int | Uint | Float | Str, "a number or a string";
    Negatable = Int | Uint | Float | Duration, "a number or a duration";
    Comparable = Int | Uint | Float | Str | Time | Duration,
        "a number, a string, a time or a duration";
    Scalar = Int | Uint | Float | Str | Time | Duration | Bool,
        "a number, a string, a bool, a time or a duration";
    Equatable = Int | Uint | Float | Str | Time | Duration | Bool | Bytes,
        "a value without regexes, dictionaries or functions";
    Basic = Int | Uint | Float | Str | Time | Duration | Bool | Bytes | Pattern,
        "a value that is no collection or function";
    Timeable = Time | Duration, "a time or a duration";
    Window = Int | Duration, "an int or a duration";
}
