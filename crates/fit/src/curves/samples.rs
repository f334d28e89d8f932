//! From a group's rows to each replica's values of one column, at times that all replicas share.

use facil_advice::flags::{BY, TIMES};
use facil_replay::internal::doubt_about_mean;
use facil_table::{Error, Group, Table};

use crate::curves::grouping;

/// A curve is padded if its last value that is not 0 is so many times as large as the steps that led to it.
const JUMP: f64 = 3.0;
/// The number of values over which those steps are taken.
const RECENT: usize = 4;

/// A cell that has a value: the time since the origin, and the cell's row.
#[derive(Clone, Copy)]
struct Point {
    t: f64,
    row: usize,
}

/// The values of one column.
pub(crate) struct Samples {
    /// In increasing order.
    pub times: Vec<f64>,
    /// For each replica, its value at each time.
    pub values: Vec<Vec<f64>>,
    /// For each replica, its row at each time.
    pub rows: Vec<Vec<usize>>,
}

/// The cells of a `column` that are not empty, from the time `origin` on and in order of time.
fn points(table: &Table, rows: &[usize], column: usize, origin: f64) -> Result<Vec<Point>, Error> {
    let time = table.require("t")?;
    let mut points = Vec::new();
    for &row in rows {
        if table.number(row, column)?.is_none() {
            continue;
        }
        let t = table.value(row, time)?;
        if t < 0.0 && origin == 0.0 {
            return Err(table.error_at(row, &format!("t is {t}, but times cannot be negative")));
        } else if t >= origin {
            points.push(Point { t: t - origin, row });
        }
    }
    points.sort_by(|a, b| a.t.total_cmp(&b.t));
    match points.windows(2).find(|pair| pair[0].t == pair[1].t) {
        Some(&[_, Point { t, row }]) => Err(table.error_at(
            row,
            &format!("t = {t} comes twice in one curve; remove one of the rows, or tell the curves apart with {BY}"),
        )),
        _ => Ok(points),
    }
}

/// The times since the `origin` at which the `column` is empty in one of the `rows`, in increasing order.
fn empty_times(table: &Table, rows: &[usize], column: usize, origin: f64) -> Result<Vec<f64>, Error> {
    let time = table.require("t")?;
    let mut times = Vec::new();
    for &row in rows {
        if let (None, Some(t)) = (table.number(row, column)?, table.cell(row, time).as_number()) {
            times.push(t - origin);
        }
    }
    times.sort_by(f64::total_cmp);
    Ok(times)
}

/// Takes the points at the `empty` times out of all `replicas`, since the mean of the others would be biased there. Returns
/// the times that it took out.
fn drop_gaps(replicas: &mut [Vec<Point>], empty: &[f64]) -> Vec<f64> {
    let mut dropped = Vec::new();
    for points in replicas {
        let is_gap = |point: &mut Point| empty.binary_search_by(|t| t.total_cmp(&point.t)).is_ok();
        dropped.extend(points.extract_if(.., is_gap).map(|point| point.t));
    }
    dropped.sort_by(f64::total_cmp);
    dropped.dedup();
    dropped
}

/// How many of the `values` are data. Some programs pad a curve with zeros, to which it then jumps.
fn unpadded(values: &[f64]) -> usize {
    let length = values.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
    if length < RECENT || values.len() - length < 2 {
        return values.len();
    }
    let last = values[length - 1].abs();
    let jumps = values[length - RECENT..length].windows(2).all(|pair| JUMP * (pair[0] - pair[1]).abs() < last);
    if jumps { length } else { values.len() }
}

impl Samples {
    /// The column `name` of a group's rows, from the time `origin` on. `None` if that leaves no value.
    pub fn read(
        table: &Table,
        group: &Group,
        name: &str,
        origin: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>, Error> {
        let Some(column) = table.column(name) else { return Ok(None) };
        let mut replicas = Vec::new();
        let mut their_rows = Vec::new();
        for replica in grouping::replicas(table, group) {
            let points = points(table, &replica.rows, column, origin)?;
            if !points.is_empty() {
                replicas.push(points);
                their_rows.extend(replica.rows);
            }
        }
        let empty = if replicas.len() > 1 { empty_times(table, &their_rows, column, origin)? } else { Vec::new() };
        let gaps = drop_gaps(&mut replicas, &empty);
        match (doubt_about_mean(table, &group.rows, name), gaps.first()) {
            (Some(doubt), Some(_)) => {
                warnings.push(format!("the results are empty, as {doubt}"));
                return Ok(None);
            }
            (Some(doubt), None) => warnings.push(format!("the results are in doubt, as {doubt}")),
            (None, Some(first)) => warnings.push(format!(
                "{name} is empty for some replicas at {} of its times, from t = {first} on, so those times are left out",
                gaps.len()
            )),
            (None, None) => {}
        }
        warnings.extend(table.doubt_about_families(&group.rows));
        replicas.retain(|points| !points.is_empty());
        if replicas.is_empty() {
            return Ok(None);
        }
        let mut samples = Self::aligned(table, column, &replicas)?;
        if !table.is_of_model() {
            warnings.extend(samples.cut_padding(name));
        }
        Ok(Some(samples))
    }

    /// The values of one or more `replicas`, up to the end of the shortest.
    fn aligned(table: &Table, column: usize, replicas: &[Vec<Point>]) -> Result<Self, Error> {
        let shortest = replicas.iter().min_by_key(|points| points.len());
        let times: Vec<f64> = shortest.into_iter().flatten().map(|point| point.t).collect();
        let mut samples = Self { times, values: Vec::new(), rows: Vec::new() };
        for points in replicas {
            let mut values = Vec::new();
            for (point, &t) in points.iter().zip(&samples.times) {
                if point.t != t {
                    let cause =
                        format!("this replica has other times than the rest; replay them all with the same {TIMES}");
                    return Err(table.error_at(point.row, &cause));
                }
                values.push(table.value(point.row, column)?);
            }
            samples.rows.push(points[..values.len()].iter().map(|point| point.row).collect());
            samples.values.push(values);
        }
        Ok(samples)
    }

    /// Ends all replicas where the zeros of any one's padding begin, and returns a warning about the column `name` if so.
    fn cut_padding(&mut self, name: &str) -> Option<String> {
        let length = self.values.iter().map(|values| unpadded(values)).min()?;
        let end = *self.times.get(length)?;
        self.times.truncate(length);
        for (values, rows) in self.values.iter_mut().zip(&mut self.rows) {
            values.truncate(length);
            rows.truncate(length);
        }
        Some(format!("{name} jumps to 0 at t = {end} and stays there, so it is taken to end before"))
    }
}
