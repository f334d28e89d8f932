//! The one error type of the library.

use std::io;

/// What most functions here return.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something cannot be done. Its message names the file, the place, the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Model(#[from] facil_model::Error),
    /// A trace cannot be read or written.
    #[error(transparent)]
    Trace(#[from] facil_trace::Error),
    /// A run cannot start or go on.
    #[error(transparent)]
    Simulate(#[from] facil_simulate::Error),
    /// The traces cannot give what was asked for.
    #[error(transparent)]
    Replay(#[from] facil_replay::Error),
    /// A table cannot be read, or lacks what is needed.
    #[error(transparent)]
    Table(#[from] facil_table::Error),
    /// A figure cannot be drawn.
    #[error(transparent)]
    Plot(#[from] facil_plot::Error),
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// An output cannot be written.
    #[error("{name}: {cause}")]
    Output {
        /// The file.
        name: String,
        /// What went wrong.
        cause: Box<Error>,
    },
    /// The work was told to stop.
    #[error("{0}")]
    Stopped(String),
    /// Options are malformed, or cannot be used together.
    #[error("{0}")]
    Usage(String),
    /// The request cannot be met.
    #[error("{0}")]
    Request(String),
}

/// Returns an [`Error::Request`] with this message, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::Error::Request(format!($($message)+)));
        }
    };
}

impl Error {
    pub(crate) fn request(cause: impl std::fmt::Display) -> Self {
        Self::Request(cause.to_string())
    }

    pub(crate) fn of_output(self, name: impl std::fmt::Display) -> Self {
        Self::Output { name: name.to_string(), cause: Box::new(self) }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        use facil_trace::{Error as Trace, Problem};
        match self {
            Self::Output { cause, .. } => cause.is_closed_pipe(),
            Self::Io(error)
            | Self::Replay(facil_replay::Error::Output(error))
            | Self::Trace(Trace { problem: Problem::Io(error), .. })
            | Self::Simulate(facil_simulate::Error::Trace(Trace { problem: Problem::Io(error), .. })) => {
                error.kind() == io::ErrorKind::BrokenPipe
            }
            _ => false,
        }
    }
}
