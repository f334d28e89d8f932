//! What a replica starts from.

use std::sync::Arc;

use crate::lattice::{Configuration, Lattice};
use crate::lineage::Lineage;
use crate::parameters::Parameters;

/// A replica at t = 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Initial {
    /// What the sites hold.
    pub excitations: Configuration,
    /// Each site's barrier b in J, unless all are 1. An infinite one pins its site.
    pub barriers: Option<Arc<[f64]>>,
}

impl Initial {
    /// The paper's start.
    pub fn usual(lattice: Lattice) -> Self {
        Self { excitations: Configuration::empty(lattice), barriers: None }
    }

    /// Whether a site can never have an event.
    pub fn is_pinned(&self, site: usize) -> bool {
        self.barriers.as_ref().is_some_and(|barriers| barriers[site].is_infinite())
    }
}

/// Whether the barriers of a state point's replicas come from a table.
pub fn has_barrier_table(point: &Parameters) -> bool {
    point.barriers != Parameters::default().barriers
}

/// Whether their sites can differ in their barriers.
pub fn has_own_barriers(point: &Parameters) -> bool {
    point.disorder > 0.0 || point.pin > 0.0 || has_barrier_table(point)
}

/// Whether each has an [`Initial`] of its own, which a trace then stores.
pub fn has_own_initial(point: &Parameters) -> bool {
    !Lineage(point).starts_empty() || has_own_barriers(point)
}
