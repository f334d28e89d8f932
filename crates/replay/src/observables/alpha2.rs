//! The non-Gaussian parameter in two dimensions.

use super::Observable;

pub(super) const OBSERVABLE: Observable = Observable {
    name: "alpha2",
    about: "the non-Gaussian parameter ⟨|u|⁴⟩/(2⟨|u|²⟩²) − 1",
    axis: None,
    moments: 2,
    measure: |snapshot, out| {
        let sum = |power| snapshot.square_displacements().map(|square| square.powi(power)).sum::<f64>();
        out.extend([sum(1) / snapshot.sites(), sum(2) / snapshot.sites()]);
    },
    spread: None,
    estimate: Some(|means, _| means[1] / (2.0 * means[0] * means[0]) - 1.0),
};
