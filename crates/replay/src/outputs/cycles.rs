//! Which runs can serve as the probe's cycles. Each cycle has to start on the same empty lattice.

use std::collections::HashMap;

use facil_advice::flags::{BARRIERS, ORIGIN};
use facil_model::internal::{Initial, Interaction, OF_THE_PAPER, changed_beside};
use facil_model::{Event, Parameters};
use num_complex::Complex64;

use crate::Error;
use crate::follow::State;
use crate::plan::Timing;

pub(crate) fn refuse_origin(timing: &Timing) -> Result<(), Error> {
    if timing.starts_at_zero() {
        Ok(())
    } else {
        Err(Error::Request(format!("the probe starts at time 0; leave out {ORIGIN}")))
    }
}

pub(crate) fn require_like_cycles(point: &Parameters) -> Result<(), Error> {
    let allowed = ["excitation_energy", "barriers", "chain", "chain_time", "max_rate", "count_slowed"];
    let Some(setting) = changed_beside(point, &[OF_THE_PAPER, Interaction::SETTINGS, &allowed]) else { return Ok(()) };
    Err(Error::Request(format!(
        "each of the probe's cycles starts on an empty lattice with the same barriers; simulate them without {}",
        setting.flag()
    )))
}

/// The sources of u just after the `creation` that ends a cycle, given the `state` just before it.
pub(super) fn sources_after(state: &State, creation: Event) -> Vec<(usize, Complex64)> {
    let mut sources = state.sources();
    let place = sources.partition_point(|&(site, _)| site < creation.site());
    sources.insert(place, (creation.site(), creation.orientation().moment()));
    sources
}

/// The first start that was seen at each state point.
#[derive(Default)]
pub(crate) struct SharedBarriers(HashMap<usize, Initial>);

impl SharedBarriers {
    pub fn require_same(&mut self, state_point: usize, initial: Initial) -> Result<(), Error> {
        match self.0.get(&state_point) {
            Some(first) if *first != initial => {
                return Err(Error::Request(format!(
                    "the probe takes each replica as one cycle on the same lattice, but these replicas differ in their \
                     barriers; simulate them with one table for {BARRIERS}"
                )));
            }
            Some(_) => {}
            None => drop(self.0.insert(state_point, initial)),
        }
        Ok(())
    }
}
