//! Each limit of docs/limits.md, just past its value, with little memory and little processor time.

use std::fmt::Write;

use facil_model::Parameters;
use facil_trace::{Engine, Header, Writer};

use crate::support::{Folder, KNOWS_MEMORY, can_test, limit_memory};

/// A refusal comes before the work, and so needs little of either.
fn refuses(folder: &Folder, command: &str, status: i32, cause: &str) {
    if !cause.contains("of memory") || can_test(KNOWS_MEMORY, "a refusal for lack of memory, which needs Linux") {
        let tight = format!("{}; ulimit -t 20; export RAYON_NUM_THREADS=2", limit_memory(1_500_000));
        folder.refuses(&format!("{tight}; {command}"), status, cause);
    }
}

/// A trace of runs in which nothing happens until t = 1.
fn empty_trace(folder: &Folder, size: u32, runs: u64, replicas: u32) {
    let mut bytes = Vec::new();
    for seed in 0..runs {
        let mut writer = Writer::create(&folder.path("empty"), true).unwrap();
        writer.start(&Header::new(Parameters::new(size, 0.5, 1.0), Engine::Tree, seed, 0..replicas).unwrap()).unwrap();
        if runs == 1 {
            (0..replicas).for_each(|replica| writer.append(replica, 0, &[], 1.0).unwrap());
        }
        writer.finish().unwrap();
        bytes.extend(folder.read("empty"));
    }
    folder.write("empty", bytes);
}

#[test]
fn the_limits_of_a_run() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--beta-j 1 --size 3801", "to 3800"),
        ("--beta-j 200.01 --kappa 0", "to 200"),
        ("--beta-j 0 --kappa 1000.01", "to 1000"),
        ("--beta-j 118.6 --kappa 1", "coupling"),
        ("--beta-j 11.9 --kappa 1 --engine tree", "at most 20"),
        ("--beta-j 11.9 --kappa 1 --engine active", "at most 20"),
        ("--beta-j 0 --spacing 100.01", "0.01 to 100"),
        ("--beta-j 0 --spacing 0.0099", "0.01 to 100"),
        ("--beta-j 0 --radius 100.01", "0.01 to 100"),
        ("--beta-j 0 --radius 0.0099", "0.01 to 100"),
        ("--beta-j 0 --u-barrier 10.01", "0.001 to 10"),
        ("--beta-j 0 --u-barrier 0.00099", "0.001 to 10"),
        ("--beta-j 0 --poisson 0.991", "to 0.99"),
        ("--beta-j 0 --poisson -0.991", "to 0.99"),
        ("--beta-j 0 --replicas 1000001", "to 1000000"),
        ("--beta-j 0 --size 3800 --replicas 258", "at most 257 replicas"),
        ("--beta-j 0 --events 1000000000000001", "1e15"),
        ("--beta-j 0 --size 3800", "GB of memory"),
        ("--beta-j 0 --size 3800 --replicas 2 --until 1", "GB of memory"),
    ] {
        refuses(&folder, &format!("facil simulate {flags} -o run"), 1, cause);
        assert!(!folder.path("run").exists());
    }
}

#[test]
fn the_limits_of_replay() {
    let folder = Folder::new();
    empty_trace(&folder, 3800, 1, 1);
    for stage in ["replay empty", "replay empty --fields", "export empty -o empty.gsd"] {
        refuses(&folder, &format!("facil {stage} --times 1"), 1, "GB of memory");
    }
    refuses(&folder, "facil replay empty --times linear:0:1:100001", 2, "limit is 100000");
    empty_trace(&folder, 1, 1, 1001);
    refuses(&folder, "facil replay empty --times linear:0:1:100000", 1, "4.0 GB of memory");
    // Given the memory, the limit itself speaks.
    let output = folder.run("ulimit -t 20; ! facil replay empty --times linear:0:1:100000 2>&1");
    assert!(output.contains("over 500000000") || output.contains("4.0 GB of memory"), "{output}");
    empty_trace(&folder, 1, 11, 909_091);
    refuses(&folder, "facil info empty", 1, "replicas");
}

#[test]
fn per_replica_rows_are_streamed() {
    let folder = Folder::new();
    empty_trace(&folder, 1, 1, 100);
    // As one table these rows would take over 400 MB.
    let script = "facil replay empty --threads 1 --per-replica --times linear:0:1:15000 | wc -l";
    assert_eq!(folder.run(&format!("{}; {script}", limit_memory(400_000))).trim(), "1500001");
}

#[test]
fn the_limits_of_a_table() {
    let folder = Folder::new();
    folder.write("huge", "t,cb\n1,0.5\n");
    std::fs::File::options().write(true).open(folder.path("huge")).unwrap().set_len((1 << 31) + 1).unwrap();
    refuses(&folder, "facil fit huge", 1, "2 GiB");
    let names = |count: usize| (0..count).map(|i| format!("c{i}")).collect::<Vec<_>>().join(",");
    folder.write("wide", format!("{}\n{}1\n", names(1001), "1,".repeat(1000)));
    refuses(&folder, "facil table wide", 1, "1000 columns");
    // Files are joined by name, so a wide one and a long one make many cells.
    folder.write("wide", format!("{}\n{}1\n", names(1000), "1,".repeat(999)));
    folder.write("long", format!("{}\n{}", names(2), "1,1\n".repeat(200_000)));
    refuses(&folder, "facil table wide long", 1, "cells");
    folder.write("late", format!("{}t,cb\n1,0.5\n", "a line of prose\n".repeat(1000)));
    refuses(&folder, "facil fit late", 1, "1000 lines");
}

#[test]
fn the_limits_of_a_figure() {
    let folder = Folder::new();
    let curves = (0..2001).fold("k,t,cb\n".to_owned(), |mut text, k| {
        writeln!(text, "{k},1,0.5\n{k},2,0.2").unwrap();
        text
    });
    folder.write("curves", curves);
    refuses(&folder, "facil plot curves --by k -o a.svg", 1, "2000 curves");
    let panels = (1..=25).map(|factor| format!("{factor}*cb")).collect::<Vec<_>>().join(",");
    refuses(&folder, &format!("facil plot curves --by k --where k=1 --y '{panels}' -o a.svg"), 1, "24 panels");
    folder.run("for b in {1..9}; do facil simulate --size 2 --beta-j $b --until 1; done | facil replay --fields --times 1 -o rows");
    empty_trace(&folder, 2, 1, 1);
    refuses(&folder, "facil plot rows --y persistence -o a.png", 1, "8 rows");
    folder.run("facil replay empty --fields --replica 0 --times linear:0:1:1001 -o frames");
    refuses(&folder, "facil plot frames -o a.gif", 1, "1000 frames");
}
