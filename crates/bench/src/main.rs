//! `make bench`: every figure of `docs/performance.md`, as ratios within one run.
//!
//! It prints the ratios, and writes the cost per event against N to the folder that it
//! is given. With `--against OLD NEW` it compares two programs, `--scaling PROGRAM` times its replays of ever
//! larger traces, `--options PROGRAM` its changed experiments, `--stress PROGRAM` its observables of the stress,
//! and `--space PROGRAM` its correlations, maps and avalanches. `--map PROGRAM TABLE [OLD]` maps its cost over lattice sizes,
//! and `--studies PROGRAM [OLD]` times Make on a study of many runs.

#![allow(clippy::print_stdout, reason = "the report is this program's output")]

mod against;
mod map;
mod options;
mod pairs;
mod runs;
mod scaling;
mod space;
mod stress;
mod studies;

use std::fs::File;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use facil_simulate::Until;
use facil_table::Table;
use facil_trace::Engine::{Active, Dense, Plain};
use runs::TimedRun;

/// The most bytes that a `process` has had resident, where the system says.
fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

fn show(what: &str, value: f64, unit: &str) {
    println!("{what:<62}{value:>10.2} {unit}");
}

/// The cost per event at L = 15, 100 and 200 with narrower vectors, which a fresh process has to choose.
fn with_avx2() -> Result<Vec<f64>> {
    let output = Command::new(std::env::current_exe()?).arg("--headline").env("FACIL_SIMD", "avx2").output()?;
    Ok(String::from_utf8(output.stdout)?.lines().map(str::parse).collect::<Result<_, _>>()?)
}

const HEADLINE: [TimedRun; 3] = [TimedRun::new(Active, 15), TimedRun::new(Active, 100), TimedRun::new(Active, 200)];

fn engines(table_path: &Path, largest: f64) -> Result<()> {
    let mut table = Table::new(["engine", "columns", "sites", "microseconds"]);
    let mut costs = Vec::new();
    let sizes: [(_, &[u32]); 3] =
        [(Plain, &[15, 100, 200]), (Dense, &[15, 30, 60, 100, 200]), (Active, &[15, 30, 60, 100, 200, 500, 1000])];
    for (engine, size) in sizes.into_iter().flat_map(|(engine, sizes)| sizes.iter().map(move |&size| (engine, size))) {
        let run = TimedRun::new(engine, size);
        let cost = if (engine, size) == (Active, 1000) { largest } else { run.cost()? };
        show(&format!("{engine}, L = {size}"), cost * 1e6, "µs an event");
        table.push([
            engine.to_string().as_str().into(),
            f64::from(size).into(),
            run.sites().into(),
            (cost * 1e6).into(),
        ]);
        costs.push(((engine, size), cost));
    }
    table.write(File::create(table_path)?)?;
    let cost = |engine, size| costs.iter().find(|entry| entry.0 == (engine, size)).map_or(f64::NAN, |entry| entry.1);

    println!();
    for (TimedRun { engine, size, .. }, narrow) in
        HEADLINE.into_iter().zip(with_avx2()?.into_iter().map(Some).chain([None; 3]))
    {
        show(&format!("{engine} against plain, L = {size}"), cost(Plain, size) / cost(engine, size), "× as fast");
        if let Some(narrow) = narrow {
            show("  held to AVX2", cost(Plain, size) / narrow, "× as fast");
        }
    }
    show("active, L = 1000 against L = 100", cost(Active, 1000) / cost(Active, 100), "× the cost");
    show(
        "two threads against one, L = 15",
        HEADLINE[0].cost()? / TimedRun { threads: 2, ..HEADLINE[0] }.cost()?,
        "× as fast",
    );
    Ok(())
}

/// The cost of an event against βJ, over the first events of long runs.
fn temperatures() -> Result<()> {
    for (engine, size) in [(Active, 15), (Active, 100)] {
        for beta_j in [2.0, 3.0, 4.0, 5.0, 6.0] {
            let cost = TimedRun { beta_j, until: Until::Events(500_000), ..TimedRun::new(engine, size) }.cost()? * 1e6;
            let name = format!("{engine}, L = {size}");
            show(&format!("{name}, βJ = {beta_j}, the first 500 000 events"), cost, "µs an event");
        }
    }
    Ok(())
}

fn replay() -> Result<()> {
    let long = TimedRun { until: Until::Time(25_000.0), ..TimedRun::new(Active, 15) }.simulate(16)?;
    show("replay against simulate, L = 15, 3 times", long.seconds / long.replay("1,100,25000")?, "× as fast");
    show("trace", long.bytes()? / long.events, "bytes an event");
    Ok(())
}

fn main() -> Result<()> {
    let argument = std::env::args().nth(1).context("give the folder for the tables")?;
    if argument == "--headline" {
        return HEADLINE.into_iter().try_for_each(|run| run.cost().map(|cost| println!("{cost}")));
    }
    let program = || std::env::args().nth(2).context("give the program");
    match argument.as_str() {
        "--map" => {
            let table = std::env::args().nth(3).context("give the file for the table")?;
            let old = std::env::args().nth(4);
            return map::all(program()?.as_ref(), table.as_ref(), old.as_ref().map(Path::new));
        }
        "--options" => return options::all(program()?.as_ref()),
        "--scaling" => return scaling::all(program()?.as_ref()),
        "--space" => return space::all(program()?.as_ref()),
        "--studies" => return studies::all(program()?.as_ref(), std::env::args().nth(3).as_ref().map(Path::new)),
        "--stress" => return stress::all(program()?.as_ref()),
        _ => {}
    }
    if let [_, flag, old, new] = &*std::env::args().collect::<Vec<_>>()
        && flag == "--against"
    {
        against::compare(old.as_ref(), new.as_ref())?;
        return against::compare_shortcuts(old.as_ref(), new.as_ref());
    }
    println!("κ = 1/2, βJ = 3, from empty to t = 20, one thread, trace written to a file\n");
    // First, while the process has not yet used any memory.
    let largest = TimedRun::new(Active, 1000);
    let trace = largest.simulate(1)?;
    if let Some(bytes) = peak_memory(std::process::id()) {
        show("active, L = 1000, peak memory of the process", bytes / largest.sites(), "bytes a site");
    }
    let folder = Path::new(&argument);
    engines(&folder.join("cost.csv"), trace.seconds / trace.events)?;
    temperatures()?;
    replay()?;
    pairs::all()
}
