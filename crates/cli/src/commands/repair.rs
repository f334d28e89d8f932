use std::path::PathBuf;

use anyhow::{Context, Result};
use facil_trace::Problem;

use crate::arguments::Traces;
use crate::output::Output;

/// Copy the sound part of a damaged trace
///
/// The copy holds all that comes before the first damage. `facil simulate --resume` continues it to
/// the events that the whole trace had.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil repair run.trace -o sound.trace")]
pub struct Repair {
    /// The damaged trace
    #[arg(default_value = "-")]
    trace: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Repair {
    pub fn run(self) -> Result<()> {
        self.output.protect([self.trace.as_path()])?;
        let traces = Traces { files: vec![self.trace], allow_partial: true };
        let reader = traces.readers()?.next().context("there is no trace")??;
        let name = reader.name().to_owned();
        self.output.write_binary(&["trace"], |mut file| {
            let found = match reader.copy_sound_part(&mut file)? {
                (kept, Some(Problem::Damaged { cause, .. })) => format!(
                    "the copy has the {kept} bytes before the place where {cause}; go on from it with `facil simulate --resume`"
                ),
                _ => "has no damage, so the copy has all its events".into(),
            };
            crate::say("note", &format!("{name}: {found}"));
            Ok(())
        })
    }
}
