//! What a program remembers between messages.
//!
//! A [`Program`](crate::Program) is immutable. Its memory is a [`State`]: a side table with one
//! [`Cell`] for each stateful call [`Site`]. Each key has a `State` of its own.

mod codec;
mod keyed;

use std::fmt::Debug;

use smallvec::SmallVec;

pub use codec::{Corrupt, Decoder, Encoder, Kept};
pub use keyed::{Key, Keyed};

use crate::{Call, Outcome, Span};

/// The memory of one call site for one key. It owns all that it keeps.
pub trait Cell: CloneCell + Send + Sync + Debug {
    /// Takes one sample.
    fn step<'a>(&mut self, call: &Call<'_, 'a>) -> Outcome<'a>;

    /// Writes what changes from sample to sample. The layout is part of the checkpoint format.
    fn save(&self, out: &mut Encoder<'_>);

    /// Fills a fresh cell from what [`Cell::save`] wrote, or from bytes that only pretend to be.
    fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt>;
}

/// Lets a boxed [`Cell`] be cloned. Every `Clone` cell has it.
pub trait CloneCell {
    fn clone_cell(&self) -> Box<dyn Cell>;
}

impl<T: Cell + Clone + 'static> CloneCell for T {
    fn clone_cell(&self) -> Box<dyn Cell> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Cell> {
    fn clone(&self) -> Self {
        (**self).clone_cell()
    }
}

/// A stateful call in a program.
#[derive(Clone, Debug)]
pub struct Site {
    pub function: &'static str,
    pub span: Span,
    /// Stays the same while the call's own meaning does, whatever is edited around it.
    pub identity: u64,
    /// Whether a short circuit or a branch can skip it, so that it misses samples.
    pub skippable: bool,
    pub(crate) fresh: Box<dyn Cell>,
    pub(crate) arity: u32,
}

/// One cell for each [`Site`] of a program, in the same order.
///
/// Most programs have one site. Keeping it inline saves each key an allocation and a cache miss.
#[derive(Clone, Debug, Default)]
pub struct State(SmallVec<[Box<dyn Cell>; 1]>);

impl State {
    pub(crate) fn new(sites: &[Site]) -> Self {
        State(sites.iter().map(|site| site.fresh.clone()).collect())
    }

    pub fn cells(&self) -> &[Box<dyn Cell>] {
        &self.0
    }

    #[inline]
    pub fn cells_mut(&mut self) -> &mut [Box<dyn Cell>] {
        &mut self.0
    }
}
