//! What the tests of every engine share.

use std::f64::consts::TAU;

use facil_model::internal::RateLaw;
use facil_model::{Configuration, Event, Kind, Orientation, Parameters};
use num_complex::Complex64;
use statrs::distribution::{ChiSquared, ContinuousCDF};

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

/// The chance of a χ² this large for pairs of an expected and a counted number. Rare kinds are pooled, from the rarest up.
pub fn chance_of(mut kinds: Vec<(f64, f64)>) -> f64 {
    kinds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut bins = vec![(0.0, 0.0)];
    for (expected, count) in kinds {
        let bin = bins.pop_if(|bin| bin.0 < 30.0).unwrap_or_default();
        bins.push((bin.0 + expected, bin.1 + count));
    }
    let chi = bins.iter().map(|(expected, count)| (count - expected).powi(2) / expected).sum();
    ChiSquared::new((bins.len() - 1).max(1) as f64).unwrap().sf(chi)
}

/// The next event of one state under a ceiling, by quadrature over ψ. It takes only the barriers and the energy from the engines' law.
pub struct NextEvent {
    fields: Vec<Complex64>,
    /// For each site, the rate of a creation in each sector of 2ψ, counted from the direction of h, or of its deletion.
    rates: Vec<[f64; SECTORS]>,
    /// The rate of the clock, in ν₀·e^{−βJ}.
    clock: f64,
}

const SECTORS: usize = 32;

impl NextEvent {
    pub fn of(
        p: &Parameters,
        law: &RateLaw,
        (configuration, fields): (&Configuration, Vec<Complex64>),
        resting: Option<usize>,
    ) -> Self {
        const STEPS: usize = 16;
        let most = p.max_rate.unwrap() * (-law.energy).exp().min(1.0);
        let passage = |site: usize, work: f64| (law.site(site).log - p.beta_j - p.coupling() * work).exp().min(most);
        let area = p.creation_weight() / TAU;
        let rates_of = |site: usize| {
            let h = fields[site];
            let mut rates = [0.0; SECTORS];
            match configuration.get(site) {
                _ if resting == Some(site) => {}
                Some(held) => rates[0] = law.energy.exp() * passage(site, (held.moment().conj() * h).re),
                None => {
                    let step = TAU / (SECTORS * STEPS) as f64;
                    for point in 0..SECTORS * STEPS {
                        rates[point / STEPS] +=
                            area * step * passage(site, h.norm() * ((point as f64 + 0.5) * step).cos());
                    }
                }
            }
            rates
        };
        let rates: Vec<_> = (0..fields.len()).map(rates_of).collect();
        let total = if law.clock_follows_total() {
            rates.iter().flatten().sum()
        } else {
            (0..fields.len()).map(|site| area * TAU * passage(site, 0.0)).sum::<f64>()
        };
        Self { fields, rates, clock: total * p.time_unit() }
    }

    /// Asserts that independent `events` pass χ² in the site, in ψ, and in both, and have the mean wait of the clock.
    pub fn assert_drawn(&self, events: &[Event], context: &str) {
        let mut counts = vec![[0.0; SECTORS]; self.rates.len()];
        for event in events {
            let turn = (event.orientation().moment() * self.fields[event.site()].conj()).arg().rem_euclid(TAU) / TAU;
            let sector = if event.kind() == Kind::Create { (turn * SECTORS as f64) as usize % SECTORS } else { 0 };
            counts[event.site()][sector] += 1.0;
        }
        let draws = events.len() as f64;
        let scale = draws / self.rates.iter().flatten().sum::<f64>();
        let chance_by = |kinds: usize, kind_of: fn(usize, usize) -> usize| {
            let mut sums = vec![(0.0, 0.0); kinds];
            for (site, sector) in (0..counts.len()).flat_map(|site| (0..SECTORS).map(move |sector| (site, sector))) {
                sums[kind_of(site, sector)].0 += scale * self.rates[site][sector];
                sums[kind_of(site, sector)].1 += counts[site][sector];
            }
            chance_of(sums)
        };
        let chances = [
            chance_by(counts.len(), |site, _| site),
            chance_by(SECTORS, |_, sector| sector),
            chance_by(counts.len() * SECTORS, |site, sector| site * SECTORS + sector),
        ];
        assert!(chances.iter().all(|&chance| chance > 1e-4), "{context}: p = {chances:?}");
        let miss = (events.iter().map(|event| event.wait()).sum::<f64>() * self.clock / draws - 1.0) * draws.sqrt();
        assert!(miss.abs() < 4.0, "{context}: the clock is off by {miss} errors");
    }
}
