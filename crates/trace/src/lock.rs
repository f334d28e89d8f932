//! Making sure that a trace has one writer.

use std::fs::{self, File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::Problem;

/// Lets go of the lock with the writer, even while a reader or a forked child shares the file.
pub(crate) struct Held(pub File);

impl Drop for Held {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// Takes the writer's lock. `false` means that the file system has no locks.
fn lock(file: &File) -> Result<bool, Problem> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Err(Problem::Locked),
        Err(TryLockError::Error(_)) => Ok(false),
    }
}

/// Opens and locks what is at `path` now, even if another writer swaps the file meanwhile.
pub(crate) fn claim(path: &Path) -> Result<(File, bool), Problem> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    let locked = lock(&file)?;
    // A new file survives a power cut only once its folder is synced. Not every folder allows that.
    if file.metadata()?.len() == 0
        && let Some(folder) = fs::canonicalize(path)?.parent()
    {
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    if file.metadata()?.ino() == fs::metadata(path)?.ino() { Ok((file, locked)) } else { Err(Problem::Locked) }
}
