//! The exponent of the mean square displacement, and the diffusion constant.

use std::ops::RangeInclusive;

use facil_advice::flags::{DIMENSIONS, WHERE};
use facil_table::{Error, Group, Table};

use crate::curves::curve::Curve;
use crate::curves::signs;
use crate::decay::overlay::{self, Overlay};
use crate::msd::approach::SlowApproach;
use crate::msd::straight::{self, PER_DECADE, are_clear, decade_to, exponent, roughness};
use crate::numerics::noise::{scatter, three_digits};
use crate::{Fit, Options};

const COLUMNS: [&str; 9] = [
    "lowest_exponent",
    "lowest_exponent_err",
    "lowest_at",
    "final_exponent",
    "final_exponent_err",
    "diffusion",
    "diffusion_err",
    "diffusion_from",
    "diffusion_to",
];

/// The points of a decade of time.
struct Decade {
    points: RangeInclusive<usize>,
    /// The standard error of its slope.
    error: f64,
}

/// Every decade that has a slope, in order of time.
fn decades(curve: &Curve) -> Vec<Decade> {
    let times = &curve.times;
    let values = &curve.values;
    let mut spans: Vec<_> = (0..times.len()).filter_map(|last| decade_to(times, last)).collect();
    spans.retain(|span| are_clear(curve, span));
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

/// The cells of the exponents.
fn exponents(curve: &Curve) -> [Option<f64>; 5] {
    let times = &curve.times;
    let decades = decades(curve);
    let last = decades.last().filter(|decade| decade.points.end() + 1 == times.len());
    let estimates =
        |values: &[f64]| (lowest(times, values, &decades), last.and_then(|last| exponent(times, values, &last.points)));
    let (least, final_exponent) = estimates(&curve.values);
    let resamples = curve.resample(estimates);
    [
        least.map(|least| least.0),
        scatter(resamples.iter().map(|again| again.0.map(|least| least.0))),
        least.map(|least| least.1),
        final_exponent,
        scatter(resamples.iter().map(|again| again.1)),
    ]
}

/// The cells of a curve with all its points, and its overlay. `wants_constant` says whether an empty D needs a reason.
fn fit_curve(
    whole: &Curve,
    group: &Group,
    options: &Options,
    wants_constant: bool,
    fit: &mut Fit,
) -> (Vec<Option<f64>>, Overlay<'static>) {
    let curve = whole.thinned(PER_DECADE);
    let mut cells = exponents(&curve).to_vec();
    let ending = straight::ending(&curve);
    let mut warn = |warning: &str| fit.warn(group, "", warning);
    if curve.times.len().checked_sub(1).and_then(|last| decade_to(&curve.times, last)).is_none() {
        warn("the exponents are empty, as each is taken over a decade of t, and msd spans less than that");
    } else if cells[3].is_none() {
        warn("final_exponent is empty, as it needs a last decade of t over which msd is above 0 and known to 30%");
    }
    match &ending {
        Err(cause) if wants_constant => match straight::end_before_noise(whole) {
            Some(end) => warn(&format!(
                "diffusion is empty, as msd is straight only up to a lag of {end}; if the later ones are noise, as the longest \
                 lags of a time average are, leave them out with {}",
                WHERE.says(format!("t<{}", options.origin + end))
            )),
            None => warn(&format!("diffusion is empty, as {cause}")),
        },
        Ok(_) if options.dimensions.is_none() && !curve.is_of_model && !options.curve => warn(&format!(
            "diffusion is D in MSD = 4·D·t, which holds in two dimensions; say how many there are with {DIMENSIONS}"
        )),
        _ => {}
    }
    let times = &curve.times;
    let line = ending.as_ref().ok();
    let factor = 2.0 * f64::from(options.dimensions.unwrap_or(2));
    let approach = line.and_then(|line| SlowApproach::beside(line, &curve));
    if let Some(approach) = approach.filter(|approach| approach.is_evident) {
        warn(&format!(
            "diffusion is in doubt, as msd is still nearing its line, and a form with a term in √t fits better and gives \
             {}; run longer",
            three_digits(approach.slope / factor)
        ));
    }
    let error = line.and_then(|line| Some(line.error(&curve)?.hypot(approach.map_or(0.0, |approach| approach.shift))));
    cells.extend([line.map(|line| line.slope / factor), error.map(|error| error / factor)]);
    cells.extend([line.map(|line| times[*line.points.start()]), line.map(|line| times[*line.points.end()])]);

    // A curve that ends in no line is shown beside the best one through its last decade.
    let best = || straight::Line::through(times, &curve.values, decade_to(times, times.len().checked_sub(1)?)?);
    let fitted = ending
        .ok()
        .or_else(best)
        .map(|line| (*line.points.start()..line.points.end() + 1, times.iter().map(|&t| line.at(t)).collect()));
    (cells, Overlay { name: "msd", curve, fitted })
}

/// As [`diffusion`]. Unless it `wants_constant`, a curve that is not diffusive is no cause for a warning.
pub(crate) fn spreading(table: &Table, options: &Options, wants_constant: bool) -> Result<Fit, Error> {
    table.require("msd")?;
    let mut fit = Fit::default();
    let table = &*table.labelled(&options.by);
    for group in fit.groups(table, &options.by, &["msd"])? {
        let (cells, overlay) = match fit.read_curve(table, &group, "msd", options)? {
            None => (vec![None; COLUMNS.len()], None),
            Some(curve) if !curve.is_of_model && signs::grows_on_a_late_clock(&curve) => {
                fit.warn(&group, "", &format!("msd {}", signs::late_clock(&curve)));
                (vec![None; COLUMNS.len()], Some(Overlay { name: "msd", curve, fitted: None }))
            }
            Some(curve) => {
                let (cells, overlay) = fit_curve(&curve, &group, options, wants_constant, &mut fit);
                (cells, Some(overlay))
            }
        };
        if options.curve {
            overlay::tabulate(overlay.as_slice(), &group, &mut fit);
        } else {
            fit.push(&group, COLUMNS.into_iter().zip(cells));
        }
    }
    Ok(fit)
}

/// For each state point, the lowest exponent of `msd` over any decade, the middle of that decade,
/// the exponent over the last decade, and D from the line MSD = offset + 2·d·D·t in which it ends, with that line's range.
pub fn diffusion(table: &Table, options: &Options) -> Result<Fit, Error> {
    spreading(table, options, true)
}
