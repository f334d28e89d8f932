//! The flags that name a start or a table of barriers.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::{Path, PathBuf};

use facil_advice::flags::{BARRIERS, START, START_REPLICA, START_TIME, WHERE};
use facil_table::Reader;
use facil_trace::Archive;

use super::Caller;
use super::arguments::{count, not_negative, read_tables};
use crate::files::TRACE_MAGIC;
use crate::traces::STANDARD_INPUT;
use crate::{Barriers, Error, Result, Start};

#[derive(clap::Args)]
pub struct Inputs {
    /// What the replicas start from: empty, equilibrium, a trace, or a table with the columns site and psi. The name "-" reads standard input.
    /// From a trace, each replica continues from the replica with the same index, and the model's flags default to those of
    /// the trace [default: empty]
    #[arg(long, value_name = "START", allow_hyphen_values = true)]
    start: Option<PathBuf>,
    /// Start from the trace of --start as it was at this time [default: its end]
    #[arg(long, value_name = "T", requires = "start", value_parser = not_negative)]
    start_time: Option<f64>,
    /// Start every replica from one replica of that trace: the one with this index. This gives an isoconfigurational ensemble
    #[arg(long, value_name = "I", requires = "start", value_parser = count::<u32>)]
    start_replica: Option<u32>,
    /// Start only from those state points of that trace which meet a condition, such as beta_j=3. You can repeat the flag
    #[arg(long = "where", value_name = "CONDITION", requires = "start", allow_hyphen_values = true)]
    conditions: Vec<String>,
    /// A table with the columns site and barrier, in units of J. Sites that it leaves out have the barrier 1, and inf pins a site
    #[arg(long, value_name = "TABLE", allow_hyphen_values = true)]
    barriers: Option<PathBuf>,
}

/// A file or standard input, with its name and whether it is a trace.
fn sniff(path: &Path) -> Result<(String, bool, impl Read + Send + use<>)> {
    let name = if path == "-" { STANDARD_INPUT.into() } else { path.display().to_string() };
    ensure!(path != "-" || !io::stdin().is_terminal(), "there is no input for {START}; name a file, or pipe one in");
    let failed =
        |error| Error::Request(format!("{name}: {error}; {START} takes empty, equilibrium, a trace or a table"));
    let mut input: Box<dyn Read + Send> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(failed)?) };
    let mut first = Vec::new();
    input.by_ref().take(TRACE_MAGIC.len() as u64).read_to_end(&mut first).map_err(failed)?;
    let is_trace = TRACE_MAGIC.starts_with(&first);
    Ok((name, is_trace, Cursor::new(first).chain(input)))
}

impl Inputs {
    fn start_file(&self) -> Option<&Path> {
        self.start.as_deref().filter(|path| !["empty", "equilibrium"].iter().any(|&word| path.as_os_str() == word))
    }

    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.start_file().into_iter().chain(self.barriers.as_deref())
    }

    pub fn is_empty(&self) -> bool {
        self.start.is_none() && self.barriers.is_none()
    }

    pub fn barriers(&self, caller: Caller) -> Result<Barriers> {
        let Some(path) = &self.barriers else { return Ok(Barriers::default()) };
        ensure!(
            path != "-" || self.start_file() != Some(path),
            "only one of {START} and {BARRIERS} can read standard input"
        );
        Barriers::from_table(read_tables(caller, Reader::beside_input(["site", "barrier"]), &[path])?)
    }

    pub fn start(&self, caller: Caller) -> Result<Start> {
        let start = match self.start_file() {
            Some(path) => self.read_start(caller, path)?,
            None if self.start.as_ref().is_some_and(|word| word == "equilibrium") => Start::equilibrium(),
            None => Start::default(),
        };
        if !start.is_trace()
            && (self.start_time.is_some() || self.start_replica.is_some() || !self.conditions.is_empty())
        {
            return Err(Error::Usage(format!(
                "{START_TIME}, {START_REPLICA} and {WHERE} choose within a trace, but {START} names none"
            )));
        }
        Ok(start)
    }

    fn read_start(&self, caller: Caller, path: &Path) -> Result<Start> {
        let mut reader = Reader::beside_input(["site", "psi"]);
        if caller.table(path).is_some() {
            return Start::from_table(read_tables(caller, reader, &[path])?);
        }
        let (name, is_trace, input) = sniff(path)?;
        if !is_trace {
            reader.add(&name, input)?;
            return Start::from_table(read_tables(caller, reader, &[])?);
        }
        let is_file = path != "-" && path.is_file();
        let mut trace =
            if is_file { facil_trace::Reader::open(path)? } else { facil_trace::Reader::stream(&name, input) };
        let mut archive = Archive::default();
        let read = archive.add(&mut trace).map_err(Error::from);
        Start::from_archive(read.map(|()| archive), self.start_time, self.start_replica, &self.conditions)
    }
}
