//! What an observable is measured on.

use std::cell::OnceCell;

use facil_elastic::{Fields, Pairs};
use facil_model::internal::own_activation;
use facil_model::{Configuration, Parameters};
use num_complex::Complex64;

use super::whole_lattice::WholeLattice;

/// What an observable reads of a snapshot, beyond the excitations, the visited sites, u and θ.
#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "each need is independent of the others")]
pub(crate) struct Needs {
    /// Barriers or activations. Barriers take more memory than all the rest of a replica, so they are kept only on request.
    /// To read them without saying so here is a panic, which a test of every observable would meet.
    pub barriers: bool,
    /// h, activations, the shear stress or the strain, so that the memory for h is counted.
    pub stress: bool,
    /// Sums over pairs of sites, so that their memory is counted.
    pub pairs: bool,
    /// How sites lie to each other, so that it has no value for a group.
    pub whole_lattice: bool,
}

impl Needs {
    pub const NOTHING: Self = Self { barriers: false, stress: false, pairs: false, whole_lattice: false };
    pub const WHOLE_LATTICE: Self = Self { whole_lattice: true, ..Self::NOTHING };
}

/// One replica at one time.
///
/// With [groups](crate::Groups), it is one group's part: every array then holds that group's sites alone, in order, and
/// [`site`](Self::site) gives their numbers on the lattice.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let on_site_3 = CustomObservable::new("on_site_3", |snapshot| snapshot.visited()[3].into());
/// let mut options = Options::default();
/// options.times = Some(Times::new([1.5, 2.5])?);
/// let means = measure_with([example_trace()], &options, &[], &[on_site_3], Some(0))?.means().table;
/// // In replica 0, that site has its first event at t = 2.
/// assert_eq!(means.numbers("on_site_3")?, [Some(0.0), Some(1.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Snapshot<'a> {
    whole: &'a WholeLattice<'a>,
    members: Option<&'a [u32]>,
    // The group's part of each array of the whole.
    configuration: OnceCell<Configuration>,
    visited: OnceCell<Vec<bool>>,
    fields: OnceCell<Fields>,
    stress: OnceCell<Vec<Complex64>>,
    stress_at_origin: OnceCell<Vec<Complex64>>,
    shear_stress: OnceCell<Vec<f64>>,
    plastic_strain: OnceCell<Vec<f64>>,
    strain: OnceCell<Vec<f64>>,
}

fn gather<T: Copy>(all: &[T], members: &[u32]) -> Vec<T> {
    members.iter().map(|&site| all[site as usize]).collect()
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(whole: &'a WholeLattice<'a>, members: Option<&'a [u32]>) -> Self {
        Self {
            whole,
            members,
            configuration: OnceCell::new(),
            visited: OnceCell::new(),
            fields: OnceCell::new(),
            stress: OnceCell::new(),
            stress_at_origin: OnceCell::new(),
            shear_stress: OnceCell::new(),
            plastic_strain: OnceCell::new(),
            strain: OnceCell::new(),
        }
    }

    pub(crate) fn whole(&self) -> &'a WholeLattice<'a> {
        self.whole
    }

    /// The sites of its group, unless it is the whole lattice.
    #[doc(hidden)]
    pub fn members(&self) -> Option<&[u32]> {
        self.members
    }

    fn part<'b, T: Copy>(&self, all: &'b [T], part: &'b OnceCell<Vec<T>>) -> &'b [T] {
        self.members.map_or(all, |members| part.get_or_init(|| gather(all, members)))
    }

    /// The state point, which also gives the lattice.
    pub fn parameters(&self) -> &Parameters {
        self.whole.cache.parameters
    }

    /// The index of the replica.
    pub fn replica(&self) -> u32 {
        self.whole.replica()
    }

    /// The time since the origin.
    pub fn time(&self) -> f64 {
        self.whole.time()
    }

    /// The site that has this `place` in the arrays. Without groups, that is its place.
    pub fn site(&self, place: usize) -> usize {
        self.members.map_or(place, |members| members[place] as usize)
    }

    /// The excitations that are present.
    pub fn configuration(&self) -> &Configuration {
        let all = &self.whole.state.configuration;
        self.members.map_or(all, |members| self.configuration.get_or_init(|| all.part(members)))
    }

    /// For each site, whether it has had an event since the origin.
    pub fn visited(&self) -> &[bool] {
        self.part(&self.whole.state.visited, &self.visited)
    }

    /// u and θ since the origin. They are computed once, and only if an observable asks.
    pub fn fields(&self) -> &Fields {
        let all = self.whole.fields();
        let Some(members) = self.members else { return all };
        self.fields.get_or_init(|| {
            let mut part = Fields::default();
            [part.ux, part.uy, part.theta] = [&all.ux, &all.uy, &all.theta].map(|field| gather(field, members));
            part
        })
    }

    /// The stress h on each site, from the excitations on all others. It too is computed only if asked for.
    pub fn stress(&self) -> &[Complex64] {
        self.part(self.whole.stress(), &self.stress)
    }

    /// h as it was at the origin.
    pub fn stress_at_origin(&self) -> &[Complex64] {
        self.part(self.whole.stress_at_origin(), &self.stress_at_origin)
    }

    /// The shear stress σₓ_y on each site, over twice the shear modulus. Like u and θ, it ignores any range or screening.
    pub fn shear_stress(&self) -> &[f64] {
        self.part(self.whole.shear_stress(), &self.shear_stress)
    }

    /// The plastic part of [`strain`](Self::strain). It is 0 on a site that holds what it held at the origin.
    pub fn plastic_strain(&self) -> &[f64] {
        self.part(self.whole.plastic_strain(), &self.plastic_strain)
    }

    /// The shear strain εₓ_y of each site's cell since the origin.
    pub fn strain(&self) -> &[f64] {
        self.part(self.whole.strain(), &self.strain)
    }

    /// The barrier b of the site at this `place`, in J. It is infinite if the site is pinned.
    pub fn barrier(&self, place: usize) -> f64 {
        self.whole.state.barrier(self.site(place))
    }

    /// The activation of the site at this `place`, in J: that of deleting its excitation, or the lowest of any creation.
    pub fn activation(&self, place: usize) -> f64 {
        own_activation(self.parameters(), self.barrier(place), self.stress()[place], self.configuration().get(place))
    }

    /// That of F_s.
    pub(crate) fn wavenumber(&self) -> f64 {
        self.whole.cache.wavenumber
    }

    /// |u|² of each site.
    pub(crate) fn square_displacements(&self) -> impl Iterator<Item = f64> {
        self.fields().ux.iter().zip(&self.fields().uy).map(|(x, y)| x * x + y * y)
    }

    /// The sizes of the clusters of sites that have had an event since the origin. They are always the whole lattice's.
    pub fn cluster_sizes(&self) -> &[u32] {
        self.whole.clusters().sizes()
    }

    /// What gives sums over the pairs of its lattice's sites.
    pub(crate) fn pairs(&self) -> &Pairs {
        self.whole.cache.medium.pairs()
    }

    /// N, or the size of the group.
    pub(crate) fn len(&self) -> usize {
        self.members.map_or(self.whole.state.visited.len(), <[u32]>::len)
    }

    /// The same as a real number.
    pub(crate) fn sites(&self) -> f64 {
        self.len() as f64
    }
}
