//! Labels stay text in every stage, and a table of sites loses no row.

use crate::support::{Folder, with_cases};

const RUN: &str = "facil simulate --size 8 --beta-j 2 --replicas 6 --until 30 --seed 1 -o run";
const LABELS: [&str; 10] = ["2.1", "2.10", "011", "11", "none", "NA", "NaN", "-", "-x", "total"];

/// The distinct cells of the column `name` in some CSV, as they are written.
fn written(csv: &str, name: &str) -> Vec<String> {
    let place = csv.lines().next().unwrap().split(',').position(|column| column == name).unwrap();
    let cells = csv.lines().skip(1).map(|line| line.split(',').nth(place).unwrap().trim_start_matches('\'').to_owned());
    sorted(cells)
}

fn sorted(labels: impl Iterator<Item = String>) -> Vec<String> {
    labels.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_labels_of_groups_pass_through_every_stage_as_they_are() {
    let folder = Folder::new();
    let rows: Vec<String> = (0..70).map(|site| format!("{site},{}", LABELS[site / 7])).collect();
    folder.write("groups.csv", format!("site,group\n{}\n", rows.join("\n")));
    folder.run(RUN);
    let replay = "facil replay run --groups groups.csv --observables persistence";
    for rest in
        ["", "--times 1 | facil table | facil table", "--per-replica | facil fit --decay persistence | facil table"]
    {
        assert_eq!(
            written(&folder.run(&format!("{replay} {rest}")), "group"),
            sorted(LABELS.map(String::from).into_iter())
        );
    }
    for label in LABELS {
        let chosen = folder.run(&format!("{replay} --times 1 | facil table --where group={label}"));
        assert_eq!(written(&chosen, "group"), [label]);
    }
    let (figure, warnings) = folder.both(&format!("{replay} | facil plot"));
    assert!(figure.contains(">group = 2.10<") && figure.contains(">none<") && !figure.contains("all sites"));
    assert_eq!(warnings, "");

    let folder = with_cases();
    let found = folder.run(&format!("{RUN}; facil replay run --times 1 --groups groups-numbered-labels.csv"));
    assert_eq!(written(&found, "group"), ["2.1", "2.10"]);
}

#[test]
fn a_users_own_column_holds_labels_or_values() {
    let folder = Folder::new();
    let through = |labels: &[&str], flags: &str| {
        let rows: Vec<String> = labels.iter().map(|label| format!("1,0.5,{label}")).collect();
        folder.write("in.csv", format!("t,cb,sample\n{}\n", rows.join("\n")));
        written(&folder.run(&format!("facil table in.csv {flags}")), "sample")
    };
    assert_eq!(through(&["2.1", "2.10"], "--by sample"), ["2.1", "2.10"]);
    assert_eq!(through(&["007", "NA"], "--by sample"), ["007", "NA"]);
    assert_eq!(through(&["0.50", "7.0"], "--by sample"), ["0.5", "7"]);
    assert_eq!(through(&["heated", "none"], ""), ["heated", "none"]);
    assert_eq!(through(&["3", "NA"], ""), ["", "3"]);

    folder.write("curves.csv", "sample,t,cb\n08,1,0.5\n08,2,0.4\n10,1,0.6\n10,2,0.5\n");
    folder.write("times.csv", "sample,tau\n08,1\n10,2\n");
    let (figure, warnings) = folder.both("facil plot curves.csv --by sample --join times.csv --x t/tau");
    assert!(figure.contains(">sample = 08<") && warnings.is_empty(), "{warnings}");
}

#[test]
fn labels_that_look_alike_or_stand_for_the_lattice_get_a_warning() {
    let folder = Folder::new();
    folder.run(RUN);
    for (first, second, warning) in [
        ("Wall", "wall", "letter case"),
        ("caf\u{e9}", "cafe\u{301}", "Unicode form"),
        ("all", "rest", "whole lattice"),
    ] {
        folder.write("groups.csv", format!("site,group\n0,{first}\n1,{second}\n"));
        assert_eq!(folder.warns("facil replay run --times 1 --groups groups.csv", warning).0.0.len(), 2);
    }
}

#[test]
fn a_bad_row_of_sites_is_refused_wherever_it_stands() {
    let folder = with_cases();
    folder.run(RUN);
    folder.refuses("facil replay run --times 1 --groups groups-range-first.csv", 1, "line 2");
    let simulate = "facil simulate --size 8 --beta-j 1 --until 1 -o new";
    let readers = [
        (format!("{simulate} --barriers sites"), "barrier", "inf"),
        (format!("(facil table sites 2> /dev/null || cat sites) | {simulate} --barriers -"), "barrier", "inf"),
        (format!("{simulate} --start sites"), "psi", "pi/2"),
        ("facil replay run --times 1 --groups sites".into(), "group", "wall"),
    ];
    for (command, column, value) in readers {
        for site in ["20-29", "wall", "", "3 4"] {
            folder.write("sites", format!("site,{column}\n{site},{value}\n1,1\n2,1\n"));
            folder.refuses(&command, 1, "line 2");
            folder.write("sites", format!("site,{column}\n1,1\n2,1\n{site},{value}\n"));
            folder.refuses(&command, 1, "line 4");
        }
        folder.write("sites", format!("4,{value}\nsite,{column}\n1,1\n"));
        folder.refuses(&command, 1, "line 1");
        folder.write("sites", format!("site,{column}\n1,1\n6={value}\n2,1\n"));
        folder.refuses(&command, 1, "line 3");
    }
    folder.write("sites", "site,barrier\n,(J)\n1,inf\n");
    assert_eq!(folder.both(&format!("{simulate} --barriers sites")).1, "");
}
