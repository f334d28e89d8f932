use std::fmt::Write;

use crate::support::{Folder, close};

/// Writes `in.csv` with `row` at ten times a decade.
fn tabulate(folder: &Folder, header: &str, decades: std::ops::Range<i32>, row: impl Fn(f64) -> String) {
    let mut text = format!("{header}\n");
    for t in (10 * decades.start..=10 * decades.end).map(|step| 10f64.powf(f64::from(step) / 10.0)) {
        writeln!(text, "{t},{}", row(t)).unwrap();
    }
    folder.write("in.csv", text);
}

#[test]
fn known_stretched_exponentials_are_recovered() {
    for (tau, stretch) in [(0.03, 1.0), (7.0, 0.35), (400.0, 0.6), (1.0, 1.7_f64)] {
        let folder = Folder::new();
        tabulate(&folder, "t,fs", -4..6, |t| (-(t / tau).powf(stretch)).exp().to_string());
        let fit = folder.table("facil fit in.csv --threshold 0.2 --window 0.1:0.8");
        close(fit.one("kww_tau_s"), tau, 1e-6);
        close(fit.one("stretch_s"), stretch, 1e-6);
        close(fit.one("tau_s"), tau * 5f64.ln().powf(1.0 / stretch), 1e-9);
        assert!(fit.one("tau_b").is_nan() && fit.one("tau_s_err").is_nan());
    }
}

#[test]
fn a_curve_that_has_not_decayed_gives_empty_cells_and_advice() {
    let (table, warnings) =
        Folder::new().both("facil simulate --beta-j 3 --replicas 9 --seed 1 --until 1 | facil replay | facil fit");
    assert!(table.ends_with("true,,,,,,,,,,,,\n") && warnings.contains("run longer"), "{table}{warnings}");
}

#[test]
fn shuffled_and_joined_tables_give_the_clean_result() {
    let folder = Folder::new();
    folder.run("for b in 1 2; do facil simulate --beta-j $b --replicas 20 --seed 1 | facil replay -o $b.csv; done");
    let clean = folder.run("facil fit 1.csv 2.csv");
    assert_eq!(folder.run("cat 2.csv 1.csv | tr ',.a-z' ';,A-Z' | facil fit"), clean);
    assert_eq!(folder.run("(head -1 1.csv; tail -q -n +2 1.csv 2.csv | sort -t, -k9) | facil fit"), clean);
    folder.refuses("facil fit 1.csv 1.csv", 1, "comes twice");
    folder.refuses("sed '9s/,20,0/,20,x/' 1.csv | facil fit", 1, "line 9: cb is");
    folder.refuses("facil fit 1.csv --window 0.5:0.1", 2, "below HIGH");
}

#[test]
fn the_authors_logs_are_fitted_and_drawn() {
    let folder = Folder::new();
    for replica in 1..4 {
        let mut log = "timestep tmarkov Cb Fsk MSD Pt N threshold\n".to_owned();
        for t in (0..400).map(|step| f64::from(step * step + replica) * 1e-4) {
            writeln!(log, "1 {t} {} {} {t} 0.5 3 False ", (-t / 2.0).exp(), (-t.sqrt()).exp()).unwrap();
        }
        folder.write(&format!("{replica}.log"), log);
    }
    let fit = folder.table("facil plot *.log -o logs.svg; facil fit *.log");
    close(fit.one("tau_b"), 2.0 * 10f64.ln(), 1e-3);
    close(fit.one("stretch_s"), 0.5, 1e-3);
}

#[test]
fn an_exponential_has_the_debye_spectrum() {
    let folder = Folder::new();
    tabulate(&folder, "t,cb,cb_err", -3..2, |t| format!("{},0.001", (-t / 3.0).exp()));
    let spectrum = folder.table("facil fit --spectrum in.csv");
    for (omega, loss) in spectrum.column("omega").into_iter().zip(spectrum.column("chi_loss")) {
        assert!((loss - 3.0 * omega / (1.0 + 9.0 * omega * omega)).abs() < 1e-3, "ω = {omega}");
    }
    assert!(spectrum.0.len() > 15 && spectrum.errors("chi_loss").iter().all(|&error| error > 0.0));
}

#[test]
fn an_ornstein_zernike_curve_gives_its_length() {
    let folder = Folder::new();
    tabulate(&folder, "q,t,s4,s4_err", -2..1, |q| format!("5,{},0.1", 40.0 / (1.0 + (6.0 * q).powi(2))));
    let fit = folder.table("facil fit in.csv");
    close(fit.one("xi"), 6.0, 1e-6);
    close(fit.one("s4_0"), 40.0, 1e-6);
    assert!(fit.one("xi_err") > 0.0);
}

#[test]
fn power_laws_give_their_exponents() {
    let folder = Folder::new();
    tabulate(&folder, "t,msd", -2..4, |t| (if t < 1.0 { t } else { t.powf(0.3).max(0.04 * t) }).to_string());
    let fit = folder.table("facil fit in.csv");
    close(fit.one("lowest_exponent"), 0.3, 1e-9);
    close(fit.one("final_exponent"), 1.0, 1e-9);
}

#[test]
fn phonons_make_a_plateau_that_fit_notices() {
    let folder = Folder::new();
    folder.run(
        "facil simulate --beta-j 0.5 --replicas 300 --seed 1 --until 2 | facil replay --times 1e-8:2:10 -o bare.csv",
    );
    folder.run("facil phonon bare.csv --barrier 0.665 --nu0 0.00001 -o total.csv");
    assert!(folder.both("facil fit total.csv").1.contains("--plateau"));
    assert_eq!(folder.both("facil fit bare.csv").1, "");
    let fit = folder.table("facil fit total.csv --plateau free");
    close(fit.one("plateau_b"), 0.4935, 0.02);
    close(fit.one("plateau_s"), 0.7323, 0.02);
}

#[test]
fn a_dense_noisy_curve_does_not_cross_early() {
    let fits = crate::coverage::over_seeds(|dice| {
        let times = (1..600).map(|step| f64::from(step) / 100.0);
        let noisy = crate::coverage::noisy(dice, ["t", "cb"], times, |t| (-t).exp(), |_| 0.01);
        let mut table = facil_table::Table::new(["t", "cb"]);
        (0..noisy.len()).for_each(|row| table.push([0, 1].map(|column| noisy.cell(row, column).clone())));
        facil_fit::relaxation(&table, &facil_fit::Options::default()).unwrap().table
    });
    close(fits.column("tau_b").iter().sum::<f64>() / fits.0.len() as f64, 10f64.ln(), 0.005);
}

#[test]
fn a_density_that_stands_still_is_no_label() {
    let script = "facil simulate --beta-j 3.5 --dynamics gillespie --replicas 16 --seed 1 --keep default -o run
                  facil replay run --per-replica | facil fit";
    let folder = Folder::new();
    let found = folder.table(script).one("tau_b");
    assert_eq!(found, folder.table("facil replay run --per-replica --observables cb | facil fit").one("tau_b"));
}
