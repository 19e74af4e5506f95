//! What outlives a message, and what outlives the run: the flags for keys and for checkpoints.
//!
//! Invariant: a checkpoint is written only after the output that it covers has been flushed. So a
//! crash can repeat output, and can never lose any that the state has moved past.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use clap::Args;
use telexpr_core::{Limit, Limits};
use telexpr_library::duration;
use telexpr_rules::Retention;
use telexpr_rules::checkpoint::{self, Changes};

use crate::flags::{how_to_raise, size};
use crate::stream::{Complaints, Flow};
use crate::{mqtt, signals, terminal};

/// How soon a signal is noticed.
const GLANCE: Duration = Duration::from_millis(50);
/// How long input that keeps coming can put off the stop that a signal asks for.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "State")]
pub(crate) struct StateFlags {
    /// Go on from this checkpoint if it exists, and write it for the next run
    #[arg(long, value_name = "FILE")]
    pub(crate) state: Option<PathBuf>,

    /// How often to write it while the input is live
    #[arg(long, value_name = "DURATION", value_parser = length, default_value = "10s")]
    checkpoint_every: Duration,

    /// Fail a message that would make more keys than this [default: 10000000]
    #[arg(long, value_name = "N", value_parser = size)]
    max_keys: Option<usize>,

    /// Forget a key that has been idle for longer, by the messages' own times
    #[arg(long, value_name = "DURATION", value_parser = length)]
    key_ttl: Option<Duration>,
}

fn length(text: &str) -> Result<Duration, String> {
    let nanos = duration::parse(text).map_err(|error| error.to_string())?;
    nanos.try_into().map(Duration::from_nanos).map_err(|_| "a duration cannot be negative".into())
}

impl StateFlags {
    pub(crate) fn retention(&self, limits: &Limits) -> Retention {
        Retention {
            max_keys: self.max_keys.unwrap_or(limits[Limit::Keys]),
            ttl: self.key_ttl.map(|ttl| ttl.as_nanos() as u64),
        }
    }

    /// Locks the state file, if there is one, and gives what it holds to `restore`.
    pub(crate) fn open(
        &self,
        restore: impl FnOnce(&[u8]) -> Result<Changes, checkpoint::Error>,
    ) -> Result<Keeper> {
        let open = |path: &PathBuf| {
            let file = open(path, restore).with_context(|| path.display().to_string())?;
            anyhow::Ok((path.clone(), file))
        };
        Ok(Keeper {
            file: self.state.as_ref().map(open).transpose()?,
            every: self.checkpoint_every,
            is_live: false,
            saved: (Instant::now(), 0),
            stopping: None,
        })
    }
}

fn open(
    path: &Path,
    restore: impl FnOnce(&[u8]) -> Result<Changes, checkpoint::Error>,
) -> Result<checkpoint::File> {
    const MOST_NOTES: usize = 20;
    // Going over `ulimit -f` is then an error to report, like a full disk, and not sudden death.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default())?;
    let file = checkpoint::File::open(path)?;
    let changes = file.read()?.map(|bytes| restore(&bytes)).transpose().map_err(|error| {
        let mend = how_to_raise(&error.to_string());
        anyhow!("{error}; {}", mend.as_deref().unwrap_or("move it away to start afresh"))
    })?;
    let changes = changes.unwrap_or_default();
    changes.sentences().take(MOST_NOTES).for_each(terminal::note);
    if let more @ 1.. = changes.sentences().skip(MOST_NOTES).count() {
        terminal::note(format_args!("{more} more pieces of state start afresh or are dropped"));
    }
    Ok(file)
}

/// Decides when a run writes its checkpoint, and when a signal ends it.
#[derive(Debug)]
pub(crate) struct Keeper {
    file: Option<(PathBuf, checkpoint::File)>,
    every: Duration,
    /// Whether the input cannot be read again.
    is_live: bool,
    /// When the checkpoint was last written, and after how many messages.
    saved: (Instant, u64),
    /// When a signal was noticed, and the count of messages at the pause before this one.
    stopping: Option<(Instant, u64)>,
}

impl Keeper {
    pub(crate) fn has_file(&self) -> bool {
        self.file.is_some()
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|(path, _)| path.as_path())
    }

    /// If any of `inputs` is live, has checkpoints written as the run goes, and a signal end it
    /// in good order. Otherwise a signal kills it, and it can simply be repeated.
    pub(crate) fn watch(&mut self, inputs: &[PathBuf]) -> Result<()> {
        let is_live = |path: &Path| match path == "-" {
            true => !fs::metadata("/dev/stdin").is_ok_and(|found| found.is_file()),
            false => mqtt::is_url(path) || is_special(path),
        };
        self.is_live =
            inputs.is_empty() && is_live("-".as_ref()) || inputs.iter().any(|it| is_live(it));
        if self.is_live { signals::catch() } else { Ok(()) }
    }

    pub(crate) fn heartbeat(&self) -> Option<Duration> {
        self.is_live.then_some(GLANCE)
    }

    /// Call it once the output of the first `messages` is flushed.
    pub(crate) fn pause(&mut self, messages: u64, save: impl FnOnce() -> Vec<u8>) -> Result<Flow> {
        if self.is_live && messages != self.saved.1 && self.saved.0.elapsed() >= self.every {
            self.write(save)?;
            self.saved = (Instant::now(), messages);
        }
        if !signals::is_caught() {
            return Ok(Flow::Continue(()));
        }
        // What was written to a pipe before the signal is still on its way here.
        let (since, before) = self.stopping.unwrap_or((Instant::now(), u64::MAX));
        self.stopping = Some((since, messages));
        let is_drained = before == messages || since.elapsed() > GRACE;
        Ok(if is_drained { Flow::Break(()) } else { Flow::Continue(()) })
    }

    /// Call it once all output is flushed. A run that got through only some of its files leaves
    /// the state as it was, so that it can be repeated.
    pub(crate) fn close(
        &self,
        complaints: &Complaints,
        save: impl FnOnce() -> Vec<u8>,
    ) -> Result<()> {
        match &self.file {
            Some((path, _)) if !self.is_live && complaints.is_cut_short() => {
                terminal::note(format_args!(
                    "not all was read, so {} stays as it was",
                    path.display()
                ));
                Ok(())
            }
            _ => self.write(save),
        }
    }

    pub(crate) fn write(&self, save: impl FnOnce() -> Vec<u8>) -> Result<()> {
        let Some((path, file)) = &self.file else { return Ok(()) };
        file.write(&save()).with_context(|| path.display().to_string())
    }
}

/// Whether `path` is a pipe, a socket or a device.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// State is never dropped silently.
pub(crate) fn note_forgotten(keys: u64) {
    if keys > 0 {
        let (plural, verb) = if keys == 1 { ("", "was") } else { ("s", "were") };
        terminal::note(format_args!("{keys} idle key{plural} {verb} forgotten, by `--key-ttl`"));
    }
}
