//! The dynamic correlation length, from the Ornstein–Zernike form S₄(q) = S₄(0)/(1 + (qξ)²).

use facil_table::{Error, Table};

use crate::solve::{Noise, RESAMPLES, linear, minimise, scatter};
use crate::{Fit, Options};

/// The form holds at small q: points are used until S₄ has fallen to this share of the first.
const FALL: f64 = 0.3;
const FEWEST: usize = 3;

/// S₄(0) and ξ² from points of (q, S₄), by least squares in ln S₄.
fn ornstein_zernike(points: &[(f64, f64)]) -> Option<[f64; 2]> {
    let unit = points.last()?.0;
    let [a, b] = linear(points.iter().map(|&(q, s)| ([1.0, (q / unit).powi(2)], points[0].1 / s, s * s)))?;
    let residual = |p: &[f64], &(q, s): &(f64, f64)| ((p[0] + p[1] * (q / unit).powi(2)) * s / points[0].1).ln();
    let [a, b] = minimise([a, b], |p| points.iter().map(|point| residual(p, point).powi(2)).sum())?;
    (a > 0.0).then_some([points[0].1 / a, b / a / (unit * unit)])
}

/// ξ and the extrapolated S₄(0), for each state point and time of a table of `s4`.
pub fn correlation_length(table: &Table, options: &Options) -> Result<Fit, Error> {
    let (q, s4, errors) = (table.require("q")?, table.require("s4")?, table.column("s4_err"));
    let by: Vec<String> = options.by.iter().cloned().chain(table.column("t").map(|_| "t".into())).collect();
    let mut fit = Fit::default();
    for group in table.groups(&by)? {
        let mut points = Vec::new();
        for &row in &group.rows {
            let error = errors.map_or(Ok(None), |column| table.number(row, column))?;
            // At q = 0 the fixed clocks suppress fluctuations, so that point is off the curve.
            if let (q @ 1e-300.., Some(s @ 1e-300..)) = (table.value(row, q)?, table.number(row, s4)?) {
                points.push(((q, s), error));
            }
        }
        points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        points.truncate(points.iter().take_while(|point| point.0.1 >= FALL * points[0].0.1).count().max(FEWEST));
        let (points, errors): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        let best = ornstein_zernike(&points).filter(|found| points.len() >= FEWEST && found[1] > 0.0);
        let resample = |index| {
            let mut noise = Noise::new(index);
            let moved = points
                .iter()
                .zip(&errors)
                .map(|(&(q, s), error)| Some((q, s * ((*error)? / s * noise.normal()).exp())));
            ornstein_zernike(&moved.collect::<Option<Vec<_>>>()?)
        };
        let resamples: Vec<_> = (0..RESAMPLES).filter(|_| best.is_some()).map(resample).collect();
        let error = |of: fn([f64; 2]) -> f64| scatter(resamples.iter().map(|found| found.map(of)));
        let length = |found: [f64; 2]| found[1].max(0.0).sqrt();
        let cells = [
            ("xi", best.map(length)),
            ("xi_err", error(length)),
            ("s4_0", best.map(|found| found[0])),
            ("s4_0_err", error(|found| found[0])),
        ];
        if cells.iter().any(|cell| cell.1.is_none()) && fit.warnings.is_empty() {
            fit.warnings.push(format!(
                "some cells are empty, first for {group}: xi needs s4 to fall over {FEWEST} wavenumbers with xi within the box, and errors need s4_err"
            ));
        }
        fit.push(&group, cells);
    }
    Ok(fit)
}
