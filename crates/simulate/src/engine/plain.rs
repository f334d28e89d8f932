//! The model in scalar f64, written to be read: the reference for tests and the benchmark's baseline.

use std::f64::consts::PI;

use facil_model::{Configuration, Dynamics, Event, Kind, Orientation, Parameters};
use num_complex::Complex64;

use super::coupling::kernel;
use super::periodic::PeriodicKernel;
use super::vectors::Simd;
use super::weights::{locate, log_bessel};
use super::{Random, Step, resting_site};

pub(crate) struct Plain {
    parameters: Parameters,
    configuration: Configuration,
    resting: Option<usize>,
    positions: Vec<Complex64>,
    periodic: Option<PeriodicKernel>,
    /// h at every site.
    pub(super) fields: Vec<Complex64>,
}

/// I₀(x) by its power series.
fn bessel(x: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    let mut k = 0.0;
    while term > 1e-12 * sum {
        k += 1.0;
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    sum
}

impl Plain {
    pub fn new(parameters: &Parameters, configuration: &Configuration, resting: Option<usize>) -> Self {
        let lattice = parameters.lattice();
        let mut plain = Self {
            parameters: *parameters,
            configuration: configuration.clone(),
            resting,
            positions: (0..lattice.sites()).map(|site| lattice.position(site)).collect(),
            periodic: lattice.is_periodic().then(|| PeriodicKernel::new(lattice)),
            fields: vec![Complex64::ZERO; lattice.sites()],
        };
        for (site, orientation) in configuration.excitations() {
            plain.add(site, orientation.moment());
        }
        plain
    }

    fn add(&mut self, source: usize, change: Complex64) {
        let origin = self.positions[source];
        for (field, position) in self.fields.iter_mut().zip(&self.positions) {
            let z = position - origin;
            *field += self.periodic.as_ref().map_or_else(|| kernel(z), |periodic| periodic.at(z)) * change.conj();
        }
    }

    /// Every site's weight divided by e^shift, and that shift, which keeps them within f64.
    pub(super) fn weights(&self) -> (Vec<f64>, f64) {
        let g = self.parameters.coupling();
        let creation = self.parameters.creation_weight();
        // A weight as a factor and an exponent.
        let parts = |(site, h): (usize, &Complex64)| match (self.configuration.get(site), g * h.norm_sqr().sqrt()) {
            (None, x) if x < 30.0 => (creation * bessel(x), 0.0),
            (None, x) => (creation, log_bessel(x)),
            (Some(_), _) if !self.parameters.revert || self.resting == Some(site) => (0.0, f64::MIN),
            (Some(orientation), _) => (1.0, -g * (orientation.moment().conj() * h).re),
        };
        let parts: Vec<(f64, f64)> = self.fields.iter().enumerate().map(parts).collect();
        let largest = parts.iter().map(|part| part.1).fold(f64::MIN, f64::max);
        let shift = if largest.abs() < 500.0 { 0.0 } else { largest };
        let join = |&(factor, exponent): &(f64, f64)| {
            if exponent == shift { factor } else { factor * libm::exp(exponent - shift) }
        };
        (parts.iter().map(join).collect(), shift)
    }

    /// Rejection from the uniform distribution.
    fn orientation(&self, site: usize, random: &mut Random) -> Orientation {
        let field = self.fields[site] * self.parameters.coupling();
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
        let rate = match self.parameters.dynamics {
            Dynamics::Gillespie => total * libm::exp(shift),
            _ => self.parameters.creation_weight() * weights.len() as f64,
        };
        let wait = random.exponential() / rate;
        let (site, _) = locate(&weights, random.uniform() * total);
        let event = match self.configuration.get(site) {
            Some(orientation) => Event::new(site, Kind::Delete, orientation, wait),
            None => Event::new(site, Kind::Create, self.orientation(site, random), wait),
        };
        self.configuration.apply(event);
        self.resting = resting_site(&self.parameters, Some(event));
        self.add(site, event.change());
        Some(event)
    }
}
