//! χ₄ and S₄ of any quantity, and what the other stages make of them.

use crate::exact::RATE;
use crate::support::{Csv, Folder, close};

const RUN: &str = "facil simulate --size 10 --beta-j 3 --replicas 60 --until 10 --seed 1 -o run";

#[test]
fn the_density_of_independent_sites_has_a_binomial_variance_at_every_wavenumber() {
    let folder = Folder::new();
    folder.run("facil simulate --size 6 --beta-j 0 --dynamics gillespie --replicas 4000 --until 1 --seed 1 -o run");
    let density = RATE / (1.0 + RATE) * -(-(1.0 + RATE)).exp_m1();
    for name in ["chi4_density", "s4_density"] {
        let rows = folder.table(&format!("facil replay run --times 1 --observables {name}"));
        for (value, error) in rows.column(name).into_iter().zip(rows.errors(name)) {
            assert!((value - density * (1.0 - density)).abs() < 4.0 * error && error < 0.01, "{name}: {value}");
        }
    }
}

#[test]
fn the_chi4_of_each_quantity_is_its_s4_at_q_0() {
    let folder = Folder::new();
    folder.run(RUN);
    for quantity in ["cb", "fs", "msd", "persistence", "density", "strain", "plastic_strain", "shear_stress"] {
        let [chi4, s4] = ["chi4", "s4"].map(|reduction| {
            let name = format!("{reduction}_{quantity}");
            folder.table(&format!("facil replay run --origin 1 --times 5 --observables {name}")).column(&name)[0]
        });
        assert!(chi4 > 0.0 && (s4 / chi4 - 1.0).abs() < 1e-9, "{quantity}");
    }
}

#[test]
fn a_length_is_fitted_to_each_s4() {
    let folder = Folder::new();
    folder.run(RUN);
    let replay = |names: &str| format!("facil replay run --times 3 --observables {names} | facil fit");
    let of_cb = folder.run(&replay("s4_cb"));
    assert_eq!(folder.run(&replay("s4_persistence")), folder.run(&replay("s4")));
    assert_ne!(of_cb, folder.run(&replay("s4")));
    let both = folder.table(&replay("s4,s4_cb"));
    assert_eq!(both.column("xi")[1].to_bits(), Csv::new(&of_cb).one("xi").to_bits());
    assert_eq!(both.0.cell(1, both.0.require("xi_of").unwrap()).to_string(), "s4_cb");
}

#[test]
fn the_curve_of_a_length_shows_its_fit_and_its_range() {
    let folder = Folder::new();
    folder.run("facil simulate --size 20 --beta-j 3 --replicas 100 --until 50 --seed 1 -o run");
    folder.run("facil replay run --times 50 --observables s4_persistence -o s4.csv");
    let numbers = folder.quietly("facil fit s4.csv");
    let curve = folder.quietly("facil fit s4.csv --curve | tee curve.csv");
    for (q, fitted) in curve.column("q").into_iter().zip(curve.column("s4_persistence_fit")) {
        close(fitted, numbers.one("s4_0") / (1.0 + (q * numbers.one("xi")).powi(2)), 1e-12);
    }
    let is_inside = curve.column("s4_persistence_in_window");
    assert!(is_inside[..3] == [1.0; 3] && is_inside.last() == Some(&0.0), "{is_inside:?}");
    let (figure, messages) = folder.both("facil plot curve.csv");
    assert!(figure.matches("q (1/σ)").count() == 1 && figure.contains("fit, in its window") && messages.is_empty());
}

#[test]
fn a_figure_takes_its_labels_from_the_quantity() {
    let folder = Folder::new();
    folder.run(RUN);
    let figure = folder.run("facil replay run --times 3 --observables s4_msd | facil plot");
    assert!(figure.contains("of MSD (σ") && figure.contains("q (1/σ)"));
}
