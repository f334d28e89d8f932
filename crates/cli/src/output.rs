//! Output that appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use facil_table::Table;

#[derive(Args)]
pub struct Output {
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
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

/// Has `write` fill a temporary file beside `path`, which then takes its place.
pub fn replace(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let name = || path.display().to_string();
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return write(path).with_context(name);
    }
    let mut start = [0; 6];
    let is_trace = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"\x89FACIL";
    ensure!(!is_trace, "{}: is a trace, which this would destroy; choose another name for the output", name());
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "{}: there is no folder {}; create it first", name(), folder.display());
    let permissions = fs::metadata(path).map_or(Permissions::from_mode(0o666), |metadata| metadata.permissions());
    let temporary =
        tempfile::Builder::new().prefix(".facil").permissions(permissions).tempfile_in(folder).with_context(name)?;
    write(temporary.path()).with_context(name)?;
    temporary.persist(target).map(drop).map_err(io::Error::from).with_context(name)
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

    /// Writes a format that goes by the endings `own`.
    pub fn write_as(&self, own: &[&str], write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        self.path().map_or(Ok(()), |path| check_name(path, own))?;
        let buffered = |output: &mut dyn Write| {
            let mut output = BufWriter::new(output);
            write(&mut output)?;
            Ok(output.flush()?)
        };
        match self.path() {
            Some(path) => replace(path, |path| buffered(&mut File::create(path)?)),
            None => buffered(&mut io::stdout().lock()),
        }
    }

    pub fn table(&self, table: &Table, warnings: &[String]) -> Result<()> {
        crate::warn(warnings);
        self.write(|output| Ok(table.write(output)?))
    }
}
