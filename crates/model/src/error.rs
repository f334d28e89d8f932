//! What can be wrong with a parameter.

use facil_advice::flags::{COUNT_SLOWED, DYNAMICS};
use facil_advice::named;

/// A parameter that the model cannot take.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its limits, or is not finite.
    #[error("{} is {value:?}, but must be from {} to {}", named(name), short(*low), short(*high))]
    OutOfRange {
        /// The quantity.
        name: &'static str,
        /// What was given.
        value: f64,
        /// The lowest value allowed.
        low: f64,
        /// The highest value allowed.
        high: f64,
    },
    /// A word is not one of the choices.
    #[error("{word:?} is not one of {choices}")]
    Unknown {
        /// What was given.
        word: String,
        /// What is allowed.
        choices: &'static str,
    },
    /// `count_slowed` is set for a run that it does not hold for.
    #[error(
        "{COUNT_SLOWED} needs a ceiling and detailed balance, which the published dynamics and runs without reverting lack; \
         give {} and reverting, or else {}", DYNAMICS.says("fixed"), COUNT_SLOWED.switched(false)
    )]
    CannotCount,
}

/// A limit without a long run of zeros.
fn short(limit: f64) -> String {
    if limit == 0.0 || (1e-4..1e10).contains(&limit.abs()) { limit.to_string() } else { format!("{limit:e}") }
}
