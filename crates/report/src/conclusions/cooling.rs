//! Where the density leaves equilibrium on cooling, and how far heating lags behind.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::{Records, Row};
use crate::verdict::{MARGIN, Measured, Verdict};

/// One step of a cycle.
#[derive(Clone, Copy)]
struct Step {
    beta_j: f64,
    density: Measured,
    equilibrium: f64,
}

/// The βJ from which the density stays over the margin above equilibrium, between the two steps around it.
fn departure(cooling: &[Step]) -> Measured {
    let excess =
        |step: &Step| step.density.over(Measured::exact(step.equilibrium)).minus(Measured::exact(1.0 + MARGIN));
    let last_within = cooling.iter().rposition(|step| excess(step).value <= 0.0);
    let Some([warm, cold]) = last_within.and_then(|place| cooling[place..].first_chunk()) else {
        return Measured::MISSING;
    };
    let [below, above] = [warm, cold].map(excess);
    let slope = (above.value - below.value) / (cold.beta_j - warm.beta_j);
    // Successive steps share their replicas, so their errors are added as if they moved together.
    let share = -below.value / (above.value - below.value);
    Measured {
        value: warm.beta_j - below.value / slope,
        error: ((1.0 - share) * below.error + share * above.error) / slope,
    }
}

/// The density on cooling less that on heating, at the temperature halfway through the cooling.
fn gap(steps: &[Step]) -> (f64, Measured) {
    let place = steps.len() / 4;
    (steps[place].beta_j, steps[place].density.minus(steps[steps.len() - 1 - place].density))
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let step = |row: &Row| {
        Ok(Step {
            beta_j: row.get("beta_j"),
            density: row.measured("density"),
            equilibrium: row.parameters()?.equilibrium_density(),
        })
    };
    let mut times = Vec::new();
    let mut departures = Vec::new();
    let mut gaps = Vec::new();
    for cycle in Records::read(&folder.join("density.csv"))?.split("chain_time") {
        let steps = cycle.sorted("chain_step").0.iter().map(step).collect::<Result<Vec<_>>>()?;
        times.push(cycle.first("chain_time").value.to_string());
        departures.push(departure(&steps[..=steps.len() / 2]).to_string());
        gaps.push(gap(&steps));
    }
    let (halfway, gaps): (Vec<f64>, Vec<Measured>) = gaps.into_iter().unzip();
    let is_clear = gaps.iter().any(|&gap| Verdict::of(&[gap], 0.0..=1.0) == Verdict::Holds);
    let text = format!(
        "With steps that last {}, the density on cooling rises {:.0}% above equilibrium at βJ = {}. {}: at βJ = {}, the density \
         on cooling exceeds that on heating by {}.",
        times.join(", "),
        100.0 * MARGIN,
        departures.join(", "),
        if is_clear { "There is hysteresis" } else { "These statistics show no hysteresis" },
        halfway[0],
        gaps.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
    );
    Ok(vec![Conclusion { question: "Where does the density fall out of equilibrium, and is there hysteresis?", text }])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_departure_lies_between_the_steps_around_the_margin() {
        let steps = |ratios: &[f64]| {
            let step = |(beta_j, ratio): (u8, &f64)| Step {
                beta_j: beta_j.into(),
                density: Measured { value: ratio / 2.0, error: 0.005 },
                equilibrium: 0.5,
            };
            (1..).zip(ratios).map(step).collect::<Vec<_>>()
        };
        let found = departure(&steps(&[1.0, 1.12, 1.05, 1.25, 2.0]));
        assert!((found.value - 3.25).abs() < 1e-12 && (found.error - 0.05).abs() < 1e-12);
        assert!(departure(&steps(&[1.0, 1.05])).value.is_nan());
    }
}
