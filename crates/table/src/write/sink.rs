//! Where a table goes row by row, so that it need not be held as a whole.

use std::io;

use crate::{Cell, Table};

/// Takes a header, and then rows.
pub trait Sink {
    /// Comes once, before any row.
    fn put_header(&mut self, columns: &[&str]) -> io::Result<()>;

    /// A cell for each column.
    fn put_row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()>;
}

impl Sink for Table {
    fn put_header(&mut self, columns: &[&str]) -> io::Result<()> {
        *self = Self::new(columns.iter().copied());
        Ok(())
    }

    fn put_row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()> {
        // Each time the rows double, so do the columns' allocations.
        if self.len() >= 1 << 16 && self.len().is_power_of_two() {
            facil_memory::require(self.bytes_to_reach(2 * self.len()))
                .map_err(|shortage| io::Error::other(format!("holding this table {shortage}")))?;
        }
        self.push(cells.into_iter().cloned());
        Ok(())
    }
}

/// Hands a table to `sink`. If it has state points, their columns come first.
pub fn send_table(table: &Table, sink: &mut impl Sink) -> io::Result<()> {
    let mut order: Vec<usize> = (0..table.columns().len()).collect();
    if table.column("beta_j").is_some() {
        order.sort_by_key(|&column| {
            table.state_columns().iter().position(|name| *name == table.columns()[column]).unwrap_or(usize::MAX)
        });
    }
    sink.put_header(&order.iter().map(|&column| table.columns()[column].as_str()).collect::<Vec<_>>())?;
    (0..table.len()).try_for_each(|row| sink.put_row(order.iter().map(|&column| table.cell(row, column))))
}
