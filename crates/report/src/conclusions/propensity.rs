//! How well a site's activation predicts its propensity, as Spearman's correlation of their ranks.

use std::path::Path;

use anyhow::{Result, ensure};
use statrs::statistics::{Data, OrderStatistics, RankTieBreaker, Statistics};

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::Measured;

/// Neighbouring sites are alike, so the jackknife leaves out whole strips of the lattice. It has so many.
const STRIPS: usize = 8;

fn rank_correlation(pairs: &[(f64, f64)]) -> f64 {
    let (first, second): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    let [first, second] = [first, second].map(|values| Data::new(values).ranks(RankTieBreaker::Average));
    first.iter().covariance(second.iter()) / (first.iter().std_dev() * second.iter().std_dev())
}

/// The correlation of some `pairs`, which are in order of their sites.
fn with_error(pairs: &[(f64, f64)]) -> Measured {
    let without = |strip: usize| {
        let [start, end] = [strip, strip + 1].map(|edge| edge * pairs.len() / STRIPS);
        rank_correlation(&[&pairs[..start], &pairs[end..]].concat())
    };
    let spread = (0..STRIPS).map(without).population_std_dev();
    Measured { value: rank_correlation(pairs), error: spread * (STRIPS as f64 - 1.0).sqrt() }
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let start = Records::read(&folder.join("start.csv"))?.sorted("site");
    let mut found = Vec::new();
    for sites in Records::read(&folder.join("map.csv"))?.split("t") {
        ensure!(sites.0.len() == start.0.len(), "the map and the start have different sites");
        let sites = sites.sorted("group");
        let pairs =
            start.0.iter().zip(&sites.0).map(|(start, site)| (start.get("activation"), 1.0 - site.get("persistence")));
        found.push(format!("{} at t = {}", with_error(&pairs.collect::<Vec<_>>()), sites.first("t").value));
    }
    let text = format!(
        "The rank correlation of the two over the sites is {}. It would be −1 if a lower activation always meant a higher \
         propensity, and 0 if the activation said nothing.",
        found.join(", ")
    );
    Ok(vec![Conclusion { question: "How well does a site's activation predict its propensity?", text }])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_ignore_the_shape_of_a_dependence() {
        let of = |propensity: fn(f64) -> f64| {
            with_error(&(0..400).map(f64::from).map(|x| (x, propensity(x))).collect::<Vec<_>>())
        };
        let falling = of(|x| (-x / 30.0).exp());
        assert!((falling.value + 1.0).abs() < 1e-12 && falling.error < 1e-12);
        let unrelated = of(|x| (x * x * 0.37).sin());
        assert!(unrelated.value.abs() < 0.15 && unrelated.error > 0.01);
    }
}
