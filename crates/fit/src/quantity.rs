//! The choice of a fit.

use facil_advice::Flag;
use facil_advice::flags::{BASELINE, CURVE, DIMENSIONS, LEAST, ORIGIN, PLATEAU, THRESHOLD, WINDOW};
use facil_table::{Error, Table};

use crate::decay::relaxation::decay;
use crate::decay::relaxation::relaxation;
use crate::distributions::distribution::distribution;
use crate::length::structure_factors;
use crate::msd::diffusion::diffusion;
use crate::msd::diffusion::spreading;
use crate::peaks::peak::peak;
use crate::spectra::spectrum::spectrum_of;
use crate::{Fit, Law, Options, correlation_length, fit_laws, loss_spectrum};

/// What to draw from a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Quantity {
    /// Relaxation times if there is `cb` or `fs`; else diffusion if there is `msd`, or lengths if there is an S₄.
    #[default]
    Usual,
    /// The loss spectrum χ″(ω) of `cb`.
    Spectrum,
    /// The exponents of `msd`, and the diffusion constant.
    Diffusion,
    /// The height and the time of this column's maximum, or of each in a list with commas.
    Peak(String),
    /// The parameters of these laws for τ(T).
    Laws(Vec<Law>),
    /// The data beside the times that these laws give.
    LawCurves(Vec<Law>),
    /// The relaxation time and the stretched exponential of this falling column.
    Decay(String),
    /// The loss spectrum χ″(ω) of this falling column.
    SpectrumOf(String),
    /// The exponent and the cutoff of this column's distribution, from a row for each sample.
    Distribution(String),
}

/// The flags of the options that are not at their default.
fn flags(options: &Options) -> impl Iterator<Item = Flag> {
    let usual = Options::default();
    let given = [
        (THRESHOLD, options.threshold != usual.threshold),
        (WINDOW, options.window != usual.window),
        (PLATEAU, options.plateau.is_some()),
        (BASELINE, options.baseline.is_some()),
        (ORIGIN, options.origin != usual.origin),
        (DIMENSIONS, options.dimensions.is_some()),
        (CURVE, options.curve),
        (LEAST, options.least.is_some()),
    ];
    given.into_iter().filter(|flag| flag.1).map(|flag| flag.0)
}

impl Quantity {
    /// Fits each curve of a table.
    #[doc(hidden)]
    pub fn fit(&self, table: &Table, options: &Options) -> Result<Fit, Error> {
        let of_decays = &[THRESHOLD, WINDOW, PLATEAU, BASELINE, ORIGIN, CURVE][..];
        let of_msd = &[DIMENSIONS, ORIGIN, CURVE][..];
        let of_spectra = &[WINDOW, PLATEAU, BASELINE, ORIGIN][..];
        let has_decay = table.column("cb").or(table.column("fs")).is_some();
        let (mut fit, what, heeded) = match self {
            Self::Laws(laws) | Self::LawCurves(laws) => {
                let found = fit_laws(table, laws, &options.by)?;
                let is_curve = options.curve || matches!(self, Self::LawCurves(_));
                let fit = if is_curve {
                    Fit { table: found.curve, warnings: found.curve_warnings, ..Fit::default() }
                } else {
                    Fit { table: found.parameters, warnings: found.warnings, ..Fit::default() }
                };
                (fit, "a law", &[CURVE][..])
            }
            Self::Peak(name) => (peak(table, name, options)?, "a peak", &[ORIGIN][..]),
            Self::Distribution(name) => (distribution(table, name, options)?, "a distribution", &[LEAST, CURVE][..]),
            Self::Spectrum => (loss_spectrum(table, options)?, "a spectrum", of_spectra),
            Self::SpectrumOf(name) => (spectrum_of(table, name, options)?, "a spectrum", of_spectra),
            Self::Decay(name) => (decay(table, name, options)?, "a decay", of_decays),
            Self::Diffusion => (diffusion(table, options)?, "msd", of_msd),
            Self::Usual if options.dimensions.is_some() => (diffusion(table, options)?, "msd", of_msd),
            Self::Usual if !has_decay && table.column("msd").is_some() => {
                (spreading(table, options, false)?, "msd", of_msd)
            }
            Self::Usual if !has_decay && !structure_factors(table).is_empty() => {
                (correlation_length(table, options)?, "s4", &[CURVE][..])
            }
            Self::Usual => (relaxation(table, options)?, "a decay", of_decays),
        };
        let ignored = flags(options).filter(|flag| !heeded.contains(flag));
        fit.warnings.extend(ignored.map(|flag| format!("{flag} has no effect on a fit of {what}; leave it out")));
        Ok(fit)
    }
}
