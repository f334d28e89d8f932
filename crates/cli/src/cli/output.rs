//! The flag `-o`, and the way of a result to its caller.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use facil_table::internal::{Columns, Sink};
use facil_table::{Cell, Writer};

use super::{Caller, Product};
use crate::stream::Stream;
use crate::{Result, Table, files, tables};

#[derive(Args)]
pub struct Output {
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file even if it is a trace, or one of the inputs
    #[arg(long)]
    pub force: bool,
}

/// Gathers rows for a program, and writes them too if there is a file.
struct Gathering<'a> {
    columns: Columns,
    file: Option<Writer<&'a mut dyn Write>>,
    caller: Caller<'a>,
}

impl Sink for Gathering<'_> {
    fn put_header(&mut self, columns: &[&str]) -> io::Result<()> {
        self.file.iter_mut().try_for_each(|file| file.put_header(columns))?;
        self.columns.put_header(columns)
    }

    fn put_row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()> {
        self.caller.check().map_err(io::Error::other)?;
        let Some(file) = &mut self.file else { return self.columns.put_row(cells) };
        let cells: Vec<&Cell> = cells.into_iter().collect();
        file.put_row(cells.iter().copied())?;
        self.columns.put_row(cells)
    }
}

fn gather<'a>(caller: Caller<'a>, stream: Stream, file: Option<&'a mut dyn Write>) -> Result<Product> {
    let mut sink = Gathering { columns: Columns::default(), file: file.map(Writer::before_header), caller };
    caller.warn(stream.send(&mut sink)?);
    sink.file.map_or(Ok(()), Writer::finish)?;
    Ok(Product::Table(sink.columns.columns))
}

impl Output {
    pub const STANDARD: Self = Self { output: None, force: false };

    pub fn target(&self) -> files::Output<'_> {
        files::Output(self.output.as_deref().filter(|&path| path != "-"))
    }

    /// Refuses, before any work is done, an output that would destroy one of the `inputs` or a trace.
    pub fn protect<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        if self.force { Ok(()) } else { self.target().protect(inputs) }
    }

    /// A shell gets CSV. A program gets columns, beside any file that it names.
    pub fn rows(&self, caller: Caller, stream: Stream) -> Result<Product> {
        let target = self.target();
        if target.0.is_some_and(|path| path.extension().is_some_and(|ending| ending == "tsv")) {
            caller.warn(["the output is separated by commas, though its name ends in .tsv"]);
        }
        let mut product = Product::Nothing;
        match (caller, target.0) {
            (Caller::Program(_), None) => product = gather(caller, stream, None)?,
            (Caller::Program(_), Some(_)) => {
                target
                    .write(&tables::ENDINGS, |file| gather(caller, stream, Some(file)).map(|found| product = found))?;
            }
            (Caller::Shell, _) => target.write(&tables::ENDINGS, |file| {
                let mut writer = Writer::before_header(file);
                let warnings = stream.send(&mut writer)?;
                writer.finish()?;
                caller.warn(warnings);
                Ok(())
            })?,
        }
        Ok(product)
    }

    pub fn table(&self, caller: Caller, table: Table, warnings: &[String]) -> Result<Product> {
        caller.warn(warnings);
        self.rows(caller, Stream::Table(table))
    }

    /// Delivers a file of a format that goes by the endings `own`.
    pub fn bytes(&self, caller: Caller, own: &[&str], bytes: Vec<u8>) -> Result<Product> {
        caller.check()?;
        if self.target().0.is_some() || matches!(caller, Caller::Shell) {
            self.target().write(own, |file| Ok(file.write_all(&bytes)?))?;
        }
        Ok(Product::Bytes(bytes))
    }

    /// The same for a binary format, into a file in which `write` may seek.
    pub fn binary(&self, caller: Caller, own: &[&str], write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
        self.target().write_binary(own, |file| write(file).and_then(|()| caller.check()))
    }
}
