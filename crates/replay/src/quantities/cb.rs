//! The bond-order correlation C_b (Eq. 20).

use super::{Quantity, Snapshot};
use crate::column::{Column, Rank};

pub(super) fn quantity() -> Quantity {
    let column =
        Column { rank: Rank::First, ..Column::new("cb", "C_{b}", "bond-order correlation, the mean of cos 6θ") };
    Quantity { at_rest: 1.0, quick_mean: Some(mean), ..Quantity::new(column, values) }
}

fn values(snapshot: &Snapshot) -> Vec<f64> {
    snapshot.fields().theta.iter().map(|theta| libm::cos(6.0 * theta)).collect()
}

fn mean(snapshot: &Snapshot) -> f64 {
    facil_elastic::bond_order(&snapshot.fields().theta)
}
