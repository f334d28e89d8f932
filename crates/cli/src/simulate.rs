//! From state points to a trace.

use std::fs::File;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use facil_simulate::{Monitor, Sweep, fastest_engine, forecast};
use facil_table::state_cells;
use facil_trace::{Archive, Header, Problem, Writer};
use rand::TryRng;

use crate::disk::Disk;
use crate::files::{Destination, check_name};
use crate::{Engine, Error, Notice, Parameters, Result, Table, Times, Traces, Until};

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
    pub(crate) fn thinning(&self, point: &Parameters) -> Result<Option<facil_trace::Keep>> {
        match self {
            Self::EveryEvent => Ok(None),
            Self::DefaultTimes => Ok(Some(facil_trace::Keep::default_grid(point))),
            Self::At(times) => {
                ensure!(times.as_slice() != [0.0], "it has no time after 0, when the lattice is empty");
                facil_trace::Keep::at(times.as_slice()).map(Some).map_err(Error::request)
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
    /// Each has the events that it would have alone with the same seed.
    pub state_points: Vec<Parameters>,
    /// How many independent replicas each state point has; 1 by default.
    pub replicas: u32,
    /// The index of the first replica.
    pub first_replica: u32,
    /// By default that of a resumed trace, or else one from the system.
    pub seed: Option<u64>,
    /// By default the last time of [`Keep::At`], or else [`Until::Relaxed`].
    pub until: Option<Until>,
    /// What the trace stores.
    pub keep: Keep,
    /// By default that of a resumed trace, or else the fastest.
    pub engine: Option<Engine>,
    /// What to do if the file exists.
    pub existing: Existing,
    /// Traces of the same run, whose replicas are copied as far as they go.
    pub reuse: Vec<PathBuf>,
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

/// A run that has been checked, and whose output is open.
pub(crate) struct Prepared {
    sweep: Sweep,
    writer: Writer,
    /// The output again, to watch its disk.
    file: Option<File>,
    is_thinned: bool,
    /// Whether the run's end is a number of events.
    counts_events: bool,
    can_resume: bool,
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
            keep: Keep::default(),
            engine: None,
            existing: Existing::default(),
            reuse: Vec::new(),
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
        let mut table = Table::default();
        let mut warnings = Vec::new();
        for header in self.headers(&[])? {
            let found = forecast(&header, self.end())?;
            warnings.extend(found.warning.map(|warning| format!("{}: {warning}", header.state_point())));
            let figures = [("events", found.events), ("bytes", found.bytes), ("seconds", found.seconds)];
            let figures = figures.map(|(name, figure)| (name, figure.into()));
            table.push_named(state_cells(&header.parameters).into_iter().chain(figures));
        }
        Ok((table, warnings))
    }

    fn end(&self) -> Until {
        let last_kept = match &self.keep {
            Keep::At(times) => times.as_slice().last().copied().map(Until::Time),
            _ => None,
        };
        self.until.or(last_kept).unwrap_or(Until::Relaxed)
    }

    /// What the request leaves open is taken from the `earlier` parts of the same runs.
    fn headers(&self, earlier: &[Header]) -> Result<Vec<Header>> {
        self.state_points.iter().try_for_each(Parameters::validate)?;
        let same = |point: &Parameters| earlier.iter().find(|run| run.parameters == *point);
        let seed = match self.seed.or(self.state_points.iter().find_map(same).map(|run| run.seed)) {
            Some(seed) => seed,
            // Fifteen digits survive a spreadsheet and JSON.
            None => rand::rngs::SysRng.try_next_u64().map_err(Error::request)? % 1_000_000_000_000_000,
        };
        let end = self.first_replica.checked_add(self.replicas);
        let end = end.ok_or_else(|| Error::request("first-replica + replicas must be below 2³²"))?;
        let header = |point: &Parameters| {
            let engine = self.engine.or(same(point).map(|run| run.engine)).unwrap_or_else(|| fastest_engine(point));
            let mut header = Header::new(*point, engine, seed, self.first_replica..end).map_err(Error::request)?;
            header.keep = self.keep.thinning(point)?;
            Ok(header)
        };
        self.state_points.iter().map(header).collect()
    }

    /// Opens the file `name`, or standard output. Nothing is written before the whole request has been checked.
    pub(crate) fn prepare(&self, name: Option<&Path>) -> Result<Prepared> {
        let mut traces = Traces::new(&self.reuse);
        traces.allow_partial = true;
        let others = if self.reuse.is_empty() { Archive::default() } else { traces.archive()? };
        let sweep = Sweep::new(&self.headers(others.ledger().runs())?, self.end())?;
        let resumes = self.existing == Existing::Resume;
        if let Some(path) = name.filter(|path| !resumes || !path.exists()) {
            check_name(path, &["trace"])?;
        }
        let shown = name.map_or("standard output".into(), |path| path.display().to_string());
        let (sweep, writer, file) = match (Destination::of(name).map_err(|error| error.of_output(&shown))?, name) {
            (Destination::File(_), Some(path)) if resumes => {
                drop(sweep);
                let (writer, held) = Writer::resume(path)?;
                let headers = self.headers(&[held.ledger().runs(), others.ledger().runs()].concat())?;
                writer.check_sweep(&headers)?;
                (Sweep::new(&headers, self.end())?.resume(held).reuse(others)?, writer, File::open(path).ok())
            }
            _ if resumes => {
                let cause = "cannot be continued: it is not a regular file; --resume needs one for -o";
                return Err(Error::request(cause).of_output(shown));
            }
            (Destination::File(path), _) => {
                let sweep = sweep.reuse(others)?;
                let writer = Writer::create(name.unwrap_or(&path), self.existing == Existing::Replace)?;
                (sweep, writer, File::open(path).ok())
            }
            (Destination::Open(file), _) => {
                ensure!(
                    !file.is_terminal(),
                    "a trace is binary, and is not written to a terminal; give -o FILE, or pipe it into `facil replay`"
                );
                let watched = file.try_clone().ok();
                (sweep.reuse(others)?, Writer::to_open_file(&shown, file)?, watched)
            }
        };
        let is_thinned = !matches!(self.keep, Keep::EveryEvent);
        let counts_events = matches!(self.end(), Until::Events(_));
        Ok(Prepared { sweep, writer, file, is_thinned, counts_events, can_resume: name.is_some_and(Path::is_file) })
    }
}

impl Prepared {
    /// Returns the number of events.
    pub fn run(self, stop: &Arc<AtomicBool>, tell: &(impl Fn(Notice) + Sync)) -> Result<u64> {
        let Self { sweep, writer, file, is_thinned, counts_events, can_resume } = self;
        let earlier_bytes = file.as_ref().and_then(|file| file.metadata().ok()).map_or(0, |metadata| metadata.len());
        let bytes_left = sweep.bytes_left();
        let mut disk = Disk::of(file, is_thinned, earlier_bytes as f64 + bytes_left);
        if let Some(warning) = disk.check(bytes_left) {
            tell(Notice::Warning(&warning));
        }
        if !writer.is_locked() {
            tell(Notice::Warning(
                "this file system has no locks; make sure that no other process writes the same trace",
            ));
        }
        let mut monitor = Monitor::default();
        monitor.stop = Arc::clone(stop);
        let advice = if can_resume {
            "to go on, repeat the command with --resume, and without --force"
        } else {
            "a run can be continued with --resume if it is written to a file with -o"
        };
        let outcome = match crate::progress::watch(&monitor, disk, earlier_bytes, tell, || sweep.run(writer, &monitor))
        {
            Err(facil_simulate::Error::Trace(error)) if can_resume && matches!(error.problem, Problem::Io(_)) => {
                return Err(Error::Request(format!("{error}; {advice}")));
            }
            result => result?,
        };
        if !outcome.finished {
            return Err(Error::Stopped(format!("stopped by a signal after {} events; {advice}", outcome.events)));
        } else if outcome.frozen > 0 && counts_events {
            tell(Notice::Warning(&format!(
                "{} replicas have fewer events than were asked for: the lattice is full, and no excitation can revert",
                outcome.frozen
            )));
        }
        Ok(outcome.events)
    }
}
