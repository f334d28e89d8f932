//! Which replicas are not independent. Those that go back to one replica of another run are a *family*, and errors count
//! each family as one.

use std::collections::HashMap;

use facil_model::internal::{Fingerprint, Lineage};
use facil_trace::{Ledger, ReplicaProgress};

/// Fifteen digits survive a spreadsheet.
const NUMBERS: u64 = 1_000_000_000_000_000;

/// A number for the family of each replica at these `places`, which are of one state point. It follows from the family's
/// root and index, so tables that were made apart agree on it.
pub(crate) fn families(ledger: &Ledger, places: &[usize]) -> Vec<u64> {
    let replicas = || places.iter().map(|&place| &ledger.replicas()[place]);
    let first = &ledger.replicas()[places[0]];
    let point = &ledger.state_points()[first.state_point];
    let recorded = |replica: &ReplicaProgress| ledger.runs()[replica.run].roots.as_ref()?.of(replica.index);
    let are_recorded = replicas().all(|replica| recorded(replica).is_some());
    // The rest is for traces that record no roots. Equal starts then show a common parent, but nothing shows an earlier
    // ancestor, so the index has to do.
    let is_first_step = !Lineage(point).is_later_step();
    let is_from_afar = Lineage(point).may_branch_twice();
    let has_tables =
        is_first_step && Lineage(point).inherits_start() && replicas().any(|replica| replica.start != first.start);
    let root = |replica: &ReplicaProgress| match recorded(replica) {
        Some(root) if are_recorded => root,
        _ if Lineage(point).is_branch() && (is_from_afar || !is_first_step) => 0,
        _ if Lineage(point).is_branch() || has_tables => replica.start,
        _ => replica.seed,
    };
    let bytes = |replica| root(replica).to_le_bytes().into_iter().chain(replica.index.to_le_bytes());
    replicas().map(|replica| Fingerprint::of(bytes(replica)).0 % NUMBERS).collect()
}

/// Whether a `replica` takes its start or its barriers from a replica of another run or of a table. Other runs may do the
/// same, so it can have relatives in traces that are not being read.
pub(crate) fn is_branch(ledger: &Ledger, replica: &ReplicaProgress) -> bool {
    let run = &ledger.runs()[replica.run];
    run.roots.is_some() || Lineage(&run.parameters).is_branch()
}

/// For each family in order of appearance, the places of its members among these `families`.
pub(crate) fn members(families: &[u64]) -> Vec<Vec<usize>> {
    let mut members: Vec<Vec<usize>> = Vec::new();
    let mut places = HashMap::new();
    for (member, family) in families.iter().enumerate() {
        let place = *places.entry(family).or_insert(members.len());
        members.resize_with(members.len().max(place + 1), Vec::new);
        members[place].push(member);
    }
    members
}
