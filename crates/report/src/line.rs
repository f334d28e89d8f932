//! A straight line through measured values.

use crate::verdict::Measured;

pub struct Line {
    /// Its error follows from those of the points, however they scatter.
    pub slope: Measured,
    /// The sum of the squared misses, each in units of its error.
    pub chi_square: f64,
    centre: (f64, f64),
}

impl Line {
    /// By weighted least squares through pairs of x and y; missing if a point is.
    pub fn through(points: &[(f64, Measured)]) -> Self {
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            points.iter().map(|&(x, y)| term(x, y.value) / y.error.powi(2)).sum()
        };
        let mean_x = sum(&|x, _| x) / sum(&|_, _| 1.0);
        let mean_y = sum(&|_, y| y) / sum(&|_, _| 1.0);
        let spread = sum(&|x, _| (x - mean_x).powi(2));
        let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
        Self {
            slope: Measured { value: slope, error: spread.sqrt().recip() },
            chi_square: sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2)),
            centre: (mean_x, mean_y),
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        self.centre.1 + self.slope.value * (x - self.centre.0)
    }
}
