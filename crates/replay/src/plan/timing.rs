//! The times and the origins that are asked for, before they meet any trace.

use facil_trace::Ledger;

use super::asked::AskedTimes;
use super::options::Options;
use crate::Error;

pub(crate) struct Timing {
    /// The times since each origin. Without them, each state point takes its default grid.
    pub asked: Option<AskedTimes>,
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

impl Timing {
    pub fn of(options: &Options) -> Result<Self, Error> {
        let origins = options.origins.as_ref().map_or(vec![options.origin], |origins| origins.as_slice().into());
        Ok(Self {
            asked: AskedTimes::of(options)?,
            averages_origins: options.average_origins && origins.len() > 1,
            origins,
            needs_double_times: false,
            thinned_runs: Ledger::default(),
        })
    }

    /// The most times that a state point has, unless they are its default grid.
    pub fn asked_count(&self) -> Option<usize> {
        self.asked.as_ref().map(AskedTimes::count)
    }

    pub fn starts_at_zero(&self) -> bool {
        self.origins == [0.0]
    }
}
