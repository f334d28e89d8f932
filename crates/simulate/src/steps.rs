//! Runs that follow each other: the steps of a chain of temperatures.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use facil_model::Parameters;
use facil_trace::Writer;

use crate::monitor::Watch;
use crate::preparation::{ByReplica, Preparation};
use crate::replica::Replica;
use crate::{Error, Simulation};

/// A chain's steps in order, or one run on its own. Each has its place in the sweep.
pub(crate) struct Steps(Vec<(usize, Simulation)>);

/// Whether the `next` state point is the step after `point`.
fn follows(point: &Parameters, next: &Parameters) -> bool {
    let mut expected = *point;
    expected.beta_j = next.beta_j;
    expected.chain_step += 1;
    expected == *next
}

impl Steps {
    /// A chain's steps have to be neighbours in the sweep, and in order.
    pub fn of(simulations: Vec<Simulation>) -> Result<Vec<Self>, Error> {
        let mut all: Vec<Self> = Vec::new();
        for (place, simulation) in simulations.into_iter().enumerate() {
            let point = simulation.header.parameters;
            match all.last_mut() {
                _ if point.chain_step == 0 => all.push(Self(vec![(place, simulation)])),
                Some(Self(steps)) if steps.last().is_some_and(|last| follows(&last.1.header.parameters, &point)) => {
                    steps.push((place, simulation));
                }
                _ => return Err(Error::Misuse("a step of a chain has to come right after the step before it")),
            }
        }
        Ok(all)
    }

    /// What to order them by, so that the longest can go first.
    pub fn length(&self) -> (f64, f64) {
        (self.0.iter().map(|step| step.1.guess().events).sum(), self.0[0].1.header.parameters.coupling())
    }

    /// Runs each from where the one before ended. Returns how many replicas froze.
    pub fn run(self, writer: &Mutex<Writer>, watch: &Watch, state_points: usize) -> Result<u64, Error> {
        let mut frozen = 0;
        let mut handed_on = None;
        let mut steps = self.0.into_iter().peekable();
        while let Some((place, mut simulation)) = steps.next().filter(|_| !watch.is_stopped()) {
            if let Some(preparation) = handed_on.take() {
                simulation.preparation = preparation;
            }
            let header = simulation.header.clone();
            let goes_on = steps.peek().is_some();
            let ends = Mutex::new(BTreeMap::new());
            let arrived = |replica: &Replica| {
                if goes_on {
                    ends.lock().unwrap_or_else(PoisonError::into_inner).extend([replica.hand_on()]);
                }
            };
            frozen += simulation
                .run_within(place, writer, watch, arrived)
                .map_err(|error| error.within(&header, state_points))?;
            let ends = ByReplica::Each(ends.into_inner().unwrap_or_else(PoisonError::into_inner));
            handed_on = Some(Preparation::after(header.parameters, ends));
        }
        Ok(frozen)
    }
}
