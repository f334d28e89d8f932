//! The number of events for each site.

use super::{Measure, Observable};

pub(super) const OBSERVABLE: Observable = Observable {
    measure: Measure::Events { add: |_, sums| sums[0] += 1.0, is_per_site: true },
    ..Observable::mean("activity", "the events since the origin, for each site", |_, _| {})
};
