//! A replica's history, and the Markov chain that extends it.

use facil_model::{Clock, Configuration, Event};

use crate::engine::{Blueprint, Random, Sampler};

/// Where a replica stops: at a time or a number of events, whichever comes first.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub time: f64,
    pub events: u64,
}

/// All that has to be known of a replica's past to go on from it.
pub(crate) struct History {
    pub configuration: Configuration,
    /// The sites that have held an excitation.
    pub visited: Vec<bool>,
    pub clock: Clock,
    pub events: u64,
    epoch: u64,
    /// The state at the last checkpoint after the start, and the event that led to it.
    checkpoint: Option<(Configuration, Event)>,
    /// The number of events since then, and their digest.
    recent: u64,
    digest: u64,
}

#[inline(always)]
fn digest(digest: u64, event: Event) -> u64 {
    (digest.rotate_left(29) ^ event.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl History {
    pub fn new(blueprint: &Blueprint) -> Self {
        let lattice = blueprint.parameters.lattice();
        Self {
            configuration: Configuration::empty(lattice),
            visited: vec![false; lattice.sites()],
            clock: Clock::new(&blueprint.parameters),
            events: 0,
            epoch: blueprint.costs.epoch,
            checkpoint: None,
            recent: 0,
            digest: 0,
        }
    }

    /// Whether `event`, which is the next, lies within `goal`.
    #[inline(always)]
    pub fn admits(&self, event: Event, goal: Goal) -> bool {
        self.events < goal.events && self.clock.after(event).time() <= goal.time
    }

    /// Adds the next event. Returns whether it fitted the configuration.
    #[inline(always)]
    pub fn push(&mut self, event: Event) -> bool {
        self.clock = self.clock.after(event);
        self.events += 1;
        self.visited[event.site()] = true;
        self.recent += 1;
        self.digest = digest(self.digest, event);
        let fitted = self.configuration.apply(event);
        if self.recent == self.epoch {
            self.checkpoint = Some((self.configuration.clone(), event));
            (self.recent, self.digest) = (0, 0);
        }
        fitted
    }

    fn sampler_at_checkpoint(&self, blueprint: &Blueprint) -> Sampler {
        match &self.checkpoint {
            Some((configuration, last)) => blueprint.sampler(configuration, Some(*last)),
            None => blueprint.sampler(&Configuration::empty(blueprint.parameters.lattice()), None),
        }
    }
}

/// The engine and the generator of one replica.
pub(crate) struct Chain {
    seed: u64,
    index: u32,
    sampler: Box<Sampler>,
    random: Random,
    /// The epoch that `random` was seeded for.
    epoch: u64,
    /// An event that is drawn, but lies past the last goal.
    pending: Option<Event>,
}

impl Chain {
    /// The chain at the end of `history`: it starts from the last checkpoint and draws the events
    /// since then again. `None` if they come out differently.
    pub fn after(history: &History, blueprint: &Blueprint, seed: u64, index: u32) -> Option<Self> {
        let epoch = history.events / history.epoch;
        let mut sampler = Box::new(history.sampler_at_checkpoint(blueprint));
        let mut random = Random::new(seed, index, epoch);
        let mut repeated = (0, 0);
        if history.recent > 0 {
            sampler.draw(&mut random, &mut |event| {
                repeated = (repeated.0 + 1, digest(repeated.1, event));
                repeated.0 < history.recent
            });
        }
        let is_same = repeated == (history.recent, history.digest);
        is_same.then_some(Self { seed, index, sampler, random, epoch, pending: None })
    }

    /// Adds at most a batch of events to `history` and to `out`.
    pub fn extend(&mut self, history: &mut History, blueprint: &Blueprint, goal: Goal, out: &mut Vec<Event>) -> Status {
        if history.events >= goal.events {
            return Status::Arrived;
        }
        if let Some(event) = self.pending {
            if !history.admits(event, goal) {
                return Status::Arrived;
            }
            self.pending = None;
            history.push(event);
            out.push(event);
            return Status::Going;
        }
        if self.epoch != history.events / history.epoch {
            self.epoch += 1;
            self.random = Random::new(self.seed, self.index, self.epoch);
            if self.sampler.drifts() {
                *self.sampler = history.sampler_at_checkpoint(blueprint);
            }
        }
        let last = goal.events.min((self.epoch + 1) * history.epoch).min(history.events + blueprint.costs.batch);
        let alive = self.sampler.draw(&mut self.random, &mut |event| {
            if !history.admits(event, goal) {
                self.pending = Some(event);
                return false;
            }
            history.push(event);
            out.push(event);
            history.events < last
        });
        if alive { Status::Going } else { Status::Frozen }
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
