//! Why a run cannot start or go on.

/// Why a run cannot start or go on.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let header = Header::new(Parameters::new(4, 0.5, 1.0), Engine::Dense, 1, 0..3)?;
/// assert!(matches!(Simulation::new(header, Until::Time(1e90)), Err(Error::Limit(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The trace could not be read or written.
    #[error(transparent)]
    Trace(#[from] facil_trace::Error),
    /// The request is past a limit.
    #[error("{0}")]
    Limit(String),
    /// The goal can never be reached. The trace can be continued to another.
    #[error("the run can never finish: {0}")]
    Endless(String),
    /// The stored events are not those that this engine draws.
    #[error(
        "replica {0} cannot be continued: its stored events are not the ones this facil draws; \
         continue it with the facil that started it"
    )]
    Diverged(u32),
    /// The calling program put the parts of a run together wrongly.
    #[error("{0}")]
    Misuse(&'static str),
}

impl Error {
    /// Names the state point, if it is one of several.
    pub(crate) fn within(self, header: &facil_trace::Header, state_points: usize) -> Self {
        match self {
            Self::Limit(cause) if state_points > 1 => Self::Limit(format!("at {}, {cause}", header.state_point())),
            Self::Endless(cause) if state_points > 1 => Self::Endless(format!("at {}, {cause}", header.state_point())),
            other => other,
        }
    }
}
