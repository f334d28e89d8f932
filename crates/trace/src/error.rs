//! What can be wrong with a trace.

use facil_advice::flags::{ALLOW_PARTIAL, FIRST_REPLICA, FORCE, OUTPUT, REPAIR, RESUME, SEED, SIMULATE};

/// A [`Problem`] with the name of the trace that has it.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {problem}{}", self.advice())]
#[non_exhaustive]
pub struct Error {
    /// The file, or a description of the pipe.
    pub name: String,
    /// What is wrong.
    pub problem: Problem,
    /// Whether it is a file that holds one run or sweep, which can be continued.
    pub(crate) can_resume: bool,
}

impl Error {
    fn advice(&self) -> String {
        let resume = |file: &str| SIMULATE.with([RESUME, OUTPUT.says(file)]);
        match self.problem {
            Problem::CutShort(_) if self.can_resume => {
                format!("; finish it with {}, or read what is there with {ALLOW_PARTIAL}", resume(&self.name))
            }
            Problem::CutShort(_) => format!("; read what is there with {ALLOW_PARTIAL}"),
            Problem::Damaged { sound: 0, .. } => "; nothing before that can be kept, so simulate it again".into(),
            Problem::Damaged { .. } if self.can_resume => {
                let repair = REPAIR.on(&self.name).with([OUTPUT.says("sound.trace")]);
                format!("; {repair} copies the sound part, and {} continues the copy", resume("sound.trace"))
            }
            Problem::Damaged { .. } => format!("; pass it through {REPAIR} to keep the sound part"),
            _ => String::new(),
        }
    }
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// The system refused.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// There are no bytes at all.
    #[error("is empty, so it holds no trace; check the command that should have written it")]
    Empty,
    /// The first bytes are not a trace's.
    #[error("is not a facil trace, or is damaged in bytes 0 to 7; traces are what facil simulate writes")]
    NotATrace,
    /// The format is of a later release.
    #[error("has trace format version {0}, newer than this facil reads; install a later facil")]
    Newer(u32),
    /// It holds something that has to be understood, and that only a later release knows.
    #[error("has {0}, which this facil does not know; install a later facil")]
    Unknown(String),
    /// Every event was asked for, and only some times were kept.
    #[error("is thinned to the kept times ({kept}), but this needs every event; the full trace comes from {advice}")]
    #[non_exhaustive]
    Thinned {
        /// A description of the kept times.
        kept: String,
        /// The command that writes the full trace.
        command: String,
        /// The same, for the front end in use.
        #[doc(hidden)]
        advice: String,
    },
    /// A checksum or a length is wrong.
    #[error("is damaged in bytes {start} to {last}: {cause}")]
    Damaged {
        /// The first byte that may be wrong.
        start: u64,
        /// The last byte that may be wrong.
        last: u64,
        /// How many bytes from the start of the trace passed every check.
        sound: u64,
        /// Which check failed.
        cause: String,
    },
    /// The writer has not finished.
    #[error("is cut short at byte {0}: its run was stopped or is still going")]
    CutShort(u64),
    /// One replica appears in two runs.
    #[error("replica {replica} of seed {seed} appears twice; give each run its own {} or {}", SEED, FIRST_REPLICA)]
    Twice {
        /// Its index.
        replica: u32,
        /// Its seed.
        seed: u64,
    },
    /// A run is past the limits.
    #[error("{0}")]
    Limit(String),
    /// A new trace would replace a file.
    #[error("already exists; continue it with {}, or replace it with {}", RESUME, FORCE)]
    Exists,
    /// Another process holds the writer's lock.
    #[error("another process is writing this trace; wait for it, or choose another file")]
    Locked,
    /// The file holds another run than the one to be continued.
    #[error("cannot be continued: {0}; repeat the flags it was started with, or choose another file")]
    Differs(String),
}

impl Problem {
    #[doc(hidden)]
    pub fn of(self, name: &str) -> Error {
        Error { name: name.into(), problem: self, can_resume: false }
    }
}

/// The error for a file that is no longer what it was when it was opened.
pub(crate) fn changed_while_read() -> std::io::Error {
    std::io::Error::other(
        "it shrank or changed while it was read; let the command that writes it end, and read it again",
    )
}

/// Why a header cannot be read.
pub(crate) enum Fault {
    Malformed(String),
    /// A description of what only a later facil knows.
    Unknown(String),
}
