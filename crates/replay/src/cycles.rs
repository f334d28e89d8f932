//! Which runs can serve as the probe's cycles. Each cycle has to start on the same empty lattice.

use std::collections::HashMap;

use facil_model::Parameters;
use facil_model::internal::{Initial, starts_empty};

use crate::{Error, Options};

const OTHER_BARRIERS: &str = "the probe takes each replica as one cycle on the same lattice, but these replicas differ in their barriers; \
     simulate them with one table for --barriers, and without --disorder or --pin";

pub(crate) fn refuse_origin(options: &Options) -> Result<(), Error> {
    if options.origins() == [0.0] {
        Ok(())
    } else {
        Err(Error::Request("the probe starts at time 0; leave out --origin".into()))
    }
}

pub(crate) fn require_like_cycles(point: &Parameters) -> Result<(), Error> {
    if !starts_empty(point) {
        let cause = "each of the probe's cycles starts on an empty lattice, but these replicas do not";
        Err(Error::Request(format!("{cause}; simulate them without --start or --chain")))
    } else if point.disorder > 0.0 || point.pin > 0.0 {
        Err(Error::Request(OTHER_BARRIERS.into()))
    } else {
        Ok(())
    }
}

/// The first start that was seen at each state point.
#[derive(Default)]
pub(crate) struct SharedBarriers(HashMap<usize, Initial>);

impl SharedBarriers {
    pub fn require_same(&mut self, state_point: usize, initial: Initial) -> Result<(), Error> {
        match self.0.get(&state_point) {
            Some(first) if *first != initial => return Err(Error::Request(OTHER_BARRIERS.into())),
            Some(_) => {}
            None => drop(self.0.insert(state_point, initial)),
        }
        Ok(())
    }
}
