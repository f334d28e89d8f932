//! Each replica's excitations and barriers at t = 0: handed on, given, or drawn.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use facil_engine::Random;
use facil_model::internal::{EQUILIBRIUM, Fingerprint, Initial, has_barrier_table, inherits_start};
use facil_model::{Configuration, Orientation, Parameters};
use facil_trace::Header;

use crate::Error;

/// βJ·(b − 1) has to lie in this range on every site that is not pinned, and below `QUICKEST` on one of them. Weights and
/// waits are then exact.
const BARRIER_RANGE: (f64, f64) = (-80.0, 500.0);
const QUICKEST: f64 = 60.0;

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

/// The arrays that a state point's labels stand for.
#[derive(Clone, Debug, Default)]
pub struct Preparation {
    /// The states to start from.
    pub states: Option<Arc<ByReplica<Initial>>>,
    /// The state point of the run that left them, whose settings their barriers follow already.
    pub parent: Option<Parameters>,
    /// Each site's barrier, from a table.
    pub barriers: Option<Arc<ByReplica<Arc<[f64]>>>>,
}

/// The seed of a run's own draws. A run that goes on from another must not repeat that one's numbers, even with its seed.
pub(crate) fn own_seed(header: &Header) -> u64 {
    let p = &header.parameters;
    let history = p.start.as_str().bytes().chain(p.chain_step.to_le_bytes());
    if inherits_start(p) { header.seed ^ Fingerprint::of(history).0 } else { header.seed }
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

impl Preparation {
    /// A replica's start; `None` if an array that it needs is not here.
    pub(crate) fn initial(&self, header: &Header, index: u32) -> Option<Initial> {
        let p = &header.parameters;
        let stream = |number| Random::new(own_seed(header), index, number);
        let mut initial = match p.start {
            _ if inherits_start(p) => self.states.as_ref()?.get(index)?.clone(),
            EQUILIBRIUM => Initial { excitations: equilibrium(p, stream(EXCITATIONS)), barriers: None },
            _ => Initial::usual(p.lattice()),
        };
        let before = self.parent.unwrap_or_default();
        if (p.barriers, p.disorder, p.pin) == (before.barriers, before.disorder, before.pin) {
            return Some(initial);
        }
        let mut barriers = initial.barriers.as_deref().map_or_else(|| vec![1.0; p.lattice().sites()], Vec::from);
        if has_barrier_table(p) && !has_barrier_table(&before) {
            let table = self.barriers.as_ref()?.get(index)?;
            barriers.iter_mut().zip(table.iter()).for_each(|(barrier, own)| *barrier = own + (*barrier - 1.0));
        }
        if p.disorder != before.disorder {
            let mut random = stream(DISORDER);
            for barrier in &mut barriers {
                *barrier += p.disorder * (2.0 * random.exponential()).sqrt() * libm::cos(TAU * random.uniform());
            }
        }
        if p.pin != before.pin {
            let mut random = stream(PINS);
            barriers.iter_mut().filter(|_| random.uniform() < p.pin).for_each(|barrier| *barrier = f64::INFINITY);
        }
        initial.barriers = barriers.iter().any(|&barrier| barrier != 1.0).then(|| barriers.into());
        Some(initial)
    }
}

/// Refuses barriers that the engines cannot sample exactly at this state point.
pub(crate) fn check_barriers(initial: &Initial, p: &Parameters) -> Result<(), Error> {
    let (low, high) = BARRIER_RANGE;
    let free =
        initial.barriers.iter().flat_map(|all| all.iter().enumerate()).filter(|(_, barrier)| barrier.is_finite());
    let exponents = free.map(|(site, barrier)| (site, p.beta_j * (barrier - 1.0)));
    if let Some((site, exponent)) = exponents.clone().find(|(_, exponent)| !(low..=high).contains(exponent)) {
        return Err(Error::Limit(format!(
            "beta-j·(barrier − 1) is {exponent} on site {site}, but must be from {low} to {high}; a barrier of inf pins a site"
        )));
    }
    match exponents.map(|(_, exponent)| exponent).reduce(f64::min) {
        Some(least) if least > QUICKEST => Err(Error::Limit(format!(
            "beta-j·(barrier − 1) is {least} or more on every site, but must be at most {QUICKEST} on one; lower the barriers"
        ))),
        _ => Ok(()),
    }
}
