//! From a map's values to places on its colour scale.

use crate::scale::Scale;
use crate::{Axis, Error, labels};

/// A plain scale ends at this quantile of the absolute values. A few sites, right at excitations, would otherwise take most of it.
const NEARLY_ALL: f64 = 0.995;
/// A logarithmic scale spans this factor.
const LOGARITHMIC_SPAN: f64 = 100.0;
/// A stretched scale is linear up to this multiple of the median absolute value, which is mostly noise.
const NOISE: f64 = 2.0;
/// Without noise, it is still linear up to this share of the largest absolute value.
const LOWEST_KNEE: f64 = 1e-4;
/// It ends at this quantile of the absolute values, which leaves out the nearest separations.
const ALL_BUT_NEAREST: f64 = 0.97;
/// If it would then show little but noise, it goes on to this multiple of its linear part.
const ABOVE_NOISE: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) enum Shading {
    Plain(Scale),
    /// A plain scale for values of both signs, which gets two colours about 0.
    Signed(Scale),
    /// From −`end` to `end`. It is linear up to `knee`, and logarithmic beyond. A correlation falls by decades across its map,
    /// and a linear scale would show its nearest separations alone.
    Stretched {
        knee: f64,
        end: f64,
    },
}

/// A map's values, to take quantiles of.
pub(super) struct Values {
    sorted: Vec<f64>,
    absolute: Vec<f64>,
}

/// The value below which this `share` of some sorted `values` lie.
fn quantile(values: &[f64], share: f64) -> f64 {
    values.get((values.len() as f64 * share) as usize).or(values.last()).copied().unwrap_or(0.0)
}

impl Values {
    pub fn new(mut sorted: Vec<f64>) -> Self {
        sorted.sort_by(f64::total_cmp);
        let mut absolute: Vec<f64> = sorted.iter().map(|value| value.abs()).collect();
        absolute.sort_by(f64::total_cmp);
        Self { sorted, absolute }
    }

    pub fn has_negatives(&self) -> bool {
        quantile(&self.sorted, 0.0) < 0.0
    }

    /// From the least to the greatest, if they differ.
    pub fn span(&self) -> Option<(f64, f64)> {
        self.span_without(0.0)
    }

    /// The same without a few outliers, if the others still differ.
    pub fn span_of_most(&self) -> Option<(f64, f64)> {
        self.span_without(1.0 - NEARLY_ALL).or_else(|| self.span())
    }

    fn span_without(&self, share: f64) -> Option<(f64, f64)> {
        Some((quantile(&self.sorted, share), quantile(&self.sorted, 1.0 - share))).filter(|(low, high)| low < high)
    }
}

impl Shading {
    /// The stretched scale of some `values`, unless they are all 0.
    pub fn stretched(values: &Values) -> Option<Self> {
        let largest = Some(quantile(&values.absolute, 1.0)).filter(|largest| largest.is_normal())?;
        let knee = (NOISE * quantile(&values.absolute, 0.5)).clamp(LOWEST_KNEE * largest, largest);
        let end = quantile(&values.absolute, ALL_BUT_NEAREST).max(ABOVE_NOISE * knee).min(largest);
        Some(Self::Stretched { knee, end })
    }

    /// The scale that is `asked` for. By default it runs over the `span`, or without one it starts at 0 or has 0 in its middle.
    pub fn plain(values: &Values, span: Option<(f64, f64)>, asked: &Axis) -> Result<Self, Error> {
        let ends = [NEARLY_ALL, 1.0].map(|share| quantile(&values.absolute, share));
        let high = ends.into_iter().find(|end| end.is_normal()).unwrap_or(1.0);
        let is_signed = span.is_none() && values.has_negatives();
        let is_logarithmic = asked.log == Some(true);
        let usual = match span {
            _ if is_logarithmic => (high / LOGARITHMIC_SPAN, high),
            Some(span) => span,
            None if is_signed => (-high, high),
            None => (0.0, high),
        };
        let axis = Axis { range: asked.range.or(Some(usual)), ..Axis::default() };
        let scale = Scale::new(&axis, is_logarithmic, std::iter::empty())?;
        Ok(if is_signed { Self::Signed(scale) } else { Self::Plain(scale) })
    }

    /// 0 at the low end and 1 at the high one.
    pub fn share(self, value: f64) -> f64 {
        match self {
            Self::Plain(scale) | Self::Signed(scale) => scale.share(value),
            Self::Stretched { knee, end } => 0.5 + 0.5 * (value / knee).asinh() / (end / knee).asinh(),
        }
    }

    /// Each tick's value and its label.
    pub fn ticks(self) -> Vec<(f64, Option<String>)> {
        let (knee, end) = match self {
            Self::Plain(scale) | Self::Signed(scale) => return scale.ticks(),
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
