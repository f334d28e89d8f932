//! The persistence function.

use super::{Quantity, Snapshot};
use crate::column::{Column, Rank};

pub(super) fn quantity() -> Quantity {
    let about = "the share of sites that have had no event";
    let column = Column { rank: Rank::Last, ..Column::new("persistence", "persistence", about) };
    Quantity { at_rest: 1.0, quick_mean: Some(mean), ..Quantity::new(column, values) }
}

fn values(snapshot: &Snapshot) -> Vec<f64> {
    snapshot.visited().iter().map(|&visited| f64::from(!visited)).collect()
}

fn mean(snapshot: &Snapshot) -> f64 {
    let unvisited: u32 = snapshot.visited().iter().map(|&visited| u32::from(!visited)).sum();
    f64::from(unvisited) / snapshot.sites()
}
