//! The exponent of the mean square displacement, and the diffusion constant.

use std::ops::RangeInclusive;

use facil_advice::flags::DIMENSIONS;
use facil_table::{Error, Group, Table};

use crate::curve::Curve;
use crate::noise::{median, scatter};
use crate::overlay::{self, Overlay};
use crate::solve::linear;
use crate::{Fit, Options, grouping, signs};

const COLUMNS: [&str; 7] = [
    "lowest_exponent",
    "lowest_exponent_err",
    "lowest_at",
    "final_exponent",
    "final_exponent_err",
    "diffusion",
    "diffusion_err",
];
const PER_DECADE: f64 = 20.0;
/// A point with a larger relative error has no useful logarithm.
const NOISIEST: f64 = 0.3;
/// A curve is diffusive if its last exponent, and that one's error, are within this of 1 and of 0.
const NEARLY: f64 = 0.1;
/// D may differ by this share between the halves of the last decade, beyond its noise.
const DRIFT: f64 = 0.03;

/// The points of a decade of time.
struct Decade {
    points: RangeInclusive<usize>,
    /// The standard error of its slope.
    error: f64,
}

/// The slope of ln MSD against ln t.
fn exponent(times: &[f64], values: &[f64], points: &RangeInclusive<usize>) -> Option<f64> {
    let line = points.clone().map(|i| ([1.0, (times[i] / times[*points.start()]).ln()], values[i].ln(), 1.0));
    linear(line).map(|[_, slope]| slope)
}

/// A guess of a slope's error from the roughness of the points, for a curve that states no errors.
fn roughness(times: &[f64], values: &[f64], points: &RangeInclusive<usize>) -> f64 {
    let step = |i: usize| (values[i + 1] / values[i]).ln() / (times[i + 1] / times[i]).ln();
    let kinks: Vec<f64> = (*points.start()..points.end().saturating_sub(2))
        .map(|i| (step(i) - 2.0 * step(i + 1) + step(i + 2)).abs() * (times[i + 2] / times[i + 1]).ln())
        .collect();
    if kinks.is_empty() { 0.0 } else { median(kinks) / 5.0 }
}

/// Every decade that has a slope, in order of time.
fn decades(curve: &Curve) -> Vec<Decade> {
    let times = &curve.times;
    let values = &curve.values;
    let errors = curve.errors();
    let is_clear = |i: usize| values[i] > 0.0 && errors.as_ref().is_none_or(|errors| errors[i] <= NOISIEST * values[i]);
    let ending_at = |last: usize| Some(times.iter().rposition(|&t| t <= times[last] / 10.0 * (1.0 + 1e-9))?..=last);
    let spans: Vec<_> = (0..times.len()).filter_map(ending_at).filter(|span| span.clone().all(is_clear)).collect();
    let resamples = curve.resample(|values| spans.iter().map(|span| exponent(times, values, span)).collect::<Vec<_>>());
    let decade = |(index, points): (usize, &RangeInclusive<usize>)| {
        let error = scatter(resamples.iter().map(|slopes| slopes[index]));
        Decade { error: error.unwrap_or_else(|| roughness(times, values, points)).max(1e-9), points: points.clone() }
    };
    spans.iter().enumerate().map(decade).collect()
}

/// The lowest slope, and the middle of its decade. The least of many noisy slopes is too low. So
/// the decade with the lowest upper bound is found, and averaged with those that it cannot be told from.
fn lowest(times: &[f64], values: &[f64], decades: &[Decade]) -> Option<(f64, f64)> {
    let slopes = decades.iter().filter_map(|decade| Some((exponent(times, values, &decade.points)?, decade)));
    let bound = |(slope, decade): &(f64, &Decade)| slope + 3.0 * decade.error;
    let (least, best) = slopes.clone().min_by(|a, b| bound(a).total_cmp(&bound(b)))?;
    let mut sum = 0.0;
    let mut total = 0.0;
    for (slope, decade) in slopes {
        let excess = (slope - least).max(0.0) / best.error.hypot(decade.error).min(2.0 * best.error);
        let weight = (-excess * excess / 2.0).exp() / decade.error.powi(2);
        sum += weight * slope;
        total += weight;
    }
    Some((sum / total, times[*best.points.end()] / 10f64.sqrt()))
}

/// The offset and the slope of a line through the MSD. The offset takes up a plateau, and the weights suit errors
/// that grow as the MSD does.
fn line(times: &[f64], values: &[f64], points: RangeInclusive<usize>) -> Option<[f64; 2]> {
    let end = times[*points.end()];
    let line = points.map(|i| ([1.0, times[i] / end], values[i], (end / times[i]).powi(2)));
    linear(line).map(|[offset, slope]| [offset, slope / end])
}

/// D in so many `dimensions` over the `last` decade and its error, or why the curve is not diffusive there.
fn diffusion_constant(curve: &Curve, last: &Decade, dimensions: u32) -> Result<[Option<f64>; 2], String> {
    let times = &curve.times;
    let (first, end) = last.points.clone().into_inner();
    let slope = exponent(times, &curve.values, &last.points).unwrap_or(f64::NAN);
    if !(1.0 - NEARLY..=1.0 + NEARLY).contains(&slope) {
        return Err(format!("msd has not become diffusive: over its last decade it grows as t^{slope:.2}"));
    } else if last.error > NEARLY {
        return Err(format!("msd is too noisy to show diffusion: its last exponent has an error of {:.2}", last.error));
    }
    let middle = first.midpoint(end);
    let estimates = |values: &[f64]| {
        let [whole, early, late] = [first..=end, first..=middle, middle..=end]
            .map(|part| Some(line(times, values, part)?[1] / (2.0 * f64::from(dimensions))));
        Some([whole?, late? - early?])
    };
    let [value, drift] = estimates(&curve.values).ok_or("the last decade of msd has fewer than 3 points")?;
    let resamples = curve.resample(estimates);
    let error = |which: usize| scatter(resamples.iter().map(|again| again.map(|again| again[which])));
    // The halves' slopes are about four times as noisy as the whole decade's exponent.
    if drift.abs() > DRIFT * value + 3.0 * error(1).unwrap_or(4.0 * last.error * value) {
        return Err(format!(
            "msd has not become diffusive: its slope still changes by {:.0}% in its last decade",
            100.0 * drift / value
        ));
    }
    // Late errors may all move together, as a probe's do. D is then known no better than the last point.
    let errors = curve.errors().filter(|_| curve.has_correlated_errors());
    let least = errors.map_or(0.0, |errors| value * errors[end] / curve.values[end]);
    Ok([Some(value), error(0).map(|error| error.max(least))])
}

/// The cells of one curve. `wants_constant` says whether an empty D needs a reason.
fn fit_curve(curve: &Curve, group: &Group, options: &Options, wants_constant: bool, fit: &mut Fit) -> [Option<f64>; 7] {
    let times = &curve.times;
    let decades = decades(curve);
    let last = decades.last().filter(|decade| decade.points.end() + 1 == times.len());
    let estimates =
        |values: &[f64]| (lowest(times, values, &decades), last.and_then(|last| exponent(times, values, &last.points)));
    let (least, final_exponent) = estimates(&curve.values);
    let resamples = curve.resample(estimates);
    let constant = last.map(|last| diffusion_constant(curve, last, options.dimensions.unwrap_or(2)));
    match &constant {
        None => fit.warn(
            group,
            "final_exponent and diffusion are empty, as they need a last decade of t over which msd is above 0 and known to 30%",
        ),
        Some(Err(cause)) if wants_constant => fit.warn(group, &format!("diffusion is empty, as {cause}")),
        Some(Ok(_)) if options.dimensions.is_none() && !curve.is_of_model && !options.curve => fit.warn(
            group,
            &format!("diffusion is D in MSD = 4·D·t, which holds in two dimensions; say how many there are with {DIMENSIONS}"),
        ),
        _ => {}
    }
    let [constant, constant_error] = constant.and_then(Result::ok).unwrap_or_default();
    [
        least.map(|least| least.0),
        scatter(resamples.iter().map(|again| again.0.map(|least| least.0))),
        least.map(|least| least.1),
        final_exponent,
        scatter(resamples.iter().map(|again| again.1)),
        constant,
        constant_error,
    ]
}

/// The curve beside the line through its last decade.
fn overlay(curve: Curve) -> Overlay<'static> {
    let fitted = decades(&curve).pop().and_then(|Decade { points, .. }| {
        let [offset, slope] = line(&curve.times, &curve.values, points.clone())?;
        Some((*points.start()..points.end() + 1, curve.times.iter().map(|t| offset + slope * t).collect()))
    });
    Overlay { name: "msd", curve, fitted }
}

/// As [`diffusion`]. Unless it `wants_constant`, a curve that is not diffusive is no cause for a warning.
pub(crate) fn spreading(table: &Table, options: &Options, wants_constant: bool) -> Result<Fit, Error> {
    table.require("msd")?;
    let mut fit = Fit::default();
    let table = &*table.labelled(&options.by);
    for group in grouping::groups(table, &options.by, "t", &["msd"], &mut fit.warnings)? {
        let mut found = [None; 7];
        let mut curve = fit.read_curve(table, &group, "msd", options)?;
        match &mut curve {
            None => fit.warn(&group, "there is no value of msd, so the results are empty"),
            Some(curve) if !curve.is_of_model && signs::grows_on_a_late_clock(curve) => {
                fit.warn(&group, &format!("msd {}", signs::late_clock(curve)));
            }
            Some(curve) => {
                curve.thin(PER_DECADE);
                found = fit_curve(curve, &group, options, wants_constant, &mut fit);
            }
        }
        if options.curve {
            overlay::tabulate(curve.map(overlay).as_slice(), &group, &mut fit);
        } else {
            fit.push(&group, COLUMNS.into_iter().zip(found));
        }
    }
    Ok(fit)
}

/// For each state point, the lowest exponent of `msd` over any decade, the middle of that decade,
/// the exponent over the last decade, and D in MSD = 2·d·D·t if the curve is diffusive there.
pub fn diffusion(table: &Table, options: &Options) -> Result<Fit, Error> {
    spreading(table, options, true)
}
