//! The persistence function.

use super::{Observable, Snapshot};

pub(super) const OBSERVABLE: Observable =
    Observable::mean("persistence", "the share of sites that have had no event", |snapshot, out| {
        out.push(of(snapshot));
    });

pub(super) fn of(snapshot: &Snapshot) -> f64 {
    let unvisited: u32 = snapshot.visited().iter().map(|&visited| u32::from(!visited)).sum();
    f64::from(unvisited) / snapshot.sites()
}
