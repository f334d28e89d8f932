//! Why a question cannot be answered.

/// Why a question cannot be answered.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let mut options = Options::default();
/// options.times = Some(Times::new([9.0])?);
/// let refusal = measure([example_trace()], &options, &[], None);
/// assert!(matches!(refusal, Err(Error::TooLate { asked: 9.0, reached: 4.0, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A trace could not be read.
    #[error(transparent)]
    Trace(#[from] facil_trace::Error),
    /// The output could not be written.
    #[error(transparent)]
    Output(#[from] std::io::Error),
    /// A trace passes its checksums, but no simulation could have written it.
    #[error("replica {0} has an event that does not fit the ones before it; the trace was not written by facil")]
    Misfit(u32),
    /// A time lies past the end of a replica.
    #[error(
        "t = {asked} is past {reached}, the last time that every replica of {state_point} reached; ask for earlier times"
    )]
    TooLate {
        /// The latest time asked for, counted from the start of the run.
        asked: f64,
        /// The latest time that can be asked for.
        reached: f64,
        /// The state point.
        state_point: String,
    },
    /// The question itself is at fault.
    #[error("{0}")]
    Request(String),
}
