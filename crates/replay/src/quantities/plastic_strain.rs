//! The plastic shear strain.

use super::Quantity;
use crate::column::Column;

pub(super) fn quantity() -> Quantity {
    let about = "the shear strain that a site's own excitation would give its cell if nothing pushed back";
    Quantity::new(Column::new("plastic_strain", "plastic ε_{xy}", about), |snapshot| snapshot.plastic_strain().into())
}
