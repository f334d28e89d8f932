use std::fmt::Write;

use crate::support::{Csv, Folder, close};

#[test]
fn known_parameters_come_back_within_their_errors() {
    let barrier = 0.8;
    let kappa = 0.45;
    let nu0 = 2.5;
    let folder = Folder::new();
    let mut data = "T,tau,tau_err\n".to_owned();
    for (seed, beta_j) in [0.4, 0.9, 1.4, 1.9, 2.3, 2.7, 3.0, 3.3].into_iter().enumerate() {
        let fit = folder.table(&format!(
            "facil simulate --kappa {kappa} --beta-j {beta_j} --replicas 200 --seed 9{seed} | facil replay | facil fit"
        ));
        writeln!(data, "{},{},{}", barrier / beta_j, fit.one("tau_b") / nu0, fit.one("tau_b_err") / nu0).unwrap();
    }
    folder.write("liquid.csv", data);
    let (table, warnings) = folder.both("facil calibrate liquid.csv");
    println!("{table}");
    assert!(
        table.starts_with("barrier,barrier_err,kappa,kappa_err,nu0,nu0_err,rms_decades\n") && warnings.is_empty(),
        "{warnings}"
    );
    for (name, exact) in [("barrier", barrier), ("kappa", kappa), ("nu0", nu0)] {
        let value = Csv::new(&table).one(name);
        let error = Csv::new(&table).errors(name)[0];
        assert!((value - exact).abs() < 3.0 * error && error < 0.15 * exact, "{name} is {value} ± {error}");
    }
}

#[test]
fn doubtful_fits_say_so() {
    let folder = Folder::new();
    assert!(folder.both("facil calibrate $DATA/published/poly12_md.csv").1.contains("the fit is poor"));
    folder.write("glass.csv", "T,tau\n2,0.3\n1,0.5\n0.5,3\n0.3,300\n0.2,1e6\n0.15,1e10\n");
    assert!(folder.both("facil calibrate glass.csv").1.contains("extrapolated"));
    folder.refuses("head -4 glass.csv | facil calibrate", 1, "4 temperatures");
    folder.refuses("sed s/^2,/-2,/ glass.csv | facil calibrate", 1, "line 2");
}

/// The reference joins the points of the master curve by straight lines, and tries every κJ on a grid. For each, ln τ − M is
/// a line in 1/T, whose slope is J.
#[test]
fn a_calibration_agrees_with_a_plain_search() {
    let folder = crate::cases::cases();
    let master = folder.table("cat $DATA/master_curve.csv");
    let places = master.column("beta_j");
    let heights: Vec<f64> = master.column("tau_b").iter().zip(&places).map(|(tau, beta_j)| tau.ln() - beta_j).collect();
    let master_at = |x: f64| {
        let i = places.partition_point(|&place| place < x).clamp(1, places.len() - 1);
        heights[i - 1] + (heights[i] - heights[i - 1]) * (x - places[i - 1]) / (places[i] - places[i - 1])
    };
    for (file, tolerance) in [("liquid.csv", 0.05), ("$DATA/published/poly12_md.csv", 0.1)] {
        let liquid = folder.table(&format!("facil table {file}"));
        let betas: Vec<f64> = liquid.column("temperature").iter().map(|temperature| temperature.recip()).collect();
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let centred = |values: &[f64]| values.iter().map(|value| value - mean(values)).collect::<Vec<_>>();
        let product = |a: &[f64], b: &[f64]| mean(&a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>());
        let variance_at = |kappa_j: f64| {
            let rest =
                liquid.column("tau").into_iter().zip(&betas).map(|(tau, beta)| tau.ln() - master_at(kappa_j * beta));
            let rest = centred(&rest.collect::<Vec<_>>());
            let x = centred(&betas);
            let barrier = (product(&x, &rest) / product(&x, &x)).max(0.0);
            product(&rest, &rest) - barrier * product(&x, &rest)
        };
        let coldest = betas.iter().copied().fold(0.0, f64::max);
        let grid = (1..=1000).map(|step| 0.004 * f64::from(step) / coldest);
        let best = grid.min_by(|&a, &b| variance_at(a).total_cmp(&variance_at(b))).unwrap();
        let found = folder.table(&format!("facil calibrate {file}"));
        close(found.one("barrier") * found.one("kappa"), best, tolerance);
        assert!((found.one("rms_decades") - variance_at(best).sqrt() / 10f64.ln()).abs() < 0.01, "{file}");
    }
}
