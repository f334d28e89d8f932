//! `simulate --keep`.

use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use facil_trace::Engine;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::{Folder, HANG, effort};

/// Cuts `thin` at a random byte, as a kill or a power cut would.
fn cut(folder: &Folder, random: &mut Random) {
    let mut bytes = folder.read("thin");
    let length = bytes.len();
    bytes.truncate(random.random_range(0..=length));
    if random.random_bool(0.3) {
        bytes.resize(length, 0);
    }
    folder.write("thin", bytes);
}

#[test]
fn a_thinned_trace_gives_the_tables_of_the_full_one_however_it_was_cut() {
    for seed in (0..96).step_by(effort(11, 1)) {
        let mut random = Random::seed_from_u64(seed);
        let folder = Folder::new();
        let engine = Engine::ALL[seed as usize % 4];
        let simulate = format!(
            "facil simulate --size {} --beta-j 2 --replicas 3 --seed {seed} --engine {engine} --dynamics {} --boundary {} {}",
            if engine == Engine::Plain || seed % 5 > 0 { random.random_range(2..9) } else { 34 },
            ["published", "fixed", "gillespie"][seed as usize / 4 % 3],
            ["open", "periodic"][seed as usize / 12 % 2],
            if seed % 7 == 0 { "--no-revert" } else { "" },
        );
        let shortcut = match seed % 3 {
            _ if engine == Engine::Tree => "",
            1 => "--range 2 --screening 3",
            _ if simulate.contains("fixed") && seed % 7 > 0 => "--max-rate 1 --count-slowed",
            _ => "",
        };
        let simulate = format!("{simulate} {shortcut}");
        let (keep, end, times, later) = *[
            ("0.3,1,2.5,8", "--until 8", "--times 0.3,1,2.5,8", "--origin 1 --times 0,1.5,7"),
            ("linear:0:6:7", "--until 6", "--times linear:0:6:7", "--origin 2 --times 1,4"),
            ("default", "--until 7", "", "--origin 0.1 --times 0.9,6.9"),
            ("default", "--events 2500", "", "--origin 0.01 --times 0.09"),
            ("default", if seed % 7 == 0 { "--until 30" } else { "--until relaxed" }, "", "--origin 0.01 --times 0.09"),
        ]
        .choose(&mut random)
        .unwrap();
        let simulate =
            if end.ends_with("relaxed") { simulate.replace("--replicas 3", "--replicas 9") } else { simulate };
        let thin = format!("{simulate} --keep {keep} --resume -o thin");
        folder.run(&format!("{simulate} {end} -o full; {thin} --until {}", random.random_range(0.01..0.09)));
        for _ in 0..2 {
            cut(&folder, &mut random);
            folder.run(&format!("{thin} {end} --threads {}", random.random_range(1..4)));
        }
        assert_eq!(folder.info("thin")["events"], folder.info("full")["events"], "{thin} {end}");
        for question in [
            "replay TRACE --observables cb,fs,msd,persistence,density,chi4_cb,alpha2",
            "replay TRACE --per-replica",
            "replay TRACE --observables s4",
            "replay TRACE --fields --replica 1",
            "export TRACE -o frames.gsd --force && cat frames.gsd",
        ] {
            let answer = |trace: &str, flags: &str| {
                folder.run(&format!("(facil {}) | cksum", question.replace("TRACE", &format!("{trace} {flags}"))))
            };
            assert_eq!(answer("thin", ""), answer("full", times), "{thin} {end}: {question}");
            assert_eq!(answer("thin", later), answer("full", later), "{thin} {end}: {question} {later}");
        }
        let expected = folder.run(&format!("facil replay full {times}"));
        for source in ["", "--reuse full", "--reuse thin"] {
            assert_eq!(folder.run(&format!("{simulate} --keep {keep} {end} {source} | facil replay")), expected);
        }
    }
}

#[test]
fn a_cold_run_goes_on_from_checkpoints_that_it_never_stored_the_events_of() {
    for flags in ["--size 15 --dynamics fixed", "--size 34 --boundary periodic", "--size 20 --engine tree"] {
        let folder = Folder::new();
        let simulate = format!("facil simulate {flags} --beta-j 5 --seed 1 --replicas 2");
        folder.run(&format!(
            "for last in 1000 10000 20000; do {simulate} --keep 10:$last:10 --resume -o thin; done
             {simulate} --keep 10:20000:10 --until 20000 --resume -o thin; {simulate} --until 20000 -o full"
        ));
        let expected = folder.run("facil replay full --times 10:20000:10");
        assert_eq!(folder.run("facil replay thin"), expected);
        assert_eq!(folder.run("cat thin | facil replay"), expected);
        assert!(folder.info("thin")["events"].as_u64() > Some(200_000));
    }
}

#[test]
fn a_kill_far_from_the_next_kept_time_loses_only_the_last_work() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 5 --seed 2 --replicas 2 --threads 2";
    let events = || folder.command("facil info --json thin").output().unwrap().stdout;
    let saved =
        || serde_json::from_slice(&events()).map_or(0, |info: serde_json::Value| info["events"].as_u64().unwrap());
    let mut reached = 0;
    for _ in 0..2 {
        let command = format!("exec {simulate} --keep 1e12 --resume -o thin");
        let mut child = folder.command(&command).stderr(Stdio::null()).spawn().unwrap();
        let started = Instant::now();
        while saved() <= reached && started.elapsed() < HANG {
            sleep(Duration::from_millis(50));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(saved() > reached);
        reached = saved();
    }
    assert!(folder.read("thin").len() < 20_000);
    // A run that goes on draws nothing of what was saved, and ends like an unbroken one.
    let (writer, held) = facil_trace::Writer::resume(&folder.path("thin")).unwrap();
    let header = held.ledger().runs()[0].clone();
    let end = reached + 1;
    let monitor = facil_simulate::Monitor::default();
    let simulation = facil_simulate::Simulation::new(header, facil_simulate::Until::Events(end)).unwrap();
    simulation.resume(held).run(writer, &monitor).unwrap();
    assert_eq!(monitor.drawn.into_inner(), 2 * end - reached);
    let unbroken = format!("{simulate} --keep 1e12 --events {end} | facil replay --fields --replica 0");
    assert_eq!(folder.run("facil replay thin --fields --replica 0"), folder.run(&unbroken));
}

#[test]
fn what_a_thinned_trace_cannot_answer_is_refused_with_a_command_that_can() {
    let folder = Folder::new();
    let simulate =
        "facil simulate --size 6 --beta-j 1 --poisson 0.2 --boundary periodic --first-replica 3 --replicas 2";
    folder.run(&format!("{simulate} --keep 0.5,2,30 --seed 7 -o thin"));
    for (question, cause) in [
        ("replay thin --times 1", "nearest to it: 0.5 and 2;"),
        ("replay thin --times 1 --fields", "nearest to it: 0.5 and 2;"),
        ("replay < thin --times 1", "nearest to it: 0.5 and 2;"),
        ("replay thin --origin 3", "nearest to it: 2 and 30;"),
        ("replay thin --origin 0.5 --times 2", "t = 2.5 is not a kept time"),
        ("export thin --times 0.1 -o a.gsd", "nearest to it: 0 and 0.5;"),
        ("replay thin --times 40", "--until 40 -o full.trace"),
        ("replay thin --probe", "kept times (0.5,2,30), but this needs every event"),
        ("replay thin --probe-path", "needs every event"),
        ("replay thin --waiting-times", "needs every event"),
        ("dump thin", "needs every event"),
    ] {
        folder.refuses(&format!("facil {question}"), 1, cause);
    }
    folder.refuses(&format!("{simulate} --reuse thin -o new"), 1, "needs every event");
    folder.refuses(&format!("{simulate} --resume -o thin"), 1, "it keeps 0.5,2,30, not every event");
    folder.refuses(&format!("{simulate} --keep 1,2,30 --resume -o thin"), 1, "it keeps 0.5,2,30, not 1,2,30");
    folder.refuses(&format!("{simulate} --keep 0"), 2, "no time after 0");
    let message = folder.run("facil dump thin 2>&1 || true");
    folder.run(message.split('`').nth(1).unwrap());
    assert_eq!(folder.run("facil replay full.trace --times 0.5,2,30"), folder.run("facil replay thin"));
    assert_eq!(folder.info("full.trace")["time_reached"], 30.0);
    assert_eq!(
        folder.table("facil replay thin --times 1.9999999999").column("cb"),
        folder.table("facil replay thin --times 2").column("cb")
    );
}

#[test]
fn thinned_and_full_traces_pool() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 5 --beta-j 1 --seed 1 --until 4";
    folder.run(&format!(
        "{simulate} --replicas 6 -o all; {simulate} --replicas 2 -o full
         {simulate} --first-replica 2 --replicas 2 --keep 1,2,3 -o thin
         {simulate} --first-replica 4 --replicas 2 --keep 0.5,1,3 -o other"
    ));
    let expected = folder.run("facil replay all --times 1,3");
    assert_eq!(folder.run("facil replay full thin other"), expected);
    assert_eq!(folder.run("cat full thin other | facil replay --times 1,3"), expected);
    folder.refuses("cat full thin | facil replay", 1, "they share 1,2,3; give --times");
}

#[test]
fn the_size_grows_with_the_logarithm_of_the_time() {
    let folder = Folder::new();
    let size = |flags: &str| -> f64 {
        folder.run(&format!("facil simulate --beta-j 3 --seed 1 {flags} | wc -c")).trim().parse().unwrap()
    };
    let sizes = ["1e3", "1e4", "1e5"].map(|end| size(&format!("--keep default --until {end}")));
    assert!((sizes[2] - sizes[1]) / (sizes[1] - sizes[0]) < 2.0, "{sizes:?}");
    assert!(size("--until 1e5") > 500.0 * sizes[2]);
}
