//! What an observable is measured on.

use std::cell::{OnceCell, RefCell};

use facil_elastic::{Fields, LastFields, Medium};
use facil_model::{Clusters, Configuration, Parameters};

use crate::Options;
use crate::cursor::State;

/// One replica at one time.
pub struct Snapshot<'a> {
    pub(crate) parameters: &'a Parameters,
    pub(crate) options: &'a Options,
    pub(crate) state: &'a State,
    medium: &'a Medium,
    last_fields: RefCell<&'a mut LastFields>,
    fields: OnceCell<Fields>,
    clusters: OnceCell<Clusters>,
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(
        parameters: &'a Parameters,
        options: &'a Options,
        medium: &'a Medium,
        last_fields: &'a mut LastFields,
        state: &'a State,
    ) -> Self {
        Self {
            parameters,
            options,
            state,
            medium,
            last_fields: RefCell::new(last_fields),
            fields: OnceCell::new(),
            clusters: OnceCell::new(),
        }
    }

    /// The state point, which also gives the lattice.
    pub fn parameters(&self) -> &Parameters {
        self.parameters
    }

    /// The excitations that are present.
    pub fn configuration(&self) -> &Configuration {
        &self.state.configuration
    }

    /// For each site, whether it has had an event since the origin.
    pub fn visited(&self) -> &[bool] {
        &self.state.visited
    }

    /// u and θ since the origin. They are computed once, and only if an observable asks.
    pub fn fields(&self) -> &Fields {
        self.fields.get_or_init(|| self.state.fields(self.medium, &mut self.last_fields.borrow_mut()))
    }

    /// |u|² of each site.
    pub(crate) fn square_displacements(&self) -> impl Iterator<Item = f64> {
        self.fields().ux.iter().zip(&self.fields().uy).map(|(x, y)| x * x + y * y)
    }

    /// The sizes of the clusters of sites that have had an event since the origin.
    pub fn cluster_sizes(&self) -> &[u32] {
        self.clusters.get_or_init(|| Clusters::new(self.parameters.lattice(), |site| self.state.visited[site])).sizes()
    }

    /// N.
    pub(crate) fn sites(&self) -> f64 {
        self.state.visited.len() as f64
    }
}

impl Drop for Snapshot<'_> {
    fn drop(&mut self) {
        if let Some(fields) = self.fields.take() {
            self.medium.recycle(fields, self.last_fields.get_mut());
        }
    }
}
