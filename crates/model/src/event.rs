//! Events, and the orientations of excitations.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

/// The number of orientations.
pub const ORIENTATIONS: u16 = 1 << 15;

/// An event holds no longer wait than this, and stands for any longer one with about this.
pub const LONGEST_WAIT: f64 = 0.999e38;
/// The smallest waits are rounded to steps of 2·10⁻⁴³. That moves no time noticeably while their mean is above this.
pub const SHORTEST_MEAN_WAIT: f64 = 3e-42;

/// e^{2iψ} for the high and the low bits of ψ. Their product is any orientation, and both
/// tables together stay in the first-level cache.
static MOMENTS: LazyLock<([Complex64; 256], [Complex64; 128])> = LazyLock::new(|| {
    let moment = |step: usize| {
        let (sin, cos) = libm::sincos(TAU * step as f64 / f64::from(ORIENTATIONS));
        Complex64::new(cos, sin)
    };
    (std::array::from_fn(|high| moment(high << 7)), std::array::from_fn(moment))
});

/// An excitation's orientation ψ: one of 2¹⁵ equal steps in [0, π).
///
/// ```
/// let diagonal = facil_model::Orientation::nearest(std::f64::consts::FRAC_PI_4);
/// assert!((diagonal.moment().im - 1.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orientation(pub(crate) u16);

impl Orientation {
    /// The step nearest to `psi` radians, modulo π.
    #[inline]
    pub fn nearest(psi: f64) -> Self {
        let step = (psi * (f64::from(ORIENTATIONS) / PI)).round_ties_even() as i64;
        Self(step as u16 % ORIENTATIONS)
    }

    /// ψ in radians.
    pub fn psi(self) -> f64 {
        f64::from(self.0) * (PI / f64::from(ORIENTATIONS))
    }

    /// m = e^{2iψ}.
    #[inline]
    pub fn moment(self) -> Complex64 {
        let (high, low) = &*MOMENTS;
        high[usize::from(self.0 >> 7) & 255] * low[usize::from(self.0) & 127]
    }
}

/// The orientation with this number of steps, modulo π.
#[inline]
pub fn orientation_at(step: u16) -> Orientation {
    Orientation(step % ORIENTATIONS)
}

/// An orientation's number of steps.
#[inline]
pub fn step_of(orientation: Orientation) -> u16 {
    orientation.0
}

/// What an event does to its site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An empty site gains an excitation.
    Create,
    /// An excitation reverts.
    Delete,
}

/// One step of the Markov chain, packed in 64 bits as traces store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event(u64);

impl Event {
    /// An event at a `site` below 2²⁴. The `wait` is rounded to 17 significant bits.
    #[inline]
    pub fn new(site: usize, kind: Kind, orientation: Orientation, wait: f64) -> Self {
        let wait = (wait as f32).clamp(0.0, 1e38).abs();
        Self(
            site as u64 & 0xff_ffff
                | u64::from(kind == Kind::Create) << 24
                | u64::from(orientation.0) << 25
                | u64::from((wait.to_bits() + 64) >> 7) << 40,
        )
    }

    /// The event with this packed form.
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The packed form.
    #[inline]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// Where it happens.
    #[inline]
    pub fn site(self) -> usize {
        (self.0 & 0xff_ffff) as usize
    }

    /// What happens.
    #[inline]
    pub fn kind(self) -> Kind {
        if self.0 >> 24 & 1 == 1 { Kind::Create } else { Kind::Delete }
    }

    /// The orientation of the excitation that is created or deleted.
    #[inline]
    pub fn orientation(self) -> Orientation {
        Orientation((self.0 >> 25) as u16 % ORIENTATIONS)
    }

    /// The time since the previous event, in units of e^{βJ}/ν₀.
    #[inline]
    pub fn wait(self) -> f64 {
        f64::from(f32::from_bits(((self.0 >> 40) as u32) << 7))
    }

    /// The change of m on the site: the moment for a creation, its negative for a deletion.
    #[inline]
    pub fn change(self) -> Complex64 {
        self.orientation().moment() * if self.kind() == Kind::Create { 1.0 } else { -1.0 }
    }

    /// The event that undoes this one.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1 << 24)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waiting(wait: f64) -> Event {
        Event::new(0, Kind::Create, Orientation(0), wait)
    }

    #[test]
    fn waits_keep_their_precision_over_sixty_decades() {
        for decade in -30..30 {
            let wait = 1.234_567 * 10f64.powi(decade);
            assert!((waiting(wait).wait() / wait - 1.0).abs() < 8e-6);
        }
    }

    #[test]
    fn every_orientation_has_its_moment() {
        for step in 0..ORIENTATIONS {
            let orientation = Orientation(step);
            assert_eq!(Orientation::nearest(orientation.psi() - PI), orientation);
            assert!((orientation.moment() - Complex64::cis(2.0 * orientation.psi())).norm() < 2e-15);
        }
    }
}
