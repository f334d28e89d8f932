use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use facil_model::{Dynamics, Parameters};
use facil_simulate::{Monitor, Simulation, Until, fastest_engine};
use facil_trace::{Archive, Engine, Header, Problem, Writer};
use rand::TryRng;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Geometry, Traces, count, number, positive};
use crate::destination::Destination;

/// Run the model and write a trace of its events
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  facil simulate --size 15 --kappa 1/2 --beta-j 3 --replicas 100 --seed 1 -o run.trace"
)]
pub struct Simulate {
    /// Columns of the lattice, L
    #[arg(long, default_value = "15", value_parser = count::<u32>)]
    size: u32,
    /// Interaction strength κ
    #[arg(long, default_value = "1/2", value_parser = number)]
    kappa: f64,
    /// Inverse temperature βJ
    #[arg(long, value_parser = number)]
    beta_j: f64,
    /// The clock: that of the paper's figures; the same without the pause after a creation; or the master equation's
    #[arg(long, default_value = "published")]
    #[arg(value_parser = PossibleValuesParser::new(["published", "fixed", "gillespie"]).try_map(|word| word.parse::<Dynamics>()))]
    dynamics: Dynamics,
    /// Never delete an excitation
    #[arg(long)]
    no_revert: bool,
    /// How many independent replicas to run
    #[arg(long, value_name = "R", default_value = "1", value_parser = count::<u32>)]
    replicas: u32,
    /// The index of the first replica
    #[arg(long, value_name = "I", default_value = "0", value_parser = count::<u32>)]
    first_replica: u32,
    /// The seed [default: drawn from the system, and recorded]
    #[arg(long, value_parser = count::<u64>)]
    seed: Option<u64>,
    /// Stop at this time, or once the mean cb is below 0.05
    #[arg(long, value_name = "T|relaxed", default_value = "relaxed", value_parser = until)]
    until: Until,
    /// Stop each replica after this many events
    #[arg(long, value_name = "N", conflicts_with = "until", value_parser = count::<u64>)]
    events: Option<u64>,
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
    /// Excitation radius R, in σ [default: √3/2]
    #[arg(long, value_parser = number)]
    radius: Option<f64>,
    /// Displacement at the transition state u‡, in σ [default: 0.116]
    #[arg(long, value_parser = number)]
    u_barrier: Option<f64>,
    #[command(flatten)]
    geometry: Geometry,
}

fn until(text: &str) -> Result<Until, &'static str> {
    if text == "relaxed" {
        Ok(Until::Relaxed)
    } else {
        positive(text).map(Until::Time).or(Err("it is not a time above 0, or relaxed"))
    }
}

impl Simulate {
    /// What the flags leave open is taken from an `earlier` part of the same run.
    fn header(&self, earlier: Option<&Header>) -> Result<Header> {
        let mut p = Parameters::new(self.size, self.kappa, self.beta_j);
        (p.dynamics, p.revert) = (self.dynamics, !self.no_revert);
        (p.radius, p.u_barrier) = (self.radius.unwrap_or(p.radius), self.u_barrier.unwrap_or(p.u_barrier));
        self.geometry.apply(&mut p);
        p.validate()?;
        let named = Engine::ALL.iter().copied().find(|engine| engine.name() == self.engine);
        let engine = named.or(earlier.map(|run| run.engine)).unwrap_or_else(|| fastest_engine(&p));
        let seed = match self.seed.or(earlier.map(|run| run.seed)) {
            Some(seed) => seed,
            // Fifteen digits survive a spreadsheet and JSON.
            None => rand::rngs::SysRng.try_next_u64()? % 1_000_000_000_000_000,
        };
        let end =
            self.first_replica.checked_add(self.replicas).context("first-replica + replicas must be below 2³²")?;
        Ok(Header::new(p, engine, seed, self.first_replica..end)?)
    }

    /// Nothing is written before the whole request has been checked.
    fn prepare(&self) -> Result<(Simulation, Writer)> {
        let until = self.events.map_or(self.until, Until::Events);
        let traces = Traces { files: self.reuse.clone(), allow_partial: true };
        let others = if self.reuse.is_empty() { Archive::default() } else { traces.archive()? };
        let other = others.ledger().runs().first();
        let mut header = self.header(other)?;
        let simulation = Simulation::new(header.clone(), until)?;
        let name = self.output.as_deref().filter(|&path| path != "-");
        if let Some(path) = name.filter(|path| !self.resume || !path.exists()) {
            crate::output::check_name(path, &["trace"])?;
        }
        let shown = name.map_or("standard output".into(), |path| path.display().to_string());
        match (Destination::of(name).with_context(|| shown.clone())?, name) {
            (Destination::File(_), Some(path)) if self.resume => {
                let (writer, held) = Writer::resume(path)?;
                header = self.header(held.ledger().runs().first().or(other))?;
                writer.check(&header)?;
                Ok((Simulation::new(header, until)?.resume(held).reuse(others)?, writer))
            }
            _ if self.resume => {
                bail!("{shown}: cannot be continued: it is not a regular file; --resume needs one for -o")
            }
            (Destination::File(path), _) => {
                let simulation = simulation.reuse(others)?;
                Ok((simulation, Writer::create(name.unwrap_or(&path), self.force)?))
            }
            (Destination::Open(file), _) => {
                ensure!(
                    !file.is_terminal(),
                    "a trace is binary, and is not written to a terminal; give -o FILE, or pipe it into `facil replay`"
                );
                Ok((simulation.reuse(others)?, Writer::to_open_file(&shown, file)?))
            }
        }
    }

    pub fn run(self) -> Result<()> {
        let (simulation, writer) = self.prepare()?;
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
        let outcome = match crate::progress::watch(&monitor, || simulation.run(writer, &monitor)) {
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
