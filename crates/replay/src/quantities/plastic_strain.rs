//! The plastic shear strain.

use super::Quantity;
use crate::column::Column;

pub(super) fn quantity() -> Quantity {
    let about = "the plastic part of the shear strain, which a site's own excitations leave";
    Quantity::new(Column::new("plastic_strain", "plastic ε_{xy}", about), |snapshot| snapshot.plastic_strain().into())
}
