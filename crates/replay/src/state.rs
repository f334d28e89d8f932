//! One replica at one time.

use std::sync::Arc;

use facil_model::internal::Initial;
use facil_model::{Configuration, Lattice};
use num_complex::Complex64;

use crate::groups::Partition;

/// Snapshots of equal states are measured only once, so all that an observable can see has to be in here.
#[derive(Clone, PartialEq)]
pub(crate) struct State {
    pub configuration: Configuration,
    /// The sites that have had an event since the origin.
    pub visited: Vec<bool>,
    /// The excitations at the origin, unless the lattice was empty then.
    pub base: Option<Arc<Configuration>>,
    /// Each site's barrier, unless all are 1 or no observable sees them.
    pub barriers: Option<Arc<[f64]>>,
    pub groups: Option<Arc<Partition>>,
    /// The moments of the observables that add up events, since the origin and for each group in turn.
    pub sums: Vec<f64>,
    /// The lattice at twice the time, if an observable compares the two.
    pub later: Option<Box<State>>,
}

impl State {
    /// At time zero. Without a `start` it is the paper's.
    pub fn new(start: Option<Initial>, lattice: Lattice) -> Self {
        let Initial { excitations, barriers } = start.unwrap_or_else(|| Initial::usual(lattice));
        let visited = vec![false; lattice.sites()];
        Self { configuration: excitations, visited, base: None, barriers, groups: None, sums: Vec::new(), later: None }
    }

    pub fn barrier(&self, site: usize) -> f64 {
        self.barriers.as_ref().map_or(1.0, |barriers| barriers[site])
    }

    /// The change of m since the origin, on each site where there is one.
    pub fn sources(&self) -> Vec<(usize, Complex64)> {
        match &self.base {
            Some(base) => self.configuration.moments_since(base),
            None => self.configuration.excitations().map(|(site, orientation)| (site, orientation.moment())).collect(),
        }
    }
}
