//! The persistence function.

use super::{Observable, Snapshot};

pub(super) const OBSERVABLE: Observable =
    Observable::mean("persistence", "the share of sites that have had no event", |snapshot, out| {
        out.push(of(snapshot));
    });

pub(super) fn of(snapshot: &Snapshot) -> f64 {
    snapshot.state.visited.iter().filter(|&&visited| !visited).count() as f64 / snapshot.sites()
}
