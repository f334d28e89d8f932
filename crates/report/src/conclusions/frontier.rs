//! How far the cold runs reach, and whether τ_b turns super-Arrhenius there.

use std::path::Path;

use anyhow::{Context, Result};

use super::Conclusion;
use crate::rows::{Row, Rows};
use crate::verdict::{Measured, Verdict};

/// Slopes are taken between points that are this many apart.
const SPAN: usize = 2;

/// d ln τ_b/d βJ, the apparent barrier in units of J, and the βJ at its two ends.
fn barriers(Rows(rows): &Rows) -> Vec<(Measured, [f64; 2])> {
    let barrier = |rows: &[Row]| {
        let ends = [rows[0].get("beta_j"), rows[SPAN].get("beta_j")];
        let rise = rows[SPAN].measured("tau_b").over(rows[0].measured("tau_b")).ln();
        (rise.over(Measured::exact(ends[1] - ends[0])), ends)
    };
    rows.windows(SPAN + 1).map(barrier).collect()
}

fn describe((barrier, [warm, cold]): &(Measured, [f64; 2])) -> String {
    format!("{barrier} from βJ = {warm} to {cold}")
}

fn reach(published: &Rows) -> Result<Conclusion> {
    let paper = Rows::published("fig6.csv")?.at("kappa", 0.5).0.iter().map(|row| row.get("tau_b")).fold(0.0, f64::max);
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

fn master_equation(gillespie: &Rows) -> Conclusion {
    let barriers = barriers(gillespie);
    let values: Vec<_> = barriers.iter().map(|barrier| barrier.0).collect();
    let verdict = match Verdict::of(&values, f64::NEG_INFINITY..=1.0) {
        Verdict::Holds => "Not in this range: τ_b grows more slowly than the Arrhenius law of the bare barrier J.",
        Verdict::Fails => "Yes: somewhere τ_b grows faster than the Arrhenius law of the bare barrier J.",
        Verdict::Undecided => "These statistics cannot decide.",
    };
    let largest = barriers.iter().max_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let [largest, coldest] = [largest, barriers.last()].map(|found| found.map_or("undetermined".into(), describe));
    let text = format!("{verdict} In units of J, the apparent barrier is at most {largest}, and it is {coldest}.");
    Conclusion { question: "Does τ_b turn super-Arrhenius under the master equation?", text }
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let times = Rows::read(&folder.join("times.csv"))?.keep(|row| row.get("tau_b").is_finite());
    let under = |dynamics| times.keep(|row| row.says("dynamics", dynamics)).sorted("beta_j");
    Ok(vec![reach(&under("published"))?, master_equation(&under("gillespie"))])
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
        master_equation(&Rows::of(table)).text
    }

    #[test]
    fn the_answer_follows_the_data_and_their_errors() {
        assert!(answer(|x| 0.6 * x, 0.02).starts_with("Not in this range"));
        assert!(answer(|x| 0.2 * x * x, 0.02).starts_with("Yes"));
        assert!(answer(|x| 0.6 * x, 0.3).contains("cannot decide"));
    }
}
