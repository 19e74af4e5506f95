//! The types of function literals and of calls.

use std::collections::BTreeMap;

use telexpr_core::{Diagnostic, Span};

use super::{Checker, Typed, Verdict};
use crate::ast::{self, Name, PIPED, Property, ROW};
use crate::types::{Function, Passing, Shape, Type};

type Argument<'t> = (Name<'t>, Typed);

impl<'t> Checker<'t> {
    pub(super) fn function(&mut self, literal: &'t ast::Function<'t>, span: Span) -> Verdict {
        let mut defaults = Vec::new();
        for parameter in &literal.parameters {
            if let Some(default) = &parameter.default {
                defaults.push((parameter.name.text, self.node(default)?));
            }
        }
        if defaults.is_empty() {
            return self.body(literal, span);
        }
        // Defaults must fit an instance of the type, which leaves the type itself as free as it was.
        self.types.enter();
        let function = self.body(literal, span)?;
        let instance = self.types.leave(function).and_then(|scheme| self.types.instance(scheme));
        let instance = self.within_limits(instance, span)?;
        let instance = self.as_function(instance, span)?.expect("a literal is a function");
        for (name, default) in defaults {
            self.expect(default, instance.parameters[name].0, &format!("the parameter `{name}`"))?;
        }
        Ok(function)
    }

    fn body(&mut self, literal: &'t ast::Function<'t>, span: Span) -> Verdict {
        self.scopes.open();
        let mut parameters = BTreeMap::new();
        for parameter in &literal.parameters {
            let value = self.types.unknown(parameter.name.span);
            self.scopes.define(parameter.name, value.into())?;
            let passing = match parameter {
                ast::Parameter { is_piped: true, .. } => Passing::Piped,
                ast::Parameter { default: Some(_), .. } => Passing::Optional,
                _ => Passing::Required,
            };
            parameters.insert(parameter.name.text, (value, passing));
        }
        for statement in &literal.statements {
            self.statement(statement)?;
        }
        let result = self.node(&literal.result)?.is;
        self.scopes.close();
        Ok(self.types.add(Shape::Function(Function { parameters, result }), span))
    }

    fn as_function(&mut self, value: Type, span: Span) -> Verdict<Option<Function<'t>>> {
        let Shape::Function(function) = self.types.shape(value) else { return Ok(None) };
        let function = function.clone();
        let paid = self.types.spend(function.parameters.len());
        self.within_limits(paid, span).map(|()| Some(function))
    }

    pub(super) fn call(
        &mut self,
        callee: Typed,
        piped: Option<Typed>,
        named: &'t [Property<'t>],
        span: Span,
    ) -> Verdict {
        let mut arguments = Vec::from_iter(piped.map(|it| (Name { text: PIPED, span }, it)));
        for argument in named {
            arguments.push((argument.label, self.node(&argument.value)?));
        }
        if let Some(function) = self.as_function(callee.is, span)? {
            return self.pass(function, &callee.span.excerpt(self.source), &arguments, span);
        }
        let parameter = |&(name, value): &Argument<'t>| {
            let passing = if name.text == PIPED { Passing::Piped } else { Passing::Required };
            (name.text, (value.is, passing))
        };
        let (parameters, result) =
            (arguments.iter().map(parameter).collect(), self.types.unknown(span));
        let wanted = self.types.add(Shape::Function(Function { parameters, result }), span);
        self.expect(callee, wanted, "this call").map_err(|error| {
            let after =
                self.source[callee.span.end as usize..].trim_start_matches([' ', '\t', '\r']);
            match after.starts_with('\n') {
                true => error.help("a line that starts with `(` continues the line before it"),
                false => error,
            }
        })?;
        Ok(result)
    }

    /// Checks a call of a function whose parameters are known.
    fn pass(
        &mut self,
        function: Function<'t>,
        callee: &str,
        arguments: &[Argument<'t>],
        span: Span,
    ) -> Verdict {
        let mut left = function.parameters.clone();
        for &(name, value) in arguments {
            let parameter = if name.text == PIPED { function.pipe() } else { Some(name.text) };
            let Some((parameter, (wanted, _))) = parameter.and_then(|it| left.remove_entry(it))
            else {
                return Err(unwanted(&function, callee, name));
            };
            self.expect(value, wanted, &format!("the `{parameter}` of `{callee}`"))?;
        }
        match left.into_iter().find(|(_, (_, passing))| *passing != Passing::Optional) {
            Some((PIPED, _)) => {
                Err(Diagnostic::error(span, format!("`{callee}` needs a piped value")))
            }
            Some((name, _)) => {
                Err(Diagnostic::error(span, format!("`{callee}` needs the argument `{name}`")))
            }
            None => Ok(function.result),
        }
    }

    /// A result that is a function is called with the message.
    pub(super) fn result(&mut self, value: Typed) -> Verdict<()> {
        let span = value.span;
        let Some(function) = self.as_function(value.is, span)? else { return Ok(()) };
        if !function.parameters.contains_key(ROW) {
            return Err(Diagnostic::error(
                span,
                "the result is a function without a parameter `r`",
            )
            .help("a row function gets the message under that name: `(r) => …`"));
        }
        self.checked.is_row_function = true;
        let row = (Name { text: ROW, span }, Typed { is: self.row, span });
        self.pass(function, &span.excerpt(self.source), &[row], span).map(drop)
    }
}

/// The error for an argument that has no parameter left to go to.
fn unwanted(function: &Function<'_>, callee: &str, name: Name<'_>) -> Diagnostic {
    let error = |message| Diagnostic::error(name.span, message);
    let names = || function.parameters.keys().copied();
    let listed = match names().take(12).map(|it| format!("`{it}`")).collect::<Vec<_>>() {
        none if none.is_empty() => "it takes no arguments".into(),
        some => format!("it takes {}", some.join(", ")),
    };
    match name.text {
        PIPED => {
            error(format!("`{callee}` has no pipe parameter")).help(format!("{listed}, by name"))
        }
        piped if function.parameters.contains_key(piped) => {
            error(format!("`{piped}` is given both by name and through the pipe"))
        }
        other => error(format!("`{callee}` has no parameter `{}`", other.escape_debug()))
            .suggest(other, names())
            .help(listed),
    }
}
