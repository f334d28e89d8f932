//! A temporary file that a signal does not leave behind.

use std::ffi::c_int;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::NamedTempFile;

/// The files to remove when a signal ends the process. The signal waits while this is locked.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

static OWNS_SIGNALS: AtomicBool = AtomicBool::new(false);

/// Lets this module handle signals. A library leaves them to the program that it is part of.
pub fn remove_on_signals() {
    OWNS_SIGNALS.store(true, Relaxed);
}

/// Under `nohup` and in a script's background jobs, a signal is ignored and has to stay so.
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid sigaction, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        if !OWNS_SIGNALS.load(Relaxed) {
            return;
        }
        let Ok(mut signals) = Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&s| !is_ignored(s))) else {
            return;
        };
        std::thread::spawn(move || {
            for signal in &mut signals {
                let held = names();
                for name in held.iter() {
                    let _ = fs::remove_file(name);
                }
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    });
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Temporary(NamedTempFile);

impl Temporary {
    /// It has the mode that the shell gives a new file.
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        let mut names = names();
        let file =
            tempfile::Builder::new().prefix(".facil").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
        names.extend(OWNS_SIGNALS.load(Relaxed).then(|| file.path().into()));
        Ok(Self(file))
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    pub fn rename(self, path: &Path) -> io::Result<()> {
        Self::without_interruption(|| Ok(self.0.persist(path).map(drop)?))
    }

    /// Makes signals wait for `work`.
    pub fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
        let _held = names();
        work()
    }
}
