//! Timing the first moments of a run.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use facil_trace::{Header, Until, Writer};

use crate::preparation::Preparation;
use crate::{Error, Monitor, Simulation};

/// A trial is stopped after two of these. Its speed is taken from the second.
const HALF_TRIAL: Duration = Duration::from_secs(1);

/// The first moments of a run with fewer replicas.
pub(super) struct Trial {
    /// The events and bytes of one replica, if the trial came to its end.
    pub each: Option<(f64, f64)>,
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
    let start = Instant::now();
    let mut simulation = Simulation::new(header, until)?;
    simulation.preparation = preparation.clone();
    let set_up = start.elapsed().as_secs_f64();
    let monitor = &Monitor::default();
    let reading = move || (start.elapsed().as_secs_f64(), monitor.drawn.load(Relaxed) as f64);
    let (working, done) = mpsc::channel::<()>();
    let (outcome, second_half) = std::thread::scope(|scope| {
        let time_it = move || {
            let wait = |time| (done.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then(reading);
            // A large lattice takes a while to reach its first event.
            while wait(HALF_TRIAL / 50)?.1 == 0.0 {}
            let readings = wait(HALF_TRIAL).zip(wait(HALF_TRIAL));
            monitor.stop.store(true, Relaxed);
            readings
        };
        let timer = scope.spawn(time_it);
        let outcome = simulation.run(Writer::stream("the trial", std::io::sink()), monitor);
        drop(working);
        (outcome, timer.join().ok().flatten())
    });
    let outcome = outcome?;
    let (from, to) = second_half.filter(|_| !outcome.finished).unwrap_or(((set_up, 0.0), reading()));
    let each = [outcome.events, monitor.bytes.load(Relaxed)].map(|count| count as f64 / replicas as f64);
    let pace = (to.1 > from.1).then(|| (to.0 - from.0) / (to.1 - from.1));
    Ok(Trial { each: outcome.finished.then_some(each.into()), set_up, pace })
}
