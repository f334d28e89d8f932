//! The two promises: a release's programs keep working, and its traces open and resume.

#[path = "../releases/997ae41/program.rs"]
mod first_program;
#[path = "../releases/653d368/program.rs"]
mod fourth_program;
#[path = "../releases/355b5ae/program.rs"]
mod second_program;
#[path = "../releases/897e6f9/program.rs"]
mod third_program;

use crate::support::{Csv, Folder, close, project};

const FIRST: &str = "997ae41";
const SECOND: &str = "355b5ae";
pub const THIRD: &str = "897e6f9";
pub const FOURTH: &str = "653d368";

pub fn released(release: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("cp -R '{}'/* .", project("tests/releases").join(release).display()));
    folder
}

#[test]
fn a_program_written_against_the_library_still_works() {
    first_program::run(&Folder::new().path("")).unwrap();
    second_program::run(&Folder::new().path("")).unwrap();
    third_program::run(&Folder::new().path("")).unwrap();
    fourth_program::run(&Folder::new().path("")).unwrap();
}

fn is_same(old: &str, new: &str, tolerance: f64) -> bool {
    let close = |(a, b): (f64, f64)| (a - b).abs() <= tolerance * a.abs() + 1e-12;
    old == new || old.parse().ok().zip(new.parse().ok()).is_some_and(close)
}

/// The share by which a `column` may differ from that of a release. The last digits depend on the processor, and a
/// minimiser stops anywhere near the minimum.
fn tolerance(release: &str, command: &str, column: &str) -> f64 {
    let is_error = column.ends_with("_err");
    if command.contains("--spectrum") && column.starts_with("chi_loss") {
        // Releases up to 0.4 joined the points with kinks. `goodness.rs` compares spectra with exact ones.
        if is_error { 0.1 } else { 0.01 }
    } else if command.contains("facil fit") && is_error && release == FIRST {
        // Its errors covered the truth too seldom.
        0.5
    } else if command.contains("facil fit") || command.contains("facil calibrate") {
        1e-3
    } else {
        1e-9
    }
}

#[test]
fn commands_print_what_they_did_apart_from_new_columns() {
    [FIRST, SECOND, THIRD, FOURTH].into_iter().for_each(compare_outputs);
}

fn compare_outputs(release: &str) {
    let folder = released(release);
    let outputs = String::from_utf8(folder.read("outputs")).unwrap();
    let mut commands = 0;
    for record in outputs.split("$ ").skip(1) {
        let (command, old) = record.split_once('\n').unwrap();
        commands += 1;
        // The master curve has gained colder points since, so a test of its own compares this calibration.
        if release == FIRST && command.contains("facil calibrate") {
            continue;
        }
        let new = folder.run(&format!("set +o pipefail; {command}"));
        // `info` has a line for each fact, and new ones follow the old.
        let [old_lines, new_lines] = [old, &new].map(|text| text.lines().count());
        assert!(old_lines == new_lines || command == "facil info run.trace" && old_lines < new_lines, "{command}");
        let names: Vec<&str> = old.lines().next().unwrap().split(',').collect();
        for (old, new) in old.lines().zip(new.lines()) {
            // New keys of JSON come before its closing brace.
            let [old, new] = [old, new].map(|line| line.trim_end_matches('}'));
            let mut cells = new.split(',');
            for (column, old) in old.split(',').enumerate() {
                let new = cells.next().unwrap();
                let name = names.get(column).unwrap_or(&"");
                assert!(is_same(old, new, tolerance(release, command, name)), "{command}: {name} was {old}, is {new}");
            }
        }
    }
    assert_eq!(commands, folder.run("cat commands").lines().count());
}

#[test]
fn a_calibration_stays_within_the_errors_that_the_release_gave() {
    let folder = released(FIRST);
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
    let folder = released(FIRST);
    for (engine, flags) in [("dense", "--size 15 --until 200"), ("tree", "--size 30 --until 150")] {
        assert_eq!(folder.info(&format!("{engine}.trace"))["whole"], false);
        folder.run(&format!("facil simulate --beta-j 3 {flags} --resume -o {engine}.trace"));
        folder.run(&format!("facil dump {engine}.trace | cksum | cmp - {engine}.sum"));
    }
}

#[test]
fn unfinished_sweeps_and_thinned_traces_resume_to_the_curves_that_the_release_gave() {
    [SECOND, THIRD, FOURTH].into_iter().for_each(resume_unfinished);
}

fn resume_unfinished(release: &str) {
    let folder = released(release);
    let record = String::from_utf8(folder.read("record")).unwrap();
    let runs: Vec<Vec<&str>> = record
        .lines()
        .filter(|line| line.starts_with("unfinished "))
        .map(|line| line.splitn(4, ' ').collect())
        .collect();
    assert_eq!(runs.len(), 3);
    for run in runs {
        let [_, name, _, flags] = run[..] else { panic!("{run:?}") };
        folder.refuses(&format!("facil replay {name}.trace"), 1, "cut short");
        folder.run(&format!("facil simulate {flags} --resume -o {name}.trace"));
        let rows = format!("facil replay {name}.trace --per-replica --observables persistence,density > rows");
        // The release wrote no column after these, where a branch now has its seed and its family.
        let last = "$(head -1 rows | sed 's/,density.*/,density/' | tr , '\\n' | grep -c .)";
        folder.run(&format!("{rows}; cut -d, -f1-{last} rows | cksum | cmp - {name}.sum"));
    }
}
