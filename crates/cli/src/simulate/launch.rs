//! Checking a request against its files, and then starting it or foreseeing it.

use std::fs::File;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use facil_advice::flags::{OUTPUT, REPLAY, RESUME, REUSE};
use facil_model::internal::Lineage;
use facil_simulate::Sweep;
use facil_table::state_cells;
use facil_trace::{Archive, Header, Problem, Reader, Writer};

use super::{Existing, Simulate};
use crate::files::{Backup, Destination, check_name};
use crate::prepared::Prepared;
use crate::{Engine, Error, Parameters, Result, Table, Traces};

/// What the traces at these `paths` hold so far.
fn partial_archive(paths: &[impl AsRef<Path>]) -> Result<Archive> {
    let mut traces = Traces::new(paths);
    traces.allow_partial = true;
    if paths.is_empty() { Ok(Archive::default()) } else { traces.archive() }
}

/// Whether two runs are the same step of different chains.
fn agree_but_for_chain(run: &Header, other: &Header) -> bool {
    let mut relabelled = run.parameters;
    relabelled.chain = other.parameters.chain;
    relabelled == other.parameters && run.parameters != other.parameters
}

impl Simulate {
    /// The traces to reuse. Where `auto` has moved from `active` to `active2`, the shards of one run can have both engines, if facil was
    /// upgraded between them. The engine of the first shard then stays, and the replicas of the others are simulated again.
    fn reusable(&self) -> Vec<PathBuf> {
        let mut seen: Vec<(Parameters, Engine)> = Vec::new();
        let mut paths = self.reuse.clone();
        paths.retain(|path| {
            // A pipe can be read only once. Any fault of a file is reported when it is read in full.
            let is_checked = self.engine.is_none() && path.is_file();
            let runs = if is_checked { Traces::new([path]).skimmed_runs().unwrap_or_default() } else { Vec::new() };
            let has_other_engine = runs.iter().any(|run| match run.engine {
                Engine::Active => seen.contains(&(run.parameters, Engine::Active2)),
                Engine::Active2 => seen.contains(&(run.parameters, Engine::Active)),
                _ => false,
            });
            if !has_other_engine {
                seen.extend(runs.iter().map(|run| (run.parameters, run.engine)));
            }
            !has_other_engine
        });
        paths
    }

    /// The runs of these `headers`, with what the output has `held`, the `others` that they reuse, and their starts and
    /// barriers. Returns the warnings about those too.
    fn sweep(&self, headers: &[Header], held: Archive, others: Archive) -> Result<(Sweep, Vec<String>)> {
        let is_open = self.has_open_end() && !held.ledger().runs().is_empty();
        let ends = headers.iter().map(|header| self.end(header)).collect::<Result<Vec<_>>>()?;
        let sweep = Sweep::with_ends(headers, &ends)?.resume(held);
        let sweep = if is_open { sweep.with_open_end() } else { sweep };
        let points: Vec<Parameters> = headers.iter().map(|header| header.parameters).collect();
        let experiment = self.experiment();
        experiment.require(&headers[0].replicas)?;
        let (sweep, mut warnings) = sweep.reuse(others)?.prepare(experiment.preparations(&points)?)?;
        warnings.extend(experiment.warning(&points));
        if !self.clock_is_chosen {
            warnings.extend(self.barriers.doubt_about_clock(&points));
        }
        Ok((sweep, warnings))
    }

    /// As [`forecast`](Self::forecast), for what is left after the traces that it resumes from `path` or reuses.
    pub(crate) fn forecast_rest(&self, path: Option<&Path>) -> Result<(Table, Vec<String>)> {
        let path = path.filter(|path| self.existing == Existing::Resume && path.is_file());
        self.forecast_of(partial_archive(path.as_slice())?, &self.reusable())
    }

    pub(super) fn forecast_of(&self, held: Archive, reused: &[PathBuf]) -> Result<(Table, Vec<String>)> {
        let others = partial_archive(reused)?;
        let own = held.ledger().runs();
        let (headers, longer) = self.headers(own, others.ledger().runs())?;
        for (run, header) in own.iter().flat_map(|run| headers.iter().map(move |header| (run, header))) {
            let difference = run.difference(header).filter(|_| run.parameters == header.parameters);
            ensure!(difference.is_none(), "{}", Problem::Differs(difference.unwrap_or_default()));
        }
        let sweeps = if own.is_empty() && reused.is_empty() {
            // Chains and single runs are set up one at a time, so a sweep can be foreseen in less memory than it runs in.
            headers.chunk_by(|_, next| Lineage(&next.parameters).is_later_step()).collect()
        } else {
            vec![&headers[..]]
        };
        let mut archives = Some((held, others));
        let mut forecasts = Vec::new();
        for headers in sweeps {
            let (held, others) = archives.take().unwrap_or_default();
            forecasts.extend(self.sweep(headers, held, others)?.0.forecast()?);
        }
        let mut table = Table::default();
        let mut causes = facil_advice::Causes::default();
        let mut warnings = Vec::new();
        for (mut header, found) in headers.into_iter().zip(forecasts) {
            header.parameters.chain = longer.unwrap_or(header.parameters.chain);
            if let Some(warning) = &found.warning {
                causes.warn(&mut warnings, header.state_point(), "", warning);
            }
            let figures = [("events", found.events), ("bytes", found.bytes), ("seconds", found.seconds)];
            let figures = figures.map(|(name, figure)| (name, figure.into()));
            table.push_named(state_cells(&header.parameters).into_iter().chain(figures));
        }
        Ok((table, warnings))
    }

    /// Opens the file at `path` to go on from it. A chain that gains steps is checked, and then copied under its new label.
    fn resume(&self, path: &Path, others: Archive) -> Result<Prepared> {
        let (writer, held) = Writer::resume(path)?;
        let (headers, longer) = self.headers(held.ledger().runs(), others.ledger().runs())?;
        if let Err(error) = writer.check_sweep(&headers) {
            let changes_steps =
                self.chain && held.ledger().runs().iter().any(|run| agree_but_for_chain(run, &headers[0]));
            let advice = format!("; a new file takes over the steps that agree with {}", REUSE.says(path.display()));
            return Err(if changes_steps { Error::Request(format!("{error}{advice}")) } else { error.into() });
        }
        let Some(chain) = longer else {
            return Ok(Prepared::new(self.sweep(&headers, held, others)?, writer, File::open(path).ok()));
        };
        self.sweep(&headers, held, Archive::default())?;
        let backup = Backup::replace(&path.canonicalize()?, |file| {
            let mut copy = BufWriter::new(file);
            Reader::open(path)?.copy_with_chain(chain, &mut copy)?;
            Ok(copy.flush()?)
        })?;
        drop(writer);
        match self.resume(path, others) {
            Ok(prepared) => Ok(Prepared { before_extension: Some(backup), ..prepared }),
            Err(error) => backup.restore().and(Err(error)),
        }
    }

    /// Opens the file `name`, or standard output. Nothing is written before the whole request has been checked.
    pub(crate) fn prepare(&self, name: Option<&Path>) -> Result<Prepared> {
        let others = partial_archive(&self.reusable())?;
        let resumes = self.existing == Existing::Resume;
        if let Some(path) = name.filter(|path| !resumes || !path.exists()) {
            check_name(path, &["trace"])?;
        }
        let shown = name.map_or("standard output".into(), |path| path.display().to_string());
        let fresh =
            |others: Archive| self.sweep(&self.headers(&[], others.ledger().runs())?.0, Archive::default(), others);
        let prepared = match Destination::of(name).map_err(|error| error.of_output(&shown))? {
            Destination::File(path) if resumes && path.exists() => self.resume(name.unwrap_or(&path), others)?,
            Destination::File(path) => {
                let checked = fresh(others)?;
                let writer = Writer::create(name.unwrap_or(&path), self.existing == Existing::Replace)?;
                Prepared::new(checked, writer, File::open(path).ok())
            }
            Destination::Open(_) if resumes => {
                let cause = format!("cannot be continued: it is not a regular file; {RESUME} needs one for {OUTPUT}");
                return Err(Error::request(cause).of_output(shown));
            }
            Destination::Open(file) => {
                let checked = fresh(others)?;
                ensure!(
                    !file.is_terminal(),
                    "a trace is binary, and is not written to a terminal; give {}, or pipe it into {REPLAY}",
                    OUTPUT.is("FILE")
                );
                let watched = file.try_clone().ok();
                Prepared::new(checked, Writer::to_open_file(&shown, file)?, watched)
            }
        };
        Ok(Prepared { path: name.filter(|path| path.is_file()).map(Path::to_owned), ..prepared })
    }
}
