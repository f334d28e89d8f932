//! J, κ and ν₀ of a liquid, from its relaxation times: ln τ = J/T + M(κJ/T) − ln ν₀.

use facil_advice::Causes;
use facil_advice::flags::CURVE;
use facil_table::internal::common_columns;
use facil_table::{Cell, Error, Group, Table, default_cell};
use rayon::prelude::*;

use crate::curves::grouping;
use crate::liquids::liquid::{LOOSE, Liquid, TOLERANCE};
use crate::liquids::master::{Master, Points};
use crate::numerics::noise::{Noise, RESAMPLES, interval};
use crate::numerics::solve::{linear, minimise};

/// The least J/T at the coldest point, which keeps κ finite.
const LOWEST_BARRIER: f64 = 1e-3;

/// The result of [`calibrate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Calibration {
    /// One row for each liquid: `barrier`, `kappa` and `nu0`, each with `_err`, and `rms_decades`.
    pub parameters: Table,
    /// The data beside the fit: `temperature`, `tau`, `tau_err` where given, and `tau_fit`.
    pub curve: Table,
    /// Reasons to doubt the fit.
    pub warnings: Vec<String>,
    /// Those of them that concern `curve`, which shows for itself how well it fits.
    pub curve_warnings: Vec<String>,
    causes: Causes,
    curve_causes: Causes,
}

#[derive(Clone, Copy)]
struct Model {
    barrier: f64,
    kappa_j: f64,
    log_nu0: f64,
}

impl Model {
    fn log_tau(self, master: &Master, beta: f64) -> f64 {
        self.barrier * beta + master.at(self.kappa_j * beta) - self.log_nu0
    }

    /// The best model at this κJ, where it is linear in J and ln ν₀.
    fn at(master: &Master, liquid: &Liquid, kappa_j: f64) -> Option<Self> {
        let coldest = liquid.points[0].beta;
        let rest =
            liquid.points.iter().map(|p| (p.beta / coldest, p.log_tau - master.at(kappa_j * p.beta), p.error.powi(-2)));
        let [slope, _] = linear(rest.clone().map(|(x, y, weight)| ([x, -1.0], y, weight)))?;
        let slope = slope.max(LOWEST_BARRIER);
        let [log_nu0] = linear(rest.map(|(x, y, weight)| ([-1.0], y - slope * x, weight)))?;
        Some(Self { barrier: slope / coldest, kappa_j, log_nu0 })
    }

    /// A scan over κJ finds the best basin, and a search its bottom.
    fn fit(master: &Master, liquid: &Liquid) -> Option<Self> {
        let at = |log: f64| Self::at(master, liquid, log.exp() / liquid.points[0].beta);
        let cost = |log: f64| at(log).map(|model| (liquid.chi_square(|beta| model.log_tau(master, beta)), log));
        // κβJ at the coldest point runs from 0.05 to 12 in steps of 5%, which is wider than the master curve.
        let scan = (-60..50).filter_map(|step| cost(0.05 * f64::from(step)));
        let [best] = minimise([scan.min_by(|a, b| a.0.total_cmp(&b.0))?.1], |[log], out| {
            let model = at(log);
            let fitted = |beta| model.map_or(f64::NAN, |model| model.log_tau(master, beta));
            out.extend(liquid.points.iter().map(|point| (point.log_tau - fitted(point.beta)) / point.error));
        })?;
        at(best)
    }

    /// J, 1/κ and ν₀. The data fix κJ, so it is 1/κ that scatters evenly, as J does.
    fn even(self) -> [f64; 3] {
        [self.barrier, self.barrier / self.kappa_j, self.log_nu0.exp()]
    }
}

impl Calibration {
    fn add(
        &mut self,
        table: &Table,
        group: &Group,
        columns: [usize; 2],
        liquid: &Liquid,
        stored: &Points,
    ) -> Result<(), Error> {
        let refuse = |cause: &str| table.error(&grouping::about(group, cause));
        if liquid.temperatures() < 4 {
            return Err(refuse("three parameters and their errors need tau at 4 temperatures or more"));
        } else if liquid.points[0].log_tau <= liquid.points[liquid.points.len() - 1].log_tau {
            return Err(refuse("the model cannot be fitted to these times; they must grow as T falls"));
        }
        let found = stored.smooth(None).and_then(|master| Some((Model::fit(&master, liquid)?, master)));
        let (best, master) = found.ok_or_else(|| refuse("the fit to these times does not converge"))?;
        let law = |beta| best.log_tau(&master, beta);
        // Resamples move the master curve too, by its own errors.
        let resample = |index| {
            let mut noise = Noise::new(index);
            Model::fit(&stored.smooth(Some(&mut noise))?, &liquid.resample(law, 3, &mut noise))
        };
        let resamples: Vec<_> = (0..RESAMPLES).into_par_iter().map(resample).collect();

        let mut warn = |warning: String| self.causes.warn(&mut self.warnings, grouping::place(group), "", &warning);
        let rms = liquid.rms_decades(law);
        if liquid.goodness(law, 3).misses(TOLERANCE) {
            warn(format!("the fit is poor: it misses the data by {rms:.2} decades rms; see where with {CURVE}"));
        }
        let reach = best.kappa_j * liquid.points[0].beta;
        if reach > master.end {
            let end = master.end;
            warn(format!(
                "the fit reaches κJ/T = {reach:.2}, past the master curve's end at {end}; it is extrapolated there"
            ));
        }
        let values = [best.barrier, best.kappa_j / best.barrier, best.log_nu0.exp()];
        let mut cells: Vec<(String, Cell)> = group.key.clone();
        for (i, (name, symbol)) in [("barrier", "J"), ("kappa", "κ"), ("nu0", "ν₀")].into_iter().enumerate() {
            let ends = interval(resamples.iter().map(|again| again.map(|again| again.even()[i] / best.even()[i])));
            if ends.is_none_or(|(low, high)| high > LOOSE * low) {
                warn(format!(
                    "these data do not fix {symbol} ({name}): values over a factor of {LOOSE} apart fit them; add warmer or more precise points"
                ));
            }
            let error = ends.map(|(low, high)| values[i] * (high - low) / 4.0);
            cells.extend([(name.into(), values[i].into()), (format!("{name}_err"), error.into())]);
        }
        cells.push(("rms_decades".into(), rms.into()));
        self.parameters.push_named(cells);
        liquid.tabulate(table, group, columns, law, &mut self.curve);
        Ok(())
    }
}

/// A warning if the rows are facil's own, and of another experiment than the master curve's.
fn changed_model(table: &Table, group: &Group) -> Option<String> {
    let is_changed = |name: &&&str| {
        table
            .column(name)
            .is_some_and(|column| group.rows.iter().any(|&row| *table.cell(row, column) != default_cell(name)))
    };
    let name = table.state_columns()[common_columns().len()..].iter().find(is_changed)?;
    Some(format!("these runs change {name}, but the master curve is the paper's model, so J, κ and ν₀ are not theirs"))
}

/// Fits J, κ and ν₀ to a table of `T` and `tau`, weighted by `tau_err` if there is one. J comes
/// out in the unit of T, and ν₀ in the inverse unit of τ.
pub fn calibrate(table: &Table) -> Result<Calibration, Error> {
    calibrate_by(table, &[])
}

/// As [`calibrate`], for each liquid that the columns `by` tell apart.
pub fn calibrate_by(table: &Table, by: &[String]) -> Result<Calibration, Error> {
    let table = &*table.labelled(by);
    let columns = [table.require("T")?, table.require("tau")?];
    for name in by {
        table.require(name)?;
    }
    let mut calibration = Calibration::default();
    let stored = Points::stored()?;
    for group in table.split(0..table.len(), &by.iter().map(String::as_str).collect::<Vec<_>>()) {
        let mut warnings = grouping::check(table, &group, by, "T", &["tau"])?.into_iter().collect::<Vec<_>>();
        warnings.extend(changed_model(table, &group));
        let liquid = Liquid::read(table, &group, columns, &mut warnings)?;
        for warning in &warnings {
            calibration.causes.warn(&mut calibration.warnings, grouping::place(&group), "", warning);
            calibration.curve_causes.warn(&mut calibration.curve_warnings, grouping::place(&group), "", warning);
        }
        calibration.add(table, &group, columns, &liquid, &stored)?;
    }
    Ok(calibration)
}
