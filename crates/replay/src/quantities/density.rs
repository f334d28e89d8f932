//! The density of excitations.

use super::{Quantity, Snapshot};
use crate::column::{Column, Rank};

pub(super) fn quantity() -> Quantity {
    let about = "the share of sites that hold an excitation";
    let column = Column { rank: Rank::Last, ..Column::new("density", "density", about) };
    Quantity { quick_mean: Some(mean), ..Quantity::new(column, values) }
}

fn values(snapshot: &Snapshot) -> Vec<f64> {
    let excitations = snapshot.configuration();
    (0..snapshot.visited().len()).map(|place| f64::from(excitations.get(place).is_some())).collect()
}

fn mean(snapshot: &Snapshot) -> f64 {
    snapshot.configuration().count() as f64 / snapshot.sites()
}
