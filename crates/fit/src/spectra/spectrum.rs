//! The loss spectrum χ″(ω) = −∫ C′(t)·sin ωt dt of a falling curve.

use facil_table::{Error, Group, Table};

use crate::curves::curve::Curve;
use crate::decay::shape::Shape;
use crate::decay::stretched::{Form, Stretched};
use crate::decay::verdict::Verdict;
use crate::numerics::noise::{scatter, three_digits};
use crate::spectra::fourier::{Filling, Node, PIECE, SmoothCurve};
use crate::{Fit, Options};

const COLUMNS: [&str; 3] = ["omega", "chi_loss", "chi_loss_err"];
const PER_DECADE: f64 = 5.0;
const MAX_FREQUENCIES: usize = 500;
/// ωt at the lowest frequency, where t is the time by which the curve has decayed. This shows the foot of the peak.
const LOWEST_PHASE: f64 = 0.1;
/// ωt at the highest frequency, where t is the first time. Above that, χ″ depends on the curve before its first point.
const HIGHEST_PHASE: f64 = 0.3;
/// Below the window, a point is used if it is so many times its error. Without errors, it has to lie below the one before.
const CLEAR_OF_NOISE: f64 = 10.0;
/// The curve has ended at this share of its plateau.
const NEGLIGIBLE: f64 = 1e-7;
const MAX_TAIL_NODES: usize = 1000;
/// A frequency is left out if two ways to join the points differ there by more than this share, and by more than the error.
const AGREEMENT: f64 = 0.01;

/// Nodes that continue the `points` after their `last` node, as C = C_last·exp(−x·[(t/t_last)ᵃ − 1]).
///
/// For the `fitted` form, x = (t_last/τ)ᵃ. But points below the `window` may show a slow step that the fit has not seen. If
/// there are such points, x is chosen to match the time in which they last fell by half.
fn tail(points: &[(f64, f64)], last: Node, fitted: Stretched, window: (f64, f64)) -> Vec<Node> {
    let Stretched { step, tau, stretch } = fitted;
    let end = NEGLIGIBLE * step.plateau;
    let x = if points[points.len() - 1].1 >= window.0 * step.plateau {
        (last.t / tau).powf(stretch)
    } else {
        let (early, height) = points.iter().copied().rfind(|point| point.1 > 2.0 * last.value).unwrap_or(points[0]);
        (height / last.value).ln().max(0.0) / (1.0 - (early / last.t).powf(stretch))
    };
    let node = |index: usize| {
        let factor = (index as f64 * PIECE / stretch.max(1.0)).exp();
        let t = last.t * factor;
        let value = last.value * (-x * (factor.powf(stretch) - 1.0)).exp();
        Node { t, value, slope: -value * x * stretch * factor.powf(stretch) / t }
    };
    (1..=MAX_TAIL_NODES).map(node).take_while(|node| node.value > end).collect()
}

/// The `values` of a curve or of one of its resamples, counted from their baseline and continued to both ends.
fn smoothed(curve: &Curve, values: &[f64], shape: &Shape, filling: Filling) -> Option<SmoothCurve> {
    let fitted = shape.fit(&curve.times, values).ok()?;
    let plateau = fitted.step.plateau;
    let mut points: Vec<(f64, f64)> = Vec::new();
    for ((&t, value), noise) in curve.times.iter().zip(values).zip(curve.noise()) {
        let height = value - fitted.step.baseline;
        let keeps_falling = points.last().is_some_and(|last| height < last.1);
        let is_signal = if curve.has_errors() { height > CLEAR_OF_NOISE * noise } else { keeps_falling };
        if height < shape.window.0 * plateau && !is_signal || height < NEGLIGIBLE * plateau {
            break;
        }
        points.push((t, height));
    }
    if points.len() <= shape.start {
        return None;
    }
    let top = match points[0] {
        (0.0, _) => points.remove(0).1,
        (_, first) if shape.form.baseline.is_some() => plateau.max(first),
        _ => plateau.max(1.0),
    };
    SmoothCurve::new(top, &points, filling, |last| tail(&points, last, fitted, shape.window))
}

/// The frequencies that the times of a `curve` can show.
fn frequencies(curve: &Curve, shape: &Shape, fitted: Stretched) -> Vec<f64> {
    let Curve { times, values, .. } = curve;
    let first = times.iter().copied().find(|&t| t > 0.0).unwrap_or(1.0);
    let height = |i: usize| values[i] - fitted.step.baseline;
    let low = shape.window.0 * height(0).max(fitted.step.plateau);
    // The fitted form leads from the last point above the window's lower end to that end.
    let last = (1..times.len()).take_while(|&i| height(i) >= low).last().unwrap_or(0);
    let progress = (times[last] / fitted.tau).powf(fitted.stretch) + (height(last) / low).ln().max(0.0);
    let decayed = fitted.tau * progress.powf(fitted.stretch.recip());
    let lowest = (PER_DECADE * (LOWEST_PHASE / decayed).log10()).ceil() as i32;
    let highest = (PER_DECADE * (HIGHEST_PHASE / first).log10()).floor() as i32;
    (lowest..=highest).take(MAX_FREQUENCIES).map(|step| 10f64.powf(f64::from(step) / PER_DECADE)).collect()
}

/// The rows of the spectrum of one curve, whose column is `name`. Where there are none, a warning has said why.
fn rows(curve: &Curve, group: &Group, name: &str, options: &Options, fit: &mut Fit) -> Vec<[Option<f64>; 3]> {
    let verdict = Verdict::new(curve, Form::of(options), options.window);
    if let Some(doubt) = verdict.warning(curve, "chi_loss is") {
        fit.warn_of(group, name, doubt);
    }
    let Some((shape, fitted)) = verdict.accepted() else { return Vec::new() };
    let mut warn = |text: &str| fit.warn(group, name, &format!("{name} {text}"));
    let omegas = frequencies(curve, shape, fitted);
    let spectrum = |values: &[f64], filling| {
        let smooth = smoothed(curve, values, shape, filling)?;
        Some(omegas.iter().map(|&omega| smooth.loss(omega)).collect::<Vec<_>>())
    };
    let (Some(best), Some(check)) = (spectrum(&curve.values, Filling::Usual), spectrum(&curve.values, Filling::Check))
    else {
        warn("rings below the window, or has fewer than 3 points above it, so chi_loss is empty");
        return Vec::new();
    };
    let resamples = curve.resample(|values| spectrum(values, Filling::Usual));
    let mut rows = Vec::new();
    let mut left_out = Vec::new();
    for (i, &omega) in omegas.iter().enumerate() {
        let error = scatter(resamples.iter().map(|resample| Some(resample.as_ref()?[i])));
        if error.is_none() && !resamples.is_empty() {
            warn("cannot be fitted on many resamples, so chi_loss_err is empty; run longer, or with more replicas");
        }
        if (best[i] - check[i]).abs() <= (AGREEMENT * best[i].abs()).max(error.unwrap_or(0.0)) {
            rows.push([Some(omega), Some(best[i]), error]);
        } else {
            left_out.push(omega);
        }
    }
    if let Some(&lowest) = left_out.first() {
        warn(&format!(
            "is too sparse or too noisy to give chi_loss at {} frequencies from omega = {} on, so they are left out; \
             sample it at more times, and at earlier ones",
            left_out.len(),
            three_digits(lowest)
        ));
    }
    rows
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
        let mut found = match fit.read_curve(table, &group, name, options)? {
            Some(curve) => rows(&curve.falling(), &group, name, options, &mut fit),
            None => Vec::new(),
        };
        if found.is_empty() {
            found.push([None; 3]);
        }
        for row in found {
            fit.push(&group, COLUMNS.into_iter().zip(row));
        }
    }
    Ok(fit)
}
