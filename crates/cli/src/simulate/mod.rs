//! From state points to a trace.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use facil_trace::{Archive, KeptTimes};

use crate::{Barriers, Engine, Error, Notice, Parameters, Result, Start, Table, Times, Traces, Until};

mod ends;
mod headers;
mod launch;

/// What a trace stores.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Keep {
    /// Every event, so that any question can be asked later.
    #[default]
    EveryEvent,
    /// The lattice at the times that a replay takes by default.
    DefaultTimes,
    /// The lattice at these times.
    At(Times),
}

impl Keep {
    /// How a run of this state point is thinned, if at all.
    pub(crate) fn thinning(&self, point: &Parameters, lowest_barrier: Option<f64>) -> Result<Option<KeptTimes>> {
        match self {
            Self::EveryEvent => Ok(None),
            Self::DefaultTimes => Ok(Some(KeptTimes::grid_for(point, lowest_barrier))),
            Self::At(times) => {
                ensure!(times.as_slice() != [0.0], "it has no time after 0, when nothing has happened yet");
                KeptTimes::at(times.as_slice()).map(Some).map_err(Error::request)
            }
        }
    }
}

/// What to do with a trace that is already there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Leave it alone, and give an error.
    #[default]
    Refuse,
    /// Go on from what it holds, to the events of an unbroken run.
    Resume,
    /// Start again.
    Replace,
}

/// A run of one state point or several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulate {
    /// Each has the events that it would have alone with the same seed. With none, a resumed trace gives its own, and
    /// its replicas and kept times too.
    pub state_points: Vec<Parameters>,
    /// How many independent replicas each state point has; 1 by default.
    pub replicas: u32,
    /// The index of the first replica.
    pub first_replica: u32,
    /// By default that of a resumed trace, or else one from the system.
    pub seed: Option<u64>,
    /// By default the last time of [`Keep::At`], or else [`Until::Relaxed`], but never before a resumed trace's own end.
    pub until: Option<Until>,
    /// In place of `until`, the time to stop at as a formula of each state point, such as `40*tau_arr`. With `chain` there
    /// may be several, also plain numbers, and each gives a chain of its own.
    pub until_formulas: Vec<String>,
    /// What the trace stores.
    pub keep: Keep,
    /// By default that of a resumed trace, or else the fastest.
    pub engine: Option<Engine>,
    /// What to do if the file exists.
    pub existing: Existing,
    /// Traces of the same run, whose replicas are copied as far as they go.
    pub reuse: Vec<PathBuf>,
    /// What the replicas start from.
    pub start: Start,
    /// The sites' own barriers.
    pub barriers: Barriers,
    /// Whether state points that differ in βJ alone run in the order given, each for the time `until` and from where the
    /// one before ended.
    pub chain: bool,
    /// Set this if you chose the default dynamics on purpose. It silences the warning about barriers that differ from site
    /// to site.
    pub clock_is_chosen: bool,
}

/// A run that has reached its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// Its file.
    pub traces: Traces,
    /// The events of all its replicas.
    pub events: u64,
    /// One line for each warning.
    pub warnings: Vec<String>,
}

impl Simulate {
    /// One replica of each state point, until it has relaxed.
    pub fn new(state_points: impl IntoIterator<Item = Parameters>) -> Self {
        Self {
            state_points: state_points.into_iter().collect(),
            replicas: 1,
            first_replica: 0,
            seed: None,
            until: None,
            until_formulas: Vec::new(),
            keep: Keep::default(),
            engine: None,
            existing: Existing::default(),
            reuse: Vec::new(),
            start: Start::default(),
            barriers: Barriers::default(),
            chain: false,
            clock_is_chosen: false,
        }
    }

    /// Runs to the end, and stores the trace at `path`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Finished> {
        self.write_watched(path, &Arc::default(), |_| {})
    }

    /// As [`write`](Self::write), but calls `tell` as it goes. Setting `stop` ends the run within a moment with
    /// [`Error::Stopped`], and the trace can then be resumed.
    pub fn write_watched(
        &self,
        path: impl AsRef<Path>,
        stop: &Arc<AtomicBool>,
        tell: impl Fn(Notice) + Sync,
    ) -> Result<Finished> {
        let warnings = Mutex::new(Vec::new());
        let events = self.prepare(Some(path.as_ref()))?.run(stop, &|notice| {
            if let Notice::Warning(warning) = notice {
                warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning.to_owned());
            }
            tell(notice);
        })?;
        let warnings = warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Finished { traces: Traces::new([path]), events, warnings })
    }

    /// The `events`, `bytes` and `seconds` that each state point would take, and warnings about them.
    pub fn forecast(&self) -> Result<(Table, Vec<String>)> {
        self.forecast_of(Archive::default(), &[])
    }
}
