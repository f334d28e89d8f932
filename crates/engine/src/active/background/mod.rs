//! The whole lattice, with a bound on the weight of each site that is not tracked.
//!
//! Its h leaves out the excitations of the movers. Within the nine leaves around a mover, each bound
//! has an allowance for any excitation there; further out one margin covers all movers. As in `tree`,
//! distant events go into expansions, and a strip keeps its bounds until its drift runs out.

mod range;
mod summed;

use std::ops::Range;
use std::sync::Arc;

use facil_model::Lattice;
use facil_model::internal::RateLaw;
use num_complex::{Complex32, Complex64};

use super::block::{Block, Proposal, Strips};
use super::bounds::{Bounder, Factors, OFFSET, STEP, Terms, barrier_bias};
use crate::field::{Cell, FIELD_SCALE, Far, KernelTable, Reach};
use crate::geometry::{Place, Spot, strongest_on_strips};
use crate::random::Random;
use crate::vectors::{Floats, LANE_INDEX, LANES, Pair, Simd, ones, prefetch, real, vectorised};
use crate::weights::Sums;

/// How far g·h may move through near events, and through expansions, before bounds are computed again.
const NEAR_SLACK: f64 = 0.4;
const FAR_SLACK: f64 = 0.3;
/// Up to this many strips, every event computes all bounds again.
const EAGER_STRIPS: usize = 64;
/// Up to this many, an event computes all bounds in its window again. Beyond, that would wait too long for the memory.
/// The tests take a lower limit, to reach both ways on small lattices.
const TIGHT_STRIPS: usize = if cfg!(test) { 200 } else { 8192 };
/// The most that a mover adds to h outside the nine leaves around it, which end 17 rows away or further. With a summed kernel,
/// each strip that it can add more to gets an allowance.
const FAR_REACH: f64 = 1.0 / (17.0 * 17.0 * 0.75);

/// The bit of a leaf whose bounds are up to date, but not their sums.
const STALE_SUMS: u64 = 1 << LANES;

/// A bit for each of the `rows` that is in this row of leaves.
#[inline(always)]
fn bits_of(rows: Range<usize>, leaf_row: usize) -> u64 {
    (1 << (rows.end - leaf_row * LANES).min(LANES)) - (1 << rows.start.saturating_sub(leaf_row * LANES))
}

#[derive(Clone)]
#[repr(C, align(64))]
struct Leaf {
    /// For each strip, how far near events can have moved h since its bounds were computed.
    drift: [f32; LANES],
    block: Block,
    /// A bit for each strip whose bounds are out of date.
    stale: u64,
}

impl Leaf {
    /// Adds to the drift of each strip, and marks those that pass the `limit`. Returns whether they are the leaf's first stale ones.
    #[inline(always)]
    fn drift_by<S: Simd>(&mut self, simd: S, most: Floats<S>, limit: f32) -> bool {
        let drift = Floats::load(simd, &self.drift) + most;
        drift.store(&mut self.drift);
        let rows = drift.above(limit).bitmask();
        let are_first = self.stale == 0 && rows != 0;
        self.stale |= rows;
        are_first
    }
}

/// Strips and leaves are stored by bands of sixteen columns, each from the first row to the last.
#[derive(Clone)]
pub(super) struct Background {
    pub strips: Strips,
    rows: usize,
    /// Rows and columns of leaves.
    shape: (usize, usize),
    leaves: Vec<Leaf>,
    kernel_table: Arc<KernelTable>,
    far: Far,
    /// The total of each leaf.
    sums: Sums,
    is_eager: bool,
    is_tight: bool,
    drift_limit: f32,
    /// The most that drift, and then expansions, can multiply a weight by.
    pub margins: (f64, f64),
    stale: Vec<(usize, usize)>,
    changed: Vec<usize>,
    overdue: Vec<Cell>,
}

impl Background {
    /// An empty lattice. [`settle_all`](Self::settle_all) has to follow its filling.
    pub fn new(law: &RateLaw, kernel_table: Arc<KernelTable>) -> Self {
        let lattice = law.lattice;
        let rows = lattice.rows();
        let shape = (rows.div_ceil(LANES), lattice.columns().div_ceil(LANES));
        let mut strips = Strips::new(Bounder::new(law));
        strips.resize(rows * shape.1);
        for (band, terms) in strips.terms.chunks_exact_mut(rows).enumerate() {
            let mut empty = Terms::IDLE;
            for lane in 0..LANES.min(lattice.columns() - band * LANES) {
                empty.set(lane, strips.bounder.empty());
            }
            terms.fill(empty);
        }
        // From here on, a barrier stays with its site as an allowance does.
        for (site, &rate) in law.sites.iter().flat_map(|sites| sites.iter()).enumerate() {
            let (row, column) = lattice.locate(site);
            let terms = &mut strips.terms[column / LANES * rows + row];
            terms.set(column % LANES, strips.bounder.factors(law.role(rate, None)));
            terms.bias[column % LANES] += barrier_bias(rate);
        }
        let g = law.coupling;
        let weak = g.max(0.1);
        let has_far_sites = matches!(kernel_table.reach, Reach::Near | Reach::NearImages(_));
        let far = Far::new(if has_far_sites { shape } else { (0, 0) }, weak, FAR_SLACK / weak);
        let is_eager = rows * shape.1 <= EAGER_STRIPS && far.is_absent() && kernel_table.window().is_none();
        let is_tight = is_eager || kernel_table.window().is_some() && rows * shape.1 <= TIGHT_STRIPS;
        let margin = |slack: f64, applies: bool| if applies { libm::exp(slack * g / weak) * 1.001 } else { 1.0 };
        // A row past the lattice never drifts too far.
        let leaf = |index: usize| {
            let drift = std::array::from_fn(|row| if index % shape.0 * LANES + row < rows { 0.0 } else { f32::MIN });
            Leaf { drift, block: Block::EMPTY, stale: 0 }
        };
        Self {
            strips,
            rows,
            shape,
            leaves: (0..shape.0 * shape.1).map(leaf).collect(),
            margins: (margin(NEAR_SLACK, !is_tight), margin(FAR_SLACK, !far.is_absent())),
            kernel_table,
            far,
            sums: Sums::new((shape.0 * shape.1).div_ceil(LANES)),
            is_eager,
            is_tight,
            drift_limit: (NEAR_SLACK / weak) as f32,
            stale: Vec::new(),
            changed: Vec::new(),
            overdue: Vec::new(),
        }
    }

    /// Whether each event [sweeps](Self::sweep) the whole lattice.
    #[inline(always)]
    pub fn is_eager(&self) -> bool {
        self.is_eager
    }

    /// Whether, without movers, every bound is that of the present field.
    #[inline(always)]
    pub fn is_tight(&self) -> bool {
        self.is_tight
    }

    /// The most that a mover adds to a site's h beside that site's allowance.
    pub fn far_reach(&self) -> f64 {
        match &self.kernel_table.reach {
            Reach::NearImages(images) => images.far_reach,
            Reach::Everywhere(_) => FAR_REACH,
            Reach::Near if !self.far.is_absent() => FAR_REACH,
            Reach::Near | Reach::AllOfSmall(_) | Reach::Window(_) => 0.0,
        }
    }

    #[inline(always)]
    pub fn place(&self, (row, column): (usize, usize)) -> Place {
        Place { row, column, strip: column / LANES * self.rows + row }
    }

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> usize {
        column * self.shape.0 + row
    }

    #[inline(always)]
    fn strips_of(&self, (row, column): (usize, usize)) -> Range<usize> {
        column * self.rows + row * LANES..column * self.rows + self.rows.min((row + 1) * LANES)
    }

    #[inline(always)]
    fn mark(&mut self, leaf: (usize, usize), rows: u64) {
        let index = self.index(leaf);
        if self.leaves[index].stale == 0 && rows != 0 {
            self.stale.push(leaf);
        }
        self.leaves[index].stale |= rows;
    }

    #[inline(always)]
    pub fn assign(&mut self, place: Place, mut factors: Factors) {
        let terms = &mut self.strips.terms[place.strip];
        factors.bias += self.strips.bounder.allowance(terms, place.lane());
        terms.set(place.lane(), factors);
        self.mark((place.row / LANES, place.column / LANES), 1 << (place.row % LANES));
    }

    /// Adds a change of m to h everywhere. The caller sees to the bounds in the nine leaves around it, or in its window.
    #[inline(never)]
    pub fn spread<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        vectorised!(simd, {
            match self.kernel_table.reach {
                Reach::Window(_) => self.spread_in_window(simd, at, change),
                Reach::Everywhere(_) => self.spread_everywhere(simd, at, change),
                _ => self.spread_near_and_far(simd, at, change),
            }
        });
    }

    #[inline(always)]
    fn spread_near_and_far<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        self.far.add::<_, true>(simd, (at.into(), self.kernel_table.images()), change, || {});
        for spot in self.kernel_table.near_spots(at) {
            let (leaf_rows, bands) = spot.leaves(self.shape);
            let rows = leaf_rows.start * LANES..self.rows.min(leaf_rows.end * LANES);
            let source = self.kernel_table.source(simd, spot, change);
            for band in bands {
                let fields = &mut self.strips.fields[band * self.rows..][rows.clone()];
                source.add_to_band(simd, fields, (rows.start, band * LANES), |_, _| {});
            }
        }
        self.kernel_table.exempt(&mut self.strips.fields[at.strip], at, change);
    }

    /// Adds a change of m to h everywhere, on a lattice that is not eager. [`settle`](Self::settle) has to follow.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        match self.kernel_table.reach {
            Reach::Window(_) if self.is_tight => return self.sweep_window(simd, at, change),
            Reach::Window(_) => self.drift_in_window(simd, at),
            // There, spreading also sees to the drift.
            Reach::Everywhere(_) => {}
            _ => self.drift_near(simd, at),
        }
        self.spread(simd, at, change);
    }

    /// Marks the strips in the leaves around an event whose bounds it may make too low, and starts to load its own leaf.
    #[inline(always)]
    fn drift_near<S: Simd>(&mut self, simd: S, at: Place) {
        for strip in self.strips_of((at.row / LANES, at.column / LANES)) {
            prefetch(&self.strips.terms, strip);
            prefetch(&self.strips.bounds, strip);
        }
        for spot in self.kernel_table.near_spots(at) {
            // Which leaves go stale is hard to foresee, so they are listed without a branch.
            let mut stale = [(0, 0); 9];
            let mut count = 0;
            let (leaf_rows, columns) = spot.leaves(self.shape);
            for column in columns {
                for row in leaf_rows.clone() {
                    let index = self.index((row, column));
                    // An image can lie in a row past the lattice, which must not drift to infinity.
                    let most = strongest_on_strips(simd, spot, (row, column)).min(1e9);
                    stale[count] = (row, column);
                    count += usize::from(self.leaves[index].drift_by(simd, most, self.drift_limit));
                }
            }
            self.stale.extend_from_slice(&stale[..count]);
        }
    }

    /// Adds a change of m to an eager lattice, and computes all bounds and sums again.
    #[inline(always)]
    pub fn sweep<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        let source = self.kernel_table.source(simd, at, change);
        let bounder = self.strips.bounder;
        for band in 0..self.shape.1 {
            let strips = band * self.rows..(band + 1) * self.rows;
            let stored = &mut self.strips.bounds[strips.clone()];
            let terms = &self.strips.terms[strips.clone()];
            source.add_to_band(
                simd,
                &mut self.strips.fields[strips],
                (0, band * LANES),
                #[inline(always)]
                |row, h| bounder.exponents(simd, &terms[row], h, OFFSET).store(&mut stored[row].0),
            );
        }
        for column in 0..self.shape.1 {
            for row in 0..self.shape.0 {
                let index = self.index((row, column));
                let range = self.strips_of((row, column));
                let leaf = &mut self.leaves[index];
                self.sums.weights(0)[index % LANES] = leaf.block.finish_sweep(simd, &mut self.strips, range);
            }
        }
        self.sums.settle_first(self.leaves.len());
    }

    /// Adds to the bounds near `at` what any excitation there could add, times `sign`.
    #[inline(never)]
    pub fn allow_for<S: Simd>(&mut self, simd: S, at: Place, sign: f32) {
        vectorised!(simd, {
            let kernel_table = Arc::clone(&self.kernel_table);
            if let Some(window) = kernel_table.window() {
                return window.each_part(
                    at,
                    #[inline(always)]
                    |spot, band, rows| self.allow_on(simd, spot, (band, rows), sign),
                );
            }
            if let Reach::Everywhere(reach) = &kernel_table.reach {
                return self.allow_within_reach(simd, reach, at, sign);
            }
            for spot in kernel_table.near_spots(at) {
                let (leaf_rows, bands) = spot.leaves(self.shape);
                for band in bands {
                    self.allow_on(
                        simd,
                        spot,
                        (band, leaf_rows.start * LANES..self.rows.min(leaf_rows.end * LANES)),
                        sign,
                    );
                }
            }
        });
    }

    /// The same for one source, on some rows of a band.
    #[inline(always)]
    fn allow_on<S: Simd>(&mut self, simd: S, spot: Spot, (band, rows): (usize, Range<usize>), sign: f32) {
        let steps = self.strips.bounder.per_unit_field() / STEP * 1.0001;
        let x = Floats::load(simd, &LANE_INDEX) + (real(band * LANES) - spot.x());
        let source = self.kernel_table.source(simd, spot, Complex64::ZERO);
        let is_bare = self.kernel_table.is_bare();
        for (terms, row) in self.strips.terms[band * self.rows..][rows.clone()].iter_mut().zip(rows.start..) {
            let count = if is_bare {
                let dx = x + real(row % 2) / 2.0;
                let dy = (real(row) - spot.row as i32 as f32) * Lattice::ROW_HEIGHT as f32;
                let square = dx.fused(dx, dy * dy);
                square.above(0.25).select((Floats::splat(simd, steps) / square + 1.0).trunc(), 0.0)
            } else {
                let (re, im) = source.kernel(simd, row, band * LANES);
                Pair(re, im).norm_sqr().sqrt().fused(steps / FIELD_SCALE as f32, 1.0).trunc()
            };
            count.fused(sign * STEP, Floats::load(simd, &terms.bias)).store(&mut terms.bias);
        }
        for row in rows.start / LANES..rows.end.div_ceil(LANES) {
            self.mark((row, band), bits_of(rows.clone(), row));
        }
    }

    /// Moves expansions that have grown too large onto their sites, and brings bounds and sums up to date.
    #[inline(never)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        vectorised!(simd, {
            self.far.tighten(simd, &mut self.overdue);
            while let Some(cell) = self.overdue.pop() {
                let range = self.strips_of((cell.row, cell.column));
                for (strip, row) in range.zip(cell.row * LANES..) {
                    prefetch(&self.strips.terms, strip);
                    let Pair(dx, dy) = self.far.on_strip(simd, (row, cell.column * LANES));
                    let rounded = |d: Floats<S>| d + d.below(0.0).select(-0.5, 0.5);
                    self.strips.fields[strip].add(simd, rounded(dx), rounded(dy));
                }
                self.far.clear(cell);
                self.mark((cell.row, cell.column), 0xffff);
            }
            while let Some(leaf) = self.stale.pop() {
                let index = self.index(leaf);
                let range = self.strips_of(leaf);
                let leaf = &mut self.leaves[index];
                for row in ones(std::mem::take(&mut leaf.stale) & ((1 << range.len()) - 1)) {
                    leaf.block.refresh(simd, &mut self.strips, range.start + row);
                    leaf.drift[row % LANES] = 0.0;
                }
                self.sums.weights(index / LANES)[index % LANES] = leaf.block.add_up(simd, &mut self.strips, range);
                self.changed.push(index / LANES);
            }
            self.sums.settle(simd, &mut self.changed);
        });
    }

    /// Ends the filling of a new lattice by [`spread`](Self::spread).
    pub fn settle_all<S: Simd>(&mut self, simd: S) {
        self.far.forget_loose();
        self.far.review_all();
        for column in 0..self.shape.1 {
            (0..self.shape.0).for_each(|row| self.mark((row, column), 0xffff));
        }
        self.settle(simd);
    }

    /// Keeps a long filling from piling up work that [`settle_all`](Self::settle_all) does anyway.
    pub fn postpone(&mut self) {
        self.far.forget_loose();
    }

    /// The sum of the stored bounds, without the margins.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.sums.total()
    }

    #[inline(always)]
    pub fn propose<S: Simd>(&self, simd: S, random: &mut Random) -> Option<(Place, Proposal)> {
        let index = self.sums.choose(random.uniform()).0;
        let column = if index < self.shape.0 { 0 } else { index / self.shape.0 };
        let row = index - column * self.shape.0;
        let bounds = &self.strips.bounds[self.strips_of((row, column))];
        let proposal = self.leaves[index].block.propose(simd, bounds, random)?;
        Some((self.place((row * LANES + proposal.strip, column * LANES + proposal.lane)), proposal))
    }

    /// The part of h that is still in the expansions.
    #[inline(always)]
    pub fn far_field(&self, place: Place) -> Complex32 {
        self.far.at_fused((place.row, place.column))
    }

    #[cfg(test)]
    pub fn stored_bound(&self, place: Place) -> f64 {
        let block = &self.leaves[self.index((place.row / LANES, place.column / LANES))].block;
        f64::from(self.strips.bounds[place.strip].0[place.lane()]) * block.scale
    }
}
