//! What correlations, maps and avalanches cost, and how that grows.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::against::seconds;
use crate::runs::{PAIRS, median};
use crate::{peak_memory, show};

const CORRELATION: &str = "--observables g4_cb --times 0.1:1:9";
const MAP: &str = "--groups site --observables cb --times 0.1:1:9";
const MAP_TIMES: f64 = 10.0;
const AVALANCHES: &str = "--avalanches 1";
/// The time between two looks at a running replay's memory.
const PAUSE: Duration = Duration::from_millis(1);

/// What grows tenfold, the flags of the replay, and the two runs.
const GROWTH: [(&str, &str, [&str; 2]); 7] = [
    ("g4_cb, sites", CORRELATION, ["--size 100 --replicas 20 --until 1", "--size 316 --replicas 20 --until 1"]),
    ("g4_cb, replicas", CORRELATION, ["--size 100 --replicas 20 --until 1", "--size 100 --replicas 200 --until 1"]),
    ("map, sites", MAP, ["--size 50 --replicas 100 --until 1", "--size 158 --replicas 100 --until 1"]),
    ("map, replicas", MAP, ["--size 50 --replicas 100 --until 1", "--size 50 --replicas 1000 --until 1"]),
    ("avalanches, sites", AVALANCHES, ["--size 100 --replicas 4 --until 100", "--size 316 --replicas 4 --until 100"]),
    (
        "avalanches, replicas",
        AVALANCHES,
        ["--size 100 --replicas 4 --until 100", "--size 100 --replicas 40 --until 100"],
    ),
    (
        "avalanches, events",
        AVALANCHES,
        ["--size 100 --replicas 4 --events 2e5", "--size 100 --replicas 4 --events 2e6"],
    ),
];

#[derive(Clone, Copy)]
struct Usage {
    seconds: f64,
    bytes: f64,
}

/// What one thread takes to replay the trace `run` in a `folder`. A process that has ended no longer shows its peak memory, so
/// that is looked up while it runs.
fn replay(program: &Path, flags: &str, folder: &Path) -> Result<Usage> {
    let mut command = Command::new(program);
    command.args(["replay", "run", "--threads", "1"]).args(flags.split(' ')).current_dir(folder).stdout(Stdio::null());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let mut bytes = f64::NAN;
    while child.try_wait()?.is_none() {
        bytes = peak_memory(child.id()).unwrap_or(bytes);
        std::thread::sleep(PAUSE);
    }
    ensure!(child.wait()?.success(), "replay {flags} failed");
    Ok(Usage { seconds: start.elapsed().as_secs_f64(), bytes })
}

pub fn all(program: &Path) -> Result<()> {
    let program = program.canonicalize()?;
    let folder = tempfile::tempdir()?;
    let time = |arguments: &str| seconds(&program, arguments, folder.path());
    let simulate = |flags: &str| time(&format!("simulate {flags} --beta-j 3 --seed 1 --force -o run"));

    for boundary in ["open", "periodic"] {
        simulate(&format!("--size 200 --until 20 --replicas 4 --boundary {boundary}"))?;
        let of = |name: &str| time(&format!("replay run --times 0.1:20:20 --observables {name}"));
        let mut ratios = (0..PAIRS).map(|_| Ok(of("g4_cb")? / of("cb")?)).collect::<Result<Vec<_>>>()?;
        show(&format!("g4_cb against cb, L = 200, {boundary}"), median(&mut ratios), "× the time");
    }

    let against_simulating = |_| {
        let simulating = simulate("--size 100 --until 100 --replicas 4")?;
        Ok(time(&format!("replay run {AVALANCHES}"))? / simulating)
    };
    let mut ratios = (0..PAIRS).map(against_simulating).collect::<Result<Vec<_>>>()?;
    show("--avalanches 1 against simulate, L = 100", median(&mut ratios), "× the time");

    for (what, flags, runs) in GROWTH {
        let mut usages = Vec::new();
        for run in runs {
            simulate(run)?;
            let tries = (0..3).map(|_| replay(&program, flags, folder.path())).collect::<Result<Vec<_>>>()?;
            usages.extend(tries.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)));
        }
        show(&format!("{what} × 10"), usages[1].seconds / usages[0].seconds, "× the time");
        show("", usages[1].bytes / usages[0].bytes, "× the memory");
        if what == "map, replicas" {
            let values = 1000.0 * facil_model::Parameters::new(50, 0.5, 3.0).lattice().sites() as f64 * MAP_TIMES;
            show("  the whole process, for each replica, site and time", usages[1].bytes / values, "bytes");
        }
    }
    Ok(())
}
