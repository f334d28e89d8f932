//! The share of events that cross no barrier.

use super::{Column, Estimator, Measure, Needs, Observable};
use crate::reductions::event_sums::EventInContext;

pub(super) fn observable() -> Observable {
    let about = "the share of those events whose activation is below 0";
    Observable {
        column: Column { estimator: Estimator::RATIO, ..Column::new("negative", "share of negative barriers", about) },
        measure: Measure::Events { add, is_per_site: false },
        needs: Needs { barriers: true, stress: true, ..Needs::NOTHING },
    }
}

fn add(event: &EventInContext, sums: &mut [f64]) {
    sums[0] += f64::from(event.activation() < 0.0);
    sums[1] += 1.0;
}
