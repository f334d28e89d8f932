//! The distribution of the sites' own activations.

use super::{Axis, Measure, Observable, Snapshot};

const ABOUT: &str = "the density of the free sites' activations, in bins 0.1 J wide";

pub(super) const OBSERVABLE: Observable = Observable {
    axis: Some(Axis { name: "activation", points: |_| Vec::new(), bin: None }),
    sees_barriers: true,
    sees_stress: true,
    gap: || "it leaves out the sites that are pinned".into(),
    ..Observable::ratio("p_activation", ABOUT, Measure::Histogram { values, per_unit: 10.0 })
};

fn values(snapshot: &Snapshot) -> Vec<f64> {
    (0..snapshot.visited().len()).map(|place| snapshot.activation(place)).filter(|energy| energy.is_finite()).collect()
}
