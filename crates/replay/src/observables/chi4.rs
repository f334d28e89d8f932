//! The four-point susceptibility χ₄: N times the variance over replicas of a correlation function.

use super::{Measure, Observable, cb, persistence};

pub(super) const OF_PERSISTENCE: Observable = Observable {
    moments: 2,
    spread: Some(|means| means[1] - means[0] * means[0]),
    estimate: |_, sample| sample.sites * sample.variance,
    is_pooled: true,
    ..Observable::mean(
        "chi4_persistence",
        "χ₄, N times the variance of persistence over replicas",
        |snapshot, out| {
            out.extend(moments(persistence::of(snapshot)));
        },
    )
};

pub(super) const OF_CB: Observable = Observable {
    name: "chi4_cb",
    about: "χ₄, N times the variance of cb over replicas",
    measure: Measure::State(|snapshot, out| out.extend(moments(cb::of(snapshot)))),
    ..OF_PERSISTENCE
};

/// The part that has decayed has the same variance, and keeps its digits at short times.
fn moments(correlation: f64) -> [f64; 2] {
    [1.0 - correlation, (1.0 - correlation).powi(2)]
}
