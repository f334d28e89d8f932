//! Whether an MSD has reached its line, or is still nearing it.
//!
//! Over one decade, offset + 2·d·D·t looks much like b·√t + 2·d·D·t, which is how an MSD with a long memory nears its line.
//! The two forms give different D. So this second form, the *rival*, is fitted to the line's points too.

use crate::curves::curve::Curve;
use crate::msd::straight::{Line, exponent};
use crate::numerics::noise::scatter;
use crate::numerics::solve::linear;

/// The data exclude the rival if it adds so many times the variance of a point to the sum of squares: three errors.
const EXCLUDED: f64 = 9.0;
/// The rival is evident if the line's rms residual is so many times its own. Smooth noise seldom favours it that much.
const FAR_BETTER: f64 = 4.0;
/// A rival that moves D by less than this share is of no consequence.
const HARMLESS_SHIFT: f64 = 0.02;

/// A rival to a line that the data do not exclude.
#[derive(Clone, Copy)]
pub(crate) struct SlowApproach {
    /// The slope that the curve would reach in the end.
    pub slope: f64,
    /// How far that is from the line's slope, beyond what noise gives. It belongs in the error of D.
    pub shift: f64,
    /// Whether the data clearly prefer it, and it matters.
    pub is_evident: bool,
}

/// b and the slope of b·√t + slope·t, fitted to the `values` at the points of a `line` with the line's weights.
fn rival(line: &Line, times: &[f64], values: &[f64]) -> Option<[f64; 2]> {
    let end = times[*line.points.end()];
    let point = |i: usize| ([(times[i] / end).sqrt(), times[i] / end], values[i], (end / times[i]).powi(2));
    let [root, slope] = linear(line.points.clone().map(point))?;
    Some([root / end.sqrt(), slope / end])
}

/// Whether the curve's exponent was further from 1 before the `line` began, and on the same side. The noise of a time
/// average does the opposite, as it grows with the lag. A curve with no earlier points cannot show that.
fn was_further_off(line: &Line, curve: &Curve) -> bool {
    let Curve { times, values, .. } = curve;
    let first = *line.points.start();
    let earlier = times.partition_point(|&t| t < times[first] / 10.0)..=first;
    match (exponent(times, values, &earlier), exponent(times, values, &line.points)) {
        (Some(before), Some(now)) => (before - 1.0) / (now - 1.0) > 1.0,
        _ => false,
    }
}

impl SlowApproach {
    /// `None` if the points of the `line` exclude the rival.
    pub fn beside(line: &Line, curve: &Curve) -> Option<Self> {
        let [root, slope] = rival(line, &curve.times, &curve.values)?;
        let of_line = line.goodness(curve).rms;
        let of_rival = line.goodness_of(curve, |t| root * t.sqrt() + slope * t).rms;
        // The line's own residuals measure the noise here. Stated errors also hold what moves all points together.
        let freedom = line.points.clone().count() as f64 - 2.0;
        if freedom * (of_rival.powi(2) - of_line.powi(2)) > EXCLUDED * of_line.powi(2) {
            return None;
        }
        let shifts = curve.resample(|values| {
            Some(
                rival(line, &curve.times, values)?[1] - Line::through(&curve.times, values, line.points.clone())?.slope,
            )
        });
        let noise = scatter(shifts.into_iter()).unwrap_or(0.0);
        let shift = ((slope - line.slope).powi(2) - noise.powi(2)).max(0.0).sqrt();
        let is_evident =
            of_line > FAR_BETTER * of_rival && shift > HARMLESS_SHIFT * line.slope && was_further_off(line, curve);
        Some(Self { slope, shift, is_evident })
    }
}
