//! Takes two types and makes them one, or says where they clash.

use telexpr_core::Span;

use super::{Clash, Class, Function, Inferred, Passing, Shape, Type, Types};
use crate::ast::PIPED;

/// Whether a record may lack a label that is only read from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// It may, as when it is passed to a function. The label then reads as null.
    Lenient,
    /// It may not, as when two records must share a type.
    Strict,
}

impl<'t> Types<'t> {
    pub(crate) fn unify(&mut self, a: Type, b: Type, strictness: Strictness) -> Inferred<'t> {
        self.unify_at(a, b, strictness, 0)
    }

    pub(super) fn unify_at(
        &mut self,
        a: Type,
        b: Type,
        strictness: Strictness,
        depth: usize,
    ) -> Inferred<'t> {
        let (a, b) = (self.visit(a, depth)?, self.visit(b, depth)?);
        let pairs = match (self.at(a), self.at(b)) {
            _ if a == b => return Ok(()),
            (Shape::Unknown { .. }, _) => return self.solve(a, b),
            (_, Shape::Unknown { .. }) => return self.solve(b, a),
            (Shape::Basic(one), Shape::Basic(other)) if one == other => return Ok(()),
            (&Shape::Array(one), &Shape::Array(other)) => vec![(one, other)],
            (&Shape::Dict(k, v), &Shape::Dict(key, value)) => vec![(k, key), (v, value)],
            (Shape::Function(one), Shape::Function(other)) => pair_functions(one, other)?,
            (Shape::Record(_) | Shape::Package(_), Shape::Record(_) | Shape::Package(_)) => {
                self.pair_records(a, b, strictness)?
            }
            _ => return Err(Clash::Differ(a, b)),
        };
        pairs.into_iter().try_for_each(|(a, b)| self.unify_at(a, b, strictness, depth + 1))
    }

    /// Settles what an unknown type is.
    pub(super) fn solve(&mut self, unknown: Type, solution: Type) -> Inferred<'t> {
        let Shape::Unknown { level, classes } = self.at(unknown).clone() else {
            unreachable!("only an unknown is solved");
        };
        self.adopt(solution, unknown, level, 0)?;
        for (class, demanded) in classes {
            self.demand(solution, class, demanded)?;
        }
        *self.at_mut(unknown) = Shape::Same(solution);
        Ok(())
    }

    /// Makes all unknowns in a solution belong where the one that it solves does.
    fn adopt(&mut self, part: Type, solved: Type, outer: u32, depth: usize) -> Inferred<'t> {
        let part = self.visit(part, depth)?;
        if part == solved {
            return Err(Clash::Infinite);
        }
        if let Shape::Unknown { level, .. } = self.at_mut(part) {
            *level = outer.min(*level);
        }
        self.at(part)
            .parts()
            .into_iter()
            .try_for_each(|it| self.adopt(it, solved, outer, depth + 1))
    }

    /// Limits a type to a class.
    pub(crate) fn demand(&mut self, of: Type, class: Class, place: Span) -> Inferred<'t> {
        self.demand_at(of, class, place, 0)
    }

    fn demand_at(&mut self, of: Type, class: Class, place: Span, depth: usize) -> Inferred<'t> {
        let node = self.visit(of, depth)?;
        match self.at_mut(node) {
            Shape::Unknown { classes, .. } => {
                if classes.iter().all(|&(other, _)| other != class) {
                    classes.push((class, place));
                }
                Ok(())
            }
            Shape::Basic(kind) if class.holds(*kind) => Ok(()),
            shape @ (Shape::Array(_) | Shape::Record(_) | Shape::Closed { .. })
                if class == Class::Equatable =>
            {
                let mut parts = shape.parts().into_iter();
                parts.try_for_each(|part| self.demand_at(part, class, place, depth + 1))
            }
            _ => Err(Clash::Outside(node, class, place)),
        }
    }
}

/// The types that must agree for one function to stand in for the other. Each must have all the
/// parameters that the other needs, and a piped value goes to a pipe parameter of any name.
fn pair_functions<'t>(a: &Function<'t>, b: &Function<'t>) -> Inferred<'t, Vec<(Type, Type)>> {
    let pipes = a.pipe().zip(b.pipe()).filter(|&(a, b)| a == PIPED || b == PIPED);
    let mut pairs = Vec::new();
    for (&name, &(one, passing)) in &a.parameters {
        let counterpart = pipes.filter(|&(pipe, _)| pipe == name).map_or(name, |(_, other)| other);
        match b.parameters.get(counterpart) {
            Some(&(other, _)) => pairs.push((one, other)),
            None if passing == Passing::Optional => {}
            None => return Err(Clash::Parameter(name)),
        }
    }
    for (&name, &(_, passing)) in &b.parameters {
        let is_paired = a.parameters.contains_key(name) || pipes.is_some_and(|(_, it)| it == name);
        if !is_paired && passing != Passing::Optional {
            return Err(Clash::Parameter(name));
        }
    }
    pairs.push((a.result, b.result));
    Ok(pairs)
}
