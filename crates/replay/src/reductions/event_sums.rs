//! Adding up the events of a replica, for the observables that are sums over them.

use std::cell::RefCell;
use std::sync::Arc;

use facil_elastic::{Medium, RunningStress};
use facil_model::internal::activation;
use facil_model::{Event, Parameters};

use crate::follow::State;

/// Adds one event to an observable's moments.
pub(crate) type AddEvent = fn(&EventInContext, &mut [f64]);

/// An event, and the lattice just before it.
pub(crate) struct EventInContext<'a> {
    pub event: Event,
    pub state: &'a State,
    adder: &'a EventAdder<'a>,
}

impl EventInContext<'_> {
    /// The energy that it has to cross, in J and before any ceiling.
    pub fn activation(&self) -> f64 {
        let Self { event, state, adder } = self;
        let h = adder.stress.borrow_mut().at(adder.medium.stress(), &state.configuration, event.site());
        activation(adder.parameters, state.barrier(event.site()), h, event.kind(), event.orientation())
    }
}

/// One observable that is a sum over events.
#[derive(Clone, Copy)]
pub(super) struct EventSum {
    pub add: AddEvent,
    /// How many moments it has.
    pub numbers: usize,
}

/// Adds the events of one replica to the sums in its state.
pub(super) struct EventAdder<'a> {
    pub sums: Vec<EventSum>,
    pub parameters: &'a Parameters,
    pub medium: Arc<Medium>,
    /// The replica's own, which is kept up to date from event to event.
    pub stress: &'a RefCell<RunningStress>,
}

impl EventAdder<'_> {
    pub fn add(&self, event: Event, state: &mut State) {
        let mut moments = std::mem::take(&mut state.sums);
        let each_group: usize = self.sums.iter().map(|sum| sum.numbers).sum();
        let group = state.groups.as_ref().map_or(0, |groups| groups.of_site[event.site()] as usize);
        let mut first = group * each_group;
        // A site that is in no group has a number past the last group's.
        if first < moments.len() {
            for sum in &self.sums {
                (sum.add)(&EventInContext { event, state, adder: self }, &mut moments[first..first + sum.numbers]);
                first += sum.numbers;
            }
        }
        self.stress.borrow_mut().note(self.parameters.lattice(), event);
        state.sums = moments;
    }
}
