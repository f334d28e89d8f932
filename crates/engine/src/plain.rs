//! The model in scalar f64, written to be read: the reference for tests and the benchmark's baseline.

use std::f64::consts::PI;
use std::sync::Arc;

use facil_model::internal::{Interaction, RateLaw, Role, Weight};
use facil_model::{Configuration, Event, Kind, Orientation};
use num_complex::Complex64;

use crate::random::Random;
use crate::step::Step;
use crate::vectors::Simd;
use crate::weights::locate;

pub(crate) struct Plain {
    law: RateLaw,
    configuration: Configuration,
    resting: Option<usize>,
    positions: Vec<Complex64>,
    interaction: Arc<Interaction>,
    /// h at every site.
    pub fields: Vec<Complex64>,
}

impl Plain {
    pub fn new(
        law: &RateLaw,
        interaction: Arc<Interaction>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = law.lattice;
        let mut plain = Self {
            law: law.clone(),
            configuration: configuration.clone(),
            resting,
            positions: (0..lattice.sites()).map(|site| lattice.position(site)).collect(),
            interaction,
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
        let interaction = Interaction::new(&law.parameters, &facil_model::internal::OneByOne);
        Self::new(law, Arc::new(interaction), configuration, resting)
    }

    fn add(&mut self, source: usize, change: Complex64) {
        let origin = self.positions[source];
        for (field, position) in self.fields.iter_mut().zip(&self.positions) {
            *field += self.interaction.kernel(position - origin) * change.conj();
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

    /// The excitation that an empty site draws when it is offered an event, if it keeps it.
    fn offer(&self, site: usize, random: &mut Random) -> Option<Orientation> {
        let rate = self.law.site(site);
        let h = self.fields[site];
        let is_capped = self.law.is_capped(rate, h);
        // A uniform draw is accepted with its passage over the highest one, which is exp(least work − work).
        let (orientation, work) = loop {
            let orientation = Orientation::nearest(PI * random.uniform());
            let work = self.law.work(orientation, h);
            if is_capped || random.exponential() >= work - self.law.least_work(h) {
                break (orientation, work);
            }
        };
        random.has_luck(self.law.chance_to_keep(rate, is_capped, work)).then_some(orientation)
    }
}

impl Step for Plain {
    fn step<S: Simd>(&mut self, _: S, random: &mut Random) -> Option<Event> {
        let (weights, shift) = self.weights();
        let total = Some(weights.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
        let clock_rate = self.law.clock_rate(total * libm::exp(shift));
        let mut wait = random.exponential() / clock_rate;
        let (site, kind, orientation) = loop {
            let (site, _) = locate(&weights, random.uniform() * total);
            if let Some(orientation) = self.configuration.get(site) {
                break (site, Kind::Delete, orientation);
            } else if let Some(orientation) = self.offer(site, random) {
                break (site, Kind::Create, orientation);
            } else if self.law.clock_follows_total() {
                wait += random.exponential() / clock_rate;
            }
        };
        let work = self.law.work(orientation, self.fields[site]);
        let event = Event::new(site, kind, orientation, wait * self.law.count(self.law.site(site), work));
        self.configuration.apply(event);
        self.resting = self.law.resting_site(event);
        self.add(event.site(), event.change());
        Some(event)
    }
}
