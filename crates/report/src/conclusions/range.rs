//! Whether facilitation needs the long range of the interaction.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use super::facilitation::transfer;
use crate::rows::Records;
use crate::verdict::{EQUAL, Measured, Verdict};

/// τ_b, the stretching exponent and the mobility transfer at a `range`, each over its value with none.
fn ratios(times: &Records, transfers: &Records, range: f64) -> [Measured; 3] {
    let full = |rows: &Records| rows.keep(|row| row.get("range").is_nan());
    let [tau, stretch] =
        ["tau_b", "stretch_b"].map(|name| times.at("range", range).first(name).over(full(times).first(name)));
    [tau, stretch, transfer(&transfers.at("range", range)).over(transfer(&full(transfers)))]
}

fn answer(times: &Records, transfers: &Records, dynamics: &str) -> String {
    let coldest = |rows: &Records| {
        rows.keep(|row| row.says("dynamics", dynamics)).split("beta_j").pop().unwrap_or(Records(Vec::new()))
    };
    let [times, transfers] = [times, transfers].map(coldest);
    let [shortest, longest] = [1.0, 7.0].map(|range| ratios(&times, &transfers, range));
    let verdict = |ratios: &[Measured]| match Verdict::of(ratios, EQUAL) {
        Verdict::Holds => "is enough",
        Verdict::Fails => "is not enough",
        Verdict::Undecided => "may be enough",
    };
    let list = |[tau, stretch, transfer]: [Measured; 3]| format!("{tau}, {stretch} and {transfer}");
    format!(
        "Under {dynamics} at βJ = {}, a range of 1 {}, and one of 7 {}: they multiply τ_b, the stretching exponent and the \
         mobility transfer by {}, and by {}.",
        times.first("beta_j").value,
        verdict(&shortest),
        verdict(&longest),
        list(shortest),
        list(longest)
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let times = Records::read(&folder.join("times.csv"))?;
    let transfers = Records::read(&folder.join("transfer.csv"))?;
    let text = ["published", "gillespie"].map(|dynamics| answer(&times, &transfers, dynamics)).join(" ");
    Ok(vec![Conclusion { question: "Does facilitation need the long range?", text }])
}
