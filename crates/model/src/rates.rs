//! The rate law: what a site may do, its weight, and the clock.
//!
//! A weight w is a rate times e^{βJ}/ν₀. The next event is at site i with the probability wᵢ/W, where W = Σ wᵢ.
//!
//! | Site | Event | wᵢ |
//! |---|---|---|
//! | empty | create | fᵢ·2πA·I₀(g·abs(hᵢ)) |
//! | occupied | delete | fᵢ·exp(βJ·E − g·Re(m̄ᵢ·hᵢ)) |
//!
//! fᵢ = exp(−βJ·(bᵢ − 1)) comes from the site's barrier bᵢ. The paper has bᵢ = 1 and E = 0.
//!
//! Both weights are made of the *passage* kᵢ(m) = fᵢ·exp(−g·Re(m̄·hᵢ)): one is 2πA times its mean over m, and the other
//! e^{βJ·E} times its value. A ceiling R caps the passage at C = R·e^{βJ}·min(1, e^{−βJ·E}).
//!
//! The mean of a capped passage has no closed form. So an empty site is *offered* the event with the lesser of its weight
//! above and 2πA·C. It draws m as that choice would have it, and [keeps](RateLaw::chance_to_keep) the event with the
//! capped passage's share of the offer. An offer that is not kept takes its time, and changes nothing.

use std::sync::Arc;

use num_complex::Complex64;

use crate::choices::Dynamics;
use crate::event::{Event, Kind, Orientation};
use crate::lattice::Lattice;
use crate::parameters::Parameters;

/// What a site may do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Gain an excitation.
    Empty,
    /// Lose this one.
    Occupied(Orientation),
    /// Nothing.
    Idle,
}

/// w = `factor`·e^`exponent`, as w itself can pass the range of f64.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    /// It is 0 for an idle site.
    pub factor: f64,
    /// It is the lowest f64 for an idle site.
    pub exponent: f64,
}

impl Weight {
    /// w/e^`shift`.
    #[inline]
    pub fn over_exp(self, shift: f64) -> f64 {
        if self.exponent == shift { self.factor } else { self.factor * libm::exp(self.exponent - shift) }
    }
}

/// What a site's barrier multiplies its weights by.
#[derive(Clone, Copy, Debug)]
pub struct SiteRate {
    /// f, which is 0 for a pinned site.
    pub factor: f64,
    /// ln f.
    pub log: f64,
}

impl SiteRate {
    /// That of b = 1.
    pub const USUAL: Self = Self { factor: 1.0, log: 0.0 };

    fn of(barrier: f64, beta_j: f64) -> Self {
        let log = if barrier.is_finite() { -beta_j * (barrier - 1.0) } else { f64::NEG_INFINITY };
        Self { factor: libm::exp(log), log }
    }
}

/// The rates of one replica.
#[derive(Clone, Debug)]
pub struct RateLaw {
    /// The sites.
    pub lattice: Lattice,
    /// g.
    pub coupling: f64,
    /// 2πA.
    pub creation_weight: f64,
    /// βJ·E.
    pub energy: f64,
    /// ln C, if there is a ceiling.
    pub ceiling: Option<f64>,
    /// For each site, unless all are [`USUAL`](SiteRate::USUAL).
    pub sites: Option<Arc<[SiteRate]>>,
    /// W₀/2πA = Σ min(fᵢ, C), or Σ fᵢ if slowed events are counted.
    pub effective_sites: f64,
    /// The state point.
    pub parameters: Parameters,
}

impl RateLaw {
    /// The law of this state point, with these `barriers` or else with all at 1.
    pub fn new(parameters: &Parameters, barriers: Option<&[f64]>) -> Self {
        let lattice = parameters.lattice();
        let sites: Option<Arc<[SiteRate]>> =
            barriers.map(|barriers| barriers.iter().map(|&barrier| SiteRate::of(barrier, parameters.beta_j)).collect());
        let energy = parameters.beta_j * parameters.excitation_energy;
        let ceiling = parameters.max_rate.map(|rate| libm::log(rate) + parameters.beta_j - energy.max(0.0));
        let most = ceiling.filter(|_| !parameters.count_slowed).map_or(f64::INFINITY, libm::exp);
        Self {
            lattice,
            energy,
            ceiling,
            effective_sites: sites.as_ref().map_or(lattice.sites() as f64 * most.min(1.0), |sites| {
                sites.iter().map(|site| site.factor.min(most)).sum()
            }),
            sites,
            coupling: parameters.coupling(),
            creation_weight: parameters.creation_weight(),
            parameters: *parameters,
        }
    }

    /// fᵢ.
    #[inline(always)]
    pub fn site(&self, site: usize) -> SiteRate {
        self.sites.as_ref().map_or(SiteRate::USUAL, |sites| sites[site])
    }

    /// The role of a site that holds this `excitation`, and is not resting.
    #[inline(always)]
    pub fn role(&self, site: SiteRate, excitation: Option<Orientation>) -> Role {
        match excitation {
            _ if site.factor == 0.0 => Role::Idle,
            None => Role::Empty,
            Some(orientation) if self.parameters.revert => Role::Occupied(orientation),
            Some(_) => Role::Idle,
        }
    }

    /// Whether a site rests after an event of this kind: it is then idle for one event.
    #[inline(always)]
    pub fn rests_after(&self, kind: Kind) -> bool {
        self.parameters.dynamics == Dynamics::Published && kind == Kind::Create
    }

    /// The site that rests after the event `last`.
    pub fn resting_site(&self, last: Event) -> Option<usize> {
        self.rests_after(last.kind()).then(|| last.site())
    }

    /// g·Re(m̄·h), by which the field `h` raises the barrier of an excitation, in kT. Its passage is f·exp(−work).
    #[inline]
    pub fn work(&self, orientation: Orientation, h: Complex64) -> f64 {
        self.coupling * (orientation.moment().conj() * h).re
    }

    /// The least [`work`](Self::work) of any orientation in the field `h`.
    #[inline]
    pub fn least_work(&self, h: Complex64) -> f64 {
        -self.coupling * h.norm_sqr().sqrt()
    }

    /// The weight with which a site in the field `h` is offered the next event.
    #[inline]
    pub fn weight(&self, site: SiteRate, role: Role, h: Complex64) -> Weight {
        let free = self.free_weight(site, role, h);
        self.cap_below(role, free).unwrap_or(free)
    }

    /// Whether the ceiling caps the weight of an empty site in the field `h`.
    #[inline]
    pub fn is_capped(&self, site: SiteRate, h: Complex64) -> bool {
        self.ceiling.is_some() && self.cap_below(Role::Empty, self.free_weight(site, Role::Empty, h)).is_some()
    }

    /// The ceiling's weight, where that is less than the `free` one.
    #[inline]
    fn cap_below(&self, role: Role, free: Weight) -> Option<Weight> {
        let capped = match role {
            Role::Empty => Weight { factor: self.creation_weight, exponent: self.ceiling? },
            Role::Occupied(_) => Weight { factor: 1.0, exponent: self.energy + self.ceiling? },
            Role::Idle => return None,
        };
        (free.over_exp(capped.exponent) > capped.factor).then_some(capped)
    }

    /// The chance that an empty site keeps the excitation m that it has drawn, where `work` is g·Re(m̄·h). If its weight
    /// `is_capped`, it draws m uniformly, and otherwise in proportion to the free passage.
    #[inline]
    pub fn chance_to_keep(&self, site: SiteRate, is_capped: bool, work: f64) -> f64 {
        let Some(ceiling) = self.ceiling else { return 1.0 };
        let excess = site.log - work - ceiling;
        let shortfall = if is_capped { excess } else { -excess };
        if shortfall < 0.0 { libm::exp(shortfall) } else { 1.0 }
    }

    /// How many events one stands for, where `work` is g·Re(m̄·h). That is 1, unless slowed events are counted: it is then the
    /// factor by which the ceiling slows the passage. Its wait is multiplied by this.
    #[inline]
    pub fn count(&self, site: SiteRate, work: f64) -> f64 {
        let excess =
            self.ceiling.filter(|_| self.parameters.count_slowed).map_or(0.0, |ceiling| site.log - work - ceiling);
        if excess > 0.0 { libm::exp(excess) } else { 1.0 }
    }

    /// A site's weight without a ceiling.
    #[inline]
    fn free_weight(&self, site: SiteRate, role: Role, h: Complex64) -> Weight {
        let (factor, exponent) = match (role, -self.least_work(h)) {
            (Role::Empty, x) if x < 30.0 => (self.creation_weight * bessel(x), 0.0),
            (Role::Empty, x) => (self.creation_weight, log_bessel(x)),
            (Role::Occupied(orientation), _) => (1.0, self.energy - self.work(orientation, h)),
            (Role::Idle, _) => (0.0, f64::MIN),
        };
        Weight { factor: site.factor * factor, exponent }
    }

    /// W₀, which is W of the empty lattice.
    pub fn empty_total(&self) -> f64 {
        self.creation_weight * self.effective_sites
    }

    /// 1/W₀. The fast engines' events depend on how it is rounded, so it is not taken as a reciprocal.
    pub fn empty_wait(&self) -> f64 {
        1.0 / self.creation_weight / self.effective_sites
    }

    /// Whether the clock runs at the rate W. Otherwise it runs at W₀, and time counts events.
    pub fn clock_follows_total(&self) -> bool {
        self.parameters.dynamics == Dynamics::Gillespie
    }

    /// The rate of the exponential wait for the next event, in ν₀·e^{−βJ}, when W is `total`.
    pub fn clock_rate(&self, total: f64) -> f64 {
        if self.clock_follows_total() { total } else { self.empty_total() }
    }
}

/// I₀(x) by its power series.
#[inline]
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

/// ln I₀(x).
pub fn log_bessel(x: f64) -> f64 {
    x + libm::log(spec_math::cephes64::i0e(x))
}
