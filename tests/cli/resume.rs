//! Runs that are stopped, shared and continued.

use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Folder, HANG, effort};

const LONG: &str = "facil simulate --beta-j 3 --replicas 2 --seed 3 --until 1e8 -o run";

fn size(folder: &Folder) -> u64 {
    folder.path("run").metadata().map_or(0, |metadata| metadata.len())
}

/// Starts a run, and waits until its file has grown by more than `growth` bytes or it has ended.
fn start(folder: &Folder, command: &str, growth: u64) -> Child {
    let before = size(folder);
    let started = Instant::now();
    let mut child = folder.command(&format!("exec {command}")).stderr(Stdio::piped()).spawn().unwrap();
    while size(folder) <= before + growth && child.try_wait().unwrap().is_none() {
        assert!(started.elapsed() < HANG, "the run writes nothing");
        sleep(Duration::from_micros(200));
    }
    child
}

#[test]
fn kills_at_any_moment_change_no_event() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for flags in [
        "--size 15 --beta-j 3 --replicas 100",
        "--size 33 --beta-j 3 --replicas 4 --until 300 --engine tree",
        "--size 33 --beta-j 5 --replicas 2 --events 200000",
        "--size 33 --beta-j 4.5 --replicas 2 --events 100000 --boundary periodic",
    ] {
        let folder = Folder::new();
        let simulate = format!("facil simulate {flags} --seed 9 --threads 2");
        let unbroken = folder.run(&format!("{simulate} | facil dump | cksum"));
        let enough = effort(8, 100);
        let mut kills = 0;
        while kills < enough {
            // Most kills come after some progress, and some while the run is still starting.
            let growth = if random.random_bool(0.3) { 0 } else { random.random_range(0..200_000) };
            let mut child = start(&folder, &format!("{simulate} --resume -o run"), growth);
            sleep(Duration::from_micros(random.random_range(0..3000)));
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            assert!(output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
            kills += usize::from(!output.status.success());
            if output.status.success() || kills == enough {
                assert_eq!(
                    folder.run(&format!("{simulate} --resume -o run; facil dump run | cksum; rm run")),
                    unbroken
                );
            }
        }
    }
}

#[test]
fn a_later_end_extends_a_finished_run() {
    for engine in ["active", "dense", "tree", "plain"] {
        let folder = Folder::new();
        let simulate = format!("facil simulate --size 8 --beta-j 2 --replicas 3 --engine {engine}");
        folder.run(&format!("{simulate} --seed 4 --resume -o run --events 1024"));
        folder.run(&format!("for end in relaxed 60 10 100; do {simulate} --resume -o run --until $end; done"));
        for stage in ["dump", "replay"] {
            assert_eq!(
                folder.run(&format!("facil {stage} run")),
                folder.run(&format!("{simulate} --seed 4 --until 100 | facil {stage}"))
            );
        }
    }
}

#[test]
fn other_parameters_are_refused_by_name() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 1 --seed 1 --replicas 2 -o run; echo notes > notes");
    let before = folder.read("run");
    for (flags, cause) in [
        ("--beta-j 2 --replicas 2", "beta-j 1, not 2"),
        ("--beta-j 1 --replicas 2 --seed 2", "seed 1, not 2"),
        ("--beta-j 1 --replicas 2 --engine tree", "engine active, not tree"),
        ("--beta-j 1", "replicas 2, not 1"),
    ] {
        folder.refuses(&format!("facil simulate {flags} --resume -o run"), 1, cause);
    }
    folder.refuses("facil simulate --beta-j 1 --resume -o notes", 1, "not a facil trace");
    assert_eq!((folder.read("run"), folder.read("notes")), (before, b"notes\n".into()));
}

#[test]
fn a_running_trace_can_be_read_but_not_written_and_stops_cleanly() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let child = start(&folder, LONG, 200_000);
        // It stands still meanwhile, so that the trace does not grow with the time that the checks take.
        folder.run(&format!("kill -STOP {}", child.id()));
        let checks = std::panic::catch_unwind(|| {
            folder.refuses(&format!("{LONG} --resume"), 1, "another process is writing");
            folder.refuses(&format!("{LONG} --force"), 1, "another process is writing");
            folder.refuses("facil replay run --times 1", 1, "cut short");
            folder.run("facil replay run --times 1 --allow-partial");
        });
        folder.run(&format!("kill -{signal} {0}; kill -CONT {0}", child.id()));
        let output = child.wait_with_output().unwrap();
        assert!(
            checks.is_ok()
                && output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("--resume")
        );
        assert_eq!(folder.info("run")["whole"], false);
    }
}

#[test]
fn replacing_a_trace_does_not_harm_its_reader() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 3 --seed 1 --events 100000 -o run");
    let mut reader = facil_trace::Reader::open(&folder.path("run")).unwrap();
    let mut ledger = facil_trace::Ledger::default();
    reader.next_events(&mut ledger).unwrap();
    folder.run("facil simulate --beta-j 3 --events 1 --force -o run");
    while reader.next_events(&mut ledger).unwrap().is_some() {}
    assert_eq!(ledger.replicas()[0].events, 100_000);
}

#[test]
fn a_trace_that_shrinks_or_changes_under_its_reader_is_an_error() {
    let folder = Folder::new();
    let path = folder.path("run");
    let simulate = "facil simulate --beta-j 3 --events 700000";
    // These are a cut inside the mapped window, one past it, and one that leaves the last page in part.
    for lost in [5_590_000, 1_000_000, 20] {
        folder.run(&format!("{simulate} > run"));
        let mut reader = facil_trace::Reader::open(&path).unwrap().allow_partial(true);
        let mut ledger = facil_trace::Ledger::default();
        reader.next_events(&mut ledger).unwrap();
        std::fs::File::options().write(true).open(&path).unwrap().set_len(size(&folder) - lost).unwrap();
        let error = std::iter::repeat_with(|| reader.next_events(&mut ledger).map(|events| events.is_some()))
            .find(|more| !matches!(more, Ok(true)));
        assert!(error.unwrap().unwrap_err().to_string().contains("shrank or changed"), "{lost}");
    }
    for other in [": > run".to_owned(), format!("{simulate} --size 30 > run")] {
        folder.run(&format!("{simulate} > run"));
        let mut archive = facil_trace::Archive::default();
        archive.add(&mut facil_trace::Reader::open(&path).unwrap()).unwrap();
        folder.run(&other);
        assert!(archive.into_tracks()[0].next_events().unwrap_err().to_string().contains("shrank or changed"));
    }
}

#[test]
fn a_full_disk_loses_nothing() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 3 --replicas 8 --seed 2";
    folder.refuses(&format!("trap '' XFSZ; ulimit -f 77; {simulate} -o run"), 1, "--resume");
    assert_eq!(
        folder.run(&format!("{simulate} --resume -o run; facil dump run")),
        folder.run(&format!("{simulate} | facil dump"))
    );
}

#[test]
fn slow_events_reach_the_file_within_seconds() {
    let folder = Folder::new();
    // A whole block of these events would take about a minute.
    let mut child = start(&folder, "facil simulate --size 600 --engine plain --beta-j 3 --events 1e6 -o run", 110);
    child.kill().unwrap();
    child.wait().unwrap();
    let mut reader = facil_trace::Reader::open(&folder.path("run")).unwrap();
    let first_block = reader.next_events(&mut facil_trace::Ledger::default()).unwrap().unwrap().events().len();
    assert!((1..8192).contains(&first_block), "it waited for a whole block");
}

#[test]
fn shards_pool_and_gather_into_the_local_result() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 2 --seed 6";
    folder.run(&format!("for first in 0 2 4; do {simulate} --first-replica $first --replicas 2 -o s$first; done"));
    let local = |flags: &str| folder.run(&format!("{simulate} --replicas 6 | facil replay {flags}"));
    assert_eq!(folder.run("cat s4 s0 | facil replay - s2 --times 0.1,1"), local("--times 0.1,1"));
    assert_eq!(
        folder.run(&format!("head -c 3000 s2 > cut; {simulate} --replicas 6 --reuse s0 cut s4 | facil replay")),
        local("")
    );
    folder.refuses("facil simulate --beta-j 2 --seed 7 --reuse s0", 1, "seed 6, not 7");
}

#[test]
fn a_cut_run_of_middle_size_resumes_with_the_engine_that_began_it() {
    // Each cut comes after a checkpoint.
    for (engine, size, events) in [("active", 30, 80_000), ("active2", 30, 80_000), ("active2", 112, 400_000)] {
        let folder = Folder::new();
        let simulate =
            format!("facil simulate --size {size} --boundary periodic --beta-j 5 --events {events} --seed 2");
        folder
            .run(&format!("{simulate} --engine {engine} -o whole; head -c $(($(wc -c < whole) * 2 / 3)) whole > cut"));
        folder.run(&format!("{simulate} --resume -o cut"));
        assert_eq!(folder.run("facil dump cut | cksum"), folder.run("facil dump whole | cksum"), "{engine}");
    }
}

#[test]
fn shards_from_before_and_after_an_upgrade_are_gathered_with_the_first_ones_engine() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 30 --boundary periodic --beta-j 2 --until 1 --seed 2";
    folder.run(&format!("{simulate} --engine active -o old; {simulate} --first-replica 1 -o new"));
    assert_eq!(
        folder.run(&format!("{simulate} --replicas 2 --reuse old new | facil dump")),
        folder.run(&format!("{simulate} --replicas 2 --engine active | facil dump"))
    );
}
