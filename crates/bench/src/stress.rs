//! What it costs to see the stress.

use std::path::Path;

use anyhow::Result;

use crate::against::seconds;
use crate::runs::{PAIRS, median};
use crate::show;

const RUNS: [&str; 4] = [
    "--size 15 --until 200 --replicas 400",
    "--size 200 --until 100",
    "--size 1000 --until 5",
    "--size 1000 --until 2 --boundary periodic",
];

pub fn all(program: &Path) -> Result<()> {
    let program = program.canonicalize()?;
    let folder = tempfile::tempdir()?;
    let time = |arguments: &str| seconds(&program, arguments, folder.path());
    let replay = |name: &str| time(&format!("replay run --origin 1 --times 0.01:1:5 --observables {name}"));
    for run in RUNS {
        let mut of_stress = Vec::new();
        let mut of_events = Vec::new();
        for seed in 1..=PAIRS {
            let simulating = time(&format!("simulate {run} --beta-j 3 --seed {seed} --force -o run"))?;
            of_stress.push(replay("stress_correlation --per-replica")? / replay("cb --per-replica")?);
            of_events.push(time("replay run --observables negative --per-replica")? / simulating);
        }
        println!("{run}");
        show("  stress_correlation against cb", median(&mut of_stress), "× the time");
        show("  negative against simulate", median(&mut of_events), "× the time");
    }
    Ok(())
}
