//! Making sure that a trace has one writer.
//!
//! A lock keeps others out. Some shared file systems lock on one node only, so the writer also checks,
//! before each write, that the file is as it left it. It does so by reading, since to ask for a file's times makes NFS send
//! all that has been written and wait for the server. An NFS client can answer that read from its own cache, so the check
//! may see another node's writes late, or never.

use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Problem;

/// So many of the last bytes written are compared with the file.
const TAIL_BYTES: usize = 64;

/// A file as its writer left it.
struct State {
    file: File,
    length: u64,
    /// Where the next block goes.
    position: u64,
    /// The bytes before that.
    tail: Vec<u8>,
}

/// A file that is open to be written. Its clones share one position.
#[derive(Clone)]
pub(crate) struct Claim {
    state: Arc<Mutex<State>>,
    /// `false` on a file system without locks.
    pub is_locked: bool,
}

/// Lets go of the lock with the writer, even while a reader or a forked child shares the file.
impl Drop for State {
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

fn require_own(is_own: bool) -> io::Result<()> {
    let cause =
        "another process has changed or removed it, and no lock kept that out; make sure that only one writes it";
    if is_own { Ok(()) } else { Err(io::Error::other(cause)) }
}

impl State {
    fn check(&self) -> io::Result<()> {
        // Of two bytes from the last on, the file has one.
        let ends_here = self.file.read_at(&mut [0; 2], self.length.saturating_sub(1))? == usize::from(self.length > 0);
        require_own(ends_here)?;
        let mut tail = vec![0; self.tail.len()];
        self.file.read_exact_at(&mut tail, self.position - self.tail.len() as u64)?;
        require_own(tail == self.tail)
    }
}

/// Refuses a file that has been removed. This has to ask for the file's times, so it goes with a sync.
pub(crate) fn require_name(file: &File) -> io::Result<()> {
    require_own(file.metadata()?.nlink() > 0)
}

impl Claim {
    /// Opens and locks what is at `path` now, even if another writer swaps the file meanwhile.
    pub fn new(path: &Path) -> Result<Self, Problem> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let is_locked = match file.try_lock() {
            Ok(()) => true,
            Err(TryLockError::WouldBlock) => return Err(Problem::Locked),
            Err(TryLockError::Error(_)) => false,
        };
        let metadata = file.metadata()?;
        // A new file survives a power cut only once its folder is synced. Not every folder allows that.
        if metadata.len() == 0
            && let Some(folder) = fs::canonicalize(path)?.parent()
        {
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        if metadata.ino() != fs::metadata(path)?.ino() {
            return Err(Problem::Locked);
        }
        let state = State { file, length: metadata.len(), position: 0, tail: Vec::new() };
        Ok(Self { state: Arc::new(Mutex::new(state)), is_locked })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Another handle on the file, to read it or to sync it.
    pub fn file(&self) -> io::Result<File> {
        self.state().file.try_clone()
    }

    pub fn length(&self) -> u64 {
        self.state().length
    }

    pub fn position(&self) -> u64 {
        self.state().position
    }

    pub fn move_to(&self, position: u64) -> io::Result<()> {
        let mut state = self.state();
        if std::mem::replace(&mut state.position, position) != position {
            state.tail.clear();
        }
        state.file.seek(SeekFrom::Start(position)).map(drop)
    }

    /// Writes over bytes that the file already has.
    pub fn overwrite(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let mut state = self.state();
        state.check()?;
        state.tail.clear();
        state.file.write_all_at(bytes, offset)
    }
}

impl Write for Claim {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.state();
        state.check()?;
        let count = state.file.write(bytes)?;
        state.position += count as u64;
        state.length = state.length.max(state.position);
        state.tail = bytes[count.saturating_sub(TAIL_BYTES)..count].to_vec();
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.state().check()
    }
}
