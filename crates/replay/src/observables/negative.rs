//! The share of events that cross no barrier.

use super::{Happening, Measure, Observable};

pub(super) const OBSERVABLE: Observable = Observable {
    sees_barriers: true,
    ..Observable::ratio("negative", "the share of events whose activation is below 0", Measure::Events(add))
};

fn add(happening: &Happening, sums: &mut [f64]) {
    sums[0] += f64::from(happening.activation() < 0.0);
    sums[1] += 1.0;
}
