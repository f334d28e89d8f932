//! Plain CSV out.

use std::borrow::Borrow;
use std::fmt::Write as _;
use std::io::{self, Write};

use crate::cell::FORMULA_SIGNS;
use crate::write::sink::{Sink, send_table};
use crate::{Cell, Table};

/// Writes a table row by row.
pub struct Writer<W: Write> {
    csv: csv::Writer<W>,
    /// The last cell of each column, with its text. The state point repeats from row to row, and is then spelt only once.
    above: Vec<(Cell, String)>,
}

/// Keeps the kind of an I/O error, by which callers know a closed pipe.
fn as_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new<'a>(output: W, columns: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        let mut writer = Self::before_header(output);
        writer.row(columns.into_iter().map(Cell::from))?;
        Ok(writer)
    }

    /// A writer to use as a [`Sink`](crate::Sink).
    #[doc(hidden)]
    pub fn before_header(output: W) -> Self {
        Self { csv: csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(output), above: Vec::new() }
    }

    /// Writes one row. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Borrow<Cell>>) -> io::Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            if column == self.above.len() {
                self.above.push((Cell::Empty, String::new()));
            }
            let (above, text) = &mut self.above[column];
            // 0 and −0 are equal, but are not written alike.
            if above != cell.borrow() || *above == Cell::Number(0.0) {
                above.clone_from(cell.borrow());
                text.clear();
                if matches!(above, Cell::Text(text) if text.starts_with(FORMULA_SIGNS)) {
                    text.push('\'');
                }
                write!(text, "{above}").map_err(io::Error::other)?;
            }
            self.csv.write_field(text).map_err(as_io)?;
        }
        self.csv.write_record(None::<&[u8]>).map_err(as_io)
    }

    /// Hands everything to the output.
    pub fn finish(mut self) -> io::Result<()> {
        self.csv.flush()
    }
}

impl<W: Write> Sink for Writer<W> {
    fn put_header(&mut self, columns: &[&str]) -> io::Result<()> {
        self.row(columns.iter().copied().map(Cell::from))
    }

    fn put_row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()> {
        self.row(cells)
    }
}

impl Table {
    /// Writes the table. If it has state points, their columns come first.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        let mut writer = Writer::before_header(output);
        send_table(self, &mut writer)?;
        writer.finish()
    }
}
