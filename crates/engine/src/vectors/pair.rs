//! Sixteen complex numbers at once.

use super::lanes::{Floats, Simd};

/// The real and the imaginary parts.
#[derive(Clone, Copy)]
pub(crate) struct Pair<S: Simd>(pub Floats<S>, pub Floats<S>);

impl<S: Simd> Pair<S> {
    #[inline(always)]
    pub fn splat(simd: S, re: f32, im: f32) -> Self {
        Self(Floats::splat(simd, re), Floats::splat(simd, im))
    }

    #[inline(always)]
    pub fn times(self, by: Self) -> Self {
        Self(self.0.fused(by.0, -(self.1 * by.1)), self.0.fused(by.1, self.1 * by.0))
    }

    #[inline(always)]
    pub fn times_plus(self, by: Self, plus: Self) -> Self {
        Self(self.0.fused(by.0, self.1.fused(-by.1, plus.0)), self.0.fused(by.1, self.1.fused(by.0, plus.1)))
    }

    #[inline(always)]
    pub fn scaled_plus(self, by: f32, plus: Self) -> Self {
        Self(self.0.fused(by, plus.0), self.1.fused(by, plus.1))
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self(self.0, -self.1)
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> Floats<S> {
        self.0.fused(self.0, self.1 * self.1)
    }
}
