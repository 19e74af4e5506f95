//! What Bosun's queries ask in a session. It is loaded when first needed, and then kept.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use telexpr_formats::Options;
use telexpr_sources::Backends;

use crate::flags::OnError;
use crate::sources::DataFlags;
use crate::stream::Complaints;

#[derive(Debug)]
pub(super) struct Series {
    flags: DataFlags,
    /// The session's file, which counts as further `--data`.
    file: Option<PathBuf>,
    loaded: Option<Backends>,
}

impl Series {
    pub(super) fn new(flags: DataFlags) -> Self {
        Series { flags, file: None, loaded: None }
    }

    pub(super) fn replace_file(&mut self, path: &Path) {
        self.file = Some(path.to_owned());
        self.forget();
    }

    pub(super) fn forget(&mut self) {
        self.loaded = None;
    }

    pub(super) fn has_files(&self) -> bool {
        self.file.is_some() || !self.flags.data.is_empty()
    }

    /// `keys` are the fields that become tags. A file that cannot be loaded is let go.
    pub(super) fn backends(&mut self, reading: Options, keys: &[String]) -> Result<&Backends> {
        if self.loaded.is_none() {
            let (file, mut complaints) = (self.file.take(), Complaints::new(OnError::Skip));
            let flags = self.flags.with_files(file.iter().cloned().collect())?;
            self.loaded = flags.backends(reading, keys, &mut complaints)?;
            self.file = file;
            complaints.close();
        }
        self.loaded.as_ref().context("the data could not be loaded")
    }
}
