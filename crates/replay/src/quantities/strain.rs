//! The total shear strain.

use super::Quantity;
use crate::column::Column;

pub(super) fn quantity() -> Quantity {
    let column =
        Column::new("strain", "ε_{xy}", "the shear strain ε_xy since the origin, elastic and plastic together");
    Quantity::of_stress(column, |snapshot| snapshot.strain().into())
}
