//! Whether the correlation of the strain has Eshelby's form A·cos 4θ/r², and how far out.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::{Measured, Verdict};

/// Three bands of distance, in σ. Closer in, the lattice itself shapes the pattern, and the last band ends at half of the box.
const BANDS: [Range<f64>; 3] = [5.0..10.0, 10.0..20.0, 20.0..31.0];

/// The mean of some `values`, weighted by their errors.
fn weighted_mean(values: impl Iterator<Item = Measured> + Clone) -> Measured {
    let weights: f64 = values.clone().map(|value| value.error.powi(-2)).sum();
    let sum: f64 = values.map(|value| value.value * value.error.powi(-2)).sum();
    Measured { value: sum / weights, error: weights.sqrt().recip() }
}

/// A, from the rings of one temperature and one time that lie in a `band`.
fn amplitude(rings: &Records, band: &Range<f64>) -> Measured {
    let inside = rings.0.iter().filter(|ring| band.contains(&ring.get("distance")));
    weighted_mean(
        inside.map(|ring| ring.measured("g4cos4_strain").times(Measured::exact(ring.get("distance").powi(2)))),
    )
}

/// How far the pattern reaches in all `cases` of temperature and time.
fn reach(cases: &[Records]) -> String {
    let is_seen = |band: &&Range<f64>| {
        let amplitudes: Vec<Measured> = cases.iter().map(|rings| amplitude(rings, band)).collect();
        Verdict::of(&amplitudes, 0.0..=f64::INFINITY) == Verdict::Holds
    };
    let Some(furthest) = BANDS.iter().take_while(is_seen).last() else {
        return "These statistics do not show the cos 4θ pattern at every temperature and time.".into();
    };
    let nearest = &BANDS[0];
    let seen = format!("The cos 4θ pattern is there at every temperature and time, out to {}σ", furthest.end);
    if furthest == nearest {
        return format!("{seen}; further out it is lost in the noise.");
    }
    let ratio = weighted_mean(cases.iter().map(|rings| amplitude(rings, furthest).over(amplitude(rings, nearest))));
    format!(
        "{seen}. From {} to {}σ, r² times its amplitude is on average {ratio} times that from {} to {}σ, where 1/r² would give 1.",
        furthest.start, furthest.end, nearest.start, nearest.end
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let rings = Records::read(&folder.join("amplitude.csv"))?;
    let mut text = reach(&rings.apart(&["beta_j", "t"]));
    text += " At about τ_b/100, τ_b/10 and τ_b, that product is, in σ²:";
    let each_temperature: Vec<String> = rings
        .split("beta_j")
        .iter()
        .map(|rows| {
            let amplitudes: Vec<_> =
                rows.apart(&["t"]).iter().map(|rings| amplitude(rings, &BANDS[0]).to_string()).collect();
            format!(" {} at βJ = {}", amplitudes.join(", "), rows.first("beta_j").value)
        })
        .collect();
    text += &each_temperature.join(";");
    text += ".";
    Ok(vec![Conclusion { question: "Does the strain show Eshelby's pattern, and out to what distance?", text }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    #[test]
    fn the_words_follow_the_numbers() {
        let answer = |pattern: fn(f64) -> f64| {
            let mut table = Table::new(["distance", "g4cos4_strain", "g4cos4_strain_err"]);
            for distance in (1..31).map(f64::from) {
                table.push([distance, pattern(distance), 1e-5].map(Into::into));
            }
            reach(&[Records::of(table)])
        };
        let eshelby = answer(|r| 0.1 / (r * r));
        assert!(eshelby.contains("out to 31σ") && eshelby.contains("average 1.000"), "{eshelby}");
        assert!(answer(|r| (-r).exp2().powi(2) * 10.0).contains("lost in the noise"));
        assert!(answer(|_| 0.0).contains("do not show"));
    }
}
