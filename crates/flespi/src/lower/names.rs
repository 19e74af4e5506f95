//! Names: constants given from outside, parameters of this message, and their history.
//!
//! Each thing remembered has one cell, however often it is named. [`Lowering::after_history`] puts
//! them all before the expression, where no branch or failure can hide a message from them.

use ahash::AHashMap;
use telexpr_core::{
    Builder, Diagnostic, Expr, Local, Native, NativeFn, Purity, Selector, Span, Value,
};
use telexpr_library::language::{Options, Var};
use telexpr_library::syntax::refusal;

use super::{Lowered, Lowering, Type, Typed, unwritten};
use crate::ast::{Form, Node, Sign};
use crate::earth::{ALTITUDE, POSITION};
use crate::history::{Earlier, Mileage, NO_EARLIER_VALUE, Reach};
use crate::{cast, parse};

pub(super) struct Names<'t, 'a> {
    /// Each with its value, once it has been used.
    vars: AHashMap<&'t str, (&'t Var, Option<Value<'a>>)>,
    remembered: AHashMap<Memory<'t>, Local>,
    /// The same locals, in the order of the source.
    history: Vec<Local>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Memory<'t> {
    Parameter(&'t str, Reach),
    Position,
}

impl<'t> Names<'t, '_> {
    pub(super) fn new(options: &'t Options) -> Self {
        let vars = options.vars.iter().map(|(name, var)| (name.as_str(), (var, None))).collect();
        Names { vars, remembered: AHashMap::new(), history: Vec::new() }
    }

    pub(super) fn is_var(&self, name: &str) -> bool {
        self.vars.contains_key(name)
    }
}

impl<'t> Lowering<'t, '_, '_> {
    /// `x`
    pub(super) fn bare(&mut self, name: &'t str, span: Span) -> Lowered {
        let Some((var, cached)) = self.names.vars.get_mut(name) else {
            self.mentions.bare(name, span);
            return Ok(Typed::new(
                self.builder.field(Selector::field(name), span),
                Type::Any,
                span,
            ));
        };
        let value = match *cached {
            Some(value) => value,
            None => *cached.insert(value_of(var, self.builder, span)?),
        };
        Ok(self.constant(value, span))
    }

    /// `$x`
    pub(super) fn optional(&mut self, name: &'t str, span: Span) -> Typed {
        self.mentions.optional(name);
        Typed::new(self.builder.field_or_null(Selector::field(name), span), Type::Any, span)
    }

    /// `#x`
    pub(super) fn earlier(&mut self, name: &'t str, span: Span) -> Typed {
        let local = self.remember(Memory::Parameter(name, Reach::MessageBefore), span);
        let value = self.builder.local(local, unwritten(span));
        let expr = self.check("required", value, span, |call| match call.get(0) {
            Value::Missing => Err(NO_EARLIER_VALUE),
            value => Ok(cast::normal(value)),
        });
        Typed::new(expr, Type::Any, span)
    }

    pub(super) fn previous(&mut self, name: &'t Node<'t>, span: Span) -> Result<Expr, Diagnostic> {
        let Form::Str(name) = name.ungrouped() else {
            let error = Diagnostic::error(name.span, "`previous` needs a string literal");
            return Err(match name.ungrouped() {
                Form::Bare(name) | Form::Optional(name) => error.hint(format!("write `'{name}'`")),
                _ => error.hint("such as `'fuel.level'`"),
            });
        };
        let local = self.remember(Memory::Parameter(name, Reach::LastKnown), span);
        Ok(self.builder.local(local, span))
    }

    pub(super) fn mileage(&mut self, span: Span) -> Expr {
        let local = self.remember(Memory::Position, span);
        let kilometres = self.builder.local(local, unwritten(span));
        self.finite(kilometres, span)
    }

    /// Makes any number a double, and fails one that is not finite.
    pub(super) fn finite(&mut self, value: Expr, span: Span) -> Expr {
        self.check("finite", value, span, |call| cast::checked(call.get(0)))
    }

    /// A function that lets every finite double through, which the VM then does without a call.
    fn check(&mut self, name: &'static str, value: Expr, span: Span, body: NativeFn) -> Expr {
        self.builder.call(
            Native::new(name, Purity::Pure, body).with_shortcut(|x| x),
            &[value],
            span,
        )
    }

    /// A parameter that a function reads of its own accord.
    pub(super) fn implied(&mut self, name: &str, span: Span) -> Expr {
        self.builder.field_or_null(Selector::field(name), unwritten(span))
    }

    fn remember(&mut self, memory: Memory<'t>, span: Span) -> Local {
        if let Some(&local) = self.names.remembered.get(&memory) {
            return local;
        }
        let cell = match memory {
            Memory::Parameter(name, reach) => {
                let function = if reach == Reach::LastKnown { "previous" } else { "#" };
                let present = self.builder.has(Selector::field(name), unwritten(span));
                let arguments = [present, self.implied(name, span)];
                self.builder.stateful(function, "", Earlier::new(reach), &arguments, span)
            }
            Memory::Position => {
                let arguments =
                    [POSITION[0], POSITION[1], ALTITUDE].map(|it| self.implied(it, span));
                self.builder.stateful("mileage", "", Mileage::default(), &arguments, span)
            }
        };
        let local = self.builder.bind(cell);
        self.names.remembered.insert(memory, local);
        self.names.history.push(local);
        local
    }

    pub(super) fn after_history(self, body: Typed) -> Expr {
        self.builder.scope(&self.names.history, body.expr, body.span)
    }
}

/// Text is a literal if it reads as one, and otherwise a string.
fn value_of<'a>(var: &Var, builder: &Builder<'a>, span: Span) -> Result<Value<'a>, Diagnostic> {
    let arena = builder.arena();
    let value = match var {
        Var::Value(kept) => kept.get(arena).and_then(cast::checked),
        Var::Text(text) => {
            let node = parse::setting(text, builder.limits());
            arena.copy(node.as_ref().map_or(Value::Str(text), literal))
        }
    };
    value.map_err(refusal(span))
}

fn literal<'n>(node: &'n Node<'_>) -> Value<'n> {
    match &node.form {
        Form::Scalar(value) => *value,
        Form::Str(text) => Value::Str(text),
        Form::Signed(signs, number) => match (&signs[..], literal(number)) {
            ([(Sign::Minus, _)], Value::Float(number)) => Value::Float(-number),
            (_, number) => number,
        },
        _ => unreachable!("a setting is a literal"),
    }
}
