//! Histograms whose range is not known beforehand.
//!
//! A snapshot is stored as the bins that it fills. Once all are measured, those of a state point are spread over the same bins.

use std::collections::BTreeSet;

/// A stretch of empty bins gets its rows if it is no longer than this. Of a longer one only the two ends do.
const LONGEST_GAP: i64 = 100;

/// Appends the number of bins that the `values` fill, and then each of those with its count. Bin k is centred on k/`per_unit`.
pub(crate) fn record(values: &[f64], per_unit: f64, out: &mut Vec<f64>) {
    let mut bins: Vec<i64> = values.iter().map(|value| (value * per_unit).round().clamp(-1e15, 1e15) as i64).collect();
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

/// The first `count` records of a `series`, with two moments for each of the `bins`: its count times `per_unit`, and the total.
pub(crate) fn spread(series: &[f64], count: usize, bins: &[i64], per_unit: f64) -> Vec<f64> {
    let mut moments = Vec::with_capacity(2 * count * bins.len());
    for record in records(series).take(count) {
        let total = record.iter().map(|pair| pair[1]).sum();
        let mut filled = record.iter().peekable();
        for &bin in bins {
            moments
                .extend([filled.next_if(|pair| pair[0] as i64 == bin).map_or(0.0, |pair| pair[1] * per_unit), total]);
        }
    }
    moments
}
