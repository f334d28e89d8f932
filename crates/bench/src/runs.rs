//! Timed runs of `simulate` and `replay`.

use std::time::Instant;

use anyhow::Result;
use facil_model::{Boundary, Parameters};
use facil_simulate::{Monitor, Simulation, Until};
use facil_trace::{Engine, Header, KeptTimes, Reader, Writer};
use rayon::ThreadPoolBuilder;
use tempfile::NamedTempFile;

/// Each timing lasts about this many seconds, and the best of three counts. A much longer run counts alone.
const SECONDS: f64 = 1.0;

/// The pairs of runs that a ratio is taken from.
pub const PAIRS: usize = 5;

/// Sorts the `ratios` of the pairs, and gives the middle one.
pub fn median(ratios: &mut [f64]) -> f64 {
    ratios.sort_by(f64::total_cmp);
    ratios[PAIRS / 2]
}

pub fn best_of_three(mut timed: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..3).try_fold(f64::INFINITY, |best, _| Ok(best.min(timed()?)))
}

#[derive(Clone, Copy)]
pub struct TimedRun {
    pub engine: Engine,
    pub size: u32,
    pub beta_j: f64,
    pub boundary: Boundary,
    pub is_thinned: bool,
    pub threads: usize,
    pub until: Until,
}

pub struct Trace {
    pub file: NamedTempFile,
    pub events: f64,
    pub seconds: f64,
}

impl TimedRun {
    /// The plain engine is too slow to reach t = 20 on large lattices, and is timed on its first events.
    pub const fn new(engine: Engine, size: u32) -> Self {
        let until = if matches!(engine, Engine::Plain) && size > 15 { Until::Events(2000) } else { Until::Time(20.0) };
        Self { engine, size, beta_j: 3.0, boundary: Boundary::Open, is_thinned: false, threads: 1, until }
    }

    fn parameters(self) -> Parameters {
        let mut parameters = Parameters::new(self.size, 0.5, self.beta_j);
        parameters.boundary = self.boundary;
        parameters
    }

    pub fn header(self, replicas: u32) -> Result<Header> {
        let mut header = Header::new(self.parameters(), self.engine, 1, 0..replicas)?;
        header.keep = self.is_thinned.then(|| KeptTimes::default_grid(&header.parameters));
        Ok(header)
    }

    pub fn sites(self) -> f64 {
        self.parameters().lattice().sites() as f64
    }

    pub fn simulate(self, replicas: u32) -> Result<Trace> {
        let file = NamedTempFile::new()?;
        let pool = ThreadPoolBuilder::new().num_threads(self.threads).build()?;
        let start = Instant::now();
        let simulation = Simulation::new(self.header(replicas)?, self.until)?;
        let writer = Writer::create(file.path(), false)?;
        let events = pool.install(|| simulation.run(writer, &Monitor::default()))?.events as f64;
        Ok(Trace { file, events, seconds: start.elapsed().as_secs_f64() })
    }

    /// Seconds an event.
    pub fn cost(self) -> Result<f64> {
        let mut replicas = 1;
        let mut trial = self.simulate(1)?;
        while trial.seconds < SECONDS / 20.0 {
            replicas *= 4;
            trial = self.simulate(replicas)?;
        }
        if trial.seconds > 5.0 * SECONDS {
            return Ok(trial.seconds / trial.events);
        }
        let replicas = (f64::from(replicas) * SECONDS / trial.seconds).ceil() as u32;
        best_of_three(|| self.simulate(replicas).map(|trace| trace.seconds / trace.events))
    }
}

impl Trace {
    pub fn bytes(&self) -> Result<f64> {
        Ok(self.file.as_file().metadata()?.len() as f64)
    }

    /// The seconds that one thread takes for the usual table at these times.
    pub fn replay(&self, times: &str) -> Result<f64> {
        let mut options = facil_replay::Options::default();
        let pool = ThreadPoolBuilder::new().num_threads(1).build()?;
        options.times = Some(times.parse()?);
        best_of_three(|| {
            let start = Instant::now();
            pool.install(|| {
                facil_replay::measure([Reader::open(self.file.path())], &options, &[], None).map(|found| found.means())
            })?;
            Ok(start.elapsed().as_secs_f64())
        })
    }
}
