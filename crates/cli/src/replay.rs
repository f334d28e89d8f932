//! From traces to curves, fields and frames.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use facil_replay::{Frames, Options, measure_with, probe_msd, probe_path, waiting_times};

use crate::choice::{self, chosen_places, require_one};
use crate::files::Output;
use crate::rows::Stream;
use crate::{Amplitude, CustomObservable, GsdLayout, ProbeSite, ReplayTable, Result, Times, Traces};

/// Which table a replay gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// For each time, each observable's mean over replicas and its error.
    #[default]
    Means,
    /// For each replica and time, each observable.
    PerReplica,
    /// For each replica, time and site: its excitation, u and θ.
    Fields,
    /// The mean square displacement of a probe particle.
    Probe(ProbeSite),
    /// The path of one probe.
    ProbePath,
    /// The distributions of persistence and exchange times.
    WaitingTimes,
}

/// A question for stored runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The table to give.
    pub rows: Rows,
    /// The times, counted from the origin. The default is a logarithmic grid over the whole run.
    pub times: Option<Times>,
    /// The time from which displacements, rotations and persistence are measured.
    pub origin: f64,
    /// Several such times in place of `origin`. Each gets its own rows.
    pub origins: Option<Times>,
    /// Whether each replica is averaged over the `origins` instead. Errors still come from the scatter between replicas.
    pub average_origins: bool,
    /// The prefactor of the elastic fields.
    pub amplitude: Amplitude,
    /// The wavenumber of F_s, in 1/σ.
    pub wavenumber: f64,
    /// The built-in columns. With none here or in `custom`, they are `cb`, `fs`, `msd`, `persistence` and `density`.
    pub observables: Vec<String>,
    /// Columns of your own.
    pub custom: Vec<CustomObservable>,
    /// The index of the only replica to use.
    pub replica: Option<u32>,
    /// Conditions such as `beta_j=3`, which choose among the state points of a sweep.
    pub conditions: Vec<String>,
}

impl Default for Replay {
    fn default() -> Self {
        let usual = Options::default();
        Self {
            rows: Rows::default(),
            times: usual.times,
            origin: usual.origin,
            origins: None,
            average_origins: false,
            amplitude: usual.amplitude,
            wavenumber: usual.wavenumber,
            observables: Vec::new(),
            custom: Vec::new(),
            replica: None,
            conditions: Vec::new(),
        }
    }
}

impl Replay {
    fn options(&self) -> Result<Options> {
        ensure!((0.0..f64::INFINITY).contains(&self.origin), "origin is {}, but must be a time from 0 up", self.origin);
        ensure!((1e-100..=1e100).contains(&self.wavenumber), "wavenumber is {}, but must be above 0", self.wavenumber);
        let mut options = Options::default();
        options.times.clone_from(&self.times);
        options.choice = choice::deferred(&self.conditions);
        options.origin = self.origin;
        ensure!(self.origins.is_none() || self.origin == 0.0, "give either one origin or several origins");
        match self.origins.as_ref().map(Times::as_slice) {
            Some(&[only]) => options.origin = only,
            _ => options.several_origins = self.origins.clone().map(|origins| (origins, self.average_origins)),
        }
        options.amplitude = self.amplitude;
        options.wavenumber = self.wavenumber;
        if let Rows::Probe(site) = self.rows {
            options.probe_site = site;
        }
        Ok(options)
    }

    /// Refuses a field that its `rows` would pass over.
    fn check(&self) -> Result<()> {
        let is_measured = matches!(self.rows, Rows::Means | Rows::PerReplica);
        let is_fields = self.rows == Rows::Fields;
        let has_observables = !self.observables.is_empty() || !self.custom.is_empty();
        ensure!(is_measured || !has_observables, "observables go with means, or with rows for each replica");
        ensure!(
            is_measured || is_fields || self.replica.is_none(),
            "the probe and the waiting times use every replica"
        );
        ensure!(
            is_measured || !self.average_origins,
            "only means, and rows for each replica, can be averaged over origins"
        );
        Ok(())
    }

    /// Warnings about the settings that its `rows` do not depend on.
    fn idle_settings(&self) -> Vec<String> {
        let usual = Self::default();
        let is_measured = matches!(self.rows, Rows::Means | Rows::PerReplica);
        let has_fs =
            self.observables.iter().any(|name| name == "fs") || self.observables.is_empty() && self.custom.is_empty();
        let origins = self.origins.as_ref().map_or(1, |origins| origins.as_slice().len());
        let idle = [
            (self.average_origins && origins == 1, "--average-origins has no effect without a list for --origin"),
            (self.wavenumber != usual.wavenumber && !(is_measured && has_fs), "--wavenumber has no effect without fs"),
            (
                self.amplitude != usual.amplitude && self.rows == Rows::WaitingTimes,
                "--amplitude has no effect on waiting times",
            ),
        ];
        idle.into_iter().filter(|setting| setting.0).map(|setting| format!("{}; leave it out", setting.1)).collect()
    }
}

impl Traces {
    /// Rebuilds a table from the events. Its columns are those of `facil replay`.
    pub fn replay(&self, replay: &Replay) -> Result<ReplayTable> {
        let (stream, warnings) = self.stream(replay)?;
        let mut result = ReplayTable::default();
        result.warnings = [warnings, stream.send(&mut result.table)?].concat();
        Ok(result)
    }

    /// Writes the frames of one replica, by default the first, as a GSD file for OVITO.
    pub fn export(&self, replay: &Replay, layout: GsdLayout, path: impl AsRef<Path>) -> Result<()> {
        let output = Output(Some(path.as_ref()));
        output.protect(self.paths.iter().map(PathBuf::as_path))?;
        let frames = self.frames_to_export(replay)?;
        output.write_binary(&["gsd"], |file| Ok(frames.write_gsd_to(file, layout)?))
    }

    pub(crate) fn frames_to_export(&self, replay: &Replay) -> Result<Frames> {
        let archive = self.archive()?;
        let ledger = archive.ledger();
        let chosen = chosen_places(ledger.state_points(), &replay.conditions)?;
        require_one(&chosen.iter().map(|&place| ledger.state_points()[place]).collect::<Vec<_>>())?;
        let replicas = ledger.replicas().iter().filter(|replica| chosen.contains(&replica.state_point));
        let first = replicas.map(|replica| replica.index).min();
        Ok(Frames::new(archive, &replay.options()?, replay.replica.or(first))?)
    }

    /// The rows of a replay, and the warnings that are known before them.
    pub(crate) fn stream(&self, replay: &Replay) -> Result<(Stream, Vec<String>)> {
        replay.check()?;
        let mut options = replay.options()?;
        let idle = replay.idle_settings();
        let held = match replay.rows {
            Rows::Probe(_) => probe_msd(self.readers()?, &options)?,
            Rows::ProbePath => probe_path(self.archive()?, &options)?,
            Rows::WaitingTimes => waiting_times(self.readers()?, &options)?,
            Rows::Fields => {
                let frames = Frames::new(self.archive()?, &options, replay.replica)?;
                let warnings = [&idle, frames.warnings()].concat();
                return Ok((Stream::Fields(frames), warnings));
            }
            Rows::Means | Rows::PerReplica => {
                options.foreseen = Arc::new(self.thinned_runs());
                let measurements =
                    measure_with(self.readers()?, &options, &replay.observables, &replay.custom, replay.replica)?;
                return Ok((Stream::Measured { measurements, per_replica: replay.rows == Rows::PerReplica }, idle));
            }
        };
        Ok((Stream::Held(held.table), [idle, held.warnings].concat()))
    }
}
