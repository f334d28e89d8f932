//! The model in scalar f64, written to be read: the reference for tests and the benchmark's baseline.

use std::f64::consts::PI;
use std::sync::Arc;

use facil_model::internal::{RateLaw, Role, Weight};
use facil_model::{Configuration, Event, Kind, Orientation};
use num_complex::Complex64;

use crate::field::{PeriodicKernel, kernel};
use crate::random::Random;
use crate::step::Step;
use crate::vectors::Simd;
use crate::weights::locate;

pub(crate) struct Plain {
    law: RateLaw,
    configuration: Configuration,
    resting: Option<usize>,
    positions: Vec<Complex64>,
    periodic: Option<Arc<PeriodicKernel>>,
    /// h at every site.
    pub fields: Vec<Complex64>,
}

impl Plain {
    pub fn new(
        law: &RateLaw,
        periodic: Option<Arc<PeriodicKernel>>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = law.lattice;
        let mut plain = Self {
            law: law.clone(),
            configuration: configuration.clone(),
            resting,
            positions: (0..lattice.sites()).map(|site| lattice.position(site)).collect(),
            periodic,
            fields: vec![Complex64::ZERO; lattice.sites()],
        };
        for (site, orientation) in configuration.excitations() {
            plain.add(site, orientation.moment());
        }
        plain
    }

    /// The reference for one state.
    #[cfg(test)]
    pub fn of(law: &RateLaw, configuration: &Configuration, resting: Option<usize>) -> Self {
        let periodic = law.lattice.is_periodic().then(|| PeriodicKernel::new(law.lattice, &crate::tabulate::OneByOne));
        Self::new(law, periodic.map(Arc::new), configuration, resting)
    }

    fn add(&mut self, source: usize, change: Complex64) {
        let origin = self.positions[source];
        for (field, position) in self.fields.iter_mut().zip(&self.positions) {
            let z = position - origin;
            *field += self.periodic.as_ref().map_or_else(|| kernel(z), |periodic| periodic.at(z)) * change.conj();
        }
    }

    /// Every site's weight divided by e^shift, and that shift, which keeps them within f64.
    pub fn weights(&self) -> (Vec<f64>, f64) {
        let weigh = |(site, &h): (usize, &Complex64)| {
            let rate = self.law.site(site);
            let role =
                if self.resting == Some(site) { Role::Idle } else { self.law.role(rate, self.configuration.get(site)) };
            self.law.weight(rate, role, h)
        };
        let weights: Vec<Weight> = self.fields.iter().enumerate().map(weigh).collect();
        let largest = weights.iter().map(|weight| weight.exponent).fold(f64::MIN, f64::max);
        let shift = if largest.abs() < 500.0 { 0.0 } else { largest };
        (weights.iter().map(|weight| weight.over_exp(shift)).collect(), shift)
    }

    /// Rejection from the uniform distribution.
    fn orientation(&self, site: usize, random: &mut Random) -> Orientation {
        let field = self.fields[site] * self.law.coupling;
        loop {
            let orientation = Orientation::nearest(PI * random.uniform());
            if random.exponential() >= (orientation.moment().conj() * field).re + field.norm_sqr().sqrt() {
                return orientation;
            }
        }
    }
}

impl Step for Plain {
    fn step<S: Simd>(&mut self, _: S, random: &mut Random) -> Option<Event> {
        let (weights, shift) = self.weights();
        let total = Some(weights.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
        let wait = random.exponential() / self.law.clock_rate(total * libm::exp(shift));
        let (site, _) = locate(&weights, random.uniform() * total);
        let event = match self.configuration.get(site) {
            Some(orientation) => Event::new(site, Kind::Delete, orientation, wait),
            None => Event::new(site, Kind::Create, self.orientation(site, random), wait),
        };
        self.configuration.apply(event);
        self.resting = self.law.resting_site(event);
        self.add(site, event.change());
        Some(event)
    }
}
