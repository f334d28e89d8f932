//! The moments of all replicas, arranged by the rows that they give.

use std::borrow::Cow;
use std::sync::Arc;

use facil_trace::Ledger;

use super::estimate::estimate;
use super::layout::Layout;
use super::origins::{averaged_ensemble, mean_series};
use super::pool::Pool;
use crate::Error;
use crate::column::{Column, Point, Sample};
use crate::plan::{Ensemble, Groups, Partition, Plan, Timing};
use crate::reductions::{Reduced, histogram};
use crate::sparse::SparseList;

/// The rows of one state point, one origin and one group of sites. A map has a section for each site, so sections share what they can.
pub(crate) struct Section {
    /// The replicas that have sites in the group.
    pub pool: Arc<Pool>,
    pub layout: Arc<Layout>,
    /// Its index. Without groups that is 0.
    pub group: usize,
    /// The mean number of sites in the group.
    sites: f64,
}

impl Section {
    /// That of all sites.
    fn new(pool: Pool, layout: Arc<Layout>) -> Self {
        let sites = pool.ensemble.parameters.lattice().sites() as f64;
        Self { pool: Arc::new(pool), layout, group: 0, sites }
    }

    /// That of one `group`, if any replica has sites in it. `partitions` are by replica.
    fn part(&self, group: usize, partitions: &[Option<Arc<Partition>>]) -> Option<Self> {
        let size = |place: usize| partitions[place].as_ref().map_or(0, |partition| partition.members(group).len());
        let is_in_all = self.pool.ensemble.places.iter().all(|&place| size(place) > 0);
        let pool = if is_in_all { Arc::clone(&self.pool) } else { Arc::new(self.pool.part(|place| size(place) > 0)) };
        let places = &pool.ensemble.places;
        if places.is_empty() {
            return None;
        }
        let sites = places.iter().map(|&place| size(place)).sum::<usize>() as f64 / places.len() as f64;
        Some(Self { pool, layout: Arc::clone(&self.layout), group, sites })
    }
}

pub(crate) struct Pooled {
    /// They share one axis, or have none.
    pub columns: Vec<Column>,
    pub groups: Option<Groups>,
    pub ledger: Ledger,
    pub sections: Vec<Section>,
    /// For a map, by state point: in how many replicas each site is pinned.
    pins: SparseList<Vec<u32>>,
    origins: usize,
    /// By replica and then by origin.
    series: Vec<Vec<f64>>,
    /// For a histogram, where each block of each series starts.
    record_starts: Vec<Vec<usize>>,
}

impl Pooled {
    pub fn new(plan: &Plan, ledger: Ledger, ensembles: &[Ensemble], reduced: Reduced) -> Result<Self, Error> {
        let mut pooled = Self {
            columns: plan.observables.iter().map(|observable| observable.column.clone()).collect(),
            groups: plan.groups.clone(),
            ledger,
            sections: Vec::new(),
            pins: reduced.pins,
            origins: plan.timing.origins.len(),
            series: reduced.series,
            record_starts: Vec::new(),
        };
        for from_each_origin in ensembles.chunk_by(|a, b| a.parameters == b.parameters) {
            let groups = plan.groups.as_ref().map(|groups| groups.count(&from_each_origin[0].parameters));
            let layout = Arc::new(pooled.layout(from_each_origin, groups.unwrap_or(1))?);
            let ensembles = if plan.timing.averages_origins {
                vec![pooled.average(from_each_origin, &plan.timing, &layout)?]
            } else {
                from_each_origin.to_vec()
            };
            for ensemble in ensembles {
                let whole = Section::new(Pool::new(ensemble, &pooled.ledger), Arc::clone(&layout));
                match groups {
                    None => pooled.sections.push(whole),
                    Some(count) => {
                        pooled.sections.extend((0..count).filter_map(|group| whole.part(group, &reduced.partitions)));
                    }
                }
            }
        }
        if pooled.columns[0].bins_per_unit().is_some() {
            pooled.record_starts = pooled.series.iter().map(|series| histogram::starts(series)).collect();
        }
        Ok(pooled)
    }

    /// The layout that the `ensembles` of one state point share. A histogram gets the bins that any of them reaches.
    fn layout(&self, ensembles: &[Ensemble], groups: usize) -> Result<Layout, Error> {
        let column = &self.columns[0];
        let Some(per_unit) = column.bins_per_unit() else {
            return Ok(Layout { points: column.points(&ensembles[0].parameters), groups });
        };
        let records = ensembles.iter().flat_map(|ensemble| {
            let count = groups * ensemble.times.len();
            ensemble.places.iter().map(move |&place| (&self.series[place * self.origins + ensemble.origin][..], count))
        });
        let bins = histogram::bins(records);
        if bins.is_empty() {
            let cause = (column.estimator.gap)();
            return Err(Error::Request(format!("{}: {} has no value, as {cause}", ensembles[0].name, column.name)));
        }
        Ok(Layout { points: bins.iter().map(|&bin| Point::OnLine(bin as f64 / per_unit)).collect(), groups })
    }

    /// Replaces each replica's series by their mean over the origins, and returns the ensemble of those means.
    fn average(&mut self, ensembles: &[Ensemble], timing: &Timing, layout: &Layout) -> Result<Ensemble, Error> {
        let average = averaged_ensemble(ensembles, timing)?;
        let blocks = average.times.len() * layout.groups;
        for &place in &average.places {
            let series = &mut self.series[place * self.origins..][..self.origins];
            let mean = match self.columns[0].bins_per_unit() {
                Some(_) => histogram::mean(series, blocks),
                None => mean_series(series, blocks * layout.block_length(&self.columns)),
            };
            series.fill(Vec::new());
            series[0] = mean;
        }
        Ok(average)
    }

    /// The moments of the replica at this `place` in the ledger, at one time and in the `section`'s group.
    fn block(&self, section: &Section, place: usize, mark: usize) -> Cow<'_, [f64]> {
        let series = place * self.origins + section.pool.ensemble.origin;
        let block = section.layout.block(mark, section.group);
        if let Some(per_unit) = self.columns[0].bins_per_unit() {
            let record = &self.series[series][self.record_starts[series][block]..];
            let centres = section.layout.points.iter().flat_map(|point| point.coordinates());
            return histogram::spread(record, centres, per_unit).into();
        }
        let length = section.layout.block_length(&self.columns);
        self.series[series][block * length..][..length].into()
    }

    /// If a `section` is one site of a lattice that has pins, the share of its replicas in which that site is pinned.
    pub fn pinned_share(&self, section: &Section) -> Option<f64> {
        let places = &section.pool.ensemble.places;
        let counts = self.pins.get(self.ledger.replicas()[places[0]].state_point)?;
        Some(f64::from(counts[section.group]) / places.len() as f64)
    }

    /// At one time, each column's value and error. The columns come in turn for each point of the axis.
    pub fn estimates(&self, section: &Section, mark: usize) -> Vec<[f64; 2]> {
        let blocks: Vec<_> =
            section.pool.ensemble.places.iter().map(|&place| self.block(section, place, mark)).collect();
        let mut estimates = Vec::new();
        for point in 0..section.layout.points.len() {
            for place in section.layout.places(&self.columns, point) {
                let of_member = |&member: &usize| place.moments(&blocks[member]);
                let families = section.pool.members.iter().map(|members| members.iter().map(of_member));
                estimates.push(estimate(families, &place.column.estimator, section.sites));
            }
        }
        estimates
    }

    /// Fills `values` in the same order with those of the replica at this `place` alone.
    pub fn own_values(&self, section: &Section, place: usize, mark: usize, values: &mut Vec<f64>) {
        let block = self.block(section, place, mark);
        let alone = Sample { sites: section.sites, variance: f64::NAN };
        let mut moments = Vec::new();
        values.clear();
        for point in 0..section.layout.points.len() {
            for place in section.layout.places(&self.columns, point) {
                moments.clear();
                moments.extend(place.moments(&block));
                values.push((place.column.estimator.value)(&moments, alone));
            }
        }
    }
}
