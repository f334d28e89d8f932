//! χ₄ and S₄ of any quantity, and what the other stages make of them.

use crate::exact::RATE;
use crate::support::Folder;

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
    for quantity in ["cb", "fs", "msd", "persistence", "density"] {
        let [chi4, s4] = ["chi4", "s4"].map(|reduction| {
            let name = format!("{reduction}_{quantity}");
            folder.table(&format!("facil replay run --origin 1 --times 5 --observables {name}")).column(&name)[0]
        });
        assert!(chi4 > 0.0 && (s4 / chi4 - 1.0).abs() < 1e-9, "{quantity}");
    }
}

#[test]
fn a_length_is_fitted_to_the_one_s4_or_to_the_chosen_one() {
    let folder = Folder::new();
    folder.run(RUN);
    let replay = |names: &str| format!("facil replay run --times 3 --observables {names} | facil fit");
    let of_cb = folder.run(&replay("s4_cb"));
    assert_eq!(folder.run(&replay("s4_persistence")), folder.run(&replay("s4")));
    assert_ne!(of_cb, folder.run(&replay("s4")));
    let choice = "--columns s4=s4_cb,s4_err=s4_cb_err";
    folder.refuses(&replay("s4_cb,s4_fs"), 1, choice);
    for names in ["s4_cb,s4_fs", "s4,s4_cb"] {
        assert_eq!(folder.run(&format!("{} {choice}", replay(names))), of_cb);
    }
}

#[test]
fn a_figure_takes_its_labels_from_the_quantity() {
    let folder = Folder::new();
    folder.run(RUN);
    let figure = folder.run("facil replay run --times 3 --observables s4_msd | facil plot");
    assert!(figure.contains("of MSD (σ") && figure.contains("q (1/σ)"));
}
