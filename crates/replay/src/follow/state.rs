//! One replica at one time.

use std::sync::Arc;

use facil_model::internal::Initial;
use facil_model::{Configuration, Lattice};
use num_complex::Complex64;

use crate::plan::Partition;

/// The barriers of a replica's sites.
#[derive(Clone, PartialEq)]
pub(crate) enum Barriers {
    /// Each is 1.
    Uniform,
    Own(Arc<[f64]>),
    /// They take more memory than all the rest of a replica, so they are dropped unless an observable needs them.
    NotKept,
}

/// Equal states are measured only once, so all that an observable can see has to be in here.
#[derive(Clone, PartialEq)]
pub(crate) struct State {
    pub configuration: Configuration,
    /// The sites that have had an event since the origin.
    pub visited: Vec<bool>,
    /// The excitations at the origin, unless the lattice was empty then.
    pub at_origin: Option<Arc<Configuration>>,
    pub barriers: Barriers,
    pub groups: Option<Arc<Partition>>,
    /// The moments of the observables that add up events, since the origin and for each group in turn.
    pub sums: Vec<f64>,
    /// The lattice at twice the time, if an observable compares the two.
    pub later: Option<Box<State>>,
}

impl State {
    /// At time zero.
    pub fn new(Initial { excitations, barriers }: Initial, lattice: Lattice) -> Self {
        Self {
            visited: vec![false; lattice.sites()],
            configuration: excitations,
            at_origin: None,
            barriers: barriers.map_or(Barriers::Uniform, Barriers::Own),
            groups: None,
            sums: Vec::new(),
            later: None,
        }
    }

    /// # Panics
    ///
    /// If no observable has declared that it needs barriers. That is a mistake in the code, and shows on any trace.
    pub fn barrier(&self, site: usize) -> f64 {
        match &self.barriers {
            Barriers::Uniform => 1.0,
            Barriers::Own(barriers) => barriers[site],
            Barriers::NotKept => panic!("an observable that reads barriers has to say so in its `needs`"),
        }
    }

    /// The change of m since the origin, on each site where there is one. These are the sources of u and θ.
    pub fn sources(&self) -> Vec<(usize, Complex64)> {
        match &self.at_origin {
            Some(earlier) => self.configuration.moments_since(earlier),
            None => self.configuration.excitations().map(|(site, orientation)| (site, orientation.moment())).collect(),
        }
    }
}
