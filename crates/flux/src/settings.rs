//! What a program is given from outside: constants, host functions, the time and the location.

use telexpr_core::{Arena, Builder, Diagnostic, Fault, Span, Unary, Value};
use telexpr_library::language::{Options, Var};
use telexpr_library::syntax::refusal;
use telexpr_library::zone::Zone;

use crate::ast::{Form, Link, Node, Source, Step};
use crate::functions::{self, Member};
use crate::{collections, parse};

pub(crate) struct Settings<'t, 'a> {
    pub(crate) options: &'t Options,
    /// The value of each of the options' vars.
    values: Vec<Value<'a>>,
    pub(crate) now: Value<'a>,
    pub(crate) location: Value<'a>,
}

impl<'t, 'a> Settings<'t, 'a> {
    pub(crate) fn new(
        options: &'t Options,
        zone: Zone,
        builder: &mut Builder<'a>,
    ) -> Result<Self, Diagnostic> {
        let values: Result<_, _> = options.vars.iter().map(|(_, var)| read(var, builder)).collect();
        let refuse = refusal(Span::default());
        let location = functions::location_of(zone, builder.arena()).map_err(&refuse)?;
        let now = Value::Time(options.clock.now());
        Ok(Settings { options, values: values.map_err(refuse)?, now, location })
    }

    pub(crate) fn var(&self, name: &str) -> Option<Value<'a>> {
        let position = self.options.vars.iter().rposition(|(other, _)| other == name)?;
        Some(self.values[position])
    }

    /// Gives each top-level name that has a var the var's value.
    pub(crate) fn override_in(&self, tree: &mut Source<'a>) {
        for statement in &mut tree.statements {
            if let Some(value) = statement.name.and_then(|name| self.var(name.text)) {
                statement.value.form = Form::Literal(value);
            }
        }
    }
}

fn read<'a>(var: &Var, builder: &mut Builder<'a>) -> Result<Value<'a>, Fault> {
    let arena = builder.arena();
    match var {
        Var::Value(kept) => arena.copy(kept.get(arena)?),
        Var::Text(text) => {
            let text = arena.str(text)?;
            // Otherwise `5 // a` would pass for a number, and lose its end.
            let node = parse::setting(text, builder).ok();
            let whole = node.filter(|node| node.span.text(text) == text.trim());
            Ok(whole.and_then(|node| constant(&node, arena)).unwrap_or(text.into()))
        }
    }
}

/// The value of `node`, if it is made of nothing but literals.
fn constant<'a>(node: &Node<'a>, arena: &'a Arena) -> Option<Value<'a>> {
    let of = |node| constant(node, arena).ok_or(Fault::Fixed("not a literal"));
    match &node.form {
        Form::Literal(value) => Some(*value),
        Form::Name(name @ ("true" | "false")) => match functions::PRELUDE.member(name)? {
            Member::Constant(value) => Some(value),
            Member::Function(_) => None,
        },
        Form::Chain(first, links)
            if let [Link { step: Step::Unary(Unary::Negate), .. }] = links[..] =>
        {
            crate::operators::negate(constant(first, arena)?)
        }
        Form::Array(items) => {
            let items = arena.collect(items.iter().map(of)).ok()?;
            items.iter().all(|it| it.kind() == items[0].kind()).then_some(Value::Array(items))
        }
        Form::Record(None, properties) => {
            let members = properties.iter().map(|it| Ok((it.label.text, of(&it.value)?)));
            Some(Value::Record(arena.collect(members).ok()?))
        }
        Form::Dict(entries) => {
            let entries = entries.iter().map(|[key, value]| Ok((of(key)?, of(value)?)));
            collections::sorted_dict(arena.collect(entries).ok()?, arena).ok()
        }
        _ => None,
    }
}
