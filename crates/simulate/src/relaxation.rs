//! The times at which a run until relaxation looks at C_b, and what it concludes.

use std::f64::consts::LN_10;

use facil_elastic::{Medium, bond_order};
use facil_model::internal::{has_own_barriers, head_start};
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
/// With barriers or an energy, that is the rule and not the exception, and the slowest sites can take very long. So the
/// wait starts once all but this share of the free sites are visited, and ends when C_b falls by less than so much in a decade.
const SLOWEST_SHARE: f64 = 0.05;
const LEAST_FALL: f64 = 0.01;

/// From here down, the decay so far says how much is left.
const FORESEEABLE: f64 = 0.2;

/// What a look finds.
pub(crate) enum Finding {
    Relaxed,
    /// C_b will never fall far enough, for this reason.
    Stuck(String),
    Going(Remaining),
}

/// The mean C_b of replicas, from the start and the present state of each.
pub(crate) fn mean_bond_order(medium: &Medium, states: &[(&Configuration, &Configuration)]) -> f64 {
    let of = |(start, now): &(&Configuration, &Configuration)| bond_order(&medium.rotation(&now.moments_since(start)));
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
    has_usual_rates: bool,
    gillespie: bool,
    /// Whether steps shorten near the end. The ends of runs with the first engines are as released.
    closes_in: bool,
    /// The time of the next look, and the step that led there, in tenths of a decade.
    exponent: f64,
    step: f64,
    /// That of the usual first look. Barriers below 0 add looks before it, which leave the later ones as they are.
    usual_first: f64,
    /// The events and −ln C_b at the last look.
    last: (f64, f64),
    /// The time from which C_b is watched for levelling off, and its value then.
    watched_from: Option<(f64, f64)>,
}

impl RelaxationTest {
    pub fn new(header: &Header) -> Self {
        let parameters = &header.parameters;
        let gillespie = parameters.dynamics == Dynamics::Gillespie;
        // Under that clock, one excitation speeds its neighbours up by as much as e^g.
        let first = parameters.arrival_time() * if gillespie { libm::exp(-parameters.coupling()) } else { 1.0 };
        let usual_first = (10.0 * libm::log10(2.0 * first * libm::exp(-head_start(parameters)))).floor();
        let sooner = (10.0 * parameters.beta_j * header.lowest_barrier.unwrap_or(0.0) / LN_10).floor();
        Self {
            medium: Medium::new(parameters, Amplitude::Eigenstrain),
            has_usual_rates: !has_own_barriers(parameters) && parameters.excitation_energy == 0.0,
            gillespie,
            closes_in: !matches!(header.engine, Engine::Plain | Engine::Dense | Engine::Tree),
            exponent: usual_first + sooner,
            usual_first,
            step: 1.0,
            last: (0.0, 0.0),
            watched_from: None,
        }
    }

    /// The time of the next look.
    pub fn time(&self) -> f64 {
        libm::pow(10.0, self.exponent / 10.0)
    }

    fn has_levelled_off(&mut self, replicas: &[Replica], cb: f64) -> bool {
        let now = self.time();
        let Some((since, then)) = self.watched_from else {
            let counts = replicas.iter().map(|replica| replica.history().unvisited());
            let (unvisited, free) = counts.fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
            let spared = if self.has_usual_rates { 0.0 } else { SLOWEST_SHARE * free as f64 };
            self.watched_from = (unvisited as f64 <= spared).then_some((now, cb));
            return false;
        };
        if self.has_usual_rates {
            return now > LEVELLED_OFF * since;
        } else if now < 10.0 * since {
            return false;
        }
        self.watched_from = Some((now, cb));
        then - cb < LEAST_FALL
    }

    /// Looks at replicas that have reached [`time`](Self::time). They `are_frozen` if none can change any more.
    pub fn look(&mut self, replicas: &[Replica], are_frozen: bool) -> Finding {
        let states: Vec<_> = replicas
            .iter()
            .map(Replica::history)
            .map(|history| (&history.initial.excitations, &history.configuration))
            .collect();
        let cb = mean_bond_order(&self.medium, &states);
        if cb < RELAXED {
            return Finding::Relaxed;
        } else if are_frozen {
            return Finding::Stuck(format!("no site can change any more, and cb stays at {cb:.3}"));
        }
        if self.has_levelled_off(replicas, cb) {
            return Finding::Stuck(format!("cb has levelled off at {cb:.3}"));
        }

        let now = (replicas.iter().map(|replica| replica.history().events as f64).sum::<f64>(), -libm::log(cb));
        if self.exponent < self.usual_first {
            self.exponent += 1.0;
            return Finding::Going(Remaining { events: now.0, expected: now.0, is_near: false });
        }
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
