//! The tables that are made from the observables of every replica.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::Write;

use facil_advice::flags::PER_REPLICA;
use facil_table::internal::Sink;
use facil_table::{Cell, Writer};
use facil_trace::Ledger;
use rayon::prelude::*;

use crate::estimate::estimate;
use crate::families::members;
use crate::observables::{Observable, Sample};
use crate::pool::Pool;
use crate::{Error, ReplayTable, Rows};

/// Means are computed for this many times at once, on all threads.
const TIMES_AT_ONCE: usize = 256;

/// What [`measure`](crate::measure) found.
pub struct Measurements {
    pub(crate) observables: Vec<Observable>,
    pub(crate) ledger: Ledger,
    pub(crate) pools: Vec<Pool>,
    pub(crate) origins: usize,
    /// By replica and then by origin: a series, as its pool's `layout` describes it.
    pub(crate) moments: Vec<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
}

impl Measurements {
    fn series(&self, pool: &Pool, place: usize) -> &[f64] {
        &self.moments[place * self.origins + pool.origin]
    }

    fn has_seeds(&self) -> bool {
        self.pools.iter().any(|pool| pool.has_several_seeds(&self.ledger))
    }

    /// Whether some replicas are not independent.
    fn has_families(&self) -> bool {
        self.pools.iter().any(|pool| members(&pool.families).len() < pool.places.len())
    }

    /// Refuses a user's observable that has the name of another column of these runs.
    pub(crate) fn require_distinct_columns(&self) -> Result<(), Error> {
        let keys = self.pools.iter().flat_map(|pool| &pool.key).map(|(name, _)| (*name, "state point"));
        let mut others = keys.chain(self.has_families().then_some(("family", "rows")));
        others.find(|(name, _)| self.observables.iter().any(|observable| observable.name == *name)).map_or(
            Ok(()),
            |(name, part)| {
                Err(Error::Request(format!("{name} is a column of these runs' {part}; give the observable a new name")))
            },
        )
    }

    /// The columns after the state point.
    fn columns(&self, rows: Rows) -> Vec<String> {
        let place = ["t"].into_iter().chain(self.observables[0].axis.map(|axis| axis.name));
        let names = self.observables.iter().map(|observable| observable.name);
        if rows == Rows::Means {
            let values = names.flat_map(|name| [name.into(), format!("{name}_err")]);
            return place.chain(["replicas"]).map(String::from).chain(values).collect();
        }
        let seed = self.has_seeds().then_some("seed");
        let family = self.has_families().then_some("family");
        ["replica"].into_iter().chain(place).chain(names).chain(seed).chain(family).map(String::from).collect()
    }

    /// The value and the error of the observable whose moments begin at `start`. `families` hold places in the pool.
    fn estimate(&self, pool: &Pool, families: &[Vec<usize>], observable: &Observable, start: usize) -> [f64; 2] {
        let of = |&member: &usize| &self.series(pool, pool.places[member])[start..start + observable.moments];
        let samples = families.iter().map(|members| members.iter().map(of));
        estimate(samples, observable, pool.layout.sites)
    }

    /// Hands on a pool's rows of means. Returns a warning if a density's bins miss some of the sites.
    fn each_mean<E>(&self, pool: &Pool, mut take: impl FnMut(&[Cell]) -> Result<(), E>) -> Result<Option<String>, E> {
        let points = &pool.layout.points;
        let families = members(&pool.families);
        let rows_at = |mark: usize| {
            let row = |(index, &point): (usize, &Option<f64>)| {
                let place = [pool.times[mark]].into_iter().chain(point).chain([pool.places.len() as f64]);
                let starts = pool.layout.starts(&self.observables, mark, index);
                let values = starts.flat_map(|(observable, start)| self.estimate(pool, &families, observable, start));
                place.chain(values).map(Cell::from).collect()
            };
            points.iter().enumerate().map(row).collect::<Vec<Vec<Cell>>>()
        };
        let mut least_total: f64 = 1.0;
        for first in (0..pool.times.len()).step_by(TIMES_AT_ONCE) {
            let marks = first..pool.times.len().min(first + TIMES_AT_ONCE);
            for rows in marks.into_par_iter().map(rows_at).collect::<Vec<_>>() {
                if let Some(bin) = self.observables[0].axis.and_then(|axis| axis.bin) {
                    // The cells are the time, the point, the number of replicas, and the density.
                    let share = |cells: &Vec<Cell>| Some(bin(cells[1].as_number()?) * cells[3].as_number()?);
                    least_total = least_total.min(rows.iter().filter_map(share).sum());
                }
                rows.iter().try_for_each(|cells| take(cells))?;
            }
        }
        Ok((least_total < 0.99).then(|| {
            let name = &self.observables[0].name;
            format!("{name} integrates to as little as {least_total:.2}, as the other sites lie outside its bins, or have not moved")
        }))
    }

    fn each_replica<E>(
        &self,
        pool: &Pool,
        [has_seeds, has_families]: [bool; 2],
        mut take: impl FnMut(&[Cell]) -> Result<(), E>,
    ) -> Result<(), E> {
        let points = &pool.layout.points;
        let alone = Sample { sites: pool.layout.sites, variance: f64::NAN };
        let mut cells = Vec::new();
        for (&place, &family) in pool.places.iter().zip(&pool.families) {
            let progress = &self.ledger.replicas()[place];
            for (mark, &t) in pool.times.iter().enumerate() {
                for (index, &point) in points.iter().enumerate() {
                    let values = pool
                        .layout
                        .starts(&self.observables, mark, index)
                        .map(|(observable, start)| (observable.estimate)(&self.series(pool, place)[start..], alone));
                    cells.clear();
                    cells.extend([progress.index.into(), t].into_iter().chain(point).chain(values).map(Cell::from));
                    cells.extend(has_seeds.then(|| progress.seed.into()));
                    cells.extend(has_families.then(|| family.into()));
                    take(&cells)?;
                }
            }
        }
        Ok(())
    }

    /// Hands on every row with its pool's place, and returns the warnings.
    fn each_row<E>(&self, rows: Rows, mut take: impl FnMut(usize, &[Cell]) -> Result<(), E>) -> Result<Vec<String>, E> {
        let mut warnings = self.warnings.clone();
        let mut causes = facil_advice::Causes::default();
        let columns = self.columns(rows);
        let labels = [self.has_seeds(), self.has_families()];
        for (place, pool) in self.pools.iter().enumerate() {
            let mut warn = |text: String| causes.warn(&mut warnings, &pool.name, "", &text);
            let mut gaps = BTreeSet::new();
            let take = |cells: &[Cell]| {
                gaps.extend((0..cells.len()).filter(|&column| cells[column] == Cell::Empty));
                take(place, cells)
            };
            if rows == Rows::Means {
                self.each_mean(pool, take)?.map(&mut warn);
            } else {
                self.each_replica(pool, labels, take)?;
            }
            for name in gaps.into_iter().map(|column| &columns[column]) {
                let observable = self.observables.iter().find(|one| one.name == name.trim_end_matches("_err"));
                let observable = observable.unwrap_or(&self.observables[0]);
                let families = members(&pool.families).len();
                let reason = if observable.spread.is_some() && families == 2 {
                    "the error of a variance needs at least three independent replicas".into()
                } else if observable.name == name && observable.spread.is_none() {
                    (observable.gap)()
                } else {
                    pool.reason_for_no_error(&(observable.gap)())
                };
                warn(format!("some cells are empty, as {reason}"));
            }
        }
        Ok(warnings)
    }

    fn table(&self, rows: Rows) -> ReplayTable {
        let columns = self.columns(rows);
        let mut result = ReplayTable::default();
        let Ok(warnings) = self.each_row(rows, |place, cells| {
            let named = columns.iter().map(String::as_str).zip(cells.iter().cloned());
            result
                .table
                .push_named(self.pools[place].key.iter().map(|(name, cell)| (*name, cell.clone())).chain(named));
            Ok::<_, Infallible>(())
        });
        result.warnings = warnings;
        result
    }

    /// Hands the table of means, or that of each replica, to `sink`, and returns the warnings.
    #[doc(hidden)]
    pub fn send(&self, per_replica: bool, sink: &mut impl Sink) -> Result<Vec<String>, Error> {
        let rows = if per_replica { self.require_single_values().map(|()| Rows::PerReplica)? } else { Rows::Means };
        let key_columns = Pool::key_columns(&self.pools);
        let keys: Vec<_> = self.pools.iter().map(|pool| pool.key_cells(&key_columns)).collect();
        let columns = self.columns(rows);
        sink.put_header(&key_columns.iter().copied().chain(columns.iter().map(String::as_str)).collect::<Vec<_>>())?;
        Ok(self.each_row(rows, |place, cells| sink.put_row(keys[place].iter().chain(cells)))?)
    }

    fn write(&self, per_replica: bool, output: impl Write) -> Result<Vec<String>, Error> {
        let mut writer = Writer::before_header(output);
        let warnings = self.send(per_replica, &mut writer)?;
        writer.finish()?;
        Ok(warnings)
    }

    fn require_single_values(&self) -> Result<(), Error> {
        match self.observables.iter().find(|observable| observable.is_pooled) {
            Some(pooled) => {
                Err(Error::Request(format!("{} has no value for one replica; leave out {PER_REPLICA}", pooled.name)))
            }
            None => Ok(()),
        }
    }

    /// Each observable over all replicas, with its standard error.
    pub fn means(&self) -> ReplayTable {
        self.table(Rows::Means)
    }

    /// Each observable for each replica. A `seed` column is added where indices alone are ambiguous, and then
    /// `family` where some replicas branch from one.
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
