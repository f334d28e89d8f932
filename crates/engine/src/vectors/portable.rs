//! The instruction sets of the `fearless_simd` library: AVX2, SSE2, NEON and plain loops.

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};

use super::LANES;

#[derive(Clone, Copy)]
pub(crate) struct Portable<S>(pub S);

macro_rules! operations {
    ($($name:ident($($argument:ident: $kind:ty),+) -> $result:ty = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $kind),+) -> $result {
            $body
        }
    )+};
}

impl<S: fearless_simd::Simd> super::Simd for Portable<S> {
    type F = f32x16<S>;
    type I = i32x16<S>;
    type M = mask32x16<S>;
    type Library = S;

    #[inline(always)]
    fn library(self) -> S {
        self.0
    }

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }

    #[inline(always)]
    fn floats(self, values: [f32; LANES]) -> Self::F {
        f32x16::load_array(self.0, values)
    }

    #[inline(always)]
    fn integers(self, values: [i32; LANES]) -> Self::I {
        i32x16::load_array(self.0, values)
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Self::F {
        f32x16::splat(self.0, value)
    }

    #[inline(always)]
    fn fused(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F {
        #[inline(never)]
        fn emulated<S: fearless_simd::Simd>(a: f32x16<S>, b: f32x16<S>, c: f32x16<S>) -> f32x16<S> {
            a.mul_add_precise(b, c)
        }
        if const { cfg!(target_arch = "x86_64") && S::f32s::LEN == 4 } {
            emulated(a, b, c)
        } else {
            a.mul_add_precise(b, c)
        }
    }

    operations! {
        float_values(a: Self::F) -> [f32; LANES] = a.to_array();
        integer_values(a: Self::I) -> [i32; LANES] = a.to_array();
        add(a: Self::F, b: Self::F) -> Self::F = a + b;
        sub(a: Self::F, b: Self::F) -> Self::F = a - b;
        mul(a: Self::F, b: Self::F) -> Self::F = a * b;
        div(a: Self::F, b: Self::F) -> Self::F = a / b;
        min(a: Self::F, b: Self::F) -> Self::F = a.min(b);
        max(a: Self::F, b: Self::F) -> Self::F = a.max(b);
        neg(a: Self::F) -> Self::F = -a;
        abs(a: Self::F) -> Self::F = a.abs();
        sqrt(a: Self::F) -> Self::F = a.sqrt();
        trunc(a: Self::F) -> Self::F = a.trunc();
        less(a: Self::F, b: Self::F) -> Self::M = a.simd_lt(b);
        both(a: Self::M, b: Self::M) -> Self::M = a & b;
        select(mask: Self::M, yes: Self::F, no: Self::F) -> Self::F = mask.select(yes, no);
        any(mask: Self::M) -> bool = mask.any_true();
        bitmask(mask: Self::M) -> u64 = mask.to_bitmask();
        add_integers(a: Self::I, b: Self::I) -> Self::I = a + b;
        shift_into_exponent(a: Self::I) -> Self::I = a << 23;
        float_to_integer(a: Self::F) -> Self::I = a.to_int();
        integer_to_float(a: Self::I) -> Self::F = a.to_float();
    }
}
