//! The times at which a run until relaxation looks at C_b, and what it concludes.

use facil_elastic::{Medium, bond_order};
use facil_model::{Amplitude, Configuration, Dynamics};
use facil_trace::{Engine, Header};
use rayon::prelude::*;

use crate::replica::Replica;

/// A run has relaxed once the mean C_b is below this.
pub(crate) const RELAXED: f64 = 0.05;
/// From here down, a cold run would overshoot in one usual step.
const NEARLY_RELAXED: f64 = 0.062;
/// C_b has levelled off if it is still high this many times later than every site was first visited.
const LEVELLED_OFF: f64 = 100.0;

/// From here down, the decay so far says how much is left.
const FORESEEABLE: f64 = 0.2;

/// What a look finds.
pub(crate) enum Finding {
    Relaxed,
    /// C_b will never fall far enough, for this reason.
    Stuck(String),
    Going(Remaining),
}

/// The mean C_b of replicas that are now in these `states`, and started empty.
pub(crate) fn mean_bond_order(medium: &Medium, empty: &Configuration, states: &[&Configuration]) -> f64 {
    let of = |state: &&Configuration| bond_order(&medium.rotation(&state.moments_since(empty)));
    states.par_iter().map(of).collect::<Vec<_>>().iter().sum::<f64>() / states.len() as f64
}

/// How a run stands that has not yet relaxed.
pub(crate) struct Remaining {
    pub events: f64,
    /// A guess at the events of the whole run, which is poor unless the end `is_near`.
    pub expected: f64,
    pub is_near: bool,
}

/// Each look depends on the events alone, so a continued run looks at the same times.
pub(crate) struct RelaxationTest {
    medium: Medium,
    empty: Configuration,
    gillespie: bool,
    /// Whether steps shorten near the end. The ends of runs with the first engines are as released.
    closes_in: bool,
    /// The time of the next look, and the step that led there, in tenths of a decade.
    exponent: f64,
    step: f64,
    /// The events and −ln C_b at the last look.
    last: (f64, f64),
    all_visited: Option<f64>,
}

impl RelaxationTest {
    pub fn new(header: &Header) -> Self {
        let parameters = &header.parameters;
        let gillespie = parameters.dynamics == Dynamics::Gillespie;
        // Under that clock, one excitation speeds its neighbours up by as much as e^g.
        let first = parameters.arrival_time() * if gillespie { libm::exp(-parameters.coupling()) } else { 1.0 };
        Self {
            medium: Medium::new(parameters, Amplitude::Eigenstrain),
            empty: Configuration::empty(parameters.lattice()),
            gillespie,
            closes_in: !matches!(header.engine, Engine::Plain | Engine::Dense | Engine::Tree),
            exponent: (10.0 * libm::log10(2.0 * first)).floor(),
            step: 1.0,
            last: (0.0, 0.0),
            all_visited: None,
        }
    }

    /// The time of the next look.
    pub fn time(&self) -> f64 {
        libm::pow(10.0, self.exponent / 10.0)
    }

    /// Looks at replicas that have reached [`time`](Self::time).
    pub fn look(&mut self, replicas: &[Replica]) -> Finding {
        let states: Vec<_> = replicas.iter().map(|replica| &replica.history().configuration).collect();
        let cb = mean_bond_order(&self.medium, &self.empty, &states);
        if cb < RELAXED {
            return Finding::Relaxed;
        } else if replicas.iter().all(|replica| replica.frozen) {
            return Finding::Stuck(format!("no site can change any more, and cb stays at {cb:.3}"));
        }
        if replicas.iter().all(|replica| replica.history().has_visited_every_site())
            && self.time() > LEVELLED_OFF * *self.all_visited.get_or_insert(libm::pow(10.0, self.exponent / 10.0))
        {
            return Finding::Stuck(format!("cb has levelled off at {cb:.3}"));
        }

        let now = (replicas.iter().map(|replica| replica.history().events as f64).sum::<f64>(), -libm::log(cb));
        let growth = libm::log((now.0 + 100.0) / (self.last.0 + 100.0));
        if self.gillespie {
            // Events can climb steeply with time. Aim at 30% more of them at each look.
            self.step = (self.step * (0.26 / growth).clamp(0.1, 1.5)).clamp(1e-4, 1.0);
        } else if self.closes_in {
            self.step = if cb < NEARLY_RELAXED { 0.25 } else { 1.0 };
        }
        let stretch = (libm::log(now.1 / self.last.1) / growth).clamp(0.25, 1.0);
        self.exponent += self.step;
        self.last = now;
        let expected = now.0 * libm::pow(-libm::log(RELAXED) / now.1, 1.0 / stretch);
        Finding::Going(Remaining { events: now.0, expected, is_near: cb < FORESEEABLE })
    }
}
