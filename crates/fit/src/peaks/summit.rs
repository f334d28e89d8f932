//! The top of one curve's peak, from a smooth shape that is fitted around it.
//!
//! The largest of many noisy values is too high. So the values only choose a window, and the height
//! comes from least squares over that window.

use std::ops::Range;

use crate::curves::curve::Curve;
use crate::numerics::goodness::{Errors, Goodness, Residual};
use crate::numerics::noise::scatter;
use crate::numerics::solve::{linear, minimise};

const TERMS: usize = 5;
/// A curve has a peak if it falls on both sides by this many errors of that fall.
const SIGNIFICANT: f64 = 3.5;
/// The window narrows until the shape fits within the errors, or within this share of the height if they are smaller.
const ROUNDING: f64 = 1e-7;
/// A flat curve without noise still falls by this share, through rounding.
const FLAT: f64 = 1e-9;
/// One side of a window is at most so many times as wide as the other, so that a long tail does not outweigh the top.
const MOST_SKEW: f64 = 3.0;
/// Each window is this share of the one before.
const NARROWING: f64 = 0.8;
/// After so many, a window is a thousandth of the peak's width, and holds too few points on any grid.
const WINDOWS: i32 = 30;
/// The first guess is a fit to logarithms, for which lower values count as this share of the height.
const LOWEST: f64 = 0.01;

/// The mean of each value with its neighbours, `reach` on either side where there are that many.
fn smoothed(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    for value in values {
        sums.push(sums[sums.len() - 1] + (value - values[0]));
    }
    let mean = |i: usize| {
        let reach = reach.min(i).min(values.len() - 1 - i);
        values[0] + (sums[i + reach + 1] - sums[i - reach]) / (2 * reach + 1) as f64
    };
    (0..values.len()).map(mean).collect()
}

/// Where a peak is, roughly.
pub(crate) struct Outline {
    /// ln t of every point.
    places: Vec<f64>,
    smooth: Vec<f64>,
    reach: usize,
    top: usize,
    /// The level that the peak stands on.
    base: f64,
    /// How far in ln t it takes to fall half way, before the top and after it.
    sides: [f64; 2],
}

impl Outline {
    pub fn new(curve: &Curve, errors: &[f64]) -> Self {
        let places: Vec<f64> = curve.times.iter().map(|t| t.ln()).collect();
        let count = places.len();
        let least = curve.values.iter().copied().fold(f64::MAX, f64::min);
        let most = curve.values.iter().copied().fold(f64::MIN, f64::max);
        let reach = curve.values.iter().filter(|&&value| value > f64::midpoint(least, most)).count() / 8;
        let smooth = smoothed(&curve.values, reach);
        // A point with a wild error must not pass for the top.
        let bound = |i: usize| smooth[i] - 2.0 * errors[i];
        let top = (0..count).max_by(|&a, &b| bound(a).total_cmp(&bound(b))).unwrap_or(0);
        let base = smooth.iter().copied().fold(f64::MAX, f64::min);
        let is_low = |i: &usize| smooth[*i] < f64::midpoint(base, smooth[top]);
        let first = (0..top).rev().find(is_low).unwrap_or(0);
        let last = (top + 1..count).find(is_low).unwrap_or(count - 1);
        let before = places[top] - places[first];
        let after = places[last] - places[top];
        Self { sides: [before.min(MOST_SKEW * after), after.min(MOST_SKEW * before)], places, smooth, reach, top, base }
    }

    /// The width in ln t at half height.
    pub fn width(&self) -> f64 {
        self.sides[0] + self.sides[1]
    }

    /// Whether the curve clearly falls from its top towards earlier times, and towards later ones.
    pub fn falls(&self, curve: &Curve) -> [bool; 2] {
        let resamples = curve.resample(|values| smoothed(values, self.reach));
        let is_clear = |i: usize| {
            let error = scatter(resamples.iter().map(|smooth| Some(smooth[self.top] - smooth[i]))).unwrap_or(0.0);
            self.smooth[self.top] - self.smooth[i] > SIGNIFICANT * error + FLAT * self.smooth[self.top].abs()
        };
        [(0..self.top).any(is_clear), (self.top + 1..self.smooth.len()).any(is_clear)]
    }

    /// A window one step inside the widest, down to half height, over which the shape fits within the
    /// `errors`. One that only just fits would shift the summit by about its error.
    pub fn window(&self, values: &[f64], errors: &[f64]) -> Option<Window<'_>> {
        let mut centre = self.places[self.top];
        let mut window = None;
        let mut wider_fits = false;
        for share in (0..WINDOWS).map(|step| NARROWING.powi(step) * (1.0 + 1e-9)) {
            let first = self.places.partition_point(|&place| place < centre - share * self.sides[0]);
            let end = self.places.partition_point(|&place| place <= centre + share * self.sides[1]);
            if end - first < TERMS || self.places[first] >= centre || self.places[end - 1] <= centre {
                break;
            }
            let narrower = Window { outline: self, points: first..end };
            let fits = !narrower.misses(values, errors, Errors::Independent, ROUNDING);
            // Smoothing moves a skewed top, so a narrow window around that one could miss the summit.
            centre = narrower.summit(values).map_or(centre, |[_, place]| place);
            window = Some(narrower);
            if wider_fits {
                break;
            }
            wider_fits = fits;
        }
        window
    }
}

/// The points that the shape is fitted to. The shape is the exponential of a quartic in ln t, which
/// follows a skewed peak far better than a polynomial does.
pub(crate) struct Window<'a> {
    outline: &'a Outline,
    points: Range<usize>,
}

fn shape(terms: [f64; TERMS], x: f64) -> f64 {
    terms.iter().rfold(0.0, |sum, term| sum * x + term).exp()
}

impl Window<'_> {
    fn height(&self) -> f64 {
        self.outline.smooth[self.outline.top] - self.outline.base
    }

    fn ends(&self) -> [f64; 2] {
        [self.outline.places[self.points.start], self.outline.places[self.points.end - 1]]
    }

    /// The points, with ln t scaled to run from −1 to 1, and the values to a height near 1.
    fn scaled(&self, values: &[f64]) -> Vec<(f64, f64)> {
        let [first, last] = self.ends();
        let place = |i: usize| 2.0 * (self.outline.places[i] - first) / (last - first) - 1.0;
        self.points.clone().map(|i| (place(i), (values[i] - self.outline.base) / self.height())).collect()
    }

    fn terms(points: &[(f64, f64)]) -> Option<[f64; TERMS]> {
        let logarithms = points.iter().map(|&(x, y)| (x, y.max(LOWEST)));
        let start =
            linear(logarithms.map(|(x, y)| (std::array::from_fn(|power| x.powi(power as i32)), y.ln(), y * y)))?;
        minimise(start, |terms, out| out.extend(points.iter().map(|&(x, y)| shape(terms, x) - y)))
    }

    /// Whether the shape misses the `values`, given its `tolerance` as a share of the peak's height.
    pub fn misses(&self, values: &[f64], errors: &[f64], kind: Errors, tolerance: f64) -> bool {
        let points = self.scaled(values);
        let Some(terms) = Self::terms(&points) else { return true };
        let residual = |(&(x, y), error): (&(f64, f64), &f64)| Residual {
            distance: shape(terms, x) - y,
            error: error / self.height(),
        };
        Goodness::of(points.iter().zip(&errors[self.points.clone()]).map(residual), TERMS, kind).misses(tolerance)
    }

    /// The height of the shape's highest summit inside the window, and its ln t.
    pub fn summit(&self, values: &[f64]) -> Option<[f64; 2]> {
        const STEP: f64 = 1e-3;
        let terms = Self::terms(&self.scaled(values))?;
        let summit = |step: i32| {
            let x = f64::from(step) * STEP;
            let [before, here, after] = [x - STEP, x, x + STEP].map(|x| shape(terms, x));
            (here > before && here >= after)
                .then(|| x + STEP * (after - before) / (2.0 * (2.0 * here - before - after)))
        };
        let x = (-999..1000).filter_map(summit).max_by(|a, b| shape(terms, *a).total_cmp(&shape(terms, *b)))?;
        let [first, last] = self.ends();
        Some([self.outline.base + self.height() * shape(terms, x), first + (x + 1.0) / 2.0 * (last - first)])
    }
}
