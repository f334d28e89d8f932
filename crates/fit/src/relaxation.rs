//! Threshold times and stretched exponentials.

use facil_table::{Error, Group, Table};

use crate::curve::Curve;
use crate::noise::scatter;
use crate::stretched::{Shape, Stretched, straightened};
use crate::{Fit, Options, Plateau, grouping};

/// A crossing is interpolated between times that differ by at most this factor.
const WIDEST_GAP: f64 = 10.001;

/// Where the curve passes `threshold` between the point `after` and the one before.
fn interpolate(times: &[f64], values: &[f64], after: usize, threshold: f64, height: f64) -> f64 {
    let [c0, c1, threshold] = [values[after - 1], values[after], threshold].map(|value| value / height);
    // Close to 0 or 1, noise would swamp the logarithms.
    let is_clear = c0.max(c1) < 0.999 && c0.min(c1) > threshold * 1e-3;
    let scale = if is_clear { straightened } else { std::convert::identity };
    times[after - 1] * (times[after] / times[after - 1]).powf((scale(threshold) - scale(c0)) / (scale(c1) - scale(c0)))
}

/// The time at which the curve falls to `threshold`.
fn crossing(times: &[f64], values: &[f64], threshold: f64, height: f64) -> Result<f64, String> {
    let Some(after) = values.iter().position(|&value| value <= threshold) else {
        let t = times[times.len() - 1];
        let value = values[values.len() - 1];
        return Err(format!("is still {value:.3} at t = {t:.3e}, above {threshold}; run longer"));
    };
    if after == 0 {
        return Err(format!("is below {threshold} from its first time; add earlier times"));
    } else if times[after] > WIDEST_GAP * times[after - 1] {
        let early = times[after - 1];
        let late = times[after];
        return Err(format!("passes {threshold} somewhere between t = {early} and {late}; sample it at more times"));
    }
    // Noise takes a curve below the threshold early. The spans in which it is back above make up for that.
    let at = |after| interpolate(times, values, after, threshold, height);
    let mut tau = at(after);
    let mut rose = 1.0;
    for i in (after + 1..values.len()).take_while(|&i| values[i - 1] > threshold / 2.0) {
        match (values[i - 1] > threshold, values[i] > threshold) {
            (false, true) => rose = at(i),
            (true, false) => tau *= at(i) / rose,
            _ => {}
        }
    }
    Ok(tau)
}

/// A value and its error.
type Estimate = [Option<f64>; 2];

#[derive(Clone, Copy, Default)]
struct Found {
    tau: Estimate,
    kww_tau: Option<f64>,
    stretch: Estimate,
    plateau: Estimate,
}

fn fit_curve(curve: &Curve, name: &str, group: &Group, options: &Options, fit: &mut Fit) -> Found {
    let shape = Shape::new(curve, options);
    let stretched = shape.fit(&curve.times, &curve.values);
    let height = stretched.as_ref().map_or(1.0, |stretched| stretched.plateau).max(curve.values[0]);
    let cross = |values: &[f64]| crossing(&curve.times, values, options.threshold, height);
    let tau = cross(&curve.values);
    let causes = [tau.clone().err(), stretched.clone().err(), shape.doubt(curve)];
    // One piece of advice to run longer is enough.
    let is_short = causes[0].as_ref().is_some_and(|cause| cause.ends_with("run longer"));
    for cause in causes.into_iter().enumerate().filter(|(i, _)| *i != 1 || !is_short).filter_map(|(_, cause)| cause) {
        fit.warn(group, &format!("{name} {cause}"));
    }
    let tau = tau.ok();
    let stretched = stretched.ok();
    let refit = |values: &[f64]| stretched.and_then(|_| shape.fit(&curve.times, values).ok());
    let resamples = curve.resample(|values| (cross(values).ok(), refit(values)));
    let estimate =
        |of: fn(Stretched) -> f64| [stretched.map(of), scatter(resamples.iter().map(|again| again.1.map(of)))];
    let mut found = Found {
        tau: [tau, tau.and(scatter(resamples.iter().map(|again| again.0)))],
        kww_tau: stretched.map(|stretched| stretched.tau),
        stretch: estimate(|stretched| stretched.stretch),
        plateau: estimate(|stretched| stretched.plateau),
    };
    if options.plateau != Some(Plateau::Free) {
        found.plateau[1] = None;
    }
    if [found.tau, found.stretch].iter().any(|[value, error]| value.is_some() != error.is_some()) {
        let cause = if resamples.is_empty() {
            format!("there is no {name}_err at every time, and no second replica")
        } else {
            "the fit fails on many resamples; run longer, or with more replicas or times".into()
        };
        fit.warn(group, &format!("errors from {name} are empty, as {cause}"));
    }
    found
}

/// τ_b and τ_s, and the stretched exponentials of `cb` and `fs`, for each state point.
pub fn relaxation(table: &Table, options: &Options) -> Result<Fit, Error> {
    table.require("t")?;
    table.require("fs").or_else(|_| table.require("cb"))?;
    let mut fit = Fit::default();
    let table = &*table.labelled(&options.by);
    for group in grouping::groups(table, &options.by, "t", &["cb", "fs"], &mut fit.warnings)? {
        let mut found = [Found::default(); 2];
        for (name, found) in ["cb", "fs"].into_iter().zip(&mut found) {
            match Curve::read(table, &group, name)? {
                Some(curve) => *found = fit_curve(&curve, name, &group, options, &mut fit),
                None => fit.warn(&group, &format!("there is no {name}, so its results are empty")),
            }
        }
        let [b, s] = found;
        let mut columns = vec![
            ("tau_b", b.tau[0]),
            ("tau_b_err", b.tau[1]),
            ("tau_s", s.tau[0]),
            ("tau_s_err", s.tau[1]),
            ("kww_tau_b", b.kww_tau),
            ("stretch_b", b.stretch[0]),
            ("stretch_b_err", b.stretch[1]),
            ("kww_tau_s", s.kww_tau),
            ("stretch_s", s.stretch[0]),
            ("stretch_s_err", s.stretch[1]),
        ];
        if options.plateau.is_some() {
            let names = ["plateau_b", "plateau_b_err", "plateau_s", "plateau_s_err"];
            columns.extend(names.into_iter().zip([b.plateau, s.plateau].concat()));
        }
        fit.push(&group, columns);
    }
    Ok(fit)
}
