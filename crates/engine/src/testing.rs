//! What the tests of every engine share.

use facil_model::internal::RateLaw;
use facil_model::{Configuration, Orientation, Parameters};

use crate::random::Random;

/// The largest L that the direct sums are taken at. They take long at larger ones, which are left to `make soak`.
pub fn largest_size() -> u32 {
    if std::env::var_os("FACIL_SOAK").is_some() { u32::MAX } else { 70 }
}

/// A law in which βJ·(b − 1) is uniform over a `range`, a tenth of the sites are pinned, and βJ·E is `energy`.
pub fn rough_law(mut p: Parameters, (low, high): (f64, f64), energy: f64) -> RateLaw {
    p.excitation_energy = energy / p.beta_j;
    let mut random = Random::new(11, p.size, 0);
    let mut barrier = |_| {
        let exponent = low + (high - low) * random.uniform();
        if random.uniform() < 0.1 { f64::INFINITY } else { 1.0 + exponent / p.beta_j }
    };
    RateLaw::new(&p, Some(&(0..p.lattice().sites()).map(&mut barrier).collect::<Vec<_>>()))
}

/// Half of the sites occupied at random, which gives strong fields.
pub fn crowded(law: &RateLaw) -> Configuration {
    let mut random = Random::new(12, 0, 0);
    let mut configuration = Configuration::empty(law.lattice);
    for site in 0..law.lattice.sites() {
        configuration.set(site, (random.uniform() < 0.5).then_some(Orientation::nearest(9.0 * random.uniform())));
    }
    configuration
}
