//! From traces to curves, fields and frames.

use std::path::{Path, PathBuf};

use facil_advice::flags::{
    AMPLITUDE, AVALANCHES, AVERAGE_ORIGINS, FIELDS, JOIN, ORIGIN, OWN_SITE, STRESS, TIMES, WAVENUMBER,
};
use facil_replay::internal::{Avalanches, measure_knowing};
use facil_replay::{Frames, probe_msd, probe_path, waiting_times};

use crate::choice::{chosen_places, require_one};
use crate::files::Output;
use crate::stream::Stream;
use crate::{GsdLayout, Replay, ReplayTable, Result, Rows, Traces};

/// Refuses values out of range, and fields that the `rows` would pass over.
fn check(replay: &Replay) -> Result<()> {
    let Replay { origin, wavenumber, rows, .. } = *replay;
    ensure!((0.0..f64::INFINITY).contains(&origin), "origin is {origin}, but must be a time from 0 up");
    ensure!((1e-100..=1e100).contains(&wavenumber), "wavenumber is {wavenumber}, but must be above 0");
    ensure!(replay.origins.is_none() || origin == 0.0, "give either one origin or several origins");
    if !matches!(rows, Rows::Means | Rows::PerReplica) {
        let has_observables = !replay.observables.is_empty() || !replay.custom.is_empty();
        ensure!(!has_observables, "observables go with means, or with rows for each replica");
        ensure!(
            matches!(rows, Rows::Fields | Rows::Avalanches) || replay.replica.is_none(),
            "the probe and the waiting times use every replica"
        );
        ensure!(replay.groups.is_none(), "only means, and rows for each replica, can be taken over groups");
        ensure!(!replay.average_origins, "only means, and rows for each replica, can be averaged over origins");
    }
    Ok(())
}

/// Warnings about the settings that the `rows` do not depend on.
fn idle_settings(replay: &Replay) -> Vec<String> {
    let usual = Replay::default();
    let has_usual_columns = replay.observables.is_empty() && replay.custom.is_empty();
    let has_fs = matches!(replay.rows, Rows::Means | Rows::PerReplica)
        && (has_usual_columns || replay.observables.iter().any(|name| name == "fs" || name.ends_with("_fs")));
    let has_one_origin = replay.origins.as_ref().is_none_or(|origins| origins.as_slice().len() == 1);
    let has_amplitude = replay.amplitude != usual.amplitude;
    let has_own_site = replay.own_site != usual.own_site;
    let has_avalanches = replay.rows == Rows::Avalanches;
    let has_no_fields = has_avalanches || replay.rows == Rows::WaitingTimes;
    let on_rows = if has_avalanches { "on avalanches" } else { "on waiting times" };
    let has_times = replay.times.is_some() || !replay.time_formulas.is_empty();
    let idle = [
        (replay.average_origins && has_one_origin, AVERAGE_ORIGINS, format!("without a list for {ORIGIN}")),
        (replay.wavenumber != usual.wavenumber && !has_fs, WAVENUMBER, "without fs".into()),
        (has_amplitude && has_no_fields, AMPLITUDE, on_rows.into()),
        (has_own_site && has_no_fields, OWN_SITE, on_rows.into()),
        (replay.stress && replay.rows != Rows::Fields, STRESS, format!("without {FIELDS}")),
        (has_times && has_avalanches, TIMES, on_rows.into()),
        (replay.join.is_some() && replay.time_formulas.is_empty(), JOIN, format!("without a formula in {TIMES}")),
        (!replay.gaps.is_empty() && !has_avalanches, AVALANCHES, "on other rows than avalanches".into()),
    ];
    let idle = idle.into_iter().filter(|(is_idle, ..)| *is_idle);
    idle.map(|(_, flag, case)| format!("{flag} has no effect {case}; leave it out")).collect()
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
        check(replay)?;
        ensure!(replay.groups.is_none(), "exported frames hold every site, and have no groups");
        let archive = self.archive()?;
        let ledger = archive.ledger();
        let chosen = chosen_places(ledger.state_points(), &replay.conditions)?;
        require_one(&chosen.iter().map(|&place| ledger.state_points()[place]).collect::<Vec<_>>())?;
        let replicas = ledger.replicas().iter().filter(|replica| chosen.contains(&replica.state_point));
        let first = replicas.map(|replica| replica.index).min();
        Ok(Frames::new(archive, replay, replay.replica.or(first))?)
    }

    /// The rows of a replay, and the warnings that are known before them.
    pub(crate) fn stream(&self, replay: &Replay) -> Result<(Stream, Vec<String>)> {
        check(replay)?;
        let idle = idle_settings(replay);
        let found = match replay.rows {
            Rows::Probe(_) => probe_msd(self.readers()?, replay)?,
            Rows::ProbePath => probe_path(self.archive()?, replay)?,
            Rows::WaitingTimes => waiting_times(self.readers()?, replay)?,
            Rows::Fields => {
                let frames = Frames::new(self.archive()?, replay, replay.replica)?;
                let warnings = [&idle, frames.warnings()].concat();
                return Ok((Stream::Fields(frames), warnings));
            }
            Rows::Avalanches => {
                let avalanches = Box::new(Avalanches::find(self.readers()?, replay)?);
                let warnings = [&idle, avalanches.warnings()].concat();
                return Ok((Stream::Avalanches(avalanches), warnings));
            }
            _ => {
                // Small thinned files are read through once beforehand, so that the order of the files does not matter.
                let thinned_runs = self.thinned_runs();
                let measurements = Box::new(measure_knowing(self.readers()?, replay, thinned_runs)?);
                return Ok((Stream::Measured { measurements, per_replica: replay.rows == Rows::PerReplica }, idle));
            }
        };
        Ok((Stream::Table(found.table), [idle, found.warnings].concat()))
    }
}
