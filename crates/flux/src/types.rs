//! The types of one program, as a graph that inference refines in place.
//!
//! An unknown type has the level of the assignment that it belongs to, and whatever is deeper than
//! the current level is free to differ at each use of a name.
//!
//! Types can double on every line, so every walk [pays](Types::visit) for each node that it meets.

mod class;
mod records;
mod show;
mod signature;
mod unify;

use std::collections::BTreeMap;

use ahash::AHashMap;
use smallvec::{SmallVec, smallvec};
use telexpr_core::{Kind, Limit, Limits, Span};

use crate::functions::Package;
pub(crate) use class::Class;
use records::Record;
pub(crate) use signature::{Model, Passing, Signature};
pub(crate) use unify::Strictness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

#[derive(Clone, Debug)]
pub(crate) enum Shape<'t> {
    /// Not known yet, but for the classes that it must be in and the places that demand them.
    Unknown {
        level: u32,
        classes: Vec<(Class, Span)>,
    },
    /// Found to be this other type.
    Same(Type),
    Basic(Kind),
    Array(Type),
    Dict(Type, Type),
    Record(Record<'t>),
    /// What follows the labels of a record that has no others.
    Closed {
        is_package: bool,
    },
    /// A record whose members get their types only when they are used.
    Package(&'static Package),
    Function(Function<'t>),
}

#[derive(Clone, Debug)]
pub(crate) struct Function<'t> {
    pub(crate) parameters: BTreeMap<&'t str, (Type, Passing)>,
    pub(crate) result: Type,
}

impl<'t> Function<'t> {
    pub(crate) fn pipe(&self) -> Option<&'t str> {
        self.parameters.iter().find(|(_, (_, it))| *it == Passing::Piped).map(|(name, _)| *name)
    }
}

/// Why two types cannot be one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clash<'t> {
    Differ(Type, Type),
    /// A type is outside a class that this place demands.
    Outside(Type, Class, Span),
    /// A record lacks a label that this place has or reads.
    Lacks(Type, &'t str, Span),
    /// One record has a label more often than the other, since `with` stacks them.
    Stacked(&'t str),
    /// One function needs an argument that the other does not have.
    Parameter(&'t str),
    Infinite,
    Over(Limit),
}

pub(crate) type Inferred<'t, T = ()> = Result<T, Clash<'t>>;

pub(crate) struct Types<'t> {
    /// Each with the place that it comes from.
    nodes: Vec<(Shape<'t>, Span)>,
    level: u32,
    limits: Limits,
    /// How many nodes, labels and parameters there are.
    size: usize,
    steps: usize,
    /// Labels that are read from a record without them, and where.
    pub(crate) absences: Vec<(&'t str, Span)>,
}

impl<'t> Types<'t> {
    pub(crate) fn new(limits: Limits) -> Self {
        Types { nodes: Vec::new(), level: 0, limits, size: 0, steps: 0, absences: Vec::new() }
    }

    pub(crate) fn add(&mut self, shape: Shape<'t>, origin: Span) -> Type {
        self.size += shape.parts().len().max(1);
        self.nodes.push((shape, origin));
        Type(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn unknown(&mut self, origin: Span) -> Type {
        self.add(Shape::Unknown { level: self.level, classes: Vec::new() }, origin)
    }

    pub(crate) fn basic(&mut self, kind: Kind, origin: Span) -> Type {
        self.add(Shape::Basic(kind), origin)
    }

    /// The node that stands for all that have been found to be the same as `start`.
    fn find(&mut self, start: Type) -> Type {
        let mut end = start;
        while let Shape::Same(next) = *self.at(end) {
            end = next;
        }
        let mut on_the_way = start;
        while let Shape::Same(next) = self.at_mut(on_the_way) {
            on_the_way = std::mem::replace(next, end);
        }
        end
    }

    fn at(&self, node: Type) -> &Shape<'t> {
        &self.nodes[node.0 as usize].0
    }

    fn at_mut(&mut self, node: Type) -> &mut Shape<'t> {
        &mut self.nodes[node.0 as usize].0
    }

    /// What is known of a type. It is never [`Shape::Same`].
    pub(crate) fn shape(&mut self, of: Type) -> &Shape<'t> {
        let node = self.find(of);
        self.at(node)
    }

    pub(crate) fn origin(&mut self, of: Type) -> Span {
        let node = self.find(of);
        self.nodes[node.0 as usize].1
    }

    /// [Finds](Types::find) a node for a walk that is `depth` deep, within the limits.
    fn visit(&mut self, of: Type, depth: usize) -> Inferred<'t, Type> {
        if depth > self.limits[Limit::Nesting] {
            return Err(Clash::Over(Limit::Nesting));
        }
        self.spend(1)?;
        let node = self.find(of);
        self.flatten(node)?;
        Ok(node)
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Inferred<'t> {
        self.steps += steps;
        let used = [(Limit::Steps, self.steps), (Limit::Program, self.size)];
        match used.into_iter().find(|&(limit, used)| used > self.limits[limit]) {
            Some((limit, _)) => Err(Clash::Over(limit)),
            None => Ok(()),
        }
    }

    /// Starts a value whose unknowns may turn out to be free.
    pub(crate) fn enter(&mut self) {
        self.level += 1;
    }

    /// Ends what [`Types::enter`] started. A type that has free unknowns needs an
    /// [instance](Types::instance) for each use.
    pub(crate) fn leave(&mut self, value: Type) -> Inferred<'t, Scheme> {
        self.level -= 1;
        let free_above = self.has_free(value, 0)?.then_some(self.level);
        Ok(Scheme { value, free_above })
    }

    fn has_free(&mut self, within: Type, depth: usize) -> Inferred<'t, bool> {
        let node = self.visit(within, depth)?;
        let mut found =
            matches!(*self.at(node), Shape::Unknown { level, .. } if level > self.level);
        for part in self.at(node).parts() {
            found |= self.has_free(part, depth + 1)?;
        }
        Ok(found)
    }

    pub(crate) fn instance(&mut self, scheme: Scheme) -> Inferred<'t, Type> {
        match scheme.free_above {
            Some(level) => self.copy(scheme.value, level, &mut AHashMap::new(), 0),
            None => Ok(scheme.value),
        }
    }

    /// Copies whatever holds an unknown above `free_above`, and shares the rest.
    fn copy(
        &mut self,
        original: Type,
        free_above: u32,
        copies: &mut AHashMap<Type, Type>,
        depth: usize,
    ) -> Inferred<'t, Type> {
        let node = self.visit(original, depth)?;
        if let Some(&copy) = copies.get(&node) {
            return Ok(copy);
        }
        let (mut shape, origin) = self.nodes[node.0 as usize].clone();
        let mut differs = false;
        if let Shape::Unknown { level, .. } = &mut shape {
            differs = std::mem::replace(level, self.level) > free_above;
        }
        for part in shape.parts_mut() {
            let copy = self.copy(*part, free_above, copies, depth + 1)?;
            differs |= copy != self.find(*part);
            *part = copy;
        }
        let copy = if differs { self.add(shape, origin) } else { node };
        copies.insert(node, copy);
        Ok(copy)
    }
}

/// The type of a name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    value: Type,
    free_above: Option<u32>,
}

impl From<Type> for Scheme {
    fn from(value: Type) -> Self {
        Scheme { value, free_above: None }
    }
}

impl Shape<'_> {
    /// The types directly inside.
    fn parts(&self) -> SmallVec<[Type; 4]> {
        match self {
            Shape::Array(item) => smallvec![*item],
            Shape::Dict(key, value) => smallvec![*key, *value],
            Shape::Record(it) => it.fields.values().map(|it| it.value).chain([it.rest]).collect(),
            Shape::Function(it) => {
                it.parameters.values().map(|it| it.0).chain([it.result]).collect()
            }
            _ => smallvec![],
        }
    }

    fn parts_mut(&mut self) -> SmallVec<[&mut Type; 4]> {
        match self {
            Shape::Array(item) => smallvec![item],
            Shape::Dict(key, value) => smallvec![key, value],
            Shape::Record(Record { fields, rest }) => {
                fields.values_mut().map(|it| &mut it.value).chain([rest]).collect()
            }
            Shape::Function(Function { parameters, result }) => {
                parameters.values_mut().map(|it| &mut it.0).chain([result]).collect()
            }
            _ => smallvec![],
        }
    }
}
