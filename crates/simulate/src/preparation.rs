//! Each replica's excitations and barriers at t = 0: handed on, given, or drawn.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use facil_engine::Random;
use facil_model::internal::{EQUILIBRIUM, Initial, Lineage, has_barrier_table};
use facil_model::{Configuration, Orientation, Parameters};
use facil_trace::Header;

/// Each draw has a stream of its own, so that one setting leaves the draws of the others alone. No epoch has these numbers.
const DISORDER: u64 = u64::MAX;
const PINS: u64 = u64::MAX - 1;
const EXCITATIONS: u64 = u64::MAX - 2;

/// One value for all replicas, or one for each index.
#[derive(Clone, Debug)]
pub enum ByReplica<T> {
    /// For all.
    Same(T),
    /// For those that are listed.
    Each(BTreeMap<u32, T>),
}

impl<T> ByReplica<T> {
    /// That of the replica with this index.
    pub fn get(&self, index: u32) -> Option<&T> {
        match self {
            Self::Same(value) => Some(value),
            Self::Each(values) => values.get(&index),
        }
    }
}

/// The sites that a table lists, each with its value.
pub type Listed = Vec<(usize, f64)>;

/// The arrays that a state point's labels stand for.
#[derive(Clone, Debug, Default)]
pub struct Preparation {
    /// The states of another run, to start from.
    pub states: Option<Arc<ByReplica<Initial>>>,
    /// The state point of that run, whose settings their barriers follow already.
    pub parent: Option<Parameters>,
    /// The orientations ψ to start from, from a table.
    pub orientations: Option<Arc<ByReplica<Listed>>>,
    /// Barriers, from a table.
    pub barriers: Option<Arc<ByReplica<Listed>>>,
}

/// The seed that a run's generators take.
pub(crate) fn own_seed(header: &Header) -> u64 {
    Lineage(&header.parameters).own_seed(header.seed)
}

fn equilibrium(p: &Parameters, mut random: Random) -> Configuration {
    let mut excitations = Configuration::empty(p.lattice());
    let density = p.equilibrium_density();
    for site in 0..p.lattice().sites() {
        let is_occupied = random.uniform() < density;
        let orientation = Orientation::nearest(PI * random.uniform());
        excitations.set(site, is_occupied.then_some(orientation));
    }
    excitations
}

/// What a replica's seed does to the barriers that it is given.
pub(crate) struct Draws {
    /// What is added to each, if the run has disorder of its own.
    pub disorder: Option<Vec<f64>>,
    /// Whether each is pinned, if the run has pins of its own.
    pub pins: Option<Vec<bool>>,
}

impl Preparation {
    /// That of a run which goes on from these `states` of its `parent`.
    pub(crate) fn after(parent: Parameters, states: ByReplica<Initial>) -> Self {
        Self { states: Some(Arc::new(states)), parent: Some(parent), ..Self::default() }
    }

    /// A replica's start before any [`draws`](Self::draws); `None` if an array that it needs is not here.
    pub(crate) fn given(&self, header: &Header, index: u32) -> Option<Initial> {
        let p = &header.parameters;
        let mut initial = Initial::usual(p.lattice());
        match (&self.states, &self.orientations) {
            (Some(states), _) if Lineage(p).inherits_start() => initial = states.get(index)?.clone(),
            (_, table) if Lineage(p).inherits_start() => {
                for &(site, psi) in table.as_ref().filter(|_| !Lineage(p).is_later_step())?.get(index)? {
                    initial.excitations.set(site, Some(Orientation::nearest(psi.rem_euclid(PI))));
                }
            }
            _ if p.start == EQUILIBRIUM => {
                initial.excitations = equilibrium(p, Random::new(own_seed(header), index, EXCITATIONS));
            }
            _ => {}
        }
        if has_barrier_table(p) && !self.parent.as_ref().is_some_and(has_barrier_table) {
            let mut barriers = vec![1.0; p.lattice().sites()];
            self.barriers.as_ref()?.get(index)?.iter().for_each(|&(site, barrier)| barriers[site] = barrier);
            let inherited = initial.barriers.iter().flat_map(|inherited| inherited.iter());
            barriers.iter_mut().zip(inherited).for_each(|(barrier, inherited)| *barrier += inherited - 1.0);
            initial.barriers = Some(barriers.into());
        }
        Some(initial)
    }

    pub(crate) fn draws(&self, header: &Header, index: u32) -> Draws {
        let p = &header.parameters;
        let before = self.parent.unwrap_or_default();
        let stream = |number| Random::new(own_seed(header), index, number);
        let sites = || 0..p.lattice().sites();
        let normal =
            |random: &mut Random| p.disorder * (2.0 * random.exponential()).sqrt() * libm::cos(TAU * random.uniform());
        let disorder = (p.disorder != before.disorder).then(|| stream(DISORDER));
        let pins = (p.pin != before.pin).then(|| stream(PINS));
        Draws {
            disorder: disorder.map(|mut random| sites().map(|_| normal(&mut random)).collect()),
            pins: pins.map(|mut random| sites().map(|_| random.uniform() < p.pin).collect()),
        }
    }

    /// A replica's start; `None` if an array that it needs is not here.
    pub(crate) fn initial(&self, header: &Header, index: u32) -> Option<Initial> {
        let mut initial = self.given(header, index)?;
        let Draws { disorder, pins } = self.draws(header, index);
        if disorder.is_some() || pins.is_some() {
            let sites = header.parameters.lattice().sites();
            let mut barriers = initial.barriers.as_deref().map_or_else(|| vec![1.0; sites], Vec::from);
            barriers.iter_mut().zip(disorder.iter().flatten()).for_each(|(barrier, shift)| *barrier += shift);
            for (barrier, _) in barriers.iter_mut().zip(pins.iter().flatten()).filter(|(_, is_pinned)| **is_pinned) {
                *barrier = f64::INFINITY;
            }
            initial.barriers = Some(barriers.into());
        }
        initial.barriers.take_if(|barriers| barriers.iter().all(|&barrier| barrier == 1.0));
        Some(initial)
    }
}
