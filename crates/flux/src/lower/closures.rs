//! Functions as values, and calls whose callee is not known until the program runs.
//!
//! The caller cannot know the order of the parameters, so every closure takes one record of named
//! arguments. A piped value has the label [`PIPED`].

use telexpr_core::{Call, Expr, Fault, Outcome, Span, Value};
use telexpr_library::syntax::refusal;

use super::calls::{Argument, Parameter};
use super::{Item, Lowered, Lowering};
use crate::ast::PIPED;
use crate::collections::find_member;

impl<'t, 'a> Lowering<'t, '_, 'a> {
    /// Code for a closure that unpacks its arguments and calls a known function.
    pub(super) fn closure(&mut self, function: Item<'t, 'a>, span: Span) -> Lowered<Expr> {
        let (record, mark) = (self.builder.parameters(1), self.pending.len());
        self.open_closures += 1;
        let body = self.nested(span, |this| {
            let parameters = this.parameters(function).into_iter();
            let arguments =
                parameters.map(|it| this.unpack(Item::Local(record[0], None), it, span));
            let arguments = arguments.collect::<Lowered<_>>()?;
            let result = this.call(function, arguments, span)?;
            this.expr(result, span)
        })?;
        self.open_closures -= 1;
        let body = self.enclose(mark, body, span);
        Ok(self.builder.function(record, body, span))
    }

    fn unpack(
        &mut self,
        record: Item<'t, 'a>,
        parameter: Parameter<'t, 'a>,
        span: Span,
    ) -> Lowered<Argument<'t, 'a>> {
        let name = self.builder.arena().str(parameter.name).map_err(refusal(span))?;
        let mut operands = vec![self.expr(record, span)?, self.builder.constant(name, span)];
        operands.extend(parameter.is_piped.then(|| self.builder.constant(PIPED, span)));
        let mut value = self.native("argument", argument, &operands, span);
        if let Some(default) = parameter.default {
            let (is_given, mark) =
                (self.native("given", given, &operands, span), self.pending.len());
            let default = self.fallback(default)?;
            let default = self.expr(default, span)?;
            let default = self.enclose(mark, default, span);
            value = self.builder.branch(is_given, value, default, span);
        }
        Ok((name, value.into(), span))
    }

    pub(super) fn apply(
        &mut self,
        callee: Item<'t, 'a>,
        arguments: Vec<Argument<'t, 'a>>,
        span: Span,
    ) -> Lowered<Expr> {
        let callee = self.expr(callee, span)?;
        let members =
            arguments.into_iter().map(|(name, item, span)| Ok((name, self.expr(item, span)?)));
        let members = members.collect::<Lowered<_>>()?;
        let record = self.build(None, members, span)?;
        Ok(self.builder.apply(callee, &[record], span))
    }
}

/// What the record of arguments holds under the first that it has of the names after it.
fn look_up<'a>(call: &Call<'_, 'a>) -> Result<Option<Value<'a>>, Fault> {
    for index in 1..call.arguments().len() {
        if let Some(value) = find_member(call.record(0)?, call.str(index)?, call.arena())? {
            return Ok(Some(value));
        }
    }
    Ok(None)
}

fn given<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(look_up(call)?.is_some().into())
}

fn argument<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let name = call.str(1)?;
    look_up(call)?.ok_or_else(|| Fault::described(format_args!("the argument `{name}` is missing")))
}
