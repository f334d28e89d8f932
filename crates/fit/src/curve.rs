//! A function of time from a table, and resamples of it that carry its errors.

use facil_table::{Error, Group, Table};
use rayon::prelude::*;

use crate::solve::{Noise, RESAMPLES};

/// Between two times, replicas of the model have the correlation SHARED·exp(−DECAY·|Δ ln(−ln C)|).
const SHARED: f64 = 0.85;
const DECAY: f64 = 1.7;

enum Spread {
    Unknown,
    /// The standard error at each time.
    Errors(Vec<f64>),
    /// Each replica's values.
    Replicas(Vec<Vec<f64>>),
}

pub(crate) struct Curve {
    /// In increasing order.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    spread: Spread,
    /// Whether it is a correlation function, and not an MSD.
    decays: bool,
}

/// The time and the row of each cell of `column` that is not empty, in order of time.
fn points(table: &Table, rows: &[usize], column: usize) -> Result<Vec<(f64, usize)>, Error> {
    let (time, mut points) = (table.require("t")?, Vec::new());
    for &row in rows {
        if table.number(row, column)?.is_some() {
            let t = table.value(row, time)?;
            if t < 0.0 {
                return Err(table.error_at(row, &format!("t is {t}, but times cannot be negative")));
            }
            points.push((t, row));
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    match points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(&[_, (t, row)]) => Err(table.error_at(
            row,
            &format!("t = {t} comes twice in one curve; if another column tells the curves apart, name it with --by"),
        )),
        _ => Ok(points),
    }
}

/// The mean of some replicas at each time.
fn mean<'a>(replicas: impl ExactSizeIterator<Item = &'a Vec<f64>>, times: usize) -> Vec<f64> {
    let (count, mut sums) = (replicas.len() as f64, vec![0.0; times]);
    for replica in replicas {
        for (sum, value) in sums.iter_mut().zip(replica) {
            *sum += value;
        }
    }
    sums.into_iter().map(|sum| sum / count).collect()
}

impl Curve {
    /// The column `name` of a group's rows; `None` if it has no values there.
    pub fn read(table: &Table, group: &Group, name: &str) -> Result<Option<Self>, Error> {
        let Some(column) = table.column(name) else { return Ok(None) };
        let by: &[&str] = if table.column("replica").is_some() { &["seed", "replica"] } else { &[] };
        let mut replicas = Vec::new();
        for replica in table.split(group.rows.iter().copied(), by) {
            replicas.push(points(table, &replica.rows, column)?);
        }
        replicas.retain(|points| !points.is_empty());
        let Some(shortest) = replicas.iter().min_by_key(|points| points.len()) else { return Ok(None) };
        let times: Vec<f64> = shortest.iter().map(|point| point.0).collect();
        let mut values = Vec::new();
        for points in &replicas {
            if let Some((&(_, row), _)) = points.iter().zip(&times).find(|(point, t)| point.0 != **t) {
                return Err(table.error_at(
                    row,
                    "this replica has other times than the rest; replay them all with the same --times",
                ));
            }
            values.push(
                points[..times.len()]
                    .iter()
                    .map(|point| table.value(point.1, column))
                    .collect::<Result<Vec<_>, _>>()?,
            );
        }
        let average = mean(values.iter(), times.len());
        let spread = match table.column(&format!("{name}_err")) {
            _ if values.len() > 1 => Spread::Replicas(values),
            Some(column) => {
                let errors =
                    shortest.iter().map(|point| table.number(point.1, column)).collect::<Result<Option<_>, _>>()?;
                errors.map_or(Spread::Unknown, Spread::Errors)
            }
            None => Spread::Unknown,
        };
        Ok(Some(Self { times, values: average, spread, decays: name != "msd" }))
    }

    /// `estimate` on each resample of the values; none if the curve has no errors.
    pub fn resample<T: Send>(&self, estimate: impl Fn(&[f64]) -> T + Sync) -> Vec<T> {
        let resample = |index| {
            let mut noise = Noise::new(index);
            match &self.spread {
                Spread::Unknown => None,
                Spread::Errors(errors) => Some(self.perturbed(errors, &mut noise)),
                Spread::Replicas(all) => Some(mean(all.iter().map(|_| &all[noise.index(all.len())]), self.times.len())),
            }
        };
        (0..RESAMPLES).into_par_iter().filter_map(resample).map(|values| estimate(&values)).collect()
    }

    /// A table of means does not say how its errors are correlated in time. Here they are Gaussian,
    /// with the correlation that replicas of the model show: see `docs/analysis.md`.
    fn perturbed(&self, errors: &[f64], noise: &mut Noise) -> Vec<f64> {
        let progress =
            |i: usize| if self.decays { -self.values[i].max(1e-3).ln() } else { self.values[i] }.max(1e-12).ln();
        let mut deviation = 0.0;
        let perturb = |i: usize| {
            let kept = if i == 0 { 0.0 } else { (-DECAY * (progress(i) - progress(i - 1)).abs()).exp() };
            deviation = kept * deviation + (1.0 - kept * kept).sqrt() * noise.normal();
            self.values[i] + errors[i] * (SHARED.sqrt() * deviation + (1.0 - SHARED).sqrt() * noise.normal())
        };
        (0..self.times.len()).map(perturb).collect()
    }
}
