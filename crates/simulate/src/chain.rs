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
    /// Of the events since then.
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
            digest: 0,
        }
    }

    /// Adds as many of the next `events` as lie within `goal`, and returns their number. `None` if
    /// one does not fit the configuration.
    pub fn follow(&mut self, events: &[Event], goal: Goal) -> Option<usize> {
        let start = self.events;
        let mut rest = &events[..(events.len() as u64).min(goal.events.saturating_sub(start)) as usize];
        while !rest.is_empty() {
            let (part, later) = rest.split_at(rest.len().min((self.epoch - self.events % self.epoch) as usize));
            if self.follow_within_epoch(part, goal.time)? < part.len() {
                break;
            } else if self.events.is_multiple_of(self.epoch) {
                self.checkpoint = Some((self.configuration.clone(), part[part.len() - 1]));
                self.digest = 0;
            }
            rest = later;
        }
        Some((self.events - start) as usize)
    }

    fn follow_within_epoch(&mut self, events: &[Event], end: f64) -> Option<usize> {
        let mut clock = self.clock;
        let mut sum = self.digest;
        let mut fitted = true;
        let mut count = 0;
        for &event in events {
            let later = clock.after(event);
            if later.time() > end {
                break;
            }
            clock = later;
            sum = digest(sum, event);
            self.visited[event.site()] = true;
            fitted &= self.configuration.apply(event);
            count += 1;
        }
        self.clock = clock;
        self.digest = sum;
        self.events += count as u64;
        fitted.then_some(count)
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
    /// Events that are drawn, but lie past the last goal.
    pending: Vec<Event>,
}

impl Chain {
    /// The chain at the end of `history`: it starts from the last checkpoint and draws the events
    /// since then again. `None` if they come out differently.
    pub fn after(history: &History, blueprint: &Blueprint, seed: u64, index: u32) -> Option<Self> {
        let epoch = history.events / history.epoch;
        let mut sampler = Box::new(history.sampler_at_checkpoint(blueprint));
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
    pub fn extend(&mut self, history: &mut History, blueprint: &Blueprint, goal: Goal, out: &mut Vec<Event>) -> Status {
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
                    *self.sampler = history.sampler_at_checkpoint(blueprint);
                }
            }
            let last = goal.events.min((self.epoch + 1) * history.epoch).min(history.events + blueprint.costs.batch);
            let time = (goal.time - history.clock.time()) / blueprint.parameters.time_unit();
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
