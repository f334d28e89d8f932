//! Something that has a value on each site.

use std::rc::Rc;
use std::sync::Arc;

use super::snapshot::{Needs, Snapshot};
use crate::column::Column;

/// Gives one value for each site of the whole lattice, in order.
type Values = Arc<dyn Fn(&Snapshot) -> Vec<f64> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Quantity {
    /// That of its mean. The columns of its other reductions are derived from it.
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

    /// The same for one that is made from the stress.
    pub fn of_stress(column: Column, values: impl Fn(&Snapshot) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { needs: Needs { stress: true, ..Needs::NOTHING }, ..Self::new(column, values) }
    }

    /// What tells it from other quantities. Its clones have the same.
    fn identity(&self) -> usize {
        Arc::as_ptr(&self.values).addr()
    }

    /// Its values on the whole lattice of a `snapshot`. They are computed once, for all groups and reductions.
    pub fn on_lattice(&self, snapshot: &Snapshot) -> Rc<Vec<f64>> {
        let whole = snapshot.whole();
        whole.values.get_or_make(self.identity(), || (self.values)(&Snapshot::new(whole, None)))
    }

    /// For each separation in the upper half of the plane, the sum of Qᵢ·Qⱼ over its pairs of sites.
    pub fn pair_sums(&self, snapshot: &Snapshot) -> Rc<Vec<f64>> {
        let whole = snapshot.whole();
        whole.pair_sums.get_or_make(self.identity(), || snapshot.pairs().sums(&self.on_lattice(snapshot)))
    }

    /// The mean over the sites of a `snapshot`.
    pub fn mean(&self, snapshot: &Snapshot) -> f64 {
        match self.quick_mean {
            // For a single site, gathering its fields takes longer than the shortcut saves.
            Some(mean) if snapshot.len() > 1 => mean(snapshot),
            _ => {
                let values = self.on_lattice(snapshot);
                (0..snapshot.len()).map(|place| values[snapshot.site(place)]).sum::<f64>() / snapshot.sites()
            }
        }
    }
}
