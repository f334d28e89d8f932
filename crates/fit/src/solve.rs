//! Least squares, linear and not.

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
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

/// Half the width of the middle 68% of the estimates: the standard deviation, if they are Gaussian.
/// A few resamples that run off along a flat direction do not move it.
pub(crate) fn half_width(estimates: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    let mut found = Data::new(enough(estimates)?);
    Some((found.percentile(84) - found.percentile(16)) / 2.0)
}

/// The c that minimise Σ weight·(y − c·basis)² over `points` of (basis, y, weight).
pub(crate) fn linear<const N: usize>(points: impl IntoIterator<Item = ([f64; N], f64, f64)>) -> Option<[f64; N]> {
    let (mut matrix, mut c) = ([[0.0; N]; N], [0.0; N]);
    for (basis, y, weight) in points {
        for i in 0..N {
            c[i] += weight * basis[i] * y;
            matrix[i] = std::array::from_fn(|j| matrix[i][j] + weight * basis[i] * basis[j]);
        }
    }
    // The normal equations are positive definite, so elimination needs no pivoting.
    let diagonal: [f64; N] = std::array::from_fn(|i| matrix[i][i]);
    for pivot in 0..N {
        if matrix[pivot][pivot] <= 1e-13 * diagonal[pivot] {
            return None;
        }
        for i in (0..N).filter(|&i| i != pivot) {
            let factor = matrix[i][pivot] / matrix[pivot][pivot];
            matrix[i] = std::array::from_fn(|j| matrix[i][j] - factor * matrix[pivot][j]);
            c[i] -= factor * c[pivot];
        }
    }
    Some(std::array::from_fn(|i| c[i] / matrix[i][i])).filter(|c| c.iter().all(|c| c.is_finite()))
}

struct Cost<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Cost<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        // `min` also turns NaN into a number, which the simplex needs.
        Ok((self.0)(at).min(1e100))
    }
}

/// The minimum of `cost` near `start`, by Nelder and Mead's simplex. Parameters should be of order 1.
pub(crate) fn minimise<const N: usize>(start: [f64; N], cost: impl Fn(&[f64]) -> f64) -> Option<[f64; N]> {
    let corner = |moved: usize| start.iter().enumerate().map(|(i, x)| if i == moved { x + 0.05 } else { *x }).collect();
    let tolerance = (1e-13 * cost(&start)).clamp(1e-28, 1e-10);
    let solver = NelderMead::new((0..=N).map(corner).collect()).with_sd_tolerance(tolerance).ok()?;
    let result = Executor::new(Cost(cost), solver).configure(|state| state.max_iters(1000)).run().ok()?;
    result.state().get_best_param()?.as_slice().try_into().ok()
}
