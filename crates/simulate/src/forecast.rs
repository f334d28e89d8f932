//! A run's events, bytes and seconds, from what is known and from a short trial.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use facil_elastic::Medium;
use facil_model::{Amplitude, Configuration};
use facil_trace::{Header, Track, Until, Writer};

use crate::estimate::{self, TRUSTED_EXCESS};
use crate::relaxation::{RELAXED, mean_bond_order};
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
    Ok(foresee(header, until)?.scaled(1.0))
}

impl Forecast {
    /// This `share` of it, to the digits that it is good for.
    fn scaled(self, share: f64) -> Self {
        let [events, bytes, seconds] =
            [self.events, self.bytes, self.seconds].map(|figure| Some(two_digits(share * figure?)));
        Self { events, bytes, seconds, ..self }
    }
}

/// The excitations at the end of a replica.
fn last_state(track: &mut Track) -> Result<Configuration, Error> {
    let mut state = Configuration::empty(track.header().parameters.lattice());
    while let Some(changes) = track.next_changes()? {
        changes.touched.iter().for_each(|&(site, excitation)| state.set(site as usize, excitation));
    }
    while let Some(events) = track.next_events()? {
        for event in events {
            state.apply(event);
        }
    }
    Ok(state)
}

/// The time at which all the `tracks` of a finished run end, if they have relaxed by then.
fn relaxed_end(header: &Header, tracks: &mut [Track]) -> Result<Option<f64>, Error> {
    let Some(end) = tracks.first().map(|track| track.progress().reached) else { return Ok(None) };
    if tracks.iter().any(|track| !track.progress().whole || track.progress().reached != end) {
        return Ok(None);
    }
    let states = tracks.iter_mut().map(last_state).collect::<Result<Vec<_>, _>>()?;
    let medium = Medium::new(&header.parameters, Amplitude::Eigenstrain);
    let empty = Configuration::empty(header.parameters.lattice());
    Ok((mean_bond_order(&medium, &empty, &states.iter().collect::<Vec<_>>()) < RELAXED).then_some(end))
}

/// What a run has yet to simulate, beside what its own trace and those that it reuses hold.
pub(crate) fn rest(simulation: Simulation) -> Result<Forecast, Error> {
    let mut until = simulation.likely_end();
    let Simulation { header, own, borrowed, .. } = simulation;
    let held = |index: u32| {
        let progress = own.get(&index).into_iter().chain(borrowed.get(&index)).map(Track::progress);
        progress
            .fold((0.0, 0), |(time, events), held| (held.reached.max(time), held.events.max(held.saved).max(events)))
    };
    let held: Vec<(f64, u64)> = header.replicas.clone().map(held).collect();
    if until == Until::Relaxed {
        until = relaxed_end(&header, &mut own.into_values().collect::<Vec<_>>())?.map_or(until, Until::Time);
    }
    let is_done = |&(reached, events): &(f64, u64)| match until {
        Until::Time(time) => reached >= time,
        Until::Events(end) => events >= end,
        _ => false,
    };
    if held.iter().all(is_done) {
        return Ok(Forecast { events: Some(0.0), bytes: Some(0.0), seconds: Some(0.0), warning: None });
    }
    let whole = foresee(&header, until)?;
    let each = whole.events.unwrap_or(f64::INFINITY) / held.len() as f64;
    // A replica that has outrun its forecast still has a little to do.
    let shares = held.iter().filter(|held| !is_done(held)).map(|held| (1.0 - held.1 as f64 / each).max(0.01));
    Ok(whole.scaled(shares.sum::<f64>() / held.len() as f64))
}

fn foresee(header: &Header, until: Until) -> Result<Forecast, Error> {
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
    Ok(Forecast { events: Some(events), bytes, seconds, warning: warning.map(Into::into) })
}

fn two_digits(figure: f64) -> f64 {
    format!("{figure:.1e}").parse().unwrap_or(figure)
}
