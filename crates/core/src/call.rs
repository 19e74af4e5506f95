//! Functions written in Rust, and what they see when the VM calls them.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::operator::is_finite;
use crate::vm::Context;
use crate::{Arena, Duration, Fault, Limits, Object, Pattern, Value};

/// What every function and operator gives.
pub type Outcome<'a> = Result<Value<'a>, Fault>;

/// The body of a built-in function.
pub type NativeFn = for<'a> fn(&Call<'_, 'a>) -> Outcome<'a>;

type Body = dyn for<'a> Fn(&Call<'_, 'a>) -> Outcome<'a> + Send + Sync;

/// Whether a call on constants may be made once, at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    Pure,
    Impure,
}

/// A stateless function that bytecode can call.
#[derive(Clone)]
pub struct Native {
    pub(crate) name: Cow<'static, str>,
    pub(crate) purity: Purity,
    pub(crate) body: Arc<Body>,
    pub(crate) on_float: Option<fn(f64) -> f64>,
}

impl Native {
    /// `body` may capture what was worked out at compile time, such as a parsed format.
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        purity: Purity,
        body: impl for<'a> Fn(&Call<'_, 'a>) -> Outcome<'a> + Send + Sync + 'static,
    ) -> Self {
        Native { name: name.into(), purity, body: Arc::new(body), on_float: None }
    }

    /// A pure function of one float, which refuses any other type.
    pub fn math(name: &'static str, function: fn(f64) -> f64) -> Self {
        Native::new(name, Purity::Pure, move |call| Ok(function(call.float(0)?).into()))
            .with_shortcut(function)
    }

    /// Lets the VM use `function` in place of the body where the only argument is a float and the
    /// result is finite. The two must agree there.
    pub fn with_shortcut(self, function: fn(f64) -> f64) -> Self {
        Native { on_float: Some(function), ..self }
    }

    #[inline(always)]
    pub(crate) fn shortcut(&self, argument: f64) -> Option<f64> {
        Some(self.on_float?(argument)).filter(|&result| is_finite(result))
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// One call in progress: its arguments, and the evaluation around it.
#[derive(Debug)]
pub struct Call<'c, 'a> {
    pub(crate) arguments: &'c [Value<'a>],
    pub(crate) context: &'c Context<'a>,
}

macro_rules! typed_arguments {
    ($($name:ident -> $type:ty, $variant:ident, $wanted:literal;)*) => {$(
        #[doc = concat!("The argument at `index`, which must be ", $wanted, ".")]
        #[inline]
        pub fn $name(&self, index: usize) -> Result<$type, Fault> {
            match self.get(index) {
                Value::$variant(payload) => Ok(payload),
                _ => Err(self.wrong_type(index, $wanted)),
            }
        }
    )*};
}

impl<'c, 'a> Call<'c, 'a> {
    pub fn arguments(&self) -> &'c [Value<'a>] {
        self.arguments
    }

    /// The argument at `index`, or null if there are too few.
    #[inline]
    pub fn get(&self, index: usize) -> Value<'a> {
        self.arguments.get(index).copied().unwrap_or(Value::Null)
    }

    typed_arguments! {
        bool -> bool, Bool, "a bool";
        int -> i64, Int, "an int";
        uint -> u64, Uint, "a uint";
        float -> f64, Float, "a float";
        time -> i64, Time, "a time";
        duration -> Duration, Duration, "a duration";
        pattern -> &'a Pattern, Pattern, "a regex";
        array -> &'a [Value<'a>], Array, "an array";
        record -> &'a [(&'a str, Value<'a>)], Record, "a record";
        dict -> &'a [(Value<'a>, Value<'a>)], Dict, "a dictionary";
    }

    /// The argument at `index`, which must be a string. Pays for one pass over it.
    #[inline]
    pub fn str(&self, index: usize) -> Result<&'a str, Fault> {
        let Value::Str(text) = self.get(index) else {
            return Err(self.wrong_type(index, "a string"));
        };
        self.arena().spend_on_text(text.len())?;
        Ok(text)
    }

    /// The argument at `index`, which may be a number of any type.
    #[inline]
    pub fn number(&self, index: usize) -> Result<f64, Fault> {
        self.get(index).number().ok_or_else(|| self.wrong_type(index, "a number"))
    }

    pub fn object<T: Object>(&self, index: usize, wanted: &'static str) -> Result<&'a T, Fault> {
        self.get(index).object().ok_or_else(|| self.wrong_type(index, wanted))
    }

    /// The fault for an argument that is not what is `wanted`, as in "an int or a float".
    #[cold]
    pub fn wrong_type(&self, index: usize, wanted: &'static str) -> Fault {
        let got = self.get(index).kind();
        Fault::Argument { index: u16::try_from(index).unwrap_or(u16::MAX - 1), got, wanted }
    }

    #[inline]
    pub fn arena(&self) -> &'a Arena {
        self.context.arena
    }

    pub fn limits(&self) -> &'a Limits {
        &self.context.rules.limits
    }

    /// The dialect's [`Semantics`](crate::Semantics), which also holds settings such as a zone.
    ///
    /// # Panics
    /// If the program belongs to another dialect than the function does.
    pub fn semantics<T: Any>(&self) -> &'a T {
        let semantics: &dyn Any = &*self.context.rules.semantics;
        semantics.downcast_ref().expect("a function runs only in its own dialect")
    }

    /// Calls a function value.
    pub fn apply(&self, function: Value<'a>, arguments: &[Value<'a>]) -> Outcome<'a> {
        self.context.apply(function, arguments)
    }

    /// The same evaluation with other arguments, for one function that hands over to another.
    pub fn with_arguments<'d>(&'d self, arguments: &'d [Value<'a>]) -> Call<'d, 'a> {
        Call { arguments, context: self.context }
    }
}
