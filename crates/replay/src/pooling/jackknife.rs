//! Standard errors from leaving out one part of the data at a time.

use super::families::members;

/// Replicas are left out in at most this many interleaved parts, which bounds the cost.
pub(crate) const PARTS: usize = 50;

/// The standard error of an estimate, given its value with each part left out. It is not finite
/// for fewer than two parts.
pub(crate) fn error(left_out: &[f64]) -> f64 {
    let count = left_out.len() as f64;
    if count < 2.0 {
        return f64::NAN;
    }
    let mean = left_out.iter().map(|value| value - left_out[0]).sum::<f64>() / count;
    (left_out.iter().map(|value| (value - left_out[0] - mean).powi(2)).sum::<f64>() * (count - 1.0) / count).sqrt()
}

/// A curve that `estimate` computes from a set of replicas, with its errors. Each of their `families` is left out whole.
pub(crate) fn curve<T>(replicas: &[&T], families: &[u64], estimate: impl Fn(&[&T]) -> Vec<f64>) -> Vec<(f64, f64)> {
    let families = members(families);
    let parts = families.len().min(PARTS);
    let without = |part| {
        let kept = families.iter().enumerate().filter(|(place, _)| place % parts != part);
        estimate(&kept.flat_map(|(_, members)| members).map(|&member| replicas[member]).collect::<Vec<_>>())
    };
    let partial: Vec<Vec<f64>> = (0..parts).filter(|_| parts > 1).map(without).collect();
    let with_error = |(i, value)| (value, error(&partial.iter().map(|curve| curve[i]).collect::<Vec<_>>()));
    estimate(replicas).into_iter().enumerate().map(with_error).collect()
}
