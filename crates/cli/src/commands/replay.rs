use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use facil_replay::{Frames, ProbeSite, measure, observables, probe_msd, probe_path, waiting_times};

use crate::arguments::{Traces, View, count, inputs, positive};
use crate::output::Output;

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
    /// Give each replica its own rows
    #[arg(long)]
    per_replica: bool,
    /// Give each site its own rows: its excitation, u and θ
    #[arg(long)]
    fields: bool,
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

impl Replay {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.traces.files))?;
        let mut options = self.view.options();
        options.wavenumber = self.wavenumber.unwrap_or(options.wavenumber);
        if self.probe_site.as_deref() == Some("all") {
            options.probe_site = ProbeSite::All;
        }
        let answer = if self.fields {
            let frames = Frames::new(self.traces.archive()?, &options, self.replica)?;
            crate::warn(frames.warnings());
            return self.output.write(|output| Ok(frames.write_table(output)?));
        } else if self.probe {
            probe_msd(self.traces.readers()?, &options)?
        } else if self.probe_path {
            probe_path(self.traces.archive()?, &options)?
        } else if self.waiting_times {
            waiting_times(self.traces.readers()?, &options)?
        } else {
            options.foreseen = self.traces.thinned_runs();
            let measurements = measure(self.traces.readers()?, &options, &self.observables, self.replica)?;
            return self.output.write(|output| {
                let written = if self.per_replica {
                    measurements.write_per_replica(output)
                } else {
                    measurements.write_means(output)
                };
                crate::warn(&written?);
                Ok(())
            });
        };
        self.output.table(&answer.table, &answer.warnings)
    }
}
