//! Up to sixteen strips with their bounds, and the choice of one site among them.

use std::ops::Range;

use super::bounds::{Bounder, IDLE, OCTAVE, Terms, powers};
use crate::field::Field;
use crate::random::Random;
use crate::vectors::{Floats, LANES, Simd, Stored, vectorised};
use crate::weights::locate;

/// A block whose stored bounds sum to this has none that were cut off, and has lost none that matter. At a
/// scale of 1 it loses only weights below 2⁻¹²⁷, so a smaller sum will do, down to the bounder's least.
const TRUSTED: Range<f32> = 1.0..1e33;
/// Rounding moves a sum of sixteen f32 by less than this share.
const ROUNDING: f32 = 2e-6;

/// Sites, sixteen to a strip.
#[derive(Clone)]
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
        self.bounder.exponents(simd, &self.terms[strip], self.fields[strip].load(simd), 0.0)
    }
}

/// A site drawn by its bound. It has the event if `level`, which is uniform below `bound`, is below its weight.
#[derive(Clone, Copy)]
pub(super) struct Proposal {
    /// Counted from the first of its block.
    pub strip: usize,
    pub lane: usize,
    pub bound: f64,
    pub level: f64,
}

/// The sums over some consecutive [`Strips`].
#[derive(Clone)]
#[repr(C)]
pub(super) struct Block {
    /// The sum of each lane.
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

    /// Turns the E with its offset that a first loop has left in place of each bound into the bound, and
    /// returns the total. In two loops the processor overlaps more strips than in one.
    #[inline(always)]
    pub fn finish_sweep<S: Simd>(&mut self, simd: S, strips: &mut Strips, range: Range<usize>) -> f64 {
        let mut sums = Floats::splat(simd, 0.0);
        each_strip(
            &mut strips.bounds[range.clone()],
            #[inline(always)]
            |stored| {
                let bounds = powers(Floats::load(simd, &stored.0) - self.shift);
                bounds.store(&mut stored.0);
                sums += bounds;
            },
        );
        self.close(simd, sums, strips, range)
    }

    /// Sums the stored bounds, and returns their total.
    #[inline(always)]
    pub fn add_up<S: Simd>(&mut self, simd: S, strips: &mut Strips, range: Range<usize>) -> f64 {
        let sums = sum(simd, &mut strips.bounds[range.clone()]);
        self.close(simd, sums, strips, range)
    }

    /// Takes the `sums` of the stored bounds, lane by lane, and returns their total.
    #[inline(always)]
    pub fn close<S: Simd>(&mut self, simd: S, sums: Floats<S>, strips: &mut Strips, range: Range<usize>) -> f64 {
        let total = self.keep(sums);
        if total < TRUSTED.end && (self.shift == 0.0 && total >= strips.bounder.least_sum || total > TRUSTED.start) {
            f64::from(total) * self.scale
        } else {
            self.rescale(simd, strips, range)
        }
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, sums: Floats<S>) -> f32 {
        sums.store(&mut self.lanes);
        sums.sum()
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
            let is_deep = strips.bounder.least_sum > 0.0 && (IDLE / 2.0..0.0).contains(&largest);
            let octaves = ((largest / OCTAVE).floor() - 60.0).max(if is_deep { -950.0 } else { 0.0 });
            self.shift = octaves * OCTAVE;
            // Only a field that no run reaches would pass this limit.
            self.scale = libm::exp2(octaves.min(850.0).into());
            for strip in range.clone() {
                self.refresh(simd, strips, strip);
            }
            f64::from(self.keep(sum(simd, &mut strips.bounds[range]))) * self.scale
        })
    }

    /// Draws a lane of this block's `bounds`, and then a strip. What rounding leaves over is `None`.
    #[inline(always)]
    pub fn propose<S: Simd>(&self, simd: S, bounds: &[Stored], random: &mut Random) -> Option<Proposal> {
        let lane = choose(simd, &self.lanes, random);
        let mut level = random.uniform() * (1.0 + f64::from(ROUNDING)) * f64::from(self.lanes[lane]);
        for (strip, bounds) in bounds.iter().enumerate() {
            let bound = f64::from(bounds.0[lane]);
            if level < bound {
                return Some(Proposal { strip, lane, bound: bound * self.scale, level: level * self.scale });
            }
            level -= bound;
        }
        None
    }
}

/// Draws an index by these `weights`. Near a boundary f32 may have
/// swallowed a small weight, and rare events decide a cold run, so there the choice is made in f64.
#[inline(always)]
fn choose<S: Simd>(simd: S, weights: &[f32; LANES], random: &mut Random) -> usize {
    #[cold]
    fn exactly(weights: &[f32; LANES], u: f64) -> usize {
        let weights = weights.map(f64::from);
        locate(&weights, u * weights.iter().sum::<f64>()).0
    }
    let u = random.uniform();
    let sums = Floats::load(simd, weights).running_sums_by_fours();
    let running = sums.to_array();
    let target = u as f32 * running[LANES - 1];
    let index = sums.below(target).count() % LANES;
    let margin = ROUNDING * running[LANES - 1];
    let past = running[index] - target;
    (if past > margin && weights[index] - past > margin { index } else { exactly(weights, u) }) % LANES
}

/// Most blocks are whole, and the compiler writes their loop out.
#[inline(always)]
fn each_strip(bounds: &mut [Stored], mut work: impl FnMut(&mut Stored)) {
    match bounds.first_chunk_mut::<LANES>() {
        Some(whole) => {
            for strip in whole {
                work(strip);
            }
        }
        None => {
            for strip in bounds {
                work(strip);
            }
        }
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, bounds: &mut [Stored]) -> Floats<S> {
    let mut sums = Floats::splat(simd, 0.0);
    each_strip(
        bounds,
        #[inline(always)]
        |strip| sums += Floats::load(simd, &strip.0),
    );
    sums
}
