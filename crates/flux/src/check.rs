//! Takes the syntax tree, resolves its names and infers its types, dead code included.
//!
//! A program that passes can still meet any value when it runs: a column may arrive with another
//! type, `^` gives a float whatever it is typed as, and a default does not fix its parameter.
//! So nothing that runs may rely on these types.

mod blame;
mod calls;
mod names;

use ahash::AHashMap;
use telexpr_core::{Arithmetic, Binary, Builder, Diagnostic, Kind, Span, Unary};

use crate::ast::{Form, Link, Name, Node, Property, Source, Step};
use crate::settings::Settings;
use crate::types::{Class, Shape, Type, Types};
use names::Scopes;
pub(crate) use names::Target;

/// What lowering needs to know.
#[derive(Default)]
pub(crate) struct Checked<'t> {
    /// What the name at each place stands for.
    pub(crate) targets: AHashMap<Span, Target<'t>>,
    /// The place of each name that is assigned a function literal, and of the literal.
    pub(crate) functions: Vec<(Span, Span)>,
    /// The columns of `r` whose type the program fixes.
    pub(crate) columns: AHashMap<&'t str, Kind>,
    /// Whether the result is a function, to be called with `r`.
    pub(crate) is_row_function: bool,
}

pub(crate) fn check<'t>(
    tree: &'t Source<'t>,
    source: &'t str,
    settings: &'t Settings<'t, 't>,
    builder: &mut Builder<'_>,
) -> Result<Checked<'t>, Diagnostic> {
    let limits = *builder.limits();
    let mut types = Types::new(limits);
    let row = types.unknown(Span::default());
    let (scopes, checked) = (Scopes::default(), Checked::default());
    let mut checker = Checker { types, scopes, checked, source, settings, row, sees_row: false };

    for import in &tree.imports {
        if let Some(note) = checker.import(import)? {
            builder.report(note);
        }
    }
    checker.scopes.open();
    for (index, statement) in tree.statements.iter().enumerate() {
        checker.sees_row = statement.name.is_none();
        let value = checker.statement(statement)?;
        if index == tree.result {
            checker.result(value)?;
        } else if statement.name.is_none() {
            let warning = Diagnostic::warning(value.span, "this value is not used");
            builder.report(warning.hint("only the last expression is the result"));
        }
    }
    for &(label, span) in &checker.types.absences {
        let message = format!("this record has no `{}`", label.escape_debug());
        builder.report(Diagnostic::warning(span, message).hint("this is null; Flux refuses it"));
    }
    let columns = checker.types.basic_members(row);
    checker.checked.columns =
        checker.within_limits(columns, Span::default())?.into_iter().collect();
    Ok(checker.checked)
}

/// A part of the source, and its type.
#[derive(Clone, Copy, Debug)]
struct Typed {
    is: Type,
    span: Span,
}

type Verdict<T = Type> = Result<T, Diagnostic>;

struct Checker<'t> {
    types: Types<'t>,
    scopes: Scopes<'t>,
    checked: Checked<'t>,
    source: &'t str,
    settings: &'t Settings<'t, 't>,
    /// The type of the message.
    row: Type,
    /// Whether the statement at hand may name the message, which a top-level assignment may not.
    sees_row: bool,
}

impl<'t> Checker<'t> {
    fn node(&mut self, node: &'t Node<'t>) -> Verdict<Typed> {
        let span = node.span;
        let is = match &node.form {
            Form::Literal(value) => self.types.of_value(*value, span),
            Form::Name(text) => self.name(Name { text, span })?,
            Form::Group(inner) => self.node(inner)?.is,
            Form::Interpolation(pieces) => self.interpolation(pieces, span)?,
            Form::Array(items) => {
                let item = self.common(items, "the items of an array", span)?;
                self.types.add(Shape::Array(item.is), span)
            }
            Form::Dict(entries) => self.dict(entries, span)?,
            Form::Record(base, properties) => self.record(base.as_deref(), properties, span)?,
            Form::Function(function) => self.function(function, span)?,
            Form::If(arms, otherwise) => self.conditional(arms, otherwise, span)?,
            Form::Chain(first, links) => {
                let first = self.node(first)?;
                let link = |left, link| Ok(Typed { is: self.link(left, link)?, span: link.span });
                return links.iter().try_fold(first, link);
            }
        };
        Ok(Typed { is, span })
    }

    fn interpolation(&mut self, pieces: &'t [Node<'t>], span: Span) -> Verdict {
        for piece in pieces {
            let piece = self.node(piece)?;
            self.demand(piece, Class::Scalar, "`${…}`")?;
        }
        Ok(self.types.basic(Kind::Str, span))
    }

    /// The type that all of `nodes` must share.
    fn common(
        &mut self,
        nodes: impl IntoIterator<Item = &'t Node<'t>>,
        what: &str,
        span: Span,
    ) -> Verdict<Typed> {
        let mut nodes = nodes.into_iter();
        let Some(first) = nodes.next() else {
            return Ok(Typed { is: self.types.unknown(span), span });
        };
        let first = self.node(first)?;
        for node in nodes {
            let other = self.node(node)?;
            self.agree(first, other, what)?;
        }
        Ok(first)
    }

    fn dict(&mut self, entries: &'t [[Node<'t>; 2]], span: Span) -> Verdict {
        let key =
            self.common(entries.iter().map(|[key, _]| key), "the keys of a dictionary", span)?;
        self.demand(key, Class::Comparable, "a key")?;
        let values = entries.iter().map(|[_, value]| value);
        let value = self.common(values, "the values of a dictionary", span)?;
        Ok(self.types.add(Shape::Dict(key.is, value.is), span))
    }

    fn record(
        &mut self,
        base: Option<&'t Node<'t>>,
        properties: &'t [Property<'t>],
        span: Span,
    ) -> Verdict {
        let base = base.map(|base| self.node(base)).transpose()?;
        let member =
            |it: &'t Property<'t>| Ok((it.label.text, self.node(&it.value)?.is, it.label.span));
        let members = properties.iter().map(member).collect::<Verdict<Vec<_>>>()?;
        Ok(self.types.record(members, base.map(|base| base.is), span))
    }

    fn conditional(
        &mut self,
        arms: &'t [[Node<'t>; 2]],
        otherwise: &'t Node<'t>,
        span: Span,
    ) -> Verdict {
        for [condition, _] in arms {
            let condition = self.node(condition)?;
            self.expect_kind(condition, Kind::Bool, "`if`")?;
        }
        let branches = arms.iter().map(|[_, branch]| branch).chain([otherwise]);
        Ok(self.common(branches, "the branches of `if`", span)?.is)
    }

    fn link(&mut self, left: Typed, link: &'t Link<'t>) -> Verdict {
        let span = link.span;
        match &link.step {
            Step::Unary(Unary::Negate) | Step::Plus => {
                self.demand(left, Class::Negatable, "a sign")?;
                Ok(left.is)
            }
            Step::Unary(Unary::Not) => {
                self.expect_kind(left, Kind::Bool, "`not`")?;
                Ok(left.is)
            }
            Step::Exists => Ok(self.types.basic(Kind::Bool, span)),
            Step::Binary(operator, right) => {
                let right = self.node(right)?;
                self.binary(*operator, left, right)
            }
            Step::Power(right) => {
                let right = self.node(right)?;
                self.arithmetic("`^`", Class::Numeric, left, right)
            }
            Step::Member(label) => self.member(left, *label),
            Step::Index(index) => {
                let index = self.node(index)?;
                self.index(left, index)
            }
            Step::Call(arguments) => self.call(left, None, arguments, span),
            Step::Pipe(callee, arguments) => {
                let callee = self.node(callee)?;
                self.call(callee, Some(left), arguments, Span { start: callee.span.start, ..span })
            }
        }
    }

    fn binary(&mut self, operator: Binary, left: Typed, right: Typed) -> Verdict {
        let who = &format!("`{}`", operator.symbol());
        match operator {
            Binary::Arithmetic(Arithmetic::Add) => {
                return self.arithmetic(who, Class::Addable, left, right);
            }
            Binary::Arithmetic(_) => return self.arithmetic(who, Class::Numeric, left, right),
            Binary::Compare(it) => {
                let class = if it.is_equality() { Class::Equatable } else { Class::Comparable };
                self.demand(left, class, who)?;
                self.demand(right, class, who)?;
            }
            Binary::Logic(_) => {
                self.expect_kind(left, Kind::Bool, who)?;
                self.expect_kind(right, Kind::Bool, who)?;
            }
            Binary::Matches | Binary::NotMatches => {
                self.expect_kind(left, Kind::Str, who)?;
                self.expect_kind(right, Kind::Pattern, who)?;
            }
        }
        Ok(self.types.basic(Kind::Bool, left.span.to(right.span)))
    }

    fn arithmetic(&mut self, who: &str, class: Class, left: Typed, right: Typed) -> Verdict {
        self.demand(left, class, who)?;
        self.demand(right, class, who)?;
        self.agree(left, right, &format!("the two sides of {who}"))?;
        Ok(left.is)
    }

    fn member(&mut self, record: Typed, label: Name<'t>) -> Verdict {
        if let Shape::Package(package) = *self.types.shape(record.is) {
            let member = package.member(label.text);
            let member = member.ok_or_else(|| names::unknown_member(package, label))?;
            return Ok(self.types.of_member(member, record.span.to(label.span)));
        }
        self.types.member(record.is, label.text, label.span).map_err(|clash| {
            self.misfit(record, &format!("`.{}`", label.text.escape_debug()), "a record", clash)
        })
    }

    fn index(&mut self, array: Typed, index: Typed) -> Verdict {
        let item = self.types.unknown(array.span);
        let wanted = self.types.add(Shape::Array(item), index.span);
        let advice = match self.types.shape(array.is) {
            Shape::Dict(..) => Some("`dict.get` reads a dictionary"),
            Shape::Basic(Kind::Str) => Some("`strings.substring` gives a part of a string"),
            _ => None,
        };
        self.expect(array, wanted, "indexing")
            .map_err(|error| advice.into_iter().fold(error, Diagnostic::help))?;
        let is_label = matches!(self.types.shape(index.is), Shape::Basic(Kind::Str));
        self.expect_kind(index, Kind::Int, "indexing").map_err(|error| match is_label {
            true => error.help("a record's label must be written out, as in `r[\"host\"]`"),
            false => error,
        })?;
        Ok(item)
    }
}
