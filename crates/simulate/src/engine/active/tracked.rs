//! The few sites whose h and bounds follow every event: the movers, and the sites that they could make heavy.

use num_complex::Complex64;

use super::block::{Block, Proposal, Strips};
use super::bounds::Bounder;
use super::movers::{Influence, OWN_REACH, Positions};
use crate::engine::Random;
use crate::engine::sites::Place;
use crate::engine::vectors::{Floats, LANES, Simd, Stored, vectorised};
use crate::engine::weights::Role;

pub(super) const MAX_STRIPS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Occupant {
    pub place: Place,
    /// Its index among the movers.
    pub mover: Option<u8>,
}

/// A site has a slot: sixteen times its strip, plus its lane.
pub(super) struct Tracked {
    pub strips: Strips,
    pub block: Block,
    /// The sum of the bounds.
    pub total: f64,
    pub occupants: Vec<Option<Occupant>>,
    positions: Vec<Positions>,
    /// Σ 1/q² over the movers.
    reach: Vec<Stored>,
    /// For each mover and strip, the kernel's real and imaginary parts.
    kernels: Vec<Vec<[Stored; 2]>>,
}

impl Tracked {
    pub fn new(bounder: Bounder) -> Self {
        Self {
            strips: Strips::new(bounder),
            block: Block::EMPTY,
            total: 0.0,
            occupants: Vec::new(),
            positions: Vec::new(),
            reach: Vec::new(),
            kernels: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn strip_count(&self) -> usize {
        self.positions.len()
    }

    /// Strips that go must be vacant.
    pub fn resize(&mut self, count: usize) {
        self.strips.resize(count);
        self.occupants.resize(count * LANES, None);
        self.positions.resize(count, Positions::VACANT);
        self.reach.resize(count, Stored::default());
        for row in &mut self.kernels {
            row.resize(count, Default::default());
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, slot: usize, role: Role) {
        self.strips.bounder.assign_afresh(&mut self.strips.terms[slot / LANES], slot % LANES, role);
    }

    /// Frees a slot, and returns where its site is.
    #[inline(always)]
    pub fn vacate(&mut self, slot: usize) -> Option<Place> {
        self.assign(slot, Role::Idle);
        self.reach[slot / LANES].0[slot % LANES] = 0.0;
        self.positions[slot / LANES].set(slot % LANES, None);
        self.occupants[slot].take().map(|occupant| occupant.place)
    }

    /// Fills a free slot. [`refresh`](Self::refresh) has to follow.
    #[inline(always)]
    pub fn fill(&mut self, slot: usize, place: Place, role: Role, h: (f32, f32), influence: &Influence) {
        let (strip, lane) = (slot / LANES, slot % LANES);
        self.occupants[slot] = Some(Occupant { place, mover: influence.own.map(|index| index as u8) });
        self.positions[strip].set(lane, Some(place));
        self.reach[strip].0[lane] = influence.reach;
        self.strips.fields[strip].x[lane] = h.0 as i32;
        self.strips.fields[strip].y[lane] = h.1 as i32;
        self.assign(slot, role);
        let [re, im] = &influence.kernels;
        for ((row, &re), &im) in self.kernels.iter_mut().zip(re).zip(im) {
            (row[strip][0].0[lane], row[strip][1].0[lane]) = (re, im);
        }
    }

    /// Computes one strip's bounds again, and the sums.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, strip: Option<usize>) {
        if let Some(strip) = strip {
            self.block.refresh(simd, &mut self.strips, strip);
        }
        let count = self.strip_count();
        self.total = if count == 0 { 0.0 } else { self.block.add_up(simd, &mut self.strips, 0..count) };
    }

    /// Notes that the site at `place` has become the mover `index`, or, with a `sign` of −1, has ceased to be.
    #[inline(never)]
    pub fn note_mover<S: Simd>(&mut self, simd: S, index: usize, place: Place, sign: f32) {
        vectorised!(simd, {
            if self.kernels.len() <= index {
                self.kernels.resize(index + 1, vec![Default::default(); self.positions.len()]);
            }
            for (strip, [re, im]) in self.kernels[index].iter_mut().enumerate() {
                let (kernel, inverse) = self.positions[strip].coupling(simd, place, OWN_REACH);
                kernel.0.store(&mut re.0);
                kernel.1.store(&mut im.0);
                let reach = &mut self.reach[strip].0;
                inverse.fused(sign, Floats::load(simd, reach)).store(reach);
                let own = inverse.above(2.0).bitmask();
                if own != 0
                    && let Some(occupant) = &mut self.occupants[strip * LANES + own.trailing_zeros() as usize]
                {
                    occupant.mover = (sign > 0.0).then_some(index as u8);
                }
            }
        });
    }

    /// Adds a change of a mover's m to every h, and computes every bound again.
    #[inline(always)]
    pub fn sweep<S: Simd>(&mut self, simd: S, mover: usize, change: Complex64) {
        let mx = Floats::splat(simd, change.re as f32);
        let my = Floats::splat(simd, change.im as f32);
        let bounder = self.strips.bounder;
        let Strips { fields, terms, bounds, .. } = &mut self.strips;
        let mut sums = Floats::splat(simd, 0.0);
        for (((field, terms), stored), [re, im]) in fields.iter_mut().zip(&*terms).zip(bounds).zip(&self.kernels[mover])
        {
            let h = field.add_product(simd, (Floats::load(simd, &re.0), Floats::load(simd, &im.0)), (mx, my));
            let bounds = bounder.bounds(simd, terms, h, self.block.shift);
            bounds.store(&mut stored.0);
            sums += bounds;
        }
        let count = self.strip_count();
        self.total = self.block.close(simd, sums, &mut self.strips, 0..count);
    }

    #[inline(always)]
    pub fn propose<S: Simd>(&self, simd: S, random: &mut Random) -> Option<Proposal> {
        self.block.propose(simd, &self.strips, 0..self.strip_count(), random)
    }

    /// The slot whose site would have the least bound in the background, and roughly that bound's E.
    #[inline(always)]
    pub fn lightest<S: Simd>(&self, simd: S) -> (usize, f32) {
        let per_reach = self.strips.bounder.per_unit_field();
        let mut least = Floats::splat(simd, f32::MAX);
        let mut strips = Floats::splat(simd, 0.0);
        for (strip, reach) in self.reach.iter().enumerate() {
            let score = Floats::load(simd, &reach.0).fused(per_reach, self.strips.exponents(simd, strip));
            strips = score.below(least).select(strip as f32, strips);
            least = least.min(score);
        }
        let score = -(-least).largest();
        let lane = least.above(score).bitmask().trailing_ones() as usize % LANES;
        (strips.to_array()[lane] as usize * LANES + lane, score)
    }
}
