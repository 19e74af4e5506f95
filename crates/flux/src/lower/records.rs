//! Records whose labels are known at compile time. Reading a member of one costs nothing, and a
//! run of `with` builds one record at its end.

use ahash::AHashMap;
use telexpr_core::{Expr, Span, Value};
use telexpr_library::syntax::refusal;

use super::{Item, Lowered, Lowering};
use crate::ast::{Name, Node, Property};
use crate::collections;

#[derive(Clone, Default)]
pub(super) struct Record<'t, 'a> {
    /// Whether the members lie over those of `r`.
    extends_row: bool,
    members: Vec<(&'a str, Item<'t, 'a>)>,
    positions: AHashMap<&'a str, usize>,
}

impl<'t, 'a> Record<'t, 'a> {
    fn set(&mut self, label: &'a str, item: Item<'t, 'a>) {
        let position = *self.positions.entry(label).or_insert(self.members.len());
        match self.members.get_mut(position) {
            Some((_, old)) => *old = item,
            None => self.members.push((label, item)),
        }
    }
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    pub(super) fn record(
        &mut self,
        base: Option<&'t Node<'a>>,
        properties: &'t [Property<'a>],
        span: Span,
    ) -> Lowered<Item<'t, 'a>> {
        let mut record = Record::default();
        if let Some(node) = base {
            let base = self.item(node)?;
            let Some(known) = self.known_record(base) else {
                let base = self.expr(base, node.span)?;
                let member = |it: &'t Property<'a>| Ok((it.label.text, self.value(&it.value)?));
                let members = properties.iter().map(member).collect::<Lowered<_>>()?;
                return Ok(self.build(Some(base), members, span)?.into());
            };
            record = known;
        }
        for Property { label, value } in properties {
            let item = self.item(value)?;
            record.set(label.text, self.hold(item));
        }
        self.records.push(record);
        Ok(Item::Record(self.records.len() - 1))
    }

    fn known_record(&mut self, item: Item<'t, 'a>) -> Option<Record<'t, 'a>> {
        let mut record = Record::default();
        match item {
            Item::Row => record.extends_row = true,
            Item::Record(index) => record = self.records[index].clone(),
            Item::Package(it) => {
                it.members().for_each(|(name, member)| record.set(name, member.into()))
            }
            _ => return None,
        }
        self.work += record.members.len();
        Some(record)
    }

    pub(super) fn member(
        &mut self,
        of: Item<'t, 'a>,
        of_span: Span,
        label: Name<'a>,
        span: Span,
    ) -> Lowered<Item<'t, 'a>> {
        let null = Item::Constant(Value::Null);
        Ok(match of {
            Item::Row => Item::Column(label.text),
            Item::Package(package) => package.member(label.text).map_or(null, Item::from),
            Item::Record(index) => match &self.records[index] {
                it if let Some(&position) = it.positions.get(label.text) => it.members[position].1,
                it if it.extends_row => Item::Column(label.text),
                _ => null,
            },
            _ => {
                let operands =
                    [self.expr(of, of_span)?, self.builder.constant(label.text, label.span)];
                self.native(".", collections::member, &operands, span).into()
            }
        })
    }

    /// Code that builds a known record or a package.
    pub(super) fn whole(&mut self, item: Item<'t, 'a>, span: Span) -> Lowered<Expr> {
        let record = self.known_record(item).expect("its labels are known");
        let base = record.extends_row.then(|| self.expr(Item::Row, span)).transpose()?;
        let member = |(label, item)| Ok((label, self.expr(item, span)?));
        let members = record.members.into_iter().map(member).collect::<Lowered<_>>()?;
        self.build(base, members, span)
    }

    /// Code that builds a record. The labels must be distinct.
    pub(super) fn build(
        &mut self,
        base: Option<Expr>,
        members: Vec<(&'a str, Expr)>,
        span: Span,
    ) -> Lowered<Expr> {
        let labels =
            self.builder.arena().collect(members.iter().map(|&(label, _)| Ok(label.into())));
        let labels = self.builder.constant(Value::Array(labels.map_err(refusal(span))?), span);
        let values = members.into_iter().map(|(_, value)| value);
        let operands: Vec<_> = base.into_iter().chain([labels]).chain(values).collect();
        Ok(match base {
            Some(_) => self.native("with", collections::with, &operands, span),
            None => self.native("record", collections::record, &operands, span),
        })
    }
}
