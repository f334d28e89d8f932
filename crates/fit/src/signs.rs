//! What a curve shows of itself, before any form is fitted.

use facil_advice::flags::ORIGIN;

use crate::curve::Curve;
use crate::noise::median;

/// Nothing relaxes or spreads as a higher power of the lag than this.
const STEEPEST: f64 = 3.5;

/// The point of the plateau before the last step, if the curve plainly falls in several. There its
/// fall with ln t is under half as steep as both before and after.
pub(crate) fn last_plateau(curve: &Curve, baseline: f64) -> Option<usize> {
    let times = &curve.times;
    let values: Vec<f64> = curve.values.iter().map(|value| value - baseline).collect();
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
    let noise = curve.noise();
    let mut after = 0.0_f64;
    let mut valley = None::<(usize, f64)>;
    for &(i, slope) in slopes.iter().rev() {
        let is_deep = |least: f64| slope > 2.0 * least.max(0.0) && slope - least > 0.03 * steepest;
        match valley {
            Some((at, least)) if is_deep(least) && slope.min(after) - least > 3.0 * noise[at] => return Some(at),
            Some((_, least)) if slope < least => valley = Some((i, slope)),
            None if after > 0.05 * steepest && slope < after / 2.0 && values[i] > 0.05 * values[0] => {
                valley = Some((i, slope));
            }
            _ => after = after.max(slope),
        }
    }
    None
}

/// The value at which a curve has come to rest after a fall: it stays there over the last factor of 4 in time.
pub(crate) fn final_level(curve: &Curve) -> Option<f64> {
    let Curve { times, values, .. } = curve;
    let last = times.len() - 1;
    let since = |factor: f64| times.partition_point(|&t| t < times[last] / factor);
    let [early, late] = [since(4.0).min(last.checked_sub(2)?), since(2.0).min(last - 1)];
    let level = median(values[late..].to_vec());
    let noise = median(curve.noise()[early..].to_vec());
    let fall = curve.highest() - level;
    let drift = median(values[early..late.max(early + 1)].to_vec()) - level;
    let is_clear = level > 5.0 * noise && fall > 20.0 * noise && fall > 1e-3 * level;
    (is_clear && drift.abs() < 0.02 * fall.min(level) + noise).then_some(level)
}

/// The values at which a curve starts and ends, if it rises where it should fall.
pub(crate) fn rise(curve: &Curve) -> Option<(f64, f64)> {
    let values = &curve.values;
    let few = (values.len() / 4).clamp(1, 3);
    let [start, end] = [&values[..few], &values[values.len() - few..]].map(|values| median(values.to_vec()));
    let range = curve.highest() - values.iter().copied().fold(f64::MAX, f64::min);
    (end - start > (range / 2.0).max(5.0 * median(curve.noise().to_vec()))).then_some((start, end))
}

/// If the curve swings below 0 and back by a tenth of its height, the time at which its swings have died down.
pub(crate) fn end_of_ringing(curve: &Curve) -> Option<f64> {
    let Curve { times, values, .. } = curve;
    let height = curve.highest();
    let dip = values.iter().position(|&value| value < -0.02 * height)?;
    values[dip..].iter().any(|&value| value > 0.1 * height).then_some(())?;
    let rises = |pair: &[f64]| pair[1] - pair[0] > 2e-3 * height;
    Some(times[values.windows(2).rposition(rises)? + 1])
}

/// The last point within a factor of 1.5 of the first time, or else the second point.
fn soon_after_start(times: &[f64]) -> Option<usize> {
    (times.len() > 2 && times[0] > 0.0).then(|| times.partition_point(|&t| t <= 1.5 * times[0]).max(2) - 1)
}

/// Whether a fall is too abrupt for `t` to be a lag, as if its clock had been running before. `top` is
/// the value at a lag of 0, if that is known.
pub(crate) fn falls_on_a_late_clock(curve: &Curve, top: Option<f64>) -> bool {
    let Curve { times, values, .. } = curve;
    let Some(soon) = soon_after_start(times) else { return false };
    let noise = median(curve.noise()[..=soon].to_vec());
    let time_to = |share: f64| Some(times[values.iter().position(|&value| value < share * values[0])?]);
    let is_high = values[0] > (0.5 * top.unwrap_or(0.0)).max(20.0 * noise) && values[0] >= 0.9 * curve.highest();
    if is_high && time_to(0.5).is_some_and(|t| t < 1.15 * times[0]) {
        return true;
    }
    let Some(top) = top.filter(|_| time_to(0.37).is_some_and(|t| t < 50.0 * times[0])) else { return false };
    let fallen = |i: usize| (1.0 - values[i] / top).abs().max(5e-4 + noise / top);
    values[soon] < 0.98 * top - 5.0 * noise && fallen(soon) > fallen(0) * (times[soon] / times[0]).powf(STEEPEST)
}

/// The same for a mean square displacement, which is 0 at a lag of 0.
pub(crate) fn grows_on_a_late_clock(curve: &Curve) -> bool {
    let Curve { times, values, .. } = curve;
    soon_after_start(times).is_some_and(|soon| {
        let growth = (times[soon] / times[0]).powf(STEEPEST).max(2.0);
        times[0] > 0.01 * times[times.len() - 1] && values[soon] > growth * values[0].max(0.0)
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
