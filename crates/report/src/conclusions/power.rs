//! How a quantity goes with τ_b, as a power of it.

use crate::line::Line;
use crate::rows::Records;
use crate::verdict::Measured;

/// Nothing here follows one power over all temperatures, so an exponent is that of this many coldest ones.
const COLDEST: usize = 3;

/// A quantity and τ_b at one temperature.
#[derive(Clone, Copy)]
pub struct Point {
    pub beta_j: f64,
    pub tau: Measured,
    pub value: Measured,
}

/// The column `name` of `values` at each temperature of `times`, from warm to cold.
pub fn points(times: &Records, values: &Records, name: &str) -> Vec<Point> {
    let values = values.keep(|row| row.get(name).is_finite());
    let point = |time: &Records| {
        let beta_j = time.first("beta_j").value;
        Point { beta_j, tau: time.first("tau_b"), value: values.at("beta_j", beta_j).first(name) }
    };
    times.split("beta_j").iter().map(point).collect()
}

pub fn coldest(points: &[Point]) -> &[Point] {
    &points[points.len().saturating_sub(COLDEST)..]
}

/// The slope of ln value against ln τ_b, by weighted least squares; missing if a point is.
/// Points that scatter by more than their errors widen its error.
pub fn exponent(points: &[Point]) -> Measured {
    let fit = |guess: f64| {
        let logarithms = |point: &Point| {
            let x = point.tau.ln();
            let y = point.value.ln();
            (x.value, Measured { error: y.error.hypot(guess * x.error), ..y })
        };
        Line::through(&points.iter().map(logarithms).collect::<Vec<_>>())
    };
    // The errors of τ_b count in proportion to the slope, so a first fit supplies that.
    let Line { slope, chi_square, .. } = fit(fit(0.0).slope.value);
    let misfit = chi_square / (points.len() as f64 - 2.0).max(1.0);
    Measured { error: slope.error * misfit.max(1.0).sqrt(), ..slope }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Points at βJ = 0, 1, 2 and 3 with τ_b = e^βJ, where each number has the relative `error`.
    pub fn made_up(value: impl Fn(f64) -> f64, error: f64) -> Vec<Point> {
        let measured = |value: f64| Measured { value, error: error * value };
        let point = |beta_j: f64| Point { beta_j, tau: measured(beta_j.exp()), value: measured(value(beta_j.exp())) };
        [0.0, 1.0, 2.0, 3.0].map(point).into()
    }

    #[test]
    fn a_power_gives_its_exponent_and_error() {
        let mut points = made_up(|tau| 3.0 * tau.powf(0.75), 0.04);
        let found = exponent(coldest(&points));
        assert!((found.value - 0.75).abs() < 1e-12 && (found.error - 0.05 / 2f64.sqrt()).abs() < 1e-12);
        points[2].value.value *= 2.0;
        assert!(exponent(coldest(&points)).error > 0.3);
        points[3].value = Measured::MISSING;
        assert_eq!(exponent(coldest(&points)).to_string(), "undetermined");
    }
}
