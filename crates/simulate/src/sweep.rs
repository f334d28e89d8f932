//! Several state points, run side by side into one trace.

use std::sync::{Mutex, PoisonError};

use facil_model::Parameters;
use facil_model::internal::Lineage;
use facil_trace::{Archive, Header, Until, Writer};
use rayon::prelude::*;

use crate::chain::{Chain, Failure};
use crate::memory::{memory, require_memory};
use crate::monitor::{Monitor, Watch};
use crate::preparation::Preparation;
use crate::replica::Start;
use crate::{Error, Simulation};

/// How a run ended.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let mut point = Parameters::new(2, 0.5, 1.0);
/// point.revert = false;
/// let simulation = Simulation::new(Header::new(point, Engine::Dense, 1, 0..3)?, Until::Time(1e3))?;
/// let outcome: Outcome = simulation.run(Writer::stream("nowhere", std::io::sink()), &Monitor::default())?;
/// // Excitations that never revert fill the four sites, and then nothing can change.
/// assert_eq!((outcome.events, outcome.frozen), (3 * 4, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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

/// Runs of distinct state points that are ready to start. Each has the events that it would have alone.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let header = |beta_j| Header::new(Parameters::new(4, 0.5, beta_j), Engine::Dense, 1, 0..3);
/// let sweep = Sweep::new(&[header(1.0)?, header(2.0)?], Until::Events(10))?;
/// assert_eq!(sweep.run(Writer::stream("nowhere", std::io::sink()), &Monitor::default())?.events, 2 * 3 * 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Sweep(pub(crate) Vec<Simulation>);

/// Hands each replica of `others` to the simulation of its state point. Other state points are of no use,
/// and are passed over.
fn lend(others: Archive, simulations: &mut [Simulation]) -> Result<(), Error> {
    let runs = others.ledger().runs();
    let takers: Vec<_> = runs.iter().map(|run| taker_of(run, runs, simulations)).collect();
    let has_taker = takers.iter().any(Option::is_some);
    for (run, taker) in runs.iter().zip(&takers).filter(|(_, taker)| taker.is_some() || !has_taker) {
        let mut wanted = simulations[taker.unwrap_or(0)].header.clone();
        if [run, &wanted].iter().all(|header| Lineage(&header.parameters).step_time().is_some()) {
            wanted.parameters.chain = run.parameters.chain;
        }
        if let Some(difference) = run.difference(&wanted) {
            return Err(Error::Limit(format!("a trace cannot be reused: {difference}")));
        }
    }
    for track in others.into_tracks() {
        if let Some(taker) = takers[track.progress().run] {
            if simulations[taker].header.keep.is_none() {
                track.require_events()?;
            }
            simulations[taker].borrowed.insert(track.progress().index, track);
        }
    }
    Ok(())
}

fn place_of(run: &Header, simulations: &[Simulation]) -> Option<usize> {
    simulations.iter().position(|simulation| simulation.header.parameters == run.parameters)
}

/// The place of the simulation whose events are those of a `run` among some `others`. Besides the same state point, that
/// may be the same step of another chain, if the two chains agree up to that step.
fn taker_of(run: &Header, others: &[Header], simulations: &[Simulation]) -> Option<usize> {
    let own = place_of(run, simulations);
    if own.is_some() || Lineage(&run.parameters).step_time().is_none() {
        return own;
    }
    let past = Lineage(&run.parameters).steps_so_far(others.iter().map(|other| other.parameters));
    let points = || simulations.iter().map(|simulation| simulation.header.parameters);
    points().position(|point| {
        point.chain_step == run.parameters.chain_step && Lineage(&point).steps_so_far(points()) == past
    })
}

/// The number of replicas that froze, or the first failure among the `results`. The other failures become warnings.
fn outcome_of(results: Vec<Result<u64, Failure>>, headers: &[Header], watch: &Watch) -> Result<u64, Error> {
    let frozen = results.iter().flatten().sum();
    let mut failures: Vec<Failure> = results.into_iter().filter_map(Result::err).collect();
    // A failure of the trace comes first, as it is the cause of any other.
    let is_own = |failure: &Failure| !matches!(failure.error, Error::Trace(_));
    failures.sort_by_key(|failure| (is_own(failure), failure.place));
    let mut failures = failures.into_iter();
    let Some(first) = failures.next() else { return Ok(frozen) };
    for Failure { place, error } in failures.filter(is_own) {
        watch.warn(place, &headers[place], error.to_string());
    }
    Err(first.error.within(&headers[first.place], headers.len()))
}

/// A run on its own is a sweep of one.
impl Simulation {
    /// Copies events from other traces of the same parameters, engine and seed in place of drawing
    /// them again. The result is the same as without them.
    pub fn reuse(mut self, others: Archive) -> Result<Self, Error> {
        lend(others, std::slice::from_mut(&mut self))?;
        Ok(self)
    }

    /// Runs on rayon's threads. The trace is marked whole unless the run is stopped or fails.
    pub fn run(self, writer: Writer, monitor: &Monitor) -> Result<Outcome, Error> {
        Sweep(vec![self]).run(writer, monitor)
    }
}

impl Sweep {
    /// Refuses a sweep that is past the limits.
    pub fn new(headers: &[Header], until: Until) -> Result<Self, Error> {
        Self::with_ends(headers, &vec![until; headers.len()])
    }

    /// The same with one of the `ends` for each run.
    #[doc(hidden)]
    pub fn with_ends(headers: &[Header], ends: &[Until]) -> Result<Self, Error> {
        let repeats = |(place, header): (usize, &Header)| {
            headers[..place].iter().any(|other| other.parameters == header.parameters)
        };
        if headers.is_empty() || headers.iter().enumerate().any(repeats) {
            return Err(Error::Misuse("a sweep needs one state point or more, and each of them once"));
        }
        let runs = || headers.iter().zip(ends.iter().copied());
        let mut needs = runs().map(|(header, until)| memory(header, until)).collect::<Result<Vec<_>, _>>()?;
        needs.sort_unstable();
        require_memory(needs.iter().rev().take(rayon::current_num_threads()).sum(), ends[0])?;
        let simulations = runs().map(|(header, until)| {
            Simulation::new(header.clone(), until).map_err(|error| error.within(header, headers.len()))
        });
        Ok(Self(simulations.collect::<Result<_, _>>()?))
    }

    /// Goes on from what the output holds, as [`Writer::resume`] found it.
    #[must_use]
    pub fn resume(mut self, held: Archive) -> Self {
        let places: Vec<_> = held.ledger().runs().iter().map(|run| place_of(run, &self.0)).collect();
        let mut tracks: Vec<Vec<_>> = self.0.iter().map(|_| Vec::new()).collect();
        for track in held.into_tracks() {
            if let Some(place) = places[track.progress().run] {
                tracks[place].push(track);
            }
        }
        self.0.iter_mut().zip(tracks).for_each(|(simulation, tracks)| simulation.take_over(tracks));
        self
    }

    /// After [`resume`](Self::resume), takes the end as one that the user left unsaid. No run then ends before its own.
    #[doc(hidden)]
    #[must_use]
    pub fn with_open_end(mut self) -> Self {
        self.0.iter_mut().for_each(Simulation::leave_end_open);
        self
    }

    /// Gives each state point the arrays that its labels stand for, and checks them against the traces. It comes after
    /// [`resume`](Self::resume) and [`reuse`](Self::reuse). Returns the warnings about them too.
    #[doc(hidden)]
    pub fn prepare(mut self, preparation: impl Fn(&Parameters) -> Preparation) -> Result<(Self, Vec<String>), Error> {
        for simulation in &mut self.0 {
            simulation.preparation = preparation(&simulation.header.parameters);
        }
        let mut warnings = Vec::new();
        for steps in self.0.chunk_by(|_, next| Lineage(&next.header.parameters).is_later_step()) {
            let warning = steps[0].check_starts(steps, self.0.len())?;
            warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
        }
        Ok((self, warnings))
    }

    /// As [`Simulation::reuse`], for each state point that the other traces hold.
    pub fn reuse(mut self, others: Archive) -> Result<Self, Error> {
        lend(others, &mut self.0)?;
        Ok(self)
    }

    /// Whether it stores some times alone.
    #[doc(hidden)]
    pub fn is_thinned(&self) -> bool {
        self.0.iter().any(|simulation| simulation.header.keep.is_some())
    }

    /// Whether some of its runs go on from others.
    #[doc(hidden)]
    pub fn has_chain(&self) -> bool {
        self.0.iter().any(|simulation| Lineage(&simulation.header.parameters).is_later_step())
    }

    /// Roughly the bytes that it has yet to write, as far as they can be foreseen.
    pub fn bytes_left(&self) -> f64 {
        self.0.iter().filter_map(Simulation::bytes_left).sum()
    }

    /// Runs on rayon's threads. The trace is marked whole unless the sweep is stopped, or every state point fails. One
    /// that fails beside others ends where it is, and its error is returned once they have finished.
    pub fn run(self, mut writer: Writer, monitor: &Monitor) -> Result<Outcome, Error> {
        let headers: Vec<_> = self.0.iter().map(|simulation| simulation.header.clone()).collect();
        writer.check_sweep(&headers)?;
        let own = self.0.iter().flat_map(|simulation| simulation.own.values());
        if writer.held_events() != own.map(|track| track.progress().events).sum::<u64>() {
            return Err(Error::Misuse(
                "the output and the simulation disagree on the events so far; pass the archive from \
                 Writer::resume to Simulation::resume, and any other to Simulation::reuse",
            ));
        }
        let watch = &Watch::begin(monitor, self.0.iter().map(Simulation::guess).collect())?;
        writer.start_sweep(&headers)?;

        for (place, simulation) in self.0.iter().enumerate() {
            for given in simulation.given_starts() {
                if let (index, Start { initial, is_unstored: true }) = given? {
                    writer.switch(place as u32)?;
                    writer.append_start(index, &initial)?;
                }
            }
        }
        writer.flush()?;

        // The longest go first, so that short ones fill the threads at the end.
        let mut waiting = Chain::of(self.0)?;
        waiting.sort_by(|a, b| a.length().partial_cmp(&b.length()).unwrap_or(std::cmp::Ordering::Equal));
        let waiting = Mutex::new(waiting);
        let writer = Mutex::new(writer);
        let work = |_| {
            let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).pop().filter(|_| !watch.is_stopped());
            std::iter::from_fn(next).map(|steps| steps.run(&writer, watch)).collect::<Vec<_>>()
        };
        let lanes = 0..rayon::current_num_threads().min(headers.len());
        let results: Vec<_> = lanes.into_par_iter().with_max_len(1).flat_map_iter(work).collect();
        let has_result = results.iter().any(Result::is_ok);
        let frozen = outcome_of(results, &headers, watch);

        let mut writer = writer.into_inner().unwrap_or_else(PoisonError::into_inner);
        let finished = !watch.is_stopped();
        match frozen {
            _ if finished && has_result => writer.finish()?,
            Ok(_) => writer.sync()?,
            // The first failure is the one to report.
            Err(_) => drop(writer.sync()),
        }
        Ok(Outcome { finished, events: watch.events(), frozen: frozen? })
    }
}
