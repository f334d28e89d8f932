//! Which runs can serve as the probe's cycles. Each cycle has to start on the same empty lattice.

use std::collections::HashMap;

use facil_advice::flags::{BARRIERS, ORIGIN};
use facil_model::Parameters;
use facil_model::internal::{Initial, Interaction, OF_THE_PAPER, changed_beside};

use crate::{Error, Options};

pub(crate) fn refuse_origin(options: &Options) -> Result<(), Error> {
    if options.origins() == [0.0] {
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
