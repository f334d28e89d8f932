//! Step 5: pool the replicas, with errors.
//!
//! **In:** each replica's series of moments, and the [`Ensemble`](crate::plan::Ensemble)s that say which replicas belong together.
//! **Out:** [`Pooled`], which gives each observable's value and standard error at each time.
//!
//! Replicas that go back to one parent are a *family*. Errors come from the jackknife, which leaves out one family at a time.

mod estimate;
mod families;
pub(crate) mod jackknife;
mod layout;
mod origins;
mod pool;
mod pooled;

pub(crate) use pool::Pool;
pub(crate) use pooled::{Pooled, Section};

#[cfg(test)]
mod tests {
    use super::estimate::estimate;
    use crate::column::Estimator;

    fn mean_of(families: &[&[f64]]) -> [f64; 2] {
        estimate(families.iter().map(|members| members.iter().copied().map(std::iter::once)), &Estimator::MEAN, 1.0)
    }

    #[test]
    fn the_error_of_a_mean_is_the_usual_one_and_twins_count_once() {
        let [mean, error] = mean_of(&[&[1.0], &[2.0], &[6.0]]);
        assert!((mean - 3.0).abs() < 1e-14 && (error - (7.0_f64 / 3.0).sqrt()).abs() < 1e-14);
        assert_eq!(mean_of(&[&[1.0, 1.0], &[2.0, 2.0], &[6.0, 6.0]]), [mean, error]);
    }
}
