//! The paper's claims, each with a test that is fixed here and a value measured from a table.

use anyhow::{Result, ensure};

use crate::rows::{Row, Rows, near};

/// The measured value in words, and whether it passes.
type Verdict = Result<(String, bool)>;

pub struct Claim {
    pub says: &'static str,
    pub test: &'static str,
    /// The table that it is judged on, under the output folder.
    pub table: &'static str,
    pub judge: fn(&Rows) -> Verdict,
}

pub const CLAIMS: [Claim; 12] = [
    Claim {
        says: "Relaxation is exponential when hot",
        test: "the exponent of C_b at βJ = 0 is within 0.1 of 1",
        table: "fig5/fits.csv",
        judge: |fits| exponent(&fits.at("beta_j", 0.0), |a, _| (a - 1.0).abs() <= 0.1),
    },
    Claim {
        says: "The cold stretching exponent is 0.33 to 0.38",
        test: "that of C_b at βJ = 3.86 is in this range, give or take two errors",
        table: "fig5/fits.csv",
        judge: |fits| {
            exponent(&fits.at("beta_j", 27.0 / 7.0), |a, error| 0.33 <= a + 2.0 * error && a - 2.0 * error <= 0.38)
        },
    },
    Claim {
        says: "τ_b grows faster than Arrhenius",
        test: "d ln τ_b/d βJ at the cold end exceeds both 1 and its hot value by three errors",
        table: "fig5/fits.csv",
        judge: super_arrhenius,
    },
    Claim {
        says: "τ/τ_arr collapses on κβJ",
        test: "at equal κβJ, other κ differ from κ = 1/2 by under two errors, rms",
        table: "fig6/times.csv",
        judge: collapse,
    },
    Claim {
        says: "τ_b does not depend on size",
        test: "from L = 30 to 200 it is within 10% and two errors of L = 200",
        table: "fig7/times.csv",
        judge: size_independence,
    },
    Claim {
        says: "1/τ_s grows as ln L",
        test: "at each βJ up to 2 a straight line rises by three errors, and they fit within two errors, rms",
        table: "fig7/times.csv",
        judge: logarithm,
    },
    Claim {
        says: "The probe is subdiffusive, then diffusive",
        test: "each MSD has a decade of slope below 0.8, and that at βJ = 2, the longest in cycles, ends within 0.15 of 1",
        table: "fig8/probe-slopes.csv",
        judge: subdiffusion,
    },
    Claim {
        says: "Without reverting, τ_b is Arrhenius",
        test: "d ln τ_b/d βJ at the cold end is within 0.15 of 1",
        table: "figS10/times.csv",
        judge: |times| {
            let (cold, error) = slopes(&times.keep(|row| row.says("revert", "false")))?[1];
            Ok((format!("{cold:.2} ± {error:.2}"), (cold - 1.0).abs() <= 0.15))
        },
    },
    Claim {
        says: "Super-Arrhenius growth follows from the master equation, Eq. 1",
        test: "as above, under the gillespie dynamics",
        table: "dynamics/times.csv",
        judge: |times| super_arrhenius(&times.keep(|row| row.says("dynamics", "gillespie"))),
    },
    Claim {
        says: "The times of Fig. 6 are reproduced",
        test: "τ_b is within 7% and τ_s within 13%, give or take two errors",
        table: "fig6/times.csv",
        judge: |times| {
            let (times, published) = (times.at("kappa", 0.5), Rows::published("fig6.csv")?);
            let (b, s) = (agreement(&times, &published, "tau_b", 0.07)?, agreement(&times, &published, "tau_s", 0.13)?);
            Ok((format!("τ_b: {}; τ_s: {}", b.0, s.0), b.1 && s.1))
        },
    },
    Claim {
        says: "The times of Fig. S.10 are reproduced",
        test: "τ_b without reverting is within 5%, give or take two errors",
        table: "figS10/times.csv",
        judge: |times| {
            agreement(&times.keep(|row| row.says("revert", "false")), &Rows::published("figS10.csv")?, "tau_b", 0.05)
        },
    },
    Claim {
        says: "The curves of Fig. 5a are reproduced",
        test: "C_b is within 0.02 at βJ = 3 and 0.05 at βJ = 3.86, give or take two errors",
        table: "fig5/curves.csv",
        judge: |curves| {
            let (warm, cold) = (curve_agreement(curves, 3.0, 0.02)?, curve_agreement(curves, 27.0 / 7.0, 0.05)?);
            Ok((format!("at most {} and {} off", warm.0, cold.0), warm.1 && cold.1))
        },
    },
];

fn exponent(fits: &Rows, test: fn(f64, f64) -> bool) -> Verdict {
    let row = fits.first()?;
    let (a, error) = (row.get("stretch_b"), row.get("stretch_b_err"));
    Ok((format!("{a:.3} ± {error:.3}"), test(a, error)))
}

/// ln(a/b) of a column, and its error.
fn log_ratio(a: &Row, b: &Row, name: &str) -> (f64, f64) {
    ((a.get(name) / b.get(name)).ln(), a.relative_error(name).hypot(b.relative_error(name)))
}

/// d ln τ_b/d βJ over the three hottest rows and over the three coldest, with errors.
fn slopes(Rows(rows): &Rows) -> Result<[(f64, f64); 2]> {
    ensure!(rows.len() >= 3, "a slope needs three temperatures");
    Ok([0, rows.len() - 3].map(|first| {
        let ((rise, error), run) = (
            log_ratio(&rows[first + 2], &rows[first], "tau_b"),
            rows[first + 2].get("beta_j") - rows[first].get("beta_j"),
        );
        (rise / run, error / run)
    }))
}

fn super_arrhenius(times: &Rows) -> Verdict {
    let [(hot, hot_error), (cold, error)] = slopes(times)?;
    let holds = cold - 1.0 > 3.0 * error && cold - hot > 3.0 * error.hypot(hot_error);
    Ok((format!("{hot:.2} ± {hot_error:.2} when hot, {cold:.2} ± {error:.2} when cold"), holds))
}

fn collapse(times: &Rows) -> Verdict {
    let mut squares = Vec::new();
    for row in &times.keep(|row| !near(row.get("kappa"), 0.5)).0 {
        for usual in &times.at("kappa", 0.5).at("beta_j", 2.0 * row.get("kappa") * row.get("beta_j")).0 {
            for (difference, error) in ["tau_b", "tau_s"].map(|name| log_ratio(row, usual, name)) {
                squares.push(((difference - row.get("beta_j") + usual.get("beta_j")) / error).powi(2));
            }
        }
    }
    ensure!(!squares.is_empty(), "no two runs share their κβJ");
    let rms = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    Ok((format!("{rms:.2} errors rms, over {} pairs", squares.len()), rms < 2.0))
}

/// The largest of some log ratios, and whether all are within `allowed` and two errors.
fn largest(ratios: &[(f64, f64)], allowed: f64) -> (String, bool) {
    let (worst, error) =
        ratios.iter().copied().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap_or((f64::NAN, 0.0));
    let holds = worst.is_finite() && ratios.iter().all(|(ratio, error)| ratio.exp_m1().abs() <= allowed + 2.0 * error);
    (format!("at worst {:+.1}% ± {:.1}%", 100.0 * worst.exp_m1(), 100.0 * error), holds)
}

/// Each row against the row of `others` at the same βJ.
fn ratios(times: &Rows, others: &Rows, name: &str) -> Vec<(f64, f64)> {
    times
        .0
        .iter()
        .filter_map(|row| Some(log_ratio(row, others.at("beta_j", row.get("beta_j")).0.first()?, name)))
        .collect()
}

fn size_independence(times: &Rows) -> Verdict {
    let largest_size = times.at("size", 200.0);
    largest_size.first()?;
    Ok(largest(&ratios(times, &largest_size, "tau_b"), 0.1))
}

fn agreement(times: &Rows, published: &Rows, name: &str, allowed: f64) -> Verdict {
    times.first()?;
    Ok(largest(&ratios(times, published, name), allowed))
}

fn logarithm(times: &Rows) -> Verdict {
    let (mut squares, mut freedom, mut rises) = (0.0, 0.0, true);
    for row in &times.at("size", times.first()?.get("size")).keep(|row| row.get("beta_j") <= 2.0).0 {
        let rows = times.at("beta_j", row.get("beta_j")).0;
        let weighted = |row: &Row, of: &dyn Fn(f64, f64) -> f64| {
            of(row.get("size").ln(), 1.0 / row.get("tau_s")) * (row.get("tau_s") / row.relative_error("tau_s")).powi(2)
        };
        let sum = |of: &dyn Fn(f64, f64) -> f64| rows.iter().map(|row| weighted(row, of)).sum::<f64>();
        let (x0, y0) = (sum(&|x, _| x) / sum(&|_, _| 1.0), sum(&|_, y| y) / sum(&|_, _| 1.0));
        let spread = sum(&|x, _| (x - x0).powi(2));
        let slope = sum(&|x, y| (x - x0) * (y - y0)) / spread;
        rises &= slope * spread.sqrt() > 3.0;
        squares += sum(&|x, y| (y - y0 - slope * (x - x0)).powi(2));
        freedom += rows.len() as f64 - 2.0;
    }
    let (rms, trend) = ((squares / freedom).sqrt(), if rises { "all rise" } else { "not all rise" });
    Ok((format!("{rms:.2} errors rms from the lines; {trend}"), rises && rms < 2.0))
}

fn subdiffusion(slopes: &Rows) -> Verdict {
    let list = |name| slopes.0.iter().map(|row| format!("{:.2}", row.get(name))).collect::<Vec<_>>().join(", ");
    let ends_diffusive = (slopes.at("beta_j", 2.0).first()?.get("final_exponent") - 1.0).abs() <= 0.15;
    let holds = ends_diffusive && slopes.0.iter().all(|row| row.get("lowest_exponent") < 0.8);
    Ok((format!("from warm to cold, lowest {}; last {}", list("lowest_exponent"), list("final_exponent")), holds))
}

fn curve_agreement(curves: &Rows, beta_j: f64, allowed: f64) -> Verdict {
    let curve = curves.at("beta_j", beta_j);
    let arrival = curve.first()?.arrival_time()?;
    let (mut worst, mut holds) = (f64::NAN, true);
    for point in &Rows::published("fig5a.csv")?.at("beta_j", beta_j).0 {
        let t = point.get("t_over_tau_arr") * arrival;
        if let Some([early, late]) = curve.0.windows(2).find(|pair| (pair[0].get("t")..=pair[1].get("t")).contains(&t))
        {
            let share = (t / early.get("t")).ln() / (late.get("t") / early.get("t")).ln();
            let off = (early.get("cb") + share * (late.get("cb") - early.get("cb")) - point.get("cb")).abs();
            (worst, holds) = (worst.max(off), holds && off <= allowed + 2.0 * late.get("cb_err"));
        }
    }
    Ok((format!("{worst:.3}"), holds && worst.is_finite()))
}
