use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};
use facil_advice::flags::{GROUPS, PROBE, PROBE_SITE};
use facil_replay::observables;
use facil_table::Reader;

use crate::cli::arguments::{Choice, Traces, View, count, inputs, positive, read_tables};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{Groups, ProbeSite, Result, Rows};

/// Rebuild observables or fields from traces, at any times
///
/// Replicas of one state point are pooled, whichever files they are in.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil replay run.trace --times 0.01:100:10 -o curves.csv")]
#[command(group = clap::ArgGroup::new("table").args(["per_replica", "fields", "probe", "probe_path", "waiting_times"]))]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Replay {
    #[command(flatten)]
    traces: Traces,
    #[command(flatten)]
    view: View,
    /// The wavenumber of fs, in 1/σ [default: 2π]
    #[arg(long, value_name = "K", value_parser = positive)]
    wavenumber: Option<f64>,
    /// The columns to measure [default: cb,fs,msd,persistence,density]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with_all = ["fields", "probe", "probe_path", "waiting_times"])]
    #[arg(value_parser = PossibleValuesParser::new(observables().map(|(name, about)| PossibleValue::new(name).help(about))))]
    observables: Vec<String>,
    /// Average each replica over the origins, in place of giving each origin its own rows
    #[arg(long, conflicts_with_all = ["fields", "probe", "probe_path", "waiting_times"])]
    average_origins: bool,
    /// Give each replica its own rows
    #[arg(long)]
    per_replica: bool,
    /// Give each site its own rows: its excitation, u and θ
    #[arg(long)]
    fields: bool,
    /// Add the stress hx, hy and each site's activation to those rows
    #[arg(long)]
    stress: bool,
    /// Give each group of sites its own rows: row, column, pinned, or a table of site,group
    #[arg(long, value_name = "GROUPS", allow_hyphen_values = true, conflicts_with_all = ["fields", "probe", "probe_path", "waiting_times"])]
    groups: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    /// Use only the replica with this index
    #[arg(long, value_name = "I", value_parser = count::<u32>, conflicts_with_all = ["probe", "probe_path", "waiting_times"])]
    replica: Option<u32>,
    /// Give the mean square displacement of a probe particle
    #[arg(long)]
    probe: bool,
    /// Start each of the probe's cycles on the centre site, or on a site drawn at random [default: centre]
    #[arg(long, requires = "probe", conflicts_with = "probe_path", value_parser = [PossibleValue::new("centre").alias("center"), PossibleValue::new("all")])]
    probe_site: Option<String>,
    /// Give the path of one probe
    #[arg(long)]
    probe_path: bool,
    /// Give the distributions of persistence and exchange times
    #[arg(long)]
    waiting_times: bool,
    #[command(flatten)]
    output: Output,
}

fn groups(caller: Caller, name: &Path) -> Result<Groups> {
    Ok(match name.to_str() {
        Some("row") => Groups::ROW,
        Some("column") => Groups::COLUMN,
        Some("pinned") => Groups::PINNED,
        _ => {
            let is_there = name == "-" || name.exists() || caller.table(name).is_some();
            ensure!(
                is_there,
                "{}: there is no such file; {GROUPS} takes row, column, pinned or a table",
                name.display()
            );
            Groups::from_table(read_tables(caller, Reader::beside_input(["site", "group"]), &[name])?)?
        }
    })
}

impl Replay {
    fn rows(&self) -> Rows {
        let site = if self.probe_site.as_deref() == Some("all") { ProbeSite::All } else { ProbeSite::default() };
        let choices = [
            (self.per_replica, Rows::PerReplica),
            (self.fields, Rows::Fields),
            (self.probe, Rows::Probe(site)),
            (self.probe_path, Rows::ProbePath),
            (self.waiting_times, Rows::WaitingTimes),
        ];
        choices.into_iter().find_map(|(is_chosen, rows)| is_chosen.then_some(rows)).unwrap_or_default()
    }

    pub fn run(self, caller: Caller) -> Result<Product> {
        let traces = inputs(&self.traces.files);
        let is_piped = |path: &Path| path == "-";
        let pipes_both = self.groups.as_deref().is_some_and(is_piped) && traces.iter().copied().any(is_piped);
        ensure!(!pipes_both, "only one of the traces and {GROUPS} can come from standard input");
        self.output.protect(traces.into_iter().chain(self.groups.as_deref()))?;
        let rows = self.rows();
        if self.probe_site.is_some() && !self.probe {
            caller.warn([format!("{PROBE_SITE} has no effect without {PROBE}; leave it out")]);
        }
        let mut replay = self.view.replay();
        replay.rows = rows;
        replay.wavenumber = self.wavenumber.unwrap_or(replay.wavenumber);
        replay.average_origins = self.average_origins;
        replay.observables = self.observables;
        replay.stress = self.stress;
        replay.groups = self.groups.map(|name| groups(caller, &name)).transpose()?;
        if let Caller::Program(embedder) = caller {
            replay.custom.clone_from(&embedder.custom);
        }
        replay.replica = self.replica;
        replay.conditions = self.choice.conditions;
        let traces = self.traces.open(caller)?;
        let (stream, warnings) = traces.stream(&replay).map_err(|error| self.traces.advise(&traces, error))?;
        caller.warn(warnings);
        self.output.rows(caller, stream)
    }
}
