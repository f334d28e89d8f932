//! J, κ and ν₀ of a liquid, from its relaxation times: ln τ = J/T + M(κJ/T) − ln ν₀.

use std::f64::consts::LN_10;

use facil_table::{Error, Table};
use rayon::prelude::*;

use crate::master::{Master, Points};
use crate::solve::{Noise, RESAMPLES, half_width, linear, minimise};

/// A residual above this many decades is called poor.
const POOR: f64 = 0.1;

/// The result of [`calibrate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// One row: `barrier`, `kappa` and `nu0`, each with `_err`, and `rms_decades`.
    pub parameters: Table,
    /// The data beside the fit: `temperature`, `tau`, `tau_err` where given, and `tau_fit`.
    pub curve: Table,
    /// Reasons to doubt the fit.
    pub warnings: Vec<String>,
}

/// 1/T, ln τ, and the weight of the point.
type Point = [f64; 3];

/// ln τ at the inverse temperature `beta`, from the logarithms of J, κ and ν₀.
fn model(master: &Master, p: &[f64], beta: f64) -> f64 {
    p[0].exp() * beta + master.at((p[0] + p[1]).exp() * beta) - p[2]
}

fn cost(master: &Master, p: &[f64], points: &[Point]) -> f64 {
    points.iter().map(|&[beta, log, weight]| weight * (log - model(master, p, beta)).powi(2)).sum()
}

/// At a given κJ the model is linear in J and ln ν₀, so a scan over κJ finds the best basin.
fn first_guess(master: &Master, points: &[Point], coldest: f64) -> Option<[f64; 3]> {
    let guess = |step: i32| {
        let kappa_j = 0.05 * 1.03_f64.powi(step) / coldest;
        let line =
            points.iter().map(|&[beta, log, weight]| ([beta / coldest, -1.0], log - master.at(kappa_j * beta), weight));
        let [slope, log_nu0] = linear(line)?;
        let barrier = slope.max(1e-3) / coldest;
        Some([barrier.ln(), (kappa_j / barrier).ln(), log_nu0])
    };
    (0..180).filter_map(guess).min_by(|a, b| cost(master, a, points).total_cmp(&cost(master, b, points)))
}

/// Rows of T, τ and its error, from cold to hot.
fn read(table: &Table) -> Result<Vec<(f64, f64, Option<f64>)>, Error> {
    let temperature = table.require("temperature").or_else(|_| table.require("T"))?;
    let (tau, errors) = (table.require("tau")?, table.column("tau_err"));
    let mut rows = Vec::new();
    for row in 0..table.len() {
        let Some(time) = table.number(row, tau)? else { continue };
        let (kelvin, error) =
            (table.value(row, temperature)?, errors.map_or(Ok(None), |column| table.number(row, column))?);
        if [kelvin, time, error.unwrap_or(1.0)].iter().any(|value| !(1e-100..1e100).contains(value)) {
            return Err(table.error_at(
                row,
                "T, tau and tau_err must be above 0; give absolute temperatures, and tau itself, not its logarithm",
            ));
        }
        rows.push((kelvin, time, error));
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    if rows.chunk_by(|a, b| a.0 == b.0).count() < 4 {
        return Err(table.error("three parameters and their errors need tau at 4 temperatures or more"));
    }
    Ok(rows)
}

/// Fits J, κ and ν₀ to a table of `T` and `tau`, weighted by `tau_err` if every row has one. J comes
/// out in the unit of T, and ν₀ in the inverse unit of τ.
pub fn calibrate(table: &Table) -> Result<Calibration, Error> {
    let (rows, stored) = (read(table)?, Points::stored()?);
    let weighted = rows.iter().all(|row| row.2.is_some());
    let weight = |tau: f64, error: Option<f64>| error.filter(|_| weighted).map_or(1.0, |error| (tau / error).powi(2));
    let points: Vec<Point> =
        rows.iter().map(|&(kelvin, tau, error)| [1.0 / kelvin, tau.ln(), weight(tau, error)]).collect();
    let (coldest, count) = (points[0][0], points.len() as f64);
    let failed = || table.error("the model cannot be fitted to these times; they must grow as T falls");
    let master = stored.smooth(None).ok_or_else(failed)?;
    let best = first_guess(&master, &points, coldest).and_then(|start| minimise(start, |p| cost(&master, p, &points)));
    let best = best.filter(|_| points[0][1] > points[points.len() - 1][1]).ok_or_else(failed)?;

    // Resamples move the data by their scatter about the fit, or by their errors if those are
    // larger, and the master curve by its own.
    let spread = (cost(&master, &best, &points) / (count - 3.0)).sqrt().max(weighted.into());
    let resample = |index| {
        let mut noise = Noise::new(index);
        let moved = |&[beta, _, weight]: &Point| {
            [beta, model(&master, &best, beta) + spread * noise.normal() / weight.sqrt(), weight]
        };
        let points: Vec<Point> = points.iter().map(moved).collect();
        let master = stored.smooth(Some(&mut noise))?;
        minimise(best, |p| cost(&master, p, &points))
    };
    let resamples: Vec<_> = (0..RESAMPLES).into_par_iter().map(resample).collect();
    // The data fix κJ, so it is 1/κ that scatters evenly, as J does.
    let ratio = |i: usize, p: [f64; 3]| ((p[i] - best[i]) * [1.0, -1.0, 1.0][i]).exp();
    let relative: [_; 3] =
        std::array::from_fn(|i| half_width(resamples.iter().map(|found| found.map(|p| ratio(i, p)))));
    let squares: f64 = points.iter().map(|&[beta, log, _]| (log - model(&master, &best, beta)).powi(2)).sum();
    let (rms, reach) = ((squares / count).sqrt() / LN_10, (best[0] + best[1]).exp() * coldest);

    let mut warnings = Vec::new();
    if rms > POOR {
        warnings.push(format!("the fit is poor: it misses the data by {rms:.2} decades rms; see where with --curve"));
    }
    if reach > master.end {
        warnings.push(format!(
            "the fit reaches κJ/T = {reach:.2}, past the master curve's end at {}; it is extrapolated there",
            master.end
        ));
    }
    let mut parameters = Table::default();
    let mut cells = Vec::new();
    for ((name, log), relative) in ["barrier", "kappa", "nu0"].into_iter().zip(best).zip(relative) {
        if relative.is_none_or(|relative| relative > 0.5) {
            warnings.push(format!("the data hardly determine {name}: very different values fit almost as well"));
        }
        cells.extend([
            (name.to_owned(), log.exp().into()),
            (format!("{name}_err"), relative.map(|r| r * log.exp()).into()),
        ]);
    }
    parameters.push_named(cells.into_iter().chain([("rms_decades".into(), rms.into())]));
    let mut curve = Table::default();
    for (kelvin, tau, error) in rows {
        let fitted = model(&master, &best, 1.0 / kelvin).exp();
        let cells = [("temperature", kelvin), ("tau", tau)]
            .into_iter()
            .chain(error.filter(|_| weighted).map(|e| ("tau_err", e)));
        curve.push_named(cells.chain([("tau_fit", fitted)]).map(|(name, value)| (name, value.into())));
    }
    Ok(Calibration { parameters, curve, warnings })
}
