//! Whole commands of two builds of facil, timed in turn.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::runs::{PAIRS, median};

/// Each case, and whether `replay` of its trace is timed too.
const CASES: [(&str, bool); 15] = [
    ("--size 15 --beta-j 2 --replicas 5000", true),
    ("--size 200 --beta-j 3 --until 20 --replicas 4", true),
    ("--size 15 --beta-j 3 --until 200 --replicas 400", true),
    ("--size 200 --beta-j 3 --until 100", false),
    ("--size 200 --beta-j 3 --until 50 --boundary periodic", false),
    ("--size 15 --beta-j 5 --events 1e7", false),
    ("--size 100 --beta-j 5 --events 5e6", false),
    ("--size 32 --boundary periodic --beta-j 3 --events 3e5", false),
    ("--size 48 --boundary periodic --beta-j 3 --events 3e5", false),
    ("--size 64 --boundary periodic --beta-j 3 --events 3e5", false),
    ("--size 128 --boundary periodic --beta-j 3 --events 3e5", false),
    (
        "--size 32 --boundary periodic --beta-j 4 --start equilibrium --dynamics gillespie --max-rate 100 --events 3e5",
        false,
    ),
    (
        "--size 48 --boundary periodic --beta-j 4 --start equilibrium --dynamics gillespie --max-rate 100 --events 3e5",
        false,
    ),
    (
        "--size 64 --boundary periodic --beta-j 4 --start equilibrium --dynamics gillespie --max-rate 100 --events 3e5",
        false,
    ),
    (
        "--size 128 --boundary periodic --beta-j 4 --start equilibrium --dynamics gillespie --max-rate 100 --events 3e5",
        false,
    ),
];
/// Runs that a setting makes faster: their flags, those of the setting, and the replicas of a pair without it and with it.
const SHORTCUTS: [(&str, &str, [u32; 2]); 7] = [
    ("--size 200 --beta-j 3 --events 1e6", "--range 7", [1, 1]),
    ("--size 200 --beta-j 3 --events 1e6 --boundary periodic", "--range 7", [1, 1]),
    ("--size 1000 --beta-j 3 --events 3e6", "--range 7", [1, 1]),
    ("--size 100 --beta-j 5 --dynamics gillespie --max-rate 1000 --events 1e6", "--range 7", [1, 1]),
    ("--size 100 --beta-j 5 --events 1e7", "--range 7", [1, 1]),
    ("--size 15 --beta-j 5 --dynamics fixed --until 1.6e7 --keep default", "--max-rate 1e5 --count-slowed", [1, 8]),
    ("--size 15 --beta-j 5 --dynamics gillespie --until 3.5 --keep default", "--max-rate 1000", [2, 100]),
];

pub fn seconds(program: &Path, arguments: &str, folder: &Path) -> Result<f64> {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).args(["--threads", "1"]).current_dir(folder).stdout(Stdio::null());
    let start = Instant::now();
    let output = command.output()?;
    ensure!(output.status.success(), "{} {arguments}: {}", program.display(), String::from_utf8_lossy(&output.stderr));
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
        for (stage, ratios) in ["simulate", "replay"].into_iter().zip(ratios).filter(|(_, ratios)| !ratios.is_empty()) {
            report(stage, flags, ratios);
        }
    }
    Ok(())
}

/// The same for a replica with a setting in the program `new`, against one without it in `old`.
pub fn compare_shortcuts(old: &Path, new: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let each = |program: &Path, flags: &str, replicas: u32, seed| -> Result<f64> {
        let arguments = format!("simulate {flags} --replicas {replicas} --seed {seed} --force -o run");
        Ok(seconds(&program.canonicalize()?, &arguments, folder.path())? / f64::from(replicas))
    };
    for (flags, setting, replicas) in SHORTCUTS {
        let pair = |seed| {
            Ok(each(old, flags, replicas[0], seed)? / each(new, &format!("{flags} {setting}"), replicas[1], seed)?)
        };
        report("simulate", &format!("{flags}, with {setting}"), (1..=PAIRS).map(pair).collect::<Result<_>>()?);
    }
    Ok(())
}

fn report(stage: &str, case: &str, mut ratios: Vec<f64>) {
    let middle = median(&mut ratios);
    println!("{stage:<9}{case:<110}{middle:6.2} ({:.2} to {:.2})", ratios[0], ratios[PAIRS - 1]);
}
