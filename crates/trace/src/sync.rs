//! Getting a trace onto the disk while it is written, without making the writer wait.

use std::fs::File;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(2);
/// A sync also starts after this many bytes, so that little is left to wait for at the end.
const BACKLOG: usize = 8 << 20;

/// What file systems answer when they cannot sync at all. Any other error means that data did not reach the disk.
const CANNOT_SYNC: [i32; 5] = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];

/// Waits until the file's contents are on the disk, where its file system can do that.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(error) if error.raw_os_error().is_some_and(|code| CANNOT_SYNC.contains(&code)) => Ok(()),
        result => result,
    }
}

/// A way to sync.
type Sync = fn(&File) -> io::Result<()>;

/// Syncs a file every few seconds, until it is dropped.
pub(crate) struct Syncer {
    file: File,
    sync: Sync,
    wake: Sender<()>,
    backlog: usize,
    failure: Receiver<io::Error>,
}

impl Syncer {
    pub fn new(file: &File, sync: Sync) -> io::Result<Self> {
        let (wake, woken) = mpsc::channel();
        let (report, failure) = mpsc::channel();
        let shared = file.try_clone()?;
        thread::Builder::new().stack_size(1 << 16).spawn(move || {
            while woken.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Disconnected) {
                woken.try_iter().for_each(drop);
                if let Err(error) = sync(&shared) {
                    return drop(report.send(error));
                }
            }
        })?;
        Ok(Self { file: file.try_clone()?, sync, wake, backlog: 0, failure })
    }

    pub fn note_written(&mut self, bytes: usize) {
        self.backlog += bytes;
        if self.backlog >= BACKLOG {
            self.backlog = 0;
            // A thread that has ended has left its failure for `check`.
            let _ = self.wake.send(());
        }
    }

    /// The system reports a failed write to one sync only, so the thread's must be passed on.
    pub fn check(&self) -> io::Result<()> {
        self.failure.try_recv().map_or(Ok(()), Err)
    }

    pub fn sync_now(&self) -> io::Result<()> {
        (self.sync)(&self.file).and_then(|()| self.check())
    }
}
