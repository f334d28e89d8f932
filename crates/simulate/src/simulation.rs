//! A whole run: its replicas, spread over threads, and its trace.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use facil_elastic::Medium;
use facil_trace::{Archive, Header, Track, Writer};
use rayon::prelude::*;

use crate::Error;
use crate::chain::Goal;
use crate::engine::{Blueprint, Costs};
use crate::monitor::{Monitor, Watch};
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
        require_memory(&header, until)?;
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
        if writer.held_events() != self.own.values().map(|track| track.progress().events).sum::<u64>() {
            return Err(Error::Misuse(
                "the output and the simulation disagree on the events so far; pass the archive from \
                 Writer::resume to Simulation::resume, and any other to Simulation::reuse",
            ));
        }
        let watch = &Watch::begin(monitor)?;
        writer.start(&self.header)?;
        watch.expect(self.events_per_replica() * self.header.replicas.len() as f64);
        let starts: Vec<_> = self
            .header
            .replicas
            .clone()
            .map(|index| (index, self.own.remove(&index), self.borrowed.remove(&index)))
            .collect();
        let workshop =
            Workshop { blueprint: &self.blueprint, seed: self.header.seed, writer: Mutex::new(writer), watch };
        let replicas =
            starts.into_par_iter().map(|(index, own, borrowed)| Replica::new(&self.blueprint, index, own, borrowed));
        let frozen = match self.until {
            Until::Time(time) => run_to(replicas, &workshop, Goal { time, events: u64::MAX }),
            Until::Events(events) => run_to(replicas, &workshop, Goal { time: f64::INFINITY, events }),
            Until::Relaxed => relax(&mut replicas.collect::<Vec<_>>(), &workshop, &self.header),
        };
        let mut writer = workshop.writer.into_inner().unwrap_or_else(PoisonError::into_inner);
        let finished = !watch.is_stopped();
        match frozen {
            Ok(_) if finished => writer.finish()?,
            Ok(_) => writer.sync()?,
            // The first failure is the one to report.
            Err(_) => drop(writer.sync()),
        }
        Ok(Outcome { finished, events: watch.events(), frozen: frozen? })
    }
}

fn require_memory(header: &Header, until: Until) -> Result<(), Error> {
    let costs = Costs::of(&header.parameters, header.engine)?;
    let lattice = header.parameters.lattice();
    let replicas = header.replicas.len();
    let threads = rayon::current_num_threads().min(replicas);
    let history = 5 * lattice.sites() + size_of::<Replica>();
    // A checkpoint builds a new engine beside the old one.
    let mut bytes = costs.shared_bytes + threads * (2 * costs.sampler_bytes + history) + 200 * replicas;
    let mut advice = "use fewer --threads or a smaller --size";
    if until == Until::Relaxed {
        let engines = (replicas * costs.sampler_bytes).min(ENGINE_MEMORY);
        bytes += engines + replicas * history + Medium::bytes(lattice, threads);
        advice = "a run to a fixed time, with --until T, needs much less";
    }
    facil_memory::require(bytes).map_err(|shortage| Error::Limit(format!("this run {shortage}; {advice}")))
}

/// Advances a replica; if it fails, the others stop too.
fn advance(replica: &mut Replica, workshop: &Workshop, goal: Goal, write: bool) -> Result<(), Error> {
    let result = replica.advance(workshop, goal).and_then(|()| if write { replica.write(workshop) } else { Ok(()) });
    result.inspect_err(|_| workshop.watch.fail())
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
        workshop.watch.expect(done.1 / done.0 * count);
        Ok(u64::from(replica.frozen))
    };
    replicas.with_max_len(16).map(finish).sum()
}

/// Takes all replicas through a series of times until they have relaxed. Returns how many froze.
fn relax(replicas: &mut [Replica], workshop: &Workshop, header: &Header) -> Result<u64, Error> {
    let mut relaxation = Relaxation::new(header);
    let awake = (ENGINE_MEMORY / workshop.blueprint.costs.sampler_bytes).max(rayon::current_num_threads());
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
        if workshop.watch.is_stopped() {
            break Ok(());
        }
        match relaxation.look(replicas) {
            Ok(Some(expected)) => workshop.watch.expect(expected),
            end => break end.map(drop),
        }
    };
    replicas.iter_mut().try_for_each(|replica| replica.write(workshop))?;
    verdict.map(|()| replicas.iter().filter(|replica| replica.frozen).count() as u64)
}
