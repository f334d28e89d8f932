//! Starts, barriers and chains through traces, tables and figures.

use facil_trace::Engine;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::{Folder, effort};

const PARENT: &str = "facil simulate --size 5 --beta-j 1 --disorder 0.2 --start equilibrium --seed 1";

/// The columns of `--fields` that hold a lattice's own state.
fn state(folder: &Folder, replay: &str) -> String {
    let table = folder.table(&format!("facil replay --fields {replay}")).0;
    let columns = ["replica", "site", "psi", "barrier"].map(|name| table.require(name).unwrap());
    (0..table.len()).flat_map(|row| columns.map(|column| format!("{},", table.cell(row, column)))).collect()
}

#[test]
fn a_branch_starts_where_its_parent_was_and_keeps_its_barriers() {
    let folder = Folder::new();
    let parent = format!("{PARENT} --pin 0.2 --first-replica 4 --replicas 3");
    folder.run(&format!(
        "{parent} --until 2 -o full; {parent} --keep 1,2 -o thin; facil replay full --fields --times 1 -o sites"
    ));
    for (start, time) in [
        ("--start full", 2),
        ("--start thin", 2),
        ("--start - < full", 2),
        ("--start <(cat thin) --start-time 1", 1),
        ("--start full --start-time 0", 0),
        ("--start sites --barriers sites --size 5", 1),
    ] {
        folder.run(&format!("facil simulate {start} --beta-j 3 --until 1 --force -o child"));
        assert_eq!(state(&folder, "child --times 0"), state(&folder, &format!("full --times {time}")), "{start}");
    }
    folder.run("facil simulate --start full --chain --beta-j 2,3 --until 1 -o chain; facil simulate --start chain --until 1 -o last");
    let step = |step, time| state(&folder, &format!("chain --where chain_step={step} --times {time}"));
    assert_eq!([step(0, 1), step(1, 1)], [step(1, 0), state(&folder, "last --times 0")]);
    assert_eq!((folder.info("last")["beta_j"].as_f64(), folder.info("last")["pin"].as_f64()), (Some(3.0), Some(0.2)));
}

#[test]
fn pins_can_be_added_to_a_prepared_state() {
    let folder = Folder::new();
    folder.run(&format!(
        "{PARENT} --until 1 -o parent; facil simulate --start parent --pin 0.5 --until 30 --seed 1 -o child"
    ));
    let [before, after] =
        ["parent --times 1", "child --times 30"].map(|what| folder.table(&format!("facil replay --fields {what}")).0);
    let cell = |table: &facil::Table, name, site| table.cell(site, table.require(name).unwrap()).to_string();
    let pinned: Vec<usize> = (0..30).filter(|&site| cell(&after, "barrier", site) == "inf").collect();
    assert!((8..=22).contains(&pinned.len()));
    for site in 0..30 {
        let kept = if pinned.contains(&site) { "psi" } else { "barrier" };
        assert_eq!(cell(&after, kept, site), cell(&before, kept, site));
        assert_eq!(cell(&after, "visited", site) == "0", pinned.contains(&site));
    }
}

#[test]
fn unlike_runs_are_never_pooled_and_their_rows_say_why() {
    let folder = Folder::new();
    folder.write("a", "site,psi,barrier\n3,1,2\n");
    folder.write("b", "site,psi,barrier\n3,2,inf\n");
    folder.run(
        "run() { facil simulate --size 4 --replicas 2 --seed 1 \"$@\"; }
         run --beta-j 1 --until 2 -o p; run --beta-j 2 --until 2 -o q; run --beta-j 1 --until 2 --kappa 0.1 -o r
         run --beta-j 1 --until 2 --start equilibrium -o s",
    );
    let experiments = [
        "",
        "--start equilibrium",
        "--start p",
        "--start p --start-time 1",
        "--start q",
        "--start r --kappa 0.5",
        "--start s",
        "--start a --barriers a",
        "--start b --barriers b",
        "--barriers a",
        "--barriers b",
        "--chain",
    ];
    let runs = experiments.map(|flags| {
        format!("facil simulate --size 4 --replicas 2 --seed 1 --beta-j 1 --until 1 --dynamics published {flags}")
    });
    let chains = ["1,2,4 --until 1", "1,3,4 --until 1", "1,2,4 --until 2"];
    let chains = chains.map(|flags| format!("facil simulate --size 4 --replicas 2 --seed 1 --chain --beta-j {flags}"));
    let table = folder.quietly(&format!("({}; {}) | facil replay --times 1", runs.join("; "), chains.join("; ")));
    assert_eq!(table.0.groups(&[]).unwrap().len(), 21);
    assert_eq!(table.column("replicas"), [2.0; 21]);
    let start = |row| table.0.cell(row, table.0.require("start").unwrap()).to_string();
    let labels =
        ["empty", "equilibrium", "t=2 at beta_j=1", "t=1 at beta_j=1", "t=2 at beta_j=2", "t=2 at kappa=0.1 beta_j=1"];
    assert_eq!([0, 1, 2, 3, 4, 5].map(start), labels);
    assert_eq!(start(6), "t=2 at beta_j=1 from equilibrium");
}

#[test]
fn each_state_point_of_a_sweep_branches() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4,5 --beta-j 1,2 --until 1 --replicas 2 -o sweep");
    let sizes = |flags| {
        folder
            .quietly(&format!("facil simulate --start sweep {flags} --until 1 | facil replay --times 1"))
            .column("size")
    };
    assert_eq!(sizes("--beta-j 3"), [4.0, 4.0, 5.0, 5.0]);
    assert_eq!(sizes("--size 5 --beta-j 3,4"), [5.0; 4]);
    assert_eq!(sizes("--where beta_j=2"), [4.0, 5.0]);
}

#[test]
fn shards_of_a_parent_that_ended_after_its_events_still_pool() {
    let script =
        format!("for i in 0 1; do {PARENT} --first-replica $i --events 50 | facil simulate --start - --until 1; done");
    assert_eq!(Folder::new().quietly(&format!("{script} | facil replay --times 1")).one("replicas"), 2.0);
}

#[test]
fn however_an_experiment_is_split_thinned_cut_or_reused_it_gives_the_same_table() {
    let experiments = [
        "--beta-j 1.5 --start equilibrium --excitation-energy 0.5",
        "--beta-j 1,2 --disorder 0.3 --pin 0.1,0.3",
        "--beta-j 3 --max-rate 1,30 --excitation-energy 0.2",
        "--beta-j 2 --barriers table --start table",
        "--beta-j 2 --start parent --pin 0.2",
        "--beta-j 1,2,2,0.5 --chain --disorder 0.2",
        "--beta-j 2,1 --chain --start parent --start-time 1 --excitation-energy 0,1",
    ];
    for seed in 0..effort(7, 90) {
        let mut random = Random::seed_from_u64(seed);
        let folder = Folder::new();
        folder.write("table", "site,psi,barrier\n0,1,0.5\n2,2,inf\n3,0.1,1.5\n");
        let engine = [Engine::Active, Engine::Dense, Engine::Plain][seed as usize % 3];
        let shared = format!(
            "facil simulate --size {} --seed {seed} --engine {engine} --dynamics {} --boundary {}",
            if engine == Engine::Active && seed > 30 { 34 } else { random.random_range(2..8) },
            ["published", "fixed", "gillespie"].choose(&mut random).unwrap(),
            ["open", "periodic"].choose(&mut random).unwrap(),
        );
        folder.run(&format!("{shared} --beta-j 1 --disorder 0.1 --replicas 4 --keep 1,2 -o parent"));
        let simulate = format!("{shared} {} --until 8", experiments[seed as usize % experiments.len()]);
        let question = ["", "--per-replica", "--fields", "--origin 0,1"].choose(&mut random).unwrap();
        let replay = format!("facil replay --times 0,1,7 {question}");
        let expected = folder.run(&format!("{simulate} --replicas 4 | {replay}"));
        let keep = *["", "--keep 1,2,7,8"].choose(&mut random).unwrap();
        let split = random.random_range(1..4);
        for (name, first, count) in [("a", 0, split), ("b", split, 4 - split)] {
            let part = format!("{simulate} {keep} --first-replica {first} --replicas {count} --resume -o {name}");
            folder.run(&part);
            for _ in 0..2 {
                let bytes = folder.read(name);
                folder.write(name, &bytes[..random.random_range(0..bytes.len())]);
                folder.run(&format!("{part} --threads {}", random.random_range(1..4)));
            }
        }
        for script in [
            format!("{replay} a b"),
            format!("cat b a | {replay}"),
            format!("{simulate} {keep} --replicas 4 --reuse b | {replay}"),
            format!("{simulate} --keep 1,2,7,8 --replicas 4 --reuse a b | {replay}"),
        ] {
            assert!(folder.run(&script) == expected, "{simulate} {keep}: {script}");
        }
    }
}

#[test]
fn a_branch_needs_no_other_file_and_takes_no_other_start() {
    let folder = Folder::new();
    let branch = "facil simulate --start parent --chain --beta-j 2,3 --until 300 --seed 2 --threads 1 --resume -o run";
    let expected = folder.run(&format!("{PARENT} --replicas 5 --until 1 -o parent; {branch}; facil dump run | cksum"));
    let whole = folder.read("run");
    folder.write("run", &whole[..whole.len() / 10]);
    folder.run(&format!("{} --replicas 5 --until 1 --force -o parent", PARENT.replace("seed 1", "seed 2")));
    folder.refuses(branch, 1, "replica 0 is stored with another start");
    assert_eq!(folder.read("run").len(), whole.len() / 10);
    folder.refuses("facil simulate --resume --replicas 6 -o run", 1, "no start for replica 5");
    folder.refuses("facil simulate --resume --until 400 -o run", 1, "each step of this chain lasts 300");
    assert_eq!(folder.run("rm parent; facil simulate --resume -o run; facil dump run | cksum"), expected);
}

#[test]
fn a_wrong_table_is_refused_by_its_row() {
    let folder = Folder::new();
    for (flag, rows, cause) in [
        ("start", "site,psi\n1,1\n20,1", "line 3: site 20 is outside the lattice of size 4, whose sites are 0 to 19"),
        ("start", "site,psi\n1,1\n2,1\n1,2", "line 4: site 1 is listed twice"),
        ("start", "t,site,psi\n1,1,1\n2,1,2", "line 3: site 1 is listed twice; the rows differ in t"),
        ("start", "site,psi\n1,1\n2,inf", "line 3: on site 2, psi is \"inf\""),
        ("start", "site,occupied,psi\n1,0,\n2,1,", "line 3: on site 2, psi is empty"),
        ("start", "site,psi\n1.5,1", "line 2: site is 1.5"),
        ("start", "size,site,psi\n5,1,1", "line 2: size is 5, but the run has 4"),
        ("start", "site,angle\n1,1", "has no column psi"),
        ("barriers", "site,barrier\n1,2\n2,nan", "line 3: on site 2, barrier is empty or NaN"),
        ("barriers", "site,barrier\n1,2\n2,", "line 3: on site 2, barrier is empty"),
        ("barriers", "site,barrier\n1,-inf", "line 2: on site 1"),
        ("barriers", "site,barrier\n-1,2", "line 2: site is -1"),
        ("barriers", "site,barrier\n1,2\n1,2", "line 3: site 1 is listed twice"),
        ("barriers", "site,barrier\n7,1e6", "on site 7, but must be from -80 to 500"),
        ("barriers", "replica,site,barrier\n0,1,2\n2,1,2", "the table of barriers has no replica 1"),
    ] {
        folder.write("table", format!("{rows}\n"));
        folder.refuses(&format!("facil simulate --size 4 --beta-j 1 --{flag} table -o run"), 1, cause);
        assert!(!folder.path("run").exists());
    }
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("table", "site,barrier\n1,2\n");
    folder.run(&format!("{PARENT} --replicas 2 --keep 1,2 -o parent; head -c 600 parent > cut"));
    for flags in
        ["--start equilibrium", "--excitation-energy 1", "--disorder 1", "--pin 0.1", "--barriers table", "--chain"]
    {
        let name = flags.split(' ').next().unwrap();
        folder.refuses(
            &format!("facil simulate --beta-j 1 --until 1 --engine tree {flags}"),
            1,
            &format!("does not take {name};"),
        );
    }
    for (flags, status, cause) in [
        ("--start equilibrium", 2, "need --beta-j"),
        ("--start equilibrium --beta-j 1 --no-revert", 1, "no equilibrium"),
        ("--start equilibrium --beta-j 1 --start-time 1", 2, "--start names none"),
        ("--start equilbrium --beta-j 1", 1, "--start takes empty, equilibrium"),
        ("--chain --beta-j 1,2", 2, "give --until T"),
        ("--start parent --size 6", 1, "the start has size 5, not 6"),
        ("--start parent --disorder 0", 1, "the start has disorder 0.2, not 0"),
        ("--start parent --replicas 3", 1, "has no replica 2"),
        ("--start parent --start-time 1.5", 1, "nearest to it: 1 and 2"),
        ("--start parent --start-time 3", 1, "t = 3 is"),
        ("--start parent --force -o parent", 1, "is also an input"),
        ("--start cut", 1, "let it finish"),
        ("--beta-j 5 --disorder 2", 1, "beta-j·disorder is 10"),
        ("--beta-j 1 --pin 1.5", 1, "pin is 1.5"),
    ] {
        folder.refuses(&format!("facil simulate {flags}"), status, cause);
    }
    for (flags, cause) in
        [("--start equilibrium", "starts on an empty lattice"), ("--disorder 0.1", "without --disorder")]
    {
        for probe in ["--probe", "--probe-path"] {
            folder.refuses(
                &format!("facil simulate --beta-j 1 --until 1 {flags} --force -o run; facil replay run {probe}"),
                1,
                cause,
            );
        }
    }
    folder.quietly(
        "facil simulate --beta-j 1 --until 1 --barriers table --dynamics fixed --replicas 9 | facil replay --probe",
    );
}

#[test]
fn a_users_columns_of_the_same_names_stay_the_users() {
    let folder = Folder::new();
    let row = |step: i32| {
        let t = 1.3_f64.powi(step) / 100.0;
        format!("2,{t},{},{},{},{}\n", (-t).exp(), step, f64::from(step) / 7.0, if step == 3 { "" } else { "Left" })
    };
    let rows: String = (0..30).map(row).collect();
    for command in ["table", "fit", "plot"] {
        let [ours, others] = ["start,disorder,pin", "aaaaa,bbbbbbbb,ccc"].map(|names| {
            folder.write("table", format!("beta_j,t,cb,{names}\n{rows}"));
            let (output, messages) = folder
                .both(&format!("facil {command} table {}", if command == "plot" { "-o a.svg; cat a.svg" } else { "" }));
            (output + &messages).replace(names, "").replace(&names[15..], "")
        });
        assert_eq!(ours, others, "{command}");
    }
}

#[test]
fn figures_show_a_chain_against_temperature_and_the_barriers_of_a_map() {
    let folder = Folder::new();
    folder.run(&format!(
        "facil simulate --size 5 --excitation-energy 1 --chain --beta-j linear:1:3:3,linear:2:1:2 --until 1 --replicas 5 | facil replay -o chain
         {PARENT} --pin 0.2 --until 1 | facil replay --fields --times 1 -o sites"
    ));
    let figure = |flags| {
        let (svg, messages) = folder.both(&format!("facil plot {flags} -o figure.svg; cat figure.svg"));
        assert_eq!(messages, "");
        move |words: &[&str]| words.iter().all(|word| svg.contains(word))
    };
    assert!(figure("chain")(&["temperature", ">density<", ">cooling<", ">heating<"]));
    assert!(figure("chain --x beta_j --y cb")(&[">cooling<", ">heating<"]));
    assert!(!figure("chain --x t")(&["cooling"]) && !figure("chain --where chain_step=1")(&["cooling"]));
    assert!(figure("sites")(&["barrier (J)", ">pinned<", ">not visited<"]));
}

#[test]
fn calibrating_a_changed_model_gets_a_warning() {
    let folder = Folder::new();
    let rows = [(1.0, 0.7), (1.5, 1.4), (2.0, 3.5), (2.5, 14.0), (3.0, 85.0)];
    let rows =
        rows.map(|(beta_j, tau): (f64, f64)| format!("15,0.5,{beta_j},published,true,0.1,{},{tau}\n", 1.0 / beta_j));
    folder.write("times", format!("size,kappa,beta_j,dynamics,revert,pin,T,tau\n{}", rows.concat()));
    folder.warns("facil calibrate times", "these runs change pin");
}
