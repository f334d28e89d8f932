//! The times and the origins that are asked for, before they meet any trace.

use std::sync::Arc;

use facil_trace::Ledger;

use super::options::Options;

pub(crate) struct Timing {
    /// The times since each origin. Without them, each state point takes its default grid.
    pub asked: Option<Arc<[f64]>>,
    /// In rising order.
    pub origins: Vec<f64>,
    /// Whether each replica is averaged over several origins.
    pub averages_origins: bool,
    /// Whether an observable compares each time t with 2t.
    pub needs_double_times: bool,
    /// Thinned runs that are known to come among the traces. A full trace of the same state point can then be read at
    /// their kept times, even if it comes before them.
    pub thinned_runs: Ledger,
}

impl Default for Timing {
    /// The default grid, from time 0.
    fn default() -> Self {
        Self::of(&Options::default())
    }
}

impl Timing {
    pub fn of(options: &Options) -> Self {
        let origins = options.origins.as_ref().map_or(vec![options.origin], |origins| origins.as_slice().into());
        Self {
            asked: options.times.as_ref().map(|times| times.as_slice().into()),
            averages_origins: options.average_origins && origins.len() > 1,
            origins,
            needs_double_times: false,
            thinned_runs: Ledger::default(),
        }
    }

    /// The times that are asked for, which are none for the default grid.
    pub fn asked_times(&self) -> &[f64] {
        self.asked.as_deref().unwrap_or_default()
    }

    pub fn starts_at_zero(&self) -> bool {
        self.origins == [0.0]
    }
}
