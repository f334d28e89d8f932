//! A stored run that others start from.

use std::sync::Arc;

use facil_advice::named;
use facil_model::internal::{Departure, Fingerprint, Initial, Lineage, SETTINGS};
use facil_replay::internal::{BranchPoint, branch_points};
use facil_simulate::internal::ByReplica;
use facil_trace::internal::Roots;
use facil_trace::{Archive, Header, Problem};

use crate::choice::chosen_places;
use crate::{Error, Label, Parameters, Result};

/// The replicas of one state point, at the moment when others branch off.
#[derive(Clone, Debug)]
pub struct Parent {
    pub parameters: Parameters,
    departure: Departure,
    pub states: Arc<ByReplica<Initial>>,
    roots: Option<Roots>,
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

/// It tells the states of two replicas apart that have the same index and settings, but come from different seeds.
fn fingerprint(state: &Initial) -> Fingerprint {
    let excitations = state.excitations.excitations().flat_map(|(site, psi)| [site as u64, psi.psi().to_bits()]);
    let barriers = state.barriers.iter().flat_map(|barriers| barriers.iter().map(|barrier| barrier.to_bits()));
    Fingerprint::of(excitations.chain(barriers).flat_map(u64::to_le_bytes))
}

impl Parent {
    /// Those state points of the `archive` that meet the `conditions`. Of a chain, that is its last such step. With
    /// the index of one `replica`, every replica of a child starts from that one.
    pub fn all(archive: Archive, time: Option<f64>, replica: Option<u32>, conditions: &[String]) -> Result<Vec<Self>> {
        let points = archive.ledger().state_points();
        let places = chosen_places(points, conditions)?;
        let mut chosen = vec![false; points.len()];
        for &place in &places {
            chosen[place] = !places.iter().any(|&other| Lineage(&points[other]).steps_after(&points[place]) > Some(0));
        }
        let points = branch_points(archive, &chosen, time, replica)?;
        Ok(points.into_iter().map(|point| Self::new(point, replica)).collect())
    }

    fn new(
        BranchPoint { parameters, moment, mut replicas, roots, lowest_barrier }: BranchPoint,
        only: Option<u32>,
    ) -> Self {
        let (replica, states) = match only.and_then(|index| replicas.remove_entry(&index)) {
            Some((index, state)) => (Some((index, fingerprint(&state))), ByReplica::Same(state)),
            None => (None, ByReplica::Each(replicas)),
        };
        Self { parameters, departure: Departure { moment, replica }, states: Arc::new(states), roots, lowest_barrier }
    }

    /// The indices of its replicas, unless one replica serves for any index.
    pub fn indices(&self) -> Option<Vec<u32>> {
        if let ByReplica::Each(states) = &*self.states { Some(states.keys().copied().collect()) } else { None }
    }

    /// The roots of the families of a `child`. Replicas that share one given start are independent, so each founds a family.
    pub fn roots_for(&self, child: &Header) -> Option<Roots> {
        match self.departure.replica {
            Some(_) => Some(Roots::new([(0, child.seed)])),
            None => Some(self.roots.as_ref()?.within(child.replicas.clone())),
        }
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
        Lineage(&self.parameters).start_of(child, self.departure)
    }
}
