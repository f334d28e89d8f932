//! Stored runs, and what they hold.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use facil_model::internal::{Fingerprint, shown_settings};
use facil_trace::internal::ReadMonitor;
use facil_trace::{Archive, Header, Ledger, Reader, ReplicaProgress};

use crate::{Engine, Parameters, Result};

pub(crate) const STANDARD_INPUT: &str = "standard input";

/// Trace files that are read together. Replicas of one state point are pooled, whichever files they are in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traces {
    /// The files. `-` is standard input.
    pub paths: Vec<PathBuf>,
    /// Whether to read a trace that was cut short or is still being written.
    pub allow_partial: bool,
    pub(crate) monitor: Option<Arc<ReadMonitor>>,
}

/// One state point's run in a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The trace's name.
    pub file: String,
    /// The state point.
    pub parameters: Parameters,
    /// The algorithm that drew the events.
    pub engine: Engine,
    /// The seed.
    pub seed: u64,
    /// The index of the first replica.
    pub first_replica: u32,
    /// The number of replicas.
    pub replicas: usize,
    /// The events that were simulated.
    pub events: u64,
    /// Those of them that the trace stores.
    pub events_stored: u64,
    /// The last time that every replica reached.
    pub time_reached: Option<f64>,
    /// The last time that any replica reached.
    pub furthest_time: Option<f64>,
    /// Whether the run reached its end, and the file is not cut short.
    pub whole: bool,
    /// A description of the kept times, if the trace is thinned.
    pub keep: Option<String>,
    /// Equal for runs with the same events, in whatever order their threads stored them.
    pub fingerprint: u64,
}

impl Traces {
    /// The files are opened when they are first needed.
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let paths = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Self { paths, allow_partial: false, monitor: None }
    }

    /// Checks every block, and describes each run. A trace that was cut short is described too.
    pub fn runs(&self) -> Result<Vec<Run>> {
        self.runs_by(|reader| reader)
    }

    /// The same without reading or checking the events, which are nearly all of a full trace.
    pub(crate) fn skimmed_runs(&self) -> Result<Vec<Run>> {
        self.runs_by(Reader::skimming)
    }

    fn runs_by(&self, adapt: fn(Reader) -> Reader) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        for reader in self.readers()? {
            let mut reader = adapt(reader?.allow_partial(true));
            let mut ledger = Ledger::default();
            while reader.next_piece(&mut ledger)?.is_some() {}
            ensure!(
                !ledger.runs().is_empty(),
                "{}: is empty or cut short before its parameters; check the command that should have written it",
                reader.name()
            );
            let mut replicas: Vec<&ReplicaProgress> = ledger.replicas().iter().collect();
            replicas.sort_by_key(|replica| replica.run);
            runs.extend(replicas.chunk_by(|a, b| a.run == b.run).map(|replicas| describe(&reader, &ledger, replicas)));
        }
        Ok(runs)
    }

    /// Each trace is opened when its turn comes.
    pub(crate) fn readers(&self) -> Result<impl Iterator<Item = Result<Reader, facil_trace::Error>>> {
        ensure!(!self.paths.is_empty(), "there is no trace to read");
        Ok(self.paths.iter().map(|path| {
            let reader = if path == "-" { Reader::stream(STANDARD_INPUT, io::stdin()) } else { Reader::open(path)? };
            Ok(reader.allow_partial(self.allow_partial).monitored(self.monitor.clone()))
        }))
    }

    /// The thinned runs in those files that start with one. Such files are small, so they can be read twice.
    /// Any fault is left for the second reading to report.
    pub(crate) fn thinned_runs(&self) -> Ledger {
        let mut ledger = Ledger::default();
        for reader in
            self.paths.iter().filter(|&path| path != "-" && path.is_file()).filter_map(|path| Reader::open(path).ok())
        {
            let mut reader = reader.allow_partial(true);
            while let Ok(Some(piece)) = reader.next_piece(&mut ledger) {
                let run = ledger.replicas()[piece.replica()].run;
                if ledger.runs()[run].keep.is_none() {
                    break;
                }
            }
        }
        ledger
    }

    pub(crate) fn archive(&self) -> Result<Archive> {
        let mut archive = Archive::default();
        for reader in self.readers()? {
            archive.add(&mut reader?)?;
        }
        Ok(archive)
    }
}

/// The run of these `replicas`, in a trace that has been read to its end.
fn describe(reader: &Reader, ledger: &Ledger, replicas: &[&ReplicaProgress]) -> Run {
    let place = replicas[0].run;
    let header = &ledger.runs()[place];
    let fingerprint = fingerprint(header, replicas);
    let replicas = || replicas.iter();
    let has_ended = reader.is_whole() || place + 1 < ledger.runs().len();
    Run {
        file: reader.name().into(),
        parameters: header.parameters,
        engine: header.engine,
        seed: header.seed,
        first_replica: header.replicas.start,
        replicas: replicas().count(),
        events: replicas().map(|replica| replica.events.max(replica.saved)).sum(),
        events_stored: replicas().map(|replica| replica.stored).sum(),
        time_reached: replicas().map(|replica| replica.reached).reduce(f64::min),
        furthest_time: replicas().map(|replica| replica.reached).reduce(f64::max),
        whole: has_ended && replicas().all(|replica| replica.whole),
        keep: header.keep.as_ref().map(ToString::to_string),
        fingerprint,
    }
}

/// All that decides a run's events. Studies name their traces by it, so a change here would simulate them again.
fn fingerprint(header: &Header, replicas: &[&ReplicaProgress]) -> u64 {
    let point = &header.parameters;
    let settings = shown_settings(point).map(|setting| format!("{}={} ", setting.name, (setting.get)(point)));
    let model: String = settings.chain([header.engine.to_string()]).collect();
    let of_replica = |replica: &&ReplicaProgress| {
        let root = header.roots.as_ref().and_then(|roots| roots.of(replica.index)).unwrap_or_default();
        [replica.seed, replica.index.into(), root, replica.start, replica.events, replica.reached.to_bits()]
    };
    Fingerprint::of(model.bytes().chain(replicas.iter().flat_map(of_replica).flat_map(u64::to_le_bytes))).0
}
