//! Whole commands of two builds of facil, timed in turn.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::runs::{PAIRS, median};

/// Each case, and whether `replay` of its trace is timed too.
const CASES: [(&str, bool); 6] = [
    ("--size 200 --beta-j 3 --until 20 --replicas 4", true),
    ("--size 15 --beta-j 3 --until 200 --replicas 400", true),
    ("--size 200 --beta-j 3 --until 100", false),
    ("--size 200 --beta-j 3 --until 50 --boundary periodic", false),
    ("--size 15 --beta-j 5 --events 1e7", false),
    ("--size 100 --beta-j 5 --events 5e6", false),
];
/// A cold run of the master equation, and its replicas in each pair without a ceiling and with one.
const COLD: &str = "simulate --size 15 --beta-j 5 --dynamics gillespie --until 3.5 --keep default --force";
const COLD_REPLICAS: [u32; 2] = [2, 100];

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

/// The same for a replica under a ceiling in the program `new`, against one without in `old`.
pub fn compare_ceiling(old: &Path, new: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let each = |program: &Path, flags: &str, replicas: u32, seed| -> Result<f64> {
        let arguments = format!("{COLD}{flags} --replicas {replicas} --seed {seed} -o run");
        Ok(seconds(&program.canonicalize()?, &arguments, folder.path())? / f64::from(replicas))
    };
    let pair =
        |seed| Ok(each(old, "", COLD_REPLICAS[0], seed)? / each(new, " --max-rate 1000", COLD_REPLICAS[1], seed)?);
    report(
        "simulate",
        "gillespie at βJ = 5, --max-rate 1000 against none",
        (1..=PAIRS).map(pair).collect::<Result<_>>()?,
    );
    Ok(())
}

fn report(stage: &str, case: &str, mut ratios: Vec<f64>) {
    let middle = median(&mut ratios);
    println!("{stage:<9}{case:<56}{middle:6.2} ({:.2} to {:.2})", ratios[0], ratios[PAIRS - 1]);
}
