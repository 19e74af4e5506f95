//! The lines that start with a colon. One table gives their help, their completion and their effect.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use telexpr_core::nearest;
use telexpr_library::language::Var;
use telexpr_library::zone::Clock;

use super::session::Session;
use crate::commands::functions;
use crate::stream::Flow;
use crate::{flags, terminal};

pub(super) struct Command {
    pub(super) name: &'static str,
    argument: &'static str,
    about: &'static str,
    /// There is none for the command that ends the session.
    run: Option<fn(&mut Session, &str) -> Result<()>>,
}

macro_rules! commands {
    ($($name:literal $argument:literal $about:literal $(=> $run:expr)?;)*) => {
        /// An abbreviation means the first command that starts with it.
        pub(super) const COMMANDS: &[Command] = &[$(Command {
            name: $name,
            argument: $argument,
            about: $about,
            run: commands!(@run $($run)?),
        }),*];
    };
    (@run) => { None };
    (@run $run:expr) => { Some($run) };
}

commands! {
    "load" "FILE" "read messages, and move to the first" => load;
    "message" "TEXT" "add a message in JSON or line protocol, and move to it" => Session::add;
    "next" "[N]" "move forward" => next;
    "back" "[N]" "move back" => back;
    "goto" "N|end" "move to a message" => go_to;
    "find" "[EXPR]" "move to the next message for which an expression is true" => Session::find;
    "show" "" "print the current message" => |session, _| session.go_to(session.position);
    "fields" "" "list the fields of the messages" => fields;
    "explain" "[EXPR]" "show the bytecode, and the value of each part" => Session::explain;
    "functions" "[NAME]" "list the functions, or describe one" => describe;
    "dialect" "NAME" "change the language" => dialect;
    "key" "[A,B]" "keep a state for each combination of these fields" => key;
    "var" "NAME=VALUE" "set a constant" => var;
    "now" "TIME" "fix the clock" => now;
    "help" "" "print this" => help;
    "quit" "" "leave, as Ctrl-D does";
}

pub(super) fn named(word: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| !word.is_empty() && command.name.starts_with(word))
}

/// Does what one line asks.
pub(super) fn answer(session: &mut Session, line: &str) -> Result<Flow> {
    let Some(line) = line.strip_prefix(':') else {
        return if line.is_empty() { Ok(()) } else { session.evaluate(line) }.map(Flow::Continue);
    };
    let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let Some(command) = named(word) else {
        match nearest(word, COMMANDS.iter().map(|command| command.name)) {
            Some(near) => bail!("there is no command `:{word}`; did you mean `:{near}`?"),
            None => bail!("there is no command `:{word}`; `:help` lists them"),
        }
    };
    let is_required = command.argument.starts_with(|first| first != '[');
    match (command.run, argument.trim()) {
        (None, _) => Ok(Flow::Break(())),
        (_, "") if is_required => bail!("expected `:{} {}`", command.name, command.argument),
        (Some(run), argument) => run(session, argument).map(Flow::Continue),
    }
}

fn load(session: &mut Session, path: &str) -> Result<()> {
    // Completion writes a name as a shell would want it.
    let plain = path.trim_matches(['"', '\'']).replace("\\ ", " ");
    session.load(Path::new(&plain))?;
    if session.position == 0 { Ok(()) } else { session.go_to(1) }
}

fn number(text: &str) -> Result<u64> {
    if text.is_empty() { Ok(1) } else { text.parse().ok().context("expected a whole number") }
}

fn next(session: &mut Session, steps: &str) -> Result<()> {
    session.go_to(session.position.saturating_add(number(steps)?))
}

fn back(session: &mut Session, steps: &str) -> Result<()> {
    session.go_to(session.position.saturating_sub(number(steps)?))
}

fn go_to(session: &mut Session, target: &str) -> Result<()> {
    session.go_to(if target == "end" { session.length()? } else { number(target)? })
}

fn fields(session: &mut Session, _: &str) -> Result<()> {
    session.length()?;
    terminal::print(&session.tape.names.iter().flat_map(|name| [name, "\n"]).collect::<String>())
}

fn describe(session: &mut Session, name: &str) -> Result<()> {
    terminal::print(&match name {
        "" => functions::list(session.dialect())?,
        _ => functions::describe(name, &[session.dialect()])?,
    })
}

fn dialect(session: &mut Session, name: &str) -> Result<()> {
    session.switch_to(name.parse()?);
    Ok(())
}

fn key(session: &mut Session, names: &str) -> Result<()> {
    let names = names.split(',').map(str::trim).filter(|name| !name.is_empty());
    session.set_key(names.map(str::to_owned).collect());
    Ok(())
}

fn var(session: &mut Session, text: &str) -> Result<()> {
    let (name, value) = flags::assignment::<String>(text).map_err(|error| anyhow!(error))?;
    session.options.vars.push((name.trim().to_owned(), Var::Text(value.trim().to_owned())));
    Ok(())
}

fn now(session: &mut Session, time: &str) -> Result<()> {
    session.options.clock = Clock::Fixed(flags::instant(time).map_err(|error| anyhow!(error))?);
    Ok(())
}

fn help(_: &mut Session, _: &str) -> Result<()> {
    let mut text = String::from(
        "Type an expression to see its value for the current message; the messages before it\n\
         build up its state. Each move shows the latest expression again.\n\
         Tab completes names, and a backslash continues a line.\n\n",
    );
    for Command { name, argument, about, .. } in COMMANDS {
        writeln!(text, "  {:20}{about}", format!(":{name} {argument}"))?;
    }
    terminal::print(&text)
}
