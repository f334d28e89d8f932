//! What an observable is measured on.

use std::cell::OnceCell;

use facil_elastic::Fields;
use facil_model::internal::own_activation;
use facil_model::{Configuration, Parameters};
use num_complex::Complex64;

use crate::scene::Scene;

/// One replica at one time.
///
/// With [groups](crate::Groups), it is one group's part: every array then holds that group's sites alone, in order, and
/// [`site`](Self::site) gives their numbers on the lattice.
pub struct Snapshot<'a> {
    pub(crate) scene: &'a Scene<'a>,
    members: Option<&'a [u32]>,
    // The group's part of each array of the scene.
    configuration: OnceCell<Configuration>,
    visited: OnceCell<Vec<bool>>,
    fields: OnceCell<Fields>,
    stress: OnceCell<Vec<Complex64>>,
    stress_at_origin: OnceCell<Vec<Complex64>>,
}

fn gather<T: Copy>(all: &[T], members: &[u32]) -> Vec<T> {
    members.iter().map(|&site| all[site as usize]).collect()
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(scene: &'a Scene<'a>, members: Option<&'a [u32]>) -> Self {
        let (configuration, visited, fields, stress, stress_at_origin) = Default::default();
        Self { scene, members, configuration, visited, fields, stress, stress_at_origin }
    }

    fn part<'b, T: Copy>(&self, all: &'b [T], part: &'b OnceCell<Vec<T>>) -> &'b [T] {
        self.members.map_or(all, |members| part.get_or_init(|| gather(all, members)))
    }

    /// The state point, which also gives the lattice.
    pub fn parameters(&self) -> &Parameters {
        self.scene.view.parameters
    }

    /// The index of the replica.
    pub fn replica(&self) -> u32 {
        self.scene.replica
    }

    /// The time since the origin.
    pub fn time(&self) -> f64 {
        self.scene.time
    }

    /// The site that has this `place` in the arrays. Without groups, that is its place.
    pub fn site(&self, place: usize) -> usize {
        self.members.map_or(place, |members| members[place] as usize)
    }

    /// The excitations that are present.
    pub fn configuration(&self) -> &Configuration {
        let all = &self.scene.state.configuration;
        self.members.map_or(all, |members| self.configuration.get_or_init(|| all.part(members)))
    }

    /// For each site, whether it has had an event since the origin.
    pub fn visited(&self) -> &[bool] {
        self.part(&self.scene.state.visited, &self.visited)
    }

    /// u and θ since the origin. They are computed once, and only if an observable asks.
    pub fn fields(&self) -> &Fields {
        let all = self.scene.fields();
        let Some(members) = self.members else { return all };
        self.fields.get_or_init(|| {
            let mut part = Fields::default();
            [part.ux, part.uy, part.theta] = [&all.ux, &all.uy, &all.theta].map(|field| gather(field, members));
            part
        })
    }

    /// The stress h on each site, from the excitations on all others. It too is computed only if asked for.
    pub fn stress(&self) -> &[Complex64] {
        self.part(self.scene.stress(), &self.stress)
    }

    /// h as it was at the origin.
    pub fn stress_at_origin(&self) -> &[Complex64] {
        self.part(self.scene.stress_at_origin(), &self.stress_at_origin)
    }

    /// The barrier b of the site at this `place`, in J. It is infinite if the site is pinned.
    pub fn barrier(&self, place: usize) -> f64 {
        self.scene.state.barrier(self.site(place))
    }

    /// The activation of the site at this `place`, in J: that of deleting its excitation, or the lowest of any creation.
    pub fn activation(&self, place: usize) -> f64 {
        own_activation(self.parameters(), self.barrier(place), self.stress()[place], self.configuration().get(place))
    }

    /// |u|² of each site.
    pub(crate) fn square_displacements(&self) -> impl Iterator<Item = f64> {
        self.fields().ux.iter().zip(&self.fields().uy).map(|(x, y)| x * x + y * y)
    }

    /// The sizes of the clusters of sites that have had an event since the origin. They are always the whole lattice's.
    pub fn cluster_sizes(&self) -> &[u32] {
        self.scene.clusters().sizes()
    }

    /// N, or the size of the group.
    pub(crate) fn sites(&self) -> f64 {
        self.members.map_or(self.scene.state.visited.len(), <[u32]>::len) as f64
    }
}
