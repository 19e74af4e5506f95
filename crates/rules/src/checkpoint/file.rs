//! A checkpoint on disk, held by one process at a time.
//!
//! Invariant: whenever the process or the machine dies, the path holds the old checkpoint or the
//! new one, whole. Nothing ever opens it for writing; it is only renamed over.

use std::fs::{self, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Why a state file cannot be used. The caller adds its path.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("the state file is in use by another process")]
    InUse,
    #[error("the state file is not a regular file")]
    Irregular,
    #[error("cannot lock the state file: {0}")]
    Lock(io::Error),
    #[error("cannot read the state file: {0}")]
    Read(io::Error),
    #[error("cannot write the checkpoint, so the state file stays as it was: {0}")]
    Write(io::Error),
}

/// A state file, which need not exist yet. It is locked until this is dropped.
#[derive(Debug)]
pub struct File {
    path: PathBuf,
    // The lock is on a file beside it, since a rename would leave a lock on the old one behind.
    _lock: fs::File,
}

impl File {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        // Through a link, so that the link outlives the rename and two names share one lock.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
            return Err(FileError::Irregular);
        }
        Ok(File { _lock: lock(&beside(&path, LOCK))?, path })
    }

    /// The checkpoint, if one has been written.
    pub fn read(&self) -> Result<Option<Vec<u8>>, FileError> {
        match fs::read(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => read.map(Some).map_err(FileError::Read),
        }
    }

    /// Replaces the checkpoint. Flush the output that it covers first.
    pub fn write(&self, checkpoint: &[u8]) -> Result<(), FileError> {
        let temporary = beside(&self.path, TEMPORARY);
        // A killed process may have left one.
        fs::remove_file(&temporary).ok();
        self.replace(&temporary, checkpoint).map_err(|error| {
            fs::remove_file(&temporary).ok();
            FileError::Write(error)
        })
    }

    fn replace(&self, temporary: &Path, checkpoint: &[u8]) -> io::Result<()> {
        let mut file = fs::File::create_new(temporary)?;
        if let Ok(old) = fs::metadata(&self.path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(checkpoint)?;
        file.sync_all()?;
        fs::rename(temporary, &self.path)?;
        // This makes the rename last. Not every system can, and then the old file is still whole.
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        fs::File::open(folder.unwrap_or(Path::new("."))).and_then(|it| it.sync_all()).ok();
        Ok(())
    }
}

impl Drop for File {
    fn drop(&mut self) {
        if cfg!(unix) {
            fs::remove_file(beside(&self.path, LOCK)).ok();
        }
    }
}

const LOCK: &str = ".lock";
const TEMPORARY: &str = ".tmp";

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn lock(path: &Path) -> Result<fs::File, FileError> {
    let file = OpenOptions::new().append(true).create(true).open(path).map_err(FileError::Lock)?;
    match file.try_lock() {
        Ok(()) if is_at(&file, path) => Ok(file),
        // The last holder removed it between our opening and our locking.
        Ok(()) | Err(TryLockError::WouldBlock) => Err(FileError::InUse),
        Err(TryLockError::Error(error)) => Err(FileError::Lock(error)),
    }
}

#[cfg(unix)]
fn is_at(file: &fs::File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(a), Ok(b)) if a.ino() == b.ino())
}

#[cfg(not(unix))]
fn is_at(_: &fs::File, _: &Path) -> bool {
    true
}
