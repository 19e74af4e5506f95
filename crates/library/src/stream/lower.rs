//! A call of a streaming function goes in; its settings are checked, and a stateful node comes out.
//!
//! Whatever goes into a cell must also go into the site's settings. Otherwise a checkpoint would
//! pour the state of one window into another.

use telexpr_core::{Builder, Diagnostic, Duration, Expr, Limit, Selector, Span, Value};

use super::cell::{Adapted, Memory};
use super::clock::{Clocked, Counted, Timed};
use super::recent::{Ewma, HeldFor};
use super::statistic::Statistic;
use super::window::Window;
use super::{Adapter, Function, Parameter};
use crate::duration;
use crate::syntax::wrong_arity;

pub(super) type Lowered = Result<Expr, Diagnostic>;

impl Function {
    /// Builds a call. `arguments` are in the order of the parameters.
    ///
    /// The call must not stand inside a [function](Builder::function).
    pub fn lower(
        &'static self,
        builder: &mut Builder<'_>,
        adapter: &'static Adapter,
        arguments: &[Expr],
        span: Span,
    ) -> Result<Expr, Diagnostic> {
        let arity = self.parameters.len();
        if arguments.len() != arity {
            let error = wrong_arity(self.name, (arity, arity), arguments.len(), span);
            return Err(error.help(self.signature()));
        }
        let (mut operands, mut setting) = (Vec::new(), None);
        for (parameter, &argument) in self.parameters.iter().zip(arguments) {
            if parameter.role.is_constant() {
                setting = Some((parameter, argument));
            } else {
                operands.push(argument);
            }
        }
        let settings = String::new();
        (self.build)(Site { function: self, builder, adapter, operands, setting, settings, span })
    }
}

/// A call on its way to becoming a node.
pub(super) struct Site<'b, 'a> {
    function: &'static Function,
    builder: &'b mut Builder<'a>,
    adapter: &'static Adapter,
    operands: Vec<Expr>,
    /// The constant argument. No function has two.
    setting: Option<(&'static Parameter, Expr)>,
    /// That argument as the site's identity spells it.
    settings: String,
    span: Span,
}

impl<'a> Site<'_, 'a> {
    pub(super) fn untimed(self, memory: impl Memory) -> Lowered {
        let cell = Adapted { memory, adapter: self.adapter };
        Ok(self.builder.stateful(
            self.function.name,
            self.settings,
            cell,
            &self.operands,
            self.span,
        ))
    }

    pub(super) fn timed(mut self, memory: impl Clocked) -> Lowered {
        self.operands.push(self.builder.field_or_null(Selector::Time, self.span));
        self.untimed(Timed::new(memory))
    }

    pub(super) fn windowed<S: Statistic>(mut self) -> Lowered {
        let (value, limits) = (self.constant()?, self.builder.limits());
        if let Some(count) = self.count(value).filter(|&count| count > 0) {
            if count > limits[Limit::Window] as u64 {
                return Err(Diagnostic::over_limit(self.setting_span(), Limit::Window, limits));
            }
            self.settings = count.to_string();
            let span = count.saturating_add(u64::from(!S::COUNTS_NEWEST));
            return self.untimed(Counted::new(Window::<S>::new(span, usize::MAX)));
        }
        match self.duration(value)? {
            Some(span) if span > 0 => self.timed(Window::<S>::new(span, limits[Limit::Window])),
            _ => Err(self.refusal("a count from 1 or a duration above 0")),
        }
    }

    pub(super) fn held_for(mut self) -> Lowered {
        match self.duration(self.constant()?)? {
            Some(duration) => self.timed(HeldFor::new(duration)),
            None => Err(self.refusal("a duration from 0")),
        }
    }

    pub(super) fn ewma(mut self) -> Lowered {
        let alpha = self.constant()?.number().filter(|&alpha| 0.0 < alpha && alpha <= 1.0);
        let alpha = alpha.ok_or_else(|| self.refusal("a number above 0 and at most 1"))?;
        self.settings = alpha.to_string();
        self.untimed(Ewma::new(alpha))
    }

    fn constant(&self) -> Result<Value<'a>, Diagnostic> {
        let known = self.setting.and_then(|(_, argument)| self.builder.known(argument));
        known.ok_or_else(|| self.refusal("a constant"))
    }

    fn count(&self, value: Value<'_>) -> Option<u64> {
        match value {
            Value::Int(count) => count.try_into().ok(),
            Value::Uint(count) => Some(count),
            Value::Float(x) if self.adapter.finite_floats_only && x.fract() == 0.0 => {
                Some(x as u64)
            }
            _ => None,
        }
    }

    /// The nanoseconds in `value` if it is a duration from 0, which then go into the settings.
    fn duration(&mut self, value: Value<'_>) -> Result<Option<u64>, Diagnostic> {
        let nanos = match value {
            Value::Str(text) if self.adapter.quotes_durations => duration::parse(text)
                .map_err(|error| Diagnostic::error(self.setting_span(), error.to_string()))?,
            Value::Duration(Duration { months: 0, nanos }) => nanos,
            Value::Duration(_) => return Err(self.refusal("free of months, whose length varies")),
            _ => return Ok(None),
        };
        self.settings = duration::display(nanos).to_string();
        Ok(nanos.try_into().ok())
    }

    fn setting_span(&self) -> Span {
        self.setting.map_or(self.span, |(_, argument)| self.builder.span(argument))
    }

    fn refusal(&self, wanted: &str) -> Diagnostic {
        let (parameter, _) = self.setting.expect("only a function with a constant checks one");
        let message =
            format!("the `{}` of `{}` must be {wanted}", parameter.name, self.function.name);
        let hint = format!("such as `{}`", self.adapter.spell(parameter));
        Diagnostic::error(self.setting_span(), message).hint(hint)
    }
}
