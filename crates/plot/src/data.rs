//! The rows that a figure draws, and the values of formulas on them.

use facil_model::Parameters;
use facil_table::{Cell, STATE_COLUMNS, Table};

use crate::Error;
use crate::formula::Formula;

type Derivation = fn(&Parameters) -> f64;

/// Quantities that follow from the state point.
const DERIVED: [(&str, Derivation); 2] =
    [("tau_arr", Parameters::arrival_time), ("d_p", Parameters::poisson_diffusivity)];

/// Equal, but for the rounding of a number written with four digits.
pub(crate) fn alike(a: &Cell, b: &Cell) -> bool {
    a == b || a.as_number().zip(b.as_number()).is_some_and(|(a, b)| (a - b).abs() <= 5e-4 * a.abs())
}

pub(crate) struct Data<'a> {
    pub table: &'a Table,
    joined: Option<&'a Table>,
    /// The rows that meet the conditions.
    pub rows: Vec<usize>,
}

impl<'a> Data<'a> {
    /// The rows of `table` that meet the `conditions`.
    pub fn new(table: &'a Table, joined: Option<&'a Table>, conditions: &[String]) -> Result<Self, Error> {
        let mut data = Self { table, joined, rows: (0..table.len()).collect() };
        for condition in conditions {
            data.rows = data.meeting(condition)?;
        }
        Ok(data)
    }

    /// The rows that meet a condition such as `kappa=1/2`.
    pub fn meeting(&self, condition: &str) -> Result<Vec<usize>, Error> {
        let sides = ["<=", ">=", "!=", "==", "=", "<", ">"]
            .into_iter()
            .find_map(|sign| Some((sign, condition.split_once(sign)?)));
        let (sign, (left, right)) = sides
            .ok_or_else(|| Error::Request(format!("{condition:?} is not a condition such as kappa=1/2 or beta_j<3")))?;
        let (left, bound) = (self.formula(left)?, facil_table::parse_number(right));
        let mut rows = Vec::new();
        for &row in &self.rows {
            let (equal, less) = match bound {
                Some(bound) => {
                    let Some(value) = self.value(&left, row)? else { continue };
                    (alike(&value.into(), &bound.into()), value < bound)
                }
                None => (self.cell(&left.text, row).to_string().eq_ignore_ascii_case(right.trim()), false),
            };
            let holds = if equal {
                sign.ends_with('=') && sign != "!="
            } else {
                sign == "!=" || sign.starts_with(if less { '<' } else { '>' })
            };
            rows.extend(holds.then_some(row));
        }
        Ok(rows)
    }

    /// Parses a formula, and refuses one that names what is not there.
    pub fn formula(&self, text: &str) -> Result<Formula, Error> {
        let formula = Formula::parse(text, self.table.columns())?;
        for name in &formula.variables {
            if !DERIVED.iter().any(|(known, _)| known == name)
                && self.joined.is_none_or(|joined| joined.column(name).is_none())
            {
                self.table.require(name)?;
            }
        }
        Ok(formula)
    }

    /// Where a row's cell of that name is: in the table, or else in the joined row of its state point.
    fn locate(&self, name: &str, row: usize) -> Option<(&'a Table, usize, usize)> {
        if let Some(column) = self.table.column(name) {
            return Some((self.table, row, column));
        }
        let joined = self.joined?;
        let shared: Vec<_> =
            STATE_COLUMNS.iter().filter_map(|name| self.table.column(name).zip(joined.column(name))).collect();
        let matches = |&other: &usize| {
            shared.iter().all(|&(here, there)| alike(self.table.cell(row, here), joined.cell(other, there)))
        };
        Some((joined, (0..joined.len()).find(matches)?, joined.column(name)?))
    }

    pub fn cell(&self, name: &str, row: usize) -> &'a Cell {
        self.locate(name, row).map_or(&Cell::Empty, |(table, row, column)| table.cell(row, column))
    }

    fn number(&self, name: &str, row: usize) -> Result<Option<f64>, Error> {
        Ok(match (self.locate(name, row), DERIVED.iter().find(|(known, _)| *known == name)) {
            (Some((table, row, column)), _) => table.number(row, column)?,
            (None, Some((_, derive))) => Some(derive(&self.table.parameters(row)?)),
            (None, None) => None,
        })
    }

    fn inputs(&self, formula: &Formula, row: usize) -> Result<Option<Vec<f64>>, Error> {
        formula.variables.iter().map(|name| self.number(name, row)).collect()
    }

    /// The formula's value, if it is finite and not absurd.
    pub fn value(&self, formula: &Formula, row: usize) -> Result<Option<f64>, Error> {
        Ok(self.inputs(formula, row)?.map(|inputs| formula.evaluate(&inputs)).filter(|value| value.abs() < 1e300))
    }

    /// The formula's standard error, from the `_err` columns of its variables.
    pub fn error(&self, formula: &Formula, row: usize) -> Result<f64, Error> {
        let Some(inputs) = self.inputs(formula, row)? else { return Ok(0.0) };
        let mut variance = 0.0;
        for (index, name) in formula.variables.iter().enumerate() {
            if let Some(error) = self.number(&format!("{name}_err"), row)? {
                let mut moved = inputs.clone();
                moved[index] += 1e-3 * error;
                variance += (1e3 * (formula.evaluate(&moved) - formula.evaluate(&inputs))).powi(2);
            }
        }
        Ok(if variance.is_finite() { variance.sqrt() } else { 0.0 })
    }
}
