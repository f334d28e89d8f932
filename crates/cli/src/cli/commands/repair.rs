use std::fs::File;
use std::path::{Path, PathBuf};

use facil_advice::flags::{FORCE, OUTPUT, RESUME, SIMULATE};
use facil_trace::{Problem, Reader};

use crate::cli::caller::say;
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::files::is_same_file;
use crate::{Error, Result, Traces};

/// Copy the undamaged part of a trace
///
/// The copy holds everything before the first damage. simulate --resume can then continue the copy, and draws the same events that
/// the trace had lost. If the disk has no room for a copy, give --force and the trace's own name after -o, which cuts it in place.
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
        let target = self.output.target().0;
        if self.output.force && target.is_none() {
            caller.warn([format!(
                "{FORCE} has no effect without {OUTPUT}; to cut the trace in place, give its own name to {OUTPUT}"
            )]);
        }
        let mut found = (0, None);
        if target.is_some_and(|target| is_same_file(&self.trace, target)) {
            found = Reader::cut_to_sound_part(&self.trace)?;
        } else {
            let traces = Traces::new([&self.trace]);
            let reader = traces.readers()?.next().ok_or_else(|| Error::request("there is no trace"))??;
            let copy = |mut file: &File| Ok(reader.copy_sound_part(&mut file).map(|copied| found = copied)?);
            self.output.binary(caller, &["trace"], copy)?;
        }
        let name = self.trace.display();
        let note = match found {
            (kept, Some(Problem::Damaged { cause, .. })) => {
                let command = |target: &Path| SIMULATE.with([RESUME, OUTPUT.says(target.display())]).to_string();
                let how = target.map_or(format!("simulate's {RESUME}"), command);
                format!("{name}: the {kept} bytes before the place where {cause} are kept; go on with {how}")
            }
            _ => format!("{name}: has no damage, so all its events are kept"),
        };
        match caller {
            Caller::Shell => say("note", &note),
            Caller::Program(_) => caller.warn([note]),
        }
        Ok(Product::Nothing)
    }
}
