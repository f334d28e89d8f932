//! Tables in files.

use std::io;
use std::path::Path;

use facil_table::Reader;

use crate::files::Output;
use crate::traces::STANDARD_INPUT;
use crate::{Result, Table};

pub(crate) const ENDINGS: [&str; 2] = ["csv", "tsv"];

/// `-` is standard input.
pub(crate) fn add_file(reader: &mut Reader, path: &Path) -> Result<()> {
    Ok(if path == "-" { reader.add(STANDARD_INPUT, io::stdin()) } else { reader.add_file(path) }?)
}

/// Reads tables in any form that `facil table` takes, and joins them by column name. Also returns the warnings.
pub fn read_tables(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(Table, Vec<String>)> {
    let mut reader = Reader::default();
    for path in paths {
        add_file(&mut reader, path.as_ref())?;
    }
    Ok(reader.finish()?)
}

/// Writes a table as CSV. The file appears whole or not at all, and never replaces a trace.
pub fn save_table(table: &Table, path: impl AsRef<Path>) -> Result<()> {
    let output = Output(Some(path.as_ref()));
    output.protect([])?;
    output.write(&ENDINGS, |file| Ok(table.write(file)?))
}
