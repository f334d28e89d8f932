//! An ensemble, with what is known of how its replicas depend on each other.

use facil_advice::flags::FIELDS;
use facil_trace::Ledger;

use super::families::{families, is_branch, members};
use crate::plan::Ensemble;

#[derive(Clone)]
pub(crate) struct Pool {
    pub ensemble: Ensemble,
    /// The family of each of its replicas.
    pub families: Vec<u64>,
}

impl Pool {
    pub fn new(ensemble: Ensemble, ledger: &Ledger) -> Self {
        Self { families: families(ledger, &ensemble.places), ensemble }
    }

    pub fn family_count(&self) -> usize {
        members(&self.families).len()
    }

    /// Whether some of its replicas may not be independent of others, here or in another table.
    pub fn has_relatives(&self, ledger: &Ledger) -> bool {
        let places = &self.ensemble.places;
        places.iter().any(|&place| is_branch(ledger, &ledger.replicas()[place])) || self.family_count() < places.len()
    }

    /// Why an error is missing: for this `reason`, unless there are too few replicas for any.
    pub fn reason_for_no_error(&self, reason: &str) -> String {
        if self.families.len() == 1 {
            "errors need at least two replicas".into()
        } else if self.families.iter().all(|&family| family == self.families[0]) {
            format!(
                "errors need two independent replicas, and all branch from one; for errors with that start held fixed, \
                 give it to simulate as a table, from replay's {FIELDS}"
            )
        } else {
            reason.into()
        }
    }
}
