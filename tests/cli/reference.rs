//! The manual's reference lists every flag, observable and column.

use crate::support::{Folder, project};

fn page(name: &str) -> String {
    std::fs::read_to_string(project(&format!("docs/reference/{name}.md"))).unwrap()
}

/// The long flags that a subcommand's `-h` lists, each with the heading that it stands under.
fn flags(command: &str) -> Vec<(String, String)> {
    let mut heading = "";
    let mut flags = Vec::new();
    let help = Folder::new().run(&format!("facil {command} -h"));
    for line in help.lines() {
        if !line.starts_with(' ') {
            heading = line;
        } else if line.trim_start().starts_with('-') && line.find('-').unwrap() < 8 {
            let flag = line.split_whitespace().find(|word| word.starts_with("--")).unwrap();
            flags.push((flag.to_string(), heading.to_string()));
        }
    }
    flags.retain(|(flag, _)| !["--help", "--threads"].contains(&flag.as_str()));
    flags
}

#[test]
fn the_stored_pages_are_those_that_the_program_writes() {
    for name in ["commands", "observables"] {
        let written = Folder::new().run(&format!("facil man --reference {name}"));
        assert!(written == page(name), "docs/reference/{name}.md is out of date; run make reference");
    }
}

#[test]
fn every_flag_is_in_the_section_of_its_command() {
    let (help, reference) = (Folder::new().run("facil -h"), page("commands"));
    let listed = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let commands = listed.filter(|line| !line.starts_with("   ")).map(|line| line.split_whitespace().next().unwrap());
    let mut count = 0;
    for command in commands.filter(|&command| command != "help") {
        let section = reference.split("\n## facil ").find(|text| text.starts_with(&format!("{command}\n"))).unwrap();
        let names: Vec<&str> = section.lines().filter_map(|row| row.split('|').nth(1)).collect();
        for (flag, _) in flags(command) {
            let is_named = |cell: &&str| cell.split([' ', '`']).any(|word| word == flag);
            assert!(names.iter().any(is_named), "the reference lacks {command} {flag}");
            count += 1;
        }
    }
    assert!(count > 100, "only {count} flags were found");
}

#[test]
fn every_flag_of_the_larger_commands_has_a_heading() {
    for command in ["simulate", "replay", "fit", "plot"] {
        for (flag, heading) in flags(command) {
            assert!(
                heading != "Options:" || ["--output", "--force"].contains(&flag.as_str()),
                "{command} {flag} has no heading"
            );
        }
    }
}

#[test]
fn every_observable_and_every_column_is_listed() {
    let listed = page("observables") + &page("columns");
    let names: Vec<&str> =
        listed.lines().filter_map(|row| row.split('|').nth(1)).flat_map(|cell| cell.split('`')).collect();
    for observable in facil_replay::internal::columns() {
        assert!(names.contains(&&*observable.name), "the reference lacks {}", observable.name);
    }

    let folder = Folder::new();
    folder.run(
        "facil simulate --size 12 --beta-j 0.5,1,1.5,2 --replicas 20 --until 20 --seed 1 -o run
         facil simulate --size 8 --beta-j 1 --dynamics gillespie --boundary periodic --start equilibrium --pin 0.1 \
           --disorder 0.1 --excitation-energy 1 --max-rate 10 --range 3 --screening 5 --until 1 --seed 1 -o varied",
    );
    for command in [
        "replay varied --per-replica --origin 0.1 --wavenumber 5 --amplitude displacement",
        "replay varied --fields --stress --times 1",
        "replay varied --groups site --times 1",
        "replay run --observables s4 --times 1 | facil fit",
        "replay run --observables van_hove --times 1",
        "replay run --observables g4_cb --times 1",
        "replay run --probe | facil fit",
        "replay run --probe-path",
        "replay run --waiting-times",
        "replay run --avalanches 0.01",
        "replay run --avalanches 0.01 | facil fit --distribution sites",
        "replay run | facil fit",
        "replay run | facil fit --curve",
        "replay run | facil fit --spectrum",
        "replay run | facil fit | facil fit --law parabolic,vft",
        "replay run --observables chi4_cb | facil fit --peak chi4_cb",
        "replay run | facil phonon --barrier 1 --nu0 1",
        "phonon --kt 1",
        "calibrate $DATA/published/poly12_md.csv",
        "simulate --beta-j 1 --forecast",
        "dump varied",
    ] {
        let table = folder.run(&format!("facil {command}"));
        for column in table.lines().next().unwrap().split(',') {
            let stem = ["_err", "_fit", "_in_window"].iter().find_map(|ending| column.strip_suffix(ending));
            assert!(names.contains(&stem.unwrap_or(column)), "the reference lacks {column}, of {command}");
        }
    }
}
