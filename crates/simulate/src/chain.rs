//! Runs that follow each other: the steps of a chain of temperatures.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use facil_model::internal::Lineage;
use facil_trace::Writer;

use crate::monitor::Watch;
use crate::preparation::{ByReplica, Preparation};
use crate::replica::Replica;
use crate::{Error, Simulation};

/// Why the run at a `place` of the sweep has failed.
pub(crate) struct Failure {
    pub place: usize,
    pub error: Error,
}

/// A chain's steps in order, or one run on its own. Each has its place in the sweep.
pub(crate) struct Chain(Vec<(usize, Simulation)>);

impl Chain {
    /// A chain's steps have to be neighbours in the sweep, and in order.
    pub fn of(simulations: Vec<Simulation>) -> Result<Vec<Self>, Error> {
        let mut all: Vec<Self> = Vec::new();
        for (place, simulation) in simulations.into_iter().enumerate() {
            let point = simulation.header.parameters;
            let follows =
                |last: &(usize, Simulation)| Lineage(&point).steps_after(&last.1.header.parameters) == Some(1);
            match all.last_mut() {
                _ if !Lineage(&point).is_later_step() => all.push(Self(vec![(place, simulation)])),
                Some(Self(steps)) if steps.last().is_some_and(follows) => steps.push((place, simulation)),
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
    pub fn run(self, writer: &Mutex<Writer>, watch: &Watch) -> Result<u64, Failure> {
        let mut frozen = 0;
        let mut handed_on = None;
        let mut steps = self.0.into_iter().peekable();
        while let Some((place, mut simulation)) = steps.next().filter(|_| !watch.is_stopped()) {
            if let Some(preparation) = handed_on.take() {
                simulation.preparation = preparation;
            }
            let point = simulation.header.parameters;
            let goes_on = steps.peek().is_some();
            let ends = Mutex::new(BTreeMap::new());
            let arrived = |replica: &Replica| {
                if goes_on {
                    ends.lock().unwrap_or_else(PoisonError::into_inner).extend([replica.hand_on()]);
                }
            };
            frozen += simulation.run_within(place, writer, watch, arrived).map_err(|error| Failure { place, error })?;
            let ends = ByReplica::Each(ends.into_inner().unwrap_or_else(PoisonError::into_inner));
            handed_on = Some(Preparation::after(point, ends));
        }
        Ok(frozen)
    }
}
