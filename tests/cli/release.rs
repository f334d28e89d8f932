//! The two promises: a release's programs keep working, and its traces open and resume.

#[path = "../releases/997ae41/program.rs"]
mod program;

use crate::support::{Csv, Folder, close, project};

fn released() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("cp '{}'/* .", project("tests/releases/997ae41").display()));
    folder
}

#[test]
fn a_program_written_against_the_library_still_works() {
    program::run(&Folder::new().path("")).unwrap();
}

fn is_same(old: &str, new: &str, tolerance: f64) -> bool {
    let close = |(a, b): (f64, f64)| (a - b).abs() <= tolerance * a.abs() + 1e-12;
    old == new || old.parse().ok().zip(new.parse().ok()).is_some_and(close)
}

/// The last digits depend on the processor, and a minimiser stops anywhere near the minimum. The
/// release's errors of fits covered the truth too seldom, so only their presence is compared.
fn tolerance(command: &str, column: &str) -> f64 {
    // A calibration moves with the master curve's data, and has its own test.
    if command.contains("facil calibrate") {
        return f64::INFINITY;
    }
    match (command.contains("facil fit"), column.ends_with("_err")) {
        (false, _) => 1e-9,
        (true, false) => 1e-3,
        (true, true) => f64::INFINITY,
    }
}

#[test]
fn commands_print_what_they_did_apart_from_new_columns() {
    let folder = released();
    let outputs = String::from_utf8(folder.read("outputs")).unwrap();
    let mut commands = 0;
    for record in outputs.split("$ ").skip(1) {
        let (command, old) = record.split_once('\n').unwrap();
        let new = folder.run(command);
        // `info` has a line for each fact, and new ones follow the old.
        let added = if command == "facil info run.trace" { 3 } else { 0 };
        assert_eq!(old.lines().count() + added, new.lines().count(), "{command}");
        let names: Vec<&str> = old.lines().next().unwrap().split(',').collect();
        for (old, new) in old.lines().zip(new.lines()) {
            // New keys of JSON come before its closing brace.
            let [old, new] = [old, new].map(|line| line.trim_end_matches('}'));
            let mut cells = new.split(',');
            for (column, old) in old.split(',').enumerate() {
                let new = cells.next().unwrap();
                let name = names.get(column).unwrap_or(&"");
                assert!(is_same(old, new, tolerance(command, name)), "{command}: {name} was {old}, is {new}");
            }
        }
        commands += 1;
    }
    assert_eq!(commands, folder.run("cat commands").lines().count());
}

#[test]
fn a_calibration_stays_within_the_errors_that_the_release_gave() {
    let folder = released();
    let command = "facil calibrate $DATA/published/poly12_md.csv";
    let old = Csv::new(&folder.run(&format!("grep -Fx -A2 '$ {command}' outputs | sed 1d")));
    let new = folder.table(command);
    for name in ["barrier", "kappa", "nu0"] {
        assert!((new.one(name) - old.one(name)).abs() < old.errors(name)[0], "{name}");
    }
    // The data fix this product, though neither factor.
    close(new.one("barrier") * new.one("kappa"), old.one("barrier") * old.one("kappa"), 0.05);
}

#[test]
fn unfinished_traces_resume_to_the_events_that_the_release_drew() {
    let folder = released();
    for (engine, flags) in [("dense", "--size 15 --until 200"), ("tree", "--size 30 --until 150")] {
        assert_eq!(folder.info(&format!("{engine}.trace"))["whole"], false);
        folder.run(&format!("facil simulate --beta-j 3 {flags} --resume -o {engine}.trace"));
        folder.run(&format!("facil dump {engine}.trace | cksum | cmp - {engine}.sum"));
    }
}
