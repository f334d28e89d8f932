//! The straight line in which a mean square displacement ends, if it does.
//!
//! A curve's *bend* is the share by which its slope changes between the halves of a range, for each decade of that range.
//! A line has none, whatever its offset, and tᵃ has about 1.15·(a − 1).

use std::ops::RangeInclusive;

use crate::curves::curve::Curve;
use crate::numerics::goodness::{Goodness, Residual};
use crate::numerics::noise::{median, scatter};
use crate::numerics::solve::linear;

type Points = RangeInclusive<usize>;

/// An MSD is thinned to so many points in a decade.
pub(crate) const PER_DECADE: f64 = 20.0;
/// A point with a larger relative error has no useful logarithm.
const NOISIEST: f64 = 0.3;
/// The line is sought over these factors in time, back from the curve's end.
const SPANS: [f64; 5] = [10.0, 7.0, 5.0, 3.0, 2.0];
/// A curve must span this factor.
const SHORTEST: f64 = 3.0;
/// A line may have this bend beyond its noise.
const BEND: f64 = 0.03;
/// Noise may hide a bend if the exponent, and its error, are within this of 1 and of 0.
const NEARLY: f64 = 0.1;
/// With an offset the exponent shows nothing. The bend must then be known this well over a decade, and the line must make up this
/// share of the last value.
const BEND_ERROR: f64 = 0.04;
const LEAST_RISE: f64 = 0.1;
/// The line's tolerance: a share of its rise, for each decade of its range.
const TOLERANCE: f64 = 0.003;
/// The noise of a time average is smooth, and cannot be seen. It may give this bend to a curve whose exponent is right.
const UNSEEN_BEND: f64 = 0.15;
/// An earlier end is sought over six decades.
const MAX_ENDS: usize = 120;
/// A bend within so many of its errors may be noise.
const BEND_ERRORS: f64 = 3.0;
/// With independent noise, a decade's median kink is about so many times the error of its exponent. This is a rough figure.
const KINK_OVER_ERROR: f64 = 5.0;
/// A line and its bend take four points, so noise shows only from the fifth on.
const FEWEST_POINTS: usize = 5;
/// Noise turns a slope at least at one point in so many, even where it is smooth. This is a rough figure.
const FEWEST_TURNS: usize = 6;

/// The slope of ln MSD against ln t.
pub(crate) fn exponent(times: &[f64], values: &[f64], points: &Points) -> Option<f64> {
    let line = points.clone().map(|i| ([1.0, (times[i] / times[*points.start()]).ln()], values[i].ln(), 1.0));
    linear(line).map(|[_, slope]| slope)
}

/// A guess of that slope's error from the roughness of the points, for a curve that states no errors.
pub(crate) fn roughness(times: &[f64], values: &[f64], points: &Points) -> f64 {
    let step = |i: usize| (values[i + 1] / values[i]).ln() / (times[i + 1] / times[i]).ln();
    let kinks: Vec<f64> = (*points.start()..points.end().saturating_sub(2))
        .map(|i| (step(i) - 2.0 * step(i + 1) + step(i + 2)).abs() * (times[i + 2] / times[i + 1]).ln())
        .collect();
    if kinks.is_empty() { 0.0 } else { median(kinks) / KINK_OVER_ERROR }
}

/// The fewest points up to the `last` that span this `factor` in time.
fn span_to(times: &[f64], last: usize, factor: f64) -> Option<Points> {
    Some(times.iter().rposition(|&t| t <= times[last] / factor * (1.0 + 1e-9))?..=last)
}

pub(crate) fn decade_to(times: &[f64], last: usize) -> Option<Points> {
    span_to(times, last, 10.0)
}

/// How much of a decade the points span.
fn decades(times: &[f64], points: &Points) -> f64 {
    (times[*points.end()] / times[*points.start()]).log10().min(1.0)
}

pub(crate) fn are_clear(curve: &Curve, points: &Points) -> bool {
    let is_known = |i: usize| !curve.has_errors() || curve.noise()[i] <= NOISIEST * curve.values[i];
    points.clone().all(|i| curve.values[i] > 0.0 && is_known(i))
}

pub(crate) struct Line {
    pub points: Points,
    offset: f64,
    pub slope: f64,
}

impl Line {
    /// Its weights suit errors that grow as the MSD does.
    pub fn through(times: &[f64], values: &[f64], points: Points) -> Option<Self> {
        let end = times[*points.end()];
        let [offset, slope] =
            linear(points.clone().map(|i| ([1.0, times[i] / end], values[i], (end / times[i]).powi(2))))?;
        Some(Self { points, offset, slope: slope / end })
    }

    pub fn at(&self, t: f64) -> f64 {
        self.offset + self.slope * t
    }

    /// How well a `form` with two parameters describes the line's points. Distances are shares of the line's rise.
    pub fn goodness_of(&self, curve: &Curve, form: impl Fn(f64) -> f64) -> Goodness {
        let residual = |i: usize| {
            let rise = self.slope * curve.times[i];
            Residual { distance: (curve.values[i] - form(curve.times[i])) / rise, error: curve.noise()[i] / rise }
        };
        Goodness::of(self.points.clone().map(residual), 2, curve.kind_of_errors())
    }

    pub fn goodness(&self, curve: &Curve) -> Goodness {
        self.goodness_of(curve, |t| self.at(t))
    }

    fn tolerance(&self, curve: &Curve) -> f64 {
        TOLERANCE * decades(&curve.times, &self.points)
    }

    fn misses(&self, curve: &Curve) -> bool {
        self.goodness(curve).misses(self.tolerance(curve))
    }

    /// That of the slope.
    pub fn error(&self, curve: &Curve) -> Option<f64> {
        let slopes = curve.resample(|values| Some(Self::through(&curve.times, values, self.points.clone())?.slope));
        // Late errors may all move together, as a probe's do. The slope is then known no better than the last point.
        let end = *self.points.end();
        let least =
            if curve.has_correlated_errors() { self.slope * curve.noise()[end] / curve.values[end] } else { 0.0 };
        scatter(slopes.into_iter()).map(|error| error.max(least))
    }
}

/// A line through some last points, and how far they are from being one.
struct Trial {
    line: Line,
    /// Each with its error.
    exponent: [f64; 2],
    bend: [f64; 2],
}

impl Trial {
    fn new(curve: &Curve, points: Points) -> Option<Self> {
        let Curve { times, values, .. } = curve;
        let (first, last) = points.clone().into_inner();
        let line = Line::through(times, values, points.clone())?;
        let decades = decades(times, &points);
        let middle = first.midpoint(last);
        let estimates = |values: &[f64]| {
            let [early, late] = [first..=middle, middle..=last].map(|half| Line::through(times, values, half));
            let bend = early.zip(late).map(|(early, late)| (late.slope - early.slope) / line.slope.abs() / decades);
            [exponent(times, values, &points), bend]
        };
        let [exponent, bend] = estimates(values);
        let resamples = curve.resample(estimates);
        let error = |which: usize| scatter(resamples.iter().map(|again| again[which]));
        // The error of a slope falls with its range, and with the root of its number of points.
        let exponent_error = error(0).unwrap_or_else(|| roughness(times, values, &points) / decades.powf(1.5));
        // The halves' slopes are about four times as noisy as the exponent, and more where an offset makes up most of the curve.
        let bend_error =
            error(1).unwrap_or(4.0 * exponent_error / decades * ((1.0 - NEARLY) / exponent?.abs()).max(1.0));
        Some(Self { line, exponent: [exponent?, exponent_error], bend: [bend?, bend_error] })
    }

    /// How far its exponent is from 1, in units of what a power law may have and pass for a line.
    fn anomaly(&self) -> f64 {
        (self.exponent[0] - 1.0).abs() * 1.15 / BEND
    }

    /// Whether it is a line with little offset.
    fn is_proportional(&self, curve: &Curve) -> bool {
        let [exponent, error] = self.exponent;
        let unseen = if self.anomaly() <= 1.0 && !curve.has_errors() { UNSEEN_BEND } else { 0.0 };
        let is_unbent = self.bend[0].abs() <= (BEND + BEND_ERRORS * self.bend[1]).max(unseen);
        // The late errors of the probe particle's MSD all move together, so its shape is clear however large they are. They
        // are largest in the runs where the probe was trapped for long, so to refuse those would bias D upward.
        let is_smooth = self.line.goodness(curve).rms <= self.line.tolerance(curve);
        let is_known = error <= NEARLY || is_smooth;
        let misses = curve.has_errors() && self.line.misses(curve);
        (1.0 - NEARLY..=1.0 + NEARLY).contains(&exponent) && is_known && is_unbent && !misses
    }

    /// Whether it is a line with any offset. The fewer its decades, the less noise it may have.
    fn is_straight(&self, curve: &Curve) -> bool {
        let Line { points, slope, .. } = &self.line;
        let [bend, error] = self.bend;
        let is_known =
            error <= BEND_ERROR * decades(&curve.times, points).powi(2) && points.clone().count() >= FEWEST_POINTS;
        let rises = slope * curve.times[*points.end()] >= LEAST_RISE * curve.values[*points.end()];
        is_known && bend.abs() <= BEND + error && rises && !self.line.misses(curve)
    }
}

/// The line in which a thinned curve ends, or why there is none.
pub(crate) fn ending(curve: &Curve) -> Result<Line, String> {
    last_trial(curve).map(|trial| trial.line)
}

/// The line over the longest of the [`SPANS`] that has one. Only the first may be a line for being proportional to t.
fn last_trial(curve: &Curve) -> Result<Trial, String> {
    let times = &curve.times;
    let last = times.len().checked_sub(1).ok_or("msd has no time above 0")?;
    span_to(times, last, SHORTEST).ok_or("msd spans less than a factor of 3 in time")?;
    let [longest, shorter @ ..] = SPANS.map(|factor| span_to(times, last, factor).unwrap_or(0..=last));
    let cause = if are_clear(curve, &longest) {
        match Trial::new(curve, longest) {
            Some(trial) if trial.is_proportional(curve) || trial.is_straight(curve) => return Ok(trial),
            Some(trial) => why_no_line(&trial, curve),
            None => "msd has fewer than 3 points in its last decade".into(),
        }
    } else {
        "msd is not above 0 and known to 30% at its last times".into()
    };
    let clear = shorter.into_iter().filter(|points| are_clear(curve, points));
    clear.filter_map(|points| Trial::new(curve, points)).find(|trial| trial.is_straight(curve)).ok_or(cause)
}

fn why_no_line(trial: &Trial, curve: &Curve) -> String {
    let [exponent, exponent_error] = trial.exponent;
    let [bend, bend_error] = trial.bend;
    // The message calls a bend real at two errors, as it only chooses between two reasons for an empty cell.
    let may_be_straight = bend.abs() <= BEND + 2.0 * bend_error;
    if exponent_error > NEARLY {
        format!("msd is too noisy to show diffusion: its last exponent has an error of {exponent_error:.2}")
    } else if trial.anomaly() <= 1.0 && trial.line.misses(curve) {
        "msd grows about as t, but strays from a straight line by more than its noise".into()
    } else if may_be_straight {
        format!("msd grows as t^{exponent:.2}, and is too noisy to tell whether that is a line with an offset")
    } else {
        format!("msd has not become diffusive: it ends in no straight line, and grows as t^{exponent:.2}")
    }
}

/// Whether a thinned curve leaves a `line` after the time `end` as noise would: it mostly stays within a factor of 2 of it,
/// and its slope turns this way and that. The slope of a curve that crosses over to another regime changes steadily.
fn wanders_from(curve: &Curve, line: &Line, end: f64) -> bool {
    let Curve { times, values, .. } = curve;
    let after = times.partition_point(|&t| t < end).min(times.len() - 1);
    let ratio = median((after..times.len()).map(|i| values[i] / line.at(times[i])).collect());
    let slope = |i: usize| (values[i + 1] - values[i]) / (times[i + 1] - times[i]);
    let from = times.partition_point(|&t| t < end / SHORTEST);
    let changes: Vec<f64> = (from..times.len().saturating_sub(2)).map(|i| slope(i + 1) - slope(i)).collect();
    let turns = changes.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
    (0.5..=2.0).contains(&ratio) && FEWEST_TURNS * turns >= changes.len()
}

/// For a curve with all its points, a round lag before which it ends in a line, if noise can explain the rest. That is
/// the latest with a good line, or else the one with the best. The model's own curves are no time averages, and
/// their early line is not their last.
pub(crate) fn end_before_noise(whole: &Curve) -> Option<f64> {
    let first = whole.times.iter().copied().find(|&t| t > 0.0).filter(|_| !whole.is_of_model)?;
    let last = whole.times[whole.times.len() - 1];
    let ends = (1..).map(|step| last / 10f64.powf(f64::from(step) / PER_DECADE)).take_while(|&end| end > 2.0 * first);
    let ends = ends.take(MAX_ENDS).filter_map(|end| format!("{end:.1e}").parse::<f64>().ok());
    let lines = ends.filter_map(|end| {
        let curve = whole.before(end).thinned(PER_DECADE);
        // Among so many ends, noise would excuse a bend at some.
        let trial = last_trial(&curve).ok().filter(|trial| trial.anomaly() <= 2.0 || trial.is_straight(&curve))?;
        let goodness = trial.line.goodness(&curve);
        // A line is good if it is within its tolerance and twice its noise. All good ones tie, and the latest wins.
        let excess = goodness.rms / (trial.line.tolerance(&curve) + 2.0 * goodness.noise);
        Some((excess.max(1.0), end, trial.line))
    });
    let (_, end, line) = lines.min_by(|a, b| a.0.total_cmp(&b.0))?;
    wanders_from(&whole.thinned(PER_DECADE), &line, end).then_some(end)
}
