//! Chains, equilibrium, barriers and branches against exact results.

use std::f64::consts::TAU;

use facil::{Barriers, Parameters, Replay, Simulate, Start, Until};

use crate::exact::RATE;
use crate::support::{Csv, Folder, close, effort};

const ENGINES: [&str; 3] = ["active", "dense", "plain"];

fn assert_within_errors(table: &Csv, name: &str, exact: &[f64], context: &str) {
    assert_eq!(table.0.len(), exact.len());
    for ((found, error), exact) in table.column(name).into_iter().zip(table.errors(name)).zip(exact) {
        assert!((found - exact).abs() <= 4.5 * error, "{context}: {name} is {found} ± {error}, not {exact}");
    }
}

/// The chance that a free site with this `barrier` is occupied at the end of each step, from `first`.
fn two_levels(steps: &[f64], time: f64, energy: f64, barrier: f64, first: f64) -> Vec<f64> {
    let step = |chance: &mut f64, &beta_j: &f64| {
        let creation = RATE * (-beta_j * barrier).exp();
        let deletion = (beta_j * (energy - barrier)).exp();
        let level = creation / (creation + deletion);
        *chance = level + (*chance - level) * (-(creation + deletion) * time).exp();
        Some(*chance)
    };
    steps.iter().scan(first, step).collect()
}

#[test]
fn a_chain_of_free_sites_follows_the_two_level_solution() {
    let steps = [0.5_f64, 1.5, 3.0, 3.0, 5.0, 2.0, 0.0, 4.0];
    let list = steps.map(|step| step.to_string()).join(",");
    for (disorder, pin, start) in [(0.0, 0.0, "empty"), (0.4, 0.0, "empty"), (0.3, 0.2, "equilibrium")] {
        let first = if start == "empty" { 0.0 } else { RATE / (RATE + (0.7 * steps[0]).exp()) };
        let mut exact = vec![pin * first; steps.len()];
        for z in (-60..=60).map(|point| f64::from(point) / 10.0) {
            let share = (1.0 - pin) * (-z * z / 2.0).exp() / TAU.sqrt() / 10.0;
            for (sum, chance) in exact.iter_mut().zip(two_levels(&steps, 0.4, 0.7, 1.0 + disorder * z, first)) {
                *sum += share * chance;
            }
        }
        for engine in ENGINES {
            let flags = format!("--disorder {disorder} --pin {pin} --start {start} --engine {engine}");
            let table = Folder::new().quietly(&format!(
                "facil simulate --size 6 --kappa 0 --dynamics gillespie --excitation-energy 0.7 {flags} --chain --beta-j {list} \
                 --keep 0.4 --replicas 600 --seed 1 | facil replay --observables density"
            ));
            assert_eq!((table.column("beta_j"), table.column("chain_step")[7]), (steps.into(), 7.0));
            assert_within_errors(&table, "density", &exact, &flags);
        }
    }
}

#[test]
fn equilibrium_stays_and_its_curves_do_not_depend_on_the_origin() {
    for flags in ["--engine active", "--engine dense --boundary periodic", "--disorder 0.3 --pin 0.1"] {
        let folder = Folder::new();
        folder.run(&format!(
            "facil simulate --size 8 --beta-j 2 --excitation-energy 0.6 --dynamics gillespie --start equilibrium {flags} \
             --until 5 --replicas 300 --seed 2 -o run"
        ));
        let density = folder.quietly("facil replay run --times 0,0.1,1,5 --observables density");
        assert_within_errors(&density, "density", &[RATE / (RATE + 1.2_f64.exp()); 4], flags);
        let [early, late] =
            [0, 4].map(|origin| folder.quietly(&format!("facil replay run --origin {origin} --times 0.01,0.1,1")));
        for name in ["cb", "fs", "msd", "persistence"] {
            late.agrees(&early, name, flags);
        }
    }
}

#[test]
fn the_rate_of_events_in_equilibrium_has_its_closed_form() {
    let p = Parameters::new(8, 0.5, 1.2);
    let lattice = p.lattice();
    let density = RATE / (RATE + (1.2_f64 * 0.7).exp());
    let bessel = |x: f64| (0..100).map(|step| (x * (TAU * f64::from(step) / 100.0).cos()).exp()).sum::<f64>() / 100.0;
    let help =
        |i, j| 1.0 - density + density * bessel(p.coupling() / (lattice.position(i) - lattice.position(j)).norm_sqr());
    let sites = 0..lattice.sites();
    let products = sites.clone().map(|i| sites.clone().filter(|&j| j != i).map(|j| help(i, j)).product::<f64>());
    let exact = 2.0 * density * (1.2_f64 * -0.3).exp() * products.sum::<f64>();
    close(exact, 148.16, 1e-4);
    for engine in ENGINES {
        let folder = Folder::new();
        let time = if engine == "plain" { effort(5.0, 50.0) } else { 50.0 };
        let rate = |seed| {
            folder.run(&format!(
                "facil simulate --size 8 --beta-j 1.2 --excitation-energy 0.7 --dynamics gillespie --start equilibrium \
                 --engine {engine} --keep {time} --replicas 10 --seed {seed} --force -o run"
            ));
            folder.info("run")["events"].as_f64().unwrap() / (10.0 * time)
        };
        let rates: Vec<f64> = (1..=16).map(rate).collect();
        let mean = rates.iter().sum::<f64>() / 16.0;
        let error = (rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / (16.0 * 15.0)).sqrt();
        assert!((mean - exact).abs() < 4.5 * error && error < 2.0, "{engine}: {mean} ± {error}");
    }
}

#[test]
fn a_branch_at_the_same_temperature_is_like_a_later_origin() {
    for flags in [
        "",
        "--dynamics fixed --disorder 0.3",
        "--dynamics gillespie --pin 0.2 --excitation-energy 0.5 --keep 1,1.1,1.5,3",
    ] {
        let folder = Folder::new();
        folder.run(&format!("facil simulate --size 8 --beta-j 2 {flags} --until 3 --replicas 800 --seed 3 -o run"));
        let question = "--times 0,0.1,0.5,2";
        let unbroken = folder.quietly(&format!("facil replay run --origin 1 {question}"));
        let branch = folder.quietly(&format!(
            "facil simulate --start run --start-time 1 --until 2 --seed 3 | facil replay {question}"
        ));
        assert_eq!(branch.column("density")[0], unbroken.column("density")[0]);
        for name in ["cb", "fs", "msd", "persistence", "density"] {
            branch.agrees(&unbroken, name, flags);
        }
    }
}

#[test]
fn a_run_never_repeats_the_numbers_of_the_one_before_it() {
    let folder = Folder::new();
    // Under this clock the waits would be the very same.
    let run = "facil simulate --size 4 --engine dense --seed 1";
    folder.run(&format!(
        "{run} --beta-j 1 --until 9 -o a; {run} --start a --until 9 -o b; {run} --start b --until 9 -o c
         {run} --start a --start-time 0 --until 9 -o d; {run} --chain --beta-j 1,1,1 --until 9 -o e"
    ));
    let dumps = ["a", "b", "c", "d", "e --where chain_step=1", "e --where chain_step=2"];
    let mut first_times = dumps.map(|trace| folder.table(&format!("facil dump {trace}")).column("t")[0]).to_vec();
    first_times.sort_by(f64::total_cmp);
    first_times.dedup();
    assert_eq!(first_times.len(), dumps.len());
}

#[test]
fn each_site_follows_its_own_barrier_from_its_own_start() {
    let folder = Folder::new();
    let barriers = [0.2, 1.0, 1.8, f64::INFINITY];
    for engine in [facil::Engine::Active, facil::Engine::Dense, facil::Engine::Plain] {
        let mut point = Parameters::new(2, 0.0, 2.0);
        point.dynamics = facil::Dynamics::Gillespie;
        point.excitation_energy = 0.5;
        let mut run = Simulate::new([point]);
        run.start = Start::from_sites(&[Some(1.0), None, Some(2.0), Some(0.5)]).unwrap();
        run.barriers = Barriers::from_sites(&barriers).unwrap();
        run.replicas = 3000;
        run.seed = Some(4);
        run.engine = Some(engine);
        run.until = Some(Until::Time(1.0));
        run.existing = facil::Existing::Replace;
        let mut replay = Replay::default();
        replay.times = "1".parse().ok();
        replay.custom = [("a", 0), ("b", 1), ("c", 2), ("d", 3)]
            .map(|(name, site)| {
                facil::CustomObservable::new(name, move |now| now.configuration().get(site).map_or(0.0, |_| 1.0))
            })
            .into();
        let table = Csv(run.write(folder.path("run")).unwrap().traces.replay(&replay).unwrap().table);
        for ((name, barrier), first) in ["a", "b", "c", "d"].into_iter().zip(barriers).zip([1.0, 0.0, 1.0, 1.0]) {
            let exact = if barrier.is_finite() { two_levels(&[2.0], 1.0, 0.5, barrier, first) } else { vec![1.0] };
            assert_within_errors(&table, name, &exact, engine.name());
        }
    }
}

/// Under this clock some site has the next event, however high the barriers of all that are left.
#[test]
fn very_high_barriers_keep_their_order() {
    let folder = Folder::new();
    folder.write("barriers", "site,barrier\n0,60\n2,90\n3,30\n");
    for engine in ENGINES {
        let events = folder.table(&format!(
            "facil simulate --size 2 --beta-j 5 --no-revert --barriers barriers --events 4 --engine {engine} | facil dump"
        ));
        assert_eq!(events.column("site"), [1.0, 3.0, 0.0, 2.0], "{engine}");
    }
}

#[test]
fn waits_from_equilibrium_leave_out_occupied_and_pinned_sites() {
    let table = Folder::new().quietly(
        "facil simulate --size 8 --beta-j 0 --dynamics gillespie --start equilibrium --pin 0.3 --until 6 --replicas 200 --seed 5 \
         | facil replay --waiting-times --times 0.001,0.1,0.5,3",
    );
    let exact = [(0.001, 0.1), (0.1, 0.5), (0.5, 3.0)]
        .map(|(from, to): (f64, f64)| ((-RATE * from).exp() - (-RATE * to).exp()) / (to / from).ln());
    assert_within_errors(&table, "p_persistence", &exact, "first waits");
    assert_within_errors(&table, "p_exchange", &exact, "later waits");
}

#[test]
fn a_run_that_cannot_relax_ends_and_says_so() {
    let folder = Folder::new();
    for flags in
        ["--pin 0.9", "--excitation-energy 3", "--excitation-energy 3 --disorder 0.4 --dynamics gillespie", "--pin 1"]
    {
        let script = format!(
            "facil simulate --size 8 --beta-j 2 {flags} --replicas 10 --seed 1 | facil replay --observables cb"
        );
        let cb = folder.warns(&script, "has not relaxed").0.column("cb");
        assert!(cb[cb.len() - 1] > 0.3 && (cb[cb.len() - 1] - cb[cb.len() - 4]).abs() < 0.1, "{flags}: {cb:?}");
    }
    for flags in ["--pin 0.1", "--disorder 0.5 --start equilibrium", "--excitation-energy 0.4 --dynamics gillespie"] {
        let script = format!(
            "facil simulate --size 8 --beta-j 2 {flags} --replicas 30 --seed 1 | facil replay --observables cb"
        );
        let cb = folder.quietly(&script).column("cb");
        assert!(cb[0] > 0.98 && cb[cb.len() - 1] < 0.05, "{flags}: {cb:?}");
    }
}

#[test]
fn forecasts_follow_the_changed_model() {
    let folder = Folder::new();
    folder.run("facil simulate --size 8 --beta-j 1 --disorder 0.6 --until 2 --replicas 50 --seed 1 -o parent");
    for flags in [
        "--beta-j 2 --disorder 0.7 --until 30",
        "--start parent --beta-j 2 --until 30",
        "--beta-j 2 --pin 0.5 --start equilibrium --keep 1,30",
    ] {
        let simulate = format!("facil simulate {flags} --replicas 50 --seed 1");
        let forecast = folder.quietly(&format!("{simulate} --forecast; {simulate} > run"));
        close(forecast.one("events"), folder.info("run")["events"].as_f64().unwrap(), 0.2);
        close(forecast.one("bytes"), folder.read("run").len() as f64, 0.5);
    }
}

#[test]
fn the_forecast_of_a_chain_starts_each_step_where_the_last_ended() {
    let folder = Folder::new();
    let chain =
        "facil simulate --size 10 --chain --dynamics gillespie --excitation-energy 1 --until 1 --seed 1 --replicas 2";
    folder.run(&format!("{chain} --beta-j 1 -o short; {chain} --beta-j 1,5 > whole"));
    let info = folder.run("facil info --json whole | tail -n 1");
    let events = serde_json::from_str::<serde_json::Value>(&info).unwrap()["events"].as_f64().unwrap();
    for flags in ["", "--resume -o short"] {
        close(folder.quietly(&format!("{chain} --beta-j 1,5 --forecast {flags}")).column("events")[1], events, 0.1);
    }
}
