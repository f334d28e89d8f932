//! Something that has a value on each site.

use std::sync::Arc;

use super::snapshot::{Needs, Snapshot};
use crate::column::Column;

/// Gives one value for each site of a snapshot, in order.
type Values = Arc<dyn Fn(&Snapshot) -> Vec<f64> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Quantity {
    /// That of its mean. The columns of its χ₄ and S₄ are derived from it.
    pub column: Column,
    pub values: Values,
    /// A faster way to the mean of the values, if there is one.
    pub quick_mean: Option<fn(&Snapshot) -> f64>,
    /// Its value on a site where nothing has happened. Variances are taken of the distance from it, which keeps their digits
    /// at short times.
    pub at_rest: f64,
    pub needs: Needs,
}

impl Quantity {
    /// One that is 0 at rest, and reads neither barriers nor the stress.
    pub fn new(column: Column, values: impl Fn(&Snapshot) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { column, values: Arc::new(values), quick_mean: None, at_rest: 0.0, needs: Needs::NOTHING }
    }

    /// The mean over the sites of a `snapshot`.
    pub fn mean(&self, snapshot: &Snapshot) -> f64 {
        match self.quick_mean {
            Some(mean) => mean(snapshot),
            None => (self.values)(snapshot).iter().sum::<f64>() / snapshot.sites(),
        }
    }
}
