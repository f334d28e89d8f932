//! The four-point susceptibility χ₄: N times the variance over replicas of a correlation function.

use super::{Observable, Sample, cb, persistence};

pub(super) const OF_PERSISTENCE: Observable = Observable {
    name: "chi4_persistence",
    about: "χ₄, N times the variance of persistence over replicas",
    axis: None,
    moments: 2,
    measure: |snapshot, out| out.extend(moments(persistence::of(snapshot))),
    estimate: Some(susceptibility),
};

pub(super) const OF_CB: Observable = Observable {
    name: "chi4_cb",
    about: "χ₄, N times the variance of cb over replicas",
    measure: |snapshot, out| out.extend(moments(cb::of(snapshot))),
    ..OF_PERSISTENCE
};

/// The part that has decayed has the same variance, and keeps its digits at short times.
fn moments(correlation: f64) -> [f64; 2] {
    [1.0 - correlation, (1.0 - correlation).powi(2)]
}

fn susceptibility(means: &[f64], sample: Sample) -> f64 {
    sample.sites * sample.variance(means[1], means[0] * means[0])
}
