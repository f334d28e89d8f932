use std::fmt::Write;

use crate::support::{Csv, Folder};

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
