//! The only code in these tests that touches the API, so that a refactoring edits one file.

use telexpr_core::{
    Arena, Diagnostic, Key, Keyed, Passes, Program, Schema, Selector, Slot, State, Value,
};
use telexpr_dialects::{Dialect, language, reading};
use telexpr_formats::{Parser, Reader, write};
use telexpr_library::language::{Example, Options};
use telexpr_library::zone::{Clock, Zone};
use telexpr_sources::{Backends, Store};

/// Options that do not depend on the machine or the day.
pub(crate) fn options() -> Options {
    Options { zone: Some(Zone::UTC), clock: Clock::Fixed(Example::NOW), ..Options::default() }
}

/// Back ends whose store holds these `put` lines.
pub(crate) fn stored(lines: &[&str]) -> Backends {
    Backends::new(Store::from_put_lines(&lines.join("\n")).unwrap())
}

/// One program, fed a message at a time.
pub(crate) struct Run {
    pub(crate) program: Program,
    parser: Parser,
    slot_count: usize,
    refuses_clashes: bool,
    key_slots: Vec<Slot>,
    key: Key,
    states: Keyed<State>,
    arena: Arena,
}

pub(crate) type Print = fn(&mut Vec<u8>, Value<'_>, &Arena) -> Result<(), telexpr_core::Fault>;

impl Run {
    pub(crate) fn new(
        dialect: Dialect,
        source: &str,
        options: &Options,
        key: &[&str],
    ) -> Result<Self, Diagnostic> {
        let mut schema = Schema::default();
        let program = language(dialect).compile(source, options, &mut schema)?;
        let selector = |name: &str| {
            if name == "*" { Selector::Series } else { Selector::Written(name.into()) }
        };
        Ok(Run {
            key_slots: key.iter().map(|name| schema.add(selector(name))).collect(),
            key: Key::default(),
            parser: Reader::new(&schema, reading(dialect, options)).parser(),
            slot_count: schema.selectors().len(),
            refuses_clashes: language(dialect).conventions().refuses_clashes,
            states: Keyed::new(usize::MAX),
            arena: Arena::new(program.limits()),
            program,
        })
    }

    /// Appends the result for a raw message, or for none. An error is given in one line.
    pub(crate) fn eval(
        &mut self,
        message: Option<&str>,
        print: Print,
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        self.arena.reset();
        let (program, arena) = (&self.program, &self.arena);
        let explain = |failure| program.diagnose(&failure).summary();
        let slots = arena.collect((0..self.slot_count).map(|_| Ok(Value::Missing))).unwrap();
        if let Some(text) = message {
            let message =
                self.parser.parse(text, arena, slots).map_err(|cause| cause.to_string())?;
            if self.refuses_clashes {
                program.refuse_clashes(message.clashes).map_err(explain)?;
            }
        }
        let key = self.key.set(self.key_slots.iter().map(|slot| slots[slot.index()]));
        let state = self.states.entry(key, || program.new_state()).unwrap();
        print(out, program.eval(slots, state, arena).map_err(explain)?, arena)
            .map_err(|fault| fault.to_string())
    }

    /// The result for each message, or the one result for none.
    pub(crate) fn all(
        &mut self,
        messages: &[impl AsRef<str>],
        print: Print,
    ) -> Vec<Result<String, String>> {
        let messages =
            messages.iter().map(|it| Some(it.as_ref())).chain(messages.is_empty().then_some(None));
        let one = |message| {
            let mut out = Vec::new();
            self.eval(message, print, &mut out).map(|()| String::from_utf8(out).unwrap())
        };
        messages.map(one).collect()
    }
}

fn render(diagnostic: &Diagnostic, source: &str) -> String {
    diagnostic.render("<expression>", source, false)
}

fn run(dialect: Dialect, source: &str, options: &Options) -> Run {
    Run::new(dialect, source, options, &[])
        .unwrap_or_else(|error| panic!("{}", render(&error, source)))
}

pub(crate) fn compile(dialect: Dialect, source: &str) -> Program {
    run(dialect, source, &options()).program
}

pub(crate) fn listing(dialect: Dialect, source: &str) -> String {
    compile(dialect, source).listing()
}

/// The compile error of `source`, as a user sees it.
pub(crate) fn error(dialect: Dialect, source: &str) -> String {
    render(&refusal(dialect, source), source)
}

pub(crate) fn refusal(dialect: Dialect, source: &str) -> Diagnostic {
    Run::new(dialect, source, &options(), &[]).err().expect("it should not compile")
}

/// The warnings and notes of `source`, as `check` prints them.
pub(crate) fn warnings(dialect: Dialect, source: &str) -> String {
    let program = compile(dialect, source);
    program.diagnostics().iter().map(|it| render(it, source)).collect::<Vec<_>>().join("\n")
}

/// One line for each result, which must be the same on the tuned path and the plain one.
pub(crate) fn results(dialect: Dialect, source: &str, messages: &[&str]) -> String {
    let [tuned, plain] = [Passes::default(), Passes::NONE].map(|passes| {
        run(dialect, source, &Options { passes, ..options() }).all(messages, write::text)
    });
    assert_eq!(tuned, plain, "the passes changed a result");
    let line =
        |result: Result<String, String>| result.unwrap_or_else(|why| format!("error: {why}"));
    tuned.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

/// How often reading and evaluating `messages` allocates, once they have all been seen.
pub(crate) fn allocations(dialect: Dialect, source: &str, messages: &[&str]) -> u64 {
    let mut run = run(dialect, source, &options());
    let mut pass = || {
        for message in messages {
            run.eval(Some(message), |_, _, _| Ok(()), &mut Vec::new()).unwrap();
        }
    };
    pass();
    allocation_counter::measure(|| (0..100).for_each(|_| pass())).count_total
}

/// Runs `test` on the stack that a spawned thread gets by default.
pub(crate) fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}
