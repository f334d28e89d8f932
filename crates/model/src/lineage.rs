//! A run's history: what it starts from, and its place in a chain of temperatures.

use crate::label::{EMPTY, EQUILIBRIUM, Fingerprint, Label, label};
use crate::parameters::{Parameters, SETTINGS, Setting};
use crate::wording::{Ancestor, Ancestry, Departure, LabelKind, chain_label, setting_word};

/// A state point, asked about its history.
#[derive(Clone, Copy)]
pub struct Lineage<'a>(pub &'a Parameters);

impl Lineage<'_> {
    /// Whether its replicas start without excitations.
    pub fn starts_empty(self) -> bool {
        self.0.start == EMPTY && !self.is_later_step()
    }

    /// Whether their excitations come from another run or a table, and not from the seed.
    pub fn inherits_start(self) -> bool {
        self.0.start != EMPTY && self.0.start != EQUILIBRIUM || self.is_later_step()
    }

    /// Whether its `start` is a moment of another run, and not a word or a table.
    pub fn is_branch(self) -> bool {
        LabelKind::of(self.0.start.as_str()) == LabelKind::Branch
    }

    /// Whether that run may be a branch too. A label that was cut does not tell.
    pub fn may_branch_twice(self) -> bool {
        let ancestry = Ancestry::parse(self.0.start.as_str());
        ancestry.branchings() > 1 || ancestry.is_cut()
    }

    /// How long it lasts, if it is a step of a chain.
    pub fn step_time(self) -> Option<f64> {
        Some(self.0.chain_time).filter(|&time| time > 0.0)
    }

    /// Whether it goes on from the step before it.
    pub fn is_later_step(self) -> bool {
        self.0.chain_step > 0
    }

    /// How many steps it lies after the `other` state point, if they are of the same chain: alike in all but βJ.
    pub fn steps_after(self, other: &Parameters) -> Option<u32> {
        let moved = Parameters { beta_j: other.beta_j, chain_step: other.chain_step, ..*self.0 };
        self.0.chain_step.checked_sub(other.chain_step).filter(|_| moved == *other)
    }

    /// All that decides its events, if it is a step of a chain: the steps up to its own, which are among `all`. They come
    /// without the chain's label, since that also describes the later steps.
    pub fn steps_so_far(self, all: impl IntoIterator<Item = Parameters>) -> Vec<Parameters> {
        let chain = Parameters::default().chain;
        let earlier = all.into_iter().filter(|other| self.steps_after(other).is_some());
        let mut steps: Vec<Parameters> = earlier.map(|step| Parameters { chain, ..step }).collect();
        steps.sort_by_key(|step| step.chain_step);
        steps.dedup();
        steps
    }

    /// The state point of a run with no history.
    pub fn forgotten(self) -> Parameters {
        let Parameters { start, chain, chain_time, chain_step, .. } = Parameters::default();
        Parameters { start, chain, chain_time, chain_step, ..*self.0 }
    }

    /// The seed of its own draws. A run that goes on from another must not repeat that one's numbers, even with its `seed`.
    pub fn own_seed(self, seed: u64) -> u64 {
        let history = self.0.start.as_str().bytes().chain(self.0.chain_step.to_le_bytes());
        if self.inherits_start() { seed ^ Fingerprint::of(history).0 } else { seed }
    }

    /// The `start` of a `child` that leaves it at this `departure`. That names the temperature, what else the child changes, and
    /// this run's own start.
    pub fn start_of(self, child: &Parameters, departure: Departure) -> Label {
        let is_named = |setting: &&Setting| match setting.rules.derived_from {
            Some("start") => false,
            Some("chain") => self.step_time().is_some(),
            _ => setting.name == "beta_j" || (setting.get)(self.0) != (setting.get)(child),
        };
        let settings =
            SETTINGS.iter().filter(is_named).map(|setting| setting_word(setting.name, (setting.get)(self.0)));
        let mut ancestors = vec![Ancestor::Run { moment: departure.to_string(), settings: settings.collect() }];
        if self.0.start != EMPTY {
            ancestors.extend(Ancestry::parse(self.0.start.as_str()).0);
        }
        label(&Ancestry(ancestors).to_string())
    }

    /// It as a chain through these values of βJ, each for the `time`.
    pub fn steps(self, steps: &[f64], time: f64) -> Vec<Parameters> {
        let chain = chain_label(steps);
        let step = |(chain_step, &beta_j)| Parameters { chain, chain_time: time, chain_step, beta_j, ..*self.0 };
        (0..).zip(steps).map(step).collect()
    }
}
