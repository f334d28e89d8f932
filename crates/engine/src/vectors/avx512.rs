//! AVX-512 as the first Xeons with it have it. The `fearless_simd` library asks for Ice Lake's features.

#![allow(unsafe_code)]

#[allow(clippy::wildcard_imports, reason = "each line of the table below names one")]
use std::arch::x86_64::*;

use fearless_simd::{Avx2, Level};

use super::LANES;

#[derive(Clone, Copy)]
pub(crate) struct Avx512(Avx2);

macro_rules! features {
    ($($feature:tt),+) => {
        /// What the code here is compiled for.
        pub(super) const FEATURES: &[&str] = &[$($feature),+];

        pub(super) fn is_detected(feature: &str) -> bool {
            $((feature == $feature && is_x86_feature_detected!($feature)))||+
        }

        #[inline]
        $(#[target_feature(enable = $feature)])+
        unsafe fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
    };
}
// The first four are AVX-512. The others are the library's AVX2 level, whose code has to be inlined here.
features!(
    "avx512f",
    "avx512bw",
    "avx512dq",
    "avx512vl",
    "avx2",
    "bmi1",
    "bmi2",
    "cmpxchg16b",
    "f16c",
    "fma",
    "fxsr",
    "lzcnt",
    "movbe",
    "popcnt",
    "xsave"
);

impl Avx512 {
    /// `None` unless this processor has all the [`FEATURES`].
    pub(super) fn new() -> Option<Self> {
        Level::new().as_avx2().filter(|_| FEATURES.iter().all(|feature| is_detected(feature))).map(Self)
    }
}

macro_rules! operations {
    ($($name:ident($($argument:ident: $kind:ty),+) -> $result:ty = $body:expr;)+) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name(self, $($argument: $kind),+) -> $result {
            // SAFETY: `self` proves that the processor has the instruction, and none of them touches memory.
            unsafe { $body }
        }
    )+};
}

impl super::Simd for Avx512 {
    type F = __m512;
    type I = __m512i;
    type M = __mmask16;
    type Library = Avx2;

    #[inline(always)]
    fn library(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves that the processor has the features.
        unsafe { with_features(work) }
    }

    operations! {
        floats(values: [f32; LANES]) -> __m512 = bytemuck::cast(values);
        integers(values: [i32; LANES]) -> __m512i = bytemuck::cast(values);
        float_values(a: __m512) -> [f32; LANES] = bytemuck::cast(a);
        integer_values(a: __m512i) -> [i32; LANES] = bytemuck::cast(a);
        splat(value: f32) -> __m512 = _mm512_set1_ps(value);
        add(a: __m512, b: __m512) -> __m512 = _mm512_add_ps(a, b);
        sub(a: __m512, b: __m512) -> __m512 = _mm512_sub_ps(a, b);
        mul(a: __m512, b: __m512) -> __m512 = _mm512_mul_ps(a, b);
        div(a: __m512, b: __m512) -> __m512 = _mm512_div_ps(a, b);
        min(a: __m512, b: __m512) -> __m512 = _mm512_min_ps(a, b);
        max(a: __m512, b: __m512) -> __m512 = _mm512_max_ps(a, b);
        fused(a: __m512, b: __m512, c: __m512) -> __m512 = _mm512_fmadd_ps(a, b, c);
        neg(a: __m512) -> __m512 = _mm512_xor_ps(a, _mm512_set1_ps(-0.0));
        abs(a: __m512) -> __m512 = _mm512_abs_ps(a);
        sqrt(a: __m512) -> __m512 = _mm512_sqrt_ps(a);
        trunc(a: __m512) -> __m512 = _mm512_roundscale_ps::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>(a);
        less(a: __m512, b: __m512) -> __mmask16 = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b);
        both(a: __mmask16, b: __mmask16) -> __mmask16 = a & b;
        select(mask: __mmask16, yes: __m512, no: __m512) -> __m512 = _mm512_mask_blend_ps(mask, no, yes);
        any(mask: __mmask16) -> bool = mask != 0;
        bitmask(mask: __mmask16) -> u64 = mask.into();
        add_integers(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi32(a, b);
        shift_into_exponent(a: __m512i) -> __m512i = _mm512_slli_epi32::<23>(a);
        float_to_integer(a: __m512) -> __m512i = _mm512_cvttps_epi32(a);
        integer_to_float(a: __m512i) -> __m512 = _mm512_cvtepi32_ps(a);
    }
}
