//! The dynamic correlation length, from the Ornstein–Zernike form S₄(q) = S₄(0)/(1 + (qξ)²).

use facil_table::{Error, Group, Table};
use rayon::prelude::*;

use crate::curves::grouping;
use crate::numerics::goodness::{Errors, Goodness, Residual};
use crate::numerics::noise::{Noise, RESAMPLES, SIGNIFICANT, interval, scatter};
use crate::numerics::solve::{linear, minimise};
use crate::{Fit, Options};

/// The form holds at small q: points are used until S₄ has fallen to this share of the first.
const FALL: f64 = 0.3;
const FEWEST: usize = 3;
/// The form's tolerance, in ln S₄. The model's own S₄ levels off at large q, and has an rms residual of up to 0.14.
const TOLERANCE: f64 = 0.2;
/// A residual of so many errors is no matter of chance, even if it is within the tolerance.
const FAR_OFF: f64 = 5.0;

#[derive(Clone, Copy)]
struct Point {
    q: f64,
    s4: f64,
    relative_error: Option<f64>,
}

/// S₄(0) and ξ², which noise can make negative, by least squares in ln S₄.
fn ornstein_zernike(points: &[Point]) -> Option<[f64; 2]> {
    let height = points.first()?.s4;
    let unit = points.last()?.q;
    let start = linear(points.iter().map(|p| ([1.0, (p.q / unit).powi(2)], height / p.s4, p.s4 * p.s4)))?;
    let [a, b] = minimise(start, |[a, b], out| {
        out.extend(points.iter().map(|p| ((a + b * (p.q / unit).powi(2)) * p.s4 / height).ln()));
    })?;
    (a > 0.0).then_some([height / a, b / a / (unit * unit)])
}

/// The points that the form is fitted to.
fn window(points: &[Point]) -> &[Point] {
    let high = points.iter().take_while(|point| point.s4 >= FALL * points[0].s4).count();
    &points[..high.max(FEWEST).min(points.len())]
}

/// A table's structure factors: `s4`, and those of other quantities such as `s4_cb`.
pub(crate) fn structure_factors(table: &Table) -> Vec<&str> {
    // Beside `s4` in a user's own table, a column such as `s4_std` belongs to that one.
    let has_others = table.column("q").is_some() && (table.is_of_model() || table.column("s4").is_none());
    let is_companion =
        |name: &str| name == "s4_0" || ["_err", "_fit", "_in_window"].iter().any(|end| name.ends_with(end));
    let is_one = |name: &&str| *name == "s4" || has_others && name.starts_with("s4_") && !is_companion(name);
    table.columns().iter().map(String::as_str).filter(is_one).collect()
}

/// The points of the column `name` above q = 0, in order of q.
fn read(table: &Table, group: &Group, name: &str) -> Result<Vec<Point>, Error> {
    let q = table.require("q")?;
    let s4 = table.require(name)?;
    let errors = table.column(&format!("{name}_err"));
    let mut points = Vec::new();
    for &row in &group.rows {
        let error = errors.map_or(Ok(None), |column| table.number(row, column))?;
        // At q = 0 the fixed clocks suppress fluctuations, so that point is off the curve.
        if let (q @ 1e-300.., Some(s4 @ 1e-300..)) = (table.value(row, q)?, table.number(row, s4)?) {
            points.push(Point { q, s4, relative_error: error.map(|error| error / s4) });
        }
    }
    points.sort_by(|a, b| a.q.total_cmp(&b.q));
    Ok(points)
}

/// ξ, S₄(0) and their errors, and why some are missing.
fn estimate(all: &[Point], name: &str) -> ([Option<f64>; 4], Option<String>) {
    let points = window(all);
    let Some([height, square]) = ornstein_zernike(points).filter(|_| points.len() >= FEWEST) else {
        return (
            [None; 4],
            Some(format!("{name} has no Ornstein–Zernike fit over 3 wavenumbers above 0; xi may exceed the box")),
        );
    };
    let has_errors = points.iter().all(|point| point.relative_error.is_some());
    let residual = |point: &Point| Residual {
        distance: (point.s4 * (1.0 + square * point.q * point.q) / height).ln(),
        error: point.relative_error.filter(|_| has_errors).unwrap_or(0.0),
    };
    let goodness = Goodness::of(points.iter().map(residual), 2, Errors::Independent);
    // Once every site has relaxed, S₄ is 0 but for rounding, and its errors are exactly 0.
    let is_rounding = has_errors && goodness.noise == 0.0;
    if goodness.misses(TOLERANCE) && !is_rounding {
        let cause = format!(
            "xi and s4_0 are empty, as the Ornstein–Zernike form misses the data by {:.0}% rms; it holds only where {name} falls steadily \
             from its value at q = 0",
            100.0 * goodness.rms
        );
        return ([None; 4], Some(cause));
    }
    // With no stated errors, the scatter about the fit shows whether there is a length at all.
    let freedom = points.len() - 2;
    let seen = goodness.rms * (points.len() as f64 / freedom as f64).sqrt();
    let resample = |index| {
        let mut noise = Noise::new(index);
        let spread = seen * noise.spread_ratio(freedom);
        let moved = |p: &Point| {
            let error = p.relative_error.filter(|_| has_errors).unwrap_or(spread);
            Point { s4: p.s4 * (error * noise.normal()).exp(), ..*p }
        };
        // Noise also moves the window's end, and ξ follows it where the form is not exact.
        ornstein_zernike(window(&all.iter().map(moved).collect::<Vec<_>>()))
    };
    let resamples: Vec<_> = (0..RESAMPLES).into_par_iter().map(resample).collect();
    let of = |which: usize| resamples.iter().map(move |found| found.map(|found| found[which]));
    let is_real = interval(of(1)).is_some_and(|(low, _)| square > SIGNIFICANT * (square - low) / 2.0 && square > 0.0);
    let length = is_real.then(|| square.sqrt());
    let length_error = length.and(scatter(of(1).map(|square| square.map(|square| square.max(0.0).sqrt()))));
    // Points that stray far from the form fix it only as well as that allows (the Birge ratio).
    let widening = if goodness.in_errors() > FAR_OFF && goodness.noise > 0.0 { goodness.in_errors() } else { 1.0 };
    let stated = |error: Option<f64>| error.filter(|_| has_errors).map(|error| widening * error);
    let cells = [length, stated(length_error), Some(height), stated(scatter(of(0)))];
    (cells, (!is_real).then(|| format!("xi is empty, as {name} does not fall with q by more than its errors allow")))
}

/// Adds a row for each of the `points`, with the fit beside it and whether it is in the fit's window.
fn add_curve(fit: &mut Fit, group: &Group, name: &str, points: &[Point]) {
    let fitted = window(points);
    let form = ornstein_zernike(fitted).filter(|_| fitted.len() >= FEWEST);
    for (index, point) in points.iter().enumerate() {
        let value = form.map(|[height, square]| height / (1.0 + square * point.q * point.q));
        let cells = [
            ("q".into(), Some(point.q)),
            (name.into(), Some(point.s4)),
            (format!("{name}_err"), point.relative_error.map(|share| share * point.s4)),
            (format!("{name}_fit"), value.filter(|&value| value > 0.0)),
            (format!("{name}_in_window"), form.map(|_| f64::from(index < fitted.len()))),
        ];
        fit.push(group, cells);
    }
}

/// ξ and the extrapolated S₄(0), for each state point and time of a table of `s4`, or of any other S₄ such as `s4_cb`.
///
/// If the table has several, each gets its own rows, and is named in `xi_of`.
pub fn correlation_length(table: &Table, options: &Options) -> Result<Fit, Error> {
    let table = &*table.labelled(&options.by);
    let mut names = structure_factors(table);
    if names.is_empty() {
        names.push("s4");
    }
    let by: Vec<String> = options.by.iter().cloned().chain(table.column("t").map(|_| "t".into())).collect();
    let mut fit = Fit::default();
    for group in table.groups(&by)? {
        if let Some(doubt) = grouping::check(table, &group, &options.by, "q", &names)? {
            fit.warn(&group, "", &doubt);
        }
        for &name in &names {
            let points = read(table, &group, name)?;
            let (cells, cause) = estimate(&points, name);
            if let Some(cause) = cause {
                fit.warn(&group, "", &cause);
            }
            if options.curve {
                add_curve(&mut fit, &group, name, &points);
                continue;
            }
            let mut row = group.clone();
            if names.len() > 1 {
                row.key.push(("xi_of".into(), name.into()));
            }
            fit.push(&row, ["xi", "xi_err", "s4_0", "s4_0_err"].into_iter().zip(cells));
        }
    }
    Ok(fit)
}
