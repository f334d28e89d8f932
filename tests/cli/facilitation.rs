//! The stress, the activation of events, and the observables of facilitation.

use crate::support::{Folder, close};

/// Independent sites in equilibrium.
const INDEPENDENT: &str = "--kappa 0 --beta-j 1 --excitation-energy 0.5 --start equilibrium --dynamics gillespie";

#[test]
fn the_stress_of_independent_sites_is_forgotten_as_their_excitations_go() {
    let folder = Folder::new();
    folder.run(&format!("facil simulate --size 8 {INDEPENDENT} --replicas 300 --until 9 --seed 1 -o run"));
    for view in ["", "--origin 2", "--origin 0,2,4 --average-origins"] {
        let found =
            folder.quietly(&format!("facil replay run --observables stress_correlation --times 0.3,1,3 {view}"));
        found.follows("stress_correlation", |t| (-t * (-0.5_f64).exp()).exp());
    }
}

#[test]
fn an_empty_lattice_has_no_stress_to_remember() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4 --beta-j 1 --replicas 3 --until 2 --seed 1 -o run");
    let replay = "facil replay run --observables stress_correlation --times 0,1";
    assert!(
        folder.warns(replay, "give a later --origin").0.column("stress_correlation").iter().all(|cell| cell.is_nan())
    );
    assert_eq!(folder.quietly(&format!("{replay} --origin 1")).column("stress_correlation")[0], 1.0);
}

#[test]
fn without_an_interaction_only_a_low_barrier_makes_an_event_negative() {
    let folder = Folder::new();
    folder.write("low", "site,barrier\n3,0.4\n");
    let run = format!("facil simulate --size 4 {INDEPENDENT} --until 5 --seed 1 --force -o run");
    let replay = "facil replay run --observables negative --per-replica";
    assert_eq!(folder.quietly(&format!("{run}; {replay} --times 5")).one("negative"), 0.0);
    // On that site a deletion has the activation 0.4 − 0.5.
    let shares = folder.quietly(&format!("{run} --barriers low; {replay} --origin 0,1,2 --times 3")).column("negative");
    for (origin, share) in [0, 1, 2].into_iter().zip(shares) {
        let within = format!("facil dump run | facil table --where 't>{origin}' --where 't<{origin}+3'");
        let negative = folder.quietly(&format!("{within} --where site=3 --where kind=delete"));
        close(share, negative.0.len() as f64 / folder.quietly(&within).0.len() as f64, 1e-12);
    }
    folder.refuses(&format!("{run} --keep 5; {replay}"), 1, "the full trace comes from");
}
