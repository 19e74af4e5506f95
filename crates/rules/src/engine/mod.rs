//! A rule file goes in, and then one slice of slots for each message; events and intervals come out.
//!
//! Each kind of file loads into a [`Logic`], which never changes. All that a run remembers is in
//! its [`Memory`], and all that it says goes to an [`Observer`]: the engine does no I/O.

mod expression;
mod load;
mod memory;
mod observer;
mod turn;

use std::fmt::Debug;
use std::sync::Arc;

use telexpr_core::{Arena, Slot, Value};

pub(crate) use expression::{Expression, Fields};
pub(crate) use load::Loader;
pub use load::{Kind, RuleFile, Rules};
pub(crate) use memory::{Layouts, Memory};
pub use observer::{Mishap, Observer, Sample};
pub(crate) use turn::Turn;

use crate::checkpoint::{self, Changes};
use crate::table::{self, Layout, Record, Table};
use crate::{Retention, Tally};

/// What one kind of rule file does with a message.
pub(crate) trait Logic: Debug + Send + Sync + 'static {
    /// What it remembers of a key, besides the states of its programs.
    type Record: Record + Send + Sync;

    fn take<'a>(&'a self, memory: &mut Memory<Self::Record>, turn: &mut Turn<'a, '_>);

    /// Reports what is still pending for the key in `row` of the first table.
    fn finish<'a>(
        &'a self,
        _memory: &mut Memory<Self::Record>,
        _row: usize,
        _turn: &mut Turn<'a, '_>,
    ) {
    }
}

/// A [`Logic`] with the layout of its memory.
#[derive(Debug)]
struct Plan<L: Logic> {
    logic: L,
    layouts: Vec<Arc<Layout<L::Record>>>,
}

/// A [`Plan`] of any kind.
trait Start: Debug + Send + Sync {
    fn start(self: Arc<Self>, retention: Retention) -> Box<dyn Run>;
}

impl<L: Logic> Start for Plan<L> {
    fn start(self: Arc<Self>, retention: Retention) -> Box<dyn Run> {
        let tables = self.layouts.iter().map(|layout| Table::new(layout.clone(), retention));
        Box::new(Running { memory: Memory::new(tables.collect()), plan: self })
    }
}

#[derive(Debug)]
struct Running<L: Logic> {
    plan: Arc<Plan<L>>,
    memory: Memory<L::Record>,
}

/// A [`Running`] of any kind.
trait Run: Debug + Send {
    fn take<'a>(&'a mut self, turn: &mut Turn<'a, '_>);
    /// Gives false once `row` is past the last.
    fn finish<'a>(&'a mut self, row: usize, turn: &mut Turn<'a, '_>) -> bool;
    fn save(&self) -> Vec<u8>;
    fn restore(&mut self, bytes: &[u8]) -> Result<Changes, checkpoint::Error>;
    fn forgotten(&self) -> u64;
}

impl<L: Logic> Run for Running<L> {
    fn take<'a>(&'a mut self, turn: &mut Turn<'a, '_>) {
        self.memory.next_message();
        self.plan.logic.take(&mut self.memory, turn);
    }

    fn finish<'a>(&'a mut self, row: usize, turn: &mut Turn<'a, '_>) -> bool {
        let exists = self.memory.tables.first().is_some_and(|table| row < table.len());
        if exists {
            self.plan.logic.finish(&mut self.memory, row, turn);
        }
        exists
    }

    fn save(&self) -> Vec<u8> {
        table::save(&self.memory.tables)
    }

    fn restore(&mut self, bytes: &[u8]) -> Result<Changes, checkpoint::Error> {
        table::restore(&mut self.memory.tables, bytes)
    }

    fn forgotten(&self) -> u64 {
        self.memory.tables.iter().map(Table::forgotten).sum()
    }
}

/// One run of some [`Rules`], which any number of engines may share.
#[derive(Debug)]
pub struct Engine {
    rules: Arc<Rules>,
    run: Box<dyn Run>,
    tallies: Vec<Tally>,
    arena: Arena,
}

impl Engine {
    /// An engine that has seen no key yet.
    pub fn new(rules: Arc<Rules>, retention: Retention) -> Self {
        let selected = (rules.kind() == Kind::Calculators).then_some(0);
        Engine {
            run: rules.plan.clone().start(retention),
            tallies: vec![Tally { selected, ..Tally::default() }; rules.names().len()],
            arena: Arena::new(&rules.limits),
            rules,
        }
    }

    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    /// Runs every rule on one message. `slots` follow [`Rules::schema`], and `clashes` are those
    /// whose name is both a tag and a field.
    #[inline]
    pub fn take(&mut self, slots: &[Value<'_>], clashes: &[Slot], observer: &mut dyn Observer) {
        assert!(slots.len() >= self.rules.schema().selectors().len(), "a value for each slot");
        self.arena.reset();
        let mut turn = Turn::new(&self.rules, &mut self.tallies, &self.arena, observer);
        turn.read(slots, clashes);
        self.run.take(&mut turn);
        if let Some(notice) = self.arena.take_notice() {
            observer.notice(notice);
        }
    }

    /// Ends the input for good, and reports the intervals that are open. A run that is to go on
    /// from a checkpoint is [saved](Engine::save) instead.
    pub fn finish(&mut self, observer: &mut dyn Observer) {
        for row in 0.. {
            self.arena.reset();
            let mut turn = Turn::new(&self.rules, &mut self.tallies, &self.arena, observer);
            if !self.run.finish(row, &mut turn) {
                break;
            }
        }
    }

    /// A checkpoint of every key's state, levels and open intervals.
    pub fn save(&self) -> Vec<u8> {
        self.run.save()
    }

    /// Replaces every key with those of a checkpoint. On an error nothing changes.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<Changes, checkpoint::Error> {
        self.run.restore(bytes)
    }

    /// Each rule's name, and what it has done in this run.
    pub fn tallies(&self) -> impl Iterator<Item = (&str, &Tally)> {
        self.rules.names().iter().map(String::as_str).zip(&self.tallies)
    }

    /// How many keys have been forgotten for being idle.
    pub fn forgotten(&self) -> u64 {
        self.run.forgotten()
    }
}
