//! Temperatures and times that a header says are on another scale.

use std::f64::consts::LN_10;

use crate::headers::scale::{self, Scale, split_unit};

const ZERO_CELSIUS: f64 = 273.15;

/// How a column gives `temperature`, `tau` or `tau_err`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conversion {
    Celsius,
    Fahrenheit,
    /// The column is this number over T.
    Inverse(f64),
    /// The column is ln τ over this number.
    Logarithm(f64),
    /// The error of such a column.
    LogarithmError(f64),
    /// `log tau`, with no word on the base.
    UnknownBase,
}

impl Conversion {
    /// What a column's name and unit say. `target` is the name that `--columns` gave it.
    ///
    /// It understands `1/T` and `1000/T`; `T (°C)` and `T (°F)`; and `log10 tau`, `ln(τ)`, `-lg tau`, `tau (log10 s)` and
    /// `ln tau err`. The text is brought to one spelling, and then split into words.
    pub fn of(name: &str, unit: &str, target: Option<&str>) -> Option<Self> {
        let (stem, own_unit) = split_unit(name);
        let is_tau = target == Some("tau") || ["tau", "τ", "tau_alpha"].contains(&stem.to_lowercase().as_str());
        if let (true, Ok(Some(Scale::Logarithm(unit)))) = (is_tau, scale::of("tau", &[own_unit, unit].concat())) {
            return Some(Self::Logarithm(unit));
        }
        let text = format!("{name} {unit}").to_lowercase().replace('τ', "tau").replace('₁', "1").replace('₀', "0");
        let text = text.replace("log_{10}", "log10").replace("log_10", "log10").replace('℃', " c").replace("deg", " ");
        let words: Vec<&str> =
            text.split(|c: char| !c.is_alphanumeric() || c == 'º').filter(|word| !word.is_empty()).collect();
        let is_temperature = |word: &str| ["t", "temp", "temperature"].contains(&word) || target == Some("temperature");
        let over = text.split_once('/').and_then(|(above, below)| {
            let above = above
                .trim_matches(['(', ' ', 'k'])
                .replace("10^3", "1000")
                .replace("10³", "1000")
                .parse::<f64>()
                .ok()?;
            is_temperature(below.trim_start().split([' ', '(', '[', ')', '/']).next()?).then_some(above)
        });
        let found = match (over, words.as_slice()) {
            (Some(above), _) => Self::Inverse(above),
            (_, [first, .., "c" | "celsius" | "oc"]) if is_temperature(first) => Self::Celsius,
            (_, [first, .., "f" | "fahrenheit"]) if is_temperature(first) => Self::Fahrenheit,
            (_, [function @ ("log10" | "lg" | "ln" | "log"), of, ..]) if of.starts_with("tau") || target.is_some() => {
                let unit = if *function == "ln" { 1.0 } else { LN_10 };
                match *function {
                    "log" => Self::UnknownBase,
                    _ if words.contains(&"err") || words.contains(&"error") => Self::LogarithmError(unit),
                    _ if text.starts_with(['-', '−']) => Self::Logarithm(-unit),
                    _ => Self::Logarithm(unit),
                }
            }
            _ => return None,
        };
        target.is_none_or(|target| target == found.target()).then_some(found)
    }

    pub fn target(self) -> &'static str {
        match self {
            Self::Celsius | Self::Fahrenheit | Self::Inverse(_) => "temperature",
            Self::Logarithm(_) | Self::UnknownBase => "tau",
            Self::LogarithmError(_) => "tau_err",
        }
    }

    /// The target's value. `tau` is that of the same row.
    pub fn apply(self, value: f64, tau: Option<f64>) -> Option<f64> {
        match self {
            Self::Celsius => Some(value + ZERO_CELSIUS),
            Self::Fahrenheit => Some((value - 32.0) / 1.8 + ZERO_CELSIUS),
            Self::Inverse(above) => Some(above / value),
            Self::Logarithm(unit) => Some((unit * value).exp()),
            Self::LogarithmError(unit) => tau.map(|tau| tau * unit * value),
            Self::UnknownBase => None,
        }
    }
}

/// Why the `column`, which holds a logarithm of the `quantity`, cannot be read. `advice` spells the flag for some pairs of names.
pub(crate) fn unknown_logarithm(quantity: &str, column: &str, advice: impl Fn(&str) -> String) -> String {
    let [decimal, natural] = ["log10", "ln"].map(|log| advice(&format!("{log} {quantity}={column}")));
    format!("{column} does not say which logarithm it is; name it with {decimal} or {natural}")
}
