//! What can be wrong with a trace.

/// A [`Problem`] with the name of the trace that has it.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {problem}")]
#[non_exhaustive]
pub struct Error {
    /// The file, or a description of the pipe.
    pub name: String,
    /// What is wrong.
    pub problem: Problem,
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
    #[error("is not a facil trace, or is damaged in bytes 0 to 7; traces come from `facil simulate`")]
    NotATrace,
    /// The format is of a later release.
    #[error("has trace format version {0}, newer than this facil reads; install a later facil")]
    Newer(u32),
    /// It holds something that has to be understood, and that only a later release knows.
    #[error("has {0}, which this facil does not know; install a later facil")]
    Unknown(String),
    /// Every event was asked for, and only some times were kept.
    #[error("is thinned to the kept times ({kept}), but this needs every event; the full trace comes from `{command}`")]
    #[non_exhaustive]
    Thinned {
        /// A description of the kept times.
        kept: String,
        /// The command that writes the full trace.
        command: String,
    },
    /// A checksum or a length is wrong.
    #[error("is damaged in bytes {start} to {last}: {cause}; {}", if *.sound > 0 {
        "`facil repair` copies the sound part, and `facil simulate --resume` continues the copy"
    } else {
        "nothing before that can be kept, so simulate it again"
    })]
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
    #[error(
        "is cut short at byte {0}: its run was stopped or is still going; finish it with \
         `facil simulate --resume`, or read what is there with --allow-partial"
    )]
    CutShort(u64),
    /// One replica appears in two runs.
    #[error("replica {replica} of seed {seed} appears twice; give each run its own --seed or --first-replica")]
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
    #[error("already exists; continue it with --resume, or replace it with --force")]
    Exists,
    /// Another process holds the writer's lock.
    #[error("another process is writing this trace; wait for it, or choose another file")]
    Locked,
    /// The file holds another run than the one to be continued.
    #[error("cannot be continued: {0}; repeat the flags it was started with, or choose another file")]
    Differs(String),
}

impl Problem {
    pub(crate) fn of(self, name: &str) -> Error {
        Error { name: name.into(), problem: self }
    }
}
