//! Bare names: `var` declarations, and the settings that add to them or override them.
//!
//! A name is replaced before anything runs, by a constant or by the body of a lambda.

use ahash::AHashMap;
use telexpr_core::{Diagnostic, Fault, Kept, Limits, Span, Value};
use telexpr_library::language::{Options, Var};
use telexpr_library::syntax::refusal;

use super::{Lowered, Lowering, Typed};
use crate::ast::{Declaration, Definition, Form, Node};
use crate::{functions, parse};

/// The constants given from outside the source.
pub(super) struct Settings<'t>(AHashMap<&'t str, Setting<'t>>);

enum Setting<'t> {
    Parsed(Definition<'t>),
    Value(&'t Kept),
}

impl<'t> Settings<'t> {
    pub(super) fn parse(options: &'t Options, limits: &Limits) -> Result<Self, Diagnostic> {
        let parse = |(name, var): &'t (String, Var)| {
            let setting = match var {
                Var::Value(value) => Setting::Value(value),
                Var::Text(text) => {
                    Setting::Parsed(parse::setting(text, limits).map_err(|error| {
                        Diagnostic::error(
                            Span::default(),
                            format!("in the value of `{name}`: {}", error.message),
                        )
                    })?)
                }
            };
            Ok((name.as_str(), setting))
        };
        options.vars.iter().map(parse).collect::<Result<_, _>>().map(Settings)
    }
}

pub(super) struct Names<'t, 'a> {
    settings: &'t Settings<'t>,
    /// Each with its place in the order of declaration.
    declared: AHashMap<&'t str, (usize, Meaning<'t, 'a>)>,
    /// How many declarations can be seen. A lambda sees only those before it, so none recurses.
    visible: usize,
}

#[derive(Clone, Copy)]
enum Meaning<'t, 'a> {
    Constant(Value<'a>),
    Lambda(&'t Node<'t>),
}

impl<'t> Names<'t, '_> {
    pub(super) fn new(settings: &'t Settings<'t>) -> Self {
        Names { settings, declared: AHashMap::new(), visible: usize::MAX }
    }

    /// The field that `node` is just a reference to, through any parentheses and names.
    pub(super) fn reference(&self, mut node: &'t Node<'t>) -> Option<&'t str> {
        let mut visible = self.visible;
        loop {
            node = match &node.form {
                Form::Reference(name) => return Some(name),
                Form::Group(inner) => inner,
                Form::Name(name) if !self.settings.0.contains_key(name) => {
                    match self.declared.get(name) {
                        Some(&(order, Meaning::Lambda(body))) if order < visible => {
                            visible = order;
                            body
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            };
        }
    }
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    pub(super) fn declare(&mut self, declaration: &'t Declaration<'t>) -> Result<(), Diagnostic> {
        let Declaration { name, span, value } = declaration;
        let meaning = match value {
            Definition::Lambda(body) => Meaning::Lambda(body),
            Definition::Constant(node) => Meaning::Constant(self.constant(node)?),
        };
        let order = self.names.declared.len();
        match self.names.declared.insert(name, (order, meaning)) {
            Some(_) => Err(Diagnostic::error(*span, format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    fn constant(&mut self, node: &'t Node<'t>) -> Result<Value<'a>, Diagnostic> {
        let Typed { expr, span, .. } = self.node(node)?;
        self.builder.known(expr).ok_or_else(|| match self.builder.folding_fault() {
            Some(fault) => refusal(span)(fault.clone()),
            None => Diagnostic::error(span, "a `var` must be a constant")
                .hint("put `lambda:` before it to work it out for each message"),
        })
    }

    pub(super) fn name(&mut self, name: &str, span: Span) -> Lowered {
        let Names { settings, ref declared, visible } = self.names;
        match (settings.0.get(name), declared.get(name)) {
            (Some(Setting::Value(kept)), _) => {
                let value =
                    kept.get(self.builder.arena()).and_then(literal_type).map_err(refusal(span))?;
                Ok(self.literal(value, span))
            }
            (Some(Setting::Parsed(Definition::Constant(body) | Definition::Lambda(body))), _) => {
                self.inline(body, visible, Some(span), span)
            }
            (None, Some(&(order, meaning))) if order < visible => match meaning {
                Meaning::Constant(value) => Ok(self.literal(value, span)),
                Meaning::Lambda(body) => self.inline(body, order, None, span),
            },
            _ => Err(self.unknown(name, span)),
        }
    }

    fn inline(
        &mut self,
        body: &'t Node<'t>,
        visible: usize,
        site: Option<Span>,
        span: Span,
    ) -> Lowered {
        self.builder.within_limit(span)?;
        let outer = (self.names.visible, self.site);
        (self.names.visible, self.site) = (visible, site);
        let lowered = self.nested(span, |this| this.node(body));
        (self.names.visible, self.site) = outer;
        Ok(Typed { span, ..lowered? })
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(
            span,
            format!("unknown name `{}`", Span::new(0, name.len()).excerpt(name)),
        );
        let known = self.names.declared.keys().chain(self.names.settings.0.keys()).copied();
        match &*name.to_uppercase() {
            keyword @ ("TRUE" | "FALSE") => error.hint(format!("write `{keyword}`")),
            _ if self.names.declared.contains_key(name) => {
                error.hint("declare it before this lambda")
            }
            _ if let Some(near) = telexpr_core::nearest(name, known) => {
                error.hint(format!("did you mean `{near}`?"))
            }
            _ if functions::named(name).is_some_and(|it| it.parameters.is_empty()) => {
                error.hint(format!("call it as `{name}()`, or write `\"{name}\"` for a field"))
            }
            _ => error.hint(format!("a field takes double quotes: `\"{name}\"`")),
        }
    }
}

/// `value`, if tick has literals of its type.
fn literal_type(value: Value<'_>) -> Result<Value<'_>, Fault> {
    match value {
        Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Str(_) => Ok(value),
        Value::Time(_) | Value::Duration(_) => Ok(value),
        Value::Uint(number) if let Ok(number) = i64::try_from(number) => Ok(Value::Int(number)),
        _ => Err(Fault::described(format_args!(
            "a `var` cannot hold {}",
            value.kind().with_article()
        ))),
    }
}
