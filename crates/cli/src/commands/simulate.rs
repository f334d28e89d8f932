use std::fs::File;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::builder::PossibleValuesParser;
use facil_model::Parameters;
use facil_replay::Times;
use facil_simulate::{Monitor, Sweep, Until, fastest_engine, forecast};
use facil_table::{Table, state_cells};
use facil_trace::{Archive, Engine, Header, Keep, Problem, Writer};
use rand::TryRng;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Traces, count, positive};
use crate::destination::Destination;
use crate::disk::Disk;
use crate::state_points::StatePoints;

/// Run the model and write a trace of its events
#[derive(clap::Args)]
#[command(after_help = "Examples:
  facil simulate --size 15 --kappa 1/2 --beta-j 3 --replicas 100 --seed 1 -o run.trace
  facil simulate --beta-j 1,2,3 --boundary periodic --replicas 100 --keep default -o sweep.trace
  facil simulate --beta-j 5 --replicas 100 --forecast")]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Simulate {
    #[command(flatten)]
    state_points: StatePoints,
    /// How many independent replicas to run
    #[arg(long, value_name = "R", default_value = "1", value_parser = count::<u32>)]
    replicas: u32,
    /// The index of the first replica
    #[arg(long, value_name = "I", default_value = "0", value_parser = count::<u32>)]
    first_replica: u32,
    /// The seed [default: drawn from the system, and recorded]
    #[arg(long, value_parser = count::<u64>)]
    seed: Option<u64>,
    /// Stop at this time, or once the mean cb is below 0.05 [default: the last time of --keep, or relaxed]
    #[arg(long, value_name = "T|relaxed", value_parser = until)]
    until: Option<Until>,
    /// Stop each replica after this many events
    #[arg(long, value_name = "N", conflicts_with = "until", value_parser = count::<u64>)]
    events: Option<u64>,
    /// Store the lattice at these times alone, and not every event: times as for replay, or its default grid
    #[arg(long, value_name = "TIMES|default", value_parser = keeping)]
    keep: Option<Keeping>,
    /// Write no trace, and print the events, bytes and seconds that each state point would take
    #[arg(long)]
    forecast: bool,
    /// The algorithm; all sample the same process, and plain is the slow reference
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(["auto"].into_iter().chain(Engine::ALL.iter().map(|engine| engine.name()))))]
    engine: String,
    /// Write the trace to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Go on from what the output holds, or start it
    #[arg(long, requires = "output", conflicts_with = "force")]
    resume: bool,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    /// Copy replicas from these traces of the same run, as far as they go, in place of simulating them
    #[arg(long, value_name = "TRACE", num_args = 1..)]
    reuse: Vec<PathBuf>,
}

#[derive(Clone)]
enum Keeping {
    DefaultGrid,
    At(Keep),
}

fn keeping(text: &str) -> Result<Keeping, String> {
    if text == "default" {
        return Ok(Keeping::DefaultGrid);
    }
    let times = text.parse::<Times>().map_err(|error| error.to_string())?;
    if times.as_slice() == [0.0] {
        return Err("it has no time after 0, when the lattice is empty".into());
    }
    Keep::at(times.as_slice()).map(Keeping::At).map_err(|problem| problem.to_string())
}

fn until(text: &str) -> Result<Until, &'static str> {
    if text == "relaxed" {
        Ok(Until::Relaxed)
    } else {
        positive(text).map(Until::Time).or(Err("it is not a time above 0, or relaxed"))
    }
}

impl Simulate {
    fn end(&self) -> Until {
        let last_kept = match &self.keep {
            Some(Keeping::At(keep)) => keep.list().and_then(<[f64]>::last).copied().map(Until::Time),
            _ => None,
        };
        self.events.map(Until::Events).or(self.until).or(last_kept).unwrap_or(Until::Relaxed)
    }

    /// What the flags leave open is taken from the `earlier` parts of the same runs.
    fn headers(&self, earlier: &[Header]) -> Result<Vec<Header>> {
        let points = self.state_points.all()?;
        let same = |point: &Parameters| earlier.iter().find(|run| run.parameters == *point);
        let seed = match self.seed.or(points.iter().find_map(same).map(|run| run.seed)) {
            Some(seed) => seed,
            // Fifteen digits survive a spreadsheet and JSON.
            None => rand::rngs::SysRng.try_next_u64()? % 1_000_000_000_000_000,
        };
        let end =
            self.first_replica.checked_add(self.replicas).context("first-replica + replicas must be below 2³²")?;
        let named = Engine::ALL.iter().copied().find(|engine| engine.name() == self.engine);
        let header = |point: &Parameters| {
            let engine = named.or(same(point).map(|run| run.engine)).unwrap_or_else(|| fastest_engine(point));
            let mut header = Header::new(*point, engine, seed, self.first_replica..end)?;
            header.keep = self.keep.as_ref().map(|keeping| match keeping {
                Keeping::DefaultGrid => Keep::default_grid(point),
                Keeping::At(keep) => keep.clone(),
            });
            Ok(header)
        };
        points.iter().map(header).collect()
    }

    /// Nothing is written before the whole request has been checked. The output is returned twice: to write to,
    /// and to watch its disk.
    fn prepare(&self) -> Result<(Sweep, Writer, Option<File>)> {
        let traces = Traces { files: self.reuse.clone(), allow_partial: true };
        let others = if self.reuse.is_empty() { Archive::default() } else { traces.archive()? };
        let sweep = Sweep::new(&self.headers(others.ledger().runs())?, self.end())?;
        let name = self.output.as_deref().filter(|&path| path != "-");
        if let Some(path) = name.filter(|path| !self.resume || !path.exists()) {
            crate::output::check_name(path, &["trace"])?;
        }
        let shown = name.map_or("standard output".into(), |path| path.display().to_string());
        match (Destination::of(name).with_context(|| shown.clone())?, name) {
            (Destination::File(_), Some(path)) if self.resume => {
                drop(sweep);
                let (writer, held) = Writer::resume(path)?;
                let headers = self.headers(&[held.ledger().runs(), others.ledger().runs()].concat())?;
                writer.check_sweep(&headers)?;
                Ok((Sweep::new(&headers, self.end())?.resume(held).reuse(others)?, writer, File::open(path).ok()))
            }
            _ if self.resume => {
                bail!("{shown}: cannot be continued: it is not a regular file; --resume needs one for -o")
            }
            (Destination::File(path), _) => {
                let sweep = sweep.reuse(others)?;
                let writer = Writer::create(name.unwrap_or(&path), self.force)?;
                Ok((sweep, writer, File::open(path).ok()))
            }
            (Destination::Open(file), _) => {
                ensure!(
                    !file.is_terminal(),
                    "a trace is binary, and is not written to a terminal; give -o FILE, or pipe it into `facil replay`"
                );
                let watched = file.try_clone().ok();
                Ok((sweep.reuse(others)?, Writer::to_open_file(&shown, file)?, watched))
            }
        }
    }

    /// The table goes to standard output, as `-o` names the trace that the same command would write.
    fn print_forecast(&self) -> Result<()> {
        let mut table = Table::default();
        for header in self.headers(&[])? {
            let found = forecast(&header, self.end())?;
            crate::warn(&found.warning.map(|warning| format!("{}: {warning}", header.state_point())));
            let figures = [("events", found.events), ("bytes", found.bytes), ("seconds", found.seconds)];
            let figures = figures.map(|(name, figure)| (name, figure.into()));
            table.push_named(state_cells(&header.parameters).into_iter().chain(figures));
        }
        Ok(table.write(std::io::stdout())?)
    }

    pub fn run(self) -> Result<()> {
        if self.forecast {
            return self.print_forecast();
        }
        let (sweep, writer, file) = self.prepare()?;
        let earlier_bytes = file.as_ref().and_then(|file| file.metadata().ok()).map_or(0, |metadata| metadata.len());
        let mut disk = Disk::of(file, self.keep.is_some());
        crate::warn(&disk.check(sweep.bytes_left()));
        if !writer.is_locked() {
            crate::say(
                "warning",
                "this file system has no locks; make sure that no other process writes the same trace",
            );
        }
        let monitor = Monitor::default();
        // A second Ctrl-C ends the process at once; the trace survives that too.
        signal_hook::flag::register_conditional_shutdown(SIGINT, 1, Arc::clone(&monitor.stop))?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&monitor.stop))?;
        }
        let is_file = self.output.as_ref().is_some_and(|path| path.is_file());
        let advice = if is_file {
            "to go on, repeat the command with --resume, and without --force"
        } else {
            "a run can be continued with --resume if it is written to a file with -o"
        };
        let outcome = match crate::progress::watch(&monitor, disk, earlier_bytes, || sweep.run(writer, &monitor)) {
            Err(facil_simulate::Error::Trace(error)) if is_file && matches!(error.problem, Problem::Io(_)) => {
                return Err(anyhow!("{error}; {advice}"));
            }
            result => result?,
        };
        if !outcome.finished {
            bail!("stopped by a signal after {} events; {advice}", outcome.events);
        } else if outcome.frozen > 0 {
            crate::say(
                "warning",
                &format!("{} replicas ended early: the lattice is full, and no excitation can revert", outcome.frozen),
            );
        }
        Ok(())
    }
}
