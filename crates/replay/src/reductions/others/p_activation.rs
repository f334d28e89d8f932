//! The distribution of the sites' own activations.

use super::{Axis, Column, Estimator, Needs, Observable, Points, Snapshot};
use crate::reductions::histogram;

/// The bins in one J.
const PER_UNIT: f64 = 10.0;

static ACTIVATION: Axis = Axis {
    name: "activation",
    symbol: "activation",
    unit: "J",
    is_logarithmic: false,
    is_dense: true,
    points: Points::Histogram { per_unit: PER_UNIT },
};

pub(super) fn observable() -> Observable {
    let column = Column {
        unit: "1/J".into(),
        axis: Some(&ACTIVATION),
        estimator: Estimator { gap: || "it leaves out the sites that are pinned".into(), ..Estimator::RATIO },
        ..Column::new(
            "p_activation",
            "density of sites",
            "the density of the free sites' activations, in bins 0.1 J wide",
        )
    };
    Observable::new(column, Needs { barriers: true, stress: true, ..Needs::NOTHING }, measure)
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let energies = (0..snapshot.visited().len()).map(|place| snapshot.activation(place));
    histogram::record(energies.filter(|energy| energy.is_finite()), PER_UNIT, out);
}
