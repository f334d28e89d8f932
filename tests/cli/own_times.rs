//! Ends and times that follow the state point.

use facil::Parameters;

use crate::support::{Folder, close};

fn arrival_time(beta_j: f64) -> f64 {
    Parameters::new(6, 0.5, beta_j).arrival_time()
}

#[test]
fn a_multiple_of_relaxed_goes_on_with_the_same_events() {
    let folder = Folder::new();
    let run = "facil simulate --size 8 --beta-j 2 --replicas 20 --seed 1";
    let end = |name: &str| folder.info(name)["time_reached"].as_f64().unwrap();
    folder.run(&format!("{run} -o once; {run} --until 5relaxed -o long"));
    close(end("long"), 5.0 * end("once"), 1e-15);
    folder.run(&format!("{run} --until {} -o timed; {run} --until 5relaxed --resume -o once", end("long")));
    for other in ["timed", "once"] {
        assert_eq!(folder.run(&format!("facil dump {other}")), folder.run("facil dump long"));
    }
    // A thinned trace records its end, so one that is cut short finds it again, and one that has reached it stays as it is.
    folder.run(&format!("{run} --until 5relaxed --keep default -o thin; head -c $(($(wc -c < thin) / 3)) thin > cut"));
    for name in ["cut", "thin"] {
        assert_eq!(folder.both(&format!("facil simulate --resume -o {name}")).1, "");
        assert_eq!(folder.run(&format!("facil replay {name}")), folder.run("facil replay long"));
    }
    let events = |until: &str| folder.table(&format!("{run} --until {until} --forecast")).one("events");
    close(events("5relaxed"), 5.0 * events("relaxed"), 0.1);
    for bad in ["0.5relaxed", "xrelaxed", "2relaxed,3relaxed", "tau_b", "2*", "0"] {
        folder.refuses(&format!("{run} --until '{bad}' -o no"), 2, "invalid value");
    }
}

#[test]
fn the_advice_for_a_late_peak_works() {
    let folder = Folder::new();
    let peak = |until: &str| {
        format!(
            "facil simulate --size 10 --beta-j 2 --replicas 400 --keep default {until} | facil replay --observables chi4_persistence \
             | facil fit --peak chi4_persistence"
        )
    };
    folder.warns(&peak(""), "--until 5relaxed");
    assert!(folder.quietly(&peak("--until 5relaxed")).one("peak") > 0.2);
}

#[test]
fn each_state_point_can_end_at_a_formula_and_each_chain_at_its_own_time() {
    let folder = Folder::new();
    folder.run("facil simulate --size 6 --beta-j 1,2 --replicas 2 --until '40*tau_arr' -o run");
    let times = folder.quietly("facil replay run --times '40*tau_arr'").column("t");
    assert_eq!(times, [1.0, 2.0].map(|beta_j| 40.0 * arrival_time(beta_j)));
    folder.run("facil simulate --size 6 --beta-j 1,2 --replicas 2 --until '40*tau_arr' --keep default -o thin");
    assert_eq!(folder.quietly("cat thin | facil replay --times '40*tau_arr'").column("t"), times);
    folder.refuses("facil replay run --times '41*tau_arr'", 1, "the time 41*tau_arr is too late");
    folder.refuses("facil replay thin --times '41*tau_arr'", 1, "is not a kept time");

    let chain = "facil simulate --size 6 --beta-j 1,2,1 --chain --replicas 2 --seed 1";
    folder.run(&format!("{chain} --until 0.5,2 -o both; {chain} --until 0.5 -o fast; {chain} --until 2 -o slow"));
    folder.run("head -c $(($(wc -c < both) * 2 / 3)) both > cut; facil simulate --resume -o cut");
    for name in ["both", "cut"] {
        let at_ends = |traces: &str| folder.run(&format!("facil replay {traces} --times chain_time"));
        assert_eq!(at_ends(name), at_ends("fast slow"));
    }
    folder.refuses("facil simulate --beta-j 1,2 --until 1,2 -o no", 2, "takes a list only with --chain");
    folder.refuses(&format!("{chain} --until tau_arr -o no"), 1, "cannot depend on beta_j");
    folder.refuses("facil simulate --beta-j 1 --until 1-beta_j -o no", 1, "must be a time above 0");
}

#[test]
fn each_state_point_is_measured_at_its_own_relaxation_time() {
    let folder = Folder::new();
    let run = "facil simulate --size 8 --beta-j 1,2,2.5 --replicas 60 --until 2relaxed --seed 1";
    folder.run(&format!("{run} -o full; {run} --keep default -o thin; facil replay full | facil fit -o times.csv"));
    let tau = folder.table("cat times.csv").column("tau_b");
    let rows = folder.quietly("cat full | facil replay --join times.csv --times '0.1*tau_b,tau_b'");
    assert_eq!(rows.column("t"), tau.iter().flat_map(|&tau| [0.1 * tau, tau]).collect::<Vec<_>>());
    let thinned = folder.quietly("facil replay thin --join - --times tau_b < times.csv");
    for ((t, cb), (tau, beta_j)) in
        thinned.column("t").into_iter().zip(thinned.column("cb")).zip(tau.iter().zip([1.0, 2.0, 2.5]))
    {
        assert!((t / tau).log10().abs() < 0.053);
        assert_eq!(folder.quietly(&format!("facil replay full --where beta_j={beta_j} --times {t}")).one("cb"), cb);
    }
    let figure =
        folder.run("facil replay full --join times.csv --times tau_b --observables s4 | facil fit | facil plot");
    assert!(!figure.contains("βJ ="), "the three points are one curve");

    folder.write("some.csv", "beta_j,tau_b\n1,0.5\n2,\n");
    let (rows, warnings) =
        folder.warns("facil replay full --join some.csv --times tau_b", "tau_b is empty in the table of --join");
    assert!(rows.column("t") == [0.5] && warnings.contains("no row of --join has its state point"));
    folder.refuses("printf 'T,tau\\n1,3\\n' | facil replay full --join - --times tau", 2, "which state point");
    folder.refuses("facil replay missing --times tau_b", 2, "--join");
    folder.refuses("facil replay full --join some.csv --times tau_b-1", 1, "not a time from 0 up");
}

#[test]
fn a_thinned_trace_takes_a_number_for_a_kept_time_within_four_digits() {
    let folder = Folder::new();
    folder.run("facil simulate --size 6 --beta-j 2 --replicas 3 --keep default --until 12 -o run");
    let exact = "3.9810717055349722";
    for command in [
        "replay run --times TIME",
        "replay run --fields --times TIME",
        "replay run --origin TIME",
        "simulate --start run --start-time TIME --until 1 --seed 9 | facil replay",
    ] {
        let output = |time: &str| folder.run(&format!("facil {}", command.replace("TIME", time)));
        assert_eq!(output("3.98107"), output(exact), "{command}");
    }
    assert_eq!(folder.quietly("facil replay run --origin 1 --times 2.981").one("t"), 2.981_071_705_53);
    folder.refuses("facil replay run --times 3.98", 1, "is not a kept time");
}
