//! What a program remembers, and the memory that it works in.

use telexpr_core::{self as core, Arena, Key, Keyed, Limit};
use telexpr_formats::Parser;

use crate::{Error, Program};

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
    cells: Keyed<core::State>,
    key: Key,
    scratch: Scratch,
}

impl KeyedState {
    pub(crate) fn new(program: &Program) -> Self {
        let cells = Keyed::new(program.core().limits()[Limit::Keys]);
        KeyedState { cells, key: Key::default(), scratch: Scratch::new(program) }
    }

    pub(crate) fn of(&mut self, key: &str) -> Result<(&mut core::State, &mut Scratch), Error> {
        let program = &self.scratch.program;
        match self.cells.entry(self.key.set([key.into()]), || program.core().new_state()) {
            Ok(cells) => Ok((cells, &mut self.scratch)),
            Err(fault) => Err(Error::failed(program, program.core().failure(fault))),
        }
    }

    /// The keys, in the order in which they first came.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cells.iter().map(|(key, _)| text_of(key))
    }

    /// Forgets the keys that `keep` refuses. Nothing else ever forgets one.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.cells.retain(|key, _| keep(text_of(key)));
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
