//! Takes a type and gives the words for it, cut short where it is large.

use telexpr_core::Kind;

use super::{Passing, Shape, Type, Types};
use crate::ast::PIPED;

const DEEPEST: usize = 3;
const WIDEST: usize = 6;

impl Types<'_> {
    /// As a sentence needs it: "an int", or "an array `[int]`".
    pub(crate) fn describe(&mut self, of: Type) -> String {
        let kind = match self.shape(of) {
            Shape::Basic(kind) => return kind.with_article().into(),
            Shape::Package(package) => return format!("the package `{}`", package.name),
            Shape::Unknown { classes, .. } => {
                return classes.first().map_or("of any type", |(class, _)| class.phrase()).into();
            }
            Shape::Array(_) => Kind::Array,
            Shape::Dict(..) => Kind::Dict,
            Shape::Function(_) => Kind::Function,
            Shape::Record(_) | Shape::Closed { .. } | Shape::Same(_) => Kind::Record,
        };
        format!("{} `{}`", kind.with_article(), self.spell(of, 0))
    }

    /// In Flux's own notation, with `_` for what is unknown.
    fn spell(&mut self, of: Type, depth: usize) -> String {
        let node = match self.visit(of, 0) {
            Ok(node) if depth <= DEEPEST => node,
            _ => return "…".into(),
        };
        let shape = self.at(node).clone();
        let is_open = matches!(&shape, Shape::Record(it) if matches!(self.shape(it.rest), Shape::Unknown { .. }));
        let mut inner = |part| self.spell(part, depth + 1);
        match shape {
            Shape::Unknown { .. } | Shape::Same(_) | Shape::Closed { .. } => "_".into(),
            Shape::Basic(kind) => kind.name().into(),
            Shape::Package(package) => package.name.into(),
            Shape::Array(item) => format!("[{}]", inner(item)),
            Shape::Dict(key, value) => format!("[{}: {}]", inner(key), inner(value)),
            Shape::Record(record) => {
                let fields = record.fields.iter();
                let fields = fields.map(|((label, _), it)| format!("{label}: {}", inner(it.value)));
                format!("{{{}}}", list(fields, is_open))
            }
            Shape::Function(function) => {
                let parameters = function.parameters.iter().map(|(&name, &(value, passing))| {
                    let mark = match passing {
                        Passing::Piped if name != PIPED => PIPED,
                        Passing::Optional => "?",
                        _ => "",
                    };
                    format!("{mark}{name}: {}", inner(value))
                });
                format!("({}) => {}", list(parameters, false), inner(function.result))
            }
        }
    }
}

fn list(items: impl ExactSizeIterator<Item = String>, has_more: bool) -> String {
    let ellipsis = (has_more || items.len() > WIDEST).then(|| "…".into());
    items.take(WIDEST).chain(ellipsis).collect::<Vec<_>>().join(", ")
}
