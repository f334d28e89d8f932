//! The state point of a row, and the groups of rows that share one.

use std::cmp::Ordering;
use std::fmt;

use facil_model::Parameters;
use facil_model::internal::{SETTINGS, Setting, Value, label};

use crate::state::word;
use crate::{Cell, Error, Table};

/// Rows that agree in some columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// Those columns, and the cells they hold.
    pub key: Vec<(String, Cell)>,
    /// The rows, in the table's order.
    pub rows: Vec<usize>,
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let filled = self.key.iter().filter(|(_, cell)| *cell != Cell::Empty);
        let parts: Vec<String> =
            filled.map(|(name, cell)| format!("{name} {}", cell.to_string().escape_debug())).collect();
        if parts.is_empty() { f.write_str("the table") } else { f.write_str(&parts.join(", ")) }
    }
}

impl Table {
    /// The rows of each state point, in order of state point. The columns `also` divide them further.
    pub fn groups(&self, also: &[String]) -> Result<Vec<Group>, Error> {
        let mut names = self.state_columns().to_vec();
        if self.has_sites_for_groups() {
            names.extend(["x", "y", "pinned"]);
        }
        self.groups_by(names, also)
    }

    /// The rows that agree in those of the columns `names` that it has, and in the columns `also`, which it has to have.
    pub(crate) fn groups_by<'a>(&'a self, mut names: Vec<&'a str>, also: &[String]) -> Result<Vec<Group>, Error> {
        for name in also {
            let name = self.columns()[self.require(name)?].as_str();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        Ok(self.split(0..self.len(), &names))
    }

    /// Divides `rows` by their cells in those of the columns `names` that the table has.
    pub fn split(&self, rows: impl IntoIterator<Item = usize>, names: &[&str]) -> Vec<Group> {
        let columns: Vec<usize> = names.iter().filter_map(|name| self.column(name)).collect();
        let compare = |a: &usize, b: &usize| {
            columns
                .iter()
                .map(|&c| self.cell(*a, c).order(self.cell(*b, c)))
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        };
        let mut rows: Vec<usize> = rows.into_iter().collect();
        rows.sort_by(compare);
        let group = |rows: &[usize]| Group {
            key: columns.iter().map(|&c| (self.columns()[c].clone(), self.cell(rows[0], c).clone())).collect(),
            rows: rows.to_vec(),
        };
        rows.chunk_by(|a, b| compare(a, b).is_eq()).map(group).collect()
    }

    /// The state point of a row. It needs `beta_j`; what else is missing takes its default.
    pub fn parameters(&self, row: usize) -> Result<Parameters, Error> {
        self.value(row, self.require("beta_j")?)?;
        let mut point = Parameters::default();
        for setting in SETTINGS.iter().filter(|setting| self.state_columns().contains(&setting.name)) {
            if let Some(value) = self.setting(row, setting)? {
                setting.set(&mut point, value);
            }
        }
        point.validate().map_err(|error| self.error_at(row, &error.to_string()))?;
        Ok(point)
    }

    /// A row's value of a setting, if it gives one that the model has.
    #[doc(hidden)]
    pub fn setting(&self, row: usize, setting: &Setting) -> Result<Option<Value>, Error> {
        let name = setting.name;
        let Some(column) = self.column(name).filter(|&column| *self.cell(row, column) != Cell::Empty) else {
            return Ok(None);
        };
        let word = || word(name, &self.cell(row, column).to_string()).map_err(|cause| self.error_at(row, &cause));
        Ok(match setting.default() {
            Value::Unlimited if Value::means_unlimited(&self.cell(row, column).to_string()) => None,
            Value::Real(_) | Value::Unlimited => Some(Value::Real(self.value(row, column)?)),
            Value::Whole(_) => {
                let count = self.value(row, column)?;
                if f64::from(count as u32) != count {
                    return Err(self.error_at(row, &format!("{name} is {count}, but must be a positive whole number")));
                }
                Some(Value::Whole(count as u32))
            }
            Value::Label(_) => Some(Value::Label(label(&self.cell(row, column).to_string()))),
            Value::Truth(_) => Some(Value::Truth(word()? == "true")),
            Value::Word(_) => {
                let word = word()?;
                setting.words.iter().find(|&&known| known == word).map(|known| Value::Word(known))
            }
        })
    }
}
