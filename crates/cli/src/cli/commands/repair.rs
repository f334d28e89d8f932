use std::path::PathBuf;

use facil_trace::Problem;

use crate::cli::caller::say;
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{Error, Result, Traces};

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
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect([self.trace.as_path()])?;
        let traces = Traces::new([&self.trace]);
        let reader = traces.readers()?.next().ok_or_else(|| Error::request("there is no trace"))??;
        let name = reader.name().to_owned();
        let mut note = String::new();
        self.output.binary(caller, &["trace"], |mut file| {
            note = match reader.copy_sound_part(&mut file)? {
                (kept, Some(Problem::Damaged { cause, .. })) => format!(
                    "{name}: the copy has the {kept} bytes before the place where {cause}; go on from it with `facil simulate --resume`"
                ),
                _ => format!("{name}: has no damage, so the copy has all its events"),
            };
            Ok(())
        })?;
        match caller {
            Caller::Shell => say("note", &note),
            Caller::Program(_) => caller.warn([note]),
        }
        Ok(Product::Nothing)
    }
}
