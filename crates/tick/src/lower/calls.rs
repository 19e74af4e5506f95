//! Calls: checked against the function's declaration, then lowered as its body asks.

use telexpr_core::{Diagnostic, Expr, Fault, Kind, Native, Purity, Span};
use telexpr_library::language::HostFunction;
use telexpr_library::stream;
use telexpr_library::syntax::wrong_arity;

use super::{Lowered, Lowering, Typed, selector};
use crate::ast::Node;
use crate::check::Type;
use crate::functions::{self, Body, Builtin};

impl<'t> Lowering<'t, '_, '_> {
    pub(super) fn call(
        &mut self,
        name: &str,
        name_span: Span,
        arguments: &'t [Node<'t>],
        span: Span,
    ) -> Lowered {
        if let Some(host) = self.options.function(name) {
            return self.host_call(host, arguments, span);
        }
        let Some(function) = functions::named(name) else {
            if let Some(function) = stream::function(name) {
                return self.streaming_call(function, arguments, span);
            }
            let streaming = stream::FUNCTIONS.iter().map(|function| function.name);
            let hosts = self.options.functions.iter().map(|host| host.name.as_str());
            let error = Diagnostic::error(name_span, format!("unknown function `{name}`"));
            return Err(error
                .suggest(name, functions::all().map(|it| it.name).chain(streaming).chain(hosts)));
        };
        let (least, most) = function.arity();
        if !(least..=most).contains(&arguments.len()) {
            return Err(
                wrong_arity(name, (least, most), arguments.len(), span).help(function.signature())
            );
        }
        let native = match function.body {
            Body::If => return self.branch(arguments, span),
            Body::IsPresent => return self.is_present(&arguments[0], span),
            Body::Stateful(lower) => {
                let arguments = self.arguments(function, arguments, span)?;
                self.kapacitor_sites += 1;
                return Ok(result(function, lower(self.builder, &arguments, span), span));
            }
            Body::Math(body) => Native::math(function.name, body),
            Body::Pure(body) => Native::new(function.name, Purity::Pure, body),
            Body::Impure(body) => Native::new(function.name, Purity::Impure, body),
        };
        let arguments = self.arguments(function, arguments, span)?;
        Ok(result(function, self.builder.call(native, &arguments, span), span))
    }

    fn arguments(
        &mut self,
        function: &Builtin,
        nodes: &'t [Node<'t>],
        span: Span,
    ) -> Result<Vec<Expr>, Diagnostic> {
        let arguments = nodes.iter().map(|node| self.node(node)).collect::<Result<Vec<_>, _>>()?;
        for ((index, argument), parameter) in (0..).zip(&arguments).zip(function.parameters) {
            if let Some(got) =
                argument.known.kind().filter(|kind| !parameter.accepts.kinds.contains(kind))
            {
                let fault = Fault::Argument { index, got, wanted: parameter.accepts.phrase };
                self.foresee(&fault, Some(function.name), &arguments, span)?;
            }
        }
        let kinds: Vec<_> = arguments.iter().map(|argument| argument.known.kind()).collect();
        match (function.name, &kinds[..]) {
            ("duration", [kind]) if *kind != Some(Kind::Duration) => {
                self.extension(span, "`duration` without a unit")
            }
            ("int", [Some(Kind::Duration)]) => self.extension(span, "`int` of a duration"),
            _ => {}
        }
        Ok(arguments.iter().map(|argument| argument.expr).collect())
    }

    fn host_call(&mut self, host: &HostFunction, nodes: &'t [Node<'t>], span: Span) -> Lowered {
        let arity = host.parameters.len();
        if nodes.len() != arity {
            return Err(wrong_arity(&host.name, (arity, arity), nodes.len(), span));
        }
        let arguments: Result<Vec<_>, _> =
            nodes.iter().map(|node| self.node(node).map(|it| it.expr)).collect();
        let expr = self.builder.call(host.native.clone(), &arguments?, span);
        Ok(Typed { expr, known: Type::Dynamic, span })
    }

    fn is_present(&mut self, argument: &'t Node<'t>, span: Span) -> Lowered {
        let expr = match self.names.reference(argument) {
            Some(name) => self.builder.has(selector(name), span),
            None => {
                let value = self.node(argument)?;
                self.builder.exists(value.expr, span)
            }
        };
        Ok(Typed { expr, known: Type::Inferred(Kind::Bool), span })
    }

    fn branch(&mut self, arguments: &'t [Node<'t>], span: Span) -> Lowered {
        let condition = self.node(&arguments[0])?;
        if let Some(kind) = condition.known.kind().filter(|&kind| kind != Kind::Bool) {
            self.foresee(&Fault::Condition(kind), None, &[], condition.span)?;
        }
        let sites = self.kapacitor_sites;
        let (then, otherwise) = (self.skippable(&arguments[1])?, self.skippable(&arguments[2])?);
        let known = match (then.known.kind(), otherwise.known.kind()) {
            (Some(first), Some(second)) if first == second => Type::Inferred(first),
            (Some(first), Some(second)) => {
                return Err(Diagnostic::error(
                    otherwise.span,
                    "the branches of `if` must have one type",
                )
                .hint(format!("this is {}", second.with_article()))
                .label(then.span, format!("this is {}", first.with_article())));
            }
            _ => Type::Dynamic,
        };
        let parts = [condition, then, otherwise];
        let expr = if self.kapacitor_sites == sites {
            self.builder.branch(condition.expr, then.expr, otherwise.expr, span)
        } else {
            self.branch_eagerly(parts, span)
        };
        Ok(Typed { expr, known, span })
    }

    /// Kapacitor runs both branches, and its stateful functions count on seeing every message.
    fn branch_eagerly(&mut self, parts: [Typed; 3], span: Span) -> Expr {
        let locals = parts.map(|part| self.builder.bind(part.expr));
        let [condition, then, otherwise] =
            [0, 1, 2].map(|at| self.builder.local(locals[at], parts[at].span));
        let choice = self.builder.branch(condition, then, otherwise, span);
        self.builder.scope(&locals, choice, span)
    }
}

fn result(function: &Builtin, expr: Expr, span: Span) -> Typed {
    Typed { expr, known: function.returns.map_or(Type::Dynamic, Type::Inferred), span }
}
