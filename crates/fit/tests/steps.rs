//! Free plateaus and baselines, over a grid of curves that fall in two steps.

#![allow(clippy::unwrap_used, clippy::print_stdout, reason = "docs/accuracy.md quotes the printed lines")]

use facil_fit::{Fit, Level, Options, relaxation};
use facil_table::{Cell, Table};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

type Truth = fn(&Curve) -> f64;

/// The last step has τ = 1. The first is `apart` times faster, with the exponent `first`.
#[derive(Clone, Copy, Debug)]
struct Curve {
    baseline: f64,
    plateau: f64,
    stretch: f64,
    first: f64,
    apart: f64,
    per_decade: i32,
}

fn grid(separations: &[f64], densities: &[i32]) -> Vec<Curve> {
    let mut curves = Vec::new();
    for plateau in [0.1, 0.2, 0.3, 0.5, 0.7, 0.85, 0.95] {
        for stretch in [0.4, 0.6, 0.8, 1.0, 1.4, 1.8] {
            for (first, &apart) in [1.0, 2.0].into_iter().flat_map(|first| separations.iter().map(move |s| (first, s)))
            {
                let curve = |&per_decade| Curve { baseline: 0.0, plateau, stretch, first, apart, per_decade };
                curves.extend(densities.iter().map(curve));
            }
        }
    }
    curves
}

impl Curve {
    fn at(self, t: f64) -> f64 {
        let fast = (1.0 - self.plateau) * (-(t * self.apart).powf(self.first)).exp();
        self.baseline + fast + self.plateau * (-t.powf(self.stretch)).exp()
    }

    /// The fit to its values with this `noise`, or else to six digits of them.
    fn fit(self, noise: Option<(f64, u64)>, options: &Options) -> Fit {
        let (error, seed) = noise.unwrap_or_default();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut table = Table::new(["t", "fs", "fs_err"]);
        let first = -self.per_decade * (2 + self.apart.log10().ceil() as i32);
        for t in (first..=3 * self.per_decade).map(|step| 10f64.powf(f64::from(step) / f64::from(self.per_decade))) {
            let value = self.at(t) + error * Normal::standard().inverse_cdf(random.random_range(1e-12..1.0));
            table.push([Some(t), Some((value * 1e6).round() / 1e6), noise.map(|_| error)].map(Cell::from));
        }
        relaxation(&table, options).unwrap()
    }

    fn is_found(self, fit: &Fit) -> bool {
        let truths = [("plateau_s", self.plateau), ("kww_tau_s", 1.0), ("stretch_s", self.stretch)];
        truths.into_iter().all(|(name, truth)| (number(fit, name) / truth - 1.0).abs() < 0.05)
    }
}

fn number(fit: &Fit, name: &str) -> f64 {
    fit.table.cell(0, fit.table.column(name).unwrap()).as_number().unwrap_or(f64::NAN)
}

/// The threshold lies in the first step, so it gives no warning of its own.
fn options(baseline: Option<Level>) -> Options {
    let mut options = Options::default();
    options.plateau = Some(Level::Free);
    options.baseline = baseline;
    options.threshold = if baseline.is_some() { 0.97 + 0.2 } else { 0.97 };
    options
}

/// Whether `make soak` asks for the whole grid.
fn is_soak() -> bool {
    std::env::var_os("FACIL_SOAK").is_some()
}

fn require_none(failures: &[String], of: usize) {
    assert!(failures.is_empty(), "{} of {of}:\n{}", failures.len(), failures[..failures.len().min(40)].join("\n"));
}

fn describe(curve: Curve, fit: &Fit) -> String {
    format!(
        "{curve:?}: {:.3?} {:?}",
        ["plateau_s", "kww_tau_s", "stretch_s"].map(|name| number(fit, name)),
        fit.warnings
    )
}

#[test]
fn steps_that_are_far_apart_are_found_in_silence() {
    let curves = if is_soak() { grid(&[100.0, 1e4], &[5, 20]) } else { grid(&[100.0], &[5]) };
    for baseline in [None, Some(Level::Fixed(0.2)), Some(Level::Free)] {
        let failure = |&curve: &Curve| {
            let curve = Curve { baseline: baseline.map_or(0.0, |_| 0.2), ..curve };
            let fit = curve.fit(None, &options(baseline));
            (!curve.is_found(&fit) || !fit.warnings.is_empty()).then(|| describe(curve, &fit))
        };
        require_none(&curves.par_iter().filter_map(failure).collect::<Vec<_>>(), curves.len());
    }
}

#[test]
fn closer_steps_are_found_or_get_a_warning() {
    let curves = grid(&[5.0, 10.0, 20.0, 50.0], &[6, 15]);
    let fits: Vec<_> = curves.par_iter().map(|&curve| (curve, curve.fit(None, &options(None)))).collect();
    println!(
        "coverage | closer steps | {} of {} found",
        fits.iter().filter(|(c, fit)| c.is_found(fit)).count(),
        fits.len()
    );
    let silent = fits.iter().filter(|(curve, fit)| !curve.is_found(fit) && fit.warnings.is_empty());
    require_none(&silent.map(|(curve, fit)| describe(*curve, fit)).collect::<Vec<_>>(), curves.len());
}

/// Each curve of the grid has its own noise. One that gets no value counts as one that misses.
#[test]
fn errors_cover_the_truth() {
    let curves = grid(if is_soak() { &[100.0, 1e3] } else { &[100.0] }, &[10]);
    for (baseline, error) in [(None, 0.005), (Some(Level::Free), 0.003)] {
        let fit = |(seed, &curve): (usize, &Curve)| {
            let curve = Curve { baseline: baseline.map_or(0.0, |_| 0.2), ..curve };
            (curve, curve.fit(Some((error, seed as u64)), &options(baseline)))
        };
        let fits: Vec<_> = curves.par_iter().enumerate().map(fit).collect();
        let truths: [(&str, Truth); 3] =
            [("plateau_s", |c| c.plateau), ("stretch_s", |c| c.stretch), ("baseline_s", |c| c.baseline)];
        for (name, truth) in &truths[..2 + usize::from(baseline.is_some())] {
            let misses = fits
                .iter()
                .map(|(curve, fit)| (number(fit, name) - truth(curve)) / number(fit, &format!("{name}_err")));
            let share =
                |errors: f64| misses.clone().filter(|miss| miss.abs() <= errors).count() as f64 / fits.len() as f64;
            let warned = fits.iter().filter(|(_, fit)| !fit.warnings.is_empty()).count();
            println!("coverage | grid, noise {error} | {name} | {:.0}% | {warned} warn", 100.0 * share(2.0));
            // Errors that were too large would put more than 68% within one of them.
            assert!(share(2.0) > 0.895 && share(1.0) < 0.8, "{name}: {} and {}", share(1.0), share(2.0));
        }
    }
}
