//! The share of events that cross no barrier.

use super::{Happening, Measure, Observable};

const ABOUT: &str = "the share of those events whose activation is below 0";

pub(super) const OBSERVABLE: Observable = Observable {
    sees_barriers: true,
    sees_stress: true,
    ..Observable::ratio("negative", ABOUT, Measure::Events { add, is_per_site: false })
};

fn add(happening: &Happening, sums: &mut [f64]) {
    sums[0] += f64::from(happening.activation() < 0.0);
    sums[1] += 1.0;
}
