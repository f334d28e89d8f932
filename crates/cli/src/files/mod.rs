//! Output that appears whole or not at all.

mod destination;
mod temporary;

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

pub use destination::{Backup, Destination};
use destination::{replace, spool};
use facil_advice::flags::{FORCE, OUTPUT};
pub use temporary::remove_on_signals;

use crate::Result;

/// What every trace starts with.
pub(crate) const TRACE_MAGIC: &[u8] = b"\x89FACIL";

/// A file to write, or standard output.
#[derive(Clone, Copy)]
pub struct Output<'a>(pub Option<&'a Path>);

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

/// Whether both name one regular file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a != "-" && identity(a).is_some() && identity(a) == identity(b)
}

/// Refuses an `output` that is one of the `inputs`.
fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let target = identity(output);
    ensure!(
        target.is_none() || inputs.into_iter().all(|input| identity(input) != target),
        "{}: is also an input, which this would destroy; choose another name for the output, or give {FORCE}",
        output.display()
    );
    Ok(())
}

impl Output<'_> {
    /// Refuses, before any work is done, an output that would destroy one of the `inputs` or a trace.
    pub fn protect<'a>(self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let Some(path) = self.0.filter(|&path| identity(path).is_some()) else { return Ok(()) };
        let mut start = [0; 6];
        let is_trace =
            File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == TRACE_MAGIC;
        ensure!(
            !is_trace,
            "{}: is a trace, which this would destroy; choose another name for the output",
            path.display()
        );
        protect_inputs(path, inputs)
    }

    /// Writes a format that goes by the endings `own`.
    pub fn write(self, own: &[&str], write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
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
    pub fn write_binary(self, own: &[&str], write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
        self.deliver(own, |destination| match destination {
            Destination::Open(mut file) => {
                ensure!(
                    !file.is_terminal(),
                    "the output is binary, and is not written to a terminal; give {}",
                    OUTPUT.is("FILE")
                );
                Ok(io::copy(&mut spool(write)?, &mut file).map(drop)?)
            }
            Destination::File(path) => replace(&path, write),
        })
    }

    fn deliver(self, own: &[&str], write: impl FnOnce(Destination) -> Result<()>) -> Result<()> {
        let Some(path) = self.0 else { return write(Destination::of(None)?) };
        check_name(path, own)?;
        Destination::of(Some(path)).and_then(write).map_err(|error| error.of_output(path.display()))
    }
}
