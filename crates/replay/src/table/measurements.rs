//! The tables that are made from the observables of every replica.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::Write;
use std::sync::Arc;

use facil_advice::Causes;
use facil_advice::flags::PER_REPLICA;
use facil_table::internal::Sink;
use facil_table::{Cell, Writer};
use rayon::prelude::*;

use super::gaps::reason_for_gap;
use super::keys::{key_cells, key_columns};
use super::replay_table::ReplayTable;
use crate::column::{Alone, Axis, Points};
use crate::plan::{Ensemble, Groups};
use crate::pooling::{Pool, Pooled, Section};
use crate::{Error, Rows};

/// Means are computed for this many times at once, on all threads.
const TIMES_AT_ONCE: usize = 256;
/// Pooling fewer sets of moments than this takes less time than handing them to another thread.
const TASK_BLOCKS: usize = 2000;
/// A density whose bins hold less than this share of the sites gets a warning.
const NEARLY_ALL: f64 = 0.99;

/// What [`measure`](crate::measure) found. It gives a table of means, or one of single replicas.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let mut options = Options::default();
/// options.times = Some(Times::new([2.5])?);
/// let found: Measurements = measure([example_trace()], &options, &[], None)?;
/// assert_eq!(found.per_replica()?.table.numbers("density")?, [Some(0.5), Some(0.25)]);
/// assert_eq!(found.means().table.numbers("density")?, [Some(0.375)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Measurements {
    pooled: Pooled,
    warnings: Vec<String>,
    /// Whether some replicas may not be independent of others, here or in another table.
    has_families: bool,
    /// Whether the rows of a replica need its seed, to tell it from others here or in the table of a related branch.
    has_seeds: bool,
    /// Whether this is a map with pinned sites, whose rows then have the column `pinned`.
    has_pins: bool,
}

/// The pools of all sections. One that neighbouring sections share comes once.
fn pools(pooled: &Pooled) -> impl Iterator<Item = &Pool> {
    pooled.sections.chunk_by(|a, b| Arc::ptr_eq(&a.pool, &b.pool)).map(|sections| &*sections[0].pool)
}

impl Measurements {
    /// Refuses a user's observable that has the name of a column of these runs' state points.
    pub(crate) fn new(pooled: Pooled, warnings: Vec<String>) -> Result<Self, Error> {
        let has_families = pools(&pooled).any(|pool| pool.has_relatives(&pooled.ledger));
        let has_seeds = pools(&pooled).any(|pool| pool.needs_seeds(&pooled.ledger));
        let has_pins = pooled.sections.iter().any(|section| pooled.pinned_share(section).is_some())
            && pooled.columns.iter().all(|column| column.name != "pinned");
        let found = Self { pooled, warnings, has_families, has_seeds, has_pins };
        let mut taken = key_columns(found.ensembles()).into_iter().chain(found.group_headings().iter().copied());
        if let Some(name) = taken.find(|name| found.has(name)) {
            return Err(Error::Request(format!(
                "{name} is a column of these runs' state point; give the observable a new name"
            )));
        }
        Ok(found)
    }

    fn ensembles(&self) -> impl Iterator<Item = &Ensemble> {
        pools(&self.pooled).map(|pool| &pool.ensemble)
    }

    /// The columns that name a group of sites. They end the key.
    fn group_headings(&self) -> &'static [&'static str] {
        match &self.pooled.groups {
            None => &[],
            Some(groups) if groups.are_sites() => &["group", "x", "y"],
            Some(_) => &["group"],
        }
    }

    /// The cells of a `section` in those columns.
    fn group_cells(&self, section: &Section) -> Vec<Cell> {
        let mut cells = Vec::from_iter(self.pooled.groups.as_ref().map(|groups| groups.label(section.group)));
        if self.pooled.groups.as_ref().is_some_and(Groups::are_sites) {
            let point = &section.pool.ensemble.parameters;
            let position = point.lattice().position(section.group) * point.spacing;
            cells.extend([position.re, position.im].map(Cell::from));
        }
        cells
    }

    fn pinned_cell(&self, section: &Section) -> Option<Cell> {
        self.has_pins.then(|| self.pooled.pinned_share(section).unwrap_or(0.0).into())
    }

    fn has(&self, observable: &str) -> bool {
        self.pooled.columns.iter().any(|column| column.name == observable)
    }

    /// The headings after the key.
    fn headings(&self, rows: Rows) -> Vec<String> {
        let axis: Vec<&str> = self.pooled.columns[0].axis.into_iter().flat_map(Axis::names).collect();
        let place = ["t"].into_iter().chain(axis);
        let names = self.pooled.columns.iter().map(|column| column.name.as_str());
        let pinned = self.has_pins.then_some("pinned");
        if rows == Rows::Means {
            let values = names.flat_map(|name| [name.into(), format!("{name}_err")]);
            return place.chain(["replicas"]).map(String::from).chain(values).chain(pinned.map(String::from)).collect();
        }
        let seed = self.has_seeds.then_some("seed");
        let family = self.has_families.then_some("family");
        ["replica"]
            .into_iter()
            .chain(place)
            .chain(names)
            .chain(pinned)
            .chain(seed)
            .chain(family)
            .map(String::from)
            .collect()
    }

    /// For a density, the share of the sites that its bins hold, given its `estimates` at one time. Otherwise 1.
    fn share_in_bins(&self, section: &Section, estimates: &[[f64; 2]]) -> f64 {
        let Some(Points::FixedBins { size, .. }) = self.pooled.columns[0].axis.map(|axis| &axis.points) else {
            return 1.0;
        };
        let centres = section.layout.points.iter().flat_map(|point| point.coordinates());
        let bins = centres.zip(estimates.chunks(self.pooled.columns.len()));
        bins.map(|(centre, columns)| size(centre) * columns[0][0]).filter(|share| share.is_finite()).sum()
    }

    /// Hands on a section's rows of means. Returns a warning if a density's bins miss some of the sites.
    fn each_mean<E>(
        &self,
        section: &Section,
        mut take: impl FnMut(&[Cell]) -> Result<(), E>,
    ) -> Result<Option<String>, E> {
        let Ensemble { times, places, .. } = &section.pool.ensemble;
        let times_a_task = TASK_BLOCKS.div_ceil(places.len() * section.layout.points.len());
        let mut least_share: f64 = 1.0;
        let mut cells = Vec::new();
        for first in (0..times.len()).step_by(TIMES_AT_ONCE) {
            let marks = (first..times.len().min(first + TIMES_AT_ONCE)).into_par_iter().with_min_len(times_a_task);
            let at_each_time: Vec<_> = marks.map(|mark| self.pooled.estimates(section, mark)).collect();
            for (&t, estimates) in times[first..].iter().zip(at_each_time) {
                least_share = least_share.min(self.share_in_bins(section, &estimates));
                for (&point, columns) in section.layout.points.iter().zip(estimates.chunks(self.pooled.columns.len())) {
                    cells.clear();
                    cells.extend(
                        [t].into_iter().chain(point.coordinates()).chain([places.len() as f64]).map(Cell::from),
                    );
                    cells.extend(columns.as_flattened().iter().copied().map(Cell::from));
                    cells.extend(self.pinned_cell(section));
                    take(&cells)?;
                }
            }
        }
        Ok((least_share < NEARLY_ALL).then(|| {
            let name = &self.pooled.columns[0].name;
            format!("{name} integrates to as little as {least_share:.2}, as the other sites lie outside its bins, or have not moved")
        }))
    }

    /// Hands on a section's rows of single replicas.
    fn each_replica<E>(&self, section: &Section, mut take: impl FnMut(&[Cell]) -> Result<(), E>) -> Result<(), E> {
        let Ensemble { times, places, .. } = &section.pool.ensemble;
        let mut values = Vec::new();
        let mut cells = Vec::new();
        for (&place, &family) in places.iter().zip(&section.pool.families) {
            let replica = &self.pooled.ledger.replicas()[place];
            for (mark, &t) in times.iter().enumerate() {
                self.pooled.own_values(section, place, mark, &mut values);
                for (&point, columns) in section.layout.points.iter().zip(values.chunks(self.pooled.columns.len())) {
                    cells.clear();
                    cells.extend([replica.index.into(), t].into_iter().chain(point.coordinates()).map(Cell::from));
                    cells.extend(columns.iter().copied().map(Cell::from));
                    cells.extend(self.pinned_cell(section));
                    cells.extend(self.has_seeds.then(|| replica.seed.into()));
                    cells.extend(self.has_families.then(|| family.into()));
                    take(&cells)?;
                }
            }
        }
        Ok(())
    }

    /// Hands on the cells after the key of every row, with the index of its section. Returns the warnings.
    fn each_row<E>(&self, rows: Rows, mut take: impl FnMut(usize, &[Cell]) -> Result<(), E>) -> Result<Vec<String>, E> {
        let mut warnings = self.warnings.clone();
        let mut causes = Causes::default();
        let headings = self.headings(rows);
        for (index, section) in self.pooled.sections.iter().enumerate() {
            let mut warn = |text: &str| causes.warn(&mut warnings, &section.pool.ensemble.name, "", text);
            let mut with_gaps = BTreeSet::new();
            let take = |cells: &[Cell]| {
                with_gaps.extend((0..cells.len()).filter(|&column| cells[column] == Cell::Empty));
                take(index, cells)
            };
            if rows == Rows::PerReplica {
                self.each_replica(section, take)?;
            } else if let Some(doubt) = self.each_mean(section, take)? {
                warn(&doubt);
            }
            for column in with_gaps {
                warn(&format!("some cells are empty, as {}", reason_for_gap(&self.pooled, section, &headings[column])));
            }
        }
        Ok(warnings)
    }

    fn table(&self, rows: Rows) -> ReplayTable {
        let headings = self.headings(rows);
        let mut result = ReplayTable::default();
        let Ok(warnings) = self.each_row(rows, |section, cells| {
            let section = &self.pooled.sections[section];
            let group = self.group_headings().iter().copied().zip(self.group_cells(section));
            let named = headings.iter().map(String::as_str).zip(cells.iter().cloned());
            result.push_row(&section.pool.ensemble, group.chain(named));
            Ok::<_, Infallible>(())
        });
        result.warnings = warnings;
        result
    }

    /// Hands the table of means, or that of each replica, to `sink`, and returns the warnings.
    #[doc(hidden)]
    pub fn send(&self, per_replica: bool, sink: &mut impl Sink) -> Result<Vec<String>, Error> {
        let rows = if per_replica { self.require_single_values().map(|()| Rows::PerReplica)? } else { Rows::Means };
        let key_columns = key_columns(self.ensembles());
        let headings = self.headings(rows);
        let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
        sink.put_header(&[&key_columns, self.group_headings(), &headings].concat())?;
        let mut keyed_section = None;
        let mut key = Vec::new();
        let put_row = |index: usize, cells: &[Cell]| {
            if keyed_section.replace(index) != Some(index) {
                let section = &self.pooled.sections[index];
                key = [key_cells(&section.pool.ensemble, &key_columns), self.group_cells(section)].concat();
            }
            sink.put_row(key.iter().chain(cells))
        };
        Ok(self.each_row(rows, put_row)?)
    }

    fn write(&self, per_replica: bool, output: impl Write) -> Result<Vec<String>, Error> {
        let mut writer = Writer::before_header(output);
        let warnings = self.send(per_replica, &mut writer)?;
        writer.finish()?;
        Ok(warnings)
    }

    fn require_single_values(&self) -> Result<(), Error> {
        if self.has_families && self.has("family") {
            let cause = "family is a column of these runs' rows; give the observable a new name";
            return Err(Error::Request(cause.into()));
        }
        match self.pooled.columns.iter().find(|column| column.estimator.alone == Alone::Undefined) {
            Some(column) => {
                Err(Error::Request(format!("{} has no value for one replica; leave out {PER_REPLICA}", column.name)))
            }
            None => Ok(()),
        }
    }

    /// Each observable over all replicas, with its standard error.
    pub fn means(&self) -> ReplayTable {
        self.table(Rows::Means)
    }

    /// Each observable for each replica. A `seed` column is added where indices alone are ambiguous. The rows
    /// of branches end in `seed` and `family`.
    pub fn per_replica(&self) -> Result<ReplayTable, Error> {
        self.require_single_values().map(|()| self.table(Rows::PerReplica))
    }

    /// Writes [`means`](Self::means) as CSV without holding the table, and returns the warnings.
    pub fn write_means(&self, output: impl Write) -> Result<Vec<String>, Error> {
        self.write(false, output)
    }

    /// Writes [`per_replica`](Self::per_replica) as CSV without holding the table, and returns the warnings.
    pub fn write_per_replica(&self, output: impl Write) -> Result<Vec<String>, Error> {
        self.write(true, output)
    }
}
