//! Some rows of a table, perhaps joined to another, and the values of formulas on them.

use crate::state::is_unlimited;
use crate::{Cell, Table, default_cell};
use facil_advice::flags::JOIN;
use facil_model::Parameters;

use super::QueryError as Error;
use super::formula::Formula;

/// Writing a number with four digits changes it by at most this share.
const FOUR_DIGITS: f64 = 5e-4;
/// A larger value would overflow in the first sum or on an axis.
const ABSURD: f64 = 1e300;
/// A formula's slope is taken over this share of an error, where any formula is straight.
const NUDGE: f64 = 1e-4;

type Derivation = fn(&Parameters) -> f64;

/// Quantities that follow from the state point, and the power of time in their units.
const DERIVED: [(&str, Derivation, i32); 3] = [
    ("density_eq", Parameters::equilibrium_density, 0),
    ("tau_arr", Parameters::arrival_time, 1),
    ("d_p", Parameters::poisson_diffusivity, -1),
];

/// Equal, but for the rounding of a number written with four digits. Text has to be equal as it is.
pub fn alike(a: &Cell, b: &Cell) -> bool {
    let is_rounded =
        |(a, b): (f64, f64)| (a.fract() != 0.0 || b.fract() != 0.0) && (a - b).abs() <= FOUR_DIGITS * a.abs();
    match (a, b) {
        (&Cell::Number(a), &Cell::Number(b)) => a == b || is_rounded((a, b)),
        _ => a == b,
    }
}

/// A cell of the state point, or the default that an empty one stands for.
fn cell_or_default(table: &Table, name: &str, row: usize) -> Cell {
    match table.column(name).map(|column| table.cell(row, column)) {
        None | Some(Cell::Empty) => default_cell(name),
        Some(cell) => cell.clone(),
    }
}

/// For each row of `table`, the one row of `joined` that agrees with it in the state point and in the labels they share.
fn matching_rows(table: &Table, joined: &Table) -> Result<Vec<Option<usize>>, Error> {
    // Relaxation times belong to the lattice, wherever a probe sits.
    let has_times = table.column("tau_b").or(joined.column("tau_b")).is_some();
    let is_state = |name: &&str| {
        let here = table.column(name).is_some();
        let there = joined.column(name).is_some();
        let has_default = default_cell(name) != Cell::Empty && !(has_times && *name == "probe_site");
        here && there || (here || there) && has_default && joined.column("beta_j").is_some()
    };
    let is_label =
        |name: &&str| table.column(name).is_some() && !table.state_columns().contains(name) && !name.ends_with("_err");
    let state: Vec<&str> = table.state_columns().iter().copied().filter(is_state).collect();
    let labels: Vec<&str> = joined.columns().iter().map(String::as_str).filter(is_label).collect();
    let mut matches = vec![None; table.len()];
    for group in table.split(0..table.len(), &state) {
        let agree = |names: &[&str], row: usize, other: usize| {
            names.iter().all(|name| alike(&cell_or_default(table, name, row), &cell_or_default(joined, name, other)))
        };
        let others: Vec<usize> = (0..joined.len()).filter(|&other| agree(&state, group.rows[0], other)).collect();
        for part in table.split(group.rows.iter().copied(), if others.len() > 1 { &labels } else { &[] }) {
            let mut found = others.iter().filter(|&&other| others.len() == 1 || agree(&labels, part.rows[0], other));
            let first = found.next().copied();
            if let Some(&second) = found.next() {
                return Err(joined
                    .error_at(
                        second,
                        &format!("this row fits the same curve as an earlier one; {JOIN} needs one for each"),
                    )
                    .into());
            }
            for row in part.rows {
                matches[row] = first;
            }
        }
    }
    Ok(matches)
}

/// A table, with the rows that are still in use.
pub struct Data<'a> {
    /// All rows.
    pub table: &'a Table,
    /// The joined table, and its row for each of ours.
    joined: Option<(&'a Table, Vec<Option<usize>>)>,
    state: &'static [&'static str],
    /// The rows that meet the conditions.
    pub rows: Vec<usize>,
    /// Whether the table is only a part of the rows. Conditions then pass each row that may meet them in the whole.
    pub may_grow: bool,
}

impl<'a> Data<'a> {
    /// All rows of `table`.
    pub fn new(table: &'a Table, joined: Option<&'a Table>) -> Result<Self, Error> {
        let joined = joined.map(|joined| matching_rows(table, joined).map(|rows| (joined, rows))).transpose()?;
        Ok(Self { table, joined, state: table.state_columns(), rows: (0..table.len()).collect(), may_grow: false })
    }

    /// Those of the rows in use that no row of the joined table matches.
    pub fn unmatched_rows(&self) -> Vec<usize> {
        let Some((_, matches)) = &self.joined else { return Vec::new() };
        self.rows.iter().copied().filter(|&row| matches[row].is_none()).collect()
    }

    /// What an empty or absent cell stands for in this table.
    pub fn default_of(&self, name: &str) -> Cell {
        if self.state.contains(&name) { default_cell(name) } else { Cell::Empty }
    }

    /// Whether a column's words are facil's, and not a user's own.
    pub fn has_own_words(&self, name: &str) -> bool {
        name == "dynamics" || self.state.contains(&name) && self.table.column("beta_j").is_some()
    }

    /// Whether a column holds a limit of the model, which is a number or `none`.
    pub fn is_limit(&self, name: &str) -> bool {
        is_unlimited(name, "none") && self.state.contains(&name)
    }

    /// Parses a formula, and refuses one that names what is not there.
    pub fn formula(&self, text: &str) -> Result<Formula, Error> {
        let formula = Formula::parse(text, self.table)?;
        for name in &formula.variables {
            if !DERIVED.iter().any(|(known, ..)| known == name)
                && self.joined.as_ref().is_none_or(|(joined, _)| joined.column(name).is_none())
                && (self.default_of(name) == Cell::Empty || self.table.column("beta_j").is_none())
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
        let (joined, rows) = self.joined.as_ref()?;
        Some((joined, rows[row]?, joined.column(name)?))
    }

    /// A row's cell of that name, in either table.
    pub fn cell(&self, name: &str, row: usize) -> &'a Cell {
        self.locate(name, row).map_or(&Cell::Empty, |(table, row, column)| table.cell(row, column))
    }

    /// A cell as text; the default of the state point if it is empty.
    pub fn word(&self, name: &str, row: usize) -> String {
        Some(self.cell(name, row).to_string())
            .filter(|word| !word.is_empty())
            .unwrap_or_else(|| self.default_of(name).to_string())
    }

    /// A column's number, which is infinite for a limit that a row does not have.
    pub fn number(&self, name: &str, row: usize) -> Result<Option<f64>, Error> {
        if self.is_limit(name) && is_unlimited(name, &self.word(name, row)) {
            return Ok(Some(f64::INFINITY));
        }
        let number = match (self.locate(name, row), DERIVED.iter().find(|(known, ..)| *known == name)) {
            (Some((table, row, column)), _) => table.number_or_infinity(row, column)?,
            (None, Some(&(_, derive, power))) => {
                // After `phonon`, times are in Lennard-Jones units.
                let nu0 = self.number("phonon_nu0", row)?.unwrap_or(1.0);
                Some(derive(&self.table.parameters(row)?) / nu0.powi(power))
            }
            (None, None) => None,
        };
        Ok(number.or_else(|| self.default_of(name).as_number()))
    }

    fn inputs(&self, formula: &Formula, row: usize) -> Result<Option<Vec<f64>>, Error> {
        formula.variables.iter().map(|name| self.number(name, row)).collect()
    }

    /// The formula's value, if it is finite and not absurd.
    pub fn value(&self, formula: &Formula, row: usize) -> Result<Option<f64>, Error> {
        Ok(self.inputs(formula, row)?.map(|inputs| formula.evaluate(&inputs)).filter(|value| value.abs() < ABSURD))
    }

    /// The formula of the means over `rows`, which are replicas, and its standard error. That comes
    /// from the scatter of their families, or for one row from its `_err` columns.
    pub fn estimate(&self, formula: &Formula, rows: &[usize]) -> Result<Option<(f64, f64)>, Error> {
        let mut inputs = Vec::new();
        let mut complete = Vec::new();
        for &row in rows {
            if let Some(values) = self.inputs(formula, row)? {
                inputs.push(values);
                complete.push(row);
            }
        }
        let (Some(first), count) = (inputs.first(), inputs.len() as f64) else { return Ok(None) };
        let mean = |i: usize| first[i] + inputs.iter().map(|row| row[i] - first[i]).sum::<f64>() / count;
        let means: Vec<f64> = (0..first.len()).map(mean).collect();
        let value = formula.evaluate(&means);
        // The square of the change that moving each input by `shift` makes, to first order.
        let effect = |shift: &dyn Fn(usize) -> f64| {
            let moved: Vec<f64> = means.iter().enumerate().map(|(i, mean)| mean + NUDGE * shift(i)).collect();
            (NUDGE.recip() * (formula.evaluate(&moved) - value)).powi(2)
        };
        let mut variance = 0.0;
        if inputs.len() > 1 {
            let families = self.table.families(&complete);
            let shift =
                |members: &[usize], i: usize| members.iter().map(|&member| inputs[member][i] - means[i]).sum::<f64>();
            let squares: f64 = families.iter().map(|members| effect(&|i| shift(members, i))).sum();
            let independent = families.len() as f64;
            variance = squares / (count * count) * independent / (independent - 1.0);
        } else {
            for (moved, name) in formula.variables.iter().enumerate() {
                let error = self.number(&format!("{name}_err"), rows[0])?.unwrap_or(0.0);
                variance += effect(&|i| if i == moved { error } else { 0.0 });
            }
        }
        Ok((value.abs() < ABSURD).then_some((value, if variance.is_finite() { variance.sqrt() } else { 0.0 })))
    }
}
