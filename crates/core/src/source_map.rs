//! Where each instruction came from. Only errors, listings and traces read it.

use ahash::AHashMap;

use crate::bytecode::Pc;
use crate::{Schema, Selector, Slot, Span};

/// The part of the source that an instruction evaluates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    span: Span,
    /// The bounds of its operands in [`SourceMap::operands`].
    operands: (u32, u32),
}

#[derive(Debug, Default)]
pub(crate) struct SourceMap {
    pub(crate) source: Box<str>,
    /// One for each instruction.
    pub(crate) origins: Vec<Origin>,
    operands: Vec<Span>,
    /// Every place where the source names a part of the message, dead code included.
    pub(crate) mentions: Vec<(Slot, Span)>,
    pub(crate) fields: Vec<(Slot, Selector)>,
    positions: AHashMap<Slot, usize>,
}

impl SourceMap {
    pub(crate) fn push(&mut self, span: Span, operands: impl Iterator<Item = Span>) {
        let start = self.operands.len() as u32;
        self.operands.extend(operands);
        self.origins.push(Origin { span, operands: (start, self.operands.len() as u32) });
    }

    pub(crate) fn name_fields(&mut self, schema: &Schema) {
        for &(slot, _) in &self.mentions {
            self.positions.entry(slot).or_insert_with(|| {
                self.fields.push((slot, schema.selectors()[slot.index()].clone()));
                self.fields.len() - 1
            });
        }
    }

    pub(crate) fn span(&self, pc: Pc) -> Span {
        self.origins[pc.index()].span
    }

    pub(crate) fn operands(&self, pc: Pc) -> &[Span] {
        let (start, end) = self.origins[pc.index()].operands;
        &self.operands[start as usize..end as usize]
    }

    pub(crate) fn selector(&self, slot: Slot) -> Option<&Selector> {
        self.positions.get(&slot).map(|&position| &self.fields[position].1)
    }

    pub(crate) fn mentions_within(&self, span: Span) -> impl Iterator<Item = (Slot, Span)> {
        self.mentions.iter().copied().filter(move |&(_, mention)| span.contains(mention))
    }
}
