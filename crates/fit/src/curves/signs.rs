//! What a curve shows of itself, before any form is fitted.

use facil_advice::flags::ORIGIN;

use crate::curves::curve::Curve;
use crate::numerics::noise::median;

/// Nothing relaxes or spreads as a higher power of the lag than this.
const STEEPEST: f64 = 3.5;
/// A difference of so many times the noise is real.
const CLEAR: f64 = 5.0;
/// A curve that is so many times its noise has a shape that can be judged.
const WELL_ABOVE_NOISE: f64 = 20.0;

/// How steeply a curve falls with ln t at one of its points.
#[derive(Clone, Copy)]
struct Slope {
    point: usize,
    fall: f64,
}

/// The slope at each point where the `values` have not yet died away. It is taken over a factor of 2 in time to either side,
/// which evens out noise and ringing.
fn slopes(times: &[f64], values: &[f64]) -> Vec<Slope> {
    /// Below this share of the first value, slopes are mostly noise.
    const DIED_AWAY: f64 = 0.03;
    /// At a curve's ends one side is missing. This lets the other side do, even if the times are rounded.
    const LEAST_SPAN: f64 = 1.9;

    let first = times.partition_point(|&t| t <= 0.0);
    let end = values.iter().position(|&value| value < DIED_AWAY * values[0]).unwrap_or(values.len());
    let slope_at = |point: usize| {
        let early = times.partition_point(|&t| t <= times[point] / 2.0).saturating_sub(1).max(first);
        let late = times.partition_point(|&t| t < times[point] * 2.0).min(times.len() - 1);
        let fall = (values[early] - values[late]) / (times[late] / times[early]).ln();
        (times[late] >= LEAST_SPAN * times[early]).then_some(Slope { point, fall })
    };
    (first..end).filter_map(slope_at).collect()
}

/// The point of the plateau before the last step, if the curve plainly falls in several.
///
/// A plateau is a valley of the slope: there the curve falls less than half as steeply as both before and after. The search
/// goes backwards in time, over the last step, down into the valley, and up the step before it.
pub(crate) fn last_plateau(curve: &Curve, baseline: f64) -> Option<usize> {
    /// A last step has at least this share of the steepest slope and of the first value. A smaller one is a tail.
    const LEAST_STEP: f64 = 0.05;
    /// The step before a valley is steeper than it by this share of the steepest slope. Twice nearly nothing is not enough.
    const LEAST_DEPTH: f64 = 0.03;
    /// Both steps are steeper than the valley by so many times the noise. A slope spans about one unit of ln t, so its noise
    /// is about that of a value.
    const SIGNIFICANT: f64 = 3.0;

    let values: Vec<f64> = curve.values.iter().map(|value| value - baseline).collect();
    let slopes = slopes(&curve.times, &values);
    let steepest = slopes.iter().map(|slope| slope.fall).fold(0.0, f64::max);
    let noise = curve.noise();
    let mut backwards = slopes.into_iter().rev();

    // Cross the last step, until the slope has halved.
    let mut step_after = 0.0_f64;
    let mut valley = loop {
        let slope = backwards.next()?;
        let is_step = step_after > LEAST_STEP * steepest && values[slope.point] > LEAST_STEP * values[0];
        if is_step && slope.fall < step_after / 2.0 {
            break slope;
        }
        step_after = step_after.max(slope.fall);
    };

    // Follow the valley to its floor, until an earlier step rises from it.
    for slope in backwards {
        let is_step = slope.fall > 2.0 * valley.fall.max(0.0) && slope.fall - valley.fall > LEAST_DEPTH * steepest;
        if is_step && slope.fall.min(step_after) - valley.fall > SIGNIFICANT * noise[valley.point] {
            return Some(valley.point);
        } else if slope.fall < valley.fall {
            valley = slope;
        } else {
            // A rise that is no clear step lies after any deeper valley that is still to come.
            step_after = step_after.max(slope.fall);
        }
    }
    None
}

/// The value at which a curve has come to rest after a fall: it stays there over the last factor of 4 in time.
pub(crate) fn final_level(curve: &Curve) -> Option<f64> {
    /// A curve that has fallen by less than this share of its level has not begun to relax.
    const LEAST_FALL: f64 = 1e-3;
    /// One that still drifts by this share of its fall or its level is not at rest.
    const MOST_DRIFT: f64 = 0.02;

    let Curve { times, values, .. } = curve;
    let last = times.len() - 1;
    let since = |factor: f64| times.partition_point(|&t| t < times[last] / factor);
    let [early, late] = [since(4.0).min(last.checked_sub(2)?), since(2.0).min(last - 1)];
    let level = median(values[late..].to_vec());
    let noise = median(curve.noise()[early..].to_vec());
    let fall = curve.highest() - level;
    let drift = median(values[early..late.max(early + 1)].to_vec()) - level;
    let is_clear = level > CLEAR * noise && fall > WELL_ABOVE_NOISE * noise && fall > LEAST_FALL * level;
    (is_clear && drift.abs() < MOST_DRIFT * fall.min(level) + noise).then_some(level)
}

/// The values at which a curve starts and ends, if it rises by half of its range where it should fall.
pub(crate) fn rise(curve: &Curve) -> Option<(f64, f64)> {
    let values = &curve.values;
    // Each end is the median of up to three points, so that one outlier does not decide.
    let few = (values.len() / 4).clamp(1, 3);
    let [start, end] = [&values[..few], &values[values.len() - few..]].map(|values| median(values.to_vec()));
    let range = curve.highest() - values.iter().copied().fold(f64::MAX, f64::min);
    (end - start > (range / 2.0).max(CLEAR * median(curve.noise().to_vec()))).then_some((start, end))
}

/// If the curve swings below 0 and back, the time at which its swings have died down.
pub(crate) fn end_of_ringing(curve: &Curve) -> Option<f64> {
    // As shares of the curve's height: a dip and a rebound that noise about 0 does not reach, and a rise too small to matter.
    const DIP: f64 = 0.02;
    const REBOUND: f64 = 0.1;
    const RIPPLE: f64 = 2e-3;

    let Curve { times, values, .. } = curve;
    let height = curve.highest();
    let dip = values.iter().position(|&value| value < -DIP * height)?;
    if !values[dip..].iter().any(|&value| value > REBOUND * height) {
        return None;
    }
    let rises = |pair: &[f64]| pair[1] - pair[0] > RIPPLE * height;
    Some(times[values.windows(2).rposition(rises)? + 1])
}

/// The last point within a factor of 1.5 of the first time, or else the second point.
fn soon_after_start(times: &[f64]) -> Option<usize> {
    (times.len() > 2 && times[0] > 0.0).then(|| times.partition_point(|&t| t <= 1.5 * times[0]).max(2) - 1)
}

/// Whether a fall is too abrupt for `t` to be a lag, as if its clock had been running before. `top` is
/// the value at a lag of 0, if that is known.
pub(crate) fn falls_on_a_late_clock(curve: &Curve, top: Option<f64>) -> bool {
    /// Even at the steepest power, a curve that is still high takes more than this factor in time to halve.
    const QUICKEST_HALVING: f64 = 1.15;
    /// A curve that reaches 1/e only after so many times its first time is hardly changed by a shift of the clock.
    const HARMLESS: f64 = 50.0;
    /// Values are often rounded to three digits, which hides a fall of this share.
    const ROUNDING: f64 = 5e-4;
    /// Above this share of the top, too little has fallen to show a power.
    const HARDLY_FALLEN: f64 = 0.98;

    let Curve { times, values, .. } = curve;
    let Some(soon) = soon_after_start(times) else { return false };
    let noise = median(curve.noise()[..=soon].to_vec());
    let time_to = |share: f64| Some(times[values.iter().position(|&value| value < share * values[0])?]);
    // The first value is still near the top of the curve, and above half of the value at a lag of 0.
    let is_high =
        values[0] > (0.5 * top.unwrap_or(0.0)).max(WELL_ABOVE_NOISE * noise) && values[0] >= 0.9 * curve.highest();
    if is_high && time_to(0.5).is_some_and(|t| t < QUICKEST_HALVING * times[0]) {
        return true;
    }
    let Some(top) = top.filter(|_| time_to(0.37).is_some_and(|t| t < HARMLESS * times[0])) else { return false };
    let fallen = |i: usize| (1.0 - values[i] / top).abs().max(ROUNDING + noise / top);
    values[soon] < HARDLY_FALLEN * top - CLEAR * noise
        && fallen(soon) > fallen(0) * (times[soon] / times[0]).powf(STEEPEST)
}

/// The same for a mean square displacement, which is 0 at a lag of 0.
pub(crate) fn grows_on_a_late_clock(curve: &Curve) -> bool {
    /// A first time below this share of the last is too small a shift to matter.
    const HARMLESS: f64 = 0.01;

    let Curve { times, values, .. } = curve;
    soon_after_start(times).is_some_and(|soon| {
        // Between very close times, noise could pass for any power, so the curve must at least double.
        let growth = (times[soon] / times[0]).powf(STEEPEST).max(2.0);
        times[0] > HARMLESS * times[times.len() - 1] && values[soon] > growth * values[0].max(0.0)
    })
}

/// The warning for either.
pub(crate) fn late_clock(curve: &Curve) -> String {
    let start = curve.times[0];
    format!(
        "changes too abruptly for t to be a lag, so its results are empty; t starts at {start}, and if the lag counts \
         from there, shift it with {}",
        ORIGIN.is(start)
    )
}
