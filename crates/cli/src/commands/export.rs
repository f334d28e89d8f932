use anyhow::Result;
use facil_replay::{Frames, GsdLayout};

use crate::arguments::{Traces, View, count, inputs};
use crate::output::Output;
use crate::state_points::table_of;

/// Write one replica's frames as a GSD file, for OVITO and the gsd package
///
/// Each site is a particle: type = occupied, velocity = u, charge = θ, and visited sites are larger.
/// The time of a frame is its log entry t.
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
    /// Choose one state point of a sweep, as in beta_j=3; may be repeated
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,
    /// With authors, an unvisited site has the diameter 0, and no quantity is stored under its own name
    #[arg(long, default_value = "viewer", value_parser = ["viewer", "authors"])]
    layout: String,
    #[command(flatten)]
    output: Output,
}

impl Export {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.traces.files))?;
        let archive = self.traces.archive()?;
        let first = archive.ledger().replicas().iter().map(|replica| replica.index).min();
        let mut options = self.view.options();
        if !self.conditions.is_empty() {
            let chosen = facil_plot::select(&table_of(archive.ledger().state_points()), &self.conditions)?;
            options.state_points = Some((0..chosen.len()).map(|row| chosen.parameters(row)).collect::<Result<_, _>>()?);
        }
        let frames = Frames::new(archive, &options, self.replica.or(first))?;
        let layout = if self.layout == "authors" { GsdLayout::Authors } else { GsdLayout::Viewer };
        self.output.write_binary(&["gsd"], |file| Ok(frames.write_gsd_to(file, layout)?))
    }
}
