//! Choosing the instruction set at run time.

use fearless_simd::{Level, Simd, f32x16, prelude::*};

use crate::Error;

/// The widest vectors of this processor, or narrower ones if `FACIL_SIMD` asks for them.
pub(crate) fn instruction_set() -> Result<Level, Error> {
    let (best, name) = (Level::new(), std::env::var_os("FACIL_SIMD").unwrap_or_default());
    let level = match name.to_str() {
        #[cfg(target_arch = "x86_64")]
        Some("avx2") => best.as_avx2().map(Level::Avx2),
        Some("baseline") => Some(Level::baseline()),
        Some("" | "best") => Some(best),
        _ => None,
    };
    let name = name.display();
    level.ok_or_else(|| {
        Error::Limit(format!("FACIL_SIMD is {name}, but must be best, baseline, or avx2 on a processor that has it"))
    })
}

/// Like `fearless_simd::dispatch!`, with one copy of the code for all processors before AVX2.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {
        if let Some($simd) = $level.as_avx512() {
            $simd.vectorize(
                #[inline(always)]
                || $work,
            )
        } else if let Some($simd) = $level.as_avx2() {
            $simd.vectorize(
                #[inline(always)]
                || $work,
            )
        } else {
            let $simd = $level.as_sse2().expect("every x86-64 processor has SSE2");
            $work
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

/// Compiles a function's body for the instruction set `simd` without inlining it into its callers,
/// which keeps build times short.
macro_rules! vectorised {
    ($simd:ident, $body:block) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

pub(crate) trait Fused<S: Simd> {
    /// `self`·`a` + `b`, rounded once on every instruction set.
    fn fused(self, a: impl SimdInto<f32x16<S>, S>, b: impl SimdInto<f32x16<S>, S>) -> Self;
}

impl<S: Simd> Fused<S> for f32x16<S> {
    #[inline(always)]
    fn fused(self, a: impl SimdInto<Self, S>, b: impl SimdInto<Self, S>) -> Self {
        #[inline(never)]
        fn emulated<S: Simd>(x: f32x16<S>, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
            x.mul_add_precise(a, b)
        }
        let (a, b) = (a.simd_into(self.simd), b.simd_into(self.simd));
        if const { cfg!(target_arch = "x86_64") && S::f32s::LEN == 4 } {
            emulated(self, a, b)
        } else {
            self.mul_add_precise(a, b)
        }
    }
}

/// Starts loading `items[index]` into the cache, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    if let Some(item) = items.get(index) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        for offset in (0..size_of::<T>()).step_by(64) {
            // SAFETY: every x86-64 processor has this instruction, and it reads nothing into the program.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast::<i8>().wrapping_add(offset)) };
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}
