use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::arguments::{Selection, Tables, count, inputs, number, positive, range};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{FitOptions, Law, Level, Quantity, Result};

fn usual_window() -> String {
    let (low, high) = FitOptions::default().window;
    format!("{low}:{high}")
}

/// The flags that mean nothing to a law, a peak or a distribution.
const OF_CURVES: [&str; 7] = ["spectrum", "diffusion", "plateau", "baseline", "threshold", "decay", "dimensions"];

/// Reduce curves to numbers: relaxation times, stretching exponents, peaks, D, distributions, and laws for τ(T)
///
/// It needs the column t and one of cb and fs. Rows of several replicas are averaged, and resampled
/// for the errors. A table of s4, s4_cb or the like gives the correlation length, and one of msd alone its exponents.
/// --law fits the times themselves against temperature, and --peak finds a maximum.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay --per-replica run.trace | facil fit --window 0.05:0.5\n  facil replay --observables chi4_cb run.trace | facil fit --peak chi4_cb\n  facil fit --law parabolic,vft --curve liquid.csv | facil plot -o laws.svg"
)]
pub struct Fit {
    #[command(flatten)]
    tables: Tables,
    /// τ is the time at which a curve falls to this
    #[arg(long, default_value_t = FitOptions::default().threshold, value_parser = positive)]
    threshold: f64,
    /// Fit the stretched exponential where the curve lies between these
    #[arg(long, value_name = "LOW:HIGH", default_value = usual_window(), value_parser = range)]
    window: (f64, f64),
    /// Fit A·exp(−(t/τ)ᵃ) over the last step, with this A or a free one. The window is then a share
    /// of A, and a free A ignores its upper end; the threshold stays absolute
    #[arg(long, value_name = "free|VALUE", value_parser = plateau, conflicts_with = "diffusion")]
    plateau: Option<Level>,
    /// Add this constant to that form, or a free one. A and the window then count from it
    #[arg(long, value_name = "free|VALUE", value_parser = baseline, conflicts_with = "diffusion")]
    baseline: Option<Level>,
    /// Fit this falling column, such as persistence, in place of cb and fs
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["diffusion", "dimensions"])]
    decay: Option<String>,
    /// Count the lag from this value of t, and leave out earlier rows
    #[arg(long, value_name = "T", default_value = "0", value_parser = number)]
    origin: f64,
    #[command(flatten)]
    selection: Selection,
    /// Give the loss spectrum χ″(ω) of cb, or of the column of --decay
    #[arg(long)]
    spectrum: bool,
    /// Give the exponents of msd and the diffusion constant, also where there is cb or fs
    #[arg(long, conflicts_with = "spectrum")]
    diffusion: bool,
    /// d in MSD = 2·d·D·t [default: 2, with a warning unless the table is facil's own]
    #[arg(long, value_name = "D", value_parser = count::<u32>, conflicts_with = "spectrum")]
    dimensions: Option<u32>,
    /// Give the height and the time of this column's maximum. With several columns, the new column peak_of says which one a row describes
    #[arg(long, value_name = "COLUMNS", conflicts_with_all = OF_CURVES)]
    peak: Option<String>,
    /// Fit tau or tau_b against beta_j or T, with one law or several
    #[arg(long, value_name = "LAWS", value_delimiter = ',', conflicts_with_all = OF_CURVES, conflicts_with = "peak")]
    #[arg(value_parser = PossibleValuesParser::new(["arrhenius", "parabolic", "vft"]).try_map(|word| word.parse::<Law>()))]
    law: Vec<Law>,
    /// Fit a power law with a cutoff to the distribution of this column, such as the sites of avalanches. Each row is a
    /// sample, and rows with 0 in the column whole are left out
    #[arg(long, value_name = "COLUMN", conflicts_with_all = OF_CURVES, conflicts_with_all = ["peak", "law"])]
    distribution: Option<String>,
    /// The smallest value that the distribution is fitted from [default: the smallest above 0]
    #[arg(long, value_name = "VALUE", requires = "distribution", value_parser = positive)]
    least: Option<f64>,
    /// Give the data beside the fit, in place of its numbers, for facil plot
    #[arg(long, conflicts_with_all = ["peak", "spectrum"])]
    curve: bool,
    #[command(flatten)]
    output: Output,
}

fn level(text: &str, fixed: fn(&str) -> Result<f64, &'static str>) -> Option<Level> {
    if text == "free" { Some(Level::Free) } else { fixed(text).ok().map(Level::Fixed) }
}

fn plateau(text: &str) -> Result<Level, &'static str> {
    level(text, positive).ok_or("it is not free, or a number from 1e-100 to 1e100")
}

fn baseline(text: &str) -> Result<Level, &'static str> {
    level(text, number).ok_or("it is not free, or a number")
}

impl Fit {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.tables.files))?;
        let mut options = FitOptions::default();
        options.threshold = self.threshold;
        options.window = self.window;
        options.plateau = self.plateau;
        options.baseline = self.baseline;
        options.origin = self.origin;
        options.dimensions = self.dimensions;
        options.curve = self.curve;
        options.least = self.least;
        options.by = self.selection.by();
        // A pipe can take hours to end, so the flags are checked first.
        crate::fit::check(&options)?;
        let of_decay = if self.spectrum { Quantity::SpectrumOf } else { Quantity::Decay };
        let quantity = match self
            .peak
            .map(Quantity::Peak)
            .or(self.distribution.map(Quantity::Distribution))
            .or(self.decay.map(of_decay))
        {
            Some(quantity) => quantity,
            None if !self.law.is_empty() => Quantity::Laws(self.law),
            None if self.spectrum => Quantity::Spectrum,
            None if self.diffusion => Quantity::Diffusion,
            None => Quantity::Usual,
        };
        let fitted = crate::fit(&self.tables.select(caller, &self.selection)?, &quantity, &options)?;
        self.output.table(caller, fitted.table, &fitted.warnings)
    }
}
