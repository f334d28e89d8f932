//! One distribution's fit, with its errors and with the tests of its form and of its cutoff.
//!
//! Errors come from the bootstrap, which draws *parts* of the samples at random. The parts are the families of replicas where
//! there are any, as the avalanches of one replica need not be independent.

use facil_table::internal::Samples;
use rayon::prelude::*;

use super::power_law::{PowerLaw, Sums, Support};
use crate::numerics::goodness::{Errors, Goodness, Residual};
use crate::numerics::noise::{Noise, RESAMPLES, SIGNIFICANT, scatter};

/// Two parameters need more samples than this to mean anything.
const FEWEST_SAMPLES: usize = 10;
/// The squares of sizes have to be finite numbers.
const MOST_DECADES: f64 = 100.0;
/// Samples that have no replicas are dealt at random into at most so many parts, which bounds the cost of a resample.
const MOST_PARTS: usize = 1000;
/// The test of the form joins bins until each expects so many samples. Its count is then nearly normal.
const FEWEST_IN_A_BIN: f64 = 10.0;
/// The form's tolerance: the density may be off by this share, as an rms over the samples.
const TOLERANCE: f64 = 0.05;

/// The form that was fitted to some samples.
pub(super) struct Fitted<'a> {
    samples: &'a Samples,
    support: Support,
    sums: Sums,
    /// In units of the least value.
    law: PowerLaw,
    /// Those of the samples' bins.
    pub edges: Vec<f64>,
    /// What the form gives each of those bins, and at last all larger sizes.
    pub shares: Vec<f64>,
}

/// The parameters, in the samples' own units.
pub(super) struct Numbers {
    pub exponent: f64,
    pub exponent_error: Option<f64>,
    /// `None` if the samples are as likely without one.
    pub cutoff: Option<f64>,
    pub cutoff_error: Option<f64>,
}

impl<'a> Fitted<'a> {
    /// Fits the `samples`. An error says what they lack.
    pub fn new(samples: &'a Samples) -> Result<Self, String> {
        let smallest = samples.values().fold(f64::INFINITY, f64::min);
        let largest = samples.values().fold(0.0, f64::max);
        if samples.count() < FEWEST_SAMPLES {
            return Err(format!("has {} values to fit, but needs {FEWEST_SAMPLES}", samples.count()));
        } else if !samples.values().any(|value| smallest < value && value < largest) {
            return Err("has fewer than three different values".into());
        } else if largest.log10() - samples.least.log10() > MOST_DECADES {
            return Err(format!("spans more than {MOST_DECADES} decades"));
        }
        let edges = samples.edges();
        let support = Support::new(samples, &edges);
        let sums: Sums = samples.values().map(|value| Sums::of(value / samples.least)).sum();
        let law = support.fit(sums, PowerLaw { exponent: 1.0, cutoff: largest / samples.least });
        let law = law.ok_or("has no most likely power law")?;
        Ok(Self { shares: support.shares(law, samples, &edges), samples, support, sums, law, edges })
    }

    /// If the form misses the samples, the share by which their density is off, as an rms over the samples.
    pub fn miss(&self) -> Option<f64> {
        let count = self.sums.count;
        // Joined bins, each with its upper edge and the share that it expects. The last takes in all larger sizes.
        let mut edges = vec![self.edges[0]];
        let mut expected = vec![0.0_f64];
        for (bin, share) in self.shares.iter().enumerate() {
            let last = expected.len() - 1;
            let rest: f64 = self.shares[bin..].iter().sum();
            if count * expected[last].min(rest) >= FEWEST_IN_A_BIN {
                edges.push(self.edges[bin]);
                expected.push(*share);
            } else {
                expected[last] += share;
            }
        }
        edges.push(f64::INFINITY);
        let bins = self.samples.bins(&edges);
        let residuals = bins.iter().zip(&expected).map(|(bin, expected)| {
            // With this weight, the rms over bins is the relative deviation's rms over samples.
            let weight = (bins.len() as f64 / expected).sqrt();
            let of_counting = (expected / count).sqrt();
            let error =
                bin.error.filter(|_| self.samples.has_replicas).map_or(of_counting, |error| error.max(of_counting));
            Residual { distance: weight * (bin.share - expected), error: weight * error }
        });
        let errors = if self.samples.has_replicas { Errors::Correlated } else { Errors::Independent };
        // The norm counts as a third parameter.
        let goodness = Goodness::of(residuals, 3, errors);
        goodness.misses(TOLERANCE).then_some(goodness.rms)
    }

    /// The independent parts of the samples.
    fn parts(&self) -> Vec<Sums> {
        let sums_of = |values: &Vec<f64>| values.iter().map(|value| Sums::of(value / self.samples.least)).sum();
        if self.samples.has_replicas {
            return self.samples.families.iter().map(sums_of).collect();
        }
        // Sorting first makes the result independent of the order of the rows.
        let mut values: Vec<f64> = self.samples.values().collect();
        values.sort_by(f64::total_cmp);
        let mut noise = Noise::new(RESAMPLES);
        let mut parts = vec![Vec::new(); values.len().min(MOST_PARTS)];
        for dealt in 0..values.len() {
            let value = values.swap_remove(noise.index(values.len()));
            let count = parts.len();
            parts[dealt % count].push(value);
        }
        parts.iter().map(sums_of).collect()
    }

    /// How many times as much the samples' mean of ln s scatters between the `parts` as that of independent samples would.
    fn excess_of_variance(&self, parts: &[Sums]) -> f64 {
        let mean = self.sums.logarithms / self.sums.count;
        let between: f64 = parts.iter().map(|part| (part.logarithms - mean * part.count).powi(2)).sum();
        let within: f64 = self.samples.values().map(|value| ((value / self.samples.least).ln() - mean).powi(2)).sum();
        (between / within).max(1.0)
    }

    /// Whether the cutoff makes the samples significantly more likely. This is a likelihood-ratio test.
    fn shows_cutoff(&self, parts: &[Sums]) -> bool {
        let without =
            self.support.fit_exponent(self.sums, PowerLaw { cutoff: self.support.longest_cutoff, ..self.law });
        let gain = without.map_or(f64::INFINITY, |without| {
            self.support.log_likelihood(self.sums, self.law) - self.support.log_likelihood(self.sums, without)
        });
        2.0 * gain > SIGNIFICANT.powi(2) * self.excess_of_variance(parts)
    }

    pub fn numbers(&self) -> Numbers {
        let parts = self.parts();
        let resample = |index| {
            let mut noise = Noise::new(index);
            let sums = parts.iter().map(|_| parts[noise.index(parts.len())]).sum();
            self.support.fit(sums, self.law)
        };
        let filled = parts.iter().filter(|part| part.count > 0.0).count();
        let resamples: Vec<_> = (0..if filled > 1 { RESAMPLES } else { 0 }).into_par_iter().map(resample).collect();
        // The bootstrap of n parts finds only (n − 1)/n of the variance.
        let widening = (parts.len() as f64 / (parts.len() as f64 - 1.0)).sqrt();
        let error = |of: fn(PowerLaw) -> f64| Some(widening * scatter(resamples.iter().map(|law| law.map(of)))?);
        let cutoff = self.shows_cutoff(&parts).then_some(self.law.cutoff * self.samples.least);
        // 1/cutoff is nearly normal, where the cutoff itself has a long tail above. Its error is the step up that one error of
        // 1/cutoff makes, since with the shorter step down, two errors would miss a larger true cutoff too often.
        let share_of_inverse = error(|law| law.cutoff.recip()).map(|error| error * self.law.cutoff);
        let relative_error = share_of_inverse.filter(|&share| share < 1.0).map(|share| share / (1.0 - share));
        Numbers {
            exponent: self.law.exponent,
            exponent_error: error(|law| law.exponent),
            cutoff,
            cutoff_error: cutoff.zip(relative_error).map(|(cutoff, share)| cutoff * share),
        }
    }
}
