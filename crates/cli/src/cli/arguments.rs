//! Arguments that several commands share.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clap::Args;
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use facil_advice::Flag;
use facil_advice::flags::{OUTPUT, RESUME, SIMULATE, TIMES, UNTIL, WHERE};
use facil_model::internal::SettingType;
use facil_replay::internal::{check_time_formulas, split_times};
use facil_table::{Reader, split_names};

use super::Caller;
use crate::{Amplitude, Error, OwnSite, Replay, Result, Table, Times};

pub fn number(text: &str) -> Result<f64, &'static str> {
    facil_table::parse_number(text).ok_or("it is not a finite number, such as 0.5, 2/3, 1/e or 2pi")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    Some(number(text)?)
        .filter(|value| (1e-100..=1e100).contains(value))
        .ok_or("it must be above 0, from 1e-100 to 1e100")
}

fn origins(text: &str) -> Result<Times> {
    if !text.contains([',', ':']) {
        not_negative(text).map_err(Error::request)?;
    }
    Ok(text.parse()?)
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    Some(number(text)?).filter(|&value| value >= 0.0).ok_or("it cannot be negative")
}

/// A whole number, which may be written as 1e6.
pub fn count<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let whole = |value: &f64| value.fract() == 0.0 && (0.0..1e18).contains(value);
    let value = text.parse().ok().or_else(|| number(text).ok().filter(whole).map(|value| value as u64));
    T::try_from(value.ok_or("it is not a whole number from 0 up")?).map_err(|_| "it is too large")
}

pub fn range(text: &str) -> Result<(f64, f64), &'static str> {
    let (low, high) = text.split_once(':').ok_or("it is not of the form LOW:HIGH")?;
    Some((number(low)?, number(high)?)).filter(|(low, high)| low < high).ok_or("LOW must be below HIGH")
}

/// The pairs of one `--columns`.
#[derive(Clone)]
struct Renames(Vec<(String, String)>);

fn renames(text: &str) -> Result<Renames, &'static str> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for item in split_names(text) {
        match (item.split_once('='), pairs.last_mut()) {
            (Some((ours, theirs)), _) => pairs.push((ours.into(), theirs.into())),
            // The comma is part of a column's name.
            (None, Some((_, theirs))) => *theirs = format!("{theirs}, {item}"),
            (None, None) => return Err("it is not of the form NAME=COLUMN"),
        }
    }
    Ok(Renames(pairs))
}

/// The names in the lists that a flag was given. A comma within brackets is part of a name.
pub fn names(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| split_names(list)).collect()
}

/// The files named, or `-` if there are none.
pub fn inputs(files: &[PathBuf]) -> Vec<&Path> {
    if files.is_empty() { vec![Path::new("-")] } else { files.iter().map(PathBuf::as_path).collect() }
}

/// All files that a command reads: its `traces`, and the tables of some `options`. Only one can be standard input.
pub fn inputs_with<'a>(traces: &'a Traces, options: &[(Flag, Option<&'a Path>)]) -> Result<Vec<&'a Path>> {
    let mut files = traces.inputs();
    let mut piped = files.iter().any(|&path| path == "-").then(|| "the traces".to_owned());
    for (flag, path) in options {
        if let Some(other) = piped.as_ref().filter(|_| path.is_some_and(|path| path == "-")) {
            return Err(Error::Request(format!("only one of {other} and {flag} can come from standard input")));
        }
        piped = piped.or(path.filter(|&path| path == "-").map(|_| flag.to_string()));
        files.extend(path);
    }
    Ok(files)
}

/// Refuses to wait for input that nobody is piping in, which would look like a hang.
fn require_input(paths: &[PathBuf]) -> Result<()> {
    ensure!(!paths.is_empty() || !io::stdin().is_terminal(), "there is no input; name a file, or pipe one in");
    Ok(())
}

/// A file of the names of other files.
#[derive(Clone)]
struct List {
    path: PathBuf,
    files: Vec<PathBuf>,
}

impl List {
    fn read(path: PathBuf) -> Result<Self> {
        let text = std::fs::read(&path).map_err(Error::request)?;
        ensure!(!text.contains(&0), "it is not a list of names; give a trace itself without this flag");
        let lines = text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let files: Vec<PathBuf> =
            lines.filter(|line| !line.is_empty()).map(|line| OsStr::from_bytes(line).into()).collect();
        ensure!(!files.is_empty(), "it lists no trace");
        Ok(Self { path, files })
    }
}

#[derive(Args)]
pub struct Traces {
    /// Traces to read [default: standard input]
    #[arg(value_name = "TRACE")]
    files: Vec<PathBuf>,
    /// Also read the traces that this file lists, one on each line. Use it if they are too many for one command
    #[arg(long = "traces-from", value_name = "LIST", value_parser = PathBufValueParser::new().try_map(List::read))]
    list: Option<List>,
    /// Read a trace that was cut short or is still being written
    #[arg(long)]
    pub allow_partial: bool,
}

impl Traces {
    /// The traces that are named or listed, or `-` if there are none.
    fn paths(&self) -> Vec<&Path> {
        match &self.list {
            Some(list) => self.files.iter().chain(&list.files).map(PathBuf::as_path).collect(),
            None => inputs(&self.files),
        }
    }

    /// Every file that is read: the traces, and their list.
    pub fn inputs(&self) -> Vec<&Path> {
        self.paths().into_iter().chain(self.list.iter().map(|list| list.path.as_path())).collect()
    }

    pub fn open(&self, caller: Caller) -> Result<crate::Traces> {
        if self.list.is_none() {
            require_input(&self.files)?;
        }
        let mut traces = crate::Traces::new(self.paths());
        traces.allow_partial = self.allow_partial;
        traces.monitor = Some(Arc::default());
        if let Caller::Program(embedder) = caller {
            let sizes = traces.paths.iter().filter_map(|path| Some(path.metadata().ok()?.len()));
            embedder.messages().trace_bytes = sizes.sum();
            traces.monitor = Some(Arc::clone(&embedder.reading));
        }
        Ok(traces)
    }

    /// Adds the command that extends the `traces` to an `error` about a time past their end.
    pub fn advise(traces: &crate::Traces, error: Error) -> Error {
        let can_resume = traces.monitor.as_ref().is_some_and(|monitor| !monitor.cannot_resume.load(Relaxed));
        let Error::Replay(facil_replay::Error::TooLate { asked, .. }) = &error else { return error };
        let command =
            |file: &PathBuf| SIMULATE.with([RESUME, UNTIL.is(asked), OUTPUT.says(file.display())]).to_string();
        let further = if can_resume && traces.paths.len() <= 4 {
            traces.paths.iter().map(command).collect::<Vec<_>>().join(" and ")
        } else {
            format!("simulate's {}", UNTIL.is(asked))
        };
        Error::Request(format!("{error}, choose other state points with {WHERE}, or go further with {further}"))
    }
}

#[derive(Args)]
pub struct Tables {
    /// Tables to read. Their columns are matched by name [default: standard input]
    #[arg(value_name = "TABLE")]
    pub files: Vec<PathBuf>,
    /// Say which of your columns stands for each of facil's: by name, as in t=time,cb=C, or by position, as in t=1,cb=2
    #[arg(long, value_name = "NAME=COLUMN", value_parser = renames)]
    columns: Vec<Renames>,
}

/// Which rows to use, and which belong together.
#[derive(Args)]
pub struct Selection {
    /// Treat rows that differ in these columns as separate curves. Two names need no column: file is the input file, and block
    /// numbers the curves that follow each other in one file
    #[arg(long, value_name = "COLUMNS")]
    by: Vec<String>,
    /// Use only the rows that meet a condition, such as kappa=1/2 or 'beta_j<3'. You can repeat the flag
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    pub conditions: Vec<String>,
}

impl Selection {
    pub fn by(&self) -> Vec<String> {
        names(&self.by)
    }
}

impl Tables {
    pub fn select(&self, caller: Caller, selection: &Selection) -> Result<Table> {
        let table = self.read(caller, &selection.by())?;
        Ok(if selection.conditions.is_empty() { table } else { facil_plot::select(&table, &selection.conditions)? })
    }

    pub fn read(&self, caller: Caller, by: &[String]) -> Result<Table> {
        require_input(&self.files)?;
        let mut reader = Reader::default();
        reader.by(by);
        for (ours, theirs) in self.columns.iter().flat_map(|renames| &renames.0) {
            reader.rename(ours, theirs);
        }
        read_tables(caller, reader, &inputs(&self.files))
    }
}

pub fn read_tables(caller: Caller, mut reader: Reader, paths: &[&Path]) -> Result<Table> {
    for &path in paths {
        match caller.table(path) {
            Some((name, columns)) => reader.add_columns(name, columns)?,
            None => crate::tables::add_file(&mut reader, path)?,
        }
    }
    let (table, warnings) = reader.finish()?;
    caller.warn(warnings.iter().take(10));
    Ok(table)
}

/// When and how the fields are rebuilt.
#[derive(Args)]
pub struct View {
    /// The times to measure at: a list such as 0.5,2,30, a logarithmic grid FIRST:LAST:PER_DECADE, or an even grid
    /// linear:FIRST:LAST:COUNT. A time in a list may be a formula, such as '10*tau_arr' [default: a logarithmic grid over the whole run]
    #[arg(long, value_parser = split_times)]
    times: Option<(Option<Times>, Vec<String>)>,
    /// Let the formulas of --times use the columns of this table, such as fit's tau_b. It has one row for each state point
    #[arg(long, value_name = "TABLE", requires = "times", allow_hyphen_values = true)]
    pub join: Option<PathBuf>,
    /// Measure displacements and visits since this time, and count t from it. With a list or a grid, each origin gets its own rows
    #[arg(long, value_name = "T", default_value = "0", value_parser = origins)]
    origin: Times,
    /// The prefactor of the elastic fields. eigenstrain matches most of the paper's figures, and displacement its Figs. 8 and 9
    #[arg(long, default_value_t)]
    #[arg(value_parser = PossibleValuesParser::new(Amplitude::WORDS).try_map(|word| word.parse::<Amplitude>()))]
    amplitude: Amplitude,
    /// The displacement and the rotation that an excitation gives its own site. edge takes them half a spacing along x, as the paper
    /// does. centre takes none, which favours no direction
    #[arg(long, default_value = "edge", value_parser = [PossibleValue::new("edge"), PossibleValue::new("centre").alias("center")])]
    own_site: String,
}

impl View {
    pub fn replay(self, caller: Caller) -> Result<Replay> {
        let mut replay = Replay::default();
        (replay.times, replay.time_formulas) = self.times.unwrap_or_default();
        replay.join = self
            .join
            .map(|path| read_tables(caller, Reader::beside_input(["beta_j", "tau_b"]), &[&path]))
            .transpose()?;
        check_time_formulas(&replay.time_formulas, replay.join.as_ref())
            .map_err(|error| Error::Usage(format!("in {TIMES}, {error}")))?;
        replay.origins = Some(self.origin);
        replay.amplitude = self.amplitude;
        replay.own_site = if self.own_site == "edge" { OwnSite::Edge } else { OwnSite::Centre };
        Ok(replay)
    }
}

/// Which state points of a sweep to use.
#[derive(Args)]
pub struct Choice {
    /// Use only the state points that meet a condition, such as beta_j=3. You can repeat the flag
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    pub conditions: Vec<String>,
}
