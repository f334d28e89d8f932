//! Replicas that branch from one are not independent, and errors count them as one.

use std::collections::BTreeSet;

use facil::{FitOptions, Parameters, Quantity, Replay, Rows, Simulate, Start, Table, Traces, Until};
use rayon::prelude::*;

use crate::exact::RATE;
use crate::release::{FOURTH, THIRD, released};
use crate::support::{Csv, Folder, close, effort};

const PARENT: &str = "facil simulate --size 6 --beta-j 1 --pin 0.3 --until 1";

fn families(table: &Csv) -> usize {
    table.column("family").into_iter().map(f64::to_bits).collect::<BTreeSet<_>>().len()
}

/// Ten parents with ten branches each, whose persistence is pin + (1 − pin)·exp(−2πA·t/e), as the parents end before
/// their first event.
fn branches(seed: u64, folder: &Folder) -> Traces {
    let mut point = Parameters::new(6, 0.0, 1.0);
    (point.dynamics, point.pin) = (facil::Dynamics::Gillespie, 0.3);
    let mut run = Simulate::new([point]);
    (run.replicas, run.seed, run.until) = (10, Some(seed), Some(Until::Time(1e-9)));
    run.start = Start::from_traces(&run.write(folder.path("parent")).unwrap().traces, None, &[]).unwrap();
    run.until = Some(Until::Time(2.0));
    Traces::new((0..10).map(|branch| {
        run.seed = Some(1000 * seed + branch);
        run.write(folder.path(&branch.to_string())).unwrap().traces.paths.remove(0)
    }))
}

#[test]
#[allow(clippy::print_stdout, reason = "docs/accuracy.md quotes this line")]
fn two_errors_cover_the_exact_value_with_ten_parents() {
    let rate = RATE / 1_f64.exp();
    let covers = |table: Table, name: &str, row: usize, exact: f64| {
        let table = Csv(table);
        usize::from((table.column(name)[row] - exact).abs() <= 2.0 * table.errors(name)[row])
    };
    let hits = |seed| {
        let folder = Folder::new();
        let traces = branches(seed, &folder);
        let mut replay = Replay::default();
        (replay.observables, replay.times) = (vec!["persistence".into()], "linear:0.1:2:20".parse().ok());
        let means = traces.replay(&replay).unwrap().table;
        replay.rows = Rows::PerReplica;
        let mut options = FitOptions::default();
        options.threshold = 0.6;
        let fit = |rows: &Table| facil::fit(rows, &Quantity::Decay("persistence".into()), &options).unwrap().table;
        // Each branch also gets a table of its own, as each job on a cluster would.
        let tables = traces.paths.iter().map(|path| {
            let table = path.with_extension("csv");
            facil::save_table(&Traces::new([path]).replay(&replay).unwrap().table, &table).map(|()| table).unwrap()
        });
        let apart = fit(&facil::read_tables(tables).unwrap().0);
        let together = fit(&traces.replay(&replay).unwrap().table);
        assert_eq!(Csv(apart.clone()).errors("tau"), Csv(together).errors("tau"));
        let at_end = 0.3 + 0.7 * (-2.0 * rate).exp();
        [covers(means, "persistence", 19, at_end), covers(apart, "tau", 0, (0.7_f64 / 0.3).ln() / rate)]
    };
    let (seeds, least) = effort((30, 23), (200, 180));
    let found = (1..=seeds).into_par_iter().map(hits).reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
    println!("coverage | families | replay {} and fit {} of {seeds}", found[0], found[1]);
    assert!(found[0] >= least && found[1] >= least, "{found:?}");
}

#[test]
fn families_last_through_chains_thinning_resuming_and_further_branches() {
    let folder = Folder::new();
    folder.run(&format!(
        "for parent in 1 2; do
           {PARENT} --seed $parent --replicas 3 -o parent$parent
           for seed in 1$parent 2$parent; do
             facil simulate --start parent$parent --seed $seed --chain --beta-j 1,2 --keep 1 > whole
             head -c -40 whole > chain$seed; facil simulate --resume -o chain$seed
             facil simulate --start chain$seed --seed $seed --until 1 -o twig$seed
           done
         done
         facil replay parent1 --fields --times 1 -o several; facil table several --where replica=0 -o one
         for table in several one; do for seed in 1 2; do
           facil simulate --size 6 --beta-j 1 --dynamics published --barriers $table --replicas 3 --seed $seed --until 1
         done > $table.trace; done"
    ));
    let rows = |traces: &str| folder.quietly(&format!("facil replay {traces} --times 1 --per-replica"));
    for (traces, expected) in [("chain*", 6), ("twig*", 6), ("twig?1", 3), ("several.trace", 3)] {
        let table = rows(traces);
        assert_eq!((table.0.columns().last().unwrap().as_str(), families(&table)), ("family", expected), "{traces}");
    }
    // Branches of one seed are independent of each other, but may have relatives in other tables.
    assert_eq!((rows("twig1?").0.len(), families(&rows("twig1?"))), (6, 6));
    assert_eq!(rows("twig11").column("family"), rows("twig21").column("family"));
    for independent in ["parent?", "one.trace"] {
        assert!(rows(independent).0.column("family").is_none(), "{independent}");
    }
}

#[test]
fn the_branches_of_a_release_are_told_apart_by_their_starts_or_their_indices() {
    let folder = released(THIRD);
    folder.run(
        "facil simulate --size 4 --beta-j 1 --seed 1 --replicas 3 --until 2 | facil simulate --start - --seed 9 --until 0.1 -o new",
    );
    for (traces, expected) in [("branches.trace", 6), ("branches.trace new", 6), ("twigs.trace", 3)] {
        assert_eq!(families(&folder.table(&format!("facil replay {traces} --times 0.1 --per-replica"))), expected);
    }
}

#[test]
fn copies_of_a_branch_change_no_error() {
    let folder = Folder::new();
    // Pins alone set the persistence at the end, so every branch of a parent has the same.
    folder.run(&format!(
        "{PARENT} --seed 1 --replicas 4 -o parent; for seed in 1 2 3; do facil simulate --start parent --seed $seed --until 99 -o b$seed; done"
    ));
    let at_end = |traces| {
        folder.quietly(&format!("facil replay {traces} --times 99 --observables persistence,chi4_persistence"))
    };
    for name in ["persistence", "persistence_err", "chi4_persistence", "chi4_persistence_err"] {
        close(at_end("b?").one(name), at_end("b1").one(name), 1e-9);
    }
    let figure =
        |flags| folder.run(&format!("facil replay b? --times linear:50:99:12 {flags} | facil plot --y persistence"));
    assert_eq!(figure("--per-replica"), figure(""));
    let alone = "facil replay b? --replica 0 --observables cb";
    assert!(folder.warns(&format!("{alone} --times 1"), "all branch from one").0.one("cb_err").is_nan());
    let fit = format!("{alone} --per-replica | facil fit --threshold 0.5");
    assert!(folder.warns(&fit, "--by family").0.one("tau_b_err").is_nan());
    assert!(folder.table(&format!("{fit} --by family")).one("tau_b_err") > 0.0);
}

#[test]
fn older_tables_of_branches_get_a_warning() {
    let folder = released(FOURTH);
    folder
        .run("facil replay branches.trace --per-replica --observables persistence -o new; sed 's/,[^,]*$//' new > old");
    for stage in ["fit --decay persistence --threshold 0.9", "plot"] {
        let has_warning = |input: &str| folder.both(&format!("facil {stage} {input}")).1.contains("have no family");
        assert!(has_warning("old") && !has_warning("new") && !has_warning("old --where seed=1"), "{stage}");
    }
    folder.run("for seed in 1 2; do facil table old --where seed=$seed | sed 's/,[^,]*$//' > old$seed; done");
    folder.refuses("facil fit --decay persistence old1 old2", 1, "replay their traces again");
}
