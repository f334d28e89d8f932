//! A stored run that others start from.

use std::sync::Arc;

use facil_model::internal::{EMPTY, Initial, SETTINGS, label};
use facil_replay::internal::{States, states};
use facil_simulate::internal::ByReplica;
use facil_trace::internal::Roots;
use facil_trace::{Archive, Problem};

use crate::choice::chosen_places;
use crate::{Error, Label, Parameters, Result};

/// The replicas of one state point, at the moment when others branch off.
#[derive(Clone, Debug)]
pub struct Parent {
    pub parameters: Parameters,
    moment: String,
    pub indices: Vec<u32>,
    pub states: Arc<ByReplica<Initial>>,
    pub roots: Option<Roots>,
    pub lowest_barrier: Option<f64>,
}

/// Whether `later` is a later step of the same chain.
fn precedes(step: &Parameters, later: &Parameters) -> bool {
    let mut moved = *step;
    moved.beta_j = later.beta_j;
    moved.chain_step = later.chain_step;
    step.chain_step < later.chain_step && moved == *later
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
            chosen[place] = !places.iter().any(|&other| precedes(&points[place], &points[other]));
        }
        let of = |States { parameters, moment, replicas, roots, lowest_barrier }| Self {
            roots,
            lowest_barrier,
            parameters,
            moment,
            indices: replicas.keys().copied().collect(),
            states: Arc::new(ByReplica::Each(replicas)),
        };
        Ok(states(archive, &chosen, time)?.into_iter().map(of).collect())
    }

    /// Its state point, as that of a new run before any flag changes it.
    pub fn inheritance(&self) -> Parameters {
        let usual = Parameters::default();
        let mut point = self.parameters;
        point.start = usual.start;
        point.chain = usual.chain;
        point.chain_time = usual.chain_time;
        point.chain_step = usual.chain_step;
        point
    }

    /// Why a run of this state point cannot start from it. Barriers of a kind that it lacks can be added.
    pub fn misfit(&self, point: &Parameters) -> Option<String> {
        let kept = SETTINGS.iter().filter(|setting| match setting.name {
            "size" | "boundary" => true,
            "disorder" | "pin" | "barriers" => setting.changed(&self.parameters).is_some(),
            _ => false,
        });
        let mut pairs = kept.map(|setting| (setting.flag(), (setting.get)(&self.parameters), (setting.get)(point)));
        let (flag, own, asked) = pairs.find(|(_, own, asked)| own != asked)?;
        Some(format!(
            "the start has {flag} {own}, not {asked}, and a run keeps its start's lattice and barriers; leave out --{flag}"
        ))
    }

    /// The label of a `child`'s start: the moment, the temperature, what else the child changes, and this run's own start.
    pub fn label_for(&self, child: &Parameters) -> Label {
        let own = &self.parameters;
        let is_named = |setting: &&facil_model::internal::Setting| match setting.rules.derived_from {
            Some("start") => false,
            Some("chain") => own.chain_time > 0.0,
            _ => setting.name == "beta_j" || (setting.get)(own) != (setting.get)(child),
        };
        let settings =
            SETTINGS.iter().filter(is_named).map(|setting| format!(" {}={}", setting.name, (setting.get)(own)));
        let earlier = if own.start == EMPTY { String::new() } else { format!(" from {}", own.start) };
        label(&format!("{} at{}{earlier}", self.moment, settings.collect::<Vec<_>>().concat()))
    }
}
