//! The stretched exponential A·exp(−(t/τ)ᵃ) over a curve's last step.

use crate::curve::Curve;
use crate::solve::{linear, minimise};
use crate::{Options, Plateau};

/// A fit is poor if it misses the points by this share of the plateau, rms, and by twice their errors.
const POOR: f64 = 0.01;

/// ln(−ln C), in which a stretched exponential is a straight line against ln t.
pub(crate) fn straightened(value: f64) -> f64 {
    (-value.ln()).ln()
}

#[derive(Clone, Copy)]
pub(crate) struct Stretched {
    pub plateau: f64,
    pub tau: f64,
    pub stretch: f64,
}

impl Stretched {
    pub fn at(self, t: f64) -> f64 {
        self.plateau * (-(t / self.tau).powf(self.stretch)).exp()
    }
}

/// The point of the plateau before the last step, if the curve falls in several. There its fall
/// with ln t is under half as steep as both before and after.
fn last_plateau(times: &[f64], values: &[f64]) -> Option<usize> {
    let first = times.iter().position(|&t| t > 0.0)?;
    let end = values.iter().position(|&value| value < 0.03 * values[0]).unwrap_or(values.len());
    // Slopes are taken over a factor of 2 to either side, which evens out noise and ringing.
    let slope = |i: usize| {
        let early = times.partition_point(|&t| t <= times[i] / 2.0).saturating_sub(1).max(first);
        let late = times.partition_point(|&t| t < times[i] * 2.0).min(times.len() - 1);
        (times[late] >= 1.9 * times[early]).then(|| (values[early] - values[late]) / (times[late] / times[early]).ln())
    };
    let slopes: Vec<(usize, f64)> = (first..end).filter_map(|i| Some((i, slope(i)?))).collect();
    let steepest = slopes.iter().map(|point| point.1).fold(0.0, f64::max);
    let mut after = 0.0_f64;
    let mut valley = None::<(usize, f64)>;
    for &(i, slope) in slopes.iter().rev() {
        match valley {
            Some((at, least)) if slope > 2.0 * least.max(0.0) && slope - least > 0.1 * steepest => return Some(at),
            Some((_, least)) if slope < least => valley = Some((i, slope)),
            None if after > 0.2 * steepest && slope < after / 2.0 && values[i] > 0.15 * values[0] => {
                valley = Some((i, slope));
            }
            _ => after = after.max(slope),
        }
    }
    None
}

/// What is fitted to a curve and to each of its resamples.
pub(crate) struct Shape {
    plateau: Option<Plateau>,
    pub window: (f64, f64),
    /// The first point of the last step, if there is an earlier one.
    step: Option<usize>,
}

impl Shape {
    pub fn new(curve: &Curve, options: &Options) -> Self {
        Self { plateau: options.plateau, window: options.window, step: last_plateau(&curve.times, &curve.values) }
    }

    /// The points of the curve's first passage through the window, and a guess of the plateau.
    fn points(&self, times: &[f64], values: &[f64]) -> Result<(Vec<usize>, f64), String> {
        let (low, high) = self.window;
        let start = self.plateau.and(self.step).unwrap_or(0);
        let height = match self.plateau {
            None => 1.0,
            Some(Plateau::Fixed(height)) => height,
            Some(Plateau::Free) => values[start],
        };
        let is_free = self.plateau == Some(Plateau::Free);
        if values.iter().all(|&value| value > height * (2.0 * low).min(f64::midpoint(low, high))) {
            return Err(format!("has not decayed through the window {low}:{high}; run longer"));
        }
        let end = (start..values.len()).find(|&i| values[i] < low * height).unwrap_or(values.len());
        let first = (start..end).find(|&i| times[i] > 0.0 && (is_free || values[i] <= high * height)).unwrap_or(end);
        let fewest = 3 + usize::from(is_free);
        if end - first < fewest || height <= 0.0 {
            return Err(format!("has fewer than {fewest} points in the window {low}:{high}; sample it at more times"));
        }
        Ok(((first..end).collect(), height))
    }

    /// The least-squares fit.
    pub fn fit(&self, times: &[f64], values: &[f64]) -> Result<Stretched, String> {
        let (points, height) = self.points(times, values)?;
        let centre = times[points[points.len() / 2]].ln();
        let points: Vec<(f64, f64)> = points.iter().map(|&i| (times[i].ln() - centre, values[i] / height)).collect();
        let residuals = |[level, stretch, plateau]: [f64; 3], out: &mut Vec<f64>| {
            out.extend(points.iter().map(|&(x, value)| plateau * (-(level + stretch * x).exp()).exp() - value));
        };
        let line = points.iter().filter(|point| point.1 < 0.95);
        let line = line.map(|&(x, value)| ([1.0, x], straightened(value), (value * value.ln()).powi(2)));
        let (low, high) = self.window;
        let does_not_fall = || format!("does not fall within the window {low}:{high}");
        let near_one =
            || linear(points.iter().filter(|p| p.1 < 1.0).map(|&(x, value)| ([1.0, x], straightened(value), 1.0)));
        let [level, stretch] =
            linear(line).or_else(near_one).filter(|start| start[1] > 0.0).ok_or_else(does_not_fall)?;
        let best = if self.plateau == Some(Plateau::Free) {
            minimise([level, stretch, 1.0], residuals)
        } else {
            minimise([level, stretch], |[a, b], out| residuals([a, b, 1.0], out)).map(|[a, b]| [a, b, 1.0])
        };
        let [level, stretch, plateau] = best.ok_or("has no best stretched exponential: the fit does not converge")?;
        let fitted = Stretched { plateau: plateau * height, tau: (centre - level / stretch).exp(), stretch };
        Some(fitted).filter(|fitted| fitted.tau.is_normal() && stretch > 0.0 && plateau > 0.0).ok_or_else(does_not_fall)
    }

    /// A reason why the curve is not of this shape.
    pub fn doubt(&self, curve: &Curve) -> Option<String> {
        let times = &curve.times;
        let values = &curve.values;
        let errors = curve.errors().unwrap_or_else(|| vec![0.0; times.len()]);
        let fitted = self.fit(times, values).ok();
        let start = self.plateau.and(self.step).unwrap_or(0);
        let (height, slack) = match self.plateau {
            None => (1.0, 0.02),
            Some(Plateau::Fixed(height)) => (height, 0.1),
            Some(Plateau::Free) => (values[start], f64::INFINITY),
        };
        let expected = if times[start] == 0.0 {
            height
        } else {
            fitted.map_or(0.0, |fitted| fitted.at(times[start]) - 0.03 * height)
        };
        let leeway = slack * height + 3.0 * errors[start];
        if values[start] > height + leeway || values[start] < expected - leeway {
            return Some(format!(
                "starts at {}, but is fitted as if it fell from {height}; give its height with --plateau VALUE or --plateau free",
                (values[start] * 1e3).round() / 1e3
            ));
        } else if let (None, Some(step)) = (self.plateau, self.step) {
            return Some(format!(
                "falls in two steps, with a plateau near {:.2}, but is fitted as one from 1; use --plateau free",
                values[step]
            ));
        }
        let (fitted, (points, _)) = fitted.zip(self.points(times, values).ok())?;
        let rms = |of: &dyn Fn(usize) -> f64| {
            (points.iter().map(|&i| of(i).powi(2)).sum::<f64>() / points.len() as f64).sqrt()
        };
        let miss = rms(&|i| values[i] - fitted.at(times[i]));
        if miss > POOR * fitted.plateau && miss > 2.0 * rms(&|i| errors[i]) {
            return Some(format!(
                "is fitted poorly by one stretched exponential, which misses it by {miss:.3} rms; try another --plateau or --window"
            ));
        }
        (self.plateau == Some(Plateau::Free) && values[points[0]] < 0.7 * fitted.plateau)
            .then(|| "starts far below its fitted plateau, which is an extrapolation; add earlier times".into())
    }
}
