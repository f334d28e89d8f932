//! The loss spectrum χ″(ω) = −∫ C′(t)·sin ωt dt of a falling curve.

use facil_table::{Error, Table};

use crate::curve::Curve;
use crate::noise::scatter;
use crate::shape::Shape;
use crate::stretched::Form;
use crate::verdict::Verdict;
use crate::{Fit, Options};

/// The curve's points above its baseline from t = 0 on, continued to zero by its stretched exponential.
fn whole_curve(times: &[f64], values: &[f64], shape: &Shape) -> Option<Vec<(f64, f64)>> {
    let mut fitted = shape.fit(times, values).ok()?;
    let baseline = std::mem::take(&mut fitted.step.baseline);
    let plateau = fitted.step.plateau;
    // Below the window there is mostly noise.
    let above = times.iter().copied().zip(values.iter().map(|value| value - baseline));
    let mut points: Vec<_> = above.take_while(|point| point.1 >= shape.window.0 * plateau).collect();
    let &(end, last) = points.last().filter(|_| points.len() > shape.start)?;
    if points[0].0 > 0.0 {
        points
            .insert(0, (0.0, if shape.form.baseline.is_some() { plateau.max(points[0].1) } else { plateau.max(1.0) }));
    }
    let tail = (1..1000).map(|k| end * 1.05_f64.powi(k)).map(|t| (t, last * fitted.at(t) / fitted.at(end)));
    points.extend(tail.take_while(|point| point.1 > 1e-7 * plateau));
    Some(points)
}

/// The curve is taken to be exponential between its points, where the integral is then exact.
fn loss(line: &[(f64, f64)], omega: f64) -> f64 {
    let piece = |pair: &[(f64, f64)]| {
        let rate = (pair[0].1 / pair[1].1).ln() / (pair[1].0 - pair[0].0);
        let end = |(t, value): (f64, f64)| value * (rate * (omega * t).sin() + omega * (omega * t).cos());
        rate * (end(pair[0]) - end(pair[1])) / (rate * rate + omega * omega)
    };
    line.windows(2).map(piece).sum()
}

/// χ″ of `cb` for each state point, at five frequencies a decade.
pub fn loss_spectrum(table: &Table, options: &Options) -> Result<Fit, Error> {
    spectrum_of(table, "cb", options)
}

/// The same for the falling column `name`.
pub(crate) fn spectrum_of(table: &Table, name: &str, options: &Options) -> Result<Fit, Error> {
    let name = table.columns()[table.require(name)?].as_str();
    let mut fit = Fit::default();
    let table = &*table.labelled(&options.by);
    for group in fit.groups(table, &options.by, &[name])? {
        let curve = fit.read_curve(table, &group, name, options)?.map(Curve::falling);
        let verdict = curve.as_ref().map(|curve| Verdict::new(curve, Form::of(options), options.window));
        let judged = curve.as_ref().zip(verdict.as_ref());
        let warning = judged.and_then(|(curve, verdict)| verdict.warning(curve, "chi_loss is"));
        let found = judged.and_then(|(curve, verdict)| {
            let (shape, _) = verdict.accepted()?;
            Some((whole_curve(&curve.times, &curve.values, shape)?, curve, shape))
        });
        let cause = if curve.is_none() { "has no values" } else { "rings below the window, so chi_loss is empty" };
        if let Some(doubt) = warning.or(found.is_none().then(|| ((cause, true), cause.into()))) {
            fit.warn_of(&group, name, doubt);
        }
        let Some((best, curve, shape)) = found else {
            fit.push(&group, ["omega", "chi_loss", "chi_loss_err"].map(|name| (name, None)));
            continue;
        };
        let first = curve.times.iter().copied().find(|&t| t > 0.0).unwrap_or(1.0);
        let last = best.iter().find(|point| point.1 < options.window.0 * best[0].1).map_or(first, |point| point.0);
        let steps = (5.0 * (0.1 / last).log10()).ceil() as i32..=(5.0 * (0.3 / first).log10()).floor() as i32;
        let omegas: Vec<f64> = steps.take(500).map(|step| 10f64.powf(f64::from(step) / 5.0)).collect();
        let spectrum = |line: Vec<(f64, f64)>| omegas.iter().map(|&omega| loss(&line, omega)).collect::<Vec<_>>();
        let resamples = curve.resample(|values| whole_curve(&curve.times, values, shape).map(spectrum));
        for (i, value) in spectrum(best).into_iter().enumerate() {
            let error = scatter(resamples.iter().map(|resample| Some(resample.as_ref()?[i])));
            if error.is_none() && !resamples.is_empty() {
                fit.warn(
                    &group,
                    name,
                    &format!("{name} cannot be fitted on many resamples, so chi_loss_err is empty; run longer, or with more replicas"),
                );
            }
            fit.push(&group, [("omega", Some(omegas[i])), ("chi_loss", Some(value)), ("chi_loss_err", error)]);
        }
    }
    Ok(fit)
}
