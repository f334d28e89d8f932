//! The time at which a curve falls through a level, though it may be noisy or ring.

use std::ops::Range;

use crate::curves::curve::Curve;
use crate::decay::stretched::{Step, straightened};

/// A crossing is interpolated between times that differ by at most this factor.
const WIDEST_GAP: f64 = 10.001;
/// A return above the level is part of the main decay if it lasts for this factor in time.
const LASTING: f64 = 3.0;
/// A return above the level is real if it is so many times the noise.
const SIGNIFICANT: f64 = 3.0;
/// Within this share of 1, or below this share of the level, noise would swamp the logarithms of an interpolation.
const SWAMPED: f64 = 1e-3;

/// How a curve passes one level.
pub(crate) struct Passage {
    level: f64,
    /// The first point of the last lasting stretch above the level. It is 0 unless the curve rings first.
    pub begin: usize,
    /// The first point of a later return that is brief, and yet far above the level.
    pub echo: Option<usize>,
}

/// Why there is no time.
pub(crate) enum Miss {
    StaysAbove,
    StartsBelow,
    /// It passes the level between these times.
    Gap(f64, f64),
}

impl Passage {
    /// For a `level` above the `baseline`.
    pub fn new(curve: &Curve, level: f64, baseline: f64) -> Self {
        let Curve { times, values, .. } = curve;
        let noise = curve.noise();
        let mut passage = Self { level, begin: 0, echo: None };
        let mut next = 0;
        for stretch in values.chunk_by(|a, b| (*a > level) == (*b > level)) {
            let points: Range<usize> = next..next + stretch.len();
            next = points.end;
            let clearance = points.clone().map(|i| values[i] - level - SIGNIFICANT * noise[i]).sum::<f64>();
            if points.start == 0 || points.len() < 2 || clearance <= 0.0 {
                continue;
            }
            if points.len() > 2 && times[points.end - 1] >= LASTING * times[points.start] {
                passage = Self { level, begin: points.start, echo: None };
            } else if stretch.iter().any(|value| value - level > level - baseline) {
                passage.echo.get_or_insert(points.start);
            }
        }
        passage
    }

    /// Where the curve passes the level between the point `after` and the one before.
    fn interpolate(&self, times: &[f64], values: &[f64], after: usize, step: Step) -> f64 {
        let [c0, c1, level] = [values[after - 1], values[after], self.level].map(|value| step.share(value));
        let is_clear = c0.max(c1) < 1.0 - SWAMPED && level > 0.0 && c0.min(c1) > level * SWAMPED;
        let scale = if is_clear { straightened } else { std::convert::identity };
        times[after - 1] * (times[after] / times[after - 1]).powf((scale(level) - scale(c0)) / (scale(c1) - scale(c0)))
    }

    /// The time at which these `values`, which fall by about that `step`, reach the level.
    pub fn time(&self, times: &[f64], values: &[f64], step: Step) -> Result<f64, Miss> {
        let above = |i: usize| values[i] > self.level;
        // A resample may begin its stretch a little later.
        let begin = if self.begin > 0 { (self.begin..values.len()).find(|&i| above(i)).unwrap_or(0) } else { 0 };
        let after = (begin..values.len()).find(|&i| !above(i)).ok_or(Miss::StaysAbove)?;
        if after == 0 {
            return Err(Miss::StartsBelow);
        } else if times[after] > WIDEST_GAP * times[after - 1] {
            return Err(Miss::Gap(times[after - 1], times[after]));
        }
        // Noise takes a curve below the level early. The spans in which it is back above make up for that.
        let at = |after| self.interpolate(times, values, after, step);
        let mut tau = at(after);
        let mut rose = 1.0;
        let end = self.echo.unwrap_or(values.len());
        for i in (after + 1..end).take_while(|&i| step.share(values[i - 1]) > step.share(self.level) / 2.0) {
            match (above(i - 1), above(i)) {
                (false, true) => rose = at(i),
                (true, false) => tau *= at(i) / rose,
                _ => {}
            }
        }
        Ok(tau)
    }
}
