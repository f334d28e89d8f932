//! The master curve: ln(τ_b·ν₀·e^{−βJ}) as a function of κβJ.

use facil_table::{Error, Reader};

use crate::numerics::noise::Noise;
use crate::numerics::solve::linear;

const MASTER_CURVE: &str = include_str!("../../../../data/master_curve.csv");
const FRONTIER: &str = include_str!("../../../../data/frontier.csv");
const KNOTS: usize = 6;
const TERMS: usize = KNOTS + 2;

/// The simulated points: κβJ, the logarithm, and its error.
pub(crate) struct Points(Vec<[f64; 3]>);

/// A cubic spline fitted to the points. Past the last it is a straight line.
pub(crate) struct Master {
    /// The largest κβJ that was simulated.
    pub end: f64,
    coefficients: [f64; TERMS],
}

impl Points {
    /// The rows of a stored table that have the `published` dynamics.
    fn read(text: &str) -> Result<Self, Error> {
        let mut reader = Reader::default();
        reader.add("the master curve", text.as_bytes())?;
        let (table, _) = reader.finish()?;
        let mut points = Vec::new();
        for row in 0..table.len() {
            let p = table.parameters(row)?;
            if p.dynamics.to_string() == "published" {
                let tau = table.value(row, table.require("tau_b")?)?;
                let error = table.value(row, table.require("tau_b_err")?)?;
                points.push([p.kappa * p.beta_j, tau.ln() - p.beta_j, error / tau]);
            }
        }
        Ok(Self(points))
    }

    /// The frontier adds only its colder points, so that warmer liquids keep their calibration.
    pub fn stored() -> Result<Self, Error> {
        let mut points = Self::read(MASTER_CURVE)?;
        let end = points.end();
        points.0.extend(Self::read(FRONTIER)?.0.into_iter().filter(|point| point[0] > end));
        Ok(points)
    }

    fn end(&self) -> f64 {
        self.0.iter().map(|point| point[0]).fold(0.0, f64::max)
    }

    /// The curve through the points, after `noise` has moved them within their errors.
    pub fn smooth(&self, mut noise: Option<&mut Noise>) -> Option<Master> {
        let end = self.end();
        let point = |&[x, y, error]: &[f64; 3]| {
            let y = y + noise.as_mut().map_or(0.0, |noise| error * noise.normal());
            (basis(x / end), y, error.powi(-2))
        };
        Some(Master { end, coefficients: linear(self.0.iter().map(point))? })
    }
}

/// A straight line, and a cubic that sets in below each of the even knots up to x = 1.
fn basis(x: f64) -> [f64; TERMS] {
    std::array::from_fn(|term| {
        if term < 2 { x.powi(term as i32) } else { ((term - 1) as f64 / KNOTS as f64 - x).max(0.0).powi(3) }
    })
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
        assert!(master.end >= 3.0);
        assert!(chi_square < 2.5 * (points.0.len() - TERMS) as f64, "χ² = {chi_square}");
    }

    /// These runs have another κ and other seeds. The curve's own errors are about as large as theirs.
    #[test]
    fn the_frontier_lies_on_the_curve() {
        let master = Points::stored().unwrap().smooth(None).unwrap();
        for [x, y, error] in Points::read(FRONTIER).unwrap().0 {
            assert!((y - master.at(x)).abs() < 3.0 * error * 2f64.sqrt(), "κβJ = {x}");
        }
    }
}
