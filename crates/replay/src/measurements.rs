//! The tables that are made from the observables of every replica.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::Write;

use facil_advice::flags::PER_REPLICA;
use facil_table::internal::Sink;
use facil_table::{Cell, Writer};
use facil_trace::Ledger;
use rayon::prelude::*;

use crate::estimate::estimate;
use crate::families::{is_branch, members};
use crate::observables::{Observable, Sample};
use crate::pool::Pool;
use crate::{Error, ReplayTable, Rows, histogram};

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
    /// For a histogram, where each block of each series starts.
    pub(crate) record_starts: Vec<Vec<usize>>,
    pub(crate) warnings: Vec<String>,
}

impl Measurements {
    /// The moments of the replica at this `place`, at one time and in the pool's group.
    fn block(&self, pool: &Pool, place: usize, mark: usize) -> Cow<'_, [f64]> {
        let series = place * self.origins + pool.origin;
        let block = pool.layout.block(mark);
        if let Some(per_unit) = self.observables[0].bins_per_unit() {
            let record = &self.moments[series][self.record_starts[series][block]..];
            return histogram::spread(record, pool.layout.points.iter().flatten().copied(), per_unit).into();
        }
        let length = pool.layout.each_mark(&self.observables) / pool.layout.groups;
        self.moments[series][block * length..][..length].into()
    }

    /// Whether the rows of a replica need its seed, to tell it from others here or in the table of a related branch.
    fn has_seeds(&self) -> bool {
        self.has_families() || self.pools.iter().any(|pool| pool.has_several_seeds(&self.ledger))
    }

    /// Whether some replicas may not be independent of others, here or in another table.
    fn has_families(&self) -> bool {
        self.pools.iter().any(|pool| {
            pool.places.iter().any(|&place| is_branch(&self.ledger, &self.ledger.replicas()[place]))
                || members(&pool.families).len() < pool.places.len()
        })
    }

    fn has_observable(&self, name: &str) -> bool {
        self.observables.iter().any(|observable| observable.name == name)
    }

    /// Refuses a user's observable that has the name of a column of these runs' state points.
    pub(crate) fn require_distinct_columns(&self) -> Result<(), Error> {
        match self.pools.iter().flat_map(|pool| &pool.key).find(|(name, _)| self.has_observable(name)) {
            Some((name, _)) => Err(Error::Request(format!(
                "{name} is a column of these runs' state point; give the observable a new name"
            ))),
            None => Ok(()),
        }
    }

    /// Where a user's function first gave no finite number for the column `name` of a pool.
    fn first_failure(&self, pool: &Pool, name: &str) -> Option<String> {
        let (_, start) = pool.layout.starts(&self.observables, 0).find(|(one, _)| one.is_custom && one.name == name)?;
        for (mark, t) in pool.times.iter().enumerate() {
            for &place in &pool.places {
                let value = self.block(pool, place, mark)[start];
                if !value.is_finite() {
                    let replica = self.ledger.replicas()[place].index;
                    return Some(format!(
                        "the function for {name} gives {value} for replica {replica} at t = {t}, which is not finite"
                    ));
                }
            }
        }
        None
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

    /// Hands on a pool's rows of means. Returns a warning if a density's bins miss some of the sites.
    fn each_mean<E>(&self, pool: &Pool, mut take: impl FnMut(&[Cell]) -> Result<(), E>) -> Result<Option<String>, E> {
        let points = &pool.layout.points;
        let families = members(&pool.families);
        let rows_at = |mark: usize| {
            let blocks: Vec<_> = pool.places.iter().map(|&place| self.block(pool, place, mark)).collect();
            let pooled = |(observable, start): (&Observable, usize)| {
                let of = |&member: &usize| &blocks[member][start..start + observable.moments];
                estimate(families.iter().map(|members| members.iter().map(of)), observable, pool.layout.sites)
            };
            let row = |(index, &point): (usize, &Option<f64>)| {
                let place = [pool.times[mark]].into_iter().chain(point).chain([pool.places.len() as f64]);
                let values = pool.layout.starts(&self.observables, index).flat_map(pooled);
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
                let block = self.block(pool, place, mark);
                for (index, &point) in points.iter().enumerate() {
                    let values = pool
                        .layout
                        .starts(&self.observables, index)
                        .map(|(observable, start)| (observable.estimate)(&block[start..], alone));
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
                let reason = if let Some(failure) = self.first_failure(pool, observable.name) {
                    failure
                } else if observable.spread.is_some() && families == 2 {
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
        if self.has_families() && self.has_observable("family") {
            let cause = "family is a column of these runs' rows; give the observable a new name";
            return Err(Error::Request(cause.into()));
        }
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
