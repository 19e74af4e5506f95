//! A failed evaluation, and the words for it.

use crate::bytecode::{Op, Pc};
use crate::{Binary, Diagnostic, Fault, Kind, Program, Selector, Slot, Span, Unary};

/// A [`Fault`] and where it arose. [`Program::diagnose`] puts it into words.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub fault: Fault,
    pub(crate) pc: Pc,
}

impl Failure {
    /// Tells the places of one program apart. A later place has a greater number.
    pub fn step(&self) -> u32 {
        self.pc.0
    }
}

/// The part of the source that failed, for a dialect that has advice to give.
#[derive(Debug)]
pub struct Place<'p> {
    pub text: String,
    pub operands: Vec<String>,
    /// The function that was called, if this is a call.
    pub function: Option<&'p str>,
    /// What was missing, if that is the fault.
    pub missing: Option<&'p Selector>,
}

impl Program {
    /// A failure of the expression as a whole.
    pub fn failure(&self, fault: Fault) -> Failure {
        Failure { fault, pc: Pc::new(self.code.functions[0].code.end - 1) }
    }

    /// Fails if the source mentions one of `clashes`, slots whose name is a tag and a field at once.
    #[cold]
    pub fn refuse_clashes(&self, clashes: &[Slot]) -> Result<(), Failure> {
        match clashes.iter().find_map(|&slot| self.map.selector(slot)) {
            Some(name) => {
                Err(self
                    .failure(Fault::described(format_args!("{name} is both a tag and a field"))))
            }
            None => Ok(()),
        }
    }

    /// The fields that the failed part of the expression names.
    pub fn suspects(&self, failure: &Failure) -> impl Iterator<Item = Slot> {
        self.map.mentions_within(self.map.span(failure.pc)).map(|(slot, _)| slot)
    }

    /// Says what failed, in the source's own words, and how to mend it.
    pub fn diagnose(&self, failure: &Failure) -> Diagnostic {
        let Failure { fault, pc } = failure;
        let (mut span, mut missing) = (self.map.span(*pc), None);
        if let Fault::Missing(slot) = *fault {
            // A fused instruction covers its whole operator, of whose fields it reads the last.
            let mention = self.map.mentions_within(span).filter(|&(it, _)| it == slot).last();
            // Where a name stands for the field, the mention is at the name's definition.
            let mention =
                mention.or_else(|| self.map.mentions.iter().copied().find(|&(it, _)| it == slot));
            span = mention.map_or(span, |(_, span)| span);
            missing = self.map.selector(slot);
        }
        let excerpt = |span: &Span| span.excerpt(self.source());
        let place = Place {
            text: excerpt(&span),
            operands: self.map.operands(*pc).iter().map(excerpt).collect(),
            function: match self.code.ops[pc.index()] {
                Op::Call { callee } | Op::Math { callee } => {
                    Some(&self.code.callees[callee.index()].native.name)
                }
                Op::Step { site } => Some(self.code.sites[site.index()].function),
                _ => None,
            },
            missing,
        };
        let mut diagnostic = Diagnostic::error(span, place.describe(fault));
        diagnostic.help.extend(self.rules.semantics.advice(fault, &place));
        diagnostic
    }
}

impl Place<'_> {
    /// The sentence for `fault`. A checker that foresees a fault uses the same one.
    pub fn describe(&self, fault: &Fault) -> String {
        let Place { text, .. } = self;
        let typed = |operand: &str, kind: Kind| format!("`{operand}` ({})", kind.with_article());
        match (fault, &self.operands[..], self.function, self.missing) {
            (_, _, _, Some(Selector::Field(name))) => format!("the message has no field {name:?}"),
            (_, _, _, Some(other)) => format!("the message has no {other}"),
            (&Fault::Operands(Binary::Logic(_), Kind::Bool, kind), [_, right], ..) => {
                format!("`{right}` must be a bool, not {}", kind.with_article())
            }
            (&Fault::Operands(operator, left_kind, right_kind), [left, right], ..) => {
                let (left, right) = (typed(left, left_kind), typed(right, right_kind));
                format!("cannot apply `{}` to {left} and {right}", operator.symbol())
            }
            (&Fault::Operand(Unary::Negate, kind), [operand], ..) => {
                format!("cannot negate {}", typed(operand, kind))
            }
            (&Fault::Operand(Unary::Not, kind), [operand], ..) => {
                format!("`{operand}` must be a bool, not {}", kind.with_article())
            }
            (Fault::Condition(kind), ..) => {
                format!("`{text}` must be a bool, not {}", kind.with_article())
            }
            (&Fault::Argument { index, got, wanted }, operands, Some(function), _)
                if let Some(operand) = operands.get(usize::from(index)) =>
            {
                format!("`{function}` needs {wanted}, but `{operand}` is {}", got.with_article())
            }
            _ => format!("{fault}, in `{text}`"),
        }
    }
}
