use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use facil_advice::FrontEnd;
use facil_advice::flags::{GROUPS, JOIN, PROBE, PROBE_SITE};
use facil_replay::observables;
use facil_table::Reader;

use crate::cli::arguments::{Choice, Traces, View, count, inputs_with, not_negative, positive, read_tables};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{Error, Groups, ProbeSite, Result, Rows, Times};

/// The flags of the tables that have no observables.
const WITHOUT_OBSERVABLES: [&str; 5] = ["fields", "probe", "probe_path", "waiting_times", "avalanches"];

/// Reads an observable's name. In a shell that is a built-in one. Python may also name a user's own, which `replay` checks.
#[derive(Clone)]
struct ObservableName;

impl ObservableName {
    fn built_in() -> impl Iterator<Item = PossibleValue> {
        observables().map(|(name, about)| PossibleValue::new(name).help(about))
    }
}

impl TypedValueParser for ObservableName {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        name: &OsStr,
    ) -> Result<String, clap::Error> {
        if FrontEnd::current() == FrontEnd::Python {
            return Ok(name.to_string_lossy().into());
        }
        PossibleValuesParser::new(Self::built_in()).parse_ref(command, flag, name)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(Self::built_in()))
    }
}

/// A list or a grid, as for times, whose plain numbers are read by `one`.
fn list(text: &str, one: fn(&str) -> Result<f64, &'static str>) -> Result<Times> {
    for item in text.split(',').filter(|item| !item.contains(':')) {
        one(item).map_err(Error::request)?;
    }
    Ok(text.parse()?)
}

/// Measure observables on stored traces, at any times
///
/// Replicas that have the same settings, or state point, are averaged together, whichever files they are in.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil replay run.trace --times 0.01:100:10 -o curves.csv")]
#[command(group = clap::ArgGroup::new("table").args(["per_replica", "fields", "probe", "probe_path", "waiting_times", "avalanches"]))]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Replay {
    #[command(flatten)]
    traces: Traces,
    #[command(flatten)]
    view: View,
    /// The wavenumber of fs, in 1/σ [default: 2π]
    #[arg(long, value_name = "K", value_parser = positive)]
    wavenumber: Option<f64>,
    /// The columns to measure [default: cb,fs,msd,persistence,density]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with_all = WITHOUT_OBSERVABLES)]
    #[arg(value_parser = ObservableName)]
    observables: Vec<String>,
    /// Average each replica over the origins, in place of giving each origin its own rows
    #[arg(long, conflicts_with_all = WITHOUT_OBSERVABLES)]
    average_origins: bool,
    /// Give each replica its own rows, and not their mean. fit finds its best errors from such rows
    #[arg(long)]
    per_replica: bool,
    /// List every site of every replica, with its excitation, its displacement u and its rotation θ. plot draws this as maps
    #[arg(long)]
    fields: bool,
    /// With --fields, add the columns hx, hy, activation, strain, plastic_strain and shear_stress
    #[arg(long)]
    stress: bool,
    /// Average over each group of sites separately. The groups are the lattice's rows (row), its columns (column), the free and the
    /// pinned sites (pinned), single sites for a map (site), or those of a table with the columns site and group
    #[arg(long, value_name = "GROUPS", allow_hyphen_values = true, conflicts_with_all = WITHOUT_OBSERVABLES)]
    groups: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    /// Use only the replica with this index
    #[arg(long, value_name = "I", value_parser = count::<u32>, conflicts_with_all = ["probe", "probe_path", "waiting_times"])]
    replica: Option<u32>,
    /// Give the mean square displacement of a probe particle
    #[arg(long)]
    probe: bool,
    /// Where the probe sits: on the centre site, or, with all, on a random site after each of its jumps [default: centre]
    #[arg(long, requires = "probe", conflicts_with = "probe_path", value_parser = [PossibleValue::new("centre").alias("center"), PossibleValue::new("all")])]
    probe_site: Option<String>,
    /// Give the path of one probe
    #[arg(long)]
    probe_path: bool,
    /// Give the distributions of a site's first wait for an excitation (persistence) and of its later waits (exchange)
    #[arg(long)]
    waiting_times: bool,
    /// Give a row for each avalanche. Two events belong to the same avalanche if they are at most this time apart, and within
    /// the distance of --reach. Takes a list
    #[arg(long, value_name = "GAP", value_parser = |text: &str| list(text, positive))]
    avalanches: Option<Times>,
    /// The greatest distance at which two events are linked into an avalanche, in lattice spacings. Takes a list [default: 2]
    #[arg(long, value_name = "DISTANCE", requires = "avalanches", value_parser = |text: &str| list(text, not_negative))]
    reach: Option<Times>,
    #[command(flatten)]
    output: Output,
}

fn groups(caller: Caller, name: &Path) -> Result<Groups> {
    Ok(match name.to_str() {
        Some("row") => Groups::ROW,
        Some("column") => Groups::COLUMN,
        Some("pinned") => Groups::PINNED,
        Some("site") => Groups::SITE,
        _ => {
            let is_there = name == "-" || name.exists() || caller.table(name).is_some();
            ensure!(
                is_there,
                "{}: there is no such file; {GROUPS} takes row, column, pinned, site or a table",
                name.display()
            );
            Groups::from_table(read_tables(caller, Reader::beside_input(["site", "group"]), &[name])?)?
        }
    })
}

impl Replay {
    fn rows(&self) -> Rows {
        let site = if self.probe_site.as_deref() == Some("all") { ProbeSite::All } else { ProbeSite::default() };
        let choices = [
            (self.per_replica, Rows::PerReplica),
            (self.fields, Rows::Fields),
            (self.probe, Rows::Probe(site)),
            (self.probe_path, Rows::ProbePath),
            (self.waiting_times, Rows::WaitingTimes),
            (self.avalanches.is_some(), Rows::Avalanches),
        ];
        choices.into_iter().find_map(|(is_chosen, rows)| is_chosen.then_some(rows)).unwrap_or_default()
    }

    pub fn run(self, caller: Caller) -> Result<Product> {
        let tables = [(GROUPS, self.groups.as_deref()), (JOIN, self.view.join.as_deref())];
        self.output.protect(inputs_with(&self.traces, &tables)?)?;
        let rows = self.rows();
        if self.probe_site.is_some() && !self.probe {
            caller.warn([format!("{PROBE_SITE} has no effect without {PROBE}; leave it out")]);
        }
        let mut replay = self.view.replay(caller)?;
        replay.rows = rows;
        replay.wavenumber = self.wavenumber.unwrap_or(replay.wavenumber);
        replay.average_origins = self.average_origins;
        replay.observables = self.observables;
        replay.stress = self.stress;
        replay.gaps = self.avalanches.map_or(replay.gaps, |gaps| gaps.as_slice().into());
        replay.reaches = self.reach.map_or(replay.reaches, |reaches| reaches.as_slice().into());
        replay.groups = self.groups.map(|name| groups(caller, &name)).transpose()?;
        if let Caller::Program(embedder) = caller {
            replay.custom.clone_from(&embedder.custom);
        }
        replay.replica = self.replica;
        replay.conditions = self.choice.conditions;
        let traces = self.traces.open(caller)?;
        let (stream, warnings) = traces.stream(&replay).map_err(|error| Traces::advise(&traces, error))?;
        caller.warn(warnings);
        self.output.rows(caller, stream)
    }
}
