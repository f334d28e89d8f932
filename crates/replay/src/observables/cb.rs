//! The bond-order correlation C_b (Eq. 20).

use super::{Observable, Snapshot};

pub(super) const OBSERVABLE: Observable =
    Observable::mean("cb", "bond-order correlation, the mean of cos 6θ", |snapshot, out| out.push(of(snapshot)));

pub(super) fn of(snapshot: &Snapshot) -> f64 {
    facil_elastic::bond_order(&snapshot.fields().theta)
}
