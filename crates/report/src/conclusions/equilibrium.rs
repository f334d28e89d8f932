//! How C_b decays in equilibrium under the master equation.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::{Measured, Verdict};

fn answer(times: &Records) -> String {
    let points = times.split("beta_j");
    let (Some(hot), Some(cold)) = (points.first(), points.last()) else { return "There are no runs.".into() };
    let [first, last] = [hot, cold].map(|point| point.first("beta_j").value);
    let [hot_stretch, cold_stretch] = [hot, cold].map(|point| point.first("stretch_b"));
    let shape = match Verdict::of(&[cold_stretch], 0.0..=1.0) {
        Verdict::Holds => "The decay is stretched",
        Verdict::Fails => "The decay is not stretched",
        Verdict::Undecided => "These statistics cannot tell whether the decay is stretched",
    };
    let growth = cold.first("tau_b").over(hot.first("tau_b"));
    let bare = (last - first).exp();
    let pace = match Verdict::of(&[growth.over(Measured::exact(bare))], 0.0..=1.0) {
        Verdict::Holds => "which is less than",
        Verdict::Fails => "which is more than",
        Verdict::Undecided => "which cannot be told from",
    };
    format!(
        "{shape}: its exponent goes from {hot_stretch} at βJ = {first} to {cold_stretch} at βJ = {last}. Over that range τ_b \
         grows {growth} times, {pace} the factor {bare:.0} of the bare barrier."
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let question = "In equilibrium, is the decay of C_b stretched, and how does τ_b grow?";
    Ok(vec![Conclusion { question, text: answer(&Records::read(&folder.join("times.csv"))?) }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    #[test]
    fn the_words_follow_the_numbers() {
        let answer = |tau: f64, stretch: f64| {
            let mut table = Table::new(["beta_j", "tau_b", "tau_b_err", "stretch_b", "stretch_b_err"]);
            table.push([0.0, 1.0, 0.01, 1.0, 0.02].map(Into::into));
            table.push([3.0, tau, 0.1, stretch, 0.02].map(Into::into));
            answer(&Records::of(table))
        };
        assert!(
            answer(5.0, 0.4).starts_with("The decay is stretched")
                && answer(5.0, 0.4).contains("less than the factor 20")
        );
        assert!(answer(50.0, 1.2).contains("not stretched") && answer(50.0, 1.2).contains("more than"));
        assert!(answer(20.0, 0.99).contains("cannot tell") && answer(20.0, 0.99).contains("cannot be told"));
    }
}
