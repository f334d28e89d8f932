//! From curves to numbers.

use facil_fit::{correlation_length, diffusion, fit_laws, loss_spectrum, peak, relaxation};

use crate::{Error, FitOptions, Law, Parameters, Result, Table};

/// What to draw from a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Quantity {
    /// Relaxation times if there is `cb` or `fs`; else diffusion if there is `msd`, or lengths if there is `s4`.
    #[default]
    Usual,
    /// The loss spectrum χ″(ω) of `cb`.
    Spectrum,
    /// The exponents of `msd`, and the diffusion constant.
    Diffusion,
    /// The height and the time of this column's maximum.
    Peak(String),
    /// The parameters of these laws for τ(T).
    Laws(Vec<Law>),
    /// The data beside the times that these laws give.
    LawCurves(Vec<Law>),
}

/// The result of [`fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// Its columns are those of `facil fit`.
    pub table: Table,
    /// Why a cell is empty, or a value in doubt.
    pub warnings: Vec<String>,
}

/// A value with its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// `None` if the data give no error, as a single replica does not.
    pub error: Option<f64>,
}

/// How one state point relaxes. What the curves cannot give is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// The state point, if the table has one.
    pub parameters: Option<Parameters>,
    /// τ_b, the time at which C_b falls to the threshold.
    pub tau_b: Option<Estimate>,
    /// τ_s, the same for F_s.
    pub tau_s: Option<Estimate>,
    /// The stretching exponent of C_b.
    pub stretch_b: Option<Estimate>,
    /// The stretching exponent of F_s.
    pub stretch_s: Option<Estimate>,
}

/// The result of [`relaxation_times`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelaxationTimes {
    /// One for each row of `table`.
    pub rows: Vec<Relaxation>,
    /// The same with every column of `facil fit`, also those that tell curves apart.
    pub table: Table,
    /// Why a value is missing, or in doubt.
    pub warnings: Vec<String>,
}

pub(crate) fn check(options: &FitOptions) -> Result<()> {
    let (low, high) = options.window;
    let highest = if options.plateau.is_some() { f64::INFINITY } else { 1.0 };
    let cause = if !(0.0 < options.threshold && options.threshold < highest) {
        "--threshold must lie between 0 and 1, unless --plateau is given"
    } else if !(0.0 < low && low < high && high < 1.0) {
        "both ends of --window must lie between 0 and 1, with the lower one first"
    } else {
        return Ok(());
    };
    Err(Error::Usage(cause.into()))
}

/// Fits each curve of a table, as `facil fit` does.
pub fn fit(table: &Table, quantity: &Quantity, options: &FitOptions) -> Result<Fitted> {
    check(options)?;
    let has_only = |name| table.column(name).is_some() && table.column("cb").or(table.column("fs")).is_none();
    let found = match quantity {
        Quantity::Laws(laws) | Quantity::LawCurves(laws) => {
            let found = fit_laws(table, laws, &options.by)?;
            let table = if matches!(quantity, Quantity::Laws(_)) { found.parameters } else { found.curve };
            return Ok(Fitted { table, warnings: found.warnings });
        }
        Quantity::Peak(name) => peak(table, name, options)?,
        Quantity::Spectrum => loss_spectrum(table, options)?,
        Quantity::Diffusion => diffusion(table, options)?,
        Quantity::Usual if has_only("msd") => diffusion(table, options)?,
        Quantity::Usual if has_only("s4") => correlation_length(table, options)?,
        Quantity::Usual => relaxation(table, options)?,
    };
    Ok(Fitted { table: found.table, warnings: found.warnings })
}

/// The relaxation times and stretching exponents of a table of `t` with `cb` or `fs`.
pub fn relaxation_times(curves: &Table, options: &FitOptions) -> Result<RelaxationTimes> {
    check(options)?;
    let found = relaxation(curves, options)?;
    let table = found.table;
    let row = |row: usize| {
        let number = |name: &str| table.cell(row, table.column(name)?).as_number();
        let estimate = |name: &str| Some(Estimate { value: number(name)?, error: number(&format!("{name}_err")) });
        Relaxation {
            parameters: table.parameters(row).ok(),
            tau_b: estimate("tau_b"),
            tau_s: estimate("tau_s"),
            stretch_b: estimate("stretch_b"),
            stretch_s: estimate("stretch_s"),
        }
    };
    Ok(RelaxationTimes { rows: (0..table.len()).map(row).collect(), table, warnings: found.warnings })
}
