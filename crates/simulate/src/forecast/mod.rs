//! What a run will take: from stored measurements, from formulas, and from a short trial.

pub(crate) mod estimate;
mod rest;
pub(crate) mod run_lengths;
mod trial;
mod whole;

pub use whole::{Forecast, forecast};
