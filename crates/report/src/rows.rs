//! A table as rows that answer by column name.

use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result};
use facil_table::{Reader, Table};

#[derive(Clone)]
pub struct Row(Rc<Table>, usize);

impl Row {
    /// The number in a column; NaN if there is none, which fails every comparison.
    pub fn get(&self, name: &str) -> f64 {
        self.0.column(name).and_then(|column| self.0.cell(self.1, column).as_number()).unwrap_or(f64::NAN)
    }

    /// The relative error of a column; zero if the table states none.
    pub fn relative_error(&self, name: &str) -> f64 {
        (self.get(&format!("{name}_err")) / self.get(name)).max(0.0)
    }

    pub fn arrival_time(&self) -> Result<f64> {
        Ok(self.0.parameters(self.1)?.arrival_time())
    }

    pub fn says(&self, name: &str, word: &str) -> bool {
        self.0.column(name).is_some_and(|column| self.0.cell(self.1, column).to_string() == word)
    }
}

#[derive(Clone)]
pub struct Rows(pub Vec<Row>);

/// Equal, but for the rounding of published numbers.
pub fn near(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-3
}

impl Rows {
    pub fn read(path: &Path) -> Result<Self> {
        let (mut reader, name) = (Reader::default(), path.display().to_string());
        reader.add(&name, File::open(path).with_context(|| name.clone())?)?;
        let table = Rc::new(reader.finish()?.0);
        Ok(Self((0..table.len()).map(|row| Row(Rc::clone(&table), row)).collect()))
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

    pub fn first(&self) -> Result<&Row> {
        self.0.first().context("a table lacks a state point that the report needs")
    }
}
