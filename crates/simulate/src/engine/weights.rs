//! The weights of sixteen sites at once, in units of 2πA.
//!
//! Every operation rounds as IEEE prescribes and lanes are summed in a fixed order, so all
//! instruction sets give the same bits.

use std::f64::consts::{LN_2, LOG2_E};

use facil_model::{Orientation, Parameters};
use fearless_simd::{Simd, f32x16, prelude::*};

use super::vectors::Fused;
/// The sites in a strip.
pub(crate) const LANES: usize = 16;
/// h is kept in whole multiples of 2⁻²⁵, so a deletion undoes its creation exactly.
pub(crate) const FIELD_SCALE: f64 = (1 << 25) as f64;
/// A sum of f32 weights in this range has neither overflowed nor lost terms that matter.
pub(crate) const TRUSTED: std::ops::Range<f64> = 1e-15..1e30;

/// I₀(x) is a polynomial up to here, and its asymptotic series beyond.
const KNEE: f64 = 12.0;
/// I₀(x) in powers of (x/12)², to 6e-6.
const BESSEL: [f32; 10] =
    [1.0, 36.002_357, 323.761_66, 1_303.031_4, 2_827.027, 4_769.283, 2_190.815_2, 7_079.523, -2_624.13, 3_042.503_7];
/// An exponent that gives a weight of exactly zero.
const NEVER: f32 = -1000.0;

/// What a site can do next.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Empty,
    Occupied(Orientation),
    /// Padding, or an excitation that may not revert.
    Idle,
}

/// The roles of a strip, as the factors of w = `empty`·I₀(g|h|) + 2^(`mx`·hₓ + `my`·h_y + `bias`).
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Roles {
    mx: [f32; LANES],
    my: [f32; LANES],
    empty: [f32; LANES],
    bias: [f32; LANES],
}

impl Roles {
    pub const IDLE: Self = Self { mx: [0.0; LANES], my: [0.0; LANES], empty: [0.0; LANES], bias: [NEVER; LANES] };
}

/// The constants that turn a field into weights.
#[derive(Clone, Copy)]
pub(crate) struct Weigher {
    /// g per unit of the stored field.
    pub coupling: f64,
    to_knee: f32,
    bias: f32,
}

/// 2ˣ to 3e-6, as a factor near 1 and a power of two. It is zero from −127 down.
#[inline(always)]
fn exp2<S: Simd>(x: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let x = x.max(-127.0);
    let rounded = x + ROUNDER;
    let f = x - (rounded - ROUNDER);
    let factor = f.fused(0.009_582_87, 0.055_906_467).fused(f, 0.240_240_99);
    (factor.fused(f, 0.693_124_2).fused(f, 1.0), f32x16::from_bits(rounded.to_bits() << 23))
}

impl Weigher {
    pub fn new(parameters: &Parameters) -> Self {
        let coupling = parameters.coupling() / FIELD_SCALE;
        Self {
            coupling,
            to_knee: (coupling / KNEE * (coupling / KNEE)) as f32,
            bias: -libm::log2(parameters.creation_weight()) as f32,
        }
    }

    #[inline(always)]
    pub fn assign(&self, roles: &mut Roles, lane: usize, role: Role) {
        (roles.mx[lane], roles.my[lane], roles.empty[lane], roles.bias[lane]) = match role {
            Role::Empty => (0.0, 0.0, 1.0, NEVER),
            Role::Idle => (0.0, 0.0, 0.0, NEVER),
            Role::Occupied(orientation) => {
                let m = orientation.moment() * (-self.coupling * LOG2_E);
                (m.re as f32, m.im as f32, 0.0, self.bias)
            }
        };
    }

    /// The weights in the field (`hx`, `hy`). One that would overflow comes out above [`TRUSTED`].
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, roles: &Roles, hx: f32x16<S>, hy: f32x16<S>) -> f32x16<S> {
        let load = |values| f32x16::load_array_ref(simd, values);
        let empty = load(&roles.empty);
        let s = hx.fused(hx, hy * hy) * self.to_knee;
        let exponent = load(&roles.mx).fused(hx, load(&roles.my).fused(hy, load(&roles.bias)));
        let mut bessel = f32x16::splat(simd, BESSEL[9]);
        for &coefficient in BESSEL[..9].iter().rev() {
            bessel = bessel.fused(s, coefficient);
        }
        if s.simd_gt(1.0).any_true() {
            let (vacant, strong) = (empty.simd_gt(0.0), s.simd_gt(1.0));
            let x = s.max(1.0).sqrt() * KNEE as f32;
            let (factor, power) = exp2(vacant.select(x * LOG2_E as f32, exponent).min(120.0));
            let inverse = f32x16::splat(simd, 1.0) / x;
            let series = inverse.fused(0.080_360_726, 0.124_724_23).fused(inverse, 1.0);
            let asymptotic = series * (inverse * (0.5 * std::f32::consts::FRAC_1_PI)).sqrt();
            let exponential = factor * power;
            return vacant.select(strong.select(exponential * asymptotic, bessel), exponential);
        }
        let (factor, power) = exp2(exponent);
        factor.fused(power, bessel * empty)
    }

    /// The logarithm of one weight, for fields too strong for f32.
    pub fn log_weight(&self, roles: &Roles, lane: usize, hx: f64, hy: f64) -> f64 {
        if roles.empty[lane] > 0.0 {
            log_bessel(self.coupling * (hx * hx + hy * hy).sqrt())
        } else if roles.bias[lane] == NEVER {
            f64::NEG_INFINITY
        } else {
            LN_2 * (f64::from(roles.mx[lane]) * hx + f64::from(roles.my[lane]) * hy + f64::from(roles.bias[lane]))
        }
    }
}

/// ln I₀(x).
pub(crate) fn log_bessel(x: f64) -> f64 {
    x + libm::log(spec_math::cephes64::i0e(x))
}

/// The first index where the running sum of `weights` passes `target`, and the part of `target`
/// that falls in it. If rounding leaves none, it is the last index with any weight.
#[inline(always)]
pub(crate) fn locate(weights: &[f64], mut target: f64) -> (usize, f64) {
    for (index, &weight) in weights.iter().enumerate() {
        if target < weight {
            return (index, target);
        }
        target -= weight;
    }
    (weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0), 0.0)
}
