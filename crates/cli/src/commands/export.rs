use std::path::PathBuf;

use anyhow::Result;
use facil_replay::Frames;

use crate::arguments::{Traces, View, count};

/// Write one replica's frames as a GSD file, for OVITO and the gsd package
///
/// Each site is a particle: type = occupied, diameter = visited, velocity = u, charge = θ. The time
/// of a frame is its log entry t.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil export run.trace --times 1:100:5 -o run.gsd")]
pub struct Export {
    #[command(flatten)]
    traces: Traces,
    #[command(flatten)]
    view: View,
    /// The index of the replica [default: the first]
    #[arg(long, value_name = "I", value_parser = count::<u32>)]
    replica: Option<u32>,
    /// The GSD file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Export {
    pub fn run(self) -> Result<()> {
        crate::output::check_name(&self.output, &["gsd"])?;
        let archive = self.traces.archive()?;
        let first = archive.ledger().replicas().iter().map(|replica| replica.index).min();
        let frames = Frames::new(archive, &self.view.options(), self.replica.or(first))?;
        crate::output::replace(&self.output, |path| Ok(frames.write_gsd(path)?))
    }
}
