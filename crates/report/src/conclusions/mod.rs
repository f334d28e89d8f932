//! What the sections beyond the paper show, in words that are worked out from their tables.

mod avalanches;
mod boundaries;
mod cooling;
mod decoupling;
mod equilibrium;
mod facilitation;
mod frontier;
mod laws;
mod lengths;
mod negative;
mod percolation;
mod power;
mod propensity;
mod range;
mod strain;

use std::path::Path;

use anyhow::Result;
pub use frontier::converged;

/// A question, and the sentences that answer it.
pub struct Conclusion {
    pub question: &'static str,
    pub text: String,
}

/// The conclusions of the section with this `name`, whose tables are in `folder`.
pub fn of(name: &str, folder: &Path) -> Result<Vec<Conclusion>> {
    match name {
        "avalanches" => avalanches::conclude(folder),
        "boundaries" => boundaries::conclude(folder),
        "cooling" => cooling::conclude(folder),
        "equilibrium" => equilibrium::conclude(folder),
        "decoupling" => decoupling::conclude(folder),
        "facilitation" => facilitation::conclude(folder),
        "frontier" => frontier::conclude(folder),
        "laws" => laws::conclude(folder),
        "lengths" => lengths::conclude(folder),
        "negative" => negative::conclude(folder),
        "percolation" => percolation::conclude(folder),
        "propensity" => propensity::conclude(folder),
        "range" => range::conclude(folder),
        "strain" => strain::conclude(folder),
        _ => Ok(Vec::new()),
    }
}
