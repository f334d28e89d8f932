//! The number of events for each site.

use super::{Column, Measure, Needs, Observable};

pub(super) fn observable() -> Observable {
    let about = "the events since the origin, for each site";
    Observable {
        column: Column { is_logarithmic: true, ..Column::new("activity", "events on a site", about) },
        measure: Measure::Events { add: |_, sums| sums[0] += 1.0, is_per_site: true },
        needs: Needs::NOTHING,
    }
}
