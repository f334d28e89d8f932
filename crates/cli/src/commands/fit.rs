use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use facil_fit::{Law, Options, Plateau, correlation_length, diffusion, fit_laws, loss_spectrum, peak, relaxation};

use crate::arguments::{Selection, Tables, inputs, positive, range};
use crate::output::Output;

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
    #[arg(long, value_name = "LOW:HIGH", default_value = "0.05:0.5", value_parser = window)]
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
    #[arg(long, requires = "law")]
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

fn window(text: &str) -> Result<(f64, f64), &'static str> {
    Some(range(text)?).filter(|&(low, high)| 0.0 < low && high < 1.0).ok_or("both ends must lie between 0 and 1")
}

impl Fit {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.tables.files))?;
        if self.threshold >= 1.0 && self.plateau.is_none() {
            return Err(crate::Usage("--threshold must lie between 0 and 1, unless --plateau is given".into()).into());
        }
        let table = self.tables.select(&self.selection)?;
        if !self.law.is_empty() {
            let fit = fit_laws(&table, &self.law, &self.selection.by())?;
            return self.output.table(if self.curve { &fit.curve } else { &fit.parameters }, &fit.warnings);
        }
        let mut options = Options::default();
        options.threshold = self.threshold;
        options.window = self.window;
        options.plateau = self.plateau;
        options.by = self.selection.by();
        let has_only = |name| table.column(name).is_some() && table.column("cb").or(table.column("fs")).is_none();
        let fit = if let Some(name) = &self.peak {
            peak(&table, name, &options)?
        } else if self.spectrum {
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
