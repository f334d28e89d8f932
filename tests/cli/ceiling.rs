//! `--max-rate`: exact results, and how a user tells whether a result has converged.

use crate::exact::RATE;
use crate::support::{Folder, close, effort};

const COLD: &str = "facil simulate --dynamics gillespie --seed 1";

#[test]
fn free_sites_under_a_ceiling_follow_the_two_level_solution() {
    for (energy, rate) in [(0.0, 0.1), (0.8_f64, 0.3), (-0.8, 0.1), (0.0, 5.0)] {
        let passage = (-1.0_f64).exp().min(rate * (-energy).exp().min(1.0));
        let creation = RATE * passage;
        let both = creation + energy.exp() * passage;
        for engine in ["active", "dense", "plain"] {
            let table = Folder::new().quietly(&format!(
                "{COLD} --size 6 --kappa 0 --beta-j 1 --excitation-energy={energy} --max-rate {rate} --engine {engine} \
                 --keep 0.3,1,9 --replicas 300 | facil replay"
            ));
            table.follows("density", |t| -creation / both * (-both * t).exp_m1());
        }
    }
}

#[test]
fn equilibrium_stays_under_any_ceiling() {
    let table = Folder::new().quietly(&format!(
        "{COLD} --size 8 --beta-j 6 --excitation-energy 0.2 --start equilibrium --max-rate 0.01,1,100 --keep 3,{} \
         --replicas 100 | facil replay --observables density,persistence",
        effort(10, 30)
    ));
    table.follows("density", |_| RATE / (RATE + 1.2_f64.exp()));
    assert!(table.0.len() == 6 && table.column("persistence")[5] < 0.5);
}

/// The exact value is that of a run without a ceiling, which takes a thousand times as long.
#[test]
fn a_high_ceiling_gives_the_time_of_the_master_equation() {
    let times = Folder::new().table(&format!(
        "{COLD} --beta-j 5 --max-rate 1,1000 --replicas {} --keep 1:6:20 | facil replay --per-replica | facil fit",
        effort(40, 200)
    ));
    let [low, high] = times.column("tau_b")[..] else { panic!("each ceiling has a row") };
    close(high, 3.02, 0.1);
    close(low, 5.10, 0.1);
}

#[test]
fn each_ceiling_has_its_rows_and_none_is_among_them() {
    let folder = Folder::new();
    let run = format!("{COLD} --size 6 --beta-j 2 --replicas 30");
    folder.run(&format!("{run} --max-rate 1,10,none -o all; {run} -o usual; {run} --max-rate inf -o same"));
    let contents = |name: &str| folder.run(&format!("facil info < {name}; facil dump {name}"));
    assert_eq!(contents("usual"), contents("same"));
    assert_eq!(folder.run("facil dump all --where max_rate=none | cut -d, -f7-"), folder.run("facil dump usual"));
    folder.run("facil replay all | facil fit -o times.csv");
    let ceilings = |script: &str| folder.run(&format!("{script} | cut -d, -f6 | uniq | xargs")).trim().to_owned();
    assert_eq!(ceilings("cat times.csv"), "max_rate 1 10 none");
    assert_eq!(ceilings("sed s/none/inf/ times.csv | facil table"), "max_rate 1 10 none");
    assert_eq!(ceilings("facil table times.csv --where 'max_rate>5'"), "max_rate 10 none");
    assert_eq!(ceilings("facil table times.csv --where max_rate!=none"), "max_rate 1 10");
    assert_eq!(ceilings("facil replay all --where max_rate=1e1"), "max_rate 10");
    let (figure, messages) = folder.both("facil plot times.csv");
    assert!(messages.is_empty() && figure.contains(">R (ν") && figure.contains("no ceiling"), "{messages}");
}

#[test]
fn the_forecast_of_a_very_long_run_names_the_flag_and_its_advice_works() {
    let folder = Folder::new();
    let run = format!("{COLD} --beta-j 5.5 --forecast");
    let (slow, messages) = folder.warns(&format!("{run} --replicas 200000"), "--max-rate 1000,10000");
    assert_eq!(messages.lines().count(), 1);
    // A trial of so few events always reaches its end.
    let fast = folder.table(&format!("{run} --max-rate 1000 --replicas 2")).one("events") / 2.0;
    assert!(100.0 * fast < slow.one("events") / 200_000.0, "{fast}");
    assert!(!folder.both(&format!("{COLD} --beta-j 1 --replicas 900 --until 1e6 --forecast")).1.contains("max-rate"));
}

#[test]
fn a_ceiling_lifts_the_limit_on_the_coupling_and_is_refused_where_it_cannot_apply() {
    let folder = Folder::new();
    folder.run(&format!("{COLD} --beta-j 60 --max-rate 1 --events 1000 -o run"));
    assert_eq!(folder.info("run")["engine"], "active");
    for (flags, status, cause) in [
        ("--max-rate 1 --engine tree --kappa 0.1", 1, "does not take --max-rate"),
        ("--max-rate 0", 1, "must be from 1e-6 to 1e30"),
        ("--max-rate fast", 2, "--max-rate"),
        ("--max-rate 2 --resume", 1, "it has max-rate 1, not 2"),
    ] {
        folder.refuses(&format!("{COLD} --beta-j 60 {flags} -o run"), status, cause);
    }
}
