use anyhow::Result;
use facil_fit::{Options, correlation_length, diffusion, loss_spectrum, relaxation};

use crate::arguments::{Tables, number, range};
use crate::output::Output;

/// Extract relaxation times and stretching exponents from curves
///
/// It needs the column t and one of cb and fs. Rows of several replicas are averaged, and resampled
/// for the errors. A table of s4 gives the correlation length, and one of msd alone its exponents.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil replay --per-replica run.trace | facil fit --window 0.05:0.5")]
pub struct Fit {
    #[command(flatten)]
    tables: Tables,
    /// τ is the time at which a curve falls to this
    #[arg(long, default_value = "0.1", value_parser = threshold)]
    threshold: f64,
    /// Fit the stretched exponential where the curve lies between these
    #[arg(long, value_name = "LOW:HIGH", default_value = "0.05:0.5", value_parser = window)]
    window: (f64, f64),
    /// Columns that tell curves apart, beside the state point
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    by: Vec<String>,
    /// Give the loss spectrum χ″(ω) of cb
    #[arg(long)]
    spectrum: bool,
    /// Give the exponents of msd, also where there is cb or fs
    #[arg(long, conflicts_with = "spectrum")]
    diffusion: bool,
    #[command(flatten)]
    output: Output,
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    Some(number(text)?).filter(|&value| 0.0 < value && value < 1.0).ok_or("it must lie between 0 and 1")
}

fn window(text: &str) -> Result<(f64, f64), &'static str> {
    Some(range(text)?).filter(|&(low, high)| 0.0 < low && high < 1.0).ok_or("both ends must lie between 0 and 1")
}

impl Fit {
    pub fn run(self) -> Result<()> {
        let (table, mut options) = (self.tables.read()?, Options::default());
        (options.threshold, options.window, options.by) = (self.threshold, self.window, self.by);
        let has_only = |name| table.column(name).is_some() && table.column("cb").or(table.column("fs")).is_none();
        let fit = if self.spectrum {
            loss_spectrum(&table, &options)?
        } else if self.diffusion || has_only("msd") {
            diffusion(&table, &options)?
        } else if has_only("s4") {
            correlation_length(&table, &options)?
        } else {
            relaxation(&table, &options)?
        };
        self.output.table(&fit.table, &fit.warnings)
    }
}
