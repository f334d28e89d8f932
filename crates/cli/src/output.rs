//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use facil_table::Table;

use crate::destination::{Destination, replace, spool};

#[derive(Args)]
pub struct Output {
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output even if it is one of the inputs, or a trace
    #[arg(long)]
    force: bool,
}

/// Endings that promise a format which a program will try to read.
const FORMATS: [&str; 29] = [
    "npy", "npz", "h5", "hdf5", "mat", "nc", "pkl", "parquet", "feather", "xlsx", "xls", "ods", "json", "jsonl", "gz",
    "bz2", "xz", "zst", "zip", "svg", "png", "gif", "pdf", "eps", "jpg", "gsd", "xyz", "csv", "tsv",
];

/// Refuses a name that promises another format than the `own` ones, of which the first is written.
pub fn check_name(path: &Path, own: &[&str]) -> Result<()> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !FORMATS.contains(&ending.as_str()) || own.contains(&ending.as_str()),
        "{}: this command does not write .{ending}; give the output a name such as {}",
        path.display(),
        path.with_extension(own[0]).display()
    );
    Ok(())
}

/// What tells a regular file from all others, whatever it is called. `-` is standard input.
fn identity(path: &Path) -> Option<(u64, u64)> {
    let metadata = if path == "-" {
        File::from(io::stdin().as_fd().try_clone_to_owned().ok()?).metadata()
    } else {
        fs::metadata(path)
    };
    metadata.ok().filter(fs::Metadata::is_file).map(|metadata| (metadata.dev(), metadata.ino()))
}

/// Refuses an `output` that is one of the `inputs`.
pub fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let target = identity(output);
    ensure!(
        target.is_none() || inputs.into_iter().all(|input| identity(input) != target),
        "{}: is also an input, which this would destroy; choose another name for the output, or give --force",
        output.display()
    );
    Ok(())
}

impl Output {
    /// The file, unless it is standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    /// Writes CSV.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        if self.path().is_some_and(|path| path.extension().is_some_and(|ending| ending == "tsv")) {
            crate::say("warning", "the output is separated by commas, though its name ends in .tsv");
        }
        self.write_as(&["csv", "tsv"], write)
    }

    /// Refuses, before any work is done, an output that would destroy one of the `inputs` or a trace.
    pub fn protect<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let Some(path) = self.path().filter(|&path| !self.force && identity(path).is_some()) else { return Ok(()) };
        let mut start = [0; 6];
        let is_trace =
            File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"\x89FACIL";
        ensure!(
            !is_trace,
            "{}: is a trace, which this would destroy; choose another name for the output",
            path.display()
        );
        protect_inputs(path, inputs)
    }

    /// Writes a format that goes by the endings `own`.
    pub fn write_as(&self, own: &[&str], write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let buffered = |file: &File| {
            let mut output = BufWriter::new(file);
            write(&mut output)?;
            Ok(output.flush()?)
        };
        self.deliver(own, |destination| match destination {
            Destination::Open(file) => buffered(&file),
            Destination::File(path) => replace(&path, buffered),
        })
    }

    /// Writes a binary format, into a file in which `write` may seek.
    pub fn write_binary(&self, own: &[&str], write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
        self.deliver(own, |destination| match destination {
            Destination::Open(mut file) => {
                ensure!(!file.is_terminal(), "the output is binary, and is not written to a terminal; give -o FILE");
                Ok(io::copy(&mut spool(write)?, &mut file).map(drop)?)
            }
            Destination::File(path) => replace(&path, write),
        })
    }

    fn deliver(&self, own: &[&str], write: impl FnOnce(Destination) -> Result<()>) -> Result<()> {
        let Some(path) = self.path() else { return write(Destination::of(None)?) };
        check_name(path, own)?;
        Destination::of(Some(path)).and_then(write).with_context(|| path.display().to_string())
    }

    pub fn table(&self, table: &Table, warnings: &[String]) -> Result<()> {
        crate::warn(warnings);
        self.write(|output| Ok(table.write(output)?))
    }
}
