//! From curves to numbers.

use facil_advice::flags::{BASELINE, DIMENSIONS, LEAST, PLATEAU, THRESHOLD, WINDOW};
use facil_fit::relaxation;

use crate::{Error, FitOptions, Parameters, Quantity, Result, Table};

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
    let highest = if options.plateau.or(options.baseline).is_some() { f64::INFINITY } else { 1.0 };
    let cause = if !(0.0 < options.threshold && options.threshold < highest) {
        format!("{THRESHOLD} must lie between 0 and 1, unless {PLATEAU} or {BASELINE} is given")
    } else if !(0.0 < low && low < high && high < 1.0) {
        format!("both ends of {WINDOW} must lie between 0 and 1, with the lower one first")
    } else if options.dimensions == Some(0) {
        format!("{DIMENSIONS} must be 1 or more")
    } else if options.least.is_some_and(|least| !(least > 0.0 && least.is_finite())) {
        format!("{LEAST} must be a number above 0")
    } else {
        return Ok(());
    };
    Err(Error::Usage(cause))
}

/// Fits each curve of a table, as `facil fit` does.
pub fn fit(table: &Table, quantity: &Quantity, options: &FitOptions) -> Result<Fitted> {
    check(options)?;
    let found = quantity.fit(table, options)?;
    Ok(Fitted { table: found.table, warnings: found.warnings })
}

/// The relaxation times and stretching exponents of a table of `t` with `cb` or `fs`.
pub fn relaxation_times(curves: &Table, options: &FitOptions) -> Result<RelaxationTimes> {
    check(options)?;
    let mut options = options.clone();
    options.curve = false;
    let found = relaxation(curves, &options)?;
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
