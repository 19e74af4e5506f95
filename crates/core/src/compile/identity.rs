//! A digest of what each node means, from which call sites get their stable identity.
//!
//! Spelling, spacing and the names of constants and locals leave no trace in it. Checkpoints store
//! identities, so a change to the bytes hashed here would make users' state start afresh.

use super::ir::{Definition, Entry, Folded, Ir, Node};
use crate::{Selector, Unary, Value};

/// FNV-1a, which is the same on every machine and in every release.
#[derive(Clone, Copy)]
struct Digest(u64);

impl Digest {
    fn of(label: &str) -> Self {
        Digest(0xcbf2_9ce4_8422_2325).text(label)
    }

    fn bytes(self, bytes: &[u8]) -> Self {
        let mix = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Digest(bytes.iter().fold(self.0, mix))
    }

    fn number(self, number: u64) -> Self {
        self.bytes(&number.to_le_bytes())
    }

    fn text(self, text: &str) -> Self {
        self.number(text.len() as u64).bytes(text.as_bytes())
    }
}

pub(super) fn of_selector(selector: &Selector) -> u64 {
    match selector {
        Selector::Field(name) => Digest::of("field").text(name),
        Selector::Written(name) => Digest::of("written").text(name),
        other => Digest::of(&other.to_string()),
    }
    .0
}

/// The identity of the `occurrence`th site whose node has this digest.
pub(super) fn of_site(digest: u64, occurrence: u64) -> u64 {
    Digest::of("site").number(digest).number(occurrence).0
}

/// The digest of each node, in the order of the nodes.
pub(super) fn of_nodes(ir: &Ir<'_>) -> Vec<u64> {
    let mut digests = Vec::with_capacity(ir.entries.len());
    for entry in &ir.entries {
        digests.push(of_node(ir, entry, &digests));
    }
    digests
}

fn of_node(ir: &Ir<'_>, entry: &Entry<'_>, earlier: &[u64]) -> u64 {
    let own = match (entry.folded, &entry.node) {
        (Folded::Value(value), _) | (_, &Node::Const(value)) => {
            return of_value(Digest::of("constant"), value, &mut { MOST_HASHED }).0;
        }
        (Folded::Same(other), _) | (_, &Node::Scope(_, other)) => return earlier[other.0 as usize],
        (_, &Node::Local(local)) => match ir.definition(local) {
            Definition::Value(value) => return earlier[value.0 as usize],
            Definition::Parameter(index) => Digest::of("parameter").number(index.into()),
        },
        (_, Node::Field(slot)) => Digest::of("read").number(ir.slot_digests[slot]),
        (_, Node::FieldOrNull(slot)) => Digest::of("read or null").number(ir.slot_digests[slot]),
        (_, Node::Has(slot)) => Digest::of("has").number(ir.slot_digests[slot]),
        (_, Node::Unary(Unary::Negate, _)) => Digest::of("negate"),
        (_, Node::Unary(Unary::Not, _)) => Digest::of("not"),
        (_, Node::Exists(_)) => Digest::of("exists"),
        (_, Node::Binary(operator, _)) => Digest::of(operator.symbol()),
        (_, Node::If(_)) => Digest::of("if"),
        (_, Node::Call(native, _)) => Digest::of("call").text(&native.name),
        (_, Node::Stateful(call, _)) => {
            Digest::of("state").text(call.function).text(&call.settings)
        }
        (_, Node::Function(_)) => Digest::of("function"),
        (_, Node::Apply(_)) => Digest::of("apply"),
    };
    entry.node.operands().iter().fold(own, |digest, it| digest.number(earlier[it.0 as usize])).0
}

/// A huge constant may be named many times, so beyond this many bytes only lengths count.
const MOST_HASHED: usize = 4096;

fn of_value(digest: Digest, value: Value<'_>, room: &mut usize) -> Digest {
    let Some(left) = room.checked_sub(16) else { return digest };
    *room = left;
    let digest = digest.text(value.kind().name());
    let mut start_of = |digest: Digest, bytes: &[u8]| {
        let start = &bytes[..bytes.len().min(*room)];
        *room -= start.len();
        digest.number(bytes.len() as u64).bytes(start)
    };
    let (length, parts): (usize, &mut dyn Iterator<Item = Value<'_>>) = match value {
        Value::Missing | Value::Null | Value::Function(_) => return digest,
        Value::Bool(truth) => return digest.number(truth.into()),
        Value::Int(number) | Value::Time(number) => return digest.number(number as u64),
        Value::Uint(number) => return digest.number(number),
        Value::Float(number) => return digest.number(number.to_bits()),
        Value::Duration(it) => return digest.number(it.months as u64).number(it.nanos as u64),
        Value::Str(text) => return start_of(digest, text.as_bytes()),
        Value::Bytes(bytes) => return start_of(digest, bytes),
        Value::Pattern(pattern) => return start_of(digest, pattern.source().as_bytes()),
        Value::Object(object) => return digest.text(object.0.type_name()),
        Value::Array(items) => (items.len(), &mut items.iter().copied()),
        Value::Record(it) => (it.len(), &mut it.iter().flat_map(|&(label, it)| [label.into(), it])),
        Value::Dict(it) => (it.len(), &mut it.iter().flat_map(|&(key, it)| [key, it])),
    };
    parts
        .take(*room / 16)
        .fold(digest.number(length as u64), |digest, it| of_value(digest, it, room))
}
