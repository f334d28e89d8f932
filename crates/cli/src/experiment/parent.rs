//! A stored run that others start from.

use std::sync::Arc;

use facil_advice::named;
use facil_model::internal::{Initial, Lineage, Moment, SETTINGS};
use facil_replay::internal::{BranchPoint, branch_points};
use facil_simulate::internal::ByReplica;
use facil_trace::internal::Roots;
use facil_trace::{Archive, Problem};

use crate::choice::chosen_places;
use crate::{Error, Label, Parameters, Result};

/// The replicas of one state point, at the moment when others branch off.
#[derive(Clone, Debug)]
pub struct Parent {
    pub parameters: Parameters,
    moment: Moment,
    pub indices: Vec<u32>,
    pub states: Arc<ByReplica<Initial>>,
    pub roots: Option<Roots>,
    pub lowest_barrier: Option<f64>,
}

/// An error from reading the parent, without advice that only `replay` can follow.
pub fn of_reading(error: Error) -> Error {
    match error {
        Error::Trace(error) if matches!(error.problem, Problem::CutShort(_)) => {
            Error::Request(format!("{}: {}; let it finish before starting from it", error.name, error.problem))
        }
        other => other,
    }
}

impl Parent {
    /// Those state points of the `archive` that meet the `conditions`. Of a chain, that is its last such step.
    pub fn all(archive: Archive, time: Option<f64>, conditions: &[String]) -> Result<Vec<Self>> {
        let points = archive.ledger().state_points();
        let places = chosen_places(points, conditions)?;
        let mut chosen = vec![false; points.len()];
        for &place in &places {
            chosen[place] = !places.iter().any(|&other| Lineage(&points[other]).steps_after(&points[place]) > Some(0));
        }
        let of = |BranchPoint { parameters, moment, replicas, roots, lowest_barrier }| Self {
            roots,
            lowest_barrier,
            parameters,
            moment,
            indices: replicas.keys().copied().collect(),
            states: Arc::new(ByReplica::Each(replicas)),
        };
        Ok(branch_points(archive, &chosen, time)?.into_iter().map(of).collect())
    }

    /// Why a run of this state point cannot start from it. Barriers of a kind that it lacks can be added.
    pub fn misfit(&self, point: &Parameters) -> Option<String> {
        let kept = SETTINGS.iter().filter(|setting| match setting.name {
            "size" | "boundary" => true,
            "disorder" | "pin" | "barriers" => setting.changed(&self.parameters).is_some(),
            _ => false,
        });
        let mut pairs = kept.map(|setting| (setting, (setting.get)(&self.parameters), (setting.get)(point)));
        let (setting, own, asked) = pairs.find(|(_, own, asked)| own != asked)?;
        Some(format!(
            "the start has {} {own}, not {asked}, and a run keeps its start's lattice and barriers; leave out {}",
            named(setting.name),
            setting.flag()
        ))
    }

    /// The label of a `child`'s start.
    pub fn label_for(&self, child: &Parameters) -> Label {
        Lineage(&self.parameters).start_of(child, self.moment)
    }
}
