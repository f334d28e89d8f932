//! Observables of every replica at every time, and the tables made from them.

use facil_elastic::Medium;
use facil_model::Parameters;
use facil_table::Cell;
use facil_trace::{Ledger, Reader};
use rayon::prelude::*;

use crate::cursor::{Cursor, State};
use crate::observables::{Observable, Sample, Snapshot};
use crate::pool::{Pool, entry, read_all};
use crate::times::Schedule;
use crate::{Answer, Error, Options, jackknife};

/// Snapshots are measured together once they have this many sites.
const BATCH_SITES: usize = 1 << 20;
/// Replicas × times × moments: 4 GB of them.
const MAX_NUMBERS: usize = 500_000_000;

/// Measures snapshots in batches, on all threads.
struct Laboratory<'a> {
    observables: &'a [&'static Observable],
    options: &'a Options,
    /// By state point.
    media: Vec<Option<(Parameters, Medium)>>,
    /// Each with its state point and its replica's place.
    waiting: Vec<(usize, usize, State)>,
    waiting_sites: usize,
    /// By replica: the moments of each mark in turn.
    moments: Vec<Vec<f64>>,
    numbers: usize,
}

impl Laboratory<'_> {
    fn add(&mut self, ledger: &Ledger, place: usize, state: &State) {
        if self.numbers > MAX_NUMBERS {
            return;
        }
        let state_point = ledger.replicas()[place].state_point;
        let parameters = ledger.state_points()[state_point];
        entry(&mut self.media, state_point, || (parameters, Medium::new(&parameters, self.options.amplitude)));
        self.moments.resize_with(ledger.replicas().len(), Vec::new);
        self.waiting.push((state_point, place, state.clone()));
        self.waiting_sites += state.visited.len().max(256);
        if self.waiting_sites >= BATCH_SITES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let measure = |(state_point, place, state): (usize, usize, State)| {
            let (parameters, medium) = self.media[state_point].as_ref()?;
            let (snapshot, mut moments) = (Snapshot::new(parameters, self.options, medium, &state), Vec::new());
            for observable in self.observables {
                (observable.measure)(&snapshot, &mut moments);
            }
            Some((place, moments))
        };
        for (place, moments) in self.waiting.par_drain(..).filter_map(measure).collect::<Vec<_>>() {
            self.numbers += moments.len();
            self.moments[place].extend(moments);
        }
        self.waiting_sites = 0;
    }

    fn check(&self, numbers: usize) -> Result<(), Error> {
        if numbers.max(self.numbers) > MAX_NUMBERS {
            return Err(Error::Request(format!(
                "replicas × times × observables is over {MAX_NUMBERS}; ask for fewer times"
            )));
        }
        Ok(())
    }
}

/// What [`measure`] found.
pub struct Measurements {
    observables: Vec<&'static Observable>,
    ledger: Ledger,
    pools: Vec<Pool>,
    moments: Vec<Vec<f64>>,
    warnings: Vec<String>,
}

/// Measures the named [`observables`](crate::observables), or the five usual ones, in one pass over
/// the traces. `replica` picks one replica by its index.
pub fn measure(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    names: &[String],
    replica: Option<u32>,
) -> Result<Measurements, Error> {
    let observables = Observable::choose(names)?;
    let mut laboratory = Laboratory {
        observables: &observables,
        options,
        media: Vec::new(),
        waiting: Vec::new(),
        waiting_sites: 0,
        moments: Vec::new(),
        numbers: 0,
    };
    let (mut schedules, mut cursors) = (Vec::new(), Vec::new());
    let asked = options.times.as_ref().map_or(0, |times| times.as_slice().len() * observables.len());
    let ledger = read_all(traces, |ledger, events| {
        let (place, progress) = (events.replica(), &ledger.replicas()[events.replica()]);
        if replica.is_some_and(|index| index != progress.index) {
            return Ok(());
        }
        laboratory.check(if replica.is_some() { 0 } else { asked * ledger.replicas().len() })?;
        let parameters = &ledger.state_points()[progress.state_point];
        let schedule = entry(&mut schedules, progress.state_point, || Schedule::new(parameters, options));
        let cursor = entry(&mut cursors, place, || Cursor::new(parameters, schedule));
        let fitted =
            cursor.is_done() || cursor.follow(events.events(), schedule, |state| laboratory.add(ledger, place, state));
        if fitted { Ok(()) } else { Err(Error::Misfit(progress.index)) }
    })?;
    let mut warnings = Vec::new();
    let pools = Pool::all(&ledger, options, replica, &mut warnings)?;
    for pool in &pools {
        let schedule = Schedule::new(&pool.parameters, options);
        for &place in &pool.places {
            if let Some(mut cursor) = cursors[place].take() {
                cursor.finish(pool.times.len(), &schedule, |state| laboratory.add(&ledger, place, state));
            }
        }
    }
    laboratory.flush();
    laboratory.check(0)?;
    let moments = laboratory.moments;
    Ok(Measurements { observables, ledger, pools, moments, warnings })
}

/// One row of a table: its time and point of the axis, and where each observable's moments start.
struct Row {
    cells: Vec<(&'static str, Cell)>,
    starts: Vec<usize>,
}

impl Measurements {
    fn rows(&self, pool: &Pool) -> Vec<Row> {
        let axis = self.observables[0].axis;
        let points = axis.map_or(vec![0.0], |axis| (axis.points)(&pool.parameters));
        let (mut rows, mut start) = (Vec::new(), 0);
        for &t in &pool.times {
            let first = rows.len();
            rows.extend(points.iter().map(|&point| Row {
                cells: [("t", t.into())].into_iter().chain(axis.map(|axis| (axis.name, point.into()))).collect(),
                starts: Vec::new(),
            }));
            for observable in &self.observables {
                for row in &mut rows[first..] {
                    row.starts.push(start);
                    start += observable.moments;
                }
            }
        }
        rows
    }

    /// The value and the error of the observable whose moments begin at `start`.
    fn estimate(&self, pool: &Pool, observable: &Observable, start: usize) -> [f64; 2] {
        let of = |&place: &usize| &self.moments[place][start..start + observable.moments];
        let mut sums = vec![0.0; observable.moments];
        for (sum, moment) in pool.places.iter().flat_map(|place| of(place).iter().enumerate()) {
            sums[sum] += moment;
        }
        let (mut means, sites) = (sums.clone(), pool.parameters.lattice().sites() as f64);
        let mut value = |without: &[f64], replicas: f64| {
            for (i, mean) in means.iter_mut().enumerate() {
                *mean = (sums[i] - without.get(i).unwrap_or(&0.0)) / replicas;
            }
            observable.estimate.map_or(means[0], |estimate| estimate(&means, Sample { replicas, sites }))
        };
        let count = pool.places.len() as f64;
        let left_out: Vec<f64> = pool.places.iter().map(|place| value(of(place), count - 1.0)).collect();
        [value(&[], count), jackknife::error(&left_out)]
    }

    /// Each observable over all replicas, with its standard error.
    pub fn means(&self) -> Answer {
        let mut answer = Answer { warnings: self.warnings.clone(), ..Answer::default() };
        for pool in &self.pools {
            let fill = |row: Row| {
                let mut cells: Vec<(String, Cell)> =
                    row.cells.into_iter().map(|(name, cell)| (name.into(), cell)).collect();
                cells.push(("replicas".into(), (pool.places.len() as u64).into()));
                for (observable, start) in self.observables.iter().zip(row.starts) {
                    let [value, error] = self.estimate(pool, observable, start);
                    cells.extend([
                        (observable.name.into(), value.into()),
                        (format!("{}_err", observable.name), error.into()),
                    ]);
                }
                cells
            };
            let rows: Vec<_> = self.rows(pool).into_par_iter().map(fill).collect();
            if let Some(bin) = self.observables[0].axis.and_then(|axis| axis.bin) {
                // The cells are the time, the point, the number of replicas, and the density.
                let share = |cells: &Vec<(String, Cell)>| Some(bin(cells[1].1.as_number()?) * cells[3].1.as_number()?);
                let totals = rows.chunk_by(|a, b| a[0] == b[0]).map(|rows| rows.iter().filter_map(share).sum::<f64>());
                let least = totals.fold(1.0, f64::min);
                answer.warnings.extend((least < 0.99).then(|| {
                    let name = self.observables[0].name;
                    format!("{}: {name} integrates to as little as {least:.2}, as the other sites lie outside its bins, or have not moved", pool.name)
                }));
            }
            for cells in rows {
                answer.push(pool, &cells, "too few replicas have had an event by then");
            }
        }
        answer
    }

    /// Each observable for each replica. A `seed` column is added where indices alone are ambiguous.
    pub fn per_replica(&self) -> Result<Answer, Error> {
        if let Some(pooled) = self.observables.iter().find(|observable| observable.estimate.is_some()) {
            return Err(Error::Request(format!(
                "{} has no value for one replica; leave out --per-replica",
                pooled.name
            )));
        }
        let mut answer = Answer { warnings: self.warnings.clone(), ..Answer::default() };
        let seeds = self.pools.iter().any(|pool| pool.has_several_seeds(&self.ledger));
        for pool in &self.pools {
            let rows = self.rows(pool);
            for (&place, row) in pool.places.iter().flat_map(|place| rows.iter().map(move |row| (place, row))) {
                let progress = &self.ledger.replicas()[place];
                let mut cells = vec![("replica", u64::from(progress.index).into())];
                cells.extend_from_slice(&row.cells);
                cells.extend(
                    self.observables
                        .iter()
                        .zip(&row.starts)
                        .map(|(o, &start)| (o.name, self.moments[place][start].into())),
                );
                cells.extend(seeds.then(|| ("seed", progress.seed.into())));
                answer.push(pool, &cells, "they are not finite");
            }
        }
        Ok(answer)
    }
}
