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

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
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
