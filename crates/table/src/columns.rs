//! A table as plain arrays, which is how other languages hand one over and take one back.

use std::collections::HashMap;
use std::io;

use crate::Cell;
use crate::write::sink::Sink;

/// The cells of one column.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// NaN where a cell is empty or holds text.
    pub numbers: Vec<f64>,
    /// The distinct texts.
    pub texts: Vec<String>,
    /// For each cell, its place in `texts` plus 1, or 0. It stops after the last text.
    pub codes: Vec<u32>,
}

impl Column {
    pub(crate) fn text(&self, row: usize) -> Option<&str> {
        Some(self.texts.get((*self.codes.get(row)? as usize).checked_sub(1)?)?)
    }
}

/// Gathers rows into columns.
#[derive(Debug, Default)]
pub struct Columns {
    /// The columns so far.
    pub columns: Vec<Column>,
    /// For each column, the code of each text.
    known: Vec<HashMap<String, u32>>,
    rows: usize,
}

fn code(column: &mut Column, known: &mut HashMap<String, u32>, text: &str) -> u32 {
    if let Some(&above) = column.codes.last().filter(|&&above| column.texts[above as usize - 1] == text) {
        return above;
    } else if let Some(&code) = known.get(text) {
        return code;
    }
    column.texts.push(text.into());
    known.insert(text.into(), column.texts.len() as u32);
    column.texts.len() as u32
}

impl Sink for Columns {
    fn put_header(&mut self, columns: &[&str]) -> io::Result<()> {
        self.columns = columns.iter().map(|&name| Column { name: name.into(), ..Column::default() }).collect();
        self.known = vec![HashMap::new(); columns.len()];
        Ok(())
    }

    fn put_row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()> {
        // Each time the rows double, so do the columns' allocations.
        if self.rows >= 1 << 16 && self.rows.is_power_of_two() {
            facil_memory::require(12 * self.rows * self.columns.len())
                .map_err(|shortage| io::Error::other(format!("holding this table {shortage}; ask for fewer rows")))?;
        }
        for ((column, known), cell) in self.columns.iter_mut().zip(&mut self.known).zip(cells) {
            column.numbers.push(if let Cell::Number(value) = cell { *value } else { f64::NAN });
            if let Cell::Text(text) = cell {
                let code = code(column, known, text);
                column.codes.resize(self.rows, 0);
                column.codes.push(code);
            }
        }
        self.rows += 1;
        Ok(())
    }
}
