//! The line editor, with completion and a history that outlives the session.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context as _, Result};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::session::Session;
use super::words::{self, Words};
use crate::terminal;

pub(super) struct Prompt {
    editor: Editor<Words, FileHistory>,
    history: Option<PathBuf>,
}

impl Prompt {
    pub(super) fn open() -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(1000)?.auto_add_history(true).build();
        let mut editor = Editor::with_config(config).context("cannot use the terminal")?;
        let history = history_file();
        if let Some(path) = &history {
            // The first session has none.
            let _ = editor.load_history(path);
        }
        let version = env!("CARGO_PKG_VERSION");
        terminal::say_raw(&format!("telexpr {version}. Type an expression, or :help."));
        Ok(Prompt { editor, history })
    }

    /// The next line, or none once the user has left.
    pub(super) fn read(&mut self, session: &Session) -> Result<Option<String>> {
        self.editor.set_helper(Some(Words::new(session.dialect(), &session.tape.names)));
        let prompt = match session.tape.length {
            0 => format!("{}> ", session.dialect()),
            length => format!("{} {}/{length}> ", session.dialect(), session.position),
        };
        match self.editor.readline(&prompt) {
            Ok(line) => {
                self.save_history();
                Ok(Some(super::join_lines(&line)))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(error).context("cannot read the terminal"),
        }
    }

    fn save_history(&mut self) {
        let Some(path) = self.history.take() else { return };
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all).map_err(ReadlineError::Io);
        match folder.and_then(|()| self.editor.append_history(&path)) {
            Ok(()) => self.history = Some(path),
            Err(error) => {
                terminal::note(format_args!("cannot keep history in {}: {error}", path.display()));
            }
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(folder.join("telexpr/history"))
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if words::command(&line[..cursor]) == Some("load") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let (start, candidates) = self.complete(&line[..cursor]);
        let pair = |text: String| Pair { display: text.clone(), replacement: text };
        Ok((start, candidates.into_iter().map(pair).collect()))
    }
}

impl Validator for Words {
    fn validate(&self, line: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(match line.input().ends_with('\\') {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {}

impl Helper for Words {}
