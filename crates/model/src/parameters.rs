//! The state point: the one list of settings, and the quantities that follow from them.

use std::f64::consts::{PI, SQRT_2, TAU};

use crate::choices::{Amplitude, Boundary, Dynamics};
use crate::error::Error;
use crate::label::{EMPTY, Label};
use crate::lattice::Lattice;
use crate::setting::{Rules, SettingOf, settings};

const MAX_COUPLING: f64 = 200.0;
/// Limits on βJ·E, and on βJ times the disorder, which keep waits within the range that events can hold.
const ENERGY_RANGE: (f64, f64) = (-20.0, 60.0);
const MAX_DISORDER: f64 = 8.0;
/// A sum over the images within a reach has about its square in terms.
const MAX_PERIODIC_REACH: f64 = 3000.0;
/// The usual wavenumber of F_s, in 1/σ.
pub const WAVENUMBER: f64 = TAU;

// A new setting goes last. Its flag, its column, its field in a trace and its line in `info` follow from its entry.
settings! {
    /// A state point.
    ///
    /// ```
    /// let cold = facil_model::Parameters::new(15, 0.5, 3.0);
    /// assert!((cold.coupling() - 27.0 / 16.0 * 1.5).abs() < 1e-12);
    /// assert!((cold.creation_weight() - 3.2245).abs() < 1e-4);
    /// assert!((cold.arrival_time() / 3f64.exp() - 0.0542).abs() < 1e-4);
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Parameters {
        /// The size L of the lattice, which is its number of columns
        size: u32 = 15 => Rules::IN_START_BLOCK.between(1.0, 3800.0).always_shown().swept(2),
        /// The strength κ of the interaction between excitations
        kappa: f64 = 0.5 => Rules::IN_START_BLOCK.between(0.0, 1000.0).always_shown().swept(3).written("1/2"),
        /// The inverse temperature βJ
        beta_j: f64 = 0.0 => Rules::IN_START_BLOCK.between(0.0, 200.0).always_shown().swept(u8::MAX),
        /// How time advances. "published" takes the same mean step at each event, as in the paper's figures. "fixed" does too, but lets a
        /// new excitation be deleted by the very next event. "gillespie" follows the master equation
        dynamics: Dynamics = Dynamics::Published => Rules::IN_START_BLOCK.always_shown().swept(1),
        /// Allow excitations to be deleted
        revert: bool = true => Rules::IN_START_BLOCK.always_shown(),
        /// The spacing ℓ between neighbouring sites, in particle diameters σ
        spacing: f64 = 4.0 / 3.0 => Rules::IN_START_BLOCK.between(0.01, 100.0).written("4/3"),
        /// The radius of an excitation, in σ
        radius: f64 = 3f64.sqrt() / 2.0 => Rules::IN_START_BLOCK.between(0.01, 100.0).written("√3/2"),
        /// The displacement u‡ at the transition state, in σ
        u_barrier: f64 = 0.116 => Rules::IN_START_BLOCK.between(0.001, 10.0),
        /// Poisson's ratio ν
        poisson: f64 = 0.35 => Rules::IN_START_BLOCK.between(-0.99, 0.99),
        /// What lies beyond the edges. An open lattice has nothing there, as in the paper, and a periodic one has copies of itself
        boundary: Boundary = Boundary::Open => Rules::in_field(*b"Boun").swept(0),
        /// `empty`, `equilibrium`, or a description of the trace or the table that the run starts from
        start: Label = EMPTY => Rules::in_field(*b"Strt").derived_from("start"),
        /// The energy E of an excitation, in units of J. The paper takes 0
        excitation_energy: f64 = 0.0 => Rules::in_field(*b"Enrg").between(-100.0, 100.0).swept(4),
        /// The standard deviation of the sites' barriers, in J. Each replica draws its own barriers
        disorder: f64 = 0.0 => Rules::in_field(*b"Diso").between(0.0, 100.0).swept(5),
        /// The chance that a site is pinned, and never has an event. Each replica draws its own pinned sites
        pin: f64 = 0.0 => Rules::in_field(*b"Pins").between(0.0, 1.0).swept(6),
        /// `uniform`, or a description of the table of the sites' barriers
        barriers: Label = Label("uniform") => Rules::in_field(*b"Barr").derived_from("barriers"),
        /// `no`, or a description of the chain of temperatures that this is a step of
        chain: Label = Label("no") => Rules::in_field(*b"Chan").derived_from("chain"),
        /// How long each step of the chain lasts
        chain_time: f64 = 0.0 => Rules::in_field(*b"Ctim").between(0.0, 1e100).derived_from("chain"),
        /// Its place in the chain, from 0
        chain_step: u32 = 0 => Rules::in_field(*b"Cstp").derived_from("chain"),
        /// Slow every faster creation or deletion down to this rate R, in units of ν₀. This ceiling makes cold gillespie runs far faster,
        /// and their results converge as R grows. Under the other dynamics it changes the model
        max_rate: Option<f64> = None => Rules::in_field(*b"Rmax").between(1e-6, 1e30).swept(7),
        /// Cut the interaction off beyond this distance Q, in spacings. This makes large lattices several times faster, and their
        /// results converge as Q grows
        range: Option<f64> = None => Rules::in_field(*b"Rnge").between(0.0, 1e6).swept(8),
        /// Multiply the interaction at the distance q by exp(−q/λ), with this length λ in spacings
        screening: Option<f64> = None => Rules::in_field(*b"Scrn").between(0.01, 1e6).swept(9),
        /// Correct the time for the events that the ceiling removes. An event whose rate was divided by s then counts as s events. This
        /// applies only to the fixed dynamics with a ceiling, whose results then converge as the ceiling grows
        count_slowed: bool = false => Rules::in_field(*b"Slow"),
    }
}

/// One field of [`Parameters`].
pub type Setting = SettingOf<Parameters>;

/// The setting with this name, if there is one.
pub fn setting(name: &str) -> Option<&'static Setting> {
    SETTINGS.iter().find(|setting| setting.name == name)
}

/// The settings of the paper's model.
pub const OF_THE_PAPER: &[&str] =
    &["size", "kappa", "beta_j", "dynamics", "revert", "spacing", "radius", "u_barrier", "poisson"];

/// A setting that a state point changes from its default, and that none of the `allowed` lists names. Whatever supports only
/// some settings asks this, so that it refuses a new one until that is added to its list.
pub fn changed_beside(point: &Parameters, allowed: &[&[&str]]) -> Option<&'static Setting> {
    let is_allowed = |name| allowed.iter().any(|names| names.contains(&name));
    SETTINGS.iter().find(|setting| setting.changed(point).is_some() && !is_allowed(setting.name))
}

/// The settings that rows show for a state point: the usual ones, and all that come from a flag that it uses.
pub fn shown_settings(point: &Parameters) -> impl Iterator<Item = &'static Setting> + use<> {
    let flag = |setting: &Setting| setting.rules.derived_from.unwrap_or(setting.name);
    let used: Vec<&str> = SETTINGS.iter().filter(|setting| setting.changed(point).is_some()).map(flag).collect();
    SETTINGS.iter().filter(move |setting| setting.rules.is_always_shown || used.contains(&flag(setting)))
}

/// The distance in spacings beyond which a shortened interaction is nothing, or less than 10⁻¹³ of the whole one.
pub fn reach(point: &Parameters) -> Option<f64> {
    point.range.into_iter().chain(point.screening.map(|length| 30.0 * length)).reduce(f64::min)
}

/// The state point without `count_slowed` where that has nothing to count, so that a sweep may ask for it throughout.
pub fn counted_where_it_applies(point: Parameters) -> Parameters {
    let is_idle = point.max_rate.is_none() || point.dynamics == Dynamics::Gillespie && point.revert;
    Parameters { count_slowed: point.count_slowed && !is_idle, ..point }
}

/// Whether a replica's events follow from its time: W₀·e^{−βJ} in each unit of it.
pub fn time_counts_events(point: &Parameters) -> bool {
    point.dynamics != Dynamics::Gillespie && !point.count_slowed
}

impl Parameters {
    /// A state point with the constants of the paper's Table S.1.
    pub fn new(size: u32, kappa: f64, beta_j: f64) -> Self {
        Self { size, kappa, beta_j, ..Self::default() }
    }

    /// Refuses values past the limits.
    pub fn validate(&self) -> Result<(), Error> {
        let check = |name, value, (low, high)| {
            if (low..=high).contains(&value) { Ok(()) } else { Err(Error::OutOfRange { name, value, low, high }) }
        };
        for setting in SETTINGS {
            (setting.get)(self).number().map_or(Ok(()), |value| check(setting.name, value, setting.rules.limits))?;
        }
        check("beta_j·excitation_energy", self.beta_j * self.excitation_energy, ENERGY_RANGE)?;
        check("beta_j·disorder", self.beta_j * self.disorder, (0.0, MAX_DISORDER))?;
        if self.boundary == Boundary::Periodic {
            let name = "on a periodic lattice, the lesser of the range and 30 times the screening";
            reach(self).map_or(Ok(()), |reach| check(name, reach, (0.0, MAX_PERIODIC_REACH)))?;
        }
        if self.count_slowed && (self.dynamics != Dynamics::Fixed || self.max_rate.is_none() || !self.revert) {
            return Err(Error::CannotCount);
        }
        check("the coupling kappa·(2·radius/spacing)²·beta_j", self.coupling(), (0.0, MAX_COUPLING))
    }

    /// The four material constants by column name.
    pub fn constants(&self) -> [(&'static str, f64); 4] {
        [("spacing", self.spacing), ("radius", self.radius), ("u_barrier", self.u_barrier), ("poisson", self.poisson)]
    }

    /// The lattice of this size and boundary.
    pub fn lattice(&self) -> Lattice {
        Lattice::new(self.size, self.boundary)
    }

    /// g = κ·(2R_exc/ℓ)²·βJ. The order of events depends on temperature through g alone.
    pub fn coupling(&self) -> f64 {
        let ratio = 2.0 * self.radius / self.spacing;
        ratio * ratio * (self.kappa * self.beta_j)
    }

    /// 2πA with A = (√3/2)(ℓ/2R_exc)²: the weight of an empty site in no field.
    pub fn creation_weight(&self) -> f64 {
        let ratio = self.spacing / (2.0 * self.radius);
        TAU * 3f64.sqrt() / 2.0 * ratio * ratio
    }

    /// ρ = 2πA/(2πA + e^{βJ·E}): the chance that a site is occupied in equilibrium.
    pub fn equilibrium_density(&self) -> f64 {
        self.creation_weight() / (self.creation_weight() + libm::exp(self.beta_j * self.excitation_energy))
    }

    /// e^{βJ}, the unit of [`Event::wait`](crate::Event::wait).
    pub fn time_unit(&self) -> f64 {
        libm::exp(self.beta_j)
    }

    /// The prefactor F of Eqs. 5.14 and 5.15, in σ².
    pub fn amplitude(&self, choice: Amplitude) -> f64 {
        match choice {
            Amplitude::Eigenstrain => SQRT_2 * self.radius * self.radius * self.eigenstrain() / (1.0 + self.poisson),
            Amplitude::Displacement => self.u_barrier * self.radius,
        }
    }

    /// τ_arr = √2(1+ν)·e^{βJ}/(12π²ε): the continuum estimate of C_b's first decay.
    pub fn arrival_time(&self) -> f64 {
        SQRT_2 * (1.0 + self.poisson) * self.time_unit() / (12.0 * PI * PI * self.eigenstrain())
    }

    /// D_P of Eq. 27, in σ²ν₀: MSD ≈ 4·D_P·t at short times, with the `displacement` amplitude.
    pub fn poisson_diffusivity(&self) -> f64 {
        let nu = self.poisson;
        let length = f64::from(self.size) * self.spacing;
        (PI * self.u_barrier).powi(2) / 8.0 * (5.0 + nu * nu - 2.0 * nu) * ((length / self.radius).ln() + 0.5)
            / self.time_unit()
    }

    fn eigenstrain(&self) -> f64 {
        let u = self.u_barrier;
        2.0 * SQRT_2 * u * (1.0 + u) / (1.0 + 2.0 * u)
    }
}
