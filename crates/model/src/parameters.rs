//! The state point and the quantities that follow from it.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::fmt;
use std::str::FromStr;

use crate::Lattice;

const MAX_SIZE: u32 = 3800;
const MAX_BETA_J: f64 = 200.0;
const MAX_COUPLING: f64 = 200.0;

/// A parameter that the model cannot take.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its limits, or is not finite.
    #[error("{name} is {value:?}, but must be from {low} to {high}")]
    OutOfRange {
        /// The quantity.
        name: &'static str,
        /// What was given.
        value: f64,
        /// The lowest value allowed.
        low: f64,
        /// The highest value allowed.
        high: f64,
    },
    /// A word is not one of the choices.
    #[error("{word:?} is not one of {choices}")]
    Unknown {
        /// What was given.
        word: String,
        /// What is allowed.
        choices: &'static str,
    },
}

/// How the clock runs, and whether a new excitation may be deleted at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dynamics {
    /// The empty lattice's total rate throughout; a new excitation sits out one event.
    #[default]
    Published,
    /// The empty lattice's total rate throughout.
    Fixed,
    /// The current total rate: the master equation, Eq. 1.
    Gillespie,
}

impl fmt::Display for Dynamics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Published => "published",
            Self::Fixed => "fixed",
            Self::Gillespie => "gillespie",
        })
    }
}

impl FromStr for Dynamics {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        [Self::Published, Self::Fixed, Self::Gillespie]
            .into_iter()
            .find(|choice| choice.to_string() == word)
            .ok_or_else(|| Error::Unknown { word: word.into(), choices: "published, fixed, gillespie" })
    }
}

/// What lies beyond the edges of the lattice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Nothing, as in the paper.
    #[default]
    Open,
    /// Copies of the lattice, without end in both directions.
    Periodic,
}

impl fmt::Display for Boundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Open => "open",
            Self::Periodic => "periodic",
        })
    }
}

impl FromStr for Boundary {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        [Self::Open, Self::Periodic]
            .into_iter()
            .find(|choice| choice.to_string() == word)
            .ok_or_else(|| Error::Unknown { word: word.into(), choices: "open, periodic" })
    }
}

/// Which of the paper's two prefactors F scales the elastic fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Amplitude {
    /// F = √2·R²·ε/(1+ν).
    #[default]
    Eigenstrain,
    /// F = u‡·R, Eq. 5.19.
    Displacement,
}

impl fmt::Display for Amplitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Eigenstrain => "eigenstrain",
            Self::Displacement => "displacement",
        })
    }
}

impl FromStr for Amplitude {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        [Self::Eigenstrain, Self::Displacement]
            .into_iter()
            .find(|choice| choice.to_string() == word)
            .ok_or_else(|| Error::Unknown { word: word.into(), choices: "eigenstrain, displacement" })
    }
}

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
    /// Number of columns, L.
    pub size: u32,
    /// Interaction strength κ.
    pub kappa: f64,
    /// Inverse temperature βJ.
    pub beta_j: f64,
    /// The clock's rule.
    pub dynamics: Dynamics,
    /// Whether excitations can be deleted.
    pub revert: bool,
    /// Lattice spacing ℓ, in σ.
    pub spacing: f64,
    /// Excitation radius R, in σ.
    pub radius: f64,
    /// Displacement at the transition state u‡, in σ.
    pub u_barrier: f64,
    /// Poisson's ratio ν.
    pub poisson: f64,
    /// What lies beyond the edges.
    pub boundary: Boundary,
}

impl Default for Parameters {
    /// The paper's usual lattice and interaction, at infinite temperature.
    fn default() -> Self {
        Self::new(15, 0.5, 0.0)
    }
}

impl Parameters {
    /// A state point with the constants of the paper's Table S.1.
    pub fn new(size: u32, kappa: f64, beta_j: f64) -> Self {
        Self {
            size,
            kappa,
            beta_j,
            dynamics: Dynamics::Published,
            revert: true,
            spacing: 4.0 / 3.0,
            radius: 3f64.sqrt() / 2.0,
            u_barrier: 0.116,
            poisson: 0.35,
            boundary: Boundary::Open,
        }
    }

    /// Refuses values past the limits.
    pub fn validate(&self) -> Result<(), Error> {
        let limits = [
            ("size", f64::from(self.size), 1.0, f64::from(MAX_SIZE)),
            ("kappa", self.kappa, 0.0, 1000.0),
            ("beta-j", self.beta_j, 0.0, MAX_BETA_J),
            ("spacing", self.spacing, 0.01, 100.0),
            ("radius", self.radius, 0.01, 100.0),
            ("u-barrier", self.u_barrier, 0.001, 10.0),
            ("poisson", self.poisson, -0.99, 0.99),
            ("the coupling kappa·(2·radius/spacing)²·beta-j", self.coupling(), 0.0, MAX_COUPLING),
        ];
        match limits.into_iter().find(|&(_, value, low, high)| !(low..=high).contains(&value)) {
            Some((name, value, low, high)) => Err(Error::OutOfRange { name, value, low, high }),
            None => Ok(()),
        }
    }

    /// The four material constants by column name.
    pub fn constants(&self) -> [(&'static str, f64); 4] {
        [("spacing", self.spacing), ("radius", self.radius), ("u_barrier", self.u_barrier), ("poisson", self.poisson)]
    }

    /// The lattice of this size and boundary.
    pub fn lattice(&self) -> Lattice {
        Lattice::new(self.size, self.boundary)
    }

    /// g = κ·(2R/ℓ)²·βJ. The order of events depends on temperature through g alone.
    pub fn coupling(&self) -> f64 {
        let ratio = 2.0 * self.radius / self.spacing;
        ratio * ratio * (self.kappa * self.beta_j)
    }

    /// 2πA with A = (√3/2)(ℓ/2R)²: the weight of an empty site in no field.
    pub fn creation_weight(&self) -> f64 {
        let ratio = self.spacing / (2.0 * self.radius);
        TAU * 3f64.sqrt() / 2.0 * ratio * ratio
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
