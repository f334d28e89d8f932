//! An ensemble, with what is known of how its replicas depend on each other.

use facil_advice::flags::START_REPLICA;
use facil_trace::Ledger;

use super::families::{families, is_branch, members};
use crate::plan::Ensemble;

pub(crate) struct Pool {
    pub ensemble: Ensemble,
    /// The family of each of its replicas.
    pub families: Vec<u64>,
    /// For each family, the indices of its members among the replicas.
    pub members: Vec<Vec<usize>>,
}

impl Pool {
    pub fn new(ensemble: Ensemble, ledger: &Ledger) -> Self {
        let families = families(ledger, &ensemble.places);
        Self { members: members(&families), families, ensemble }
    }

    /// The pool of those replicas whose places in the ledger are `wanted`.
    pub fn part(&self, wanted: impl Fn(usize) -> bool) -> Self {
        let mut ensemble = self.ensemble.clone();
        let families: Vec<u64>;
        (ensemble.places, families) =
            self.ensemble.places.iter().zip(&self.families).filter(|(place, _)| wanted(**place)).unzip();
        Self { members: members(&families), families, ensemble }
    }

    pub fn family_count(&self) -> usize {
        self.members.len()
    }

    /// Whether some of its replicas may not be independent of others, here or in another table.
    pub fn has_relatives(&self, ledger: &Ledger) -> bool {
        let places = &self.ensemble.places;
        places.iter().any(|&place| is_branch(ledger, &ledger.replicas()[place])) || self.family_count() < places.len()
    }

    /// Whether a row of one replica needs its seed, to tell it from others here or in the table of a related branch.
    pub fn needs_seeds(&self, ledger: &Ledger) -> bool {
        self.has_relatives(ledger) || self.ensemble.has_several_seeds(ledger)
    }

    /// Why an error is missing: for this `reason`, unless there are too few replicas for any.
    pub fn reason_for_no_error(&self, reason: &str) -> String {
        if self.families.len() == 1 {
            "errors need at least two replicas".into()
        } else if self.family_count() == 1 {
            format!(
                "errors need two independent replicas, and all branch from one; for errors with that start held fixed, \
                 simulate them with {START_REPLICA}"
            )
        } else {
            reason.into()
        }
    }
}
