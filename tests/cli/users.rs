//! Small files in the forms that users have brought, from `tests/cases`, each with its right result.

use crate::support::{Csv, Folder, close, with_cases};

/// The flags that end the last message of a command, which may fail.
fn advice(folder: &Folder, command: &str, cause: &str) -> String {
    let (_, messages) = folder.both(&format!("{command} || true"));
    assert!(messages.contains(cause), "{messages}");
    messages.rsplit_once(" with ").unwrap().1.trim().into()
}

fn has(fit: &Csv, expected: &[(&str, f64)], tolerance: f64) {
    for &(name, value) in expected {
        close(fit.one(name), value, tolerance);
    }
}

#[test]
fn these_give_their_numbers_in_silence() {
    let folder = with_cases();
    for (flags, expected, tolerance) in [
        ("--dimensions 3 msd-one-decade.dat", &[("diffusion", 0.04)][..], 1e-6),
        ("--dimensions 1 msd-after-ballistic.dat", &[("diffusion", 1.5)], 0.005),
        ("--dimensions 3 msd-all-lags.csv", &[("diffusion", 0.5)], 0.05),
        ("--columns 't=lag,fs=I(q,t)' commas-under-spaced-header.csv", &[("kww_tau_s", 5.0), ("stretch_s", 0.8)], 1e-4),
        ("--law vft <(tr TK tk < scaled-temperature.csv)", &[("energy", 2000.0)], 1e-4),
        ("--law vft scaled-temperature.csv", &[("energy", 2000.0), ("temperature0", 180.0)], 1e-4),
    ] {
        has(&folder.quietly(&format!("facil fit {flags}")), expected, tolerance);
    }
}

#[test]
fn a_fast_spike_is_noticed_and_the_advice_gives_the_level_below_it() {
    let folder = with_cases();
    for (flags, cause) in [("--plateau free", "lies flat at 0.95"), ("", "falls in two steps")] {
        let followed = ["dls-spike-hides-plateau.csv", "dls-advice-drops-plateau.csv"].map(|file| {
            let advice = advice(&folder, &format!("facil fit {flags} {file}"), cause);
            folder.quietly(&format!("facil fit {advice} {file}"))
        });
        close(followed[0].one("plateau_s"), 0.965, 0.03);
        close(followed[1].one("stretch_s"), 0.87, 0.05);
    }
}

#[test]
fn resamples_that_run_away_give_no_wild_error() {
    let folder = with_cases();
    let command = "facil fit --window 0.02:0.95 --baseline free";
    let (found, warnings) =
        folder.warns(&format!("{command} few-points-free-baseline.csv"), "does not fix its exponent");
    assert!(found.one("stretch_s").is_nan() && !warnings.contains("run longer"), "{warnings}");
    // With errors half as large, the exponent is fixed, though a few resamples still run away.
    let halved = "awk -F, -v OFS=, 'NR > 1 { $3 /= 2 } 1' few-points-free-baseline.csv";
    let found = folder.table(&format!("{halved} | {command}"));
    assert!((0.2..1.0).contains(&found.one("stretch_s_err")), "{}", found.one("stretch_s_err"));
}

#[test]
fn a_threshold_below_the_baseline_is_named() {
    let command = "facil fit --columns t=1,fs=3 --baseline 1 --plateau free g2-wavenumbers-in-first-row.csv";
    let folder = with_cases();
    let (found, warnings) = folder.warns(command, "the threshold 0.1 is below that baseline");
    assert!(!warnings.contains("run longer") && warnings.contains("between that and 1.3"), "{warnings}");
    has(&found, &[("kww_tau_s", 0.42), ("stretch_s", 1.8)], 1e-3);
    has(&folder.quietly(&format!("{command} --threshold 1.11036 --where 't>0'")), &[("tau_s", 0.42)], 1e-3);
}

#[test]
fn a_curve_that_rises_gets_one_warning_that_says_so() {
    let rising = "awk 'BEGIN { print \"t,cb\"; for (t = 0.01; t < 99; t *= 1.3) print t \",\" 1 - exp(-t) }'";
    for flags in ["", "--plateau free", "--baseline free", "--spectrum"] {
        let (_, warnings) = Folder::new().warns(&format!("{rising} | facil fit {flags}"), "rises from");
        assert!(warnings.lines().count() == 1 && !warnings.contains("times"), "{warnings}");
    }
}

#[test]
fn a_column_beta_is_offered_as_the_inverse_temperature() {
    let folder = with_cases();
    let command = "facil fit --law arrhenius tau-against-beta.tsv";
    let flags = advice(&folder, command, "inverse temperature");
    has(&folder.quietly(&format!("{command} {flags}")), &[("energy", 2.5)], 1e-3);
}

#[test]
fn a_missing_orientation_is_an_empty_site() {
    let folder = with_cases();
    folder.write("first.csv", "site,psi\n1,NaN\n3,NA\n0,0.5\n2,1.25\n");
    for file in ["start-with-nan.csv", "first.csv"] {
        let simulate = format!("facil simulate --size 6 --beta-j 1 --until 1 --start {file}");
        let occupied = folder.quietly(&format!("{simulate} | facil replay --fields --times 0")).column("occupied");
        assert_eq!((&occupied[..4], occupied.iter().sum::<f64>()), (&[1.0, 0.0, 1.0, 0.0][..], 2.0));
    }
}

#[test]
fn names_between_blanks_head_any_rows_but_a_title_does_not() {
    let folder = Folder::new();
    for (text, names) in [
        ("t cb\n1,0.5\n2,0.2\n", "t,cb"),
        ("# time (ps)  F_s(k,t)\n1; 0.5\n2; 0.2\n", "t,fs"),
        ("# Time correlation\na,b\n1,0.5\n2,0.2\n", "a,b"),
        ("t cb\n1 0,5\n2 0,2\n", "t,cb"),
    ] {
        folder.write("in.txt", text);
        assert_eq!(folder.run("facil table in.txt"), format!("{names}\n1,0.5\n2,0.2\n"));
    }
}

#[test]
fn a_sweep_gets_one_warning_for_each_cause() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j linear:2.5:7:10 --replicas 20 --until 1 --seed 1 -o run.trace");
    for (stages, other) in [
        ("| facil fit", "; likewise for cb and fs at beta_j 3; for cb and fs at beta_j 3.5; and 7 more cases)"),
        ("| facil fit --spectrum", "; likewise at beta_j 3; "),
        ("--observables van_hove", "warning: van_hove integrates"),
        ("--fields --times 1 --where 'beta_j<4' | facil plot", "; likewise at beta_j 3; at beta_j 3.5)"),
    ] {
        let (_, warnings) = folder.both(&format!("facil replay run.trace {stages}"));
        assert!(warnings.lines().count() == 1 && warnings.contains(other), "{warnings}");
    }
}
