//! Whether diffusion parts from relaxation.

use std::path::Path;

use anyhow::{Context, Result};

use super::Conclusion;
use super::power::{Point, coldest, exponent, points};
use crate::rows::Records;
use crate::verdict::{Measured, Verdict};

fn describe(points: &[Point]) -> Option<String> {
    let cold = coldest(points);
    let fraction = Measured::exact(0.0).minus(exponent(cold));
    let verdict = match Verdict::of(&[fraction], f64::NEG_INFINITY..=1.0) {
        Verdict::Holds => "At the cold end it does",
        Verdict::Fails => "No, it falls at the cold end",
        Verdict::Undecided => "These statistics cannot decide",
    };
    let ends = [points.first()?, cold.first()?, cold.last()?];
    let [hot, from, to] = ends.map(|point| format!("{} at βJ = {}", point.value.times(point.tau), point.beta_j));
    Some(format!(
        "{verdict}: from βJ = {} to {}, the exponent of D against 1/τ_b is {fraction}, where Stokes–Einstein has 1. \
         In units of σ², D·τ_b is {hot}, {from}, and {to}.",
        ends[1].beta_j, ends[2].beta_j
    ))
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let times = Records::read(&folder.join("times.csv"))?;
    let constants = Records::read(&folder.join("diffusion.csv"))?;
    let text = describe(&points(&times, &constants, "diffusion")).context("the probe has no temperatures")?;
    Ok(vec![Conclusion { question: "Does D·τ_b rise on cooling?", text }])
}

#[cfg(test)]
mod tests {
    use super::super::power::tests::made_up;
    use super::*;

    #[test]
    fn the_answer_follows_the_exponent_and_its_error() {
        let answer = |fraction: f64, error| describe(&made_up(|tau| tau.powf(-fraction), error)).unwrap();
        assert!(
            answer(0.75, 0.04).contains("it does: from βJ = 1 to 3, the exponent of D against 1/τ_b is 0.750 ± 0.035")
        );
        assert!(answer(1.2, 0.04).starts_with("No"));
        assert!(answer(0.75, 0.2).contains("cannot decide"));
    }
}
