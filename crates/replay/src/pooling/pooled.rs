//! The moments of all replicas, arranged by the rows that they give.

use std::borrow::Cow;
use std::sync::Arc;

use facil_table::Cell;
use facil_trace::Ledger;

use super::estimate::estimate;
use super::families::members;
use super::layout::Layout;
use super::origins::{averaged_ensemble, mean_series};
use super::pool::Pool;
use crate::Error;
use crate::column::{Column, Sample};
use crate::plan::{Ensemble, Partition, Plan};
use crate::reductions::{Reduced, histogram};

/// The rows of one state point, one origin and one group of sites.
#[derive(Clone)]
pub(crate) struct Section {
    /// The replicas that have sites in the group.
    pub pool: Pool,
    pub layout: Layout,
    group: usize,
    /// The mean number of sites in the group.
    sites: f64,
    /// For each family, the indices of its members in the pool.
    families: Vec<Vec<usize>>,
}

impl Section {
    /// That of all sites.
    fn new(pool: Pool, layout: Layout) -> Self {
        let sites = pool.ensemble.parameters.lattice().sites() as f64;
        Self { families: members(&pool.families), pool, layout, group: 0, sites }
    }

    /// That of one `group`, if any replica has sites in it. `partitions` are by replica.
    fn part(&self, group: usize, label: Cell, partitions: &[Option<Arc<Partition>>]) -> Option<Self> {
        let size = |place: usize| partitions[place].as_ref().map_or(0, |partition| partition.members[group].len());
        let with_sites =
            self.pool.ensemble.places.iter().zip(&self.pool.families).filter(|(place, _)| size(**place) > 0);
        let mut pool = self.pool.clone();
        (pool.ensemble.places, pool.families) = with_sites.unzip();
        pool.ensemble.key.push(("group", label));
        let places = &pool.ensemble.places;
        if places.is_empty() {
            return None;
        }
        let sites = places.iter().map(|&place| size(place)).sum::<usize>() as f64 / places.len() as f64;
        Some(Self { group, sites, ..Self::new(pool, self.layout.clone()) })
    }
}

pub(crate) struct Pooled {
    /// They share one axis, or have none.
    pub columns: Vec<Column>,
    pub ledger: Ledger,
    pub sections: Vec<Section>,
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
            ledger,
            sections: Vec::new(),
            origins: plan.timing.origins.len(),
            series: reduced.series,
            record_starts: Vec::new(),
        };
        for from_each_origin in ensembles.chunk_by(|a, b| a.parameters == b.parameters) {
            let labels = plan.groups.as_ref().map(|groups| groups.labels(&from_each_origin[0].parameters));
            let layout = pooled.layout(from_each_origin, labels.as_ref().map_or(1, Vec::len))?;
            let ensembles = if plan.timing.averages_origins {
                vec![pooled.average(from_each_origin, &plan.timing.origins, &layout)?]
            } else {
                from_each_origin.to_vec()
            };
            for ensemble in ensembles {
                let whole = Section::new(Pool::new(ensemble, &pooled.ledger), layout.clone());
                match &labels {
                    None => pooled.sections.push(whole),
                    Some(labels) => {
                        let part = |(group, label)| whole.part(group, label, &reduced.partitions);
                        pooled.sections.extend(labels.iter().cloned().enumerate().filter_map(part));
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
        Ok(Layout { points: bins.iter().map(|&bin| Some(bin as f64 / per_unit)).collect(), groups })
    }

    /// Replaces each replica's series by their mean over the `origins`, and returns the ensemble of those means.
    fn average(&mut self, ensembles: &[Ensemble], origins: &[f64], layout: &Layout) -> Result<Ensemble, Error> {
        let average = averaged_ensemble(ensembles, origins)?;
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
            return histogram::spread(record, section.layout.points.iter().flatten().copied(), per_unit).into();
        }
        let length = section.layout.block_length(&self.columns);
        self.series[series][block * length..][..length].into()
    }

    /// At one time, each column's value and error. The columns come in turn for each point of the axis.
    pub fn estimates(&self, section: &Section, mark: usize) -> Vec<[f64; 2]> {
        let blocks: Vec<_> =
            section.pool.ensemble.places.iter().map(|&place| self.block(section, place, mark)).collect();
        let mut estimates = Vec::new();
        for point in 0..section.layout.points.len() {
            for (column, moments) in section.layout.places(&self.columns, point) {
                let of_member = |&member: &usize| &blocks[member][moments.clone()];
                let families = section.families.iter().map(|members| members.iter().map(of_member));
                estimates.push(estimate(families, &column.estimator, section.sites));
            }
        }
        estimates
    }

    /// Fills `values` in the same order with those of the replica at this `place` alone.
    pub fn own_values(&self, section: &Section, place: usize, mark: usize, values: &mut Vec<f64>) {
        let block = self.block(section, place, mark);
        let alone = Sample { sites: section.sites, variance: f64::NAN };
        values.clear();
        for point in 0..section.layout.points.len() {
            let places = section.layout.places(&self.columns, point);
            values.extend(places.map(|(column, moments)| (column.estimator.value)(&block[moments], alone)));
        }
    }
}
