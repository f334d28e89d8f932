//! Changed experiments that could give a wrong number in silence.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::release::{THIRD, released};
use crate::support::{Folder, effort};

#[test]
fn a_table_of_another_model_names_the_flags_that_keep_it() {
    let folder = Folder::new();
    folder.run(
        "facil simulate --size 7 --beta-j 1 --kappa 1/4 --dynamics gillespie --boundary periodic --max-rate 9 --no-revert \
           --pin 0.2 --until 1 | facil replay --fields --times 1 -o sites",
    );
    let branch = "facil simulate --size 7 --beta-j 2 --start sites --until 1 --force -o run";
    let flags = "--kappa 0.25 --dynamics gillespie --no-revert --boundary periodic --max-rate 9";
    assert!(folder.both(branch).1.contains(&format!("give {flags} and the same table to --barriers")));
    assert!(folder.both(&format!("{branch} {flags}")).1.contains("column barrier is not used"));
    assert_eq!(folder.both(&format!("{branch} {flags} --barriers sites")).1, "");
}

#[test]
fn uneven_barriers_under_the_default_clock_get_a_warning() {
    let folder = Folder::new();
    let messages = |rows: &str, flags: &str| {
        folder.write("table", format!("site,barrier\n{rows}"));
        folder.both(&format!("facil simulate --size 2 --beta-j 1 --barriers table --until 1 {flags} > run")).1
    };
    assert!(messages("0,0\n", "").contains("--dynamics gillespie"));
    for (rows, flags) in [
        ("0,0\n", "--dynamics gillespie"),
        ("0,0\n", "--dynamics published"),
        ("0,inf\n1,1\n", ""),
        ("0,2\n1,2\n2,inf\n3,2\n", ""),
    ] {
        assert_eq!(messages(rows, flags), "", "{rows} {flags}");
    }
}

#[test]
fn the_default_times_start_before_anything_has_decayed() {
    for seed in 0..effort(30, 400) {
        let mut random = Random::seed_from_u64(seed);
        let folder = Folder::new();
        let mut pick = |choices: &[&'static str]| *choices.choose(&mut random).unwrap();
        let model = [
            pick(&["--dynamics gillespie", "--dynamics gillespie", "--dynamics published", "--dynamics fixed"]),
            pick(&["--beta-j 1", "--beta-j 3", "--beta-j 5", "--beta-j 7"]),
            pick(&["--kappa 0", "--kappa 1/2", "--kappa 1"]),
            pick(&["", "--start equilibrium", "--start equilibrium", "--start parent --revert", "--start table"]),
            pick(&["", "", "--excitation-energy 1", "--excitation-energy 4", "--excitation-energy=-1"]),
            pick(&["", "", "--barriers table", "--disorder 0.5", "--barriers table --disorder 1 --pin 0.1"]),
            pick(&["", "--max-rate 1", "--max-rate 1e3", "--max-rate 1e6"]),
            pick(&["--boundary open", "--boundary periodic"]),
        ];
        let [lowest, turn] = [random.random_range(-2.5..1.0), random.random_range(0.0..3.0)];
        folder.run(&format!(
            "awk 'BEGIN {{ print \"site,psi,barrier\"; for (i = 0; i < 70; i++) print i, i * {turn}, {lowest} + i % 3 }}' OFS=, > table
             facil simulate --size 8 {} --beta-j 3 --no-revert --until 99 --replicas 60 --seed {seed} -o parent",
            model[7]
        ));
        let simulate = format!("facil simulate --size 8 {} --replicas 60 --events 300 --seed {seed}", model.join(" "));
        let (curves, messages) =
            folder.both(&format!("{simulate} -o run && facil replay run --observables cb,fs | tee curves || true"));
        // A few mixes are past the limits.
        if messages.contains("less than a trace can hold") {
            continue;
        }
        let first = folder.table("head -n 2 curves");
        assert!(first.one("cb") > 0.95 && first.one("fs") > 0.95, "{simulate}: {:?}", first.column("fs"));
        assert!(
            folder.run(&format!("{simulate} --keep default | facil replay --observables cb,fs")) == curves,
            "{simulate}"
        );
    }
}

#[test]
fn traces_of_a_release_get_the_earlier_times_too_or_keep_their_own() {
    let folder = released(THIRD);
    assert!(folder.table("facil replay low.trace").column("fs")[0] > 0.95);
    let simulate =
        "facil simulate --size 5 --beta-j 5 --dynamics gillespie --start equilibrium --max-rate 1e4 --keep default";
    folder.run(&format!("{simulate} --resume -o unfinished-ceiling.trace; {simulate} --seed 8 -o new"));
    let first = |traces: &str| folder.table(&format!("facil replay {traces}")).column("t")[0];
    assert!(first("new") < first("unfinished-ceiling.trace") / 9.0);
    assert_eq!(first("new unfinished-ceiling.trace"), first("unfinished-ceiling.trace"));
}

#[test]
fn a_run_with_barriers_below_0_ends_once_it_has_relaxed() {
    let folder = released(THIRD);
    let events = |barriers| {
        folder.run(&format!("facil simulate --size 4 --beta-j 2 --replicas 9 --seed 1 {barriers} --force -o run"));
        folder.info("run")["events"].as_f64().unwrap()
    };
    // Equal barriers only set the unit of time. Nine small replicas relax after a number of events that scatters widely.
    assert!(events("--barriers low.csv") < 5.0 * events(""));
}

#[test]
fn a_chains_figure_gives_the_time_of_values_from_within_its_steps() {
    let figure = |keep| {
        Folder::new().run(&format!(
            "facil simulate --size 4 --chain --beta-j 1,2,3 --until 100 --keep {keep} --replicas 2 | facil replay | facil plot"
        ))
    };
    assert!(figure("0.1").contains("t = 0.1") && !figure("0.1,100").contains(", t = "));
}

#[test]
fn a_seed_that_draws_its_own_table_again_gets_a_warning() {
    for flag in ["--pin 0.1", "--disorder 0.2"] {
        let folder = Folder::new();
        let simulate = format!("facil simulate --beta-j 1 --dynamics gillespie --until 0.1 --replicas 5 {flag}");
        folder.run(&format!("{simulate} --seed 1 | facil replay --fields --times 0 --replica 3 -o table"));
        let messages = |seed| folder.both(&format!("{simulate} --barriers table --seed {seed} > run")).1;
        assert!(messages(1).contains("replica 3 of seed 1 draws") && messages(1).contains("another --seed"), "{flag}");
        assert_eq!((2..effort(10, 100)).map(messages).collect::<String>(), "");
    }
}

#[test]
fn waits_that_no_event_can_hold_are_refused() {
    let folder = Folder::new();
    let cold = "facil simulate --size 5 --kappa 0.9 --max-rate 1 --dynamics gillespie --start equilibrium --replicas 200 \
                --seed 1 --until 1 --beta-j";
    let persistence = |beta_j| folder.quietly(&format!("{cold} {beta_j} | facil replay --times 1"));
    persistence(90).agrees(&persistence(60), "persistence", "the ceiling holds every rate");
    folder.refuses(&format!("{cold} 98 -o run"), 1, "less than a trace can hold");
    folder.write("slow", "site,barrier\n0,40\n");
    let slow = "facil simulate --size 2 --beta-j 3 --barriers slow --dynamics gillespie --no-revert --seed 1";
    for end in ["--until 1e45", "--events 4", "--keep 1e45"] {
        folder.refuses(&format!("{slow} {end} --force -o run"), 1, "more than a trace can hold");
    }
    assert_eq!(folder.table(&format!("{slow} --until 1e39 | facil replay --times 1e39")).one("persistence"), 0.25);
    released(THIRD).warns("facil replay crowded.trace --times 1", "may be wrong");
}

#[test]
fn a_condition_refuses_a_misspelt_word_and_chooses_alike_in_any_files() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 3 --replicas 2 --until 1 --seed 1 --beta-j";
    folder.run(&format!(
        "{simulate} 3/7,0.4286 -o sweep; {simulate} 3/7 -o a; {simulate} 0.4286 -o b; facil replay a -o table"
    ));
    for condition in ["boundary!=opne", "revert!=ture", "start!=equilibirum", "amplitude!=strain"] {
        for command in ["replay sweep", "table table"] {
            folder.refuses(&format!("facil {command} --where {condition}"), 1, "in --where ");
        }
    }
    assert_eq!(folder.run("facil table table --where boundary!=periodic --where revert!=0"), folder.run("cat table"));
    for condition in ["beta_j=0.4286", "beta_j!=0.4286", "'beta_j<0.4286'"] {
        let rows = |traces| folder.run(&format!("facil replay {traces} --times 1 --where {condition}"));
        assert!(rows("sweep").lines().count() == 2 && rows("a b") == rows("sweep") && rows("b a") == rows("sweep"));
    }
}
