//! From state points to a trace.

use std::fs::File;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use facil_simulate::{Forecast, Sweep, fastest_engine};
use facil_table::state_cells;
use facil_trace::{Archive, Header, Problem, Writer};
use rand::TryRng;

use crate::experiment::{Experiment, link};
use crate::files::{Destination, check_name};
use crate::prepared::Prepared;
use crate::{Barriers, Engine, Error, Notice, Parameters, Result, Start, Table, Times, Traces, Until};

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
    pub(crate) fn thinning(&self, point: &Parameters) -> Result<Option<facil_trace::KeptTimes>> {
        match self {
            Self::EveryEvent => Ok(None),
            Self::DefaultTimes => Ok(Some(facil_trace::KeptTimes::default_grid(point))),
            Self::At(times) => {
                ensure!(times.as_slice() != [0.0], "it has no time after 0, when nothing has happened yet");
                facil_trace::KeptTimes::at(times.as_slice()).map(Some).map_err(Error::request)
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

/// What the traces at these `paths` hold so far.
fn partial_archive(paths: &[impl AsRef<Path>]) -> Result<Archive> {
    let mut traces = Traces::new(paths);
    traces.allow_partial = true;
    if paths.is_empty() { Ok(Archive::default()) } else { traces.archive() }
}

fn tabulate(headers: &[Header], forecasts: Vec<Forecast>) -> (Table, Vec<String>) {
    let mut table = Table::default();
    let mut warnings = Vec::new();
    for (header, found) in headers.iter().zip(forecasts) {
        warnings.extend(found.warning.map(|warning| format!("{}: {warning}", header.state_point())));
        let figures = [("events", found.events), ("bytes", found.bytes), ("seconds", found.seconds)];
        let figures = figures.map(|(name, figure)| (name, figure.into()));
        table.push_named(state_cells(&header.parameters).into_iter().chain(figures));
    }
    (table, warnings)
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
            start: Start::default(),
            barriers: Barriers::default(),
            chain: false,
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
        let headers = self.headers(&[])?;
        let alone = |header: &Header| {
            let headers = std::slice::from_ref(header);
            Ok(self.supply(Sweep::new(headers, self.end(headers))?, headers, Archive::default())?.forecast()?)
        };
        Ok(tabulate(&headers, headers.iter().map(alone).collect::<Result<Vec<_>>>()?.concat()))
    }

    /// As [`forecast`](Self::forecast), for what is left after the traces that it resumes from `path` or reuses.
    pub(crate) fn forecast_rest(&self, path: Option<&Path>) -> Result<(Table, Vec<String>)> {
        let path = path.filter(|path| self.existing == Existing::Resume && path.is_file());
        if path.is_none() && self.reuse.is_empty() {
            return self.forecast();
        }
        let held = partial_archive(path.as_slice())?;
        let others = partial_archive(&self.reuse)?;
        let headers = self.resumed_headers(&held, &others)?;
        for (run, header) in held.ledger().runs().iter().flat_map(|run| headers.iter().map(move |header| (run, header)))
        {
            let difference = run.difference(header).filter(|_| run.parameters == header.parameters);
            ensure!(difference.is_none(), "{}", Problem::Differs(difference.unwrap_or_default()));
        }
        Ok(tabulate(&headers, self.resumed_sweep(&headers, held, others)?.forecast()?))
    }

    /// The end that is given, or else the usual one for these runs.
    fn end(&self, headers: &[Header]) -> Until {
        let last_kept = headers.first().and_then(|header| header.keep.as_ref()?.list()?.last().copied());
        let step_time = headers.first().map(|header| header.parameters.chain_time).filter(|&time| time > 0.0);
        self.until.or(step_time.or(last_kept).map(Until::Time)).unwrap_or(Until::Relaxed)
    }

    pub(crate) fn experiment(&self) -> Experiment<'_> {
        Experiment { start: &self.start, barriers: &self.barriers }
    }

    /// The state points with the labels of their starts, barriers and chains.
    fn labelled_points(&self) -> Result<Vec<Parameters>> {
        self.state_points.iter().try_for_each(Parameters::validate)?;
        let points = self.experiment().label(&self.state_points)?;
        let last_kept = if let Keep::At(times) = &self.keep { times.as_slice().last() } else { None };
        match self.until.or(last_kept.copied().map(Until::Time)) {
            _ if !self.chain => Ok(points),
            Some(Until::Time(time)) => link(&points, time),
            _ => Err(Error::Usage("--chain needs the time that each step lasts; give --until T".into())),
        }
    }

    /// Gives a sweep the traces that it reuses, and its starts and barriers.
    fn supply(&self, sweep: Sweep, headers: &[Header], others: Archive) -> Result<Sweep> {
        let points: Vec<Parameters> = headers.iter().map(|header| header.parameters).collect();
        headers.iter().take(1).try_for_each(|header| self.experiment().require(&header.replicas))?;
        Ok(sweep.reuse(others)?.prepare(self.experiment().preparations(&points)?)?)
    }

    fn resumed_headers(&self, held: &Archive, others: &Archive) -> Result<Vec<Header>> {
        let own = held.ledger().runs();
        if !self.state_points.is_empty() || own.is_empty() {
            return self.headers(&[own, others.ledger().runs()].concat());
        }
        let header = |run: &Header| {
            let replicas = run.replicas.start..run.replicas.end.max(run.replicas.start.saturating_add(self.replicas));
            let engine = self.engine.unwrap_or(run.engine);
            let mut header =
                Header::new(run.parameters, engine, self.seed.unwrap_or(run.seed), replicas).map_err(Error::request)?;
            header.keep = self.keep.thinning(&run.parameters)?.or_else(|| run.keep.clone());
            Ok(header)
        };
        own.iter().map(header).collect()
    }

    fn resumed_sweep(&self, headers: &[Header], held: Archive, others: Archive) -> Result<Sweep> {
        let sweep = Sweep::new(headers, self.end(headers))?.resume(held);
        self.supply(if self.until.is_none() { sweep.with_open_end() } else { sweep }, headers, others)
    }

    /// What the request leaves open is taken from the `earlier` parts of the same runs.
    fn headers(&self, earlier: &[Header]) -> Result<Vec<Header>> {
        ensure!(!self.state_points.is_empty(), "there is no state point, and no trace to take one from; give --beta-j");
        let points = self.labelled_points()?;
        let same = |point: &Parameters| earlier.iter().find(|run| run.parameters == *point);
        let seed = match self.seed.or(points.iter().find_map(same).map(|run| run.seed)) {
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
        points.iter().map(header).collect()
    }

    /// Opens the file `name`, or standard output. Nothing is written before the whole request has been checked.
    pub(crate) fn prepare(&self, name: Option<&Path>) -> Result<Prepared> {
        let others = partial_archive(&self.reuse)?;
        let resumes = self.existing == Existing::Resume;
        let is_from_file = self.state_points.is_empty() && resumes && name.is_some_and(Path::is_file);
        let mut headers = if is_from_file { Vec::new() } else { self.headers(others.ledger().runs())? };
        let fresh = (!is_from_file).then(|| Sweep::new(&headers, self.end(&headers))).transpose()?;
        if let Some(path) = name.filter(|path| !resumes || !path.exists()) {
            check_name(path, &["trace"])?;
        }
        let shown = name.map_or("standard output".into(), |path| path.display().to_string());
        let (sweep, writer, file) = match (Destination::of(name).map_err(|error| error.of_output(&shown))?, name, fresh)
        {
            (Destination::File(path), _, Some(sweep)) if !resumes => {
                let sweep = self.supply(sweep, &headers, others)?;
                let writer = Writer::create(name.unwrap_or(&path), self.existing == Existing::Replace)?;
                (sweep, writer, File::open(path).ok())
            }
            (Destination::Open(file), _, Some(sweep)) if !resumes => {
                ensure!(
                    !file.is_terminal(),
                    "a trace is binary, and is not written to a terminal; give -o FILE, or pipe it into `facil replay`"
                );
                let watched = file.try_clone().ok();
                (self.supply(sweep, &headers, others)?, Writer::to_open_file(&shown, file)?, watched)
            }
            (Destination::File(_), Some(path), fresh) => {
                drop(fresh);
                let (writer, held) = Writer::resume(path)?;
                headers = self.resumed_headers(&held, &others)?;
                writer.check_sweep(&headers)?;
                (self.resumed_sweep(&headers, held, others)?, writer, File::open(path).ok())
            }
            _ => {
                let cause = "cannot be continued: it is not a regular file; --resume needs one for -o";
                return Err(Error::request(cause).of_output(shown));
            }
        };
        let is_thinned = headers.iter().any(|header| header.keep.is_some());
        Ok(Prepared {
            sweep,
            writer,
            file,
            is_thinned,
            can_resume: name.is_some_and(Path::is_file),
            warning: self.experiment().warning(),
        })
    }
}
