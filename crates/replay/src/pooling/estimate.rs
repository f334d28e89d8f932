//! An observable's value and error, from the moments of every replica.
//!
//! The value is the estimator's function of the moments' means; for `cb` it is the one mean itself. The error comes from
//! finding that value again without each family in turn. Only χ₄ and S₄ also need a variance over replicas, which is the sum
//! of the part within families and the part between them.

use super::jackknife;
use crate::column::{Estimator, Sample};

/// Sums over some families of replicas.
#[derive(Clone, Copy, Default)]
struct Counts {
    replicas: f64,
    /// The square of each family's size.
    squares: f64,
    /// The spread within each family, times its size. A replica that is averaged over origins has a spread of its own.
    within: f64,
}

/// `families` gives the moments of each family's members. The error is the jackknife's, which leaves out one family at a time.
pub(crate) fn estimate(
    families: impl Iterator<Item = impl Iterator<Item = impl Iterator<Item = f64>>>,
    estimator: &Estimator,
    sites: f64,
) -> [f64; 2] {
    let spread = |means: &[f64]| estimator.spread.map_or(0.0, |spread| spread(means));
    let width = estimator.moments + estimator.shared_moments;
    let mut means = vec![0.0; width];
    let mut totals = vec![0.0; width];
    let mut all = Counts::default();
    let mut sums = Vec::with_capacity(width * families.size_hint().0);
    let mut counts = Vec::with_capacity(families.size_hint().0);
    for members in families {
        let first = sums.len();
        sums.resize(first + width, 0.0);
        let mut size = 0.0;
        for moments in members {
            sums[first..].iter_mut().zip(moments).for_each(|(sum, moment)| *sum += moment);
            size += 1.0;
        }
        for (i, sum) in sums[first..].iter().enumerate() {
            totals[i] += sum;
            means[i] = sum / size;
        }
        let own = Counts { replicas: size, squares: size * size, within: size * spread(&means) };
        all = Counts {
            replicas: all.replicas + size,
            squares: all.squares + own.squares,
            within: all.within + own.within,
        };
        counts.push(own);
    }
    let mut value = |without: &[f64], own: &Counts| {
        let replicas = all.replicas - own.replicas;
        for (i, mean) in means.iter_mut().enumerate() {
            *mean = (totals[i] - without.get(i).unwrap_or(&0.0)) / replicas;
        }
        // What lies within a family is not independent, so only the variance between families takes Bessel's factor.
        // Families of the sizes n count as (Σn)²/Σn² independent replicas.
        let independent = replicas * replicas / (all.squares - own.squares);
        let within = (all.within - own.within) / replicas;
        let between =
            if independent > 1.0 { (spread(&means) - within) * independent / (independent - 1.0) } else { f64::NAN };
        (estimator.value)(&means, Sample { sites, variance: between + within })
    };
    let left_out: Vec<f64> = sums.chunks(width).zip(&counts).map(|(sums, own)| value(sums, own)).collect();
    [value(&[], &Counts::default()), jackknife::error(&left_out)]
}
