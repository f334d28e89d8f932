//! What a replica has been through, as far as its future depends on it.
//!
//! A replica's events fall into *epochs* of a fixed number each, and the border between two is a *checkpoint*. There the
//! generator is seeded afresh, from the seed, the replica's index and the epoch's number, and the engine is rebuilt from
//! the excitations and the last event. Nothing else crosses a checkpoint.
//!
//! So a stopped replica needs no copy of its engine. It goes back to its last checkpoint and draws the events since
//! then again, which leaves the engine and the generator exactly as they were. A *digest*, which is a running hash of
//! those events, shows that they did come out the same.
//!
//! A history can take in events one by one, or *jump* over many by their [`Changes`]: the new state of each site that
//! they *touched*, with the clock, the digest and the last checkpoint. Either way it ends up the same.

use facil_engine::Sampler;
use facil_model::internal::{Initial, RateLaw};
use facil_model::{Clock, Configuration, Event};
use facil_trace::internal::Changes;

use crate::engines::Setup;

/// A site's marks: it has had an event at all, and it has had one since the last stored time.
const VISITED: u8 = 1;
const TOUCHED: u8 = 2;

/// A site counts as pinned if its rate in no field is below this share of the fastest site's.
const AS_GOOD_AS_PINNED: f64 = 1e-6;

/// Where a replica stops: at a time or a number of events, whichever comes first.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub time: f64,
    pub events: u64,
}

/// All that has to be known of a replica's past to go on from it.
pub(crate) struct History {
    pub initial: Initial,
    pub law: RateLaw,
    pub configuration: Configuration,
    marks: Vec<u8>,
    pub clock: Clock,
    pub events: u64,
    /// The events between two checkpoints.
    pub epoch: u64,
    /// The state at the last checkpoint after the start, and the event that led to it.
    checkpoint: Option<(Configuration, Event)>,
    /// Of the events since then.
    pub digest: u64,
}

#[inline(always)]
pub(crate) fn digest(digest: u64, event: Event) -> u64 {
    (digest.rotate_left(29) ^ event.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl History {
    pub fn new(setup: &Setup, initial: Initial) -> Self {
        let lattice = setup.parameters.lattice();
        Self {
            configuration: initial.excitations.clone(),
            law: RateLaw::new(&setup.parameters, initial.barriers.as_deref()),
            initial,
            marks: vec![0; lattice.sites()],
            clock: Clock::new(&setup.parameters),
            events: 0,
            epoch: setup.costs.epoch,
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
            self.marks[event.site()] = VISITED | TOUCHED;
            fitted &= self.configuration.apply(event);
            count += 1;
        }
        self.clock = clock;
        self.digest = sum;
        self.events += count as u64;
        fitted.then_some(count)
    }

    /// How many free sites have had no event, and how many are free. A site that is far slower than the fastest is as
    /// good as pinned.
    pub fn unvisited(&self) -> (usize, usize) {
        let sites = 0..self.marks.len();
        let log_rate = |site| self.law.site(site).log.min(self.law.ceiling.unwrap_or(f64::INFINITY));
        let slowest = sites.clone().map(log_rate).fold(f64::NEG_INFINITY, f64::max) + libm::log(AS_GOOD_AS_PINNED);
        let free = sites.filter(|&site| log_rate(site) > slowest);
        (free.clone().filter(|&site| self.marks[site] & VISITED == 0).count(), free.count())
    }

    /// Starts the next [`changes`](Self::changes) from here.
    pub fn forget_touched(&mut self) {
        self.marks.iter_mut().for_each(|marks| *marks &= !TOUCHED);
    }

    /// The changes up to `time`, from when there were `first` events and no site was touched.
    pub fn changes(&self, first: u64, time: f64) -> Changes {
        let touched = (0..self.marks.len()).filter(|&site| self.marks[site] & TOUCHED != 0);
        let checkpoint = self.checkpoint.as_ref().filter(|_| self.events / self.epoch > first / self.epoch);
        Changes {
            time,
            first,
            events: self.events,
            clock: self.clock.parts(),
            digest: self.digest,
            touched: touched.map(|site| (site as u32, self.configuration.get(site))).collect(),
            checkpoint: checkpoint.map(|(then, last)| {
                (*last, then.differing_sites(&self.configuration).map(|site| (site as u32, then.get(site))).collect())
            }),
        }
    }

    /// Passes over the events that `changes` stand for, which start from here.
    pub fn jump(&mut self, changes: &Changes) {
        for &(site, excitation) in &changes.touched {
            self.configuration.set(site as usize, excitation);
            self.marks[site as usize] = VISITED | TOUCHED;
        }
        if let Some((last, sites)) = &changes.checkpoint {
            let mut then = self.configuration.clone();
            for &(site, excitation) in sites {
                then.set(site as usize, excitation);
            }
            self.checkpoint = Some((then, *last));
        }
        self.clock = self.clock.with_parts(changes.clock);
        self.digest = changes.digest;
        self.events = changes.events;
    }

    pub fn sampler_at_checkpoint(&self, setup: &Setup) -> Sampler {
        let law = &self.law;
        match &self.checkpoint {
            Some((configuration, last)) => setup.engine.sampler(law, configuration, Some(*last)),
            None => setup.engine.sampler(law, &self.initial.excitations, None),
        }
    }
}
