//! The one rule by which every claim is judged.

use std::fmt;
use std::ops::RangeInclusive;

use statrs::distribution::{ContinuousCDF, Normal};

/// Where the paper says that two things are equal and gives no number, they may differ by this share.
pub const MARGIN: f64 = 0.1;
pub const EQUAL: RangeInclusive<f64> = 1.0 - MARGIN..=1.0 + MARGIN;
/// The share of a normal distribution that lies over two errors above its mean.
pub const UNLIKELY: f64 = 0.023;

pub const RULE: &str = "Each test asks whether measured values lie in a range. The range is the paper's own where it \
    gives one. Where it says that two things are equal, the range is ±10%, the same for every claim. A claim holds if \
    every value is inside its range by two standard errors. It does not hold if a value is outside by two errors. With many values that \
    margin is wider, so that at most one true claim in twenty fails by chance. Otherwise it is \
    undecided. The table gives each claim's least favourable value, and the others stand beside their figure. \
    The published points were read from the figures of the first author's talk, and not from the paper itself. They carry the \
    authors' sampling noise, which is not stated. So a published curve is \
    compared by its mean ratio to facil's, and the scatter of the ratios is part of the error.";

/// In order of how much they count against a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Holds,
    Undecided,
    Fails,
}

impl Verdict {
    /// Its class in the page, and its words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Holds => ("holds", "holds"),
            Self::Undecided => ("undecided", "undecided"),
            Self::Fails => ("fails", "does not hold"),
        }
    }

    /// Whether all `values` lie in `range`. A value or an error that is missing leaves it undecided.
    pub fn of(values: &[Measured], range: RangeInclusive<f64>) -> Self {
        let (low, high) = range.into_inner();
        let far = Normal::standard().inverse_cdf(1.0 - UNLIKELY / values.len().max(1) as f64);
        let judge = |&Measured { value, error }: &Measured| {
            if low <= value - 2.0 * error && value + 2.0 * error <= high {
                Self::Holds
            } else if value + far * error < low || value - far * error > high {
                Self::Fails
            } else {
                Self::Undecided
            }
        };
        values.iter().map(judge).max().unwrap_or(Self::Undecided)
    }
}

/// A value and its standard error; NaN where the table has none.
#[derive(Clone, Copy)]
pub struct Measured {
    pub value: f64,
    pub error: f64,
}

impl Measured {
    pub const MISSING: Self = Self { value: f64::NAN, error: f64::NAN };

    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    pub fn over(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self { value, error: value.abs() * (self.error / self.value).hypot(other.error / other.value) }
    }

    pub fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, error: (self.error * other.value).hypot(other.error * self.value) }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, error: self.error.hypot(other.error) }
    }

    pub fn ln(self) -> Self {
        Self { value: self.value.ln(), error: self.error / self.value }
    }
}

impl fmt::Display for Measured {
    /// To the second digit of the error.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = (1.0 - self.error.log10().floor()).clamp(0.0, 4.0) as usize;
        match (self.value.is_finite(), self.error.is_finite()) {
            (false, _) => f.write_str("undetermined"),
            (_, false) => write!(f, "{:.3}, with no error", self.value),
            _ => write!(f, "{:.decimals$} ± {:.decimals$}", self.value, self.error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_error_never_makes_a_claim_hold() {
        let judge = |value, error| Verdict::of(&[Measured { value, error }], EQUAL);
        assert_eq!(judge(1.05, 0.02), Verdict::Holds);
        assert_eq!(judge(1.149, 0.02), Verdict::Fails);
        for (value, error) in [(1.0, 0.06), (1.5, 9.0), (1.0, f64::NAN), (f64::NAN, 0.0)] {
            assert_eq!(judge(value, error), Verdict::Undecided);
        }
    }
}
