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
/// By default fit needs the column t and one of cb and fs, and gives their relaxation times and stretching exponents. It
/// averages the rows of several replicas, and finds errors by the bootstrap.
///
/// Given a table of an S₄, it fits the correlation length instead. Given a table of msd alone, it fits the slopes and the
/// diffusion constant.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay --per-replica run.trace | facil fit --window 0.05:0.5\n  facil replay --observables chi4_cb run.trace | facil fit --peak chi4_cb\n  facil fit --law parabolic,vft --curve liquid.csv | facil plot -o laws.svg"
)]
pub struct Fit {
    #[command(flatten)]
    tables: Tables,
    /// The relaxation time is the time at which a curve falls to this value
    #[arg(long, default_value_t = FitOptions::default().threshold, value_parser = positive)]
    threshold: f64,
    /// Fit the stretched exponential to the part of the curve that lies between these two values
    #[arg(long, value_name = "LOW:HIGH", default_value = usual_window(), value_parser = range)]
    window: (f64, f64),
    /// For a curve that decays from a plateau A and not from 1: the value of A, or free to fit it. The ends of --window are then
    /// fractions of A, but --threshold is not scaled
    #[arg(long, value_name = "free|VALUE", value_parser = plateau, conflicts_with = "diffusion")]
    plateau: Option<Level>,
    /// For a curve that levels off at a baseline and not at 0: its value, or free to fit it. The plateau and the window are then
    /// measured from the baseline
    #[arg(long, value_name = "free|VALUE", value_parser = baseline, conflicts_with = "diffusion")]
    baseline: Option<Level>,
    /// Fit this falling column, such as persistence, in place of cb and fs
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["diffusion", "dimensions"])]
    decay: Option<String>,
    /// Subtract this time from t, and leave out earlier rows. Use it if your clock does not start at 0
    #[arg(long, value_name = "T", default_value = "0", value_parser = number)]
    origin: f64,
    #[command(flatten)]
    selection: Selection,
    /// Give the loss spectrum χ″(ω) of cb, or of the column of --decay
    #[arg(long)]
    spectrum: bool,
    /// Give the logarithmic slopes of msd and the diffusion constant, even if the table also has cb or fs
    #[arg(long, conflicts_with = "spectrum")]
    diffusion: bool,
    /// The number of dimensions d, in MSD = 2·d·D·t [default: 2, with a warning unless the table is facil's own]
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
    /// sample, and rows with 0 in the column "whole" are left out
    #[arg(long, value_name = "COLUMN", conflicts_with_all = OF_CURVES, conflicts_with_all = ["peak", "law"])]
    distribution: Option<String>,
    /// Fit the distribution only to samples of at least this value [default: the smallest above 0]
    #[arg(long, value_name = "VALUE", requires = "distribution", value_parser = positive)]
    least: Option<f64>,
    /// Give the data and the fitted curve, for plot to draw, and not the fitted parameters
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
