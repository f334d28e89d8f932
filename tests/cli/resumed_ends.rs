//! Where a resumed run ends, and what is said about it.

use crate::support::{Csv, Folder, close};

fn ends(folder: &Folder, name: &str) -> [f64; 2] {
    ["time_reached", "furthest_time"].map(|key| folder.info(name)[key].as_f64().unwrap())
}

fn is_silent(folder: &Folder, script: &str) {
    assert_eq!(folder.both(script).1, "", "{script}");
}

#[test]
fn new_replicas_reach_the_end_of_the_old_ones() {
    for (first, more) in [("", ""), ("--keep default", "--keep default"), ("--keep 1,2", "--keep 1,2")] {
        let folder = Folder::new();
        let simulate = "facil simulate --size 8 --beta-j 2 --seed 1";
        folder.run(&format!("{simulate} {first} --replicas 4 --until 200 -o run"));
        is_silent(&folder, &format!("{simulate} {more} --replicas 8 --resume -o run"));
        assert_eq!(ends(&folder, "run"), [200.0; 2], "{first}");
        let unbroken = format!("{simulate} {first} --replicas 8 --until 200 | facil replay");
        assert_eq!(folder.run("facil replay run"), folder.run(&unbroken));
    }
}

#[test]
fn an_interrupted_run_keeps_its_recorded_end_or_says_what_is_assumed() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 3 --seed 1 --replicas 4 --threads 1";
    for (end, key, value) in [("--until 5000", "time_reached", 5000.0), ("--events 90000", "events", 360_000.0)] {
        folder.run(&format!("{simulate} --keep default {end} > whole; head -c 3000 whole > thin"));
        is_silent(&folder, &format!("{simulate} --keep default --resume -o thin"));
        assert_eq!(folder.info("thin")[key].as_f64(), Some(value));
    }
    folder.run(&format!("{simulate} --until 5000 > whole"));
    // The first cut lies past the time of relaxation, and the second before it.
    for (bytes, least) in [(700_000, 1500.0), (70_000, 200.0)] {
        folder.run(&format!("head -c {bytes} whole > full"));
        let warning = folder.both(&format!("{simulate} --resume -o full")).1;
        let [first, last] = ends(&folder, "full");
        assert!(first == last && first > least && warning.contains(&format!("taken to be t = {first}")), "{warning}");
    }
}

#[test]
fn an_extended_relaxed_run_reaches_as_far_as_an_unbroken_one() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 8 --beta-j 2 --seed 5";
    folder.run(&format!("{simulate} --replicas 3 -o run; {simulate} --replicas 12 --resume -o run"));
    let last = |table: Csv| *table.column("t").last().unwrap();
    let unbroken = last(folder.table(&format!("{simulate} --replicas 12 | facil replay")));
    assert!(last(folder.quietly("facil replay run")) >= unbroken);
}

#[test]
fn the_old_end_of_a_thinned_run_can_still_be_asked_for() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 6 --beta-j 1 --seed 1";
    folder.run(&format!(
        "{simulate} --keep 1,2 --until 2.7 --replicas 3 -o thin; {simulate} --keep 1,2 --until 5 --replicas 6 --resume -o thin
         {simulate} --until 5 --replicas 6 -o full"
    ));
    for question in ["--times 1,2.7,5", "--origin 2.7 --times 2.3", "--fields --times 2.7"] {
        let expected = folder.run(&format!("facil replay full {question}"));
        assert_eq!(folder.run(&format!("facil replay thin {question}")), expected);
        assert_eq!(folder.run(&format!("cat thin | facil replay {question}")), expected);
    }
    folder.refuses("facil replay thin --times 2.8", 1, "not a kept time");
}

#[test]
fn a_forecast_of_a_resumed_run_prices_what_is_left() {
    let folder = Folder::new();
    let simulate = "facil simulate --beta-j 3 --seed 1";
    folder.run(&format!("{simulate} --replicas 20 --until 300 -o timed; {simulate} --replicas 20 -o relaxed"));
    let events = |flags: &str| folder.quietly(&format!("{simulate} {flags} --forecast")).one("events");
    close(events("--replicas 20 --until 400 --resume -o timed"), events("--replicas 20 --until 100"), 0.1);
    close(events("--replicas 30 --resume -o timed"), events("--replicas 10 --until 300"), 0.1);
    close(events("--replicas 30 --until 300 --reuse timed"), events("--replicas 10 --until 300"), 0.1);
    assert_eq!(events("--replicas 20 --resume -o relaxed"), 0.0);
    assert_eq!(events("--replicas 20 --resume -o absent"), events("--replicas 20"));
    assert_eq!(folder.run("ls"), "relaxed\ntimed\n");
}

#[test]
fn a_trace_gives_its_own_flags() {
    let folder = Folder::new();
    let flags = "--size 4,5 --beta-j 1,2 --poisson 0.2 --first-replica 3 --keep default --seed 1";
    folder.run(&format!("facil simulate {flags} --replicas 2 --until 1 -o run"));
    is_silent(&folder, "facil simulate --resume --until 3 --replicas 5 -o run");
    let unbroken = format!("facil simulate {flags} --replicas 5 --until 3 | facil replay");
    assert_eq!(folder.run("facil replay run"), folder.run(&unbroken));
    folder.refuses("facil simulate --resume -o absent", 1, "give --beta-j");
    assert!(folder.both("! facil simulate --resume --size 4 -o run").1.contains("--beta-j"));
}

#[test]
fn short_replicas_and_idle_flags_get_a_warning() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 6 --beta-j 1 --seed 1";
    folder.run(&format!("{simulate} --replicas 6 --until 20 -o run; {simulate} --first-replica 6 --until 1 -o short"));
    for (command, warning) in [
        ("facil replay run short", "1 of the 7 replicas end early"),
        ("facil simulate --resume --until 5 -o run", "--until 5 does not shorten it"),
        ("facil simulate --resume --events 5 -o run", "--events 5 does not shorten it"),
        ("facil replay run --per-replica --probe-site all", "--probe-site has no effect"),
        ("facil replay run --probe --wavenumber 3", "--wavenumber has no effect"),
        ("facil replay run --waiting-times --amplitude displacement", "--amplitude has no effect"),
        ("facil replay run | facil plot --zoom 3", "--zoom has no effect"),
        ("facil replay run --fields --replica 0 --times 1 | facil plot --guide t", "--guide has no effect"),
        ("facil repair run --force", "--force has no effect"),
    ] {
        assert!(folder.both(command).1.contains(warning), "{command}");
    }
    is_silent(&folder, "facil replay run short --times 1");
    is_silent(&folder, &format!("{simulate} --replicas 50 --events 3 | facil replay --observables density"));
}
