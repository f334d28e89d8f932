//! Timing the first moments of a run.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use facil_model::internal::Lineage;
use facil_trace::{Header, Until, Writer};

use crate::engines::algorithm;
use crate::monitor::Watch;
use crate::preparation::{ByReplica, Preparation};
use crate::replica::Replica;
use crate::{Error, Monitor, Simulation};

/// A trial is stopped after two of these. Its speed is taken from the second.
const HALF_TRIAL: Duration = Duration::from_secs(1);
/// It draws at least this many of its engine's batches, so that a busy machine does not cut a short one off.
const LEAST_BATCHES: u64 = 128;
/// That may add this many seconds.
const LONGEST_TRIAL: f64 = 30.0;

/// The first moments of a run with fewer replicas.
pub(super) struct Trial {
    /// The events and bytes of one replica, if the trial came to its end.
    pub each: Option<(f64, f64)>,
    /// If it did so as a step of a chain, the start of the next step.
    pub next: Option<Preparation>,
    /// The seconds before the first event, and for each event from then on.
    pub set_up: f64,
    pub pace: Option<f64>,
}

pub(super) fn try_out(
    header: &Header,
    preparation: &Preparation,
    until: Until,
    replicas: usize,
) -> Result<Trial, Error> {
    let replicas = replicas.next_multiple_of(rayon::current_num_threads()).min(header.replicas.len());
    let mut header = header.clone();
    header.replicas.end = header.replicas.start + replicas as u32;
    let point = header.parameters;
    let least_events = LEAST_BATCHES * algorithm(header.engine)?.costs(&point).batch;
    let start = Instant::now();
    let mut simulation = Simulation::new(header, until)?;
    simulation.preparation = preparation.clone();
    let set_up = start.elapsed().as_secs_f64();
    let monitor = &Monitor::default();
    let watch = Watch::begin(monitor, vec![simulation.guess()])?;
    let ends = Mutex::new(BTreeMap::new());
    let arrived = |replica: &Replica| {
        let end = (Lineage(&point).step_time().is_some()).then(|| replica.hand_on());
        ends.lock().unwrap_or_else(PoisonError::into_inner).extend(end);
    };
    let reading = move || (start.elapsed().as_secs_f64(), monitor.drawn.load(Relaxed) as f64);
    let (working, done) = mpsc::channel::<()>();
    let (outcome, second_half) = std::thread::scope(|scope| {
        let time_it = move || {
            let wait = |time| (done.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then(reading);
            // A large lattice takes a while to reach its first event.
            while wait(HALF_TRIAL / 50)?.1 == 0.0 {}
            let from = wait(HALF_TRIAL)?;
            let mut to = wait(HALF_TRIAL)?;
            while to.1 < least_events as f64 && to.0 < from.0 + LONGEST_TRIAL {
                to = wait(HALF_TRIAL / 10)?;
            }
            monitor.stop.store(true, Relaxed);
            Some((from, to))
        };
        let timer = scope.spawn(time_it);
        let writer = Mutex::new(Writer::stream("the trial", std::io::sink()));
        let outcome = simulation.run_within(0, &writer, &watch, arrived);
        drop(working);
        (outcome, timer.join().ok().flatten())
    });
    outcome?;
    let has_finished = second_half.is_none();
    let (from, to) = second_half.unwrap_or(((set_up, 0.0), reading()));
    let each = [watch.events(), monitor.bytes.load(Relaxed)].map(|count| count as f64 / replicas as f64);
    let ends = ByReplica::Each(ends.into_inner().unwrap_or_else(PoisonError::into_inner));
    Ok(Trial {
        each: has_finished.then_some(each.into()),
        next: has_finished.then(|| Preparation::after(point, ends)),
        set_up,
        pace: (to.1 > from.1).then(|| (to.0 - from.0) / (to.1 - from.1)),
    })
}
