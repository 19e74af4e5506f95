//! Calls: checked against the function's declaration, then lowered as its body asks.

use telexpr_core::{Diagnostic, Expr, Native, NativeFn, Purity, Selector, Span, Unary, Value};
use telexpr_library::language::HostFunction;
use telexpr_library::stream::{self, Returns};
use telexpr_library::syntax::{refusal, wrong_arity};

use super::{Lowered, Lowering, Type, Typed, unwritten};
use crate::ast::Node;
use crate::earth::POSITION;
use crate::functions::{self, Body, Builtin, STREAMING};
use crate::{Geofences, IDENT, Metadata};

impl<'t> Lowering<'t, '_, '_> {
    pub(super) fn call(
        &mut self,
        name: &str,
        name_span: Span,
        arguments: &'t [Node<'t>],
        span: Span,
    ) -> Lowered {
        if let Some(host) = self.options.function(name) {
            self.host_call(host, arguments, span)
        } else if let Some(function) = functions::named(name) {
            self.builtin_call(function, arguments, span)
        } else if let Some(function) = stream::function(name) {
            self.streaming_call(function, arguments, span)
        } else {
            let known = (functions::all().map(|it| it.name))
                .chain(stream::FUNCTIONS.iter().map(|it| it.name))
                .chain(self.options.functions.iter().map(|it| it.name.as_str()));
            let message = format!("unknown function `{}`", name_span.excerpt(self.source));
            Err(Diagnostic::error(name_span, message).suggest(name, known))
        }
    }

    fn arguments(&mut self, nodes: &'t [Node<'t>]) -> Result<Vec<Expr>, Diagnostic> {
        nodes.iter().map(|node| Ok(self.node(node)?.expr)).collect()
    }

    fn host_call(&mut self, host: &HostFunction, nodes: &'t [Node<'t>], span: Span) -> Lowered {
        let arity = host.parameters.len();
        if nodes.len() != arity {
            return Err(wrong_arity(&host.name, (arity, arity), nodes.len(), span));
        }
        let arguments = self.arguments(nodes)?;
        let result = self.builder.call(host.native.clone(), &arguments, span);
        Ok(Typed::new(self.finite(result, span), Type::Any, span))
    }

    fn streaming_call(
        &mut self,
        function: &'static stream::Function,
        nodes: &'t [Node<'t>],
        span: Span,
    ) -> Lowered {
        let arguments = self.arguments(nodes)?;
        let expr = function.lower(self.builder, &STREAMING, &arguments, span)?;
        self.builder.report(Diagnostic::note(span, format!("flespi has no `{}`", function.name)));
        let known = match function.returns {
            Returns::Float | Returns::Int => Type::Number,
            Returns::Bool => Type::Bool,
            Returns::Scalar => Type::Any,
        };
        Ok(Typed::new(expr, known, span))
    }

    fn builtin_call(&mut self, function: &Builtin, nodes: &'t [Node<'t>], span: Span) -> Lowered {
        let (name, (least, most)) = (function.name, function.arity());
        if !(least..=most).contains(&nodes.len()) {
            return Err(
                wrong_arity(name, (least, most), nodes.len(), span).help(function.signature())
            );
        }
        let expr = match function.body {
            Body::Pure(body) => {
                let arguments = self.arguments(nodes)?;
                self.pure(name, body, &arguments, span)
            }
            Body::Math(body) => {
                let arguments = self.arguments(nodes)?;
                self.builder.call(functions::math(name, body), &arguments, span)
            }
            Body::If => return self.branch(nodes, span),
            Body::Not => {
                let operand = self.node(&nodes[0])?;
                self.builder.unary(Unary::Not, operand.expr, span)
            }
            Body::Exists => self.exists(&nodes[0], span)?,
            Body::Json => self.json(nodes, span)?,
            Body::Previous => self.previous(&nodes[0], span)?,
            Body::Mileage => self.mileage(span),
            Body::Metadata => self.metadata(&nodes[0], span)?,
            Body::Geofence => self.geofence(span),
        };
        Ok(Typed::new(expr, function.returns, span))
    }

    fn pure(&mut self, name: &'static str, body: NativeFn, arguments: &[Expr], span: Span) -> Expr {
        self.builder.call(Native::new(name, Purity::Pure, body), arguments, span)
    }

    fn branch(&mut self, nodes: &'t [Node<'t>], span: Span) -> Lowered {
        let condition = self.node(&nodes[0])?;
        let (then, otherwise) = (self.node(&nodes[1])?, self.node(&nodes[2])?);
        let known = if then.known == otherwise.known { then.known } else { Type::Any };
        Ok(Typed::new(
            self.builder.branch(condition.expr, then.expr, otherwise.expr, span),
            known,
            span,
        ))
    }

    /// The parameter that `name` stands for, if it is a constant. Any other needs the whole message.
    fn selector(&mut self, name: Typed) -> Result<Option<Selector>, Diagnostic> {
        let Some(Value::Str(text)) = self.builder.known(name.expr) else { return Ok(None) };
        self.builder.arena().spend_on_text(text.len()).map_err(refusal(name.span))?;
        self.mentions.tested(text);
        Ok(Some(Selector::field(text)))
    }

    fn exists(&mut self, name: &'t Node<'t>, span: Span) -> Result<Expr, Diagnostic> {
        self.warn_of_unquoted_name(name);
        let name = self.node(name)?;
        if let Some(selector) = self.selector(name)? {
            return Ok(self.builder.has(selector, span));
        }
        let message = self.builder.field_or_null(Selector::Whole, unwritten(span));
        Ok(self.pure("exists", functions::exists, &[name.expr, message], span))
    }

    fn json(&mut self, nodes: &'t [Node<'t>], span: Span) -> Result<Expr, Diagnostic> {
        let (name, key) = (self.node(&nodes[0])?, self.node(&nodes[1])?);
        if let Some(selector) = self.selector(name)? {
            let expr = self.builder.field_or_null(selector, name.span);
            return Ok(self.element("json", Typed { expr, ..name }, key, span).expr);
        }
        let message = self.builder.field_or_null(Selector::Whole, unwritten(span));
        Ok(self.pure("json", functions::json, &[name.expr, key.expr, message], span))
    }

    fn metadata(&mut self, key: &'t Node<'t>, span: Span) -> Result<Expr, Diagnostic> {
        let mut arguments = vec![self.node(key)?.expr];
        if self.options.extra::<Metadata>().is_some() {
            let spelling = Selector::Written(IDENT.into());
            arguments.push(self.builder.field_or_null(spelling, unwritten(span)));
            arguments.push(self.implied(IDENT, span));
        } else {
            self.warn_of_nothing_supplied("metadata", span);
        }
        Ok(self.pure("metadata", functions::metadata, &arguments, span))
    }

    fn geofence(&mut self, span: Span) -> Expr {
        if self.options.extra::<Geofences>().is_none() {
            self.warn_of_nothing_supplied("geofences", span);
            return self.builder.constant(Value::Null, span);
        }
        let position = POSITION.map(|name| self.implied(name, span));
        self.pure("geofence", functions::geofence, &position, span)
    }
}
