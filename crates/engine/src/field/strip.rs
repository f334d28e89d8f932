//! How h is stored.

use crate::vectors::{Floats, Integers, LANES, Simd};

/// h is kept in whole multiples of 2⁻²⁵, so a deletion undoes its creation exactly.
pub(crate) const FIELD_SCALE: f64 = (1 << 25) as f64;

/// h on a strip, in units of 1/[`FIELD_SCALE`].
#[derive(Clone, Copy, Default, PartialEq, Debug)]
#[repr(C, align(64))]
pub(crate) struct Field {
    pub x: [i32; LANES],
    pub y: [i32; LANES],
}

impl Field {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> (Floats<S>, Floats<S>) {
        (Integers::load(simd, &self.x).to_floats(), Integers::load(simd, &self.y).to_floats())
    }

    /// Adds (`dx`, `dy`), cut to whole units, and returns the new field.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, dx: Floats<S>, dy: Floats<S>) -> (Floats<S>, Floats<S>) {
        let x = Integers::load(simd, &self.x) + dx.to_integers();
        let y = Integers::load(simd, &self.y) + dy.to_integers();
        x.store(&mut self.x);
        y.store(&mut self.y);
        (x.to_floats(), y.to_floats())
    }

    /// Adds a kernel times the conjugate of a change of m, and returns the new field.
    #[inline(always)]
    pub fn add_product<S: Simd>(
        &mut self,
        simd: S,
        (re, im): (Floats<S>, Floats<S>),
        (mx, my): (Floats<S>, Floats<S>),
    ) -> (Floats<S>, Floats<S>) {
        self.add(simd, re.fused(mx, im * my), im.fused(mx, -(re * my)))
    }
}
