//! Messages name their cause first, and their advice works.

use crate::support::{Csv, Folder, close, with_cases};

const RUN: &str = "facil simulate --size 8 --beta-j 2,3 --replicas 30 --until 20 --seed 1 -o run";

#[test]
fn a_shared_warning_gives_its_cause_and_then_three_places() {
    let folder = Folder::new();
    folder.run(RUN);
    let fit = folder.both("facil replay run --groups row --times 0.01:0.1:10 | facil fit").1;
    assert!(fit.starts_with("facil: warning: cb ends at ") && fit.contains("; and 15 more cases)"), "{fit}");
    assert!(fit.lines().all(|line| line.len() < 450), "{fit}");
    let sweep = folder.both("facil simulate --size 1 --beta-j 1,2,3,4,5 --replicas 50 > stuck").1;
    assert!(sweep.lines().count() == 1 && sweep.ends_with("; and 2 more cases)\n"), "{sweep}");
    assert!(sweep.find("has not relaxed") < sweep.find("(at size 1, kappa 0.5, beta-j 1,"), "{sweep}");
}

#[test]
fn an_inverse_temperature_may_start_at_zero() {
    let folder = with_cases();
    folder.refuses("facil fit --law arrhenius beta-from-zero.csv", 1, "--columns 1/T=beta");
    for input in ["--columns 1/T=beta beta-from-zero.csv", "<(facil table --columns 1/T=beta beta-from-zero.csv)"] {
        let found = folder.quietly(&format!("facil fit --law arrhenius {input}"));
        close(found.one("energy"), 3.0, 1e-4);
        close(found.one("tau0"), 0.5, 1e-4);
        let figure = folder.run(&format!("facil fit --law arrhenius --curve {input} | facil plot"));
        assert!(figure.contains("1/T"));
    }
}

#[test]
fn the_advice_on_an_unnamed_logarithm_works() {
    let folder = with_cases();
    let fit = "facil fit --law arrhenius log-shift.csv --columns";
    folder.refuses(&format!("{fit} tau=log_shift"), 1, "--columns 'log10 tau=log_shift'");
    close(folder.table(&format!("{fit} 'log10 tau=log_shift'")).one("energy"), 9000.0, 1e-3);
}

#[test]
fn the_advice_on_settings_above_a_table_works() {
    let folder = with_cases();
    let fit = "facil fit --columns q=1,s4=2,s4_err=3";
    folder.refuses(&format!("{fit} counts-above-table.txt"), 1, "remove the 4 lines above it");
    close(folder.quietly(&format!("sed 1,4d counts-above-table.txt | {fit}")).one("xi"), 4.0, 1e-3);
}

#[test]
fn several_peaks_are_those_of_each_column_alone() {
    let folder = Folder::new();
    folder.write("in.csv", crate::cases::lines(|_, t| format!("{t},{},{}", t / (1.0 + t * t), t / (100.0 + t * t))));
    let fit = |names: &str| folder.run(&format!("facil fit --columns t=1,a=2,b=3 in.csv --peak {names}"));
    let alone = ["a", "b"].map(|name| Csv::new(&fit(name)).one("peak_at"));
    assert!(fit("a,b").starts_with("peak_of,peak,") && Csv::new(&fit("a,b")).column("peak_at") == alone);
    close(alone[1], 10.0, 0.02);
}

#[test]
fn a_condition_on_a_column_of_the_result_says_where_it_belongs() {
    let folder = Folder::new();
    folder.run(RUN);
    for condition in ["group=1", "origin=0", "t=1"] {
        let replay = "facil replay run --groups row --origin 0,1 --times 1,2";
        folder.refuses(&format!("{replay} --where {condition}"), 1, &format!("`facil table --where {condition}`"));
        assert!(!folder.table(&format!("{replay} | facil table --where {condition}")).0.is_empty());
    }
}

#[test]
fn a_join_says_which_rows_it_lacks() {
    let folder = Folder::new();
    folder.run(&format!("{RUN}; facil replay run -o curves.csv"));
    let plot = "facil plot curves.csv --join times.csv --x t/tau_b --y cb";
    folder.write("times.csv", "beta_j,tau_b\n7,1\n");
    folder.refuses(plot, 1, "no row of --join matches a row to draw");
    folder.refuses(&format!("{plot} --where 't<tau_b'"), 1, "no row of --join matches a row to draw");
    folder.write("times.csv", "beta_j,tau_b\n2,1\n");
    let warning = folder.both(plot).1;
    assert!(warning.contains("no row of --join matches some rows") && warning.contains("beta_j 3"), "{warning}");
}

#[test]
fn a_users_observable_is_named_with_the_replica_on_which_it_failed() {
    let folder = Folder::new();
    folder.run(RUN);
    let warnings = |name| {
        let mut replay = facil::Replay::default();
        replay.times = "1,2".parse().ok();
        let fails = |snapshot: &facil::Snapshot| snapshot.replica() == 7 && snapshot.time() == 2.0;
        replay
            .custom
            .push(facil::CustomObservable::new(name, move |snapshot| if fails(snapshot) { f64::NAN } else { 1.0 }));
        facil::Traces::new([folder.path("run")]).replay(&replay).unwrap().warnings
    };
    assert!(matches!(&warnings("mine")[..], [only] if only.contains("for mine gives NaN for replica 7 at t = 2")));
    assert!(warnings("group")[0].contains("split curves by it"));
}

#[test]
fn rust_gets_the_warning_on_uneven_barriers_too() {
    let folder = Folder::new();
    let mut run = facil::Simulate::new([facil::Parameters::new(2, 0.5, 3.0)]);
    run.barriers = facil::Barriers::from_sites(&[0.0, 1.0, 1.0, 1.0]).unwrap();
    run.until = Some(facil::Until::Time(1.0));
    assert!(run.write(folder.path("doubted")).unwrap().warnings[0].contains("`clock_is_chosen` = true"));
    run.clock_is_chosen = true;
    assert!(run.write(folder.path("meant")).unwrap().warnings.is_empty());
}

#[test]
fn the_rows_of_a_ratio_say_why_their_mean_is_not_the_pooled_value() {
    let folder = Folder::new();
    folder.run("facil simulate --size 8 --beta-j 3 --start equilibrium --replicas 30 --until 200 --seed 1 -o run");
    let replay = |name: &str| format!("facil replay run --observables {name} --per-replica 2> /dev/null");
    let advice = "replay it without --per-replica";
    let (found, warnings) =
        folder.warns(&format!("{} | facil fit --peak mobility_transfer", replay("mobility_transfer")), advice);
    assert!(found.one("peak").is_nan() && warnings.lines().count() == 1, "{warnings}");
    folder.warns(&format!("{} | facil fit --decay stress_correlation", replay("stress_correlation")), advice);
    assert!(folder.both(&format!("{} | facil plot", replay("chord"))).1.contains(advice));
}

#[test]
fn times_at_which_a_replica_is_empty_are_left_out() {
    let folder = Folder::new();
    let rows = |replica: u32| {
        let value = move |row, t| {
            if replica == 1 && row == 3 { String::new() } else { crate::cases::curve(t, 20.0).to_string() }
        };
        crate::cases::lines(move |row, t| format!("{replica},{t},{}", value(row, t)))
    };
    folder.write("in.csv", format!("replica,t,cb\n{}{}", rows(0), rows(1)));
    close(folder.warns("facil fit in.csv", "empty for some replicas at 1 of its times").0.one("tau_b"), 80.3, 0.01);
}
