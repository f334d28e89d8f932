use crate::Result;
use crate::cli::arguments::{Selection, Tables, inputs};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};

/// Fit J, κ and ν₀ to a liquid's relaxation times
///
/// It needs the columns T and tau, and uses tau_err if there is one. J comes out in the unit of T,
/// and ν₀ in the inverse unit of tau. The header may also say 1/T, 1000/T, T (°C), log10 tau or ln tau.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil calibrate liquid.csv\n  facil calibrate --curve liquid.csv | facil plot -o fit.svg"
)]
pub struct Calibrate {
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    selection: Selection,
    /// Give the data and the fitted times, for plot to draw, and not the fitted parameters
    #[arg(long)]
    curve: bool,
    #[command(flatten)]
    output: Output,
}

impl Calibrate {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.tables.files))?;
        let found = crate::calibrate(&self.tables.select(caller, &self.selection)?, &self.selection.by())?;
        if self.curve {
            self.output.table(caller, found.curve, &found.curve_warnings)
        } else {
            self.output.table(caller, found.parameters, &found.warnings)
        }
    }
}
