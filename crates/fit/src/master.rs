//! The master curve: ln(τ_b·ν₀·e^{−βJ}) as a function of κβJ.

use facil_table::{Error, Reader};

use crate::noise::Noise;
use crate::solve::linear;

const DATA: &str = include_str!("../../../data/master_curve.csv");
const TERMS: usize = 7;

/// The simulated points: κβJ, the logarithm, and its error.
pub(crate) struct Points(Vec<[f64; 3]>);

/// A cubic spline fitted to the points. Past the last it is a straight line.
pub(crate) struct Master {
    /// The largest κβJ that was simulated.
    pub end: f64,
    coefficients: [f64; TERMS],
}

impl Points {
    pub fn stored() -> Result<Self, Error> {
        let mut reader = Reader::default();
        reader.add("the master curve", DATA.as_bytes())?;
        let (table, _) = reader.finish()?;
        let point = |row| {
            let (p, tau) = (table.parameters(row)?, table.value(row, table.require("tau_b")?)?);
            Ok([p.kappa * p.beta_j, tau.ln() - p.beta_j, table.value(row, table.require("tau_b_err")?)? / tau])
        };
        Ok(Self((0..table.len()).map(point).collect::<Result<_, Error>>()?))
    }

    /// The curve through the points, after `noise` has moved them within their errors.
    pub fn smooth(&self, mut noise: Option<&mut Noise>) -> Option<Master> {
        let end = self.0.iter().map(|point| point[0]).fold(0.0, f64::max);
        let point = |&[x, y, error]: &[f64; 3]| {
            let y = y + noise.as_mut().map_or(0.0, |noise| error * noise.normal());
            (basis(x / end), y, error.powi(-2))
        };
        Some(Master { end, coefficients: linear(self.0.iter().map(point))? })
    }
}

/// A straight line, and a cubic that sets in below each of five even knots up to x = 1.
fn basis(x: f64) -> [f64; TERMS] {
    std::array::from_fn(
        |term| if term < 2 { x.powi(term as i32) } else { ((term - 1) as f64 / 5.0 - x).max(0.0).powi(3) },
    )
}

impl Master {
    pub fn at(&self, kappa_beta_j: f64) -> f64 {
        basis(kappa_beta_j / self.end).iter().zip(self.coefficients).map(|(term, c)| term * c).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spline_describes_the_points_within_their_errors() {
        let points = Points::stored().unwrap();
        let master = points.smooth(None).unwrap();
        let chi_square: f64 = points.0.iter().map(|[x, y, error]| ((y - master.at(*x)) / error).powi(2)).sum();
        assert!(master.end >= 2.5);
        assert!(chi_square < 2.5 * (points.0.len() - TERMS) as f64, "χ² = {chi_square}");
    }
}
