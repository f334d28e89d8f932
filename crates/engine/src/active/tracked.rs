//! The few sites whose h and bounds follow every event: the movers, and the sites that they could make heavy.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::block::{Block, Proposal, Strips};
use super::bounds::{Bounder, Factors};
use super::movers::{Influence, Positions};
use crate::field::{Field, KernelTable};
use crate::geometry::Place;
use crate::random::Random;
use crate::vectors::{Floats, LANES, Simd, Stored, real, vectorised};

/// The most strips of [`Part::Others`].
pub(super) const MAX_OTHERS: usize = 16;

/// The movers have a block of their own, so that choosing among them need not wait for the others' bounds.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Movers,
    Others,
}

/// The fields and the bounds from before a creation, to which its deletion leads straight back.
#[derive(Clone)]
struct Saved {
    /// The mover of that creation, while nothing else has changed since.
    mover: Option<usize>,
    fields: Vec<Field>,
    bounds: Vec<Stored>,
    blocks: [Block; 2],
    totals: [f64; 2],
}

/// A site has a slot: sixteen times its strip, plus its lane. A mover's slot is its index.
#[derive(Clone)]
pub(super) struct Tracked {
    pub strips: Strips,
    kernel_table: Arc<KernelTable>,
    mover_strips: usize,
    /// For each [`Part`], its sums and their total.
    pub blocks: [Block; 2],
    pub totals: [f64; 2],
    pub places: Vec<Option<Place>>,
    positions: Vec<Positions>,
    /// Σ 1/q² over the movers.
    reach: Vec<Stored>,
    /// For each mover and strip, the kernel's real and imaginary parts.
    kernels: Vec<Vec<[Stored; 2]>>,
    saved: Saved,
    /// Whether the slots are as they were at the last event.
    is_unchanged: bool,
}

impl Tracked {
    /// It has no strips until it is first resized.
    pub fn new(bounder: Bounder, kernel_table: Arc<KernelTable>, most_movers: usize) -> Self {
        Self {
            strips: Strips::new(bounder),
            kernel_table,
            mover_strips: most_movers.div_ceil(LANES),
            blocks: [Block::EMPTY; 2],
            totals: [0.0; 2],
            places: Vec::new(),
            positions: Vec::new(),
            reach: Vec::new(),
            kernels: Vec::new(),
            saved: Saved {
                mover: None,
                fields: Vec::new(),
                bounds: Vec::new(),
                blocks: [Block::EMPTY; 2],
                totals: [0.0; 2],
            },
            is_unchanged: false,
        }
    }

    #[inline(always)]
    pub fn strips_of(&self, part: Part) -> Range<usize> {
        match part {
            Part::Movers => 0..self.mover_strips,
            Part::Others => self.mover_strips..self.positions.len(),
        }
    }

    /// Sets the number of strips of the others. Those that go must be vacant.
    pub fn resize(&mut self, others: usize) {
        let count = self.mover_strips + others;
        self.is_unchanged = false;
        self.strips.resize(count);
        self.places.resize(count * LANES, None);
        self.positions.resize(count, Positions::VACANT);
        self.reach.resize(count, Stored::default());
        for row in &mut self.kernels {
            row.resize(count, Default::default());
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, slot: usize, factors: Factors) {
        self.strips.terms[slot / LANES].set(slot % LANES, factors);
    }

    /// Frees a slot, and returns where its site is.
    #[inline(always)]
    pub fn vacate(&mut self, slot: usize) -> Option<Place> {
        self.is_unchanged = false;
        self.assign(slot, Factors::IDLE);
        self.positions[slot / LANES].set(slot % LANES, None);
        self.places[slot].take()
    }

    /// Fills a free slot.
    #[inline(always)]
    pub fn fill(&mut self, slot: usize, place: Place, factors: Factors, h: (f32, f32), influence: &Influence) {
        let strip = slot / LANES;
        let lane = slot % LANES;
        self.is_unchanged = false;
        self.places[slot] = Some(place);
        self.positions[strip].set(lane, Some(place));
        self.reach[strip].0[lane] = influence.reach;
        self.strips.fields[strip].x[lane] = h.0 as i32;
        self.strips.fields[strip].y[lane] = h.1 as i32;
        self.assign(slot, factors);
        let [re, im] = &influence.kernels;
        for ((row, &re), &im) in self.kernels.iter_mut().zip(re).zip(im) {
            let [row_re, row_im] = &mut row[strip];
            row_re.0[lane] = re;
            row_im.0[lane] = im;
        }
    }

    /// Brings the bounds and the sums up to date, after a slot was freed or filled.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, slot: usize) {
        let part = if slot / LANES < self.mover_strips { Part::Movers } else { Part::Others };
        self.blocks[part as usize].refresh(simd, &mut self.strips, slot / LANES);
        self.add_up(simd, part);
    }

    #[inline(always)]
    pub fn add_up<S: Simd>(&mut self, simd: S, part: Part) {
        let range = self.strips_of(part);
        self.totals[part as usize] = self.blocks[part as usize].add_up(simd, &mut self.strips, range);
    }

    /// Notes that the site at `place` has become the mover `index`, or, with a `sign` of −1, has ceased to be.
    #[inline(never)]
    pub fn note_mover<S: Simd>(&mut self, simd: S, index: usize, place: Place, sign: f32) {
        vectorised!(simd, {
            if self.kernels.len() <= index {
                self.kernels.resize(index + 1, vec![Default::default(); self.positions.len()]);
            }
            for (([re, im], positions), reach) in
                self.kernels[index].iter_mut().zip(&self.positions).zip(&mut self.reach)
            {
                let (kernel, inverse) = positions.kernel_to(simd, &self.kernel_table, place);
                kernel.0.store(&mut re.0);
                kernel.1.store(&mut im.0);
                inverse.fused(sign, Floats::load(simd, &reach.0)).store(&mut reach.0);
            }
        });
    }

    /// Follows an event on a mover. `may_be_undone` says that it is a creation which the next event may delete.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, mover: usize, change: Complex64, may_be_undone: bool) {
        let is_unchanged = std::mem::replace(&mut self.is_unchanged, true);
        let saved = &mut self.saved;
        if saved.mover.take() == Some(mover) && is_unchanged {
            std::mem::swap(&mut self.strips.fields, &mut saved.fields);
            std::mem::swap(&mut self.strips.bounds, &mut saved.bounds);
            self.blocks.clone_from(&saved.blocks);
            self.totals = saved.totals;
            return;
        }
        if may_be_undone && is_unchanged {
            saved.mover = Some(mover);
            saved.fields.clone_from(&self.strips.fields);
            saved.bounds.clone_from(&self.strips.bounds);
            saved.blocks.clone_from(&self.blocks);
            saved.totals = self.totals;
        }
        self.sweep(simd, Part::Movers, mover, change);
        self.sweep(simd, Part::Others, mover, change);
    }

    /// Adds a change of a mover's m to each h of a part, and computes its bounds again.
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, part: Part, mover: usize, change: Complex64) {
        let change = (Floats::splat(simd, change.re as f32), Floats::splat(simd, change.im as f32));
        let range = self.strips_of(part);
        let block = &mut self.blocks[part as usize];
        let shift = block.shift;
        let bounder = self.strips.bounder;
        let Strips { fields, terms, bounds, .. } = &mut self.strips;
        let sites = fields[range.clone()].iter_mut().zip(&terms[range.clone()]).zip(&mut bounds[range.clone()]);
        let mut sums = Floats::splat(simd, 0.0);
        for (((field, terms), stored), [re, im]) in sites.zip(&self.kernels[mover][range.clone()]) {
            let h = field.add_product(simd, (Floats::load(simd, &re.0), Floats::load(simd, &im.0)), change);
            let bounds = bounder.bounds(simd, terms, h, shift);
            bounds.store(&mut stored.0);
            sums += bounds;
        }
        self.totals[part as usize] = block.close(simd, sums, &mut self.strips, range);
    }

    /// A slot of a part, drawn by its bound.
    #[inline(always)]
    pub fn propose<S: Simd>(&self, simd: S, part: Part, random: &mut Random) -> Option<(usize, Proposal)> {
        let range = self.strips_of(part);
        let proposal = self.blocks[part as usize].propose(simd, &self.strips.bounds[range.clone()], random)?;
        Some(((range.start + proposal.strip) * LANES + proposal.lane, proposal))
    }

    /// The slot of the others whose site would have the least bound in the background, and roughly that bound's E.
    #[inline(always)]
    pub fn lightest<S: Simd>(&self, simd: S) -> (usize, f32) {
        let per_reach = self.strips.bounder.per_unit_field();
        let mut least = Floats::splat(simd, f32::MAX);
        let mut strips = Floats::splat(simd, 0.0);
        for strip in self.strips_of(Part::Others) {
            let score = Floats::load(simd, &self.reach[strip].0).fused(per_reach, self.strips.exponents(simd, strip));
            strips = score.below(least).select(real(strip), strips);
            least = least.min(score);
        }
        let score = -(-least).largest();
        let lane = least.above(score).bitmask().trailing_ones() as usize % LANES;
        (usize::from(strips.to_array()[lane] as u8) * LANES + lane, score)
    }
}
