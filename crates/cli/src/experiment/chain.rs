//! State points as the steps of chains.

use facil_model::internal::{Fingerprint, label};
use facil_trace::Header;

use crate::{Label, Parameters, Result};

/// The temperatures at which a chain starts, turns and ends. A fingerprint stands for those in between.
fn describe(steps: &[f64]) -> Label {
    let mut distinct = steps.to_vec();
    distinct.dedup();
    let is_corner = |&place: &usize| {
        place == 0
            || place + 1 == distinct.len()
            || (distinct[place] > distinct[place - 1]) != (distinct[place + 1] > distinct[place])
    };
    let corners: Vec<String> = (0..distinct.len()).filter(is_corner).map(|place| distinct[place].to_string()).collect();
    let fingerprint = Fingerprint::of(steps.iter().flat_map(|step| step.to_le_bytes()));
    let rest =
        if corners.len() < steps.len() { format!(" in {} steps ({fingerprint})", steps.len()) } else { String::new() };
    label(&format!("beta_j {}{rest}", corners.join(" to ")))
}

/// Links the `points` that differ in βJ alone, in the order given. Each step lasts for `time`.
pub fn link(points: &[Parameters], time: f64) -> Result<Vec<Parameters>> {
    let mut chains: Vec<(Parameters, Vec<f64>)> = Vec::new();
    for point in points {
        ensure!(point.chain_time == 0.0, "these state points are steps of a chain already; leave chain off");
        let mut shared = *point;
        shared.beta_j = 0.0;
        match chains.iter_mut().rfind(|(known, _)| *known == shared) {
            Some((_, steps)) => steps.push(point.beta_j),
            None => chains.push((shared, vec![point.beta_j])),
        }
    }
    let mut linked = Vec::new();
    for (mut point, steps) in chains {
        point.chain = describe(&steps);
        point.chain_time = time;
        for (step, beta_j) in (0..).zip(steps) {
            point.chain_step = step;
            point.beta_j = beta_j;
            linked.push(point);
        }
    }
    Ok(linked)
}

/// The label of the chain that the `held` runs are steps of, if the `points` go on from it under another.
pub fn shorter_label(held: &[Header], points: &[Parameters]) -> Option<Label> {
    let label = held.first()?.parameters.chain;
    let is_step = |run: &Header| {
        points.iter().any(|point| {
            let mut relabelled = *point;
            relabelled.chain = label;
            relabelled == run.parameters
        })
    };
    let is_one_chain = points.iter().all(|point| point.chain == points[0].chain && point.chain != label);
    (is_one_chain && held.iter().all(is_step)).then_some(label)
}
