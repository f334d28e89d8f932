//! A range, screening, and counting the events that a ceiling slows.

use crate::support::{Folder, close, effort};

const STEADY: &str =
    "facil simulate --beta-j 1.2 --excitation-energy 0.7 --start equilibrium --dynamics gillespie --seed 1";

#[test]
fn the_rate_of_events_in_equilibrium_has_its_closed_form() {
    let folder = Folder::new();
    let activity = "facil replay --observables activity --times";
    for (flags, rate) in [("--range 1", 125.68), ("--range 1 --engine dense", 125.68), ("--screening 2", 78.99)] {
        let found = folder.quietly(&format!("{STEADY} --size 8 {flags} --replicas 400 --until 5 | {activity} 5"));
        found.follows("activity", |t| rate * t / 72.0);
    }
    // With the six neighbours alone, every site of a periodic lattice has this rate. I₀(1.0125) is 1.27317.
    let density = 3.224_532 / (3.224_532 + 0.84_f64.exp());
    let rate = 2.0 * density * (-0.36_f64).exp() * (1.0 + density * 0.273_17).powi(6);
    for (size, replicas) in [(40, 200), (400, 2)] {
        let run = format!("{STEADY} --size {size} --boundary periodic --range 1 --replicas {replicas} --until 1");
        close(folder.quietly(&format!("{run} | {activity} 1")).one("activity"), rate, 0.015);
    }
}

#[test]
fn the_stress_is_that_of_the_runs_own_interaction() {
    let folder = Folder::new();
    folder.write("one", "site,psi\n0,0\n");
    for size in [9, 40] {
        folder.run(&format!(
            "facil simulate --size {size} --beta-j 1 --start one --range 2,none --screening 3 --until 1 --force -o run"
        ));
        let fields = "facil replay run --fields --stress --times 0 | facil table --where site=2 --where range";
        close(folder.quietly(&format!("{fields}=2")).one("hx"), (-2.0_f64 / 3.0).exp() / 4.0, 1e-9);
        let beyond =
            folder.quietly("facil replay run --fields --stress --times 0 | facil table --where site=3").column("hx");
        assert!(beyond[0].abs() < 1e-12 && (beyond[1] - (-1.0_f64).exp() / 9.0).abs() < 1e-12);
    }
}

#[test]
fn counted_events_give_the_exact_relaxation_time() {
    let run = format!(
        "facil simulate --beta-j 4 --dynamics fixed --max-rate 1e4 --count-slowed --replicas {} --seed 1",
        effort(300, 1000)
    );
    let found =
        Folder::new().table(&format!("{run} --keep default | facil replay --observables cb --per-replica | facil fit"));
    // That of runs with no ceiling is (2.23 ± 0.07)·10⁴.
    assert!((found.one("tau_b") - 2.23e4).abs() < 3.0 * found.one("tau_b_err").hypot(700.0), "{}", found.one("tau_b"));
}

#[test]
fn only_fixed_runs_with_a_ceiling_count() {
    let folder = Folder::new();
    let run = "facil simulate --size 4 --beta-j 2 --until 9 --replicas 2 --seed 1 --count-slowed";
    folder.run(&format!("{run} --dynamics fixed,gillespie --max-rate none,1 -o run"));
    let rows = folder.run("facil replay run --times 1 --observables cb | cut -d, -f4,6,7");
    assert_eq!(rows.lines().filter(|row| row.ends_with("true")).collect::<Vec<_>>(), ["fixed,1,true"]);
    assert_eq!(
        folder.run(&format!("{run} | facil dump")),
        folder.run(&format!("{} | facil dump", run.replace("--count-slowed", "")))
    );
    for flags in ["", "--dynamics fixed --no-revert", "--dynamics gillespie --no-revert"] {
        folder.refuses(&format!("{run} --max-rate 1 {flags}"), 1, "needs a ceiling and detailed balance");
    }
    let branch = "facil simulate --start run --where count_slowed=true --until 1";
    for flags in ["", "--max-rate none", "--dynamics gillespie", "--dynamics published --no-count-slowed"] {
        folder.quietly(&format!("{branch} {flags} | facil replay --times 1"));
    }
}

#[test]
fn a_counted_run_is_not_taken_for_a_count_of_events() {
    let folder = Folder::new();
    let run = "facil simulate --size 3 --beta-j 12 --dynamics fixed --max-rate 1e-4 --count-slowed --replicas 4 --seed 1 --until";
    let forecast = folder.table(&format!("{run} 1e9 --forecast")).one("events");
    folder.run(&format!("{run} 1e9 -o run"));
    close(folder.info("run")["events"].as_f64().unwrap(), forecast, 0.1);
    // This time would be past the limit on events, if it counted them.
    folder.run(&format!("{} 1e21 --forecast", run.replace("--replicas 4", "")));
    folder.warns(
        "facil simulate --beta-j 6 --dynamics fixed --until 1e10 --forecast",
        "--max-rate 10000,100000,1000000 --count-slowed",
    );
}

#[test]
fn each_engine_takes_the_interactions_that_it_can_sample() {
    let folder = Folder::new();
    let run = "facil simulate --size 4 --beta-j 1 --until 1 --force -o run";
    for (flags, engine) in
        [("--range 14 --screening 2", "active"), ("--range 14.5", "dense"), ("--screening 2", "dense")]
    {
        folder.run(&format!("{run} {flags}"));
        assert_eq!(folder.info("run")["engine"], engine);
    }
    folder.refuses(&format!("{run} --screening 2 --engine active"), 1, "--range of at most 14; use --engine dense");
    folder.refuses(&format!("{run} --range 2 --engine tree"), 1, "does not take --range; use --engine active");
    folder.refuses(&format!("{run} --screening 101 --boundary periodic"), 1, "30 times the screening");
    let sweep = "facil simulate --size 6 --beta-j 1 --range 1,2,none --replicas 40 --seed 1 | facil replay | facil fit";
    assert!(folder.run(&format!("{sweep} | facil plot")).contains("full range"));
}
