//! How soon a lattice can begin to change. Each pace is the logarithm of a factor on the rates of the paper's empty lattice.

use crate::choices::Dynamics;
use crate::initial::has_barrier_table;
use crate::lineage::Lineage;
use crate::parameters::Parameters;
use crate::rates::log_bessel;

/// The pace that barriers from 0 up can give, with disorder out to three standard deviations. It is 0 for equal barriers.
pub fn head_start(point: &Parameters) -> f64 {
    point.beta_j * (3.0 * point.disorder + f64::from(u8::from(has_barrier_table(point))))
}

/// The pace that the first of a run's default times allows for, unless [`fastest_pace`] is higher.
pub fn usual_pace(point: &Parameters) -> f64 {
    // Under the Gillespie clock a cold lattice relaxes sooner, and a crowded one sooner still.
    let neighbours = if Lineage(point).starts_empty() { 1.0 } else { 2.0 };
    let facilitated = if point.dynamics == Dynamics::Gillespie { neighbours * point.coupling().min(20.0) } else { 0.0 };
    head_start(point) + facilitated
}

/// A pace that all but about one site in a thousand stay below. `lowest_barrier` is the lowest in the run's table, if
/// that is below 0.
pub fn fastest_pace(point: &Parameters, lowest_barrier: Option<f64>) -> f64 {
    let spread = point.beta_j * point.disorder;
    // Wide disorder raises the mean rate by e^{spread²/2}, through sites that lie further out.
    let rare_sites = (spread * spread / 2.0 - 3.0 * spread).max(0.0);
    let barriers = head_start(point) + rare_sites - point.beta_j * lowest_barrier.unwrap_or(0.0);
    let g = point.coupling();
    let deletions = (point.beta_j * point.excitation_energy - libm::log(point.creation_weight())).max(0.0);
    let excitations = match point.dynamics {
        Dynamics::Published | Dynamics::Fixed => 0.0,
        Dynamics::Gillespie if Lineage(point).starts_empty() => g.min(20.0),
        // The whole lattice acts as about eight neighbours would. A given start can have them all pull one way.
        Dynamics::Gillespie if Lineage(point).inherits_start() => deletions + 8.0 * g,
        Dynamics::Gillespie => deletions + 8.0 * log_bessel(g),
    };
    let ceiling =
        point.max_rate.filter(|_| !point.count_slowed).map_or(f64::INFINITY, |rate| libm::log(rate) + point.beta_j);
    (barriers + excitations).min(ceiling)
}
