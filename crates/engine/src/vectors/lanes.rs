//! What an instruction set has to offer, and the vector types that are built on it.

use std::ops::{Add, AddAssign, BitAnd, Div, Mul, MulAssign, Neg, Sub};

use fearless_simd::{f32x16, f64x8, prelude::*};

use super::LANES;

/// Proof that the processor has an instruction set, and that set's operations.
pub(crate) trait Simd: Copy {
    /// Sixteen f32, sixteen i32, and sixteen truth values.
    type F: Copy;
    type I: Copy;
    type M: Copy;
    /// The set that does the operations across lanes, whose order has to be the same everywhere.
    type Library: fearless_simd::Simd;

    fn library(self) -> Self::Library;
    /// Calls `work`, compiled for this set.
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;

    fn floats(self, values: [f32; LANES]) -> Self::F;
    fn integers(self, values: [i32; LANES]) -> Self::I;
    fn float_values(self, a: Self::F) -> [f32; LANES];
    fn integer_values(self, a: Self::I) -> [i32; LANES];
    fn splat(self, value: f32) -> Self::F;

    fn add(self, a: Self::F, b: Self::F) -> Self::F;
    fn sub(self, a: Self::F, b: Self::F) -> Self::F;
    fn mul(self, a: Self::F, b: Self::F) -> Self::F;
    fn div(self, a: Self::F, b: Self::F) -> Self::F;
    fn min(self, a: Self::F, b: Self::F) -> Self::F;
    fn max(self, a: Self::F, b: Self::F) -> Self::F;
    fn fused(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    fn neg(self, a: Self::F) -> Self::F;
    fn abs(self, a: Self::F) -> Self::F;
    fn sqrt(self, a: Self::F) -> Self::F;
    fn trunc(self, a: Self::F) -> Self::F;

    fn less(self, a: Self::F, b: Self::F) -> Self::M;
    fn both(self, a: Self::M, b: Self::M) -> Self::M;
    fn select(self, mask: Self::M, yes: Self::F, no: Self::F) -> Self::F;
    fn any(self, mask: Self::M) -> bool;
    fn bitmask(self, mask: Self::M) -> u64;

    fn add_integers(self, a: Self::I, b: Self::I) -> Self::I;
    fn shift_into_exponent(self, a: Self::I) -> Self::I;
    fn float_to_integer(self, a: Self::F) -> Self::I;
    fn integer_to_float(self, a: Self::I) -> Self::F;

    #[inline(always)]
    fn sum_of_doubles(self, values: &[f64; LANES]) -> f64 {
        let (low, high) = values.split_at(LANES / 2);
        (f64x8::from_slice(self.library(), low) + f64x8::from_slice(self.library(), high)).reduce_sum()
    }
}

/// A vector in memory, on one cache line.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Stored(pub [f32; LANES]);

#[derive(Clone, Copy)]
pub(crate) struct Floats<S: Simd>(S, S::F);
#[derive(Clone, Copy)]
pub(crate) struct Integers<S: Simd>(S, S::I);
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(S, S::M);

/// A vector, or a number that stands for itself in every lane.
pub(crate) trait Operand<S: Simd> {
    fn lanes(self, simd: S) -> S::F;
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn lanes(self, simd: S) -> S::F {
        simd.splat(self)
    }
}

impl<S: Simd> Operand<S> for Floats<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> S::F {
        self.1
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident),+) => {$(
        impl<S: Simd, T: Operand<S>> $operator<T> for Floats<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: T) -> Self {
                Self(self.0, self.0.$name(self.1, other.lanes(self.0)))
            }
        }
    )+};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, T: Operand<S>> AddAssign<T> for Floats<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<S: Simd, T: Operand<S>> MulAssign<T> for Floats<S> {
    #[inline(always)]
    fn mul_assign(&mut self, other: T) {
        *self = *self * other;
    }
}

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg(self.1))
    }
}

impl<S: Simd> Floats<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd, simd.splat(value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f32; LANES]) -> Self {
        Self(simd, simd.floats(*values))
    }

    /// The first sixteen `values`.
    #[inline(always)]
    pub fn from_slice(simd: S, values: &[f32]) -> Self {
        Self::load(simd, values.first_chunk().expect("the slice holds a vector"))
    }

    #[inline(always)]
    pub fn to_array(self) -> [f32; LANES] {
        self.0.float_values(self.1)
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32; LANES]) {
        *values = self.to_array();
    }

    /// `self`·`a` + `b`, rounded once.
    #[inline(always)]
    pub fn fused(self, a: impl Operand<S>, b: impl Operand<S>) -> Self {
        Self(self.0, self.0.fused(self.1, a.lanes(self.0), b.lanes(self.0)))
    }

    /// Σ cₖ·xᵏ, by Horner's rule.
    #[inline(always)]
    pub fn series<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = Self::splat(self.0, coefficients[N - 1]);
        for &coefficient in coefficients[..N - 1].iter().rev() {
            sum = sum.fused(self, coefficient);
        }
        sum
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.min(self.1, other.lanes(self.0)))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.max(self.1, other.lanes(self.0)))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt(self.1))
    }

    #[inline(always)]
    pub fn trunc(self) -> Self {
        Self(self.0, self.0.trunc(self.1))
    }

    #[inline(always)]
    pub fn below(self, other: impl Operand<S>) -> Mask<S> {
        Mask(self.0, self.0.less(self.1, other.lanes(self.0)))
    }

    #[inline(always)]
    pub fn above(self, other: impl Operand<S>) -> Mask<S> {
        Mask(self.0, self.0.less(other.lanes(self.0), self.1))
    }

    /// Cuts toward zero. Every lane must be in the range of i32.
    #[inline(always)]
    pub fn to_integers(self) -> Integers<S> {
        Integers(self.0, self.0.float_to_integer(self.1))
    }

    #[inline(always)]
    pub fn bits(self) -> Integers<S> {
        Integers(self.0, self.0.integers(bytemuck::cast(self.to_array())))
    }

    #[inline(always)]
    fn for_library(self) -> f32x16<S::Library> {
        f32x16::load_array(self.0.library(), self.to_array())
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.for_library().reduce_sum()
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        self.for_library().reduce_max()
    }

    /// Each lane plus all before it.
    #[inline(always)]
    pub fn running_sums(self) -> Self {
        let mut sums = self.for_library();
        sums += sums.shift_elements_right::<1>(0.0);
        sums += sums.shift_elements_right::<2>(0.0);
        sums += sums.shift_elements_right::<4>(0.0);
        sums += sums.shift_elements_right::<8>(0.0);
        Self::load(self.0, &sums.to_array())
    }

    /// The same but for rounding, and quicker.
    #[inline(always)]
    pub fn running_sums_by_fours(self) -> Self {
        let zero = f32x16::splat(self.0.library(), 0.0);
        let mut sums = self.for_library();
        sums += zero.slide_within_blocks::<3>(sums);
        sums += zero.slide_within_blocks::<2>(sums);
        let (low, high) = sums.split();
        let (a, b) = low.split();
        let (c, d) = high.split();
        let b = b + a[3];
        let d = d + c[3];
        Self::load(self.0, &a.combine(b).combine(c.combine(d) + b[3]).to_array())
    }
}

impl<S: Simd> Add for Integers<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0, self.0.add_integers(self.1, other.1))
    }
}

impl<S: Simd> Integers<S> {
    #[inline(always)]
    pub fn load(simd: S, values: &[i32; LANES]) -> Self {
        Self(simd, simd.integers(*values))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [i32; LANES]) {
        *values = self.0.integer_values(self.1);
    }

    #[inline(always)]
    pub fn to_floats(self) -> Floats<S> {
        Floats(self.0, self.0.integer_to_float(self.1))
    }

    /// The floats that have these bits.
    #[inline(always)]
    pub fn bits_as_floats(self) -> Floats<S> {
        Floats::load(self.0, &bytemuck::cast(self.0.integer_values(self.1)))
    }

    /// The floats whose exponent fields are the lowest bits of these integers.
    #[inline(always)]
    pub fn exponents_as_floats(self) -> Floats<S> {
        Self(self.0, self.0.shift_into_exponent(self.1)).bits_as_floats()
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0, self.0.both(self.1, other.1))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: impl Operand<S>, no: impl Operand<S>) -> Floats<S> {
        Floats(self.0, self.0.select(self.1, yes.lanes(self.0), no.lanes(self.0)))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any(self.1)
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.bitmask().count_ones() as usize
    }

    /// A bit for each lane, from the lowest up.
    #[inline(always)]
    pub fn bitmask(self) -> u64 {
        self.0.bitmask(self.1)
    }
}
