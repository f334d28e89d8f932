//! From values to positions along an axis, and the ticks on it.

use crate::{Axis, Error, labels};

#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub log: bool,
    /// The ends; their logarithms if `log`.
    pub ends: (f64, f64),
}

impl Scale {
    /// The scale that is asked for, or one that holds the `values` with a margin.
    pub fn new(axis: &Axis, log: bool, values: impl Iterator<Item = f64>) -> Result<Self, Error> {
        let place = |value: f64| if log { value.log10() } else { value };
        if let Some((low, high)) = axis.range {
            let ends = (place(low), place(high));
            return Some(Self { log, ends }).filter(|_| (ends.1 - ends.0).is_normal() && ends.0 < ends.1).ok_or_else(
                || {
                    Error::Request(format!(
                        "an axis cannot run from {low:?} to {high:?}; a logarithmic one needs ends above 0"
                    ))
                },
            );
        }
        let finite = values.map(place).filter(|value| value.is_finite());
        let (low, high) =
            finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let margin =
            if high - low > 1e-9 * high.abs() + 1e-290 { 0.04 * (high - low) } else { 0.5_f64.max(0.1 * high.abs()) };
        Ok(Self { log, ends: (low - margin, high + margin) })
    }

    /// 0 at the low end and 1 at the high one. Values far off the axis are pulled in.
    pub fn share(self, value: f64) -> f64 {
        let place = if self.log { value.max(0.0).log10() } else { value };
        ((place - self.ends.0) / (self.ends.1 - self.ends.0)).clamp(-50.0, 50.0)
    }

    /// Each tick's value, and its label if it is a major one.
    pub fn ticks(self) -> Vec<(f64, Option<String>)> {
        let (low, high) = self.ends;
        let ticks: Vec<_> = if !self.log {
            linear_ticks(low, high)
        } else if high - low < 0.7 {
            linear_ticks(10f64.powf(low), 10f64.powf(high))
        } else {
            let stride = ((high - low) / 7.0).ceil() as i32;
            let tick = |(power, digit): (i32, i32)| {
                let value = f64::from(digit) * 10f64.powi(power);
                let label = match digit {
                    1 | 2 | 5 if high - low < 2.0 => Some(labels::number(value)),
                    1 if power % stride == 0 => Some(format!("10^{{{power}}}").replace('-', "−")),
                    _ => None,
                };
                (value, label)
            };
            let digits = if stride > 1 { 1..2 } else { 1..10 };
            (low.floor() as i32..=high.ceil() as i32)
                .flat_map(|power| digits.clone().map(move |digit| (power, digit)))
                .map(tick)
                .collect()
        };
        ticks.into_iter().filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&self.share(tick.0))).collect()
    }
}

fn linear_ticks(low: f64, high: f64) -> Vec<(f64, Option<String>)> {
    let power = ((high - low) / 6.0).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .map(|digit| digit * 10f64.powf(power))
        .find(|step| (high - low) / step <= 6.5);
    let step = step.unwrap_or(high - low);
    let label = |value: f64| match (-step.log10() - 1e-9).ceil() {
        decimals @ -4.0..=5.0 => format!("{:.*}", decimals.max(0.0) as usize, value + 0.0).replace('-', "−"),
        _ => labels::number(value),
    };
    (0..9).map(|k| ((low / step).floor() + f64::from(k)) * step).map(|value| (value, Some(label(value)))).collect()
}
