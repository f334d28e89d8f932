//! The mean of a quantity over sites and replicas.

use super::observable::Observable;
use crate::quantities::Quantity;

pub(super) fn of(quantity: &Quantity) -> Observable {
    let own = quantity.clone();
    Observable::new(quantity.column.clone(), quantity.needs, move |snapshot, out| out.push(own.mean(snapshot)))
}
