//! The one test of whether a fitted form describes its data.
//!
//! No real curve has a simple form exactly, so precise data would refute every fit. Each form therefore has a *tolerance*:
//! an rms residual that is of no consequence. The form *misses* its data if noise cannot explain what is left of the
//! residuals beyond that tolerance. This is a χ² test.

use statrs::distribution::{ChiSquared, ContinuousCDF};

/// Noise alone passes for a miss with this chance. A sweep has dozens of fits, and should still give no false alarm.
const FALSE_ALARM: f64 = 1e-3;
/// Residuals that move together hold about so many independent numbers, however many points there are. With this count,
/// an rms residual of about twice the errors is the most that noise explains.
const CORRELATED_FREEDOM: f64 = 4.0;

/// How the errors of neighbouring points are related.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Errors {
    Independent,
    /// They come from the same replicas, or are only guessed.
    Correlated,
}

/// One point's distance from the fit and its standard error, both weighted as they were in the fit. An error that is not
/// known is 0.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    pub distance: f64,
    pub error: f64,
}

/// How well a form describes the points that it was fitted to.
#[derive(Clone, Copy)]
pub(crate) struct Goodness {
    /// The rms of the residuals.
    pub rms: f64,
    /// The rms of their errors.
    pub noise: f64,
    /// The fit absorbs a part of the noise's variance, and leaves this share in the residuals.
    share_left: f64,
    /// The degrees of freedom of χ².
    freedom: f64,
}

impl Goodness {
    /// For the `residuals` of a form with so many free `parameters`.
    pub fn of(residuals: impl IntoIterator<Item = Residual>, parameters: usize, errors: Errors) -> Self {
        let mut count = 0.0;
        let mut squares = 0.0;
        let mut variances = Vec::new();
        for Residual { distance, error } in residuals {
            count += 1.0;
            squares += distance * distance;
            variances.push(error * error);
        }
        let variance: f64 = variances.iter().sum();
        let share_left = (count - parameters as f64) / count;
        // A few large errors among small ones leave fewer degrees of freedom (Satterthwaite's approximation).
        let mut freedom = share_left / variances.iter().map(|own| (own / variance).powi(2)).sum::<f64>();
        if errors == Errors::Correlated {
            freedom = freedom.min(CORRELATED_FREEDOM);
        }
        Self { rms: (squares / count).sqrt(), noise: (variance / count).sqrt(), share_left, freedom: freedom.max(1.0) }
    }

    /// The root of χ² for each degree of freedom, which is near 1 for a right form.
    pub fn in_errors(self) -> f64 {
        self.rms / (self.noise * self.share_left.sqrt())
    }

    /// Whether the form misses its data, given its `tolerance`.
    pub fn misses(self, tolerance: f64) -> bool {
        let excess = self.rms.powi(2) - tolerance.powi(2);
        if excess <= 0.0 || self.share_left <= 0.0 {
            return false;
        } else if self.noise == 0.0 {
            return true;
        }
        let chi_square = self.freedom * excess / (self.noise.powi(2) * self.share_left);
        ChiSquared::new(self.freedom).is_ok_and(|law| law.sf(chi_square) < FALSE_ALARM)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::noise::Noise;

    /// The number of alarms in 4000 sets of 12 residuals, which are `excess` times as large as their errors say.
    fn alarms(excess: f64, error_of: fn(u32) -> f64) -> usize {
        let misses = |&seed: &u64| {
            let mut noise = Noise::new(seed);
            let residual = |i| Residual { distance: excess * error_of(i) * noise.normal(), error: error_of(i) };
            Goodness::of((0..12).map(residual), 0, Errors::Independent).misses(0.0)
        };
        (0..4000).filter(misses).count()
    }

    #[test]
    fn noise_seldom_passes_for_a_miss_and_a_large_miss_is_seen() {
        assert!(alarms(1.0, |_| 0.1) <= 12 && alarms(1.0, |i| 0.7_f64.powi(i as i32)) <= 24);
        assert!(alarms(4.0, |_| 0.1) >= 3960);
    }

    #[test]
    fn without_errors_only_the_tolerance_counts() {
        let goodness = Goodness::of([Residual { distance: 0.1, error: 0.0 }; 5], 2, Errors::Independent);
        assert!(goodness.misses(0.09) && !goodness.misses(0.11));
    }
}
