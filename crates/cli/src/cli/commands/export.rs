use facil_advice::flags::JOIN;

use crate::cli::arguments::{Choice, Traces, View, count, inputs_with};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{GsdLayout, Result};

/// Write one replica's frames as a GSD file, for OVITO and the gsd package
///
/// Each site becomes a particle. Its type says whether it is occupied, its velocity holds the displacement u, and its charge holds
/// the rotation θ. Visited sites are larger. A frame's time is in its log, as t.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil export run.trace --times 1:100:5 -o run.gsd")]
#[command(mut_arg("origin", |flag| flag.help("Measure displacements and visits since this time, and count t from it")))]
pub struct Export {
    #[command(flatten)]
    traces: Traces,
    #[command(flatten)]
    view: View,
    /// The index of the replica [default: the first]
    #[arg(long, value_name = "I", value_parser = count::<u32>)]
    replica: Option<u32>,
    #[command(flatten)]
    choice: Choice,
    /// Also store the stress h, and each site's activation, strains and shear stress
    #[arg(long)]
    stress: bool,
    /// authors writes the file as the paper's program does: an unvisited site has the diameter 0, and the extra properties are left out
    #[arg(long, default_value = "viewer", value_parser = ["viewer", "authors"])]
    layout: String,
    #[command(flatten)]
    output: Output,
}

impl Export {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs_with(&self.traces, &[(JOIN, self.view.join.as_deref())])?)?;
        let mut replay = self.view.replay(caller)?;
        replay.stress = self.stress;
        replay.replica = self.replica;
        replay.conditions = self.choice.conditions;
        let traces = self.traces.open(caller)?;
        let frames = traces.frames_to_export(&replay).map_err(|error| Traces::advise(&traces, error))?;
        caller.warn(frames.warnings());
        let layout = if self.layout == "authors" { GsdLayout::Authors } else { GsdLayout::Viewer };
        self.output.binary(caller, &["gsd"], |file| Ok(frames.write_gsd_to(file, layout)?))?;
        Ok(Product::Nothing)
    }
}
