//! Exponential and normal numbers, drawn sixteen at a time, and orientations made from them.

use std::f32::consts::{LN_2, PI, SQRT_2};

use facil_model::Orientation;
use facil_model::internal::{ORIENTATIONS, orientation_at};

use crate::random::{Random, polar_angle};
use crate::vectors::{Floats, Integers, LANES, Simd, polynomial, vectorised};

/// From this concentration on, an orientation starts from a normal number.
const CONCENTRATED: f32 = 4.0;
/// From there on, κ·(1 − cos(φ/2))·(1 + 4κs²)·exp(−2κs²) is below this, with s = sin(φ/2).
const REST_HEIGHT: f64 = 0.39;
/// κ times the area of the rest's envelope over that of the normal curve: √(π/2) times the height.
const REST_AREA: f32 = (1.253_314_137_315_5 * REST_HEIGHT) as f32;

#[derive(Clone)]
struct Batch {
    values: [f32; LANES],
    used: usize,
}

impl Batch {
    const SPENT: Self = Self { values: [0.0; LANES], used: LANES };

    #[inline(always)]
    fn next(&mut self, refill: impl FnOnce() -> [f32; LANES]) -> f32 {
        if self.used >= LANES {
            *self = Self { values: refill(), used: 0 };
        }
        self.used += 1;
        self.values[(self.used - 1) % LANES]
    }
}

/// Uniform on (−1, 1), in steps of 2⁻³¹ near zero.
#[inline(always)]
fn uniforms<S: Simd>(simd: S, random: &mut Random) -> Floats<S> {
    let words: [u64; LANES / 2] = std::array::from_fn(|_| random.bits());
    let halves = std::array::from_fn(|lane| (words[lane / 2] >> (lane % 2 * 32)) as i32);
    (Integers::load(simd, &halves).to_floats() + 0.5) * (1.0 / 2_147_483_648.0)
}

/// −ln u, to a part in a million, for u in (0, 1].
#[inline(always)]
fn minus_logarithms<S: Simd>(u: Floats<S>) -> Floats<S> {
    const ROUNDER: f32 = 12_582_912.0;
    // u = m/2ᵉ with m near 1, and ln m = 2·artanh((m − 1)/(m + 1)).
    let e = (u.bits().to_floats().fused(-1.0 / 8_388_608.0, 127.0 - 0.086) + ROUNDER) - ROUNDER;
    let m = u * (e + (ROUNDER + 127.0)).bits().exponents_as_floats();
    let t = (m - 1.0) / (m + 1.0);
    e.fused(LN_2, t * (t * t).series([-2.0, -2.0 / 3.0, -2.0 / 5.0, -2.0 / 7.0, -2.0 / 9.0]))
}

#[inline(never)]
fn exponentials<S: Simd>(simd: S, random: &mut Random) -> [f32; LANES] {
    vectorised!(simd, { minus_logarithms(uniforms(simd, random).abs()).to_array() })
}

/// Box and Muller's method.
#[inline(never)]
fn normals<S: Simd>(simd: S, random: &mut Random) -> [f32; LANES] {
    vectorised!(simd, {
        let radius = minus_logarithms(uniforms(simd, random).abs()).sqrt() * SQRT_2;
        let angle = uniforms(simd, random) * (PI / 2.0);
        let sine = [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0];
        (radius * angle * (angle * angle).series(sine)).to_array()
    })
}

/// One try at φ/2 with density ∝ (1 − cos(φ/2))·exp(−2κs²), from a wrapped Cauchy distribution.
#[cold]
fn try_the_rest(kappa: f64, random: &mut Random) -> Option<f32> {
    let spread = 1.0 + 4.0 * kappa;
    let half = libm::atan(libm::tan(std::f64::consts::PI * (random.uniform() - 0.5)) / spread.sqrt());
    let (s, cos) = libm::sincos(half);
    let envelope = REST_HEIGHT / kappa * (spread / (4.0 * kappa)).sqrt() / (1.0 + 4.0 * kappa * s * s);
    (random.uniform() * envelope < (1.0 - cos) * libm::exp(-2.0 * kappa * s * s)).then_some(half as f32)
}

/// The same as [`Orientation::nearest`] but for rounding, and quicker. `psi` must be within ±100.
#[inline(always)]
fn nearest_orientation(psi: f32) -> Orientation {
    // At this size an f32 has no fraction, so its lowest bits are the nearest whole number.
    const ROUNDER: f32 = 12_582_912.0;
    orientation_at(psi.mul_add((f64::from(ORIENTATIONS) / std::f64::consts::PI) as f32, ROUNDER).to_bits() as u16)
}

#[derive(Clone)]
pub(super) struct Draws {
    exponentials: Batch,
    normals: Batch,
}

impl Draws {
    pub const NEW: Self = Self { exponentials: Batch::SPENT, normals: Batch::SPENT };

    /// Exponential with mean 1.
    #[inline(always)]
    pub fn exponential<S: Simd>(&mut self, simd: S, random: &mut Random) -> f64 {
        self.exponentials.next(|| exponentials(simd, random)).into()
    }

    /// An orientation with density ∝ exp(−Re(m̄·f)), where f = g·h = `x` + i`y`.
    ///
    /// With κ = |f|, φ the angle of m from −f and s = sin(φ/2), that density is exp(−2κs²). Its share
    /// cos(φ/2) makes s normal, and needs no test. The small rest is drawn by rejection.
    #[inline(always)]
    pub fn orientation<S: Simd>(&mut self, simd: S, x: f32, y: f32, random: &mut Random) -> Orientation {
        let square = x.mul_add(x, y * y);
        if square < CONCENTRATED * CONCENTRATED {
            return random.orientation(x, y);
        }
        let kappa = square.sqrt();
        let mean = polar_angle(-x, -y);
        let half = loop {
            if (random.uniform() as f32) * (kappa + REST_AREA) < REST_AREA {
                match try_the_rest(kappa.into(), random) {
                    Some(half) => break half,
                    None => continue,
                }
            }
            let s = 0.5 * self.normals.next(|| normals(simd, random)) / kappa.sqrt();
            let s2 = s * s;
            if s2 < 0.25 {
                // The arcsine, to 2e-7.
                let high = polynomial(s2, [0.074_953_005, 0.045_470_025, 0.024_181_312, 0.042_163_2]);
                break (s * s2).mul_add(s2.mul_add(high, 0.166_667_52), s);
            } else if s2 < 1.0 {
                break libm::asinf(s);
            }
        };
        nearest_orientation(mean.mul_add(0.5, half))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::tests::assert_von_mises;
    use crate::vectors::{InstructionSet, dispatch};

    #[test]
    fn logarithms_are_right_at_every_scale() {
        for step in 0..100_000 {
            let u = (-2.2e-4 * f64::from(step)).exp() as f32;
            let found = dispatch!(InstructionSet::widest(), simd => {
                minus_logarithms(Floats::splat(simd, u)).to_array()[0]
            });
            assert!((f64::from(found) + f64::from(u).ln()).abs() <= 1e-6 * f64::from(found), "{u}");
        }
    }

    #[test]
    fn the_envelope_of_the_rest_holds() {
        for kappa in [f64::from(CONCENTRATED), 4.5, 6.0, 30.0, 1000.0] {
            for s in (0..=10_000).map(|step| f64::from(step) / 1e4) {
                let rest = (1.0 - (1.0 - s * s).sqrt()) * (-2.0 * kappa * s * s).exp();
                assert!(kappa * rest * (1.0 + 4.0 * kappa * s * s) < REST_HEIGHT);
            }
        }
    }

    #[test]
    fn orientations_are_von_mises() {
        let mut draws = Draws::NEW;
        let set = InstructionSet::widest();
        assert_von_mises(|x, y, random| dispatch!(set, simd => draws.orientation(simd, x, y, random)));
    }
}
