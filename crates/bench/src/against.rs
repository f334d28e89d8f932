//! Whole commands of two builds of facil, timed in turn.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

const PAIRS: usize = 5;
/// Each case, and whether `replay` of its trace is timed too.
const CASES: [(&str, bool); 5] = [
    ("--size 15 --beta-j 5 --events 1e7", false),
    ("--size 100 --beta-j 5 --events 1e7", false),
    ("--size 15 --beta-j 6 --dynamics gillespie --events 1e7", false),
    ("--size 15 --beta-j 3 --until 20 --replicas 4000", true),
    ("--size 200 --beta-j 3 --until 20 --replicas 4", true),
];

pub fn seconds(program: &Path, arguments: &str, folder: &Path) -> Result<f64> {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).args(["--threads", "1"]).current_dir(folder).stdout(Stdio::null());
    let start = Instant::now();
    ensure!(command.status()?.success(), "{} {arguments} failed", program.display());
    Ok(start.elapsed().as_secs_f64())
}

/// Prints how many times as fast as `old` the program `new` is: the least, the median and the most of the pairs.
pub fn compare(old: &Path, new: &Path) -> Result<()> {
    let old = old.canonicalize()?;
    let new = new.canonicalize()?;
    for (flags, replays) in CASES {
        let mut ratios = [Vec::new(), Vec::new()];
        for seed in 1..=PAIRS {
            let folder = tempfile::tempdir()?;
            let time = |program, arguments: &str| seconds(program, arguments, folder.path());
            let simulate = format!("simulate {flags} --seed {seed} -o");
            ratios[0].push(time(&old, &format!("{simulate} old"))? / time(&new, &format!("{simulate} new"))?);
            if replays {
                ratios[1].push(time(&old, "replay old")? / time(&new, "replay old")?);
            }
        }
        for (stage, mut ratios) in
            ["simulate", "replay"].into_iter().zip(ratios).filter(|(_, ratios)| !ratios.is_empty())
        {
            ratios.sort_by(f64::total_cmp);
            println!("{stage:<9}{flags:<56}{:6.2} ({:.2} to {:.2})", ratios[PAIRS / 2], ratios[0], ratios[PAIRS - 1]);
        }
    }
    Ok(())
}
