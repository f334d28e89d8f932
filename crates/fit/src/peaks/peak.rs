//! The height and the time of a column's maximum.

use facil_advice::flags::{UNTIL, WHERE};
use facil_table::{Error, Group, Table, split_names};

use crate::curves::curve::Curve;
use crate::numerics::goodness::Errors;
use crate::numerics::noise::{kinks, scatter, typical};
use crate::peaks::summit::Outline;
use crate::{Fit, Options};

const FEWEST: usize = 5;
/// For independent sites, the errors of χ₄ lose their correlation at this rate for each width of the peak.
const DECAY: f64 = 3.5;
/// The shape's tolerance, as a share of the peak's height.
const TOLERANCE: f64 = 0.025;
const COLUMNS: [&str; 4] = ["peak", "peak_err", "peak_at", "peak_at_err"];

/// A guess of the noise of a curve that states none, from the kinks near its top.
fn noise(curve: &Curve) -> f64 {
    let mut all: Vec<_> = curve.values[2..].iter().zip(kinks(&curve.times, &curve.values)).collect();
    all.sort_by(|a, b| b.0.total_cmp(a.0));
    all.truncate((all.len() / 2).max(10));
    typical(all.into_iter().map(|(_, kink)| kink).collect())
}

/// The cells of [`COLUMNS`], or why there is no peak. `warn` gets any doubt about them.
fn estimate(whole: &Curve, is_of_model: bool, mut warn: impl FnMut(&str)) -> Result<[Option<f64>; 4], String> {
    let mut curve = whole.after_zero();
    if curve.times.len() < FEWEST {
        return Err(format!(
            "has too few points: a peak needs {FEWEST} at times above 0, and there are {}",
            curve.times.len()
        ));
    }
    let stated = curve.errors();
    let errors = stated.clone().unwrap_or_else(|| vec![noise(&curve); curve.times.len()]);
    if stated.is_none() {
        curve.assume_independent(errors.clone());
    }
    let outline = Outline::new(&curve, &errors);
    curve.correlate_over(if outline.width() > 0.0 { outline.width() / DECAY } else { 1.0 });
    let cause = match outline.falls(&curve) {
        [true, true] => None,
        [true, false] if is_of_model => Some(&*format!(
            "it does not fall by more than its noise before the data end; use later times, from a run with {}, or more replicas",
            UNTIL.says("5relaxed")
        )),
        [true, false] => {
            Some("it does not fall by more than its noise before the data end; use later times or more replicas")
        }
        [false, true] => Some(&*format!(
            "it is highest where the data start, within its noise; use earlier times, or cut them off with {WHERE}"
        )),
        [false, false] => Some("it is level, within its noise"),
    };
    if let Some(cause) = cause {
        return Err(format!("has no peak: {cause}"));
    }
    let window = outline
        .window(&curve.values, &errors)
        .ok_or_else(|| format!("has too few points on its peak: it needs {FEWEST}; use closer times"))?;
    let [height, place] =
        window.summit(&curve.values).ok_or("has no peak that a smooth curve through its points shows")?;
    if window.misses(&curve.values, &errors, Errors::Correlated, TOLERANCE) {
        warn("has a peak that no smooth shape describes, so its height and its time are in doubt; use closer times");
    }
    if stated.is_none() {
        return Ok([Some(height), None, Some(place.exp()), None]);
    }
    let resamples = curve.resample(|values| window.summit(values));
    let error = |which: usize| scatter(resamples.iter().map(|again| again.map(|again| again[which])));
    let (height_error, place_error) = error(0).zip(error(1)).ok_or("has no peak that lasts when it is resampled")?;
    Ok([height, height_error, place.exp(), place.exp() * place_error].map(Some))
}

/// The cells of [`COLUMNS`] for a group's column `name`.
fn peak_of(
    table: &Table,
    group: &Group,
    name: &str,
    options: &Options,
    fit: &mut Fit,
) -> Result<[Option<f64>; 4], Error> {
    let Some(curve) = fit.read_curve(table, group, name, options)? else { return Ok([None; 4]) };
    let mut warn = |cause: &str| fit.warn(group, name, &format!("{name} {cause}"));
    Ok(estimate(&curve, table.is_of_model(), &mut warn).inspect_err(|cause| warn(cause)).unwrap_or_default())
}

/// For each state point, the maximum over time of the column `name`: `peak` and `peak_at`, each with `_err`.
///
/// `name` may list several columns, with commas between them. Each then gets its own rows, and is named in `peak_of`.
pub fn peak(table: &Table, name: &str, options: &Options) -> Result<Fit, Error> {
    let table = &*table.labelled(&options.by);
    let asked = if table.column(name).is_some() { vec![name.to_owned()] } else { split_names(name) };
    let mut names = Vec::new();
    for name in &asked {
        names.push(table.columns()[table.require(name)?].as_str());
    }
    let mut fit = Fit::default();
    for group in fit.groups(table, &options.by, &names)? {
        for &name in &names {
            let cells = peak_of(table, &group, name, options, &mut fit)?;
            let mut row = group.clone();
            if names.len() > 1 {
                row.key.push(("peak_of".into(), name.into()));
            }
            fit.push(&row, COLUMNS.into_iter().zip(cells));
        }
    }
    Ok(fit)
}
