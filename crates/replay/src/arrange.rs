//! Arranging the measured moments into the pools that rows are made from.

use std::sync::Arc;

use crate::groups::Partition;
use crate::layout::Layout;
use crate::observables::Measure;
use crate::pool::Pool;
use crate::{Error, Groups, Measurements, Options, histogram};

impl Measurements {
    /// Gives each pool its layout, and a histogram its bins.
    pub(crate) fn lay_out(&mut self, options: &Options) -> Result<(), Error> {
        let first = self.observables[0];
        for pools in self.pools.chunk_by_mut(|a, b| a.parameters == b.parameters) {
            let point = pools[0].parameters;
            let groups = options.groups.as_ref().map_or(1, |groups| groups.labels(&point).len());
            let mut points =
                first.axis.map_or(vec![None], |axis| (axis.points)(&point).into_iter().map(Some).collect());
            if let Measure::Histogram { per_unit, .. } = first.measure {
                let records = |pool: &Pool, place| (place * self.origins + pool.origin, groups * pool.times.len());
                let all: Vec<_> =
                    pools.iter().flat_map(|pool| pool.places.iter().map(|&place| records(pool, place))).collect();
                let bins = histogram::bins(all.iter().map(|&(series, count)| (&self.moments[series][..], count)));
                if bins.is_empty() {
                    return Err(Error::Request(format!(
                        "{}: {} has no value, as {}",
                        pools[0].name,
                        first.name,
                        (first.gap)()
                    )));
                }
                points = bins.iter().map(|&bin| Some(bin as f64 / per_unit)).collect();
            }
            let layout = Layout { points, groups, group: 0, sites: point.lattice().sites() as f64 };
            for pool in pools {
                pool.layout = layout.clone();
            }
        }
        Ok(())
    }

    /// Divides each pool into one for each group, with the replicas that have sites in it. `partitions` are by replica.
    pub(crate) fn divide(&mut self, groups: &Groups, partitions: &[Option<Arc<Partition>>]) {
        for whole in std::mem::take(&mut self.pools) {
            for (group, label) in groups.labels(&whole.parameters).into_iter().enumerate() {
                let size =
                    |place: usize| partitions[place].as_ref().map_or(0, |partition| partition.members[group].len());
                let mut pool = whole.clone();
                let members = whole.places.iter().zip(&whole.families).filter(|(place, _)| size(**place) > 0);
                (pool.places, pool.families) = members.unzip();
                pool.layout.group = group;
                pool.layout.sites =
                    pool.places.iter().map(|&place| size(place)).sum::<usize>() as f64 / pool.places.len() as f64;
                pool.key.push(("group", label));
                self.pools.extend((!pool.places.is_empty()).then_some(pool));
            }
        }
    }
}
