//! `replay --groups`, and what the other stages make of its rows.

use crate::exact::RATE;
use crate::support::{Folder, close};

fn run() -> Folder {
    let folder = Folder::new();
    folder.run("facil simulate --size 5 --beta-j 1 --pin 0.2 --replicas 30 --until 9 --seed 1 -o run");
    folder
}

#[test]
fn each_mean_is_over_the_sites_of_its_group() {
    let folder = run();
    folder.write("mask", "site,group\n0,\"a, b\"\n7,z\n8,z\n9,\n29,\"a, b\"\n");
    let view = "run --replica 3 --origin 0.5 --times 1";
    let fields = folder.quietly(&format!("facil replay {view} --fields"));
    let [ux, uy, theta, visited, occupied] =
        ["ux", "uy", "theta", "visited", "occupied"].map(|name| fields.column(name));
    let is_pinned = |site| fields.0.cell(site, fields.0.require("barrier").unwrap()).as_number().is_none();
    let events =
        folder.quietly("facil dump run --replica 3 | facil table --where 't>0.5' --where 't<1.5'").column("site");
    let rules: [(_, _, &dyn Fn(usize) -> usize); 4] = [
        ("row", 6, &|site| site / 5),
        ("column", 5, &|site| site % 5),
        ("pinned", 2, &|site| is_pinned(site).into()),
        ("mask", 2, &|site| [[0, 29], [7, 8]].iter().position(|sites| sites.contains(&site)).unwrap_or(9)),
    ];
    for (rule, count, group_of) in rules {
        let found = folder.quietly(&format!(
            "facil replay {view} --per-replica --groups {rule} --observables cb,msd,persistence,density,activity"
        ));
        assert_eq!(found.0.len(), count);
        let values: [(&str, &dyn Fn(usize) -> f64); 5] = [
            ("cb", &|site| (6.0 * theta[site]).cos()),
            ("msd", &|site| ux[site].powi(2) + uy[site].powi(2)),
            ("persistence", &|site| 1.0 - visited[site]),
            ("density", &|site| occupied[site]),
            ("activity", &|site| events.iter().filter(|&&other| other == site as f64).count() as f64),
        ];
        for (group, (name, value)) in (0..count).flat_map(|group| values.map(|value| (group, value))) {
            let own: Vec<f64> = (0..30).filter(|&site| group_of(site) == group).map(value).collect();
            assert!(
                (found.column(name)[group] - own.iter().sum::<f64>() / own.len() as f64).abs() < 1e-9,
                "{rule}: {name}"
            );
        }
    }
}

#[test]
fn the_susceptibility_of_free_independent_sites_peaks_at_its_exact_time_and_falls_to_zero() {
    let folder = Folder::new();
    folder.run("facil simulate --size 10 --beta-j 0 --dynamics gillespie --pin 0.3 --replicas 4000 --keep 0.01:10:10 --seed 1 -o run");
    folder.run(
        "facil replay run --observables chi4_persistence --groups pinned | facil table --where group=free -o free.csv",
    );
    let peak = folder.quietly("facil fit free.csv --peak chi4_persistence");
    assert!(
        (peak.one("peak_at") - 2_f64.ln() / RATE).abs() < 3.0 * peak.one("peak_at_err")
            && peak.one("peak_at_err") < 0.02
    );
    close(peak.one("peak"), 0.25, 0.06);
    assert_eq!(folder.quietly("facil table free.csv --where t=10").one("chi4_persistence"), 0.0);
}

#[test]
fn other_stages_keep_groups_apart() {
    let folder = run();
    folder.run("facil replay run --groups row --observables persistence -o rows.csv; facil replay run --observables persistence -o all.csv");
    let fit = "facil fit --decay persistence --threshold 0.5 --baseline free";
    assert_eq!(folder.table(&format!("{fit} rows.csv")).column("group"), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(folder.table(&format!("{fit} rows.csv --where 'group>3'")).0.len(), 2);
    assert!(folder.run(&format!("{fit} rows.csv all.csv")).contains(",all,"));
    let (figure, warnings) = folder.both("facil plot rows.csv --where 't>1' --where 't<2'");
    assert!(figure.contains(">group<") && warnings.is_empty());
    // In a table of a user's own, the column is like any other.
    folder.write("own.csv", "t,cb,group\n1,0.5,a\n2,0.3,a\n3,0.2,\n4,0.09,\n5,0.06,\n");
    assert!(folder.run("facil table own.csv").ends_with("5,0.06,\n") && folder.table("facil fit own.csv").0.len() == 1);
}

#[test]
fn a_group_has_rows_only_for_the_replicas_that_have_it() {
    let folder = Folder::new();
    let replay = "--until 1 --replicas 50 --seed 1 | facil replay --groups pinned --times 1";
    let found = folder.quietly(&format!("facil simulate --size 3 --beta-j 1 --pin 0,0.1 {replay}"));
    assert!(matches!(found.column("replicas")[..], [50.0, 50.0, 20.0..45.0]) && found.column("persistence")[2] == 1.0);
}

#[test]
fn what_cannot_be_grouped_is_refused_by_name() {
    let folder = run();
    for name in ["s4", "cluster_size", "largest_cluster", "cluster_density", "chord", "mobility_transfer"] {
        folder.refuses(
            &format!("facil replay run --groups row --observables {name}"),
            1,
            &format!("{name} depends on how the sites lie to each other, so it cannot be split"),
        );
    }
    for (table, cause) in [
        ("site,group\n30,a\n", "line 2: site 30 is outside"),
        ("site,group\n3,a\n3,b\n", "listed twice"),
        ("site,label\n3,a\n", "has no column group"),
        ("site,group\n3,\n", "puts no site"),
        ("replica,site,group\n0,3,a\n1,3,a\n", "but not of replica"),
    ] {
        folder.write("mask", table);
        folder.refuses("facil replay run --groups mask", 1, cause);
    }
    folder.refuses("facil replay run --groups rows", 1, "takes row, column, pinned, site or a table");
    folder.refuses("facil replay --groups - < run", 1, "only one of");
    folder.refuses("facil replay run --groups mask -o mask", 1, "input");
}

#[test]
fn the_histograms_of_many_groups_take_little_memory() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 2 --replicas 1000 --keep default --seed 1 -o run");
    let replay = "facil replay run --groups row --observables p_activation --threads 1";
    let rows = folder.run(&format!("{}; {replay} | wc -l", crate::support::limit_memory(450_000)));
    assert!(rows.trim().parse::<u32>().unwrap() > 10_000);
}
