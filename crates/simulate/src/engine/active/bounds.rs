//! Upper bounds on the weights of sixteen sites, at a third of the cost of the weights.
//!
//! A bound is 2^E, and its f32 is made by reading (E + 127)·2²³ as the bits. That joins the powers of
//! two by straight lines, which lie above the curve by at most 6.2%. For an excitation, E is exact. For
//! an empty site it comes from I₀(x) ≤ exp(√y)/√(2π√y) with y = 1 + x², which is at most 10% too large.

use std::f64::consts::{LOG2_E, TAU};

use facil_model::Parameters;

use crate::engine::vectors::{Floats, LANES, Simd};
use crate::engine::weights::{FIELD_SCALE, Role};

/// E is kept in units in which this is a factor of two.
pub(super) const OCTAVE: f32 = (1 << 23) as f32;
/// Biases and allowances are multiples of this, so that they add and subtract without rounding.
pub(super) const STEP: f32 = OCTAVE / 1024.0;
/// The bias of a site that can do nothing. No allowance raises it by half.
const IDLE: f32 = -8000.0 * OCTAVE;
/// Covers the rounding of E.
const SAFETY: f64 = 0.002;

/// The roles of a strip, as the factors of E = `empty`·f(|h|) + `mx`·hₓ + `my`·h_y + `bias`.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Terms {
    mx: [f32; LANES],
    my: [f32; LANES],
    empty: [f32; LANES],
    pub bias: [f32; LANES],
}

impl Terms {
    pub const IDLE: Self = Self { mx: [0.0; LANES], my: [0.0; LANES], empty: [0.0; LANES], bias: [IDLE; LANES] };

    /// E plus `offset`, where f(|h|) is `bessel`.
    #[inline(always)]
    pub fn exponents<S: Simd>(&self, simd: S, h: (Floats<S>, Floats<S>), bessel: Floats<S>, offset: f32) -> Floats<S> {
        let constant = Floats::load(simd, &self.bias) + offset;
        let linear = Floats::load(simd, &self.mx).fused(h.0, Floats::load(simd, &self.my).fused(h.1, constant));
        Floats::load(simd, &self.empty).fused(bessel, linear)
    }
}

/// Whether a site with this E can have an event.
#[inline(always)]
pub(super) fn is_live(exponent: f32) -> bool {
    exponent > IDLE / 2.0
}

/// The constants that turn a field into bounds.
#[derive(Clone, Copy)]
pub(super) struct Bounder {
    /// The change of E with the stored field.
    slope: f32,
    /// 1/g², in the stored field's units.
    floor: f32,
    log_factor: f32,
    empty_bias: f32,
    occupied_bias: f32,
    coupling: f64,
    /// The least share of its bound that a weight has, for an empty site and for an excitation.
    pub tightness: [f64; 2],
}

impl Bounder {
    pub fn new(parameters: &Parameters) -> Self {
        // I₀ rises, so a larger g only loosens the bound.
        let g = parameters.coupling().max(1e-3);
        let per_field = LOG2_E * f64::from(OCTAVE) / FIELD_SCALE;
        let floor = (FIELD_SCALE / g) * (FIELD_SCALE / g);
        let bias = |octaves: f64| ((octaves + SAFETY) * 1024.0).ceil() as f32 * STEP;
        Self {
            slope: (g * per_field) as f32,
            floor: floor as f32,
            log_factor: (-0.25 / (g * per_field)) as f32,
            empty_bias: bias((libm::log2(floor) + 127.0) / 4.0 - libm::log2(TAU) / 2.0),
            occupied_bias: bias(-libm::log2(parameters.creation_weight())),
            coupling: parameters.coupling() * per_field,
            tightness: [0.82, 0.935],
        }
    }

    /// Changes a site's role, and keeps what has been added to its bias.
    #[inline(always)]
    pub fn assign(&self, terms: &mut Terms, lane: usize, role: Role) {
        let old = if terms.empty[lane] > 0.0 {
            self.empty_bias
        } else if is_live(terms.bias[lane]) {
            self.occupied_bias
        } else {
            IDLE
        };
        let allowance = terms.bias[lane] - old;
        self.assign_afresh(terms, lane, role);
        terms.bias[lane] += allowance;
    }

    #[inline(always)]
    pub fn assign_afresh(&self, terms: &mut Terms, lane: usize, role: Role) {
        (terms.mx[lane], terms.my[lane], terms.empty[lane], terms.bias[lane]) = match role {
            Role::Empty => (0.0, 0.0, self.slope, self.empty_bias),
            Role::Idle => (0.0, 0.0, 0.0, IDLE),
            Role::Occupied(orientation) => {
                let m = orientation.moment() * -self.coupling;
                (m.re as f32, m.im as f32, 0.0, self.occupied_bias)
            }
        };
    }

    /// The largest change of E that a unit of h can make.
    pub fn per_unit_field(&self) -> f32 {
        self.slope * FIELD_SCALE as f32
    }

    /// f(|h|).
    #[inline(always)]
    pub fn bessel<S: Simd>(&self, (hx, hy): (Floats<S>, Floats<S>)) -> Floats<S> {
        let square = hx.fused(hx, hy.fused(hy, self.floor));
        // The bits of a float, read as an integer, are a little below its logarithm.
        square.bits().to_floats().fused(self.log_factor, square.sqrt())
    }

    /// What to add to E for bounds over 2^(`shift`/[`OCTAVE`]).
    #[inline(always)]
    pub fn offset(shift: f32) -> f32 {
        127.0 * OCTAVE - shift
    }

    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, terms: &Terms, field: (Floats<S>, Floats<S>), shift: f32) -> Floats<S> {
        powers(terms.exponents(simd, field, self.bessel(field), Self::offset(shift)))
    }
}

/// The bounds, from E with its offset. They stop at 2¹²⁰, and are zero below 2⁻¹²⁷.
#[inline(always)]
pub(super) fn powers<S: Simd>(exponents: Floats<S>) -> Floats<S> {
    exponents.max(0.0).min(247.0 * OCTAVE).to_integers().bits_as_floats()
}
