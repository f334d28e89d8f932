//! An observable: its column, and how one replica gives that column's moments.

use std::sync::Arc;

use super::event_sums::AddEvent;
use crate::column::Column;
use crate::quantities::{Needs, Snapshot};

/// Appends the moments of a snapshot, for each point of the axis in turn, and then any that the points share.
type Moments = Arc<dyn Fn(&Snapshot, &mut Vec<f64>) + Send + Sync>;

/// What an observable looks at.
#[derive(Clone)]
pub(crate) enum Measure {
    /// The lattice at the time t.
    OneTime(Moments),
    /// The lattice at t and at 2t, both counted from the origin.
    TwoTimes(fn(&Snapshot, &Snapshot, &mut Vec<f64>)),
    /// Each event. The moments are sums over all events from the origin to t, or those sums over N.
    Events { add: AddEvent, is_per_site: bool },
}

#[derive(Clone)]
pub(crate) struct Observable {
    pub column: Column,
    pub measure: Measure,
    pub needs: Needs,
}

impl Observable {
    /// One that looks at a single time.
    pub fn new(
        column: Column,
        needs: Needs,
        moments: impl Fn(&Snapshot, &mut Vec<f64>) + Send + Sync + 'static,
    ) -> Self {
        Self { column, measure: Measure::OneTime(Arc::new(moments)), needs }
    }

    pub fn has_two_times(&self) -> bool {
        matches!(self.measure, Measure::TwoTimes(_))
    }
}
