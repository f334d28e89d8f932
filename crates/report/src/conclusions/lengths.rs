//! How χ₄ and ξ grow with τ_b.

use std::path::Path;

use anyhow::{Context, Result};

use super::Conclusion;
use super::power::{coldest, exponent, points};
use crate::rows::Records;
use crate::verdict::Verdict;

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let times = Records::read(&folder.join("times.csv"))?;
    let peaks = Records::read(&folder.join("peaks.csv"))?;
    let all = ["chi4_persistence", "s4_0", "xi"].map(|name| points(&times, &peaks, name));
    let warm = coldest(&all[0]).first().context("the lengths have no temperatures")?.beta_j;
    let [chi4, s4, length] = all.each_ref().map(|points| points[points.len() - 1]);
    let [of_chi4, of_s4, of_length] = all.each_ref().map(|points| exponent(coldest(points)));
    let verdict = match Verdict::of(&[of_chi4, of_length], 0.0..=1.0) {
        Verdict::Holds => "Both grow, and more slowly than τ_b",
        Verdict::Fails => "They do not both grow as a power below 1",
        Verdict::Undecided => "These statistics cannot decide",
    };
    let text = format!(
        "{verdict}: from βJ = {warm} to {}, the exponent against τ_b is {of_chi4} for χ₄, and {of_length} \
         for ξ, which ends at {} in units of σ. The published clock lowers χ₄, whose coldest peak is {}, but not \
         S₄ continued to q = 0, whose coldest peak is {} and whose exponent is {of_s4}.",
        chi4.beta_j, length.value, chi4.value, s4.value,
    );
    Ok(vec![Conclusion { question: "How do the peak of χ₄ and the length ξ grow with τ_b?", text }])
}
