//! What an observable is measured on.

use std::cell::{OnceCell, RefCell};

use facil_elastic::{Fields, LastFields, Medium};
use facil_model::{Clusters, Configuration, Parameters};
use num_complex::Complex64;

use crate::state::State;

/// One replica at one time.
pub struct Snapshot<'a> {
    pub(crate) parameters: &'a Parameters,
    /// That of F_s.
    pub(crate) wavenumber: f64,
    pub(crate) state: &'a State,
    medium: &'a Medium,
    last_fields: RefCell<&'a mut LastFields>,
    fields: OnceCell<Fields>,
    clusters: OnceCell<Clusters>,
    /// h at the origin, and now.
    stresses: [OnceCell<Vec<Complex64>>; 2],
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(
        parameters: &'a Parameters,
        wavenumber: f64,
        medium: &'a Medium,
        last_fields: &'a mut LastFields,
        state: &'a State,
    ) -> Self {
        Self {
            parameters,
            wavenumber,
            state,
            medium,
            last_fields: RefCell::new(last_fields),
            fields: OnceCell::new(),
            clusters: OnceCell::new(),
            stresses: Default::default(),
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

    /// The stress h on each site, from the excitations on all others. It too is computed only if asked for.
    pub fn stress(&self) -> &[Complex64] {
        self.stresses[1].get_or_init(|| self.stress_of(Some(&self.state.configuration)))
    }

    /// h as it was at the origin.
    pub fn stress_at_origin(&self) -> &[Complex64] {
        self.stresses[0].get_or_init(|| self.stress_of(self.state.base.as_deref()))
    }

    fn stress_of(&self, excitations: Option<&Configuration>) -> Vec<Complex64> {
        let at = |site| excitations.map_or(Complex64::ZERO, |all| self.medium.interaction().stress(all, site));
        (0..self.state.visited.len()).map(at).collect()
    }

    /// A site's own barrier b, in J. It is infinite if the site is pinned.
    pub fn barrier(&self, site: usize) -> f64 {
        self.state.barrier(site)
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
