//! Resampling, and the errors that follow from it.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::statistics::{Data, OrderStatistics, Statistics};

/// Errors are the scatter over this many resamples.
pub(crate) const RESAMPLES: u64 = 400;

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

/// The standard deviation of an estimate over resamples.
pub(crate) fn scatter(estimates: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    enough(estimates).map(Statistics::std_dev)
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
