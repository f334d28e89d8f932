//! Exact sampling by thinning, at a cost that grows as log N.
//!
//! The lattice is cut into leaves of 16 × 16 sites. An event changes h directly in its own leaf and
//! the eight around it, and through expansions ([`Far`]) everywhere else. Each strip keeps the weight
//! it had when last weighed, and is weighed again before g·h can have moved by more than a fixed
//! slack s. Since |Δ ln w| ≤ g·|Δh|, that weight times eˢ bounds the true one. A strip is proposed
//! by these bounds, and one of its sites is accepted with probability true weight over bound.

use std::sync::Arc;

use facil_model::internal::RateLaw;
use facil_model::{Configuration, Event};
use num_complex::{Complex32, Complex64};

use crate::field::{Cell, Far, KernelTable, Reach};
use crate::geometry::{Place, Spot, strongest_on_strips};
use crate::random::Random;
use crate::step::Step;
use crate::vectors::{Floats, LANES, Pair, Simd, ones, prefetch, vectorised};
use crate::weights::{Sites, Sums, TRUSTED, locate};

/// How far g·h may move through near events, and through expansions, before a strip is weighed again.
const NEAR_SLACK: f64 = 0.6;
const FAR_SLACK: f64 = 0.4;

/// Strips are stored leaf by leaf, and leaves row by row.
pub(crate) struct Tree {
    pub(super) sites: Sites,
    kernel_table: Arc<KernelTable>,
    /// Rows and columns of leaves.
    leaves: (usize, usize),
    far: Far,
    /// The fractions of a unit that expansions could not add to each strip; they go in next time.
    fractions: Vec<[[f32; LANES]; 2]>,
    /// Each strip's weight when it was last weighed.
    sums: Sums,
    /// For each strip, a bound on how far near events have moved h since then.
    drift: Vec<[f32; LANES]>,
    drift_limit: f32,
    /// The most that near events, and then expansions, can multiply a weight by.
    pub(super) margins: (f64, f64),
    /// Leaves whose weights have changed since the sums were settled.
    changed: Vec<usize>,
    /// Leaves, each with a bit for the strips that must be weighed again.
    stale: Vec<(usize, u64)>,
    overdue: Vec<Cell>,
}

impl Tree {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        law: &RateLaw,
        kernel_table: Arc<KernelTable>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = law.lattice;
        let g = law.coupling;
        let leaves = (lattice.rows().div_ceil(LANES), lattice.columns().div_ceil(LANES));
        let count = leaves.0 * leaves.1;
        let strip_of = |row, column| (row / LANES * leaves.1 + column / LANES) * LANES + row % LANES;
        let weak = g.max(0.1);
        let mut tree = Self {
            sites: Sites::new(law, configuration, resting, count * LANES, strip_of),
            kernel_table,
            leaves,
            far: Far::new(leaves, weak, FAR_SLACK / weak),
            fractions: vec![[[0.0; LANES]; 2]; count * LANES],
            sums: Sums::new(count),
            drift: vec![[0.0; LANES]; count],
            drift_limit: (NEAR_SLACK / weak) as f32,
            // The last factor covers the rounding of weights and bounds.
            margins: [NEAR_SLACK, FAR_SLACK].map(|slack| libm::exp(slack * g / weak) * 1.001).into(),
            changed: Vec::new(),
            stale: (0..count).map(|leaf| (leaf, 0xffff)).collect(),
            overdue: Vec::new(),
        };
        for (site, orientation) in configuration.excitations() {
            let (row, column) = lattice.locate(site);
            tree.spread(simd, Place { row, column, strip: strip_of(row, column) }, orientation.moment());
            tree.far.forget_loose();
        }
        tree.far.review_all();

        tree.restore_bounds(simd);
        tree
    }

    /// Adds a change of m at the site `at` to h everywhere.
    #[inline(never)]
    fn spread<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        vectorised!(simd, {
            let (rows, columns) = Spot::from(at).leaves(self.leaves);
            // A large lattice is not in the cache, so its near strips are fetched behind the far arithmetic.
            let fields = &self.sites.fields;
            let width = columns.len() * LANES;
            let stride = self.leaves.1 * LANES;
            let mut first = rows.start * stride + columns.start * LANES;
            let mut offset = 0;
            let fields = &fields[..rows.end * stride];
            self.far.add::<_, false>(simd, (at.into(), self.kernel_table.images()), change, || {
                prefetch(fields, first + offset);
                (first, offset) = if offset + 1 == width { (first + stride, 0) } else { (first, offset + 1) };
            });
            for spot in self.kernel_table.near_spots(at) {
                let source = self.kernel_table.source(simd, spot, change);
                let (rows, columns) = spot.leaves(self.leaves);
                for leaf_row in rows {
                    for leaf_column in columns.clone() {
                        let leaf = leaf_row * self.leaves.1 + leaf_column;
                        for (row, field) in self.sites.fields[leaf * LANES..][..LANES].iter_mut().enumerate() {
                            source.add_to(simd, field, leaf_row * LANES + row, leaf_column * LANES);
                        }
                    }
                }
            }
            self.kernel_table.exempt(&mut self.sites.fields[at.strip], at, change);
        });
    }

    /// Marks the strips whose drift an event takes past the limit. Its own is always among them.
    #[inline(always)]
    fn account_for_drift<S: Simd>(&mut self, simd: S, at: Place) {
        for spot in self.kernel_table.near_spots(at) {
            let (leaf_rows, leaf_columns) = spot.leaves(self.leaves);
            for leaf_row in leaf_rows {
                for leaf_column in leaf_columns.clone() {
                    let leaf = leaf_row * self.leaves.1 + leaf_column;
                    let strongest = match &self.kernel_table.reach {
                        Reach::AllOfSmall(reach) => reach.on_strips(simd, at, leaf_row),
                        _ => strongest_on_strips(simd, spot, (leaf_row, leaf_column)),
                    };
                    let drift = Floats::load(simd, &self.drift[leaf]) + strongest;
                    drift.store(&mut self.drift[leaf]);
                    let rows = drift.above(self.drift_limit).bitmask();
                    for row in ones(rows) {
                        prefetch(&self.sites.roles, leaf * LANES + row);
                    }
                    self.stale.extend((rows != 0).then_some((leaf, rows)));
                }
            }
        }
    }

    /// Stores the weights of a leaf's strips, one for each bit of `rows`.
    #[inline(never)]
    fn reweigh<S: Simd>(&mut self, simd: S, leaf: usize, rows: u64) {
        vectorised!(simd, {
            for row in ones(rows) {
                let strip = leaf * LANES + row;
                let (hx, hy) = self.sites.fields[strip].load(simd);
                let sum = f64::from(self.sites.roles[strip].weights(simd, hx, hy).sum());
                self.sums.weights(leaf)[row] = if TRUSTED.contains(&sum) {
                    sum
                } else {
                    self.extreme_weights(strip, &hx.to_array(), &hy.to_array()).iter().sum()
                };
                self.drift[leaf][row] = 0.0;
            }
            self.changed.push(leaf);
        });
    }

    /// Moves expansions that have grown too large onto their sites, weighs stale strips, and settles the sums.
    #[inline(never)]
    fn restore_bounds<S: Simd>(&mut self, simd: S) {
        vectorised!(simd, {
            self.far.tighten(simd, &mut self.overdue);
            while let Some(cell) = self.overdue.pop() {
                let leaf = cell.row * self.leaves.1 + cell.column;
                for (row, field) in self.sites.fields[leaf * LANES..][..LANES].iter_mut().enumerate() {
                    let Pair(dx, dy) = self.far.on_strip(simd, (cell.row * LANES + row, cell.column * LANES));
                    let [left_x, left_y] = &mut self.fractions[leaf * LANES + row];
                    let dx = dx + Floats::load(simd, left_x);
                    let dy = dy + Floats::load(simd, left_y);
                    (dx - dx.trunc()).store(left_x);
                    (dy - dy.trunc()).store(left_y);
                    field.add(simd, dx, dy);
                    prefetch(&self.sites.roles, leaf * LANES + row);
                }
                self.far.clear(cell);
                self.stale.push((leaf, 0xffff));
            }
            while let Some((leaf, rows)) = self.stale.pop() {
                self.reweigh(simd, leaf, rows);
            }
            self.sums.settle(simd, &mut self.changed);
        });
    }

    #[cold]
    fn extreme_weights(&self, strip: usize, hx: &[f32; LANES], hy: &[f32; LANES]) -> [f64; LANES] {
        std::array::from_fn(|lane| {
            let log = self.sites.weigher.log_weight(&self.sites.roles[strip], lane, hx[lane].into(), hy[lane].into());
            libm::exp(log.min(680.0))
        })
    }

    /// The first site of a strip.
    #[inline(always)]
    pub(super) fn start_of(&self, strip: usize) -> Place {
        let leaf = strip / LANES;
        Place { row: leaf / self.leaves.1 * LANES + strip % LANES, column: leaf % self.leaves.1 * LANES, strip }
    }

    /// The weights of a strip in its stored field plus `extra`.
    #[inline(never)]
    pub(super) fn weigh<S: Simd>(&self, simd: S, strip: usize, extra: Complex32) -> [f64; LANES] {
        vectorised!(simd, {
            let (hx, hy) = self.sites.fields[strip].load(simd);
            let hx = hx + extra.re;
            let hy = hy + extra.im;
            let weights = self.sites.roles[strip].weights(simd, hx, hy);
            if TRUSTED.contains(&f64::from(weights.sum())) {
                weights.to_array().map(f64::from)
            } else {
                self.extreme_weights(strip, &hx.to_array(), &hy.to_array())
            }
        })
    }

    /// A site's true weight, and its true field.
    #[inline(always)]
    pub(super) fn inspect<S: Simd>(&self, simd: S, place: Place) -> (f64, (f32, f32)) {
        let far = self.far.at((place.row, place.column));
        let field = &self.sites.fields[place.strip];
        let lane = place.lane();
        (self.weigh(simd, place.strip, far)[lane], (field.x[lane] as f32 + far.re, field.y[lane] as f32 + far.im))
    }

    /// One proposal, and the field at its site if it is accepted. The first test takes in the near
    /// events since the strip was weighed, and the second, which costs more, the expansions.
    #[inline(always)]
    fn propose<S: Simd>(&self, simd: S, random: &mut Random) -> Option<(Place, (f32, f32))> {
        let (strip, stored) = self.sums.choose(random.uniform());
        let weights = self.weigh(simd, strip, Complex32::ZERO);
        let target = random.uniform() * stored * self.margins.0;
        if target >= weights.iter().sum() {
            return None;
        }
        let start = self.start_of(strip);
        let (lane, _) = locate(&weights, target);
        let place = Place { column: start.column + lane, ..start };
        let (weight, h) = self.inspect(simd, place);
        (random.uniform() * weights[lane] * self.margins.1 < weight).then_some((place, h))
    }

    #[cfg(test)]
    pub(super) fn stored_weight(&mut self, strip: usize) -> f64 {
        self.sums.weights(strip / LANES)[strip % LANES]
    }
}

impl Step for Tree {
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event> {
        let total = Some(self.sums.total() * self.margins.0 * self.margins.1).filter(|&total| total > 0.0)?;
        let mut wait = random.exponential() * self.sites.waits.mean(total);
        let (place, h) = loop {
            if let Some(accepted) = self.propose(simd, random) {
                break accepted;
            } else if self.sites.waits.follow_total {
                wait += random.exponential() * self.sites.waits.mean(total);
            }
        };
        let rested = self.sites.resting();
        let event = self.sites.flip(place, h, wait, random)?;
        self.stale.extend(rested.map(|Place { strip, .. }| (strip / LANES, 1 << (strip % LANES))));
        self.account_for_drift(simd, place);
        self.spread(simd, place, event.change());
        self.restore_bounds(simd);
        Some(event)
    }
}
