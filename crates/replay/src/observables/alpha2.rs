//! The non-Gaussian parameter in two dimensions.

use super::Observable;

pub(super) const OBSERVABLE: Observable = Observable {
    moments: 2,
    estimate: |means, _| means[1] / (2.0 * means[0] * means[0]) - 1.0,
    is_pooled: true,
    ..Observable::mean("alpha2", "the non-Gaussian parameter ⟨|u|⁴⟩/(2⟨|u|²⟩²) − 1", |snapshot, out| {
        let sum = |power| snapshot.square_displacements().map(|square| square.powi(power)).sum::<f64>();
        out.extend([sum(1) / snapshot.sites(), sum(2) / snapshot.sites()]);
    })
};
