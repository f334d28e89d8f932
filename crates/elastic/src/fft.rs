//! Fourier transforms of four lines at once, one in each vector lane.
//!
//! Libraries transform one line at a time, and put the frequencies in order. A convolution needs
//! neither, and is about twice as fast without.

use std::f64::consts::TAU;
use std::ops::{Add, Sub};

use fearless_simd::{Simd, f64x4, prelude::*};
use num_complex::Complex64;

/// A block of this many points stays in the first-level cache through all its passes.
const CACHED: usize = 256;

/// One point of four lines.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Four {
    pub re: [f64; 4],
    pub im: [f64; 4],
}

impl Four {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector(f64x4::load_array_ref(simd, &self.re), f64x4::load_array_ref(simd, &self.im))
    }

    /// Exchanges the first four points of four lines with the lines.
    #[inline(always)]
    pub fn transposed<S: Simd>(simd: S, points: &[Self]) -> [Vector<S>; 4] {
        #[inline(always)]
        fn part<S: Simd>([a, b, c, d]: [f64x4<S>; 4]) -> [f64x4<S>; 4] {
            let (ac_low, ac_high) = a.interleave(c);
            let (bd_low, bd_high) = b.interleave(d);
            let (first, second) = ac_low.interleave(bd_low);
            let (third, fourth) = ac_high.interleave(bd_high);
            [first, second, third, fourth]
        }
        let a = points[0].load(simd);
        let b = points[1].load(simd);
        let c = points[2].load(simd);
        let d = points[3].load(simd);
        let re = part([a.0, b.0, c.0, d.0]);
        let im = part([a.1, b.1, c.1, d.1]);
        [Vector(re[0], im[0]), Vector(re[1], im[1]), Vector(re[2], im[2]), Vector(re[3], im[3])]
    }
}

/// A [`Four`] in registers: the real and the imaginary parts.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd>(pub f64x4<S>, pub f64x4<S>);

impl<S: Simd> Add for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<S: Simd> Sub for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn stored(self) -> Four {
        Four { re: self.0.to_array(), im: self.1.to_array() }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self(self.0, -self.1)
    }

    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self(-self.1, self.0)
    }

    #[inline(always)]
    pub fn scaled(self, factor: impl SimdInto<f64x4<S>, S> + Copy) -> Self {
        let factor = factor.simd_into(self.0.simd);
        Self(self.0 * factor, self.1 * factor)
    }

    /// `self`·`factor` + `plus`.
    #[inline(always)]
    pub fn scaled_plus(self, factor: impl SimdInto<f64x4<S>, S> + Copy, plus: Self) -> Self {
        Self(self.0.mul_add(factor, plus.0), self.1.mul_add(factor, plus.1))
    }

    #[inline(always)]
    fn times(self, by: Complex64) -> Self {
        Self(self.0.mul_add(by.re, -(self.1 * by.im)), self.1.mul_add(by.re, self.0 * by.im))
    }

    /// `self` ∓ i·`other` in this order, and in the opposite one for the inverse transform.
    #[inline(always)]
    fn with_turned<const INVERSE: bool>(self, other: Self) -> (Self, Self) {
        let minus = Self(self.0 + other.1, self.1 - other.0);
        let plus = Self(self.0 - other.1, self.1 + other.0);
        if INVERSE { (plus, minus) } else { (minus, plus) }
    }
}

/// The transform of 2, 3, 4 or 5 points.
#[inline(always)]
fn butterfly<S: Simd, const INVERSE: bool>(x: &mut [Vector<S>]) {
    const SIN_60: f64 = 0.866_025_403_784_438_6;
    const COS_72: [f64; 2] = [0.309_016_994_374_947_45, -0.809_016_994_374_947_5];
    const SIN_72: [f64; 2] = [0.951_056_516_295_153_5, 0.587_785_252_292_473_1];
    match x {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let sum = *b + *c;
            (*b, *c) = sum.scaled_plus(-0.5, *a).with_turned::<INVERSE>((*b - *c).scaled(SIN_60));
            *a = *a + sum;
        }
        [a, b, c, d] => {
            let sums = [*a + *c, *b + *d];
            (*b, *d) = (*a - *c).with_turned::<INVERSE>(*b - *d);
            *a = sums[0] + sums[1];
            *c = sums[0] - sums[1];
        }
        [a, b, c, d, e] => {
            let sums = [*b + *e, *c + *d];
            let differences = [*b - *e, *c - *d];
            let first = sums[0].scaled_plus(COS_72[0], sums[1].scaled_plus(COS_72[1], *a));
            let second = sums[0].scaled_plus(COS_72[1], sums[1].scaled_plus(COS_72[0], *a));
            (*b, *e) =
                first.with_turned::<INVERSE>(differences[0].scaled_plus(SIN_72[0], differences[1].scaled(SIN_72[1])));
            (*c, *d) =
                second.with_turned::<INVERSE>(differences[0].scaled_plus(SIN_72[1], differences[1].scaled(-SIN_72[0])));
            *a = *a + sums[0] + sums[1];
        }
        _ => unreachable!("a plan has no other radix"),
    }
}

/// Splits each block of `length` points into `radix` smaller transforms.
struct Pass {
    radix: usize,
    length: usize,
    /// For each point of a part, the factor for every part.
    twiddles: Vec<Complex64>,
}

impl Pass {
    #[inline(always)]
    fn with_radix<S: Simd, const RADIX: usize, const INVERSE: bool>(&self, simd: S, points: &mut [Four]) {
        let mut x = [Four::default().load(simd); RADIX];
        if self.length == RADIX {
            for block in points.as_chunks_mut::<RADIX>().0 {
                (0..RADIX).for_each(
                    #[inline(always)]
                    |j| x[j] = block[j].load(simd),
                );
                butterfly::<S, INVERSE>(&mut x);
                (0..RADIX).for_each(
                    #[inline(always)]
                    |j| block[j] = x[j].stored(),
                );
            }
            return;
        }
        let twiddles = self.twiddles.as_chunks::<RADIX>().0;
        for mut block in points.chunks_exact_mut(self.length) {
            let parts: [&mut [Four]; RADIX] = std::array::from_fn(|_| {
                let (part, rest) = std::mem::take(&mut block).split_at_mut(twiddles.len());
                block = rest;
                part
            });
            for (i, twiddles) in twiddles.iter().enumerate() {
                for j in 0..RADIX {
                    let point = parts[j][i].load(simd);
                    x[j] = if INVERSE && j > 0 { point.times(twiddles[j].conj()) } else { point };
                }
                butterfly::<S, INVERSE>(&mut x);
                for j in 0..RADIX {
                    parts[j][i] = if !INVERSE && j > 0 { x[j].times(twiddles[j]) } else { x[j] }.stored();
                }
            }
        }
    }

    #[inline(never)]
    fn run<S: Simd, const INVERSE: bool>(&self, simd: S, points: &mut [Four]) {
        simd.vectorize(
            #[inline(always)]
            || match self.radix {
                2 => self.with_radix::<S, 2, INVERSE>(simd, points),
                3 => self.with_radix::<S, 3, INVERSE>(simd, points),
                4 => self.with_radix::<S, 4, INVERSE>(simd, points),
                _ => self.with_radix::<S, 5, INVERSE>(simd, points),
            },
        );
    }
}

fn run<S: Simd, const INVERSE: bool>(simd: S, passes: &[Pass], points: &mut [Four]) {
    let Some((pass, later)) = passes.split_first() else { return };
    if !INVERSE {
        pass.run::<S, false>(simd, points);
    }
    for block in points.chunks_exact_mut(if points.len() > CACHED { pass.length / pass.radix } else { points.len() }) {
        run::<S, INVERSE>(simd, later, block);
    }
    if INVERSE {
        pass.run::<S, true>(simd, points);
    }
}

/// The transforms of one length, without normalisation.
pub(crate) struct Fft {
    passes: Vec<Pass>,
    /// Where each frequency is in a transformed line.
    pub places: Vec<usize>,
}

impl Fft {
    /// The fewest points, from `least` up, whose transform is fast. It is a multiple of four.
    pub fn fast_length(least: usize) -> usize {
        let lengths = [1, 3, 5, 9, 15, 25, 27].map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(4));
        lengths.into_iter().min().unwrap_or(least)
    }

    pub fn new(least: usize) -> Self {
        let whole = Self::fast_length(least);
        let mut passes = Vec::new();
        let mut length = whole;
        while let Some(radix) = [4, 2, 3, 5].into_iter().find(|&radix| length.is_multiple_of(radix)) {
            let twiddle = |i: usize| {
                let (sin, cos) = libm::sincos(-TAU * (i / radix * (i % radix)) as f64 / length as f64);
                Complex64::new(cos, sin)
            };
            passes.push(Pass { radix, length, twiddles: (0..length).map(twiddle).collect() });
            length /= radix;
        }
        let place = |k: usize| {
            let step = |(place, k), pass: &Pass| (place + k % pass.radix * (pass.length / pass.radix), k / pass.radix);
            passes.iter().fold((0, k), step).0
        };
        Self { places: (0..whole).map(place).collect(), passes }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn forward<S: Simd>(&self, simd: S, line: &mut [Four]) {
        run::<S, false>(simd, &self.passes, line);
    }

    pub fn inverse<S: Simd>(&self, simd: S, line: &mut [Four]) {
        run::<S, true>(simd, &self.passes, line);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn every_kind_of_length_matches_the_plain_sum_and_comes_back() {
        for least in [4, 8, 12, 20, 36, 60, 100, 216, 480, 1024, 1600] {
            let fft = Fft::new(least);
            let value = |j: usize| Complex64::cis((j * j % 97) as f64) * (1 + j % 5) as f64;
            let mut line: Vec<_> = (0..least).map(|j| Four { re: [value(j).re; 4], im: [value(j).im; 4] }).collect();
            let found = |point: &Four| Complex64::new(point.re[3], point.im[3]);
            dispatch!(Level::new(), simd => fft.forward(simd, &mut line));
            for (k, &place) in fft.places.iter().enumerate() {
                let term = |j| value(j) * Complex64::cis(-TAU * (j * k % least) as f64 / least as f64);
                assert!((found(&line[place]) - (0..least).map(term).sum::<Complex64>()).norm() < 1e-11, "{least}");
            }
            dispatch!(Level::new(), simd => fft.inverse(simd, &mut line));
            assert!(line.iter().enumerate().all(|(j, point)| (found(point) / least as f64 - value(j)).norm() < 1e-13));
        }
    }
}
