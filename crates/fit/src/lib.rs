//! From curves to numbers: relaxation times, stretching exponents, lengths, spectra, peaks, distributions, laws for
//! τ(T), and the model's parameters for a real liquid.
//!
//! ```
//! let mut table = facil_table::Table::new(["t", "cb"]);
//! for t in (0..60).map(|k| 10f64.powf(f64::from(k) / 10.0 - 2.0)) {
//!     table.push([t.into(), (-(t / 7.0).sqrt()).exp().into()]);
//! }
//! let fit = facil_fit::relaxation(&table, &facil_fit::Options::default())?.table;
//! assert!((fit.value(0, fit.require("stretch_b")?)? - 0.5).abs() < 1e-6);
//! # Ok::<(), facil_table::Error>(())
//! ```

mod curves;
mod decay;
mod distributions;
mod length;
mod liquids;
mod msd;
mod numerics;
mod peaks;
mod quantity;
mod spectra;

pub use decay::relaxation::relaxation;
use facil_advice::Causes;
use facil_table::{Cell, Error, Group, Table};
pub use length::correlation_length;
pub use liquids::calibration::{Calibration, calibrate, calibrate_by};
pub use liquids::law::Law;
pub use liquids::law_fit::{LawFit, fit_laws};
pub use msd::diffusion::diffusion;
pub use peaks::peak::peak;
#[doc(hidden)]
pub use quantity::Quantity;
pub use spectra::spectrum::loss_spectrum;

pub use self::Level as Plateau;
use crate::curves::curve::Curve;

/// The plateau A or the baseline B of the stretched exponential B + A·exp(−(t/τ)ᵃ).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// It is fitted.
    Free,
    /// It has this value.
    Fixed(f64),
}

/// How to fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// τ is the time at which a curve falls to this.
    pub threshold: f64,
    /// The stretched exponential is fitted where the curve lies between these two shares of its plateau, above its
    /// baseline. A free plateau needs the points above the window too, and a free baseline those below it.
    pub window: (f64, f64),
    /// Columns that tell curves apart, beside the state point.
    pub by: Vec<String>,
    /// The plateau, if the curves do not fall from 1 in one step.
    pub plateau: Option<Level>,
    /// The baseline, if the curves do not fall to 0. The plateau counts from it.
    pub baseline: Option<Level>,
    /// The time from which the lag counts. Earlier rows are left out.
    pub origin: f64,
    /// d in MSD = 2·d·D·t. Without it d is 2, with a warning unless the table has the model's state point.
    pub dimensions: Option<u32>,
    /// Whether to give the data beside the fit, in place of its numbers.
    pub curve: bool,
    /// The smallest value that a distribution is fitted from. By default it is the smallest that there is.
    pub least: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threshold: 0.1,
            window: (0.05, 0.5),
            by: Vec::new(),
            plateau: None,
            baseline: None,
            origin: 0.0,
            dimensions: None,
            curve: false,
            least: None,
        }
    }
}

/// A table of results, and warnings about the cells that are empty.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fit {
    /// The table.
    pub table: Table,
    /// One line for each cause.
    pub warnings: Vec<String>,
    causes: Causes,
}

impl Fit {
    fn push<N: AsRef<str>>(&mut self, group: &Group, values: impl IntoIterator<Item = (N, Option<f64>)>) {
        let values = values.into_iter().map(|(name, value)| (name.as_ref().to_owned(), Cell::from(value)));
        self.table.push_named(group.key.iter().cloned().chain(values));
    }

    /// The column `name` of a group's rows, with warnings about what is left out of it. `None` if that leaves no
    /// value, which a warning says too.
    fn read_curve(
        &mut self,
        table: &Table,
        group: &Group,
        name: &str,
        options: &Options,
    ) -> Result<Option<Curve>, Error> {
        let mut warnings = Vec::new();
        let curve = Curve::read(table, group, name, options.origin, &mut warnings)?;
        if curve.is_none() && warnings.is_empty() {
            warnings.push(format!("there is no value of {name}, so the results are empty"));
        }
        for warning in warnings {
            self.warn(group, name, &warning);
        }
        Ok(curve)
    }

    /// The rows of each state point and each value of the columns `by`, which must be one curve of the `values` against t.
    fn groups(&mut self, table: &Table, by: &[String], values: &[&str]) -> Result<Vec<Group>, Error> {
        let groups = table.groups(by)?;
        for group in &groups {
            if let Some(doubt) = curves::grouping::check(table, group, by, "t", values)? {
                self.warn(group, "", &doubt);
            }
        }
        Ok(groups)
    }

    /// Adds a warning about a group's column `name`.
    fn warn(&mut self, group: &Group, name: &str, warning: &str) {
        self.causes.warn(&mut self.warnings, curves::grouping::place(group), name, warning);
    }

    fn warn_of(&mut self, group: &Group, name: &str, (cause, warning): Doubt) {
        self.causes.warn_of(
            cause,
            &mut self.warnings,
            curves::grouping::place(group),
            name,
            &format!("{name} {warning}"),
        );
    }
}

/// A word for a cause and for whether it leaves numbers empty, and what follows a curve's name in the warning.
type Doubt = ((&'static str, bool), String);
