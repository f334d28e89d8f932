//! The self-intermediate scattering function F_s (Eq. 22).

use super::{Quantity, Snapshot};
use crate::column::{Column, Rank};

pub(super) fn quantity() -> Quantity {
    let about = "self-intermediate scattering, the mean of J₀(k|u|)";
    let column = Column { rank: Rank::First, ..Column::new("fs", "F_{s}", about) };
    Quantity { at_rest: 1.0, quick_mean: Some(mean), ..Quantity::new(column, values) }
}

fn values(snapshot: &Snapshot) -> Vec<f64> {
    snapshot.square_displacements().map(|square| libm::j0(snapshot.wavenumber() * square.sqrt())).collect()
}

fn mean(snapshot: &Snapshot) -> f64 {
    let fields = snapshot.fields();
    facil_elastic::self_scattering(&fields.ux, &fields.uy, snapshot.wavenumber())
}
