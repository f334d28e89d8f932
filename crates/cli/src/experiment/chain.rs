//! State points as the steps of chains.

use facil_advice::flags::{CHAIN, UNTIL};
use facil_model::internal::Lineage;
use facil_trace::Header;

use crate::{Label, Parameters, Result};

/// Links the `points` that differ in βJ alone, in the order given. `time_at` gives how long a step lasts.
pub fn link(points: &[Parameters], time_at: impl Fn(&Parameters) -> Result<f64>) -> Result<Vec<Parameters>> {
    let mut chains: Vec<(Parameters, Vec<f64>)> = Vec::new();
    for point in points {
        ensure!(
            Lineage(point).step_time().is_none(),
            "these state points are steps of a chain already; leave out {CHAIN}"
        );
        match chains.iter_mut().rfind(|(first, _)| Lineage(point).steps_after(first).is_some()) {
            Some((first, steps)) => {
                ensure!(
                    time_at(point)? == time_at(first)?,
                    "all steps of a chain last equally long, so its {UNTIL} cannot depend on beta_j; give a number"
                );
                steps.push(point.beta_j);
            }
            None => chains.push((*point, vec![point.beta_j])),
        }
    }
    let mut linked = Vec::new();
    for (first, steps) in &chains {
        linked.extend(Lineage(first).steps(steps, time_at(first)?));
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
