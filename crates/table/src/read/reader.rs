//! The one reader of tables.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use facil_advice::flags::BY;

use crate::read::blocks::{self, Block};
use crate::read::labels;
use crate::read::layout;
use crate::read::line::{self, Line};
use crate::read::logs;
use crate::read::rows::RowReader;
use crate::read::single_column;
use crate::read::so_far::ReadSoFar;
use crate::read::text;
use crate::{Column, Error, Table, require_memory};

/// Joins any number of files into one [`Table`], by column name.
#[derive(Default)]
pub struct Reader {
    so_far: ReadSoFar,
}

impl Reader {
    /// Reads the column `theirs` as `ours`. `theirs` is a name in the header, or a position from 1.
    pub fn rename(&mut self, ours: &str, theirs: &str) {
        self.so_far.renames.pairs.push((ours.trim().into(), theirs.trim().into()));
    }

    /// Names the columns that will tell curves apart. `file` and `block` are added if the files lack them.
    pub fn by(&mut self, names: &[String]) {
        self.so_far.by = names.iter().map(|name| name.to_lowercase()).collect();
    }

    /// For a table that is read beside a command's main input, and so takes no renames. Advice then goes through
    /// `facil table`, with these usual `columns`.
    #[doc(hidden)]
    pub fn beside_input(columns: [&str; 2]) -> Self {
        let mut reader = Self::default();
        reader.so_far.renames.elsewhere = Some(format!("{}=1,{}=2", columns[0], columns[1]));
        reader
    }

    /// Reads the file at `path`.
    pub fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        let name = &path.display().to_string();
        let file = File::open(path).map_err(|error| Error::new(name, error.to_string()))?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        self.add_sized(name, file, length)
    }

    /// Reads one file, which errors will call `name`.
    pub fn add(&mut self, name: &str, input: impl Read) -> Result<(), Error> {
        self.add_sized(name, input, 0)
    }

    /// Reads arrays of equal length as if they were a CSV file with a header on line 1.
    #[doc(hidden)]
    pub fn add_columns(&mut self, name: &str, columns: &[Column]) -> Result<(), Error> {
        if columns.first().is_none_or(|column| column.numbers.is_empty()) {
            return Err(Error::new(name, "is empty, so it holds no table"));
        }
        self.so_far.table.sources.push(name.into());
        RowReader::read_columns(&mut self.so_far, columns)
            .map_err(|(line, cause)| Error::new(format!("{name}, line {line}"), cause))
    }

    /// `length` is 0 if it is not known in advance.
    fn add_sized(&mut self, name: &str, input: impl Read, length: u64) -> Result<(), Error> {
        let text = text::read(input, length).map_err(|cause| Error::new(name, cause))?;
        let count = text.bytes().filter(|&byte| byte == b'\n').count();
        require_memory(2 * count * size_of::<Line>()).map_err(|cause| Error::new(name, cause))?;
        let lines = line::lines(&text);
        if lines.is_empty() {
            return Err(Error::new(
                name,
                "is empty, so it holds no table; check the command that should have written it",
            ));
        }
        self.so_far.table.sources.push(name.into());
        let rows = self.so_far.table.len();
        match blocks::find(&lines) {
            Some((comments, blocks)) => self.read_blocks(name, &comments, blocks)?,
            None => self.read_lines(name, &lines, None)?,
        }
        if self.so_far.table.len() == rows {
            return Err(Error::new(name, "has a header but no rows of numbers"));
        }
        Ok(())
    }

    /// Reads the last block, or all if they are to be told apart.
    fn read_blocks(&mut self, name: &str, comments: &[Line], mut blocks: Vec<Block>) -> Result<(), Error> {
        if let Some(cut) = blocks.pop_if(|block| !block.whole) {
            self.so_far
                .warnings
                .push(format!("{name}: the block of timestep {} is cut short, and left out", cut.timestep));
        }
        let all = self.so_far.by.iter().any(|by| by == "block" || by == "timestep")
            || self.so_far.renames.mentions("timestep");
        let count = blocks.len();
        if let (false, [_, .., last]) = (all, blocks.as_slice()) {
            self.so_far.warnings.push(format!(
                "{name}: only the last block of {count} is read, that of timestep {}; {by} reads them all",
                last.timestep,
                by = BY.says("block")
            ));
        }
        for block in blocks.drain(if all { 0 } else { count.saturating_sub(1) }..) {
            if !block.rows.is_empty() {
                self.read_lines(name, &[comments, &block.rows].concat(), all.then_some(block.timestep))?;
            }
        }
        Ok(())
    }

    fn read_lines(&mut self, name: &str, lines: &[Line], timestep: Option<u64>) -> Result<(), Error> {
        let read = if let Some(layout) = layout::detect(lines, &self.so_far.renames) {
            RowReader::read(&mut self.so_far, lines, layout, timestep)
        } else if let Some(column) = single_column::read(lines, &self.so_far.renames) {
            column.and_then(|column| RowReader::read_columns(&mut self.so_far, &[column]))
        } else {
            let cause =
                "holds no table: it needs a line of column names above lines of numbers, within its first 1000 lines";
            return Err(Error::new(name, cause));
        };
        read.map_err(|(line, cause)| Error::new(format!("{name}, line {line}"), cause))
    }

    /// The joined table, and warnings about what was left out.
    pub fn finish(mut self) -> Result<(Table, Vec<String>), Error> {
        self.so_far.warnings.extend(labels::settle(&mut self.so_far.table, &self.so_far.by));
        let table = match (self.so_far.logs, self.so_far.plain_rows) {
            (0, _) => self.so_far.table,
            (_, false) => logs::align(
                &self.so_far.table,
                self.so_far.by.iter().any(|name| name == "file"),
                &mut self.so_far.warnings,
            )?,
            (_, true) => {
                let cause = "logs with a tmarkov column cannot be joined with other tables; read them apart";
                return Err(self.so_far.table.error(cause));
            }
        };
        let labelled = match table.labelled(&self.so_far.by) {
            std::borrow::Cow::Owned(labelled) => labelled,
            std::borrow::Cow::Borrowed(_) => table,
        };
        Ok((labelled, self.so_far.warnings))
    }
}
