//! Who runs a subcommand: a shell, which gets text, or another program, which gets values.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use facil_table::internal::Column;
use facil_trace::internal::ReadMonitor;

use crate::events::StoredReplica;
use crate::{CustomObservable, Error, Result};

/// What a subcommand gives to a program. A shell has had it through the output.
pub enum Product {
    Nothing,
    Table(Vec<Column>),
    Events(Box<StoredReplica>),
    Bytes(Vec<u8>),
}

/// What a program shares with a subcommand that it runs on another thread.
#[derive(Default)]
pub struct Embedder {
    /// Tables in memory, which the arguments name in place of files, with the names that errors call them.
    pub tables: HashMap<PathBuf, (String, Vec<Column>)>,
    /// Whether `dump` gives one replica's events, and not a table.
    pub wants_events: bool,
    /// Observables that `replay` adds.
    pub custom: Vec<CustomObservable>,
    pub(super) reading: Arc<ReadMonitor>,
    state: Mutex<Messages>,
}

#[derive(Default)]
pub(super) struct Messages {
    warnings: Vec<String>,
    pub run: Option<String>,
    pub trace_bytes: u64,
}

impl Embedder {
    pub(super) fn messages(&self) -> MutexGuard<'_, Messages> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends a run or a reading within a moment. No output appears after this, apart from a run's trace.
    pub fn stop(&self) {
        self.reading.stop.store(true, Relaxed);
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.messages().warnings)
    }

    /// How the work stands, if that is known.
    pub fn progress(&self) -> Option<String> {
        let messages = self.messages();
        let share = (100 * self.reading.bytes.load(Relaxed)).checked_div(messages.trace_bytes);
        messages.run.clone().or(share.map(|share| format!("{}% of the traces read", share.min(100))))
    }
}

#[derive(Clone, Copy)]
pub enum Caller<'a> {
    Shell,
    Program(&'a Embedder),
}

/// Writes one line to standard error. Nothing can be done if that fails.
pub(super) fn say(kind: &str, message: &str) {
    // One write keeps the line whole among those of a pipe's other stages.
    let line = format!("facil: {kind}: {}\n", message.replace(char::is_control, " "));
    let _ = io::stderr().write_all(line.as_bytes());
}

impl<'a> Caller<'a> {
    /// The table in memory that an argument stands for, with its name.
    pub(super) fn table(self, argument: &Path) -> Option<&'a (String, Vec<Column>)> {
        if let Self::Program(embedder) = self { embedder.tables.get(argument) } else { None }
    }

    pub(super) fn warn(self, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        for warning in warnings {
            match self {
                Self::Shell => say("warning", warning.as_ref()),
                Self::Program(embedder) => embedder.messages().warnings.push(warning.as_ref().into()),
            }
        }
    }

    /// An error, once the program has asked for a stop.
    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Program(embedder) if embedder.reading.stop.load(Relaxed) => Err(Error::Stopped("stopped".into())),
            _ => Ok(()),
        }
    }
}
