use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::arguments::{Selection, Tables, inputs, positive, range};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{FitOptions, Law, Plateau, Quantity, Result};

/// The flags that mean nothing to a law or a peak.
const OF_CURVES: [&str; 4] = ["spectrum", "diffusion", "plateau", "threshold"];

/// Extract relaxation times and stretching exponents from curves
///
/// It needs the column t and one of cb and fs. Rows of several replicas are averaged, and resampled
/// for the errors. A table of s4 gives the correlation length, and one of msd alone its exponents.
/// --law fits the times themselves against temperature, and --peak finds a maximum.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay --per-replica run.trace | facil fit --window 0.05:0.5\n  facil replay --observables chi4_cb run.trace | facil fit --peak chi4_cb\n  facil fit --law parabolic,vft --curve liquid.csv | facil plot -o laws.svg"
)]
pub struct Fit {
    #[command(flatten)]
    tables: Tables,
    /// τ is the time at which a curve falls to this
    #[arg(long, default_value = "0.1", value_parser = positive)]
    threshold: f64,
    /// Fit the stretched exponential where the curve lies between these
    #[arg(long, value_name = "LOW:HIGH", default_value = "0.05:0.5", value_parser = range)]
    window: (f64, f64),
    /// Fit A·exp(−(t/τ)ᵃ) over the last step, with this A or a free one. The window is then a share
    /// of A, and a free A ignores its upper end; the threshold stays absolute
    #[arg(long, value_name = "free|VALUE", value_parser = plateau, conflicts_with = "diffusion")]
    plateau: Option<Plateau>,
    #[command(flatten)]
    selection: Selection,
    /// Give the loss spectrum χ″(ω) of cb
    #[arg(long)]
    spectrum: bool,
    /// Give the exponents of msd and the diffusion constant, also where there is cb or fs
    #[arg(long, conflicts_with = "spectrum")]
    diffusion: bool,
    /// Give the height and the time of this column's maximum
    #[arg(long, value_name = "COLUMN", conflicts_with_all = OF_CURVES)]
    peak: Option<String>,
    /// Fit tau or tau_b against beta_j or T, with one law or several
    #[arg(long, value_name = "LAWS", value_delimiter = ',', conflicts_with_all = OF_CURVES, conflicts_with = "peak")]
    #[arg(value_parser = PossibleValuesParser::new(["arrhenius", "parabolic", "vft"]).try_map(|word| word.parse::<Law>()))]
    law: Vec<Law>,
    /// Give the data beside the law's times, in place of its parameters
    #[arg(long, requires = "law", conflicts_with_all = OF_CURVES, conflicts_with = "peak")]
    curve: bool,
    #[command(flatten)]
    output: Output,
}

fn plateau(text: &str) -> Result<Plateau, &'static str> {
    if text == "free" {
        Ok(Plateau::Free)
    } else {
        positive(text).map(Plateau::Fixed).or(Err("it is not free, or a number above 0"))
    }
}

impl Fit {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.tables.files))?;
        let mut options = FitOptions::default();
        options.threshold = self.threshold;
        options.window = self.window;
        options.plateau = self.plateau;
        options.by = self.selection.by();
        // A pipe can take hours to end, so the flags are checked first.
        crate::fit::check(&options)?;
        let quantity = match self.peak {
            Some(name) => Quantity::Peak(name),
            None if self.curve => Quantity::LawCurves(self.law),
            None if !self.law.is_empty() => Quantity::Laws(self.law),
            None if self.spectrum => Quantity::Spectrum,
            None if self.diffusion => Quantity::Diffusion,
            None => Quantity::Usual,
        };
        let fitted = crate::fit(&self.tables.select(caller, &self.selection)?, &quantity, &options)?;
        self.output.table(caller, fitted.table, &fitted.warnings)
    }
}
