//! Sixteen complex numbers at once.

use fearless_simd::{Simd, f32x16, prelude::*};

use crate::engine::vectors::Fused;

/// The real and the imaginary parts.
#[derive(Clone, Copy)]
pub(super) struct Pair<S: Simd>(pub f32x16<S>, pub f32x16<S>);

impl<S: Simd> Pair<S> {
    #[inline(always)]
    pub fn splat(simd: S, re: f32, im: f32) -> Self {
        Self(f32x16::splat(simd, re), f32x16::splat(simd, im))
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
    pub fn conj(self) -> Self {
        Self(self.0, -self.1)
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> f32x16<S> {
        self.0.fused(self.0, self.1 * self.1)
    }
}
