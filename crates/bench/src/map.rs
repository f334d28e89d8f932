//! The cost of an event over lattice sizes, boundaries and kinds of run, for the default engine and its rivals.

use std::fs::File;
use std::path::Path;

use anyhow::Result;
use facil_table::Table;

use crate::against::seconds;
use crate::show;

/// Each kind of run, with its flags, its events and its replicas. A cold run needs many events to get past its start, and
/// several replicas, since one can cost twice as much as another.
const RUNS: [(&str, &str, u32, u32); 3] = [
    ("warm", "--beta-j 3", 40_000, 1),
    ("capped", "--beta-j 4 --start equilibrium --dynamics gillespie --max-rate 100", 40_000, 1),
    ("cold", "--beta-j 5", 200_000, 4),
];
const BOUNDARIES: [&str; 2] = ["open", "periodic"];
/// The sizes go from the least to the most in steps.
const LEAST_SIZE: u32 = 8;
const MOST_SIZE: u32 = 256;
const STEP: u32 = 4;
/// Steps of the cost are judged from this size on.
const FIRST_JUDGED: u32 = 24;
/// The default is compared with its rivals at these sizes, which include both sides of each change of method.
const COMPARED: [u32; 12] = [8, 16, 24, 28, 32, 48, 64, 96, 108, 112, 128, 256];
/// Each rival engine, with the largest L at which it is not many times slower than the default.
const ENGINES: [(&str, u32); 3] = [("dense", 64), ("tree", MOST_SIZE), ("active", MOST_SIZE)];
/// A figure is the best of at least this many timings.
const TIMINGS: usize = 2;
/// A comparison that looks worse than this is timed more often, since a busy machine only ever adds time.
const SUSPECT: f64 = 1.05;
const MORE_TIMINGS: usize = 5;

/// One kind of run on one boundary.
struct Series<'a> {
    name: String,
    flags: String,
    events: u32,
    replicas: u32,
    folder: &'a Path,
}

impl Series<'_> {
    /// Microseconds an event, for a whole command.
    fn cost(&self, program: &Path, engine: &str, size: u32) -> Result<f64> {
        // Small lattices take more replicas, so that the start of the program counts for little.
        let replicas = (64 / size).max(self.replicas);
        let Self { flags, events, .. } = self;
        let arguments = format!(
            "simulate {flags} --size {size} --engine {engine} --events {events} --replicas {replicas} --seed 1 --force -o run"
        );
        Ok(seconds(program, &arguments, self.folder)? / f64::from(events * replicas) * 1e6)
    }

    fn best_cost(&self, program: &Path, size: u32) -> Result<f64> {
        let mut best = f64::INFINITY;
        for _ in 0..TIMINGS {
            best = best.min(self.cost(program, "auto", size)?);
        }
        Ok(best)
    }

    /// The default's cost over that of a `rival` program and engine. They are timed in turn.
    fn ratio(&self, program: &Path, rival: (&Path, &str), size: u32) -> Result<f64> {
        let mut own = f64::INFINITY;
        let mut other = f64::INFINITY;
        for timing in 1..=MORE_TIMINGS {
            own = own.min(self.cost(program, "auto", size)?);
            other = other.min(self.cost(rival.0, rival.1, size)?);
            if timing >= TIMINGS && own < SUSPECT * other {
                break;
            }
        }
        Ok(own / other)
    }

    /// Prints the size at which the default does worst against a `rival`, among those up to the `largest`.
    fn compare(&self, program: &Path, name: &str, rival: (&Path, &str), largest: u32) -> Result<()> {
        let mut worst = (0, 0.0);
        for size in COMPARED.into_iter().filter(|&size| size <= largest) {
            let ratio = self.ratio(program, rival, size)?;
            if ratio > worst.1 {
                worst = (size, ratio);
            }
        }
        show(&format!("{}: worst against {name}, at L = {}", self.name, worst.0), worst.1, "× the cost");
        Ok(())
    }
}

/// Writes the map of a `program` to a table, and prints its steepest steps. It is compared with an `old` program if there is one.
pub fn all(program: &Path, table_path: &Path, old: Option<&Path>) -> Result<()> {
    let program = program.canonicalize()?;
    let old = old.map(Path::canonicalize).transpose()?;
    let folder = tempfile::tempdir()?;
    let mut table = Table::new(["run", "edges", "columns", "microseconds"]);
    for (run, flags, events, replicas) in RUNS {
        for boundary in BOUNDARIES {
            let flags = format!("{flags} --boundary {boundary}");
            let series = Series { name: format!("{run}, {boundary}"), flags, events, replicas, folder: folder.path() };
            let mut steepest = (0, 0.0);
            let mut before = f64::INFINITY;
            for size in (LEAST_SIZE..=MOST_SIZE).step_by(STEP as usize) {
                let cost = series.best_cost(&program, size)?;
                table.push([run.into(), boundary.into(), f64::from(size).into(), cost.into()]);
                if size > FIRST_JUDGED && cost / before > steepest.1 {
                    steepest = (size, cost / before);
                }
                before = cost;
            }
            show(&format!("{}: steepest step, to L = {}", series.name, steepest.0), steepest.1, "× the cost");
            for (engine, largest) in ENGINES {
                // `tree` takes no ceiling, and on an open lattice `active` is the default itself.
                if (engine, run) != ("tree", "capped") && (engine, boundary) != ("active", "open") {
                    series.compare(&program, engine, (&program, engine), largest)?;
                }
            }
            if let Some(old) = &old {
                series.compare(&program, "the other build", (old, "auto"), MOST_SIZE)?;
            }
        }
    }
    Ok(table.write(File::create(table_path)?)?)
}
