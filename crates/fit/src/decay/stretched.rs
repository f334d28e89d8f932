//! The form B + A·exp(−(t/τ)ᵃ), and least squares for it over given points.

use std::ops::Range;

use crate::numerics::solve::{linear, minimise};
use crate::{Level, Options};

/// A curve passes this share of its step soon after τ, whatever its stretching.
const NEAR_TAU: f64 = 0.3;
/// Outside these shares of the step, straightening a curve magnifies its noise too much for a first guess.
const STRAIGHT_SHARES: [f64; 2] = [0.01, 0.95];

/// ln(−ln C), in which a stretched exponential is a straight line against ln t.
pub(crate) fn straightened(value: f64) -> f64 {
    (-value.ln()).ln()
}

/// A step that falls by `plateau`, A, and ends at `baseline`, B.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub baseline: f64,
    pub plateau: f64,
}

impl Step {
    pub fn top(self) -> f64 {
        self.baseline + self.plateau
    }

    /// The share of the step that is still to come at this value.
    pub fn share(self, value: f64) -> f64 {
        (value - self.baseline) / self.plateau
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stretched {
    pub step: Step,
    pub tau: f64,
    pub stretch: f64,
}

impl Stretched {
    pub fn at(self, t: f64) -> f64 {
        self.step.baseline + self.step.plateau * (-(t / self.tau).powf(self.stretch)).exp()
    }

    /// The sum of the squares of its distances from these `points` of a curve.
    pub fn squares(self, times: &[f64], values: &[f64], points: Range<usize>) -> f64 {
        points.map(|i| (values[i] - self.at(times[i])).powi(2)).sum()
    }
}

/// Which of A and B are fitted. With no `plateau` the form falls from 1, and with no `baseline` to 0.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Form {
    pub plateau: Option<Level>,
    pub baseline: Option<Level>,
}

impl Form {
    pub fn of(options: &Options) -> Self {
        Self { plateau: options.plateau, baseline: options.baseline }
    }

    pub fn has_free_plateau(self) -> bool {
        self.plateau == Some(Level::Free)
    }

    pub fn has_free_baseline(self) -> bool {
        self.baseline == Some(Level::Free)
    }

    pub fn parameters(self) -> usize {
        2 + usize::from(self.has_free_plateau()) + usize::from(self.has_free_baseline())
    }

    /// The points that have to lie in the window.
    pub fn fewest_points(self) -> usize {
        3 + usize::from(self.has_free_plateau())
    }

    /// The step that runs from `top` to `bottom` where the form leaves it free.
    pub fn step(self, top: f64, bottom: f64) -> Step {
        let baseline = match self.baseline {
            None => 0.0,
            Some(Level::Fixed(baseline)) => baseline,
            Some(Level::Free) => bottom,
        };
        let plateau = match self.plateau {
            None => 1.0 - baseline,
            Some(Level::Fixed(plateau)) => plateau,
            Some(Level::Free) => top - baseline,
        };
        Step { baseline, plateau }
    }

    /// The least-squares fit to `points` at times above 0, starting from the `guess`. `None` if they do not fall.
    pub fn fit(self, times: &[f64], values: &[f64], points: Range<usize>, guess: Step) -> Option<Stretched> {
        if points.len() <= self.parameters() || guess.plateau <= 0.0 {
            return None;
        }
        // In these units every parameter is of order 1.
        let middle = points.clone().find(|&i| guess.share(values[i]) < NEAR_TAU).unwrap_or(points.end - 1);
        let centre = times[middle].ln();
        let points: Vec<(f64, f64)> = points.map(|i| (times[i].ln() - centre, guess.share(values[i]))).collect();
        let step = |[top, bottom]: [f64; 2]| {
            self.step(guess.baseline + top * guess.plateau, guess.baseline + bottom * guess.plateau)
        };
        let residuals = |[level, stretch, top, bottom]: [f64; 4], out: &mut Vec<f64>| {
            let step = step([top, bottom]);
            let floor = guess.share(step.baseline);
            let height = step.plateau / guess.plateau;
            out.extend(points.iter().map(|&(x, share)| floor + height * (-(level + stretch * x).exp()).exp() - share));
        };
        let [level, stretch] = straight_line(&points)?;
        let [level, stretch, top, bottom] = match (self.has_free_plateau(), self.has_free_baseline()) {
            (false, false) => search([level, stretch], |[a, b]| [a, b, 1.0, 0.0], residuals),
            (true, false) => search([level, stretch, 1.0], |[a, b, top]| [a, b, top, 0.0], residuals),
            (false, true) => search([level, stretch, 0.0], |[a, b, bottom]| [a, b, 1.0, bottom], residuals),
            (true, true) => search([level, stretch, 1.0, 0.0], |all| all, residuals),
        }?;
        let fitted = Stretched { step: step([top, bottom]), tau: (centre - level / stretch).exp(), stretch };
        Some(fitted).filter(|fitted| fitted.tau.is_normal() && stretch > 0.0 && fitted.step.plateau > 0.0)
    }
}

/// Minimises over the `N` free parameters, which `complete` joins with the fixed ones.
fn search<const N: usize>(
    start: [f64; N],
    complete: impl Fn([f64; N]) -> [f64; 4],
    residuals: impl Fn([f64; 4], &mut Vec<f64>),
) -> Option<[f64; 4]> {
    minimise(start, |free, out| residuals(complete(free), out)).map(&complete)
}

/// The rising line through the straightened shares, up to where the curve has all but ended.
fn straight_line(points: &[(f64, f64)]) -> Option<[f64; 2]> {
    let falling = points.iter().take_while(|point| point.1 > STRAIGHT_SHARES[0]);
    let clear = falling.clone().filter(|point| point.1 < STRAIGHT_SHARES[1]);
    let weighted = clear.map(|&(x, share)| ([1.0, x], straightened(share), (share * share.ln()).powi(2)));
    let near_one = falling.filter(|point| point.1 < 1.0).map(|&(x, share)| ([1.0, x], straightened(share), 1.0));
    linear(weighted).or_else(|| linear(near_one)).filter(|line| line[1] > 0.0)
}
