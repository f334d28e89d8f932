//! How much of the paper's growth of τ_b needs negative barriers.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use super::frontier::{barriers, describe};
use crate::rows::Records;
use crate::verdict::{Measured, Verdict};

fn growth(times: &Records) -> String {
    let [capped, free] =
        [false, true].map(|is_free| barriers(&times.keep(|row| row.get("max_rate").is_nan() == is_free)));
    let (Some(hot), Some(cold)) = (capped.first(), capped.last()) else { return "There are no runs.".into() };
    let verdict = match Verdict::of(&[cold.0.minus(hot.0), cold.0.minus(Measured::exact(1.0))], 0.0..=f64::INFINITY) {
        Verdict::Holds => "With R = 1 the apparent barrier still rises on cooling, to above J",
        Verdict::Fails => "With R = 1 the apparent barrier does not rise to above J",
        Verdict::Undecided => "These statistics cannot tell whether the apparent barrier still rises with R = 1",
    };
    let without = free.iter().find(|barrier| barrier.1 == cold.1).map_or(Measured::MISSING, |barrier| barrier.0);
    format!(
        "{verdict}: in units of J it is {}, and {}. Without a ceiling the second is {without}.",
        describe(hot),
        describe(cold)
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let shares = Records::read(&folder.join("share.csv"))?;
    let share = |beta_j| shares.at("beta_j", beta_j).first("negative");
    let text = format!(
        "{} In the paper's own runs, the share of events with a negative barrier is {} at βJ = 12/7, and {} at βJ = 3.",
        growth(&Records::read(&folder.join("times.csv"))?),
        share(12.0 / 7.0),
        share(3.0)
    );
    Ok(vec![Conclusion { question: "Does the super-Arrhenius growth survive when no barrier is negative?", text }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    #[test]
    fn the_words_follow_the_numbers() {
        let answer = |ln_tau: fn(f64) -> f64, error: f64| {
            let mut table = Table::new(["beta_j", "max_rate", "tau_b", "tau_b_err"]);
            for beta_j in [0.0, 1.0, 2.0, 3.0] {
                for (rate, tau) in [(1.0.into(), ln_tau(beta_j).exp()), ("none".into(), (4.0 * beta_j).exp())] {
                    table.push([beta_j.into(), rate, tau.into(), (error * tau).into()]);
                }
            }
            growth(&Records::of(table))
        };
        assert!(answer(|x| 0.3 * x * x, 0.02).contains("still rises on") && answer(|x| x, 0.02).contains("is 4.000"));
        assert!(answer(|x| 0.7 * x, 0.02).contains("does not rise"));
        assert!(answer(|x| 0.3 * x * x, 0.5).contains("cannot tell"));
    }
}
