//! The shear stress.

use super::Quantity;
use crate::column::Column;

pub(super) fn quantity() -> Quantity {
    let column = Column::new("shear_stress", "σ_{xy}/2G", "the shear stress σ_xy, over twice the shear modulus");
    Quantity::of_stress(column, |snapshot| snapshot.shear_stress().into())
}
