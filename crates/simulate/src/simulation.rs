//! The run of one state point: its replicas, spread over threads.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use facil_elastic::Medium;
use facil_trace::{Archive, Header, Track, Until, Writer};
use rayon::prelude::*;

use crate::end::{End, OwnEnd};
use crate::engine::{Costs, EngineSetup};
use crate::history::Goal;
use crate::monitor::{Guess, Monitor, Watch};
use crate::relaxation::{Finding, RELAXED, Relaxation};
use crate::replica::{MAX_EVENTS, PATIENCE, Replica, Run};
use crate::run_lengths::look_up;
use crate::{Error, Sweep, estimate};

/// Engines beyond this much memory are rebuilt for each stretch of a run until relaxation.
const ENGINE_MEMORY: usize = 1 << 30;
/// So many finished replicas say how long the others will take.
const TELLING: f64 = 4.0;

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
    pub(crate) header: Header,
    pub(crate) end: End,
    setup: EngineSetup,
    pub(crate) own: HashMap<u32, Track>,
    pub(crate) borrowed: HashMap<u32, Track>,
}

impl Simulation {
    /// Refuses a run that is past the limits.
    pub fn new(mut header: Header, until: Until) -> Result<Self, Error> {
        require_memory(memory(&header, until)?, until)?;
        header.until = Some(until);
        let setup = EngineSetup::new(header.parameters, header.engine)?;
        let events = estimate::scale(&header.parameters, until);
        match until {
            Until::Time(time) if !(time > 0.0 && time.is_finite()) => {
                Err(Error::Limit(format!("until is {time}, but must be a positive time")))
            }
            Until::Events(0) => Err(Error::Limit("events is 0, but must be at least 1".into())),
            _ if events > MAX_EVENTS => Err(Error::Limit(format!(
                "each replica would take {events:e} events, but the limit is {MAX_EVENTS:e}; choose an earlier end"
            ))),
            _ => Ok(Self { header, end: End::new(until), setup, own: HashMap::new(), borrowed: HashMap::new() }),
        }
    }

    /// Goes on from what the output holds, as [`Writer::resume`] found it.
    #[must_use]
    pub fn resume(mut self, held: Archive) -> Self {
        self.take_over(held.into_tracks());
        self
    }

    pub(crate) fn take_over(&mut self, tracks: Vec<Track>) {
        self.end = End::given(self.end.until, OwnEnd::of(&tracks));
        self.own = tracks.into_iter().map(|track| (track.progress().index, track)).collect();
    }

    /// Takes its end as one that the user left unsaid.
    pub(crate) fn leave_end_open(&mut self) {
        let own = OwnEnd::of(self.own.values());
        self.end = End::left_open(self.end.until, own);
        self.header.until = Some(self.end.record(own));
    }

    /// Copies events from other traces of the same parameters, engine and seed in place of drawing
    /// them again. The result is the same as without them.
    pub fn reuse(mut self, others: Archive) -> Result<Self, Error> {
        crate::sweep::lend(others, std::slice::from_mut(&mut self))?;
        Ok(self)
    }

    /// Runs on rayon's threads. The trace is marked whole unless the run is stopped or fails.
    pub fn run(self, writer: Writer, monitor: &Monitor) -> Result<Outcome, Error> {
        Sweep(vec![self]).run(writer, monitor)
    }

    /// Whichever of its end and the least that it has to reach lies further, as far as that can be foreseen.
    pub(crate) fn likely_end(&self) -> Until {
        let End { until, least, .. } = self.end;
        let p = &self.header.parameters;
        let events = estimate::rough_events(p, until).unwrap_or(0.0);
        let relaxes_sooner = until == Until::Relaxed && look_up(p).map_or(0.0, |length| length.end) < least.time;
        match (least.events as f64 > events, relaxes_sooner) {
            (true, _) => Until::Events(least.events),
            (_, true) => Until::Time(least.time),
            _ => until,
        }
    }

    /// The events that are expected before it starts.
    pub(crate) fn guess(&self) -> Guess {
        let until = self.likely_end();
        let estimate = estimate::events(&self.header.parameters, until);
        let each = estimate.unwrap_or_else(|| estimate::scale(&self.header.parameters, until));
        Guess { events: each * self.header.replicas.len() as f64, is_sound: estimate.is_some() }
    }

    /// Roughly the bytes that it has yet to write, if they can be foreseen.
    pub(crate) fn bytes_left(&self) -> Option<f64> {
        let held: f64 = self.own.values().map(|track| track.progress().events as f64).sum();
        let each = estimate::rough_events(&self.header.parameters, self.likely_end())?;
        let share_left = (1.0 - held / (each * self.header.replicas.len() as f64)).max(0.0);
        Some(estimate::bytes(&self.header, self.likely_end(), each)? * share_left)
    }

    /// Runs as the state point at this `place` of a sweep. Returns how many replicas froze.
    pub(crate) fn run_within(mut self, place: usize, writer: &Mutex<Writer>, watch: &Watch) -> Result<u64, Error> {
        let guess = self.guess();
        if let Some(warning) = self.end.if_passed(OwnEnd::of(self.own.values())) {
            watch.warn(format!("{}: {warning}", self.header.state_point()));
        }
        let other_times = self.own.values().next().map(Track::other_times).cloned().unwrap_or_default();
        let indices = self.header.replicas.clone();
        let starts: Vec<_> =
            indices.map(|index| (index, self.own.remove(&index), self.borrowed.remove(&index))).collect();
        let has_failed = AtomicBool::new(false);
        let run = &Run { header: &self.header, setup: &self.setup, place, writer, watch, other_times, has_failed };
        let replicas = starts.into_par_iter().map(|(index, own, borrowed)| Replica::new(run, index, own, borrowed));
        let least = self.end.least;
        match self.end.until {
            Until::Time(time) => run_to(replicas, run, Goal { time, events: u64::MAX }, least, guess),
            Until::Events(events) => {
                let frozen = run_to(replicas, run, Goal { time: f64::INFINITY, events }, least, guess)?;
                if frozen > 0 {
                    watch.warn(format!(
                        "{}: {frozen} replicas have fewer events, as the lattice is full, and no excitation can revert",
                        self.header.state_point()
                    ));
                }
                Ok(frozen)
            }
            Until::Relaxed => relax(&mut replicas.collect::<Vec<_>>(), run, self.end, guess),
            _ => Err(Error::Misuse("this facil cannot run to that end")),
        }
    }
}

/// Roughly the memory of a run.
pub(crate) fn memory(header: &Header, until: Until) -> Result<usize, Error> {
    let costs = Costs::of(&header.parameters, header.engine)?;
    let lattice = header.parameters.lattice();
    let replicas = header.replicas.len();
    let threads = rayon::current_num_threads().min(replicas);
    let history = 5 * lattice.sites() + size_of::<Replica>();
    let changes = if header.keep.is_some() { 24 * lattice.sites() } else { 0 };
    // A checkpoint builds a new engine beside the old one.
    let mut bytes = costs.shared_bytes + threads * (2 * costs.sampler_bytes + history + changes) + 200 * replicas;
    if until == Until::Relaxed {
        let engines = (replicas * costs.sampler_bytes).min(ENGINE_MEMORY);
        bytes += engines + replicas * history + Medium::bytes(lattice, threads);
    }
    Ok(bytes)
}

pub(crate) fn require_memory(bytes: usize, until: Until) -> Result<(), Error> {
    let advice = match until {
        Until::Relaxed => "a run to a fixed time, with --until T, needs much less",
        _ => "use fewer --threads or a smaller --size",
    };
    facil_memory::require(bytes).map_err(|shortage| Error::Limit(format!("this run {shortage}; {advice}")))
}

/// The most replicas that a thread takes at once: few enough that all threads finish together.
fn share(replicas: usize) -> usize {
    (replicas / (64 * rayon::current_num_threads())).clamp(1, 16)
}

/// Advances a replica; if it fails, the others stop too.
fn advance(replica: &mut Replica, run: &Run, goal: Goal, write: bool) -> Result<(), Error> {
    let result = replica.advance(run, goal).and_then(|()| if write { replica.write(run) } else { Ok(()) });
    result.inspect_err(|error| run.fail(error))
}

/// Takes a replica that has reached the `time` on to the `least` time and events, and writes it.
fn finish(replica: &mut Replica, run: &Run, time: f64, least: Goal) -> Result<(), Error> {
    if least.time > time {
        advance(replica, run, Goal { time: least.time, events: u64::MAX }, false)?;
    }
    if least.events > replica.history().events {
        advance(replica, run, Goal { time: f64::INFINITY, events: least.events }, false)?;
    }
    replica.write(run).inspect_err(|error| run.fail(error))
}

/// Takes each replica to the goal and lets go of it. Returns how many froze.
fn run_to(
    replicas: impl IndexedParallelIterator<Item = Replica>,
    run: &Run,
    goal: Goal,
    least: Goal,
    guess: Guess,
) -> Result<u64, Error> {
    let count = replicas.len();
    let done = Mutex::new((0.0, 0.0));
    let complete = |mut replica: Replica| {
        advance(&mut replica, run, goal, false)?;
        finish(&mut replica, run, goal.time, least)?;
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = (done.0 + 1.0, done.1 + replica.history().events as f64);
        let is_sound = done.0 >= TELLING.min(count as f64);
        if is_sound || !guess.is_sound {
            run.watch.expect(run.place, Guess { events: done.1 / done.0 * count as f64, is_sound });
        }
        Ok(u64::from(replica.frozen))
    };
    replicas.with_max_len(share(count)).map(complete).sum()
}

/// Takes all replicas through a series of times until they have relaxed. Returns how many froze.
fn relax(replicas: &mut [Replica], run: &Run, end: End, guess: Guess) -> Result<u64, Error> {
    let mut relaxation = Relaxation::new(run.header);
    let awake = (ENGINE_MEMORY / run.setup.costs.sampler_bytes).max(rayon::current_num_threads());
    let share = share(replicas.len());
    let mut all_written = Instant::now();
    let stuck = loop {
        let goal = Goal { time: relaxation.time(), events: u64::MAX };
        let write = all_written.elapsed() > 2 * PATIENCE;
        if write {
            all_written = Instant::now();
        }
        replicas.par_iter_mut().with_max_len(share).enumerate().try_for_each(|(place, replica)| {
            advance(replica, run, goal, write).inspect(|()| {
                if place >= awake {
                    replica.rest();
                }
            })
        })?;
        if run.is_stopped() {
            break None;
        }
        match relaxation.look(replicas) {
            Finding::Going(remaining)
                if !remaining.is_near && guess.is_sound && remaining.events < guess.events / 2.0 => {}
            Finding::Going(remaining) => {
                run.watch.expect(run.place, Guess { events: remaining.expected, is_sound: remaining.is_near });
            }
            Finding::Stuck(cause) => break Some(cause),
            Finding::Relaxed => break None,
        }
    };
    let time = relaxation.time();
    let had_other_end = end.least.time > time || replicas.iter().any(Replica::was_written_to_other_end);
    let finish = |replica: &mut Replica| finish(replica, run, time, end.least).map(|()| replica.rest());
    replicas.par_iter_mut().with_max_len(share).try_for_each(finish)?;
    let events = replicas.iter().map(|replica| replica.history().events as f64).sum();
    run.watch.expect(run.place, Guess { events, is_sound: true });
    let warn = |warning: String| run.watch.warn(format!("{}: {warning}", run.header.state_point()));
    let last = time.max(end.least.time);
    if let Some(cause) = stuck {
        warn(format!("{cause}, above {RELAXED}, so the run ends at t = {last} and has not relaxed"));
    }
    if end.is_assumed && had_other_end && !run.is_stopped() {
        warn(format!(
            "the trace does not record the end that it was started with, so it is taken to be t = {last}, by when it has \
             relaxed and no replica had got further; for a later end, resume it again with --until"
        ));
    }
    Ok(replicas.iter().filter(|replica| replica.frozen).count() as u64)
}
