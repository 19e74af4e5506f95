//! What a program remembers, and the memory that it works in.

use telexpr_core::{self as core, Arena, Key, Limit, Schema};
use telexpr_formats::Parser;
use telexpr_rules::{KeyFields, KeyedStates, Retention};

use crate::{Error, ErrorKind, Program};

/// What a [`Program`] remembers between messages, such as the mean behind `sigma`.
///
/// Keep it even for an expression that remembers nothing: it holds the buffers that let an
/// evaluation run without allocating.
///
/// ```
/// use telexpr::{Dialect, Value};
///
/// let program = telexpr::compile(Dialect::Tick, "count()")?;
/// let mut state = program.new_state();
/// program.eval("m v=1", &mut state)?;
/// assert_eq!(program.eval("m v=1", &mut state)?, Value::Int(2));
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Debug)]
pub struct State {
    pub(crate) cells: core::State,
    pub(crate) scratch: Scratch,
}

impl State {
    /// A checkpoint, in the versioned format that `telexpr eval --state` keeps.
    pub fn save(&self) -> Vec<u8> {
        let mut table = table(&self.scratch.program, &[]);
        only_state(&mut table).clone_from(&self.cells);
        table.save()
    }

    /// Goes on from a checkpoint, which another version of the expression may have made: a call
    /// whose own text is unchanged keeps what it remembered. The result has a sentence for each
    /// call that starts afresh or is dropped. On an error nothing changes.
    ///
    /// ```
    /// use telexpr::Dialect::Tick;
    ///
    /// let before = telexpr::compile(Tick, "count() > 5")?;
    /// let mut state = before.new_state();
    /// before.eval("m v=1", &mut state)?;
    /// let checkpoint = state.save();
    ///
    /// let after = telexpr::compile(Tick, r#"count() > 1 OR spread("v") > 9.0"#)?;
    /// let mut state = after.new_state();
    /// assert_eq!(state.restore(&checkpoint)?, [r#"`spread("v")` starts afresh"#]);
    /// assert!(after.matches("m v=1", &mut state)?);
    /// assert_eq!(state.restore(b"?").unwrap_err().kind(), telexpr::ErrorKind::Checkpoint);
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn restore(&mut self, checkpoint: &[u8]) -> Result<Vec<String>, Error> {
        let mut table = table(&self.scratch.program, &[]);
        let changes = restore(&mut table, checkpoint)?;
        self.cells = std::mem::take(only_state(&mut table));
        Ok(changes)
    }
}

/// Checkpoints hold tables of keys, in which a lone state is that of the empty key.
fn table(program: &Program, key: &[&str]) -> KeyedStates {
    let max_keys = if key.is_empty() { 1 } else { program.core().limits()[Limit::Keys] };
    let key = KeyFields::new(key.iter().copied(), &mut Schema::default());
    KeyedStates::new(program.core(), key, Retention { max_keys, ttl: None })
}

fn only_state(table: &mut KeyedStates) -> &mut core::State {
    table.state(&[], None).expect("a table without key fields has no other key")
}

fn restore(table: &mut KeyedStates, checkpoint: &[u8]) -> Result<Vec<String>, Error> {
    let changes =
        table.restore(checkpoint).map_err(|why| Error::plain(ErrorKind::Checkpoint, why))?;
    Ok(changes.sentences().collect())
}

/// A [`State`] for each key, such as a device or a series, at a fraction of the size.
///
/// ```
/// use telexpr::{Dialect, Value};
///
/// let program = telexpr::compile(Dialect::Tick, r#"spread("t")"#)?;
/// let mut rooms = program.new_keyed_state();
/// program.eval_keyed("attic", "m t=31", &mut rooms)?;
/// program.eval_keyed("cellar", "m t=9", &mut rooms)?;
/// assert_eq!(program.eval_keyed("attic", "m t=33", &mut rooms)?, Value::Float(2.0));
/// assert_eq!(rooms.keys().collect::<Vec<_>>(), ["attic", "cellar"]);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Debug)]
pub struct KeyedState {
    cells: KeyedStates,
    key: Key,
    scratch: Scratch,
}

impl KeyedState {
    pub(crate) fn new(program: &Program) -> Self {
        let cells = table(program, &["key"]);
        KeyedState { cells, key: Key::default(), scratch: Scratch::new(program) }
    }

    pub(crate) fn of(&mut self, key: &str) -> Result<(&mut core::State, &mut Scratch), Error> {
        let program = &self.scratch.program;
        match self.cells.state(self.key.set([key.into()]), None) {
            Ok(cells) => Ok((cells, &mut self.scratch)),
            Err(fault) => Err(Error::failed(program, program.core().failure(fault))),
        }
    }

    /// The keys, in the order in which they first came.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cells.keys().map(text_of)
    }

    /// Forgets the keys that `keep` refuses. Nothing else ever forgets one.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.cells.retain(|key| keep(text_of(key)));
    }

    /// A checkpoint of every key.
    pub fn save(&self) -> Vec<u8> {
        self.cells.save()
    }

    /// Replaces every key with those of a checkpoint, as [`State::restore`] does for one state.
    ///
    /// ```
    /// let program = telexpr::compile(telexpr::Dialect::Tick, "count()")?;
    /// let (mut stopped, mut resumed) = (program.new_keyed_state(), program.new_keyed_state());
    /// program.eval_keyed("attic", "m t=31", &mut stopped)?;
    /// resumed.restore(&stopped.save())?;
    /// assert_eq!(program.eval_keyed("attic", "m t=33", &mut resumed)?, telexpr::Value::Int(2));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn restore(&mut self, checkpoint: &[u8]) -> Result<Vec<String>, Error> {
        restore(&mut self.cells, checkpoint)
    }
}

fn text_of(key: &[u8]) -> &str {
    Key::parts(key).next().flatten().unwrap_or_default()
}

/// What an evaluation reuses.
#[derive(Debug)]
pub(crate) struct Scratch {
    /// The only program that this state fits.
    pub(crate) program: Program,
    pub(crate) arena: Arena,
    /// Made when the first raw message comes.
    pub(crate) parser: Option<Box<Parser>>,
}

impl Scratch {
    pub(crate) fn new(program: &Program) -> Self {
        Scratch {
            program: program.clone(),
            arena: Arena::new(program.core().limits()),
            parser: None,
        }
    }
}
