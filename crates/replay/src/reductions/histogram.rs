//! Histograms whose range is not known beforehand.
//!
//! A snapshot is stored as a *record* of the bins that it fills. All records of a state point are spread over the same bins
//! only while their rows are made, since most bins of a small group of sites are empty.

use std::collections::{BTreeMap, BTreeSet};

/// A stretch of empty bins gets its rows if it is no longer than this. Of a longer one only the two ends do.
const LONGEST_GAP: i64 = 100;

/// Appends the number of bins that the `values` fill, and then each of those with its count. Bin k is centred on k/`per_unit`.
pub(crate) fn record(values: impl Iterator<Item = f64>, per_unit: f64, out: &mut Vec<f64>) {
    let mut bins: Vec<i64> = values.map(|value| (value * per_unit).round().clamp(-1e15, 1e15) as i64).collect();
    bins.sort_unstable();
    let filled = bins.chunk_by(|a, b| a == b);
    out.push(filled.clone().count() as f64);
    out.extend(filled.flat_map(|same| [same[0] as f64, same.len() as f64]));
}

/// The bins and counts of each record in a `series`.
fn records(mut series: &[f64]) -> impl Iterator<Item = &[[f64; 2]]> {
    std::iter::from_fn(move || {
        let (&count, rest) = series.split_first()?;
        let (record, rest) = rest.split_at(2 * count as usize);
        series = rest;
        Some(record.as_chunks().0)
    })
}

/// The bins that get rows, given each series with the number of its records that count.
pub(crate) fn bins<'a>(all: impl Iterator<Item = (&'a [f64], usize)>) -> Vec<i64> {
    let mut filled = BTreeSet::new();
    filled.extend(all.flat_map(|(series, count)| records(series).take(count)).flatten().map(|pair| pair[0] as i64));
    let mut bins: Vec<i64> = Vec::new();
    for bin in filled {
        let next = bins.last().map(|last| last + 1).filter(|next| bin - next < LONGEST_GAP);
        bins.extend(next.unwrap_or(bin - 1)..=bin + 1);
    }
    bins
}

/// Where each record of a `series` starts.
pub(crate) fn starts(series: &[f64]) -> Vec<usize> {
    let mut starts = Vec::new();
    let mut next = 0;
    for record in records(series) {
        starts.push(next);
        next += 1 + 2 * record.len();
    }
    starts
}

/// The first `count` records of the mean of `all` these series.
pub(crate) fn mean(all: &[Vec<f64>], count: usize) -> Vec<f64> {
    let mut readers: Vec<_> = all.iter().map(|series| records(series)).collect();
    let mut means = Vec::new();
    for _ in 0..count {
        let mut sums: BTreeMap<i64, f64> = BTreeMap::new();
        for &[bin, count] in readers.iter_mut().filter_map(Iterator::next).flatten() {
            *sums.entry(bin as i64).or_default() += count;
        }
        means.push(sums.len() as f64);
        means.extend(sums.into_iter().flat_map(|(bin, sum)| [bin as f64, sum / all.len() as f64]));
    }
    means
}

/// The record at the start of `series`, as two moments for each bin: its count times `per_unit`, and the total count.
/// `centres` are those of the bins that get rows.
pub(crate) fn spread(series: &[f64], centres: impl Iterator<Item = f64>, per_unit: f64) -> Vec<f64> {
    let record = records(series).next().unwrap_or_default();
    let total = record.iter().map(|pair| pair[1]).sum();
    let mut filled = record.iter().peekable();
    let mut moments = Vec::new();
    for centre in centres {
        let count = filled.next_if(|pair| pair[0] / per_unit == centre).map_or(0.0, |pair| pair[1]);
        moments.extend([count * per_unit, total]);
    }
    moments
}
