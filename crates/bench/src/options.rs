//! What the options that change the experiment add to the cost of an event.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

use crate::against::seconds;
use crate::runs::{PAIRS, median};
use crate::show;

/// Each is long enough for the density to settle, whatever the start.
const RUNS: [&str; 2] = ["--size 15 --beta-j 2 --events 1e6", "--size 200 --beta-j 2 --events 5e5"];
const OPTIONS: [&str; 6] = [
    "--start equilibrium",
    "--excitation-energy 0.1",
    "--disorder 0.2",
    "--pin 0.1",
    "--barriers barriers.csv",
    "--start equilibrium --excitation-energy 0.1 --disorder 0.2 --pin 0.1",
];

pub fn all(program: &Path) -> Result<()> {
    let program = program.canonicalize()?;
    let folder = tempfile::tempdir()?;
    let mut barriers = String::from("site,barrier\n");
    for site in 0..255 {
        writeln!(barriers, "{site},{}", 1.0 + 0.3 * f64::from(site).sin())?;
    }
    std::fs::write(folder.path().join("barriers.csv"), barriers)?;
    let time = |flags: &str| seconds(&program, &format!("simulate {flags} --seed 1 --force -o run"), folder.path());
    for run in RUNS {
        println!("{run}");
        for option in OPTIONS {
            let mut ratios =
                (0..PAIRS).map(|_| Ok(time(&format!("{run} {option}"))? / time(run)?)).collect::<Result<Vec<_>>>()?;
            show(&format!("  {option}"), median(&mut ratios), "× the cost");
        }
    }
    show("setting up equilibrium at L = 1000", time("--size 1000 --beta-j 3 --start equilibrium --events 1")?, "s");
    Ok(())
}
