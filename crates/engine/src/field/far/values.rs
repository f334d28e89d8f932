//! The h that the expansions give.

use num_complex::Complex32;

use super::Far;
use crate::field::expansion::{BINOMIALS, Level, Term};
use crate::vectors::{Floats, LANE_INDEX, LANES, Pair, Simd};

impl Far {
    /// h from a leaf's own expansion, on the strip that starts at the site `at`.
    #[inline(always)]
    pub fn on_strip<S: Simd>(&self, simd: S, at: (usize, usize)) -> Pair<S> {
        let level = &self.levels[0];
        let zero = Pair::splat(simd, 0.0, 0.0);
        let (terms, lane, first) = level.expansion_at(at);
        let step = level.inverse_radius as f32;
        let zeta = Pair(Floats::load(simd, &LANE_INDEX).fused(step, first.re), Floats::splat(simd, first.im));
        let mut a = zero;
        let mut b = zero;
        for (k, term) in terms.iter().enumerate().rev() {
            let (next_a, next_b) = term.of(simd, lane, k);
            a = a.times_plus(zeta, next_a);
            b = b.times_plus(zeta, next_b);
        }
        a.times_plus(zeta.conj(), b).conj()
    }

    /// The same as [`at`](Self::at) but for rounding, and quicker.
    #[inline(always)]
    pub fn at_fused(&self, at: (usize, usize)) -> Complex32 {
        let mut h = Complex32::ZERO;
        for level in &self.levels {
            let (terms, lane, zeta) = level.expansion_at(at);
            let mut sums = [0.0; 4];
            for (Term(parts), binomial) in terms.iter().zip(&BINOMIALS[..terms.len()]).rev() {
                let [ar, ai, br, bi]: [f32; 4] = sums;
                let next = |part: usize| parts[part][lane % LANES] * binomial;
                sums = [
                    ar.mul_add(zeta.re, ai.mul_add(-zeta.im, next(0))),
                    ai.mul_add(zeta.re, ar.mul_add(zeta.im, next(1))),
                    br.mul_add(zeta.re, bi.mul_add(-zeta.im, next(2))),
                    bi.mul_add(zeta.re, br.mul_add(zeta.im, next(3))),
                ];
            }
            h += Complex32::new(sums[0], sums[1]) * zeta.conj() + Complex32::new(sums[2], sums[3]);
        }
        h.conj()
    }

    /// h from all levels at one site. The events of `tree` depend on its rounding.
    pub fn at(&self, at: (usize, usize)) -> Complex32 {
        let of = |level: &Level| {
            let (terms, lane, zeta) = level.expansion_at(at);
            let mut a = Complex32::ZERO;
            let mut b = Complex32::ZERO;
            let mut power = Complex32::ONE;
            for (Term(parts), binomial) in terms.iter().zip(BINOMIALS) {
                let factor = power * binomial;
                a += Complex32::new(parts[0][lane], parts[1][lane]) * factor;
                b += Complex32::new(parts[2][lane], parts[3][lane]) * factor;
                power *= zeta;
            }
            a * zeta.conj() + b
        };
        self.levels.iter().map(of).sum::<Complex32>().conj()
    }
}
