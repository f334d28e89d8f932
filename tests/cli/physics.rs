//! The simulation against an independent program, the paper, and its own other engines.

use facil_model::Parameters;
use facil_model::internal::{Setting, Value, shown_settings};

use crate::support::{Csv, Folder, close, effort};

const OBSERVABLES: [&str; 5] = ["cb", "fs", "msd", "persistence", "density"];

/// The flags of a state point, less those that are left out.
fn flags_of(point: &Parameters, without: &[&str]) -> String {
    let flag = |setting: &Setting| match (setting.get)(point) {
        Value::Truth(is_on) => format!(" --{}{}", if is_on { "" } else { "no-" }, setting.name.replace('_', "-")),
        value => format!(" --{} {value}", setting.name.replace('_', "-")),
    };
    shown_settings(point).filter(|setting| !without.contains(&setting.name)).map(flag).collect()
}

/// Compares `names` with each state point of a reference table at its times. `simulate` makes a command from the state
/// point and the flags of the run.
fn compare(file: &str, engine: &str, simulate: fn(&Parameters, &str) -> String, replay: &str, names: &[&str]) {
    let folder = Folder::new();
    let all = folder.table(&format!("cat $DATA/reference/{file}")).0;
    for group in all.groups(&[]).unwrap() {
        let reference = Csv(all.select(&group.rows));
        let point = reference.0.parameters(0).unwrap();
        let is_large = point.size > 30;
        if engine == "plain" && is_large || engine == "active" && point.screening.is_some() && point.range.is_none() {
            continue;
        }
        let replicas = effort(if engine == "plain" { 60 } else { 150 }, 600) / if is_large { 4 } else { 1 };
        let times: Vec<String> = reference.column("t").iter().map(f64::to_string).collect();
        let simulate = simulate(&point, &format!("--engine {engine} --replicas {replicas} --seed 1"));
        let end = &times[times.len() - 1];
        let found =
            folder.table(&format!("{simulate} --until {end} | facil replay {replay} --times {}", times.join(",")));
        for name in names {
            found.agrees(&reference, name, &format!("{engine}, {group}"));
        }
    }
}

fn reproduce(file: &str, engine: &str, replay: &str, names: &[&str]) {
    compare(file, engine, |point, run| format!("facil simulate {} {run}", flags_of(point, &[])), replay, names);
}

#[test]
fn every_changed_experiment_agrees_with_the_independent_program() {
    for engine in ["active", "dense", "plain"] {
        reproduce("experiments.csv", engine, "", &OBSERVABLES);
    }
}

#[test]
fn runs_under_a_ceiling_agree_with_the_independent_program() {
    for engine in ["active", "dense", "plain"] {
        reproduce("ceiling.csv", engine, "", &OBSERVABLES);
    }
}

#[test]
fn shortened_interactions_and_counted_events_agree_with_the_independent_program() {
    for engine in ["active", "dense", "plain"] {
        reproduce("interaction.csv", engine, "", &OBSERVABLES);
        reproduce("counted.csv", engine, "", &OBSERVABLES);
    }
}

#[test]
fn the_fields_without_their_own_site_agree_with_the_independent_program_and_favour_no_direction() {
    reproduce("own-site.csv", "active", "--own-site centre", &OBSERVABLES);
    let folder = Folder::new();
    folder.run("facil simulate --size 26 --boundary periodic --beta-j 1 --replicas 400 --keep 0.2 --seed 1 -o run");
    let anisotropy = |rule: &str| {
        let fields = folder.quietly(&format!("facil replay run --fields --own-site {rule}"));
        let [x, y] = ["ux", "uy"].map(|name| fields.column(name).iter().map(|u| u * u).sum::<f64>());
        x / y
    };
    close(anisotropy("centre"), 1.0, 0.05);
    assert!(anisotropy("edge") > 1.2);
}

#[test]
fn a_jump_in_temperature_agrees_with_the_independent_program() {
    let jump = |point: &Parameters, run: &str| {
        let first = flags_of(point, &["beta_j"]);
        format!(
            "facil simulate {first} --beta-j 1 {run} --until 2 | facil simulate --start - --beta-j {} {run}",
            point.beta_j
        )
    };
    for engine in ["active", "dense", "plain"] {
        compare("jump.csv", engine, jump, "", &OBSERVABLES);
    }
}

#[test]
fn every_engine_and_dynamics_agrees_with_the_independent_program() {
    for engine in ["active", "dense", "tree", "plain"] {
        reproduce("observables.csv", engine, "", &OBSERVABLES);
    }
}

#[test]
fn every_engine_and_dynamics_agrees_with_the_independent_program_on_a_periodic_lattice() {
    for engine in ["active", "dense", "tree", "plain"] {
        reproduce("periodic.csv", engine, "", &OBSERVABLES);
    }
}

#[test]
fn the_probe_agrees_with_a_direct_simulation_of_it() {
    reproduce("probe.csv", "dense", "--probe", &["msd"]);
    reproduce("probe-all.csv", "dense", "--probe --probe-site all", &["msd"]);
}

#[test]
fn tree_agrees_with_dense_where_it_uses_expansions() {
    for (dynamics, times) in [("published", "0.1,0.5,3"), ("fixed", "0.1,0.5,3"), ("gillespie", "0.1,0.3,0.6")] {
        let [dense, tree] = ["dense", "tree"].map(|engine| {
            let end = times.rsplit(',').next().unwrap();
            Folder::new().table(&format!(
                "facil simulate --size 50 --beta-j 2 --dynamics {dynamics} --engine {engine} --replicas 60 --seed 2 \
                 --until {end} | facil replay --times {times}"
            ))
        });
        for name in OBSERVABLES {
            tree.agrees(&dense, name, dynamics);
        }
    }
}

#[test]
fn active_agrees_with_dense_on_every_observable_hot_and_cold() {
    for (flags, times) in [
        ("--beta-j 0.5 --replicas 400", "0.05,0.3"),
        ("--beta-j 0.5 --replicas 400 --dynamics fixed", "0.05,0.3"),
        ("--beta-j 0.5 --replicas 400 --dynamics gillespie", "0.05,0.3"),
        ("--beta-j 0.5 --replicas 400 --no-revert", "0.05,0.3"),
        ("--beta-j 2 --replicas 60 --size 50", "0.5,3"),
        ("--beta-j 5 --replicas 150", "300,3000"),
        ("--beta-j 5 --replicas 150 --dynamics fixed", "300,3000"),
        ("--beta-j 4 --replicas 150 --dynamics gillespie", "0.5,1"),
        ("--beta-j 5 --replicas 400 --no-revert", "5,25"),
        ("--beta-j 5 --replicas 50 --size 34", "100,600"),
    ]
    .into_iter()
    .step_by(effort(3, 1))
    {
        let folder = Folder::new();
        let end = times.rsplit(',').next().unwrap();
        folder.run(&format!(
            "for e in active dense; do facil simulate {flags} --seed 5 --until {end} --engine $e -o $e; done"
        ));
        let scalars = [OBSERVABLES.as_slice(), &["chi4_persistence", "chi4_cb", "alpha2"]].concat();
        for names in [scalars.as_slice(), &["s4"], &["van_hove"]] {
            let [active, dense] = ["active", "dense"].map(|trace| {
                folder.table(&format!("facil replay {trace} --times {times} --observables {}", names.join(",")))
            });
            for name in names {
                active.agrees(&dense, name, flags);
            }
        }
    }
}

#[test]
fn relaxation_times_match_the_published_ones() {
    let folder = Folder::new();
    let published = folder.table("cat $DATA/published/fig6.csv");
    let found = folder.table(
        "for b in 0 12 18; do facil simulate --beta-j $b/7 --replicas 300 --seed 3; done | facil replay | facil fit",
    );
    for (name, scatter_of_published) in [("tau_b", 0.07), ("tau_s", 0.13)] {
        for (row, theirs) in [0, 4, 6].into_iter().enumerate() {
            let tau = found.column(name)[row];
            let error = found.errors(name)[row];
            close(tau, published.column(name)[theirs], scatter_of_published + 3.0 * error / tau);
        }
    }
}

#[test]
fn times_collapse_on_kappa_beta_j() {
    for dynamics in ["published", "fixed", "gillespie"] {
        let [weak, strong] = ["--kappa 1/4 --beta-j 4", "--kappa 1 --beta-j 1"].map(|point| {
            Folder::new()
                .table(&format!("facil simulate {point} --dynamics {dynamics} --events 3000 --seed 4 | facil dump"))
        });
        assert_eq!((weak.column("site"), weak.column("psi")), (strong.column("site"), strong.column("psi")));
        for (slow, fast) in weak.column("t").into_iter().zip(strong.column("t")) {
            close(slow / fast, 3f64.exp(), 1e-14);
        }
    }
}

#[test]
fn active2_is_the_default_at_middle_sizes_and_agrees_with_dense() {
    let folder = Folder::new();
    for (flags, engine) in [
        ("--size 28 --boundary periodic", "active"),
        ("--size 29 --boundary periodic", "active2"),
        ("--size 333 --boundary periodic", "active2"),
        ("--size 334 --boundary periodic", "active"),
        ("--size 40 --boundary periodic --range 7", "active"),
        ("--size 40", "active"),
    ] {
        let run = format!("facil simulate {flags} --beta-j 3 --events 500 --seed 1");
        folder.run(&format!("{run} --force -o run"));
        assert_eq!(folder.info("run")["engine"], engine, "{flags}");
        assert_eq!(folder.run("facil dump run"), folder.run(&format!("{run} --engine active2 | facil dump")));
    }
    // At L = 30 it sums the kernel over images, and at L = 112 it sends them by routes.
    for (size, replicas, flags, end) in [
        (30, effort(40, 200), "--beta-j 4", 30.0),
        (30, effort(40, 200), "--beta-j 2 --dynamics fixed --disorder 0.3 --pin 0.05", 2.0),
        (30, effort(40, 200), "--beta-j 4 --dynamics gillespie --start equilibrium --max-rate 100", 0.2),
        (112, 12, "--beta-j 3", 3.0),
        (112, 12, "--beta-j 2 --dynamics fixed --disorder 0.3 --pin 0.05", 0.4),
        (112, 12, "--beta-j 4 --dynamics gillespie --start equilibrium --max-rate 100", 0.02),
    ] {
        let [fast, dense] = ["active2", "dense"].map(|engine| {
            folder.table(&format!(
                "facil simulate --size {size} --boundary periodic {flags} --replicas {replicas} --seed 5 --until {end} \
                 --engine {engine} | facil replay --times {},{end}",
                end / 5.0
            ))
        });
        for name in OBSERVABLES {
            fast.agrees(&dense, name, flags);
        }
    }
}
