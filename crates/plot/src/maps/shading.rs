//! From a map's values to places on its colour scale.

use super::plane::Plane;
use crate::scale::Scale;
use crate::{Axis, Error, labels};

/// The scale of fields ends at this quantile of their sizes. A few sites, right at excitations, would otherwise take most of it.
const NEARLY_ALL: f64 = 0.995;
/// A logarithmic scale spans this factor, and a stretched one at most its square on each side.
const WIDEST_RATIO: f64 = 100.0;
/// A stretched scale is linear up to so many times the median size, which is mostly noise.
const NOISE: f64 = 2.0;
/// It ends at this quantile of the sizes, which leaves out the nearest separations, but at least so many times above that noise.
const ALL_BUT_NEAREST: f64 = 0.97;
const ABOVE_NOISE: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) enum Shading {
    Plain(Scale),
    /// From −`end` to `end`. It is linear up to `knee`, and logarithmic beyond. A correlation falls by decades across its map,
    /// and a linear scale would show its nearest separations alone.
    Stretched {
        knee: f64,
        end: f64,
    },
}

/// The value below which this `share` of some sorted `values` lie.
fn quantile(values: &[f64], share: f64) -> f64 {
    values.get((values.len() as f64 * share) as usize).or(values.last()).copied().unwrap_or(0.0)
}

impl Shading {
    /// The shading of these `values` in a `plane`, and whether it diverges about 0. With `spans_values` it need not reach 0.
    pub fn new(mut values: Vec<f64>, plane: Plane, spans_values: bool, asked: &Axis) -> Result<(Self, bool), Error> {
        values.sort_by(f64::total_cmp);
        let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let largest = quantile(&sizes, 1.0);
        let is_correlation = matches!(plane, Plane::Separations(_));
        if is_correlation && asked.range.is_none() && asked.log.is_none() && largest.is_normal() {
            let knee = (NOISE * quantile(&sizes, 0.5)).clamp(largest / WIDEST_RATIO.powi(2), largest);
            let end = quantile(&sizes, ALL_BUT_NEAREST).max(ABOVE_NOISE * knee).min(largest);
            return Ok((Self::Stretched { knee, end }, true));
        }
        let outliers = if plane == Plane::Means { 1.0 - NEARLY_ALL } else { 0.0 };
        let spans = [outliers, 0.0].map(|share| (quantile(&values, share), quantile(&values, 1.0 - share)));
        let span = spans.into_iter().find(|(low, high)| spans_values && low < high);
        let is_signed = span.is_none() && quantile(&values, 0.0) < 0.0;
        let high = [quantile(&sizes, NEARLY_ALL), largest].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        let is_logarithmic = asked.log == Some(true);
        let usual = match span {
            _ if is_logarithmic => (high / WIDEST_RATIO, high),
            Some(span) => span,
            None if is_signed => (-high, high),
            None => (0.0, high),
        };
        let axis = Axis { range: asked.range.or(Some(usual)), ..Axis::default() };
        Ok((Self::Plain(Scale::new(&axis, is_logarithmic, std::iter::empty())?), is_signed))
    }

    /// 0 at the low end and 1 at the high one.
    pub fn share(self, value: f64) -> f64 {
        match self {
            Self::Plain(scale) => scale.share(value),
            Self::Stretched { knee, end } => 0.5 + 0.5 * (value / knee).asinh() / (end / knee).asinh(),
        }
    }

    /// Each tick's value and its label.
    pub fn ticks(self) -> Vec<(f64, Option<String>)> {
        let (knee, end) = match self {
            Self::Plain(scale) => return scale.ticks(),
            Self::Stretched { knee, end } => (knee, end),
        };
        let mut sizes: Vec<f64> =
            (knee.log10().ceil() as i32..=end.log10().floor() as i32).map(|power| 10f64.powi(power)).collect();
        if sizes.is_empty() {
            sizes.push(end);
        }
        let values = sizes.iter().flat_map(|&size| [-size, size]).chain([0.0]);
        values.map(|value| (value, Some(labels::number(value)))).collect()
    }
}
