//! Threshold times and stretched exponentials.

use facil_table::{Error, Group, Table};

use crate::curve::Curve;
use crate::solve::{linear, minimise, scatter};
use crate::{Fit, Options};

/// ln(−ln C), in which a stretched exponential is a straight line against ln t.
fn straightened(value: f64) -> f64 {
    (-value.ln()).ln()
}

/// The time at which the curve first falls to `threshold`.
fn crossing(times: &[f64], values: &[f64], threshold: f64) -> Result<f64, String> {
    let Some(after) = values.iter().position(|&value| value <= threshold) else {
        let (t, value) = (times[times.len() - 1], values[values.len() - 1]);
        return Err(format!("is still {value:.3} at t = {t:.3e}, above {threshold}; run longer"));
    };
    if after == 0 {
        return Err(format!("is below {threshold} from its first time; add earlier times"));
    }
    let ((t0, c0), (t1, c1)) = ((times[after - 1], values[after - 1]), (times[after], values[after]));
    // Close to 0 or 1, noise would swamp the logarithms.
    let scale = if c0 < 0.999 && c1 > threshold * 1e-3 { straightened } else { std::convert::identity };
    let share = (scale(threshold) - scale(c0)) / (scale(c1) - scale(c0));
    Ok(if t0 > 0.0 { t0 * (t1 / t0).powf(share) } else { t1 * (c0 - threshold) / (c0 - c1) })
}

/// τ and a of exp(−(t/τ)ᵃ), by least squares over the curve's first passage through the window.
pub(crate) fn stretched_exponential(
    times: &[f64],
    values: &[f64],
    (low, high): (f64, f64),
) -> Result<[f64; 2], String> {
    let end = values.iter().position(|&value| value < low).unwrap_or(values.len());
    if values.iter().all(|&value| value > (2.0 * low).min(f64::midpoint(low, high))) {
        return Err(format!("has not decayed through the window {low}:{high}; run longer"));
    }
    let inside = times[..end].iter().zip(values).filter(|&(&t, &value)| t > 0.0 && value <= high);
    let points: Vec<(f64, f64)> = inside.map(|(t, &value)| (t.ln(), value)).collect();
    if points.len() < 3 {
        return Err(format!("has fewer than 3 points in the window {low}:{high}; replay with more --times"));
    }
    let centre = points[points.len() / 2].0;
    let cost = |p: &[f64]| {
        points.iter().map(|&(x, value)| ((-(p[0] + p[1] * (x - centre)).exp()).exp() - value).powi(2)).sum()
    };
    let line = points.iter().map(|&(x, value)| ([1.0, x - centre], straightened(value), (value * value.ln()).powi(2)));
    let best = linear(line).and_then(|start| minimise(start, cost));
    let fit = best.map(|[level, stretch]| [(centre - level / stretch).exp(), stretch]);
    fit.filter(|[tau, stretch]| tau.is_normal() && *stretch > 0.0)
        .ok_or(format!("does not fall within the window {low}:{high}"))
}

/// τ and its error; the stretched exponential's τ, its exponent, and that exponent's error.
fn fit_curve(curve: &Curve, name: &str, group: &Group, options: &Options, fit: &mut Fit) -> [Option<f64>; 5] {
    let tau = |values: &[f64]| crossing(&curve.times, values, options.threshold);
    let stretched = |values: &[f64]| stretched_exponential(&curve.times, values, options.window);
    let (found_tau, found_stretched) = (tau(&curve.values), stretched(&curve.values));
    if let Some(cause) = found_tau.as_ref().err().or(found_stretched.as_ref().err()) {
        fit.warn(group, &format!("{name} {cause}"));
    }
    let (found_tau, found_stretched) = (found_tau.ok(), found_stretched.ok());
    let resamples = curve.resample(|values| (tau(values).ok(), found_stretched.and_then(|_| stretched(values).ok())));
    let tau_error = found_tau.and(scatter(resamples.iter().map(|resample| resample.0)));
    let stretch_error = scatter(resamples.iter().map(|resample| resample.1.map(|found| found[1])));
    if found_tau.is_some() != tau_error.is_some() || found_stretched.is_some() != stretch_error.is_some() {
        let cause = if resamples.is_empty() {
            format!("there is no {name}_err at every time, and no second replica")
        } else {
            "the fit fails on many resamples; run longer, or with more replicas or times".into()
        };
        fit.warn(group, &format!("errors from {name} are empty, as {cause}"));
    }
    [found_tau, tau_error, found_stretched.map(|found| found[0]), found_stretched.map(|found| found[1]), stretch_error]
}

/// τ_b and τ_s, and the stretched exponentials of `cb` and `fs`, for each state point.
pub fn relaxation(table: &Table, options: &Options) -> Result<Fit, Error> {
    table.require("t")?;
    table.require("fs").or_else(|_| table.require("cb"))?;
    let mut fit = Fit::default();
    for group in table.groups(&options.by)? {
        let mut found = [[None; 5]; 2];
        for (name, found) in ["cb", "fs"].into_iter().zip(&mut found) {
            match Curve::read(table, &group, name)? {
                Some(curve) => *found = fit_curve(&curve, name, &group, options, &mut fit),
                None => fit.warn(&group, &format!("there is no {name}, so its results are empty")),
            }
        }
        let [b, s] = found;
        let columns = [
            ("tau_b", b[0]),
            ("tau_b_err", b[1]),
            ("tau_s", s[0]),
            ("tau_s_err", s[1]),
            ("kww_tau_b", b[2]),
            ("stretch_b", b[3]),
            ("stretch_b_err", b[4]),
            ("kww_tau_s", s[2]),
            ("stretch_s", s[3]),
            ("stretch_s_err", s[4]),
        ];
        fit.push(&group, columns);
    }
    Ok(fit)
}
