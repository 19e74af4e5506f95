//! The types of what a source does not define: built-in functions and constants.
//!
//! A signature is text, as in `(<-arr: [A], ?n: int) => A where A: Comparable`, and is read only
//! when a source names its function.

use telexpr_core::{Kind, Span, Value};

use super::{Class, Function, Shape, Type, Types};
use crate::ast::PIPED;
use crate::functions::Member;

/// How a parameter gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passing {
    Required,
    Optional,
    /// Required, through a pipe or by name.
    Piped,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Signature<'s> {
    pub(crate) parameters: Vec<(&'s str, Model<'s>, Passing)>,
    pub(crate) result: Model<'s>,
    pub(crate) bounds: Vec<(&'s str, Class)>,
}

/// A type as a signature writes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Model<'s> {
    Basic(Kind),
    /// Stands for one type wherever it occurs in the signature.
    Variable(&'s str),
    Array(Box<Model<'s>>),
    Dict(Box<[Model<'s>; 2]>),
    Record(Vec<(&'s str, Model<'s>, Passing)>),
    Function(Box<Signature<'s>>),
}

impl<'s> Signature<'s> {
    /// # Panics
    /// If `text` is malformed. The example of each function reads its signature.
    pub(crate) fn read(text: &'s str) -> Self {
        let mut reader = Reader(text);
        reader.expect("(");
        let mut signature = reader.function();
        while reader.take("where") || reader.take(",") {
            let variable = reader.word();
            reader.expect(":");
            signature.bounds.push((variable, Class::named(reader.word()).expect("a class")));
        }
        assert!(reader.0.is_empty(), "`{text}` does not end where its signature does");
        signature
    }
}

impl Model<'static> {
    /// The type of the option `location`, for which signatures have that word.
    pub(crate) fn location() -> Self {
        Reader("{zone: string, offset: duration}").model()
    }
}

struct Reader<'s>(&'s str);

impl<'s> Reader<'s> {
    fn take(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert!(self.take(token), "a signature lacks `{token}` before `{}`", self.0);
    }

    fn word(&mut self) -> &'s str {
        let text = self.0.trim_start();
        let word;
        (word, self.0) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
        word
    }

    fn function(&mut self) -> Signature<'s> {
        let parameters = self.labelled(")");
        self.expect("=>");
        Signature { parameters, result: self.model(), bounds: Vec::new() }
    }

    fn labelled(&mut self, end: &str) -> Vec<(&'s str, Model<'s>, Passing)> {
        let mut items = Vec::new();
        while !self.take(end) {
            let marks = [(PIPED, Passing::Piped), ("?", Passing::Optional)];
            let mark = marks.into_iter().find(|(mark, _)| self.take(mark));
            let label = self.word();
            self.expect(":");
            items.push((label, self.model(), mark.map_or(Passing::Required, |(_, it)| it)));
            self.take(",");
        }
        items
    }

    fn model(&mut self) -> Model<'s> {
        if self.take("(") {
            Model::Function(Box::new(self.function()))
        } else if self.take("{") {
            Model::Record(self.labelled("}"))
        } else if self.take("[") {
            let first = self.model();
            let model = match self.take(":") {
                true => Model::Dict(Box::new([first, self.model()])),
                false => Model::Array(Box::new(first)),
            };
            self.expect("]");
            model
        } else {
            match self.word() {
                "location" => Model::location(),
                letter if letter.len() == 1 => Model::Variable(letter),
                name => Model::Basic(crate::text::kind_named(name).expect("a basic type")),
            }
        }
    }
}

impl<'t> Types<'t> {
    pub(crate) fn of_member(&mut self, member: Member<'t>, origin: Span) -> Type {
        match member {
            Member::Constant(value) => self.of_value(value, origin),
            Member::Function(function) => {
                self.of_model(&Model::Function(Box::new(function.signature())), origin)
            }
        }
    }

    pub(crate) fn of_model(&mut self, model: &Model<'t>, origin: Span) -> Type {
        self.build(model, &mut Vec::new(), origin)
    }

    fn build(
        &mut self,
        model: &Model<'t>,
        variables: &mut Vec<(&'t str, Type)>,
        origin: Span,
    ) -> Type {
        if let Model::Function(signature) = model {
            for &(name, class) in &signature.bounds {
                let shape = Shape::Unknown { level: self.level, classes: vec![(class, origin)] };
                variables.push((name, self.add(shape, origin)));
            }
        }
        let mut build = |model| self.build(model, variables, origin);
        let shape = match model {
            Model::Basic(kind) => Shape::Basic(*kind),
            Model::Array(item) => Shape::Array(build(item)),
            Model::Dict(parts) => Shape::Dict(build(&parts[0]), build(&parts[1])),
            Model::Function(signature) => {
                let parameters = signature.parameters.iter();
                let parameters =
                    parameters.map(|(name, it, how)| (*name, (build(it), *how))).collect();
                Shape::Function(Function { parameters, result: build(&signature.result) })
            }
            Model::Record(members) => {
                let members: Vec<_> =
                    members.iter().map(|(label, it, _)| (*label, build(it), origin)).collect();
                return self.record(members, None, origin);
            }
            Model::Variable(name) => {
                let known = variables.iter().find(|(other, _)| other == name).map(|&(_, it)| it);
                let variable = known.unwrap_or_else(|| self.unknown(origin));
                variables.push((name, variable));
                return variable;
            }
        };
        self.add(shape, origin)
    }

    /// A collection is taken to hold what its first item is.
    pub(crate) fn of_value(&mut self, value: Value<'t>, origin: Span) -> Type {
        let mut of = |value| self.of_value(value, origin);
        let shape = match value {
            Value::Missing | Value::Null | Value::Function(_) | Value::Object(_) => {
                return self.unknown(origin);
            }
            Value::Array(items) => Shape::Array(of(items.first().copied().unwrap_or_default())),
            Value::Dict(entries) => {
                let (key, value) = entries.first().copied().unwrap_or_default();
                Shape::Dict(of(key), of(value))
            }
            Value::Record(members) => {
                let members: Vec<_> =
                    members.iter().map(|&(label, it)| (label, of(it), origin)).collect();
                return self.record(members, None, origin);
            }
            _ => Shape::Basic(value.kind()),
        };
        self.add(shape, origin)
    }
}
