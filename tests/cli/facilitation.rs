//! The observables of facilitation, and the errors of all that need the stress or the events.

use facil::{Cell, Table};

use crate::coverage::covers;
use crate::exact::RATE;
use crate::support::{Csv, Folder, close, effort};

/// Each site is visited by t with the chance [`visited`], whatever the others do.
const INDEPENDENT: &str = "facil simulate --size 12 --boundary periodic --beta-j 0 --kappa 0 --dynamics gillespie";

fn visited(t: f64) -> f64 {
    -(-RATE * t).exp_m1()
}

#[test]
fn independent_sites_have_their_exact_transfer_chord_and_single_clusters() {
    let folder = Folder::new();
    folder.run(&format!("{INDEPENDENT} --replicas 1000 --until 1 --seed 1 -o run"));
    let found = folder.quietly("facil replay run --observables mobility_transfer,chord --times 0.01,0.05,0.2");
    found.follows("mobility_transfer", |_| 1.0);
    found.follows("chord", |t| 4.0 / 3.0 / (1.0 - visited(t)));
    let clusters = "facil replay run --observables cluster_density --times 0.01,0.05,0.2";
    let single = folder.quietly(&format!("{clusters} | facil table --where s=1"));
    single.follows("cluster_density", |t| visited(t) * (1.0 - visited(t)).powi(6));
    // A pair has 3 directions and 8 neighbours. Of the 11 triples, 2 have 9 neighbours and 9 have 10.
    folder.quietly(&format!("{clusters} | facil table --where s=2")).follows("cluster_density", |t| {
        let p = visited(t);
        let q = 1.0 - p;
        (3.0 * p * p * q.powi(8) + p.powi(3) * (2.0 * q.powi(9) + 9.0 * q.powi(10))) / 2.0
    });
}

#[test]
fn the_transfer_grows_on_cooling() {
    let run = "facil simulate --size 30 --boundary periodic --beta-j 2,3,4 --replicas 200 --until 2 --seed 1";
    let found = Folder::new().quietly(&format!("{run} | facil replay --observables mobility_transfer --times 1"));
    for (found, expected) in found.column("mobility_transfer").into_iter().zip([1.13, 2.0, 4.4]) {
        close(found, expected, 0.06);
    }
}

#[test]
fn the_transfer_and_the_chord_are_those_of_the_maps() {
    let folder = Folder::new();
    folder.run("facil simulate --size 9 --beta-j 2.5 --pin 0.2 --until 9 --seed 1 -o run");
    let found = folder
        .quietly("facil replay run --observables mobility_transfer,chord --per-replica --origin 0.5,1 --times 1,2");
    for (row, (origin, t)) in [(0.5, 1), (0.5, 2), (1.0, 1), (1.0, 2)].into_iter().enumerate() {
        let [early, late] =
            [t, 2 * t].map(|t| folder.quietly(&format!("facil replay run --fields --origin {origin} --times {t}")));
        let [x, y, a] = ["x", "y", "visited"].map(|name| early.column(name));
        let b = late.column("visited");
        let is_free = |&i: &usize| early.0.cell(i, early.0.require("barrier").unwrap()).as_number().is_some();
        let touching =
            |i: usize| (0..x.len()).filter(|&j| i != j && a[j] > 0.0 && (x[i] - x[j]).hypot(y[i] - y[j]) < 1.4).count();
        let share = |sites: Vec<usize>| sites.iter().filter(|&&i| touching(i) > 0).count() as f64 / sites.len() as f64;
        let outside = || (0..x.len()).filter(is_free).filter(|&i| a[i] == 0.0);
        let transfer = share(outside().filter(|&i| b[i] > 0.0).collect()) / share(outside().collect());
        close(found.column("mobility_transfer")[row], transfer, 1e-12);
        // Each pair of visited neighbours joins two runs into one.
        let sites: f64 = a.iter().sum();
        let pairs = (0..x.len()).filter(|&i| a[i] > 0.0).map(touching).sum::<usize>() as f64 / 2.0;
        close(found.column("chord")[row], 4.0 * sites / (3.0 * sites - pairs), 1e-12);
    }
}

#[test]
fn a_thinned_trace_gives_the_transfer_where_it_keeps_twice_the_time() {
    let folder = Folder::new();
    let run = "facil simulate --size 12 --beta-j 3 --replicas 60 --seed 1 --until 10";
    folder.run(&format!(
        "{run} -o full; {run} --keep default -o grid; {run} --keep 1,2,5,10 -o list; {run} --keep 3,10 -o odd"
    ));
    let replay = |arguments: &str| folder.table(&format!("facil replay --observables mobility_transfer {arguments}"));
    for trace in ["full", "grid"] {
        assert!((3.9..5.05).contains(replay(trace).column("t").last().unwrap()));
    }
    close(replay("grid --times 1").one("mobility_transfer"), replay("full --times 1").one("mobility_transfer"), 0.01);
    assert_eq!(replay("list").column("t"), [1.0, 5.0]);
    assert_eq!(replay("list").column("mobility_transfer"), replay("full --times 1,5").column("mobility_transfer"));
    let replay = "facil replay --observables mobility_transfer";
    folder.refuses(&format!("{replay} odd"), 1, "keeps no such pair");
    folder.refuses(&format!("{replay} list --times 2"), 1, "t = 4 is not a kept time");
    folder.refuses(&format!("{replay} full --times 6"), 1, "needs 2t as well");
}

#[test]
fn shards_pipes_and_threads_change_no_number() {
    let folder = Folder::new();
    let run = "facil simulate --size 26 --beta-j 2 --disorder 0.2 --dynamics fixed --start equilibrium --seed 1";
    folder.run(&format!(
        "{run} --until 2 --replicas 4 -o all; {run} --until 2 --replicas 2 -o a
         {run} --until 1 --first-replica 2 --replicas 2 -o b; {run} --until 2 --first-replica 2 --replicas 2 --resume -o b"
    ));
    for flags in
        ["negative,activity,stress_correlation --groups column", "mobility_transfer,chord", "p_activation --groups row"]
    {
        let replay = format!("facil replay --origin 0,0.5 --times 0.2,0.7 --observables {flags}");
        assert_eq!(
            folder.run(&format!("{replay} all")),
            folder.run(&format!("cat b a | {replay} --threads 1")),
            "{flags}"
        );
    }
}

#[test]
fn two_errors_cover_each_observable_of_the_stress_and_of_facilitation() {
    let folder = Folder::new();
    let cases = [
        ("stress_correlation,activity,negative,mobility_transfer,chord", "", "t>0"),
        ("p_activation", "", "activation=0.5"),
        ("cluster_density", "", "s=2"),
        ("persistence,cb,chi4_persistence,negative", "--groups pinned", "group=free"),
    ];
    let mut tables = cases.map(|_| Table::default());
    for seed in 0..effort(25, 200) {
        folder.run(&format!(
            "facil simulate --size 10 --beta-j 2.3 --pin 0.2 --replicas 60 --until 3 --seed {seed} --force -o run"
        ));
        for ((names, flags, condition), all) in cases.iter().zip(&mut tables) {
            let replay = format!("facil replay run --origin 1 --times 0.7 --observables {names} {flags}");
            let Csv(row) = folder.table(&format!("{replay} | facil table --where '{condition}'"));
            all.push_named(
                row.columns().iter().enumerate().map(|(column, name)| (name, Cell::clone(row.cell(0, column)))),
            );
        }
    }
    for ((names, flags, _), all) in cases.into_iter().zip(tables.map(Csv)) {
        for name in names.split(',') {
            covers(
                &format!("replay {flags}"),
                &all,
                name,
                all.column(name).iter().sum::<f64>() / all.0.len() as f64,
                1.25,
            );
        }
    }
}

/// The ceilings and the temperature are those of the manual's recipe.
#[test]
fn the_manuals_front_has_converged_at_its_highest_ceiling() {
    let page = std::fs::read_to_string(crate::support::project("docs/studies/front.md")).unwrap();
    let recipe: Vec<&str> = page.lines().skip_while(|line| !line.contains("> slab.csv")).take(2).collect();
    let means = Folder::new().table(&format!("{}; {} facil replay --observables persistence", recipe[0], recipe[1]));
    let persistence = means.column("persistence");
    let errors = means.errors("persistence");
    // The rows have rising ceilings, each with the warm run and then the cold one.
    assert!(persistence.len() >= 6, "the recipe has to compare ceilings at two temperatures");
    let [warm, cold] = [persistence.len() - 2, persistence.len() - 1];
    let gap = |a: usize, b: usize| (persistence[a] - persistence[b]) / errors[a].hypot(errors[b]);
    assert!(gap(warm, warm - 2).abs() < 3.0 && gap(cold, cold - 2).abs() < 3.0, "{persistence:?} ± {errors:?}");
    assert!(gap(warm, cold) > 3.0 && gap(1, cold) > 3.0, "{persistence:?} ± {errors:?}");
}
