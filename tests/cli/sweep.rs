//! Several state points in one command, forecasts, and the warning of a full disk.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::{Folder, effort, limit_memory};

const SHARED: &str = "facil simulate --seed 5 --replicas 20";
const SWEEP: &str = "--size 4,6 --beta-j linear:0:2:3 --dynamics published,gillespie";

#[test]
fn each_state_point_has_the_events_that_it_has_alone() {
    let folder = Folder::new();
    folder.run(&format!(
        "{SHARED} {SWEEP} -o sweep
         for clock in published gillespie; do for size in 4 6; do for beta in 0 1 2; do
           {SHARED} --size $size --beta-j $beta --dynamics $clock
         done; done; done > alone"
    ));
    let events = folder.run("facil dump sweep");
    assert!(events.starts_with("size,kappa,beta_j,dynamics,revert,replica,event,") && events.lines().count() > 5000);
    assert!(events == folder.run("facil dump alone"));
    assert_eq!(folder.table("facil replay sweep | facil fit").column("tau_b").len(), 12);
    let one = "--size 6 --beta-j 1 --dynamics gillespie";
    folder.run(&format!(
        "{SHARED} {one} --reuse sweep | facil export -o one.gsd
         facil export sweep --where size=6 --where beta_j=1 --where dynamics=gillespie -o chosen.gsd"
    ));
    assert_eq!(folder.read("one.gsd"), folder.read("chosen.gsd"));
    folder.refuses("facil export sweep -o all.gsd", 1, "--where");
}

#[test]
fn a_sweep_resumes_from_any_cut_and_can_gain_state_points() {
    let mut random = Random::seed_from_u64(1);
    for keep in ["", "--keep default"] {
        let folder = Folder::new();
        let expected = folder.run(&format!("{SHARED} {SWEEP} | facil replay --per-replica | sort"));
        folder.run(&format!("{SHARED} {keep} --size 6 --beta-j 1 -o run"));
        let first_part = folder.read("run").len();
        folder.run(&format!("{SHARED} {keep} {SWEEP} --resume -o run"));
        let whole = folder.read("run");
        for round in 0..effort(6, 30) {
            let length = random.random_range(0..if round % 3 == 0 { 2000 } else { whole.len() });
            folder.write("run", &whole[..length]);
            assert_eq!(folder.command("facil replay run").output().unwrap().status.success(), length == first_part);
            folder.run(&format!("{SHARED} {keep} {SWEEP} --resume -o run"));
            assert!(folder.run("facil replay run --per-replica | sort") == expected, "{keep}, cut at {length}");
        }
        folder.refuses(
            &format!("{SHARED} {keep} --size 4,6 --beta-j 1 --resume -o run"),
            1,
            "which the flags leave out",
        );
    }
}

#[test]
fn a_state_point_that_never_relaxes_or_fails_leaves_the_others_whole() {
    let folder = Folder::new();
    let (_, warning) = folder.both(&format!("{SHARED} --size 1,6 --beta-j 1 -o run"));
    assert!(warning.contains("size 1,") && warning.contains("has not relaxed"), "{warning}");
    let alone = folder.run(&format!("{SHARED} --size 6 --beta-j 1 | facil replay"));
    assert_eq!(folder.run("facil replay run --where size=6"), alone);

    // At the strong coupling, the clock all but stands still.
    let simulate =
        "facil simulate --seed 5 --replicas 2 --size 4 --beta-j 1 --dynamics gillespie --keep default --until 9";
    folder.refuses(&format!("{simulate} --kappa 0,11 -o failed"), 1, "kappa 11");
    let alone = folder.run(&format!("{simulate} --kappa 0 | facil replay"));
    assert_eq!(folder.run("facil replay failed --where kappa=0"), alone);
    folder.run("facil replay failed");
}

#[test]
fn every_output_can_choose_its_state_points() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 5 --seed 1 --replicas 9";
    folder.run(&format!(
        "{simulate} --beta-j 0 --until 1 -o hot; {simulate} --beta-j 1 --keep 1 -o thin
         {simulate} --beta-j 2 --until 50 --first-replica 20 -o cold; cat hot thin cold > all"
    ));
    for question in ["", "--per-replica", "--probe", "--probe-path", "--waiting-times", "--fields"] {
        let replay = format!("facil replay --times 2,3 {question}");
        assert_eq!(
            folder.run(&format!("cat all | {replay} --where 'beta_j>1'")),
            folder.run(&format!("{replay} cold"))
        );
    }
    folder.run("facil export all --where beta_j=2 | cmp - <(facil export cold)");
    folder.run("facil dump all --where beta_j=2 | cut -d, -f6- | cmp - <(facil dump cold)");
    folder.refuses("facil replay all --where beta_j=7", 1, "no state point meets");
}

#[test]
fn memory_follows_the_state_points_in_work() {
    let folder = Folder::new();
    for sweep in [
        "--size 200 --beta-j linear:3:4:100",
        "--size linear:171:200:30 --beta-j 3",
        "--size 2 --beta-j linear:0:1:3000",
    ] {
        let replay = format!("{}; facil replay run --threads 1 --times 0.01 --observables cb", limit_memory(250_000));
        let rows = folder.table(&format!("facil simulate {sweep} --until 0.01 --force -o run; {replay}")).0.len();
        assert!(sweep.ends_with(&format!(":{rows}")) || rows == 30);
    }
}

#[test]
fn a_bad_list_is_refused_before_anything_runs() {
    let folder = Folder::new();
    for (flags, status, cause) in [
        ("--beta-j 1,,2", 2, "not a finite number"),
        ("--beta-j linear:0:4", 2, "linear:FIRST:LAST:COUNT"),
        ("--beta-j 1 --size linear:10:15:3", 2, "it holds 12.5"),
        ("--beta-j 1,-1", 1, "beta-j is -1"),
        ("--beta-j 1,30 --engine tree", 1, "at size 15, kappa 0.5, beta-j 30"),
        ("--beta-j linear:0:1:200 --kappa linear:0:1:200", 1, "at most 10000 state points"),
    ] {
        folder.refuses(&format!("facil simulate {flags} -o run"), status, cause);
    }
    assert!(!folder.path("run").exists());
    assert_eq!(folder.run("facil simulate --beta-j 1,1,2/2 | facil info --json").lines().count(), 1);
}

#[test]
fn a_forecast_is_within_a_factor_of_two_of_the_events_and_bytes() {
    let folder = Folder::new();
    for flags in [
        "--beta-j 2 --replicas 300",
        "--beta-j 4 --replicas 60",
        "--beta-j 4 --replicas 60 --keep default",
        "--beta-j 3 --replicas 60 --dynamics gillespie",
        "--beta-j 3 --size 60 --replicas 4 --boundary periodic",
        "--beta-j 5 --replicas 3 --keep 1:1e5:5",
        "--beta-j 2 --replicas 50 --no-revert",
    ]
    .into_iter()
    .step_by(effort(3, 1))
    {
        let simulate = format!("facil simulate {flags} --seed 1");
        let forecast = folder.table(&format!("rm -f run; {simulate} -o run --forecast; test ! -e run"));
        // With -o, a slow machine would add saved work to the file.
        folder.run(&format!("{simulate} > run"));
        let events = folder.info("run")["events"].as_f64().unwrap();
        for (name, found) in [("events", events), ("bytes", folder.read("run").len() as f64)] {
            assert!(
                (0.5..2.0).contains(&(forecast.one(name) / found)),
                "{flags}: {name} {found}, not {}",
                forecast.one(name)
            );
        }
        assert!(forecast.one("seconds") > 0.0);
    }
}

#[test]
fn a_forecast_far_past_what_is_known_is_empty() {
    let (table, warning) = Folder::new().both("facil simulate --beta-j 15 --replicas 100 --forecast");
    assert!(table.ends_with("published,true,,,\n") && warning.contains("colder than"), "{table}{warning}");
}

#[test]
fn a_run_that_no_disk_holds_gets_a_warning_at_once() {
    let script = ": > said; facil simulate --beta-j 3 --events 1e15 --replicas 100 -o run 2> said & \
                  until (($(wc -l < said) > 0)) || ((SECONDS > 900)); do sleep 0.01; done; kill $!; wait; cat said";
    let said = Folder::new().run(script);
    assert!(said.contains("needs about 800 PB more") && said.contains("--keep"), "{said}");
}
