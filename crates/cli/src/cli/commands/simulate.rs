use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::builder::PossibleValuesParser;
use facil_advice::flags::BETA_J;
use facil_model::internal::Lineage;
use facil_replay::internal::{check_time_formulas, split_times};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::cli::arguments::{count, positive};
use crate::cli::experiment::Inputs;
use crate::cli::output::Output;
use crate::cli::state_points::StatePoints;
use crate::cli::{Caller, Product};
use crate::files::is_same_file;
use crate::prepared::Prepared;
use crate::{Barriers, Engine, Error, Existing, Keep, Notice, Parameters, Result, Start, Times, Until};

/// Run the model and write a trace of its events
#[derive(clap::Args)]
#[command(after_help = "Examples:
  facil simulate --size 15 --kappa 1/2 --beta-j 3 --replicas 100 --seed 1 -o run.trace
  facil simulate --beta-j 1,2,3 --boundary periodic --replicas 100 --keep default -o sweep.trace
  facil simulate --start run.trace --beta-j 2 --until 30 -o jump.trace
  facil simulate --beta-j 5 --replicas 100 --forecast")]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Simulate {
    #[command(flatten)]
    state_points: StatePoints,
    #[command(flatten)]
    inputs: Inputs,
    /// Run the values of --beta-j one after another, as steps of cooling or heating. Each step starts where the one before ended,
    /// and lasts for the time of --until
    #[arg(long, requires = "beta_j")]
    chain: bool,
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    #[arg(help = format!("How many independent replicas to run [default: {}]", crate::Simulate::new([]).replicas))]
    replicas: Option<u32>,
    /// The index of the first replica. Jobs with the same seed and different indices can share one run [default: 0]
    #[arg(long, value_name = "I", value_parser = count::<u32>)]
    first_replica: Option<u32>,
    /// The seed of the random numbers [default: a random one, which the trace records]
    #[arg(long, value_parser = count::<u64>)]
    seed: Option<u64>,
    /// When to stop: at a time, at a formula such as '40*tau_arr', or at relaxed, which is when the mean cb falls below 0.05.
    /// 5relaxed is five times as late as that. With --chain, a list of times gives one chain for each [default: the last time
    /// of --keep, or else relaxed]
    #[arg(long, value_name = "T|relaxed", value_parser = end)]
    until: Option<End>,
    /// Stop each replica after this many events
    #[arg(long, value_name = "N", conflicts_with = "until", value_parser = count::<u64>)]
    events: Option<u64>,
    /// Store the lattice only at these times, and not every event. They are written as for replay's --times, and default is replay's
    /// default grid
    #[arg(long, value_name = "TIMES|default", value_parser = keep)]
    keep: Option<Keep>,
    /// Write no trace, but estimate the events, the bytes and the seconds that this command would take
    #[arg(long)]
    forecast: bool,
    /// The algorithm. All sample the same process at different speeds, and auto takes the fastest
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(["auto"].into_iter().chain(Engine::ALL.iter().map(|engine| engine.name()))))]
    engine: String,
    /// Write the trace to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Continue the run in the output file, or start it if there is no such file
    #[arg(long, requires = "output", conflicts_with = "force")]
    resume: bool,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    /// Copy the events that these traces of the same run already hold, and simulate only the rest
    #[arg(long, value_name = "TRACE", num_args = 1..)]
    reuse: Vec<PathBuf>,
    /// Run only the share with this index, of so many shares of the replicas. The rules for Slurm use it
    #[arg(long, hide = true, value_name = "INDEX/COUNT", value_parser = shard)]
    shard: Option<Shard>,
}

#[derive(Clone, Copy)]
struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// Its share of so many `replicas`, which may be empty.
    fn of(self, replicas: u32) -> Range<u32> {
        let edge = |index: u32| (u64::from(replicas) * u64::from(index) / u64::from(self.count)) as u32;
        edge(self.index)..edge(self.index + 1)
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let (index, shares) = text.split_once('/').ok_or("it is not of the form INDEX/COUNT")?;
    Some(Shard { index: count(index)?, count: count(shares)? })
        .filter(|shard| shard.index < shard.count)
        .ok_or("INDEX must be below COUNT")
}

fn keep(text: &str) -> Result<Keep> {
    let keep = if text == "default" { Keep::DefaultTimes } else { Keep::At(text.parse::<Times>()?) };
    keep.thinning(&Parameters::default(), None).map(|_| keep)
}

/// What `--until` gives: one end for all state points, or else formulas.
#[derive(Clone, Default)]
struct End {
    for_all: Option<Until>,
    formulas: Vec<String>,
}

fn end(text: &str) -> Result<End> {
    let for_all = |until| Ok(End { for_all: Some(until), formulas: Vec::new() });
    if let Some(multiple) = text.strip_suffix("relaxed") {
        return match multiple.trim_end_matches(['*', ' ']) {
            "" => for_all(Until::Relaxed),
            multiple => match positive(multiple) {
                Ok(1.0) => for_all(Until::Relaxed),
                Ok(multiple @ 1.0..) => for_all(Until::TimesRelaxed(multiple)),
                _ => Err(Error::request("only one number from 1 up can come before relaxed, as in 5relaxed")),
            },
        };
    }
    let not_a_time = || Error::request("it is not a time above 0, from 1e-100 to 1e100, or relaxed");
    let (times, formulas) = split_times(text).map_err(|_| not_a_time())?;
    check_time_formulas(&formulas, None)?;
    let numbers: Vec<String> = times.iter().flat_map(Times::as_slice).map(f64::to_string).collect();
    let times =
        numbers.iter().map(|number| positive(number)).collect::<Result<Vec<_>, _>>().map_err(|_| not_a_time())?;
    match times[..] {
        [time] if formulas.is_empty() => for_all(Until::Time(time)),
        _ => Ok(End { for_all: None, formulas: [numbers, formulas].concat() }),
    }
}

/// Runs until the end or a signal, with a line of progress if there is a terminal.
fn run_in_shell(prepared: Prepared) -> Result<u64> {
    let stop = Arc::new(AtomicBool::new(false));
    // A second Ctrl-C ends the process at once; the trace survives that too.
    signal_hook::flag::register_conditional_shutdown(SIGINT, 1, Arc::clone(&stop))?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let style = ProgressStyle::with_template("{wide_bar} {elapsed}, {msg}").expect("the template is valid");
    let bar = ProgressBar::new(1000).with_style(style);
    let outcome = prepared.run(&stop, &|notice| match notice {
        Notice::Warning(warning) => bar.suspend(|| Caller::Shell.warn([warning])),
        Notice::Progress(progress) => {
            let all = progress.seconds_left.map(|left| progress.events + left * progress.events_a_second);
            bar.set_position(all.map_or(0.0, |all| 1000.0 * progress.events / all) as u64);
            bar.set_message(progress.to_string());
        }
    });
    bar.finish_and_clear();
    outcome
}

impl Simulate {
    /// The state points that the flags give; none if a resumed trace is to give them.
    fn state_points(&self, start: &Start, barriers: &Barriers) -> Result<Vec<Parameters>> {
        let flags = &self.state_points;
        if start.is_trace() {
            start.branches(barriers, |parent| flags.over(Lineage(&parent.parameters).forgotten(), self.chain))
        } else if flags.has("beta_j") {
            flags.over(Parameters::default(), self.chain)
        } else if flags.is_empty() && self.inputs.is_empty() && self.first_replica.is_none() {
            Ok(Vec::new())
        } else {
            Err(Error::Usage(format!("the other flags of the state point need {BETA_J} too")))
        }
    }

    pub fn run(self, caller: Caller) -> Result<Product> {
        let output = self.output.as_deref().filter(|&path| path != "-");
        if let Some(path) = output.filter(|&path| self.inputs.files().any(|input| is_same_file(path, input))) {
            return Err(Error::request("is also an input, which this would destroy; choose another name")
                .of_output(path.display()));
        }
        let existing = match (self.resume, self.force) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Replace,
            _ => Existing::Refuse,
        };
        let start = self.inputs.start(caller)?;
        let barriers = self.inputs.barriers(caller)?;
        let end = self.until.clone().unwrap_or_default();
        let mut run = crate::Simulate {
            seed: self.seed,
            until: self.events.map(Until::Events).or(end.for_all),
            until_formulas: end.formulas,
            keep: self.keep.clone().unwrap_or_default(),
            engine: Engine::ALL.iter().copied().find(|engine| engine.name() == self.engine),
            existing,
            reuse: self.reuse.clone(),
            chain: self.chain,
            clock_is_chosen: self.state_points.has("dynamics"),
            ..crate::Simulate::new(self.state_points(&start, &barriers)?)
        };
        run.start = start;
        run.barriers = barriers;
        let given = run.experiment().replicas();
        run.first_replica = self.first_replica.or(given.as_ref().map(|given| given.start)).unwrap_or(run.first_replica);
        let rest = given.map(|given| given.end.saturating_sub(run.first_replica).max(1));
        run.replicas = self.replicas.or(rest).unwrap_or(run.replicas);
        if let Some(shard) = self.shard {
            let share = shard.of(run.replicas);
            if share.is_empty() {
                return Ok(Product::Nothing);
            }
            run.first_replica = run.first_replica.saturating_add(share.start);
            run.replicas = share.end - share.start;
        }
        if self.forecast {
            // `-o` names the trace that the same command would write.
            let (table, warnings) = run.forecast_rest(output)?;
            return Output::STANDARD.table(caller, table, &warnings);
        }
        let prepared = run.prepare(output)?;
        match caller {
            Caller::Shell => run_in_shell(prepared)?,
            Caller::Program(embedder) => prepared.run(&embedder.reading.stop, &|notice| match notice {
                Notice::Warning(warning) => caller.warn([warning]),
                Notice::Progress(progress) => embedder.messages().run = Some(progress.to_string()),
            })?,
        };
        Ok(Product::Nothing)
    }
}
