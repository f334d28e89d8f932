//! The exponent of the mean square displacement.

use facil_table::{Error, Table};

use crate::curve::Curve;
use crate::solve::{linear, scatter};
use crate::{Fit, Options};

/// The slope of ln MSD against ln t, over the decade that ends at the point `last`.
fn exponent(times: &[f64], values: &[f64], last: usize) -> Option<f64> {
    let start = times[last] / 10.0;
    let first = times.iter().rposition(|&t| t > 0.0 && t <= start * (1.0 + 1e-9))?;
    let line = (first..=last).map(|i| ([1.0, (times[i] / start).ln()], values[i].ln(), 1.0));
    linear(line).map(|[_, slope]| slope)
}

/// For each state point, the lowest exponent of `msd` over any decade, the middle of that decade,
/// and the exponent over the last decade.
pub fn diffusion(table: &Table, options: &Options) -> Result<Fit, Error> {
    table.require("msd")?;
    let mut fit = Fit::default();
    for group in table.groups(&options.by)? {
        let mut found = [None; 5];
        if let Some(curve) = Curve::read(table, &group, "msd")? {
            let (times, last) = (&curve.times, curve.times.len() - 1);
            let all = (0..=last).filter_map(|end| Some((exponent(times, &curve.values, end)?, end)));
            if let Some((lowest, end)) = all.min_by(|a, b| a.0.total_cmp(&b.0)) {
                let error = |end| scatter(curve.resample(|values| exponent(times, values, end)).into_iter());
                found = [
                    Some(lowest),
                    error(end),
                    Some(times[end] / 10f64.sqrt()),
                    exponent(times, &curve.values, last),
                    error(last),
                ];
            }
        }
        if found.contains(&None) {
            fit.warn(
                &group,
                "some cells are empty; exponents need msd above 0 over a decade of t, and their errors need msd_err",
            );
        }
        let names = ["lowest_exponent", "lowest_exponent_err", "lowest_at", "final_exponent", "final_exponent_err"];
        fit.push(&group, names.into_iter().zip(found));
    }
    Ok(fit)
}
