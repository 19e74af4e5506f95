//! `for`: a condition's result goes in, and whether it has held for long enough comes out.
//!
//! It is the streaming function `heldFor` itself, in a program of its own, so the two cannot come
//! to differ over late samples or wild timestamps.

use telexpr_core::{Diagnostic, Fault, Program, Schema, Value};
use telexpr_dialects::Dialect;
use telexpr_library::language::Options;

use crate::engine::Turn;
use crate::table::{Layout, Row};

#[derive(Debug)]
pub(super) struct Hold {
    /// It reads the condition's result from its first slot, and the time from its second.
    program: Program,
    state: usize,
}

impl Hold {
    pub(super) fn new<R>(
        nanos: i64,
        condition: &Program,
        (rule, level): (&str, &str),
        layout: &mut Layout<R>,
    ) -> Result<Self, Diagnostic> {
        // Named after the condition, the call starts afresh when that is edited, as `heldFor` would.
        let words: String = condition.source().split_whitespace().collect();
        let name = crc32fast::hash(words.as_bytes());
        let source = format!("heldFor(\"{name}\", duration({nanos}))");
        let tick = telexpr_dialects::language(Dialect::Tick);
        let program = tick.compile(&source, &Options::default(), &mut Schema::default())?;
        let state = layout.add_program(rule, level, &program);
        layout.relabel_last_program(&format!("the `for` of `{level}`"));
        Ok(Hold { program, state })
    }

    #[inline]
    pub(super) fn take<R>(
        &self,
        is_true: bool,
        row: &mut Row<'_, R>,
        turn: &Turn<'_, '_>,
    ) -> Result<bool, Fault> {
        let time =
            turn.time().ok_or(Fault::Fixed("`for` needs the time, and the message has none"))?;
        let slots = [Value::Bool(is_true), Value::Time(time)];
        let held = self.program.eval_tagged(&slots, row.states.item(self.state), turn.arena);
        held.map(|held| held == Value::Bool(true)).map_err(|failure| failure.fault)
    }
}
