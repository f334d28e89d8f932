//! A fit is right, or a warning says why not. Its advice works, and a good curve gets none.

use rayon::prelude::*;

use crate::cases::cases;
use crate::support::{Csv, Folder, close, effort};

fn has(fit: &Csv, expected: &[(&str, f64)]) {
    for &(name, value) in expected {
        assert!(fit.one(name).is_nan() == value.is_nan(), "{name} is {}", fit.one(name));
        close(fit.one(name).max(0.0), value.max(0.0), 0.02);
    }
}

/// Asserts the `warning`, and returns the flags that end its line.
fn advice(folder: &Folder, command: &str, warning: &str) -> String {
    let (_, messages) = folder.warns(command, warning);
    let line = messages.lines().find(|line| line.contains(warning)).unwrap();
    line.rsplit_once(" with ").unwrap().1.into()
}

#[test]
fn curves_of_other_shapes_give_their_numbers_in_silence() {
    let folder = cases();
    let last_step = |plateau, tau, stretch| vec![("plateau_s", plateau), ("kww_tau_s", tau), ("stretch_s", stretch)];
    for (flags, expected) in [
        ("--plateau free low-plateau.csv", last_step(0.3, 100.0, 0.6)),
        ("--plateau 0.3 low-plateau.csv", last_step(0.3, 100.0, 0.6)),
        ("--plateau free shoulder.csv", last_step(0.7, 10.0, 0.6)),
        ("--plateau free --baseline free --threshold 1.1 g2-baseline.csv", last_step(0.2, 20.0, 1.5)),
        ("--plateau 0.2 --baseline free --threshold 1.1 g2-baseline.csv", vec![("baseline_s", 1.0), ("tau_s", 15.66)]),
        ("--plateau free --baseline 1 --threshold 1.1 g2-baseline.csv", last_step(0.2, 20.0, 1.5)),
        ("--columns t=1,msd=2 --dimensions 3 msd-3d.xvg", vec![("diffusion", 0.002)]),
        ("--decay persistence python-program.log", vec![("tau", 200.8), ("kww_tau", 50.0), ("stretch", 0.6)]),
        ("--decay mine --plateau free --columns mine=fs shoulder.csv", vec![("plateau", 0.7), ("kww_tau", 10.0)]),
        ("cold.csv", vec![("tau_b", 80.3), ("tau_b_err", f64::NAN), ("tau_s", f64::NAN)]),
    ] {
        println!("{flags}");
        has(&folder.quietly(&format!("facil fit {flags}")), &expected);
    }
    let header = folder.run("facil fit --decay cb --baseline 0 cold.csv | head -1");
    assert_eq!(header, "tau,tau_err,kww_tau,stretch,stretch_err,baseline,baseline_err,rms\n");
}

#[test]
fn advice_gives_the_right_numbers_when_it_is_followed() {
    let folder = cases();
    folder.run("awk -F, 'NR == 1 { print } NR > 1 { print $1 \",\" 0.04 + 0.96 * exp(-$1 / 3) }' cold.csv > floor.csv");
    for (flags, warning, expected) in [
        ("two-step.csv", "falls in two steps", ("stretch_s", 0.7)),
        ("low-plateau.csv", "falls in two steps", ("kww_tau_s", 100.0)),
        ("unnormalised.csv", "starts at 2.5", ("kww_tau_b", 20.0)),
        ("time-offset.csv", "t starts at 1000,", ("tau_s", 80.3)),
        ("msd-time-offset.csv --dimensions 2", "t starts at 10000,", ("diffusion", 0.01)),
        ("--plateau free --threshold 1.1 g2-baseline.csv", "levels off at 1,", ("baseline_s", 1.0)),
        ("floor.csv", "levels off at 0.04,", ("stretch_b", 1.0)),
        ("--plateau free --threshold 1/e unfinished.csv", "ends at 0.287", ("kww_tau_s", 80.0)),
        ("--threshold 1/e <(head -14 cold.csv)", "before it has decayed", ("stretch_b", 0.6)),
        ("<(awk 'NR % 4 == 1' cold.csv)", "fewer than 3 points", ("stretch_b", 0.6)),
    ] {
        let command = format!("facil fit {flags}");
        has(&folder.quietly(&format!("{command} {}", advice(&folder, &command, warning))), &[expected]);
    }
}

#[test]
fn each_doubt_names_its_cause_and_what_it_spoils() {
    const EMPTY: f64 = f64::NAN;
    let folder = cases();
    let formula = |name: &str, formula: &str| {
        let script = format!("BEGIN {{ print \"t,cb\"; for (t = 0.01; t < 300; t *= 1.1) print t \",\" {formula} }}");
        folder.run(&format!("awk '{script}' > {name}.csv"));
    };
    formula("damped", "exp(-t) * cos(6 * t)");
    formula("ramp", "(t < 1 ? 1 - 0.52 * t : t < 1.2 ? 0.48 : t < 1.9 ? 0.49 : t < 2.5 ? 0.06 : 0)");
    formula("close", "0.5 * exp(-t) + 0.5 * exp(-t / 2)");
    formula("tail", "0.5 * exp(-t) + 0.5 * exp(-t / 5)");
    formula("power", "(1 + t) ^ -0.6");
    formula("wavy", "exp(-t) * (1 + 0.3 * sin(9 * t))");
    formula("stretched", "exp(-t ^ 0.5)");
    formula("rising", "0.2 + t / 999");
    formula("swings", "0.005 * exp(-t / 50) + exp(-t / 0.05) * cos(60 * t)");
    let ringing = "--columns cb=G --threshold 1e5 ringing-modulus.dat";
    for (flags, warning, expected) in [
        (
            &*format!("{ringing} --plateau 1e6"),
            "crossed 100000 earlier too",
            &[("tau_b", 80.3), ("stretch_b", 0.6)][..],
        ),
        (&format!("{ringing} --plateau free"), "crossed 100000 earlier too", &[("plateau_b", 1e6)]),
        ("damped.csv", "well above 0.1 again", &[("tau_b", 0.2406)]),
        ("swings.csv --plateau free", "rings through the window", &[("stretch_b", EMPTY)]),
        ("time-offset.csv", "too abruptly for t to be a lag", &[("tau_s", EMPTY), ("stretch_s", EMPTY)]),
        ("--columns t=1,msd=2 msd-3d.xvg", "--dimensions", &[("diffusion", 0.003)]),
        ("<(sed '14s/,.*/,0.38/' cold.csv)", "kww_tau_b and stretch_b are in doubt", &[("tau_b", 80.3)]),
        ("ramp.csv", "rms, so kww_tau_b and stretch_b are empty", &[("stretch_b", EMPTY)]),
        ("unnormalised.csv", "kww_tau_b and stretch_b are empty", &[("tau_b", 140.3), ("stretch_b", EMPTY)]),
        ("--plateau free close.csv", "is not one stretched exponential", &[]),
        ("--plateau free tail.csv", "only well below its fitted plateau", &[]),
        ("--plateau free power.csv", "starts below its fitted plateau", &[("plateau_b", EMPTY)]),
        ("--plateau free wavy.csv", "has no last step", &[("plateau_b", EMPTY)]),
        (
            "--plateau free <(sed '1s/$/,cb_err/; 2,$s/$/,0.03/; 2,45d' stretched.csv)",
            "does not fix its plateau",
            &[("plateau_b", EMPTY)],
        ),
        ("rising.csv --baseline 2", "does not fall", &[("stretch_b", EMPTY)]),
        ("--plateau free --baseline free g2-baseline.csv", "give a higher --threshold", &[("tau_s", EMPTY)]),
        ("--plateau 2.5 <(head -18 unnormalised.csv)", "suits its height", &[("tau_b", EMPTY)]),
        ("--threshold 0.99 cold.csv", "from its first time", &[("tau_b", EMPTY), ("stretch_b", 0.6)]),
        ("sparse.log", "somewhere between", &[("tau_b", EMPTY)]),
        ("<(sed '1s/$/,cb_err/; 2s/$/,/; 3,$s/$/,0.01/' cold.csv)", "cb_err is missing", &[("tau_b_err", EMPTY)]),
        ("<(sed '1s/$/,cb_err/; 2,$s/$/,0.3/' cold.csv)", "on many resamples", &[("stretch_b_err", EMPTY)]),
        ("<(sed '2,$s/,.*/,/' cold.csv)", "no value of cb or fs", &[("tau_b", EMPTY)]),
        ("--diffusion --columns msd=cb <(head -8 cold.csv)", "has not become diffusive", &[("diffusion", EMPTY)]),
        ("--columns msd=cb <(head -4 cold.csv)", "exponents are empty", &[("final_exponent", EMPTY)]),
        ("--plateau 2 --dimensions 2 msd-slash-units.csv", "--plateau has no effect", &[("diffusion", 100.0)]),
    ] {
        println!("{flags}");
        has(&folder.warns(&format!("facil fit {flags}"), warning).0, expected);
    }
    folder.quietly("facil fit --columns msd=cb <(head -8 cold.csv)");
}

#[test]
fn a_free_plateau_on_the_models_cold_curves_is_no_confident_number() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 3.4 --replicas 300 --seed 1 --keep default | facil replay -o in.csv");
    let usual = folder.quietly("facil fit in.csv");
    assert!((0.002..0.02).contains(&usual.one("rms_s")));
    assert!(folder.warns("facil fit in.csv --plateau free", "fit it without --plateau").0.one("plateau_s").is_nan());
}

#[test]
fn the_first_run_of_the_readme_is_silent() {
    let folder = Folder::new();
    let runs: Vec<_> = (1..=effort(3, 30)).flat_map(|seed| ["2", "2.5", "3"].map(|beta_j| (seed, beta_j))).collect();
    runs.par_iter().for_each(|(seed, beta_j)| {
        folder.quietly(&format!(
            "facil simulate --beta-j {beta_j} --replicas 100 --seed {seed} | facil replay | facil fit"
        ));
    });
}

#[test]
fn the_curve_shows_the_data_the_fit_and_its_window() {
    let folder = cases();
    let curve = folder.quietly("facil fit --plateau free --curve low-plateau.csv");
    let columns = ["t", "fs", "fs_fit", "fs_in_window"];
    assert_eq!(curve.0.columns(), columns);
    let [t, data, fit, inside] = columns.map(|name| curve.column(name));
    for row in 0..t.len() {
        assert!((fit[row] - 0.3 * crate::cases::curve(t[row], 100.0)).abs() < 1e-5);
        assert!(inside[row] == 0.0 || (data[row] - fit[row]).abs() < 1e-5 && data[row] > 0.015);
    }
    assert!(inside.iter().sum::<f64>() > 10.0);
    for flags in ["--plateau free low-plateau.csv", "--decay persistence c-program.log", "msd-slash-units.csv"] {
        let (figure, warnings) = folder.both(&format!("facil fit --curve {flags} | facil plot"));
        assert!(warnings.is_empty() && figure.matches("stroke-width=\"2.2\"").count() == 2, "{flags}: {warnings}");
    }
}
