//! The four-point susceptibility χ₄ of a quantity: N times the variance over replicas of its mean over sites.

use super::observable::Observable;
use crate::column::{Alone, Column, Estimator, Rank};
use crate::quantities::Quantity;

pub(super) fn of(quantity: &Quantity) -> Observable {
    let Column { name, symbol, estimator, .. } = &quantity.column;
    let about = format!("χ₄, N times the variance of {name} over replicas");
    let column = Column {
        unit: quantity.column.unit_of_variance(),
        is_logarithmic: true,
        rank: Rank::First,
        estimator: Estimator {
            moments: 2,
            spread: Some(|means| means[1] - means[0] * means[0]),
            value: |_, sample| sample.sites * sample.variance,
            alone: Alone::Undefined,
            ..*estimator
        },
        ..Column::new(&format!("chi4_{name}"), &format!("χ_{{4}} of {symbol}"), &about)
    };
    let own = quantity.clone();
    Observable::new(column, quantity.needs, move |snapshot, out| {
        let change = own.at_rest - own.mean(snapshot);
        out.extend([change, change.powi(2)]);
    })
}
