//! What an observable of the events is shown.

use facil_elastic::Medium;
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
    pub medium: &'a Medium,
}

impl Happening<'_> {
    /// The energy that it has to cross, in J and before any ceiling.
    pub fn activation(&self) -> f64 {
        let Self { event, state, .. } = self;
        let h = self.medium.interaction().stress(&state.configuration, event.site());
        activation(self.parameters, state.barrier(event.site()), h, event.kind(), event.orientation())
    }
}
