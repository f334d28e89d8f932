//! Resampling, and the errors that follow from it.

use facil_table::Cell;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::statistics::{Data, OrderStatistics, Statistics};

/// Errors are the scatter over this many resamples.
pub(crate) const RESAMPLES: u64 = 400;
/// A difference of so many standard errors is real. Noise gives one in about a thousand tries.
pub(crate) const SIGNIFICANT: f64 = 3.0;
/// At this factor above the width of their middle, the outliers hold more than half of the estimates' variance.
const RUNAWAY: f64 = 1.5;

/// One resample's random numbers. They are the same in every run, so that tables are too.
pub(crate) struct Noise(Xoshiro256PlusPlus);

impl Noise {
    pub fn new(resample: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(resample))
    }

    pub fn normal(&mut self) -> f64 {
        Normal::standard().inverse_cdf(self.0.random::<f64>().max(1e-300))
    }

    /// The true standard deviation over one that was estimated with `freedom` degrees of freedom.
    pub fn spread_ratio(&mut self, freedom: usize) -> f64 {
        (freedom as f64 / (0..freedom).map(|_| self.normal().powi(2)).sum::<f64>()).sqrt()
    }

    pub fn index(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }
}

/// An estimate's values over resamples; `None` if it failed on over a quarter.
fn enough(estimates: impl ExactSizeIterator<Item = Option<f64>>) -> Option<Vec<f64>> {
    let count = estimates.len();
    let found: Vec<f64> = estimates.flatten().collect();
    (count > 1 && 4 * found.len() >= 3 * count).then_some(found)
}

/// The standard deviation of an estimate over resamples. Where a few that ran away would make up most of it, it is that
/// of the normal distribution which is as wide as the middle 68% and 95% of them.
pub(crate) fn scatter(estimates: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    let found = enough(estimates)?;
    let deviation = found.iter().std_dev();
    let mut found = Data::new(found);
    let mut width = |tail: f64| found.quantile(1.0 - tail) - found.quantile(tail);
    let usual = (width(0.159) / 2.0).max(width(0.023) / 4.0);
    Some(if usual > 0.0 && (deviation > RUNAWAY * usual || deviation.is_nan()) { usual } else { deviation })
}

/// The ends of the middle 95% of the estimates. A few resamples that run off along a flat
/// direction do not move them.
pub(crate) fn interval(estimates: impl ExactSizeIterator<Item = Option<f64>>) -> Option<(f64, f64)> {
    let mut found = Data::new(enough(estimates)?);
    Some((found.quantile(0.023), found.quantile(0.977)))
}

/// The middle one of some values, of which there is at least one.
pub(crate) fn median(values: Vec<f64>) -> f64 {
    Data::new(values).median()
}

/// For each five points in a row, the size of their difference of fourth order, scaled so that noise gives it its own
/// variance. It is taken in ln t, in which a smooth curve adds little to it.
pub(crate) fn kinks(times: &[f64], values: &[f64]) -> Vec<f64> {
    let kink = |(times, values): (&[f64], &[f64])| {
        let places = [0, 1, 2, 3, 4].map(|i| if times[0] > 0.0 { times[i].ln() } else { times[i] });
        let gaps = |i: usize| (0..5).filter(move |&j| j != i).map(move |j| places[i] - places[j]);
        let weights = [0, 1, 2, 3, 4].map(|i| 1.0 / gaps(i).product::<f64>());
        let sum: f64 = weights.iter().zip(values).map(|(weight, value)| weight * value).sum();
        let kink = sum.abs() / weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        if kink.is_finite() { kink } else { 0.0 }
    };
    times.windows(5).zip(values.windows(5)).map(kink).collect()
}

/// The noise that gives some `kinks`, of which there is at least one. The median of |x| is 0.6745 standard deviations.
pub(crate) fn typical(kinks: Vec<f64>) -> f64 {
    median(kinks) / 0.6745
}

/// A number for a message.
pub(crate) fn three_digits(value: f64) -> Cell {
    format!("{value:.2e}").parse::<f64>().ok().into()
}
