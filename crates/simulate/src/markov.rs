//! The Markov chain that extends a replica's history.

use facil_engine::{Random, Sampler};
use facil_model::Event;

use crate::engines::Setup;
use crate::history::{Goal, History, digest};

/// The engine and the generator of one replica.
pub(crate) struct MarkovChain {
    seed: u64,
    index: u32,
    sampler: Box<Sampler>,
    random: Random,
    /// The epoch that `random` was seeded for.
    epoch: u64,
    /// Events that are drawn, but lie past the last goal.
    pending: Vec<Event>,
}

impl MarkovChain {
    /// The chain at the end of `history`: it starts from the last checkpoint and draws the events
    /// since then again. `None` if they come out differently.
    pub fn after(history: &History, setup: &Setup, seed: u64, index: u32) -> Option<Self> {
        let epoch = history.events / history.epoch;
        let mut sampler = Box::new(history.sampler_at_checkpoint(setup));
        let mut random = Random::new(seed, index, epoch);
        let mut repeated = 0;
        let mut events = Vec::new();
        for first in (epoch * history.epoch..history.events).step_by(4096) {
            sampler.draw(&mut random, (history.events - first).min(4096) as usize, f64::INFINITY, &mut events);
            repeated = events.drain(..).fold(repeated, digest);
        }
        (repeated == history.digest).then_some(Self { seed, index, sampler, random, epoch, pending: Vec::new() })
    }

    /// Adds at most a batch of events to `history` and to `out`.
    pub fn extend(&mut self, history: &mut History, setup: &Setup, goal: Goal, out: &mut Vec<Event>) -> Status {
        if history.events >= goal.events {
            return Status::Arrived;
        }
        let start = out.len();
        let mut is_alive = true;
        if self.pending.is_empty() {
            if self.epoch != history.events / history.epoch {
                self.epoch += 1;
                self.random = Random::new(self.seed, self.index, self.epoch);
                if self.sampler.drifts() {
                    *self.sampler = history.sampler_at_checkpoint(setup);
                }
            }
            let last = goal.events.min((self.epoch + 1) * history.epoch).min(history.events + setup.costs.batch);
            let time = (goal.time - history.clock.time()) / setup.parameters.time_unit();
            is_alive = self.sampler.draw(&mut self.random, (last - history.events) as usize, time, out);
        }
        out.append(&mut self.pending);
        let taken = history.follow(&out[start..], goal).expect("an engine's events fit its lattice");
        self.pending.extend(out.drain(start + taken..));
        match (self.pending.is_empty(), is_alive) {
            (false, _) => Status::Arrived,
            (true, true) => Status::Going,
            (true, false) => Status::Frozen,
        }
    }
}

/// Where a chain stands with its goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Going,
    Arrived,
    /// No site can change any more.
    Frozen,
}
