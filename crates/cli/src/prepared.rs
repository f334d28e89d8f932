//! A run between its checks and its end.

use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, PoisonError};

use facil_advice::flags::{FORCE, OUTPUT, RESUME, REUSE};
use facil_simulate::{Monitor, Sweep};
use facil_trace::{Problem, Writer};

use crate::disk::Disk;
use crate::files::Backup;
use crate::{Error, Notice, Result};

/// A run that has been checked, and whose output is open.
pub(crate) struct Prepared {
    pub sweep: Sweep,
    pub writer: Writer,
    /// The output again, to watch its disk.
    pub file: Option<File>,
    /// The output's name, if it is a file that can be resumed.
    pub path: Option<PathBuf>,
    /// The trace as it was before its chain gained steps.
    pub before_extension: Option<Backup>,
    /// What is known to be in doubt before it starts.
    pub warnings: Vec<String>,
}

impl Prepared {
    /// The `sweep` comes with the `warnings` about it.
    pub fn new((sweep, warnings): (Sweep, Vec<String>), writer: Writer, file: Option<File>) -> Self {
        Self { sweep, writer, file, path: None, before_extension: None, warnings }
    }

    /// Returns the number of events.
    pub fn run(self, stop: &Arc<AtomicBool>, tell: &(impl Fn(Notice) + Sync)) -> Result<u64> {
        let Self { sweep, writer, file, path, before_extension, warnings } = self;
        let can_resume = path.is_some();
        let has_chain = sweep.has_chain();
        for warning in &warnings {
            tell(Notice::Warning(warning));
        }
        let earlier_bytes = file.as_ref().and_then(|file| file.metadata().ok()).map_or(0, |metadata| metadata.len());
        let bytes_left = sweep.bytes_left();
        let mut disk = Disk::of(file, sweep.is_thinned(), earlier_bytes as f64 + bytes_left);
        if let Some(warning) = disk.check(bytes_left) {
            tell(Notice::Warning(&warning));
        }
        if !writer.is_locked() {
            tell(Notice::Warning(
                "this file system has no locks; make sure that no other process writes the same trace",
            ));
        }
        let mut monitor = Monitor::default();
        monitor.stop = Arc::clone(stop);
        let advice = if can_resume {
            format!("to go on, repeat the command with {RESUME}, and without {FORCE}")
        } else {
            format!("a run can be continued with {RESUME} if it is written to a file with {OUTPUT}")
        };
        let outcome = crate::watch::watch(&monitor, disk, earlier_bytes, tell, || sweep.run(writer, &monitor));
        for warning in monitor.warnings.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            tell(Notice::Warning(warning));
        }
        let outcome = match outcome {
            Err(facil_simulate::Error::Trace(error)) if can_resume && matches!(error.problem, Problem::Io(_)) => {
                return Err(Error::Request(format!("{error}; {advice}")));
            }
            Err(error) if let Some(backup) = before_extension => {
                return Err(Error::Request(match backup.restore() {
                    Ok(()) => format!("{error}; the trace is left as it was"),
                    Err(cause) => format!("{error}; the trace keeps the new steps, as it cannot be put back: {cause}"),
                }));
            }
            Err(error) if let Some(path) = path.filter(|_| has_chain) => {
                let flag = REUSE.says(path.display());
                return Err(Error::Request(format!(
                    "{error}; to keep the finished steps, run again into a new file with {flag}"
                )));
            }
            result => result?,
        };
        if !outcome.finished {
            return Err(Error::Stopped(format!("stopped by a signal after {} events; {advice}", outcome.events)));
        }
        Ok(outcome.events)
    }
}
