//! How far the cold runs reach, and whether τ_b turns super-Arrhenius there.

use std::path::Path;

use anyhow::{Context, Result};
use facil_table::Table;

use super::Conclusion;
use crate::rows::{Records, Row};
use crate::verdict::{Measured, Verdict};

/// d ln τ_b/d βJ, the apparent barrier in units of J, and the βJ at its two ends, which are 1 apart.
pub(super) fn barriers(times: &Records) -> Vec<(Measured, [f64; 2])> {
    let barrier = |warm: &Row| {
        let ends = [warm.get("beta_j"), warm.get("beta_j") + 1.0];
        Some((times.at("beta_j", ends[1]).0.first()?.measured("tau_b").over(warm.measured("tau_b")).ln(), ends))
    };
    times.sorted("beta_j").0.iter().filter_map(barrier).collect()
}

pub(super) fn describe((barrier, [warm, cold]): &(Measured, [f64; 2])) -> String {
    format!("{barrier} from βJ = {warm} to {cold}")
}

/// The row that stands for one temperature, and the error that its ceiling adds to τ_b. That is the row with no ceiling, or
/// else the one with the highest. Without counting slowed events, that has to agree with the next lower one within two errors.
/// With it, convergence is too slow for that to prove much, and the shift from there is a further error.
fn best(point: &Records) -> Option<(Row, f64)> {
    if let Some(exact) = point.0.iter().find(|row| row.get("max_rate").is_nan()) {
        return Some((exact.clone(), 0.0));
    }
    let [.., lower, highest] = &point.sorted("max_rate").0[..] else { return None };
    let change = highest.measured("tau_b").minus(lower.measured("tau_b"));
    if highest.says("count_slowed", "true") {
        Some((highest.clone(), change.value))
    } else {
        (change.value.abs() <= 2.0 * change.error).then(|| (highest.clone(), 0.0))
    }
}

/// For each dynamics and start, the [`best`] row of each temperature from the warmest on, for as long as there is one. Both the
/// figures and the text take these.
pub fn converged(times: &Records) -> Table {
    let mut table = Table::default();
    for series in times.keep(|row| row.get("tau_b").is_finite()).apart(&["dynamics", "start"]) {
        for (row, shift) in series.split("beta_j").iter().map_while(best) {
            let cells = row.cells().filter(|(name, _)| !["max_rate", "count_slowed"].contains(name));
            table.push_named(cells.chain([("tau_b_err", row.get("tau_b_err").hypot(shift).into())]));
        }
    }
    table
}

fn reach(published: &Records) -> Result<Conclusion> {
    let paper =
        Records::published("fig6.csv")?.at("kappa", 0.5).0.iter().map(|row| row.get("tau_b")).fold(0.0, f64::max);
    let coldest = published.0.last().context("the frontier has no τ_b under the published dynamics")?;
    let tau = coldest.measured("tau_b");
    let text = format!(
        "At βJ = {}, τ_b is {:.1e} with an error of {:.0}%, which is {:.1} decades past the longest in the paper's \
         Fig. 6 at this κ, {paper:.0}. The apparent barrier d ln τ_b/d βJ is {}, and C_b's stretching exponent is {}.",
        coldest.get("beta_j"),
        tau.value,
        100.0 * tau.error / tau.value,
        (tau.value / paper).log10(),
        barriers(published).last().map_or("undetermined".into(), describe),
        coldest.measured("stretch_b"),
    );
    Ok(Conclusion { question: "How far past the paper does it reach?", text })
}

fn master_equation(gillespie: &Records) -> String {
    let times = Records::of(converged(gillespie));
    let Some(last) = times.0.last() else { return "No run has converged.".into() };
    let barriers = barriers(&times);
    let values: Vec<_> = barriers.iter().map(|barrier| barrier.0).collect();
    let verdict = match Verdict::of(&values, f64::NEG_INFINITY..=1.0) {
        Verdict::Holds => {
            "Not in this range: τ_b grows more slowly than the Arrhenius law of the bare barrier J, if at all."
        }
        Verdict::Fails => "Yes: somewhere τ_b grows faster than the Arrhenius law of the bare barrier J.",
        Verdict::Undecided => "These statistics cannot decide.",
    };
    let largest = barriers.iter().max_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let [largest, coldest] = [largest, barriers.last()].map(|found| found.map_or("undetermined".into(), describe));
    let left_out = if times.0.len() < gillespie.split("beta_j").len() {
        " Colder runs still depend on their ceiling."
    } else {
        ""
    };
    format!(
        "{verdict} In units of J, the largest apparent barrier is {largest}, and the coldest is {coldest}. The results have converged up \
         to βJ = {}, where τ_b is {}.{left_out}",
        last.get("beta_j"),
        last.measured("tau_b")
    )
}

fn fixed(times: &Records) -> String {
    let times = Records::of(converged(times));
    let Some(last) = times.0.last() else { return "No run has converged.".into() };
    let barriers = barriers(&times);
    let coldest: Vec<String> = barriers[barriers.len().saturating_sub(2)..].iter().map(describe).collect();
    let tau = last.measured("tau_b");
    format!(
        "At βJ = {}, τ_b is {:.1e} with an error of {:.0}%, which includes its shift over the last decade of the ceiling. In units \
         of J, the apparent barrier is {}.",
        last.get("beta_j"),
        tau.value,
        100.0 * tau.error / tau.value,
        coldest.join(", and ")
    )
}

/// Whether the apparent barrier of the larger lattices is that of L = 15, over their two coldest runs.
fn sizes(times: &Records) -> String {
    let small = times.at("size", 15.0);
    let large = times.keep(|row| row.get("size") > 15.0);
    let excess = |lattice: &Records| {
        let [.., warm, cold] = &lattice.sorted("beta_j").0[..] else { return None };
        let ratio = |row: &Row| row.measured("tau_b").over(small.at("beta_j", row.get("beta_j")).first("tau_b"));
        let ends = [warm, cold].map(|row| row.get("beta_j"));
        let excess = ratio(cold).over(ratio(warm)).ln().over(Measured::exact(ends[1] - ends[0]));
        Some((excess, format!("{} at L = {}", describe(&(excess, ends)), cold.get("size"))))
    };
    let (excesses, words): (Vec<_>, Vec<_>) = large.split("size").iter().filter_map(excess).unzip();
    let is_steeper = excesses.iter().any(|&excess| Verdict::of(&[excess], 0.0..=f64::INFINITY) == Verdict::Holds);
    let verdict = if is_steeper { "Its level depends on the size." } else { "These runs show no sign of it." };
    format!(
        "{verdict} In units of J, the apparent barrier of the time to C_b = 1/4 exceeds that of L = 15 by {}.",
        words.join(", and by ")
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let times = Records::read(&folder.join("times.csv"))?.keep(|row| row.get("tau_b").is_finite());
    let under = |dynamics, start| times.keep(|row| row.says("dynamics", dynamics) && row.says("start", start));
    Ok(vec![
        reach(&under("published", "empty").sorted("beta_j"))?,
        Conclusion {
            question: "Does τ_b turn super-Arrhenius under the master equation?",
            text: master_equation(&under("gillespie", "empty")),
        },
        Conclusion { question: "Does it in equilibrium?", text: master_equation(&under("gillespie", "equilibrium")) },
        Conclusion { question: "How slow is the fixed dynamics?", text: fixed(&under("fixed", "empty")) },
        Conclusion {
            question: "Does the apparent barrier level off because the lattice is small?",
            text: sizes(&Records::read(&folder.join("large.csv"))?),
        },
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(ln_tau: fn(f64) -> f64, relative_error: f64) -> String {
        let mut table = Table::new(["beta_j", "tau_b", "tau_b_err"]);
        for beta_j in (0..10).map(|step| f64::from(step) / 2.0) {
            let tau = ln_tau(beta_j).exp();
            table.push([beta_j, tau, relative_error * tau].map(Into::into));
        }
        master_equation(&Records::of(table))
    }

    #[test]
    fn the_results_end_where_two_ceilings_disagree() {
        let mut table = Table::new(["beta_j", "max_rate", "tau_b", "tau_b_err"]);
        table.push([1.0.into(), "none".into(), 1.0.into(), 0.01.into()]);
        for (beta_j, lower, higher) in [(2.0, 2.02, 2.0), (3.0, 90.0, 80.0), (4.0, 900.0, 900.0)] {
            table.push([beta_j, 100.0, higher, 0.01].map(Into::into));
            table.push([beta_j, 10.0, lower, 0.01].map(Into::into));
        }
        let text = master_equation(&Records::of(table));
        assert!(text.starts_with("Not in") && text.contains("βJ = 2, where τ_b is 2.000 ± 0.010. Colder"), "{text}");
    }

    #[test]
    fn counted_runs_take_their_last_shift_as_a_further_error() {
        let mut table = Table::new(["beta_j", "max_rate", "count_slowed", "tau_b", "tau_b_err"]);
        for (rate, tau) in [(1e4, 50.0), (1e6, 100.0), (1e5, 96.0)] {
            table.push([5.0.into(), rate.into(), "true".into(), tau.into(), 3.0.into()]);
        }
        assert_eq!(Records::of(converged(&Records::of(table))).first("tau_b").to_string(), "100.0 ± 5.0");
    }

    #[test]
    fn the_answer_follows_the_data_and_their_errors() {
        assert!(answer(|x| 0.6 * x, 0.02).starts_with("Not in this range"));
        assert!(answer(|x| 0.2 * x * x, 0.02).starts_with("Yes"));
        assert!(answer(|x| 0.6 * x, 0.3).contains("cannot decide"));
    }
}
