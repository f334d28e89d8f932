//! Adding up the events of a replica, for the observables that are sums over them.

use std::cell::RefCell;

use facil_elastic::{Medium, RunningStress};
use facil_model::internal::activation;
use facil_model::{Event, Parameters};

use crate::state::State;

/// Adds one event to an observable's moments.
pub(crate) type Tally = fn(&Happening, &mut [f64]);

/// An event, and the lattice just before it.
pub(crate) struct Happening<'a> {
    pub event: Event,
    pub parameters: &'a Parameters,
    pub state: &'a State,
    medium: &'a Medium,
    running: &'a RefCell<RunningStress>,
}

impl Happening<'_> {
    /// The energy that it has to cross, in J and before any ceiling.
    pub fn activation(&self) -> f64 {
        let Self { event, state, .. } = self;
        let h = self.running.borrow_mut().at(self.medium.stress(), &state.configuration, event.site());
        activation(self.parameters, state.barrier(event.site()), h, event.kind(), event.orientation())
    }
}

/// What adds each event to the sums of a state. Each of the `tallies` comes with its number of moments.
pub(crate) fn counter(
    tallies: &[(Tally, usize)],
    parameters: &Parameters,
    medium: &Medium,
    running: &RefCell<RunningStress>,
) -> impl FnMut(&mut State, Event) {
    let lattice = parameters.lattice();
    let each_group: usize = tallies.iter().map(|tally| tally.1).sum();
    move |state, event| {
        let mut sums = std::mem::take(&mut state.sums);
        let group = state.groups.as_ref().map_or(0, |groups| groups.of_site[event.site()] as usize);
        let mut first = group * each_group;
        if first < sums.len() {
            for &(tally, count) in tallies {
                tally(&Happening { event, parameters, state, medium, running }, &mut sums[first..first + count]);
                first += count;
            }
        }
        running.borrow_mut().note(lattice, event);
        state.sums = sums;
    }
}
