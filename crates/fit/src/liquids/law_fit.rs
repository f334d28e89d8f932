//! A law's parameters and their errors, for each liquid in a table.

use facil_advice::Causes;
use facil_advice::flags::{CURVE, FIT, WHERE};
use facil_table::{Cell, Error, Group, Table};
use rayon::prelude::*;

use crate::curves::grouping;
use crate::liquids::law::{Fitted, Law};
use crate::liquids::liquid::{LOOSE, Liquid, TOLERANCE};
use crate::numerics::noise::{Noise, RESAMPLES, interval};

/// τ₀ lies far from the data and in an exponent, so it counts as fixed within this factor.
const LOOSE_TIME: f64 = 10.0;
/// A point within this share of the onset T₀ lies on it, to the precision of the fit.
const AT_ONSET: f64 = 1e-6;
const COLUMNS: [&str; 7] =
    ["tau0", "tau0_err", "energy", "energy_err", "temperature0", "temperature0_err", "rms_decades"];

/// The result of [`fit_laws`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LawFit {
    /// One row for each liquid and law: `law`; `tau0`, `energy` and `temperature0`, each with `_err`; and `rms_decades`.
    pub parameters: Table,
    /// The data beside the fit: `law`, `temperature` or `beta_j`, `tau`, `tau_err` where given, and `tau_fit`.
    pub curve: Table,
    /// Reasons to doubt a fit, or why there is none.
    pub warnings: Vec<String>,
    /// Those of them that concern `curve`.
    pub(crate) curve_warnings: Vec<String>,
    causes: Causes,
    curve_causes: Causes,
}

/// Warnings about how well the law describes the points.
fn doubts(law: Law, best: Fitted, liquid: &Liquid) -> Vec<String> {
    let mut doubts = Vec::new();
    let goodness = liquid.goodness(|beta| best.log_tau(beta), law.parameters());
    // Users compare laws with each other, so a law with errors to go by gets no tolerance.
    if liquid.has_errors && goodness.misses(0.0) {
        doubts.push(format!(
            "the fit is poor: it misses the data by {:.1} times their errors, so its parameters depend on the range of T; \
             see where with {CURVE}",
            goodness.in_errors()
        ));
    } else if goodness.misses(TOLERANCE) {
        let rms = goodness.rms;
        doubts.push(format!("the fit is poor: it misses the data by {rms:.2} decades rms; see where with {CURVE}"));
    }
    if liquid.points[0].log_tau <= liquid.points[liquid.points.len() - 1].log_tau {
        doubts.push("tau does not grow as T falls; check the column of temperatures".into());
    }
    let warmer = liquid.points.iter().filter(|point| point.beta < best.bend * (1.0 - AT_ONSET)).count();
    if law == Law::Parabolic && warmer > 0 {
        doubts.push(format!(
            "the law holds below T₀ = {:.4}, but {warmer} of the {} points are warmer; leave them out with {WHERE}",
            1.0 / best.bend,
            liquid.points.len()
        ));
    } else if law == Law::Parabolic && best.bend <= 0.0 {
        doubts.push("temperature0 is empty: ln tau curves too little to have an onset at any temperature".into());
    } else if law == Law::Vft && best.bend < 0.0 {
        doubts.push("T₀ is below 0, as ln tau does not curve upward against 1/T".into());
    }
    doubts
}

/// The cells of [`COLUMNS`]. Adds a warning for each parameter that the data do not fix.
fn cells(law: Law, best: Fitted, liquid: &Liquid, warnings: &mut Vec<String>) -> Vec<Option<f64>> {
    let curve = |beta| best.log_tau(beta);
    let resample = |index| law.fit(&liquid.resample(curve, law.parameters(), &mut Noise::new(index))).ok();
    let resamples: Vec<_> = (0..RESAMPLES).into_par_iter().map(resample).collect();
    // If the resamples that fail would fill a tail of the interval, that end of it is open.
    let is_bounded = 40 * resamples.iter().filter(|again| again.is_none()).count() < resamples.len();
    let mut cells = Vec::new();
    let mut add = |name: &str, value: Option<f64>, loose: f64, ratio: &dyn Fn(Fitted) -> f64| {
        let ends = interval(resamples.iter().map(|again| again.map(ratio))).filter(|_| is_bounded);
        let error = value.zip(ends).map(|(value, (low, high))| value.abs() * (high - low) / 4.0);
        let error = error.filter(|error| error.is_finite());
        if error.is_none() || ends.is_some_and(|(low, high)| high > loose * low) {
            warnings.push(format!(
                "these data do not fix {name}: values over a factor of {loose} apart fit them; add a wider range of T, or more precise points"
            ));
        }
        cells.extend([value, error]);
    };
    let tau0 = Some(best.log_tau0.exp()).filter(|tau0| tau0.is_normal());
    add("τ₀ (tau0)", tau0, LOOSE_TIME, &|again| (again.log_tau0 - best.log_tau0).exp());
    add("E (energy)", Some(best.energy), LOOSE, &|again| again.energy / best.energy);
    let temperature0 = match law {
        Law::Arrhenius => None,
        Law::Parabolic => (best.bend > 0.0).then(|| 1.0 / best.bend),
        Law::Vft => Some(best.bend),
    };
    match temperature0 {
        Some(_) => add("T₀ (temperature0)", temperature0, LOOSE, &|again| again.bend / best.bend),
        None => cells.extend([None, None]),
    }
    cells.push(Some(liquid.rms_decades(curve)));
    cells
}

fn shortage(law: Law, liquid: &Liquid) -> Option<String> {
    let needed = law.parameters() + 1;
    let found = liquid.temperatures();
    (found < needed).then(|| format!("too few points: the {law} law and its errors need tau at {needed} temperatures or more, and there are {found}"))
}

impl LawFit {
    fn add(&mut self, table: &Table, group: &Group, columns: [usize; 2], liquid: &Liquid, law: Law) {
        let mut group = group.clone();
        group.key.push(("law".into(), law.to_string().as_str().into()));
        let found = shortage(law, liquid)
            .map_or_else(|| law.fit(liquid).map_err(|cause| format!("there is no fit, as {cause}")), Err);
        let (values, warnings) = match found {
            Ok(best) => {
                liquid.tabulate(table, &group, columns, |beta| best.log_tau(beta), &mut self.curve);
                let mut warnings = doubts(law, best, liquid);
                (cells(law, best, liquid, &mut warnings), warnings)
            }
            Err(cause) => {
                liquid.tabulate(table, &group, columns, |_| f64::NAN, &mut self.curve);
                self.curve_causes.warn(&mut self.curve_warnings, &group, "", &cause);
                (vec![None; COLUMNS.len()], vec![cause])
            }
        };
        for warning in warnings {
            self.causes.warn(&mut self.warnings, &group, "", &warning);
        }
        let values = COLUMNS.into_iter().zip(values).map(|(name, value)| (name.to_owned(), Cell::from(value)));
        self.parameters.push_named(group.key.into_iter().chain(values));
    }
}

/// Fits each of the `laws` to `tau` or `tau_b` against `beta_j` or `T`, weighted by the times' errors if there
/// are any. The rest of the state point, and the columns `by`, tell liquids apart.
pub fn fit_laws(table: &Table, laws: &[Law], by: &[String]) -> Result<LawFit, Error> {
    let table = &*table.labelled(by);
    let axis = if table.column("beta_j").is_some() { "beta_j" } else { "T" };
    let time = if table.column("tau").is_none() && table.column("tau_b").is_some() { "tau_b" } else { "tau" };
    if table.column(time).is_none()
        && table.column("t").is_some()
        && table.column("cb").or(table.column("fs")).is_some()
    {
        return Err(
            table.error(&format!("holds curves, but a law needs their relaxation times; pass it through {FIT} first"))
        );
    }
    let rows: Vec<usize> = (0..table.len()).filter(|_| !by.iter().any(|name| name == "start")).collect();
    let table = &*table.with_branches_joined(&rows, axis);
    let columns = [table.require(axis)?, table.require(time)?];
    let mut names: Vec<&str> = table.state_columns().iter().copied().filter(|&name| name != "beta_j").collect();
    for name in by {
        let name = table.columns()[table.require(name)?].as_str();
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut fit = LawFit::default();
    let mut shortages = Vec::new();
    for group in table.split(0..table.len(), &names) {
        let mut warnings = grouping::check(table, &group, by, axis, &[time])?.into_iter().collect::<Vec<_>>();
        let liquid = Liquid::read(table, &group, columns, &mut warnings)?;
        for warning in &warnings {
            fit.causes.warn(&mut fit.warnings, grouping::place(&group), "", warning);
            fit.curve_causes.warn(&mut fit.curve_warnings, grouping::place(&group), "", warning);
        }
        for &law in laws {
            shortages.extend(shortage(law, &liquid).map(|cause| grouping::about(&group, &cause)));
            fit.add(table, &group, columns, &liquid, law);
        }
    }
    match shortages.first() {
        Some(cause) if shortages.len() == fit.parameters.len() => Err(table.error(cause)),
        _ => Ok(fit),
    }
}
