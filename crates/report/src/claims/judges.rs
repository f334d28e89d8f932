//! From tables to measured values and verdicts.

use super::finding::{Finding, Test, Value};
use crate::line::Line;
use crate::rows::{Records, Row, near};
use crate::verdict::{EQUAL, MARGIN, Measured};

fn at_beta_j(row: &Row) -> String {
    format!("at βJ = {}", (row.get("beta_j") * 100.0).round() / 100.0)
}

/// The geometric mean of some ratios. Its error is that of their scatter together with that of the
/// ratios themselves, which does not average out if they are `correlated`, as on one curve.
fn mean_ratio(ratios: &[Measured], correlated: bool) -> Measured {
    let (logs, count): (Vec<_>, _) = (ratios.iter().map(|ratio| ratio.ln()).collect(), ratios.len() as f64);
    let mean = logs.iter().map(|log| log.value).sum::<f64>() / count;
    let scatter = logs.iter().map(|log| (log.value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0));
    let own = logs.iter().map(|log| log.error.powi(2)).sum::<f64>() / count.powi(if correlated { 1 } else { 2 });
    Measured { value: mean.exp(), error: mean.exp() * (scatter + own).sqrt() }
}

pub fn hot_exponent(tables: &[Records]) -> Finding {
    let exponent = tables[0].at("beta_j", 0.0).first("stretch_b");
    Finding::of("exponent", vec![Value::new("at βJ = 0", exponent)], EQUAL)
}

pub fn cold_exponent(fits: &Records, name: &str) -> Finding {
    let exponent = fits.at("beta_j", 27.0 / 7.0).first(name);
    Finding::of("exponent", vec![Value::new("at βJ = 3.86", exponent)], 0.325..=0.385)
}

/// d ln τ_b/d βJ over the three hottest rows and over the three coldest.
fn slopes(Records(rows): &Records) -> [Measured; 2] {
    let slope = |rows: &[Row]| {
        let run = rows[2].get("beta_j") - rows[0].get("beta_j");
        rows[2].measured("tau_b").over(rows[0].measured("tau_b")).ln().over(Measured::exact(run))
    };
    [rows.windows(3).next(), rows.windows(3).next_back()].map(|rows| rows.map_or(Measured::MISSING, slope))
}

pub fn super_arrhenius(times: &Records) -> Finding {
    let [hot, cold] = slopes(times);
    let excesses =
        vec![Value::new("minus the hot one", cold.minus(hot)), Value::new("minus 1", cold.minus(Measured::exact(1.0)))];
    Finding::of("cold slope", excesses, 0.0..=f64::INFINITY)
}

pub fn arrhenius(tables: &[Records]) -> Finding {
    let [hot, cold] = slopes(&tables[0].keep(|row| row.says("revert", "false")));
    Finding::of("slope", vec![Value::new("when hot", hot), Value::new("when cold", cold)], EQUAL)
}

pub fn collapse(tables: &[Records]) -> Finding {
    let mut means = Vec::new();
    for rows in tables[0].keep(|row| !near(row.get("kappa"), 0.5)).split("kappa") {
        for name in ["tau_b", "tau_s"] {
            let scaled = |row: &Row| row.measured(name).over(Measured::exact(row.get("beta_j").exp()));
            let ratio = |row: &Row| {
                let usual = tables[0].at("kappa", 0.5).at("beta_j", 2.0 * row.get("kappa") * row.get("beta_j"));
                Some(scaled(row).over(scaled(usual.0.first()?)))
            };
            let label = format!("for {} at κ = {:.3}", name.replace("tau", "τ"), rows.0[0].get("kappa"));
            means.push(Value::new(label, mean_ratio(&rows.0.iter().filter_map(ratio).collect::<Vec<_>>(), false)));
        }
    }
    Finding::of("ratio to κ = 1/2", means, EQUAL)
}

pub fn size_independence(tables: &[Records]) -> Finding {
    let ratio = |row: &Row| {
        let largest = tables[0].at("size", 200.0).at("beta_j", row.get("beta_j")).first("tau_b");
        Value::new(format!("for L = {} {}", row.get("size"), at_beta_j(row)), row.measured("tau_b").over(largest))
    };
    let ratios: Vec<_> = tables[0].keep(|row| row.get("size") < 200.0).0.iter().map(ratio).collect();
    Finding::of("ratio to L = 200", ratios, EQUAL)
}

pub fn logarithm(tables: &[Records]) -> Finding {
    let mut slopes = Vec::new();
    let mut ratios = Vec::new();
    for Records(rows) in tables[0].keep(|row| row.get("beta_j") <= 2.0).split("beta_j") {
        let point = |row: &Row| (row.get("size").ln(), Measured::exact(1.0).over(row.measured("tau_s")));
        let points: Vec<_> = rows.iter().map(point).collect();
        let line = Line::through(&points);
        slopes.push(Value::new(at_beta_j(&rows[0]), line.slope));
        for (row, (x, rate)) in rows.iter().zip(points) {
            let label = format!("for L = {} {}", row.get("size"), at_beta_j(row));
            ratios.push(Value::new(label, rate.over(Measured::exact(line.at(x)))));
        }
    }
    Finding(vec![
        Test { quantity: "slope against ln L", values: slopes, range: 0.0..=f64::INFINITY },
        Test { quantity: "ratio to the line", values: ratios, range: EQUAL },
    ])
}

pub fn subdiffusion(tables: &[Records]) -> Finding {
    let slopes = tables[0].0.iter().map(|row| Value::new(at_beta_j(row), row.measured("lowest_exponent")));
    Finding::of("lowest slope", slopes.collect(), f64::NEG_INFINITY..=1.0 - MARGIN)
}

pub fn diffusion(tables: &[Records]) -> Finding {
    let mut slopes = Vec::new();
    for row in &tables[0].0 {
        let [curve, times] = [&tables[1], &tables[2]].map(|rows| rows.at("beta_j", row.get("beta_j")));
        let end = curve.0.iter().map(|row| row.get("t")).fold(0.0, f64::max);
        let can_refute = end / 10.0 >= times.first("tau_b").value;
        let place = at_beta_j(row) + if can_refute { "" } else { ", in a run too short to tell" };
        slopes.push(Value { place, measured: row.measured("final_exponent"), can_refute });
    }
    Finding::of("last slope", slopes, EQUAL)
}

/// A column of the `rows` at `x`, by a straight line between the logarithms of its neighbours.
fn interpolate(
    rows: &Records,
    x: f64,
    place: impl Fn(&Row) -> f64,
    value: impl Fn(&Row) -> Measured,
) -> Option<Measured> {
    let pair = rows.0.windows(2).find(|pair| (place(&pair[0]) - 1e-3..=place(&pair[1]) + 1e-3).contains(&x))?;
    let share = (x - place(&pair[0])) / (place(&pair[1]) - place(&pair[0]));
    let early = value(&pair[0]).ln();
    let late = value(&pair[1]).ln();
    let mixed = (early.value + share * (late.value - early.value)).exp();
    Some(Measured { value: mixed, error: mixed * (early.error + share * (late.error - early.error)) })
}

fn compared(means: Vec<Value>) -> Finding {
    Finding::of("ratio of the paper's value to facil's", means, EQUAL)
}

/// Times against βJ, for each size that was published.
pub fn times(ours: &Records, published: &Records, names: &[&str]) -> Finding {
    let mut means = Vec::new();
    for Records(theirs) in published.split("size") {
        let ours = ours.at("size", theirs[0].get("size")).at("kappa", theirs[0].get("kappa"));
        for name in names {
            let ratio = |row: &Row| {
                let here = interpolate(&ours, row.get("beta_j"), |row| row.get("beta_j"), |row| row.measured(name))?;
                Some(Measured::exact(row.get(name)).over(here))
            };
            // The runs of one figure share a seed, and so part of their noise.
            let mean = mean_ratio(&theirs.iter().filter_map(ratio).collect::<Vec<_>>(), true);
            means.push(Value::new(format!("for {} at L = {}", name.replace("tau", "τ"), theirs[0].get("size")), mean));
        }
    }
    compared(means)
}

/// `msd`, or −ln `cb`, against t/τ_arr, for each βJ that was both published and run.
pub fn curves(ours: &Records, published: &Records, name: &str) -> Finding {
    let grown = |value: Measured| if name == "cb" { Measured::exact(0.0).minus(value.ln()) } else { value };
    let mut means = Vec::new();
    for theirs in published.keep(|row| name != "cb" || (0.1..=0.9).contains(&row.get(name))).split("beta_j") {
        let ours = ours.at("beta_j", theirs.0[0].get("beta_j"));
        let Some(arrival) = ours.0.first().and_then(|row| row.arrival_time().ok()) else { continue };
        let ratio = |row: &Row| {
            let time = (row.get("t_over_tau_arr") * arrival).ln();
            let here = interpolate(&ours, time, |row| row.get("t").ln(), |row| grown(row.measured(name)))?;
            Some(grown(Measured::exact(row.get(name))).over(here))
        };
        means.push(Value::new(
            at_beta_j(&theirs.0[0]),
            mean_ratio(&theirs.0.iter().filter_map(ratio).collect::<Vec<_>>(), true),
        ));
    }
    compared(means)
}
