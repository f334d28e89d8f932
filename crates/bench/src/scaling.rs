//! How the time of `replay` grows with the state points, the kept times and the shards of its traces.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::runs::best_of_three;
use crate::show;

/// What grows, its first count, and a script that writes the traces for the count `$1`.
const CASES: [(&str, u32, &str); 4] = [
    ("state points", 1000, "$0 simulate --size 4 --beta-j linear:0:1:$1 --replicas 2 --until 1 -o run"),
    ("thinned state points", 1000, "$0 simulate --size 4 --beta-j linear:0:1:$1 --replicas 2 --keep 0.1:1:9 -o run"),
    ("kept times", 10_000, "$0 simulate --size 4 --beta-j 1 --replicas 2 --keep linear:0:9:$1 -o run"),
    (
        "shards",
        110,
        "for i in $(seq $1); do $0 simulate --size 4 --beta-j 1 --seed 1 --first-replica $i --keep 0.1:9:99 -o run$i; done",
    ),
];

fn replay_seconds(program: &Path, script: &str, count: u32) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let run = |script: &str| {
        let start = Instant::now();
        let mut shell = Command::new("sh");
        shell.args(["-c", &script.replace("$0", "\"$0\"")]).arg(program).arg(count.to_string());
        ensure!(shell.current_dir(&folder).status()?.success(), "{script} failed");
        Ok(start.elapsed().as_secs_f64())
    };
    run(script)?;
    best_of_three(|| run("$0 replay run* > /dev/null"))
}

pub fn all(program: &Path) -> Result<()> {
    let program = program.canonicalize()?;
    for (what, count, script) in CASES {
        let ratio = replay_seconds(&program, script, 10 * count)? / replay_seconds(&program, script, count)?;
        show(&format!("replay of {} against {count} {what}", 10 * count), ratio, "× the time");
    }
    Ok(())
}
