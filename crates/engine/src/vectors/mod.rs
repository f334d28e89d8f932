//! Vectors of sixteen numbers, on whichever instruction set the processor has.
//!
//! Every operation rounds as IEEE prescribes and lanes are summed in a fixed order, so all
//! instruction sets give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod choice;
mod lanes;
mod pair;
mod portable;

pub use choice::InstructionSet;
pub(crate) use choice::{Instructions, dispatch};
pub(crate) use lanes::{Floats, Integers, Simd, Stored};
pub(crate) use pair::Pair;

/// The numbers in a vector, and the sites in a strip.
pub(crate) const LANES: usize = 16;
pub(crate) const LANE_INDEX: [f32; LANES] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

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

/// A row or a column as a float. Processors convert signed numbers much faster than unsigned ones.
#[inline(always)]
pub(crate) fn real(index: usize) -> f32 {
    index as i32 as f32
}

/// Σ cₖ·xᵏ.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    coefficients[..N - 1].iter().rfold(coefficients[N - 1], |sum, &c| sum.mul_add(x, c))
}

/// The positions of the set bits.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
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
