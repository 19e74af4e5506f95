//! Calls. Where the callee is known, named arguments are put in order here and cost nothing later.

use ahash::AHashMap;
use telexpr_core::{Diagnostic, Expr, Limit, Native, Span, Value};
use telexpr_library::syntax::refusal;

use super::{Frame, Item, Lowered, Lowering};
use crate::ast::{self, Node, PIPED, Property};
use crate::functions::{self, Body, Builtin, Callable};
use crate::types::{Model, Passing};

/// A name, what is passed under it, and its place.
pub(super) type Argument<'t, 'a> = (&'a str, Item<'t, 'a>, Span);

pub(super) struct Parameter<'t, 'a> {
    pub(super) name: &'t str,
    pub(super) is_piped: bool,
    pub(super) default: Option<Fallback<'t, 'a>>,
}

/// What an argument that is left out stands for.
#[derive(Clone, Copy)]
pub(super) enum Fallback<'t, 'a> {
    /// A default, and the frame that it was written in.
    Node(&'t Node<'a>, Frame),
    Item(Item<'t, 'a>),
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    pub(super) fn arguments(
        &mut self,
        piped: Option<(Item<'t, 'a>, Span)>,
        named: &'t [Property<'a>],
    ) -> Lowered<Vec<Argument<'t, 'a>>> {
        let piped = piped.map(|(item, span)| Ok((PIPED, item, span)));
        let named =
            named.iter().map(|it| Ok((it.label.text, self.item(&it.value)?, it.value.span)));
        piped.into_iter().chain(named).collect()
    }

    pub(super) fn call(
        &mut self,
        callee: Item<'t, 'a>,
        mut arguments: Vec<Argument<'t, 'a>>,
        span: Span,
    ) -> Lowered<Item<'t, 'a>> {
        match callee {
            Item::Function(function, frame) => {
                for (_, item, _) in &mut arguments {
                    *item = self.hold(*item);
                }
                self.nested(span, |this| {
                    let arguments = this.in_order(callee, arguments, span)?;
                    this.inline(function, frame, arguments)
                })
            }
            Item::Builtin(function) => {
                let arguments = self.in_order(callee, arguments, span)?;
                Ok(self.builtin(function, arguments, span)?.into())
            }
            _ => Ok(self.apply(callee, arguments, span)?.into()),
        }
    }

    /// Counts a call against the nesting limit.
    pub(super) fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.open_calls >= self.builder.limits()[Limit::Nesting] {
            let error = Diagnostic::over_limit(span, Limit::Nesting, self.builder.limits());
            return Err(error.hint("calls nest too deep here"));
        }
        self.open_calls += 1;
        let result = work(self);
        self.open_calls -= 1;
        result
    }

    pub(super) fn parameters(&self, callee: Item<'t, 'a>) -> Vec<Parameter<'t, 'a>> {
        match callee {
            Item::Function(function, frame) => {
                let parameter = |it: &'t ast::Parameter<'a>| Parameter {
                    name: it.name.text,
                    is_piped: it.is_piped,
                    default: it.default.as_ref().map(|node| Fallback::Node(node, frame)),
                };
                function.parameters.iter().map(parameter).collect()
            }
            Item::Builtin(function) => {
                let parameter = |(name, _, passing)| {
                    let default = if name == "location" {
                        self.location
                    } else {
                        Item::Constant(Value::Null)
                    };
                    let default = (passing == Passing::Optional).then_some(Fallback::Item(default));
                    Parameter { name, is_piped: passing == Passing::Piped, default }
                };
                function.signature().parameters.into_iter().map(parameter).collect()
            }
            _ => unreachable!("only a known function has known parameters"),
        }
    }

    /// One item for each parameter.
    fn in_order(
        &mut self,
        callee: Item<'t, 'a>,
        arguments: Vec<Argument<'t, 'a>>,
        span: Span,
    ) -> Lowered<Vec<(Item<'t, 'a>, Span)>> {
        let given: AHashMap<_, _> =
            arguments.into_iter().map(|(name, item, span)| (name, (item, span))).collect();
        let parameters = self.parameters(callee);
        let find = |Parameter { name, is_piped, default }| match (
            given.get(name).or(given.get(PIPED).filter(|_| is_piped)),
            default,
        ) {
            (Some(&argument), _) => Ok(argument),
            (None, Some(default)) => Ok((self.fallback(default)?, span)),
            (None, None) => {
                Err(Diagnostic::error(span, format!("this call needs the argument `{name}`")))
            }
        };
        parameters.into_iter().map(find).collect()
    }

    pub(super) fn fallback(&mut self, fallback: Fallback<'t, 'a>) -> Lowered<Item<'t, 'a>> {
        match fallback {
            Fallback::Node(node, frame) => self.in_frame(frame, |this| this.item(node)),
            Fallback::Item(item) => Ok(item),
        }
    }

    fn in_frame<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = work(self);
        self.frame = outer;
        result
    }

    fn inline(
        &mut self,
        function: &'t ast::Function<'a>,
        written_in: Frame,
        arguments: Vec<(Item<'t, 'a>, Span)>,
    ) -> Lowered<Item<'t, 'a>> {
        self.parents.push(written_in);
        let frame = Frame(self.parents.len());
        for (parameter, (item, _)) in function.parameters.iter().zip(arguments) {
            let item = self.hold(item);
            self.bindings.insert((frame, parameter.name.span), item);
        }
        self.in_frame(frame, |this| {
            this.statements(&function.statements)?;
            this.item(&function.result)
        })
    }

    fn builtin(
        &mut self,
        function: Callable<'t>,
        arguments: Vec<(Item<'t, 'a>, Span)>,
        span: Span,
    ) -> Lowered<Expr> {
        let (name, signature) = (function.name(), function.signature());
        let mut operands = Vec::new();
        for ((item, span), (_, model, _)) in arguments.into_iter().zip(&signature.parameters) {
            let is_passed_on = matches!(model, Model::Variable(_)) && *model == signature.result;
            let expr = self.expr(item, span)?;
            operands.push(self.check_column(name, expr, item.unchecked().filter(|_| is_passed_on)));
        }
        match function {
            Callable::Host(host) => Ok(self.builder.call(host.native.clone(), &operands, span)),
            Callable::Stream(_) if self.open_closures > 0 => Err(shared_state(name, span)),
            Callable::Stream(it) => {
                it.lower(self.builder, &functions::STREAM_ADAPTER, &operands, span)
            }
            Callable::Builtin(&Builtin { name: builtin, body, .. }) => match body {
                Body::Math(body) => {
                    Ok(self.builder.call(Native::math(builtin, body), &operands, span))
                }
                Body::Pure(body) => Ok(self.native(builtin, body, &operands, span)),
                Body::Dated(body) => {
                    if signature.parameters.last().is_none_or(|(name, ..)| *name != "location") {
                        operands.push(self.expr(self.location, span)?);
                    }
                    operands.push(self.expr(self.now, span)?);
                    Ok(self.native(builtin, body, &operands, span))
                }
                Body::Prepared(prepare) => {
                    let last = operands.last().and_then(|&last| self.builder.known(last));
                    let native = prepare(last, self.builder.arena()).map_err(refusal(span))?;
                    Ok(self.builder.call(native, &operands, span))
                }
            },
        }
    }
}

fn shared_state(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`stream.{name}` cannot keep its state here"))
        .hint("the places from which this is called cannot be told before the program runs")
        .help("call its function by name, not from `array.map`, an array or a branch of `if`")
}
