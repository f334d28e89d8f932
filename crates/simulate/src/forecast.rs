//! A run's events, bytes and seconds, from what is known and from a short trial.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use facil_trace::{Header, Until, Writer};

use crate::estimate::{self, TRUSTED_EXCESS};
use crate::run_lengths::{Gap, look_up};
use crate::{Error, Monitor, Simulation};

/// A trial is stopped after two of these. Its speed is taken from the second.
const HALF_TRIAL: Duration = Duration::from_secs(1);
/// A trial has as many replicas as give about this many events.
const TRIAL_EVENTS: f64 = 1e6;
/// The replicas of a trial that has to find the number of events itself.
const TRIAL_REPLICAS: usize = 16;

/// What a run would take on this machine, with rayon's threads. A figure that cannot be foreseen is `None`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Forecast {
    /// The events of all replicas.
    pub events: Option<f64>,
    /// The size of the trace.
    pub bytes: Option<f64>,
    /// The time on the clock, if the disk keeps up.
    pub seconds: Option<f64>,
    /// Why a figure is missing, or less sure than a factor of two.
    pub warning: Option<String>,
}

/// The first moments of a run with fewer replicas.
struct Trial {
    /// The events and bytes of one replica, if the trial came to its end.
    each: Option<(f64, f64)>,
    /// The seconds before the first event, and for each event from then on.
    set_up: f64,
    pace: Option<f64>,
}

fn try_out(header: &Header, until: Until, replicas: usize) -> Result<Trial, Error> {
    let replicas = replicas.next_multiple_of(rayon::current_num_threads()).min(header.replicas.len());
    let mut header = header.clone();
    header.replicas.end = header.replicas.start + replicas as u32;
    let start = Instant::now();
    let simulation = Simulation::new(header, until)?;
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

/// Foresees a run within about a factor of two, in a few seconds. A run that is past the limits is refused.
pub fn forecast(header: &Header, until: Until) -> Result<Forecast, Error> {
    crate::simulation::require_memory(crate::simulation::memory(header, until)?, until)?;
    let p = &header.parameters;
    let replicas = header.replicas.len() as f64;
    let mut warning = None;
    let known = match (until, look_up(p)) {
        (Until::Relaxed, Err(Gap::TooCold)) => {
            let warning = "it is far colder than any run that has been seen to relax, so nothing can be foreseen; \
                           a run with --until T or --events N can be";
            return Ok(Forecast { warning: Some(warning.into()), ..Forecast::default() });
        }
        (Until::Relaxed, Ok(length)) => {
            warning = (length.excess > TRUSTED_EXCESS)
                .then_some("it is colder than the runs that forecasts rest on, and may take several times as much");
            Some(length.events_per_site * p.lattice().sites() as f64)
        }
        _ => estimate::events(p, until),
    };
    let trial =
        try_out(header, until, known.map_or(TRIAL_REPLICAS, |each| (TRIAL_EVENTS / each.max(100.0)) as usize + 1))?;
    let (each, bytes) = match (known, trial.each) {
        (Some(each), _) => (each, estimate::bytes(header, until, each)),
        (None, Some((each, bytes))) => (each, Some(bytes * replicas)),
        (None, None) => {
            let warning = "its events are not known beforehand, and a short trial did not reach its end; \
                           a run with --events N can be foreseen";
            return Ok(Forecast { warning: Some(warning.into()), ..Forecast::default() });
        }
    };
    let events = each * replicas;
    let seconds = trial.pace.map(|pace| trial.set_up + pace * events).or(trial.each.map(|_| trial.set_up));
    let warning = warning
        .or(bytes.is_none().then_some("the bytes depend on the time that it reaches, which is not known"))
        .or(seconds.is_none().then_some("a short trial drew too few events to give the seconds"));
    let [events, bytes, seconds] = [Some(events), bytes, seconds].map(|figure| figure.map(two_digits));
    Ok(Forecast { events, bytes, seconds, warning: warning.map(Into::into) })
}

fn two_digits(figure: f64) -> f64 {
    format!("{figure:.1e}").parse().unwrap_or(figure)
}
