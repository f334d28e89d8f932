//! Random draws. They use IEEE arithmetic and `libm` only, so every machine gets the same bits.

use std::f32::consts::{FRAC_PI_2, PI};

use facil_model::Orientation;
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::vectors::polynomial;

/// One epoch's stream of random numbers.
pub struct Random(Xoshiro256PlusPlus);

/// The polar angle of (x, y), to 3e-7, without branches.
#[inline(always)]
pub(crate) fn polar_angle(x: f32, y: f32) -> f32 {
    let steep = y.abs() > x.abs();
    let t = if steep { x.abs() / y.abs() } else { y.abs() / x.abs() };
    let s = t * t;
    let s2 = t * t * (t * t);
    let low = s2.mul_add(polynomial(s, [0.199_742_14, -0.140_413_21]), polynomial(s, [1.0, -0.333_323_93]));
    let high = s2.mul_add(polynomial(s, [0.024_733_752, -0.004_822_437]), polynomial(s, [0.099_684_5, -0.060_202_744]));
    let octant = t * (s2 * s2).mul_add(high, low);
    let quadrant = std::hint::select_unpredictable(steep, FRAC_PI_2 - octant, octant);
    (FRAC_PI_2 - (FRAC_PI_2 - quadrant).copysign(x)).copysign(y)
}

impl Random {
    /// Distinct arguments give distinct states: the first three words encode them one to one.
    pub fn new(seed: u64, replica: u32, epoch: u64) -> Self {
        let scramble = |word| SplitMix64::seed_from_u64(word).next_u64();
        let a = scramble(seed);
        let b = scramble(a ^ u64::from(replica));
        let c = scramble(b ^ epoch);
        let words = [scramble(a ^ c), scramble(b.wrapping_add(c)), c, scramble(c)];
        Self(Xoshiro256PlusPlus::from_seed(std::array::from_fn(|i| words[i / 8].to_le_bytes()[i % 8])))
    }

    #[inline(always)]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    /// Exponential with mean 1.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(1.0 - self.uniform())
    }

    /// True with this `chance`. A certainty takes no random number.
    #[inline(always)]
    pub(crate) fn has_luck(&mut self, chance: f64) -> bool {
        chance >= 1.0 || self.uniform() < chance
    }

    /// An orientation with density ∝ exp(−Re(m̄·f)), where f = g·h = `x` + i`y`.
    ///
    /// This is rejection from a wrapped Cauchy distribution. With φ the angle of m from −f and α
    /// uniform, the proposal is tan(φ/2) = tan α/√(1+λ), λ = 4|f|. The ratio of the densities is
    /// then r·exp(−r/2) with r = 1 + λ·sin²(φ/2), and is largest at r = 2.
    #[inline(always)]
    pub(crate) fn orientation(&mut self, x: f32, y: f32) -> Orientation {
        let square = x * x + y * y;
        let lambda = 4.0 * square.sqrt();
        let mean = if square > 1e-30 { polar_angle(-x, -y) } else { 0.0 };
        loop {
            let bits = self.0.next_u64();
            let alpha = (bits >> 32) as i32 as f32 * (PI / 4_294_967_296.0);
            let a2 = alpha * alpha;
            let sin = alpha
                * polynomial(a2, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0]);
            let cos = polynomial(
                a2,
                [1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40320.0, -1.0 / 3_628_800.0, 1.0 / 479_001_600.0],
            );
            let r = (1.0 + lambda) / (lambda * cos).mul_add(cos, 1.0);
            // Accept if u·exp(d) < r/2, with d = r/2 − 1. Taylor sums bracket exp(d) and settle most draws.
            let u = bits as u32 as f32 / 4_294_967_296.0;
            let d = r.mul_add(0.5, -1.0);
            let below = polynomial(d, [1.0, 1.0, 0.5, 1.0 / 6.0]);
            let doubtful = u * below < 0.5 * r;
            if doubtful
                && (d < 1.0 && u * (d * d * (d * d)).mul_add(0.052, below) < 0.5 * r || u < 0.5 * r * libm::expf(-d))
            {
                return Orientation::nearest(f64::from(
                    mean.mul_add(0.5, polar_angle(cos * (1.0 + lambda).sqrt(), sin)),
                ));
            }
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use num_complex::Complex64;
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn the_polar_angle_is_right_all_round() {
        for step in -3141..=3141 {
            let angle = step as f32 / 1000.0;
            assert!((polar_angle(3.0 * angle.cos(), 3.0 * angle.sin()) - angle).abs() < 1e-6);
        }
    }

    #[test]
    fn orientations_are_von_mises() {
        assert_von_mises(|x, y, random| random.orientation(x, y));
    }

    pub fn assert_von_mises(mut draw: impl FnMut(f32, f32, &mut Random) -> Orientation) {
        const BINS: usize = 64;
        const DRAWS: usize = 1_000_000;
        let fields = [(0.0, 0.0), (0.3, -0.2), (-1.0, 2.0), (9.0, 4.0), (-100.0, -60.0), (2.9, -2.9)];
        for (seed, field) in fields.into_iter().enumerate() {
            let mut random = Random::new(seed as u64, 0, 0);
            let mut counts = [0.0; BINS];
            let bin =
                |orientation: Orientation| ((orientation.psi() + 1e-9) / std::f64::consts::PI * BINS as f64) as usize;
            for _ in 0..DRAWS {
                counts[bin(draw(field.0 as f32, field.1 as f32, &mut random))] += 1.0;
            }
            let mut exact = [0.0; BINS];
            for step in 0..1 << 15 {
                let orientation = Orientation::nearest(f64::from(step) * std::f64::consts::PI / 32768.0);
                exact[bin(orientation)] += (-(orientation.moment().conj() * Complex64::new(field.0, field.1)).re).exp();
            }
            let scale = DRAWS as f64 / exact.iter().sum::<f64>();
            let terms: Vec<f64> = (0..BINS)
                .filter(|&i| exact[i] * scale > 10.0)
                .map(|i| (counts[i] - exact[i] * scale).powi(2) / (exact[i] * scale))
                .collect();
            let chance = ChiSquared::new(terms.len() as f64 - 1.0).unwrap().sf(terms.iter().sum());
            assert!(chance > 1e-4, "field {field:?}: p = {chance}");
        }
    }
}
