//! Relaxation times against temperature, as a user or `fit` tabulates them.

use std::f64::consts::LN_10;

use facil_advice::flags::WHERE;
use facil_table::{Error, Group, Table};

use crate::numerics::goodness::{Errors, Goodness, Residual};
use crate::numerics::noise::{Noise, median};

/// The tolerance in decades of a calibration, and of a law whose points have no errors.
pub(crate) const TOLERANCE: f64 = 0.1;
/// The data do not fix a parameter if values this factor apart both fit them.
pub(crate) const LOOSE: f64 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Point {
    /// 1/T.
    pub beta: f64,
    pub log_tau: f64,
    /// The error of ln τ; 1 for all points if none is known.
    pub error: f64,
    pub row: usize,
}

/// One liquid's points, from cold to hot.
pub(crate) struct Liquid {
    pub points: Vec<Point>,
    pub has_errors: bool,
}

impl Liquid {
    /// The columns `temperature` and `tau` of a group's rows. `beta_j` counts as an inverse temperature.
    pub fn read(
        table: &Table,
        group: &Group,
        [temperature, tau]: [usize; 2],
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let names = table.columns();
        let errors = table.column(&format!("{}_err", names[tau]));
        let mut points = Vec::new();
        for &row in &group.rows {
            let Some(time) = table.number(row, tau)? else { continue };
            let value =
                table.number_or_infinity(row, temperature)?.map_or_else(|| table.value(row, temperature), Ok)?;
            let error = errors.map_or(Ok(None), |column| table.number(row, column))?;
            let is_inverse = names[temperature] == "beta_j";
            if is_inverse && value < 0.0 {
                return Err(table.error_at(row, "beta_j cannot be negative"));
            }
            let above_0 = WHERE.says("tau>0");
            let checks = [
                (
                    if is_inverse { value + 1e-99 } else { value.min(1e99) },
                    "T must be above 0; name its unit, as in T (°C)",
                ),
                (
                    time,
                    &format!(
                        "tau must be above 0; leave out such rows with {above_0}, or if the column holds its logarithm, name it log10 tau or ln tau"
                    ),
                ),
                (error.unwrap_or(1.0), "the error of tau must be above 0; leave it empty if it is not known"),
            ];
            if let Some((_, cause)) = checks.iter().find(|(value, _)| !(1e-100..1e100).contains(value)) {
                return Err(table.error_at(row, cause));
            }
            let beta = if is_inverse { value } else { 1.0 / value };
            points.push(Point { beta, log_tau: time.ln(), error: error.map_or(f64::NAN, |error| error / time), row });
        }
        if points.len() < group.rows.len() {
            warnings.push(format!("{} rows have no {}, and are left out", group.rows.len() - points.len(), names[tau]));
        }
        let known: Vec<f64> = points.iter().map(|point| point.error).filter(|error| !error.is_nan()).collect();
        let has_errors = !known.is_empty();
        let missing = points.len() - known.len();
        let usual = if has_errors { median(known) } else { 1.0 };
        if has_errors && missing > 0 {
            warnings.push(format!(
                "{}_err is missing in {missing} of {} rows; they get the median of the others, {:.1}%",
                names[tau],
                points.len(),
                100.0 * usual
            ));
        }
        points.iter_mut().filter(|point| point.error.is_nan()).for_each(|point| point.error = usual);
        points.sort_by(|a, b| b.beta.total_cmp(&a.beta).then(a.log_tau.total_cmp(&b.log_tau)));
        Ok(Self { points, has_errors })
    }

    /// How many different temperatures there are.
    pub fn temperatures(&self) -> usize {
        self.points.chunk_by(|a, b| a.beta == b.beta).count()
    }

    /// The sum of squares of the residuals from `law`, which gives ln τ at 1/T, in units of their errors.
    pub fn chi_square(&self, law: impl Fn(f64) -> f64) -> f64 {
        self.points.iter().map(|point| ((point.log_tau - law(point.beta)) / point.error).powi(2)).sum()
    }

    /// The rms residual in decades, of all points alike.
    pub fn rms_decades(&self, law: impl Fn(f64) -> f64) -> f64 {
        let squares: f64 = self.points.iter().map(|point| (point.log_tau - law(point.beta)).powi(2)).sum();
        (squares / self.points.len() as f64).sqrt() / LN_10
    }

    /// How well a `law` with so many `parameters` describes the points, in decades that are weighted by the errors.
    pub fn goodness(&self, law: impl Fn(f64) -> f64, parameters: usize) -> Goodness {
        let weights: f64 = self.points.iter().map(|point| point.error.powi(-2)).sum();
        let usual = (self.points.len() as f64 / weights).sqrt() / LN_10;
        let residual = |point: &Point| Residual {
            distance: usual * (point.log_tau - law(point.beta)) / point.error,
            error: if self.has_errors { usual } else { 0.0 },
        };
        Goodness::of(self.points.iter().map(residual), parameters, Errors::Independent)
    }

    /// Points drawn about a `law` that was fitted with this many `parameters`. They scatter as the
    /// data do about the law, but no less than their errors say.
    pub fn resample(&self, law: impl Fn(f64) -> f64, parameters: usize, noise: &mut Noise) -> Self {
        let freedom = self.points.len() - parameters;
        let seen = (self.chi_square(&law) / freedom as f64).sqrt();
        let spread = if self.has_errors { seen.max(1.0) } else { seen * noise.spread_ratio(freedom) };
        let moved =
            |point: &Point| Point { log_tau: law(point.beta) + spread * point.error * noise.normal(), ..*point };
        Self { points: self.points.iter().map(moved).collect(), has_errors: self.has_errors }
    }

    /// Adds the data beside the `law` to `curve`: `temperature`, `tau`, `tau_err` where given, and `tau_fit`.
    pub fn tabulate(
        &self,
        table: &Table,
        group: &Group,
        columns: [usize; 2],
        law: impl Fn(f64) -> f64,
        curve: &mut Table,
    ) {
        let [temperature, tau] = columns;
        let axis = if table.columns()[temperature] == "beta_j" { "beta_j" } else { "temperature" };
        let errors = table.column(&format!("{}_err", table.columns()[tau])).filter(|_| self.has_errors);
        for point in &self.points {
            let given = [(axis, temperature), ("tau", tau)].into_iter().chain(errors.map(|column| ("tau_err", column)));
            let given = given.map(|(name, column)| (name.to_owned(), table.cell(point.row, column).clone()));
            let fitted = ("tau_fit".to_owned(), law(point.beta).exp().into());
            curve.push_named(group.key.iter().cloned().chain(given).chain([fitted]));
        }
    }
}
