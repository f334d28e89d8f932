//! How far the cold runs reach, and whether τ_b turns super-Arrhenius there.

use std::path::Path;

use anyhow::{Context, Result};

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

/// From the warmest on, each temperature's row with no ceiling, or else with the highest, for as long as that agrees with
/// the next lower one within two errors.
fn converged(times: &Records) -> Records {
    let best = |point: Records| {
        if let Some(exact) = point.0.iter().find(|row| row.get("max_rate").is_nan()) {
            return Some(exact.clone());
        }
        let [.., lower, highest] = &point.sorted("max_rate").0[..] else { return None };
        let change = highest.measured("tau_b").minus(lower.measured("tau_b"));
        (change.value.abs() <= 2.0 * change.error).then(|| highest.clone())
    };
    Records(times.split("beta_j").into_iter().map_while(best).collect())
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
    let times = converged(gillespie);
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
    ])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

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
    fn the_answer_follows_the_data_and_their_errors() {
        assert!(answer(|x| 0.6 * x, 0.02).starts_with("Not in this range"));
        assert!(answer(|x| 0.2 * x * x, 0.02).starts_with("Yes"));
        assert!(answer(|x| 0.6 * x, 0.3).contains("cannot decide"));
    }
}
