//! The non-Gaussian parameter in two dimensions.

use super::{Alone, Column, Estimator, Needs, Observable, Rank};

pub(super) fn observable() -> Observable {
    let column = Column {
        rank: Rank::First,
        estimator: Estimator {
            moments: 2,
            value: |means, _| means[1] / (2.0 * means[0] * means[0]) - 1.0,
            alone: Alone::Undefined,
            ..Estimator::MEAN
        },
        ..Column::new("alpha2", "α_{2}", "the non-Gaussian parameter ⟨|u|⁴⟩/(2⟨|u|²⟩²) − 1")
    };
    Observable::new(column, Needs::NOTHING, |snapshot, out| {
        let sum = |power| snapshot.square_displacements().map(|square| square.powi(power)).sum::<f64>();
        out.extend([sum(1) / snapshot.sites(), sum(2) / snapshot.sites()]);
    })
}
