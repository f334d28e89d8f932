//! Up to sixteen strips with their bounds, and the choice of one site among them.

use std::ops::Range;

use super::bounds::{Bounder, OCTAVE, Terms, is_live, powers};
use crate::engine::Random;
use crate::engine::coupling::Field;
use crate::engine::vectors::{Floats, LANES, Simd, Stored, vectorised};
use crate::engine::weights::locate;

/// A block whose bounds sum to this has lost none that matter, and has none that were cut off.
const TRUSTED: Range<f32> = 1e-12..1e33;
/// Rounding moves a sum of sixteen f32 by less than this share.
const ROUNDING: f32 = 2e-6;

/// Sites, sixteen to a strip.
pub(super) struct Strips {
    pub bounder: Bounder,
    pub fields: Vec<Field>,
    pub terms: Vec<Terms>,
    /// Each site's bound when it was last computed, over its block's scale.
    pub bounds: Vec<Stored>,
}

impl Strips {
    pub fn new(bounder: Bounder) -> Self {
        Self { bounder, fields: Vec::new(), terms: Vec::new(), bounds: Vec::new() }
    }

    /// New strips are idle, and have no field.
    pub fn resize(&mut self, count: usize) {
        self.fields.resize(count, Field::default());
        self.terms.resize(count, Terms::IDLE);
        self.bounds.resize(count, Stored::default());
    }

    #[inline(always)]
    pub fn field(&self, strip: usize, lane: usize) -> (f32, f32) {
        let field = &self.fields[strip];
        (field.x[lane] as f32, field.y[lane] as f32)
    }

    #[inline(always)]
    pub fn exponents<S: Simd>(&self, simd: S, strip: usize) -> Floats<S> {
        let field = self.fields[strip].load(simd);
        self.terms[strip].exponents(simd, field, self.bounder.bessel(field), 0.0)
    }
}

/// A site drawn by its bound. It has the event if `level`, which is uniform below `bound`, is below its weight.
#[derive(Clone, Copy)]
pub(super) struct Proposal {
    pub strip: usize,
    pub lane: usize,
    pub bound: f64,
    pub level: f64,
}

/// The sums over some consecutive [`Strips`].
#[derive(Clone)]
pub(super) struct Block {
    lanes: [f32; LANES],
    /// The bounds are stored over `scale` = 2^(`shift`/[`OCTAVE`]), to keep them within f32.
    pub shift: f32,
    pub scale: f64,
}

impl Block {
    pub const EMPTY: Self = Self { lanes: [0.0; LANES], shift: 0.0, scale: 1.0 };

    /// Computes one strip's bounds again. [`add_up`](Self::add_up) has to follow.
    #[inline(always)]
    pub fn refresh<S: Simd>(&self, simd: S, strips: &mut Strips, strip: usize) {
        let field = strips.fields[strip].load(simd);
        strips.bounder.bounds(simd, &strips.terms[strip], field, self.shift).store(&mut strips.bounds[strip].0);
    }

    /// Computes all bounds again, where a first loop has left [`Bounder::bessel`] in their place, and returns
    /// their total. In two short loops the processor overlaps more strips than in one long one.
    #[inline(always)]
    pub fn finish_sweep<S: Simd>(&mut self, simd: S, strips: &mut Strips, range: Range<usize>) -> f64 {
        let offset = Bounder::offset(self.shift);
        let sites = strips.fields[range.clone()].iter().zip(&strips.terms[range.clone()]);
        let bounds = &mut strips.bounds[range.clone()];
        let mut sums = Floats::splat(simd, 0.0);
        for ((field, terms), stored) in sites.zip(bounds) {
            let bounds = powers(terms.exponents(simd, field.load(simd), Floats::load(simd, &stored.0), offset));
            bounds.store(&mut stored.0);
            sums += bounds;
        }
        self.close(simd, sums, strips, range)
    }

    /// Sums the stored bounds, and returns their total.
    #[inline(always)]
    pub fn add_up<S: Simd>(&mut self, simd: S, strips: &mut Strips, range: Range<usize>) -> f64 {
        let sums = sum(simd, &strips.bounds[range.clone()]);
        self.close(simd, sums, strips, range)
    }

    /// Takes the `sums` of the stored bounds, lane by lane, and returns their total.
    #[inline(always)]
    pub fn close<S: Simd>(&mut self, simd: S, sums: Floats<S>, strips: &mut Strips, range: Range<usize>) -> f64 {
        sums.store(&mut self.lanes);
        let total = sums.sum();
        if TRUSTED.contains(&total) { f64::from(total) * self.scale } else { self.rescale(simd, strips, range) }
    }

    #[cold]
    #[inline(never)]
    fn rescale<S: Simd>(&mut self, simd: S, strips: &mut Strips, range: Range<usize>) -> f64 {
        vectorised!(simd, {
            let mut largest = Floats::splat(simd, f32::MIN);
            for strip in range.clone() {
                largest = largest.max(strips.exponents(simd, strip));
            }
            let largest = largest.largest();
            let octaves = if is_live(largest) { (largest / OCTAVE).floor() - 30.0 } else { 0.0 };
            self.shift = octaves * OCTAVE;
            // Only a field that no run reaches would pass this limit.
            self.scale = libm::exp2(octaves.clamp(-1000.0, 850.0).into());
            for strip in range.clone() {
                self.refresh(simd, strips, strip);
            }
            let sums = sum(simd, &strips.bounds[range]);
            sums.store(&mut self.lanes);
            f64::from(sums.sum()) * self.scale
        })
    }

    /// Draws a lane, and then a strip. Rounding never adds to a site's chance or swallows it, since
    /// rare events decide a cold run; what rounding leaves over is `None`.
    #[inline(always)]
    pub fn propose<S: Simd>(
        &self,
        simd: S,
        strips: &Strips,
        range: Range<usize>,
        random: &mut Random,
    ) -> Option<Proposal> {
        let lanes = Floats::load(simd, &self.lanes);
        let running = lanes.running_sums();
        let total = running.to_array()[LANES - 1];
        let u = random.uniform();
        let passed = running.below((u as f32 - ROUNDING) * total).bitmask();
        let lane = if passed == running.below((u as f32 + ROUNDING) * total).bitmask() && u > ROUNDING.into() {
            passed.count_ones() as usize % LANES
        } else {
            self.choose_exactly(u)
        };
        let mut level = random.uniform() * (1.0 + f64::from(ROUNDING)) * f64::from(self.lanes[lane]);
        for (bounds, strip) in strips.bounds[range.clone()].iter().zip(range) {
            let bound = f64::from(bounds.0[lane]);
            if level < bound {
                return Some(Proposal { strip, lane, bound: bound * self.scale, level: level * self.scale });
            }
            level -= bound;
        }
        None
    }

    #[cold]
    fn choose_exactly(&self, u: f64) -> usize {
        let lanes = self.lanes.map(f64::from);
        locate(&lanes, u * lanes.iter().sum::<f64>()).0 % LANES
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, bounds: &[Stored]) -> Floats<S> {
    let mut sums = Floats::splat(simd, 0.0);
    for strip in bounds {
        sums += Floats::load(simd, &strip.0);
    }
    sums
}
