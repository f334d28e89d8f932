//! A table as rows that answer by column name.

use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result};
use facil_model::Parameters;
use facil_table::{Cell, Reader, Table};

use crate::verdict::Measured;

#[derive(Clone)]
pub struct Row(Rc<Table>, usize);

impl Row {
    /// The number in a column; NaN if there is none, which fails every comparison.
    pub fn get(&self, name: &str) -> f64 {
        self.0.column(name).and_then(|column| self.0.cell(self.1, column).as_number()).unwrap_or(f64::NAN)
    }

    /// A column with its `_err`.
    pub fn measured(&self, name: &str) -> Measured {
        Measured { value: self.get(name), error: self.get(&format!("{name}_err")) }
    }

    pub fn parameters(&self) -> Result<Parameters> {
        Ok(self.0.parameters(self.1)?)
    }

    pub fn arrival_time(&self) -> Result<f64> {
        Ok(self.parameters()?.arrival_time())
    }

    /// Every cell, with the name of its column.
    pub fn cells(&self) -> impl Iterator<Item = (&str, Cell)> {
        self.0.columns().iter().enumerate().map(|(column, name)| (name.as_str(), self.0.cell(self.1, column).clone()))
    }

    pub fn says(&self, name: &str, word: &str) -> bool {
        self.0.column(name).is_some_and(|column| self.0.cell(self.1, column).to_string() == word)
    }
}

#[derive(Clone)]
pub struct Records(pub Vec<Row>);

/// Equal, but for the rounding of published numbers.
pub fn near(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-3
}

impl Records {
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = Reader::default();
        let name = path.display().to_string();
        reader.add(&name, File::open(path).with_context(|| name.clone())?)?;
        Ok(Self::of(reader.finish()?.0))
    }

    pub fn of(table: Table) -> Self {
        let table = Rc::new(table);
        Self((0..table.len()).map(|row| Row(Rc::clone(&table), row)).collect())
    }

    pub fn published(name: &str) -> Result<Self> {
        Self::read(&Path::new("data/published").join(name))
    }

    pub fn keep(&self, test: impl Fn(&Row) -> bool) -> Self {
        Self(self.0.iter().filter(|row| test(row)).cloned().collect())
    }

    pub fn at(&self, name: &str, value: f64) -> Self {
        self.keep(|row| near(row.get(name), value))
    }

    /// A column of the first row, if there is one.
    pub fn first(&self, name: &str) -> Measured {
        self.0.first().map_or(Measured::MISSING, |row| row.measured(name))
    }

    /// A column of rows in order of time, where the share `p` of the sites is visited; missing outside the rows' range.
    pub fn at_share(&self, name: &str, p: f64) -> Measured {
        let share = |row: &Row| 1.0 - row.get("persistence");
        let between = |pair: &[Row]| {
            let weight = (p - share(&pair[0])) / (share(&pair[1]) - share(&pair[0]));
            let mix = |a: f64, b: f64| a + weight * (b - a);
            let [a, b] = [&pair[0], &pair[1]].map(|row| row.measured(name));
            (0.0..=1.0)
                .contains(&weight)
                .then(|| Measured { value: mix(a.value, b.value), error: mix(a.error, b.error) })
        };
        self.0.windows(2).find_map(between).unwrap_or(Measured::MISSING)
    }

    pub fn sorted(&self, name: &str) -> Self {
        let mut rows = self.0.clone();
        rows.sort_by(|a, b| a.get(name).total_cmp(&b.get(name)));
        Self(rows)
    }

    /// The rows of each combination of words or numbers in these columns.
    pub fn apart(&self, names: &[&str]) -> Vec<Self> {
        let Some(Row(table, _)) = self.0.first() else { return Vec::new() };
        let groups = table.split(self.0.iter().map(|row| row.1), names).into_iter();
        groups.map(|group| Self(group.rows.into_iter().map(|row| Row(Rc::clone(table), row)).collect())).collect()
    }

    /// The rows of each value of a column, from the lowest.
    pub fn split(&self, name: &str) -> Vec<Self> {
        let Self(rows) = self.sorted(name);
        rows.chunk_by(|a, b| near(a.get(name), b.get(name))).map(|rows| Self(rows.to_vec())).collect()
    }
}
