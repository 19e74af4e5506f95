//! Calls: checked against the function's declaration, then lowered as its body asks.

use std::fmt::Display;

use telexpr_core::{Diagnostic, Fault, Limits, Native, Purity, Span, Value};
use telexpr_library::language::HostFunction;
use telexpr_library::syntax::wrong_arity;

use super::{Lowered, Lowering, Setting, Typed, plain};
use crate::evaluation;
use crate::functions::{self, Accepts, Body, Builtin, Parameter, Returns};
use crate::parse::{Call, Form, Node};
use crate::rules::Definitions;
use crate::types::{Keys, Type};

/// A call whose arguments have the right types, as its function sees it at compile time.
pub(crate) struct Site<'s> {
    name: &'s str,
    nodes: &'s [Node<'s>],
    arguments: &'s [Typed],
    pub(crate) limits: &'s Limits,
    /// What the rule file has defined so far, if the call stands in one.
    pub(crate) definitions: Option<&'s Definitions>,
}

impl<'s> Site<'s> {
    pub(crate) fn keys(&self, index: usize) -> &'s Keys {
        &self.arguments[index].keys
    }

    /// The string at `index`, which must be written out.
    pub(crate) fn literal(&self, index: usize) -> Result<&'s str, Diagnostic> {
        match &self.nodes[index].form {
            Form::String(text) => Ok(text),
            _ => {
                Err(self.refuse(index, format_args!("`{}` needs a literal string here", self.name)))
            }
        }
    }

    /// What `read` makes of the literal at `index`.
    pub(crate) fn parse<T, E: Display>(
        &self,
        index: usize,
        read: impl FnOnce(&'s str) -> Result<T, E>,
    ) -> Result<T, Diagnostic> {
        read(self.literal(index)?).map_err(|error| self.refuse(index, error))
    }

    /// An error that points at an argument.
    pub(crate) fn refuse(&self, index: usize, message: impl Display) -> Diagnostic {
        Diagnostic::error(self.nodes[index].span, message.to_string())
    }
}

impl Lowering<'_, '_> {
    pub(super) fn call(&mut self, call: &Call<'_>, span: Span) -> Lowered {
        if let Some(host) = self.options.function(call.name) {
            return self.host_call(host, call, span);
        }
        let function = self.function(call)?;
        let mut arguments = Vec::new();
        for (node, parameter) in call.arguments.iter().zip(function.parameters()) {
            arguments.push(self.argument(function, parameter, node)?);
        }
        let definitions = if let Setting::InRules(it) = self.setting { Some(it) } else { None };
        let (name, nodes, limits) = (call.name, &call.arguments[..], self.builder.limits());
        let site = Site { name, nodes, arguments: &arguments, limits, definitions };
        let keys = (function.keys)(&site)?;
        let kind = match function.returns {
            Returns::Always(kind) => kind,
            Returns::LikeFirst => arguments[0].kind.larger(Type::Numbers),
        };
        let mut operands: Vec<_> = arguments.iter().map(|argument| argument.expr).collect();
        let native = match function.body {
            Body::Point => return self.point(span),
            Body::Pure(body) => Native::new(function.name, Purity::Pure, body),
            Body::Timed(body) => evaluation::native(function.name, body),
            Body::Prepared(prepare) => evaluation::native(function.name, prepare(&site)?),
        };
        if !matches!(function.body, Body::Pure(_)) {
            operands.push(self.evaluation(span));
        }
        Ok(Typed { expr: self.builder.call(native, &operands, span), kind, keys, span })
    }

    fn function(&self, call: &Call<'_>) -> Result<&'static Builtin, Diagnostic> {
        let Call { name, name_span, ref arguments } = *call;
        if name == "expr" {
            let error = Diagnostic::error(name_span, "`expr` cannot stand here");
            return Err(error.hint("only as the second argument of `map`"));
        }
        let Some(function) = functions::named(name) else {
            let hosts = self.options.functions.iter().map(|host| host.name.as_str());
            let error = Diagnostic::error(name_span, format!("unknown function `{name}`"));
            return Err(error.suggest(name, functions::all().map(|it| it.name).chain(hosts)));
        };
        let (least, most) = function.arity();
        if !(least..=most).contains(&arguments.len()) {
            let error = wrong_arity(name, (least, most), arguments.len(), name_span);
            return Err(error.help(function.signature()));
        }
        Ok(function)
    }

    fn argument(&mut self, function: &Builtin, parameter: &Parameter, node: &Node<'_>) -> Lowered {
        if let Accepts::Expr = parameter.accepts {
            return self.per_point(node);
        }
        let argument = self.node(node)?;
        if !parameter.accepts.admits(argument.kind) {
            let error = mismatch(function.name, &parameter.accepts.phrase(), &argument);
            return Err(error.help(function.signature()));
        }
        // Bosun loads a rule file with such a string, and fails the one alert.
        if let (Accepts::Text(check), Form::String(text)) = (parameter.accepts, &node.form)
            && let Err(fault) = check(text)
        {
            let warning = Diagnostic::warning(node.span, fault.to_string());
            self.builder.report(warning.hint("this call will fail"));
        }
        Ok(argument)
    }

    /// `expr(…)`, as a function of one point's value.
    fn per_point(&mut self, node: &Node<'_>) -> Lowered {
        let body = match &node.form {
            Form::Call(Call { name: "expr", arguments, .. }) if arguments.len() == 1 => {
                &arguments[0]
            }
            _ => {
                let error = Diagnostic::error(node.span, "`map` needs an `expr` here");
                return Err(error.hint("write one like `expr(v() + 1)`"));
            }
        };
        let parameters = self.builder.parameters(1);
        let outer = (self.point, self.hoists);
        (self.point, self.hoists) = (Some(parameters[0]), true);
        let body = self.node(body)?;
        (self.point, self.hoists) = outer;
        if !body.kind.is_numeric() {
            return Err(mismatch("expr", "a scalar or a numberSet", &body));
        }
        let function = self.builder.function(parameters, body.expr, node.span);
        Ok(plain(function, Type::Opaque("expr"), node.span))
    }

    fn point(&mut self, span: Span) -> Lowered {
        let Some(point) = self.point else {
            let error = Diagnostic::error(span, "`v()` has no point to read here");
            return Err(error.hint("it belongs within `map(series, expr(…))`"));
        };
        Ok(plain(self.builder.local(point, span), Type::Scalar, span))
    }

    fn host_call(&mut self, host: &HostFunction, call: &Call<'_>, span: Span) -> Lowered {
        let arity = host.parameters.len();
        if call.arguments.len() != arity {
            return Err(wrong_arity(&host.name, (arity, arity), call.arguments.len(), span));
        }
        let arguments = call.arguments.iter().map(|node| match self.node(node)? {
            Typed { kind: Type::Scalar, expr, .. } => Ok(expr),
            other => Err(mismatch(&host.name, "a scalar", &other)),
        });
        let arguments: Vec<_> = arguments.collect::<Result<_, _>>()?;
        let result = self.builder.call(host.native.clone(), &arguments, span);
        let scalar = Native::new("scalar", Purity::Pure, |call| match call.get(0) {
            Value::Bool(truth) => Ok(f64::from(truth).into()),
            other => {
                other.number().map(Value::Float).ok_or(Fault::Fixed("the result is no number"))
            }
        });
        Ok(plain(self.builder.call(scalar, &[result], span), Type::Scalar, span))
    }
}

fn mismatch(function: &str, wanted: &str, argument: &Typed) -> Diagnostic {
    let mend = match argument.kind {
        Type::Series if wanted.contains("numberSet") => "; reduce it, as with `avg` or `last`",
        Type::Numbers if wanted == "a seriesSet" => "; `t` turns numbers into series",
        Type::Numbers if wanted == "a scalar" => "; `ungroup` gives its one number",
        _ => "",
    };
    Diagnostic::error(argument.span, format!("`{function}` needs {wanted} here"))
        .hint(format!("this is {}{mend}", argument.kind.with_article()))
}
