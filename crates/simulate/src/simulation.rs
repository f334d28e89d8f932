//! A whole run: its replicas, spread over threads, and its trace.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use facil_trace::{Archive, Header, Track, Writer};
use rayon::prelude::*;

use crate::Error;
use crate::chain::Goal;
use crate::engine::Blueprint;
use crate::relaxation::Relaxation;
use crate::replica::{MAX_EVENTS, PATIENCE, Replica, Workshop};

/// Engines beyond this much memory are rebuilt for each stretch of a run until relaxation.
const ENGINE_MEMORY: usize = 1 << 30;

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Until {
    /// Each replica at this time.
    Time(f64),
    /// Each replica after this many events.
    Events(u64),
    /// All replicas at one time, once their mean C_b is below 0.05.
    Relaxed,
}

/// Another thread's view of a run, and its means to stop it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Monitor {
    /// Set it to stop the run within a moment. The trace can then be continued.
    pub stop: Arc<AtomicBool>,
    /// The events so far.
    pub events: AtomicU64,
    /// The current guess at the events of the whole run.
    pub expected: AtomicU64,
}

/// How a run ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether it reached its end, and was not stopped.
    pub finished: bool,
    /// The events of all replicas.
    pub events: u64,
    /// The replicas in which no site could change any more.
    pub frozen: u64,
}

/// A run that is ready to start.
pub struct Simulation {
    header: Header,
    until: Until,
    blueprint: Blueprint,
    own: HashMap<u32, Track>,
    borrowed: HashMap<u32, Track>,
}

impl Simulation {
    /// Refuses a run that is past the limits.
    pub fn new(header: Header, until: Until) -> Result<Self, Error> {
        let blueprint = Blueprint::new(header.parameters, header.engine)?;
        let simulation = Self { header, until, blueprint, own: HashMap::new(), borrowed: HashMap::new() };
        match until {
            Until::Time(time) if !(time > 0.0 && time.is_finite()) => {
                Err(Error::Limit(format!("until is {time}, but must be a positive time")))
            }
            Until::Events(0) => Err(Error::Limit("events is 0, but must be at least 1".into())),
            _ if simulation.events_per_replica() > MAX_EVENTS => Err(Error::Limit(format!(
                "each replica would take {:.1e} events, but the limit is {MAX_EVENTS:e}; choose an earlier end",
                simulation.events_per_replica()
            ))),
            _ => Ok(simulation),
        }
    }

    /// Under the Gillespie clock this is only the scale.
    fn events_per_replica(&self) -> f64 {
        let p = &self.header.parameters;
        let sites = p.lattice().sites() as f64;
        let events = match self.until {
            Until::Time(time) => time / p.time_unit() * p.creation_weight() * sites,
            Until::Events(events) => events as f64,
            Until::Relaxed => sites,
        };
        if p.revert { events } else { events.min(sites) }
    }

    /// Goes on from what the output holds, as [`Writer::resume`] found it.
    #[must_use]
    pub fn resume(mut self, held: Archive) -> Self {
        self.own = held.into_tracks().into_iter().map(|track| (track.progress().index, track)).collect();
        self
    }

    /// Copies events from other traces of the same parameters, engine and seed in place of drawing
    /// them again. The result is the same as without them.
    pub fn reuse(mut self, others: Archive) -> Result<Self, Error> {
        if let Some(difference) = others.ledger().runs().iter().find_map(|run| run.difference(&self.header)) {
            return Err(Error::Limit(format!("a trace cannot be reused: {difference}")));
        }
        self.borrowed = others.into_tracks().into_iter().map(|track| (track.progress().index, track)).collect();
        Ok(self)
    }

    /// Runs on rayon's threads. The trace is marked whole unless the run is stopped or fails.
    pub fn run(mut self, mut writer: Writer, monitor: &Monitor) -> Result<Outcome, Error> {
        writer.start(&self.header)?;
        monitor.expected.store((self.events_per_replica() * self.header.replicas.len() as f64) as u64, Relaxed);
        let starts: Vec<_> = self
            .header
            .replicas
            .clone()
            .map(|index| (index, self.own.remove(&index), self.borrowed.remove(&index)))
            .collect();
        let workshop =
            Workshop { blueprint: &self.blueprint, seed: self.header.seed, writer: Mutex::new(writer), monitor };
        let replicas =
            starts.into_par_iter().map(|(index, own, borrowed)| Replica::new(&self.blueprint, index, own, borrowed));
        let frozen = match self.until {
            Until::Time(time) => run_to(replicas, &workshop, Goal { time, events: u64::MAX }),
            Until::Events(events) => run_to(replicas, &workshop, Goal { time: f64::INFINITY, events }),
            Until::Relaxed => relax(&mut replicas.collect::<Vec<_>>(), &workshop),
        };
        let mut writer = workshop.writer.into_inner().unwrap_or_else(PoisonError::into_inner);
        let finished = !monitor.stop.load(Relaxed);
        match frozen {
            Ok(_) if finished => writer.finish()?,
            Ok(_) => writer.flush()?,
            // The first failure is the one to report.
            Err(_) => drop(writer.flush()),
        }
        Ok(Outcome { finished, events: monitor.events.load(Relaxed), frozen: frozen? })
    }
}

/// Advances a replica; if it fails, the others stop too.
fn advance(replica: &mut Replica, workshop: &Workshop, goal: Goal, write: bool) -> Result<(), Error> {
    let result = replica.advance(workshop, goal).and_then(|()| if write { replica.write(workshop) } else { Ok(()) });
    result.inspect_err(|_| workshop.monitor.stop.store(true, Relaxed))
}

/// Takes each replica to the goal and lets go of it. Returns how many froze.
fn run_to(
    replicas: impl IndexedParallelIterator<Item = Replica>,
    workshop: &Workshop,
    goal: Goal,
) -> Result<u64, Error> {
    let (count, done) = (replicas.len() as f64, Mutex::new((0.0, 0.0)));
    let finish = |mut replica: Replica| {
        advance(&mut replica, workshop, goal, true)?;
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = (done.0 + 1.0, done.1 + replica.history.events as f64);
        workshop.monitor.expected.store((done.1 / done.0 * count) as u64, Relaxed);
        Ok(u64::from(replica.frozen))
    };
    replicas.with_max_len(16).map(finish).sum()
}

/// Takes all replicas through a series of times until they have relaxed. Returns how many froze.
fn relax(replicas: &mut [Replica], workshop: &Workshop) -> Result<u64, Error> {
    let mut relaxation = Relaxation::new(&workshop.blueprint.parameters);
    let awake = (ENGINE_MEMORY / workshop.blueprint.sampler_bytes()).max(rayon::current_num_threads());
    let mut all_written = Instant::now();
    let verdict = loop {
        let goal = Goal { time: relaxation.time(), events: u64::MAX };
        let write = all_written.elapsed() > 2 * PATIENCE;
        if write {
            all_written = Instant::now();
        }
        replicas.par_iter_mut().with_max_len(16).enumerate().try_for_each(|(place, replica)| {
            advance(replica, workshop, goal, write).inspect(|()| {
                if place >= awake {
                    replica.rest();
                }
            })
        })?;
        if workshop.monitor.stop.load(Relaxed) {
            break Ok(());
        }
        match relaxation.look(replicas) {
            Ok(Some(expected)) => workshop.monitor.expected.store(expected as u64, Relaxed),
            end => break end.map(drop),
        }
    };
    replicas.iter_mut().try_for_each(|replica| replica.write(workshop))?;
    verdict.map(|()| replicas.iter().filter(|replica| replica.frozen).count() as u64)
}
