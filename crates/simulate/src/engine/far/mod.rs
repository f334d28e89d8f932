//! The far field that has not yet been added to the sites, as local expansions.
//!
//! About a cell's centre, with ζ the site and d the source in units of the cell's radius ρ,
//!
//! conj(h) = m·(ζ̄ − d̄)/(ρ²·(ζ − d)³) = Σₖ C(k+2, 2)·(aₖ·ζ̄ + bₖ)·ζᵏ,  aₖ = −m/(ρ²·dᵏ⁺³),  bₖ = −d̄·aₖ.
//!
//! Cells of one level are grouped four by four into tiles, one cell to a vector lane, and each tile
//! is a cell of the next level. A source goes into the cells that are not next to its own, but
//! whose tile is next to its tile. An image of a source on a periodic lattice lies outside all cells, and goes
//! into every one of the largest that it is not next to.

mod remainder;

use std::ops::Range;

use facil_model::Lattice;
use num_complex::{Complex32, Complex64};

use super::pair::Pair;
use super::periodic::Images;
use super::sites::Place;
use super::vectors::{Floats, LANE_INDEX, LANES, Simd, ones, real, vectorised};
use super::weights::FIELD_SCALE;
pub(super) use remainder::Remainder;

/// Past this g, bounds could overflow f64 and the expansions would need more terms.
pub(super) const MAX_COUPLING: f64 = 20.0;
/// Sites in neighbouring leaves are fewer than this many rows or columns apart.
pub(super) const NEAR: usize = 2 * LANES;
/// Enough terms for [`MAX_COUPLING`].
const MAX_ORDER: usize = 24;
/// A cell's radius over its side, a little more than reaches its corner sites.
const RADIUS: f64 = 0.665;
/// g times the relative size of the first term that is dropped. It keeps weights within 1e-4.
const TOLERANCE: f64 = 4e-3;

const BINOMIALS: [f32; MAX_ORDER] = {
    let mut values = [0.0; MAX_ORDER];
    let mut k = 0;
    while k < MAX_ORDER {
        values[k] = ((k + 1) * (k + 2) / 2) as f32;
        k += 1;
    }
    values
};
const LANE_COLUMN: [f32; LANES] = [0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.];
const LANE_ROW: [f32; LANES] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];

/// Where a source is: on a site, or on an image of one.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub row: isize,
    pub column: isize,
}

impl Spot {
    /// In units of the spacing.
    #[inline(always)]
    pub fn x(self) -> f32 {
        (2 * self.column + (self.row & 1)) as i32 as f32 / 2.0
    }

    /// Itself for 0, and for 1 to 8 one of its nearest images in a lattice of so many rows and columns.
    #[inline(always)]
    pub fn image(self, index: usize, (rows, columns): (usize, usize)) -> Self {
        const STEPS: [(isize, isize); 9] =
            [(0, 0), (0, -1), (0, 1), (-1, 0), (-1, -1), (-1, 1), (1, 0), (1, -1), (1, 1)];
        let (up, across) = STEPS[index];
        Self { row: self.row + up * rows as isize, column: self.column + across * columns as isize }
    }

    /// The rows and the columns of the leaves around it, of so many in all.
    #[inline(always)]
    pub fn leaves(self, (rows, columns): (usize, usize)) -> (Range<usize>, Range<usize>) {
        (around(self.row >> 4, rows), around(self.column >> 4, columns))
    }
}

impl From<(usize, usize)> for Spot {
    #[inline(always)]
    fn from((row, column): (usize, usize)) -> Self {
        Self { row: row as isize, column: column as isize }
    }
}

impl From<Place> for Spot {
    #[inline(always)]
    fn from(place: Place) -> Self {
        (place.row, place.column).into()
    }
}

/// aₖ and bₖ of a tile's cells: real and imaginary parts of each.
#[derive(Clone, Default)]
#[repr(C, align(64))]
struct Term([[f32; LANES]; 4]);

impl Term {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> (Pair<S>, Pair<S>) {
        let part = |i: usize| Floats::load(simd, &self.0[i]);
        (Pair(part(0), part(1)), Pair(part(2), part(3)))
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, a: Pair<S>, b: Pair<S>) {
        let [ar, ai, br, bi] = &mut self.0;
        a.0.store(ar);
        a.1.store(ai);
        b.0.store(br);
        b.1.store(bi);
    }

    /// One cell's coefficients of ζ̄ζᵏ and ζᵏ, in every lane.
    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, lane: usize, k: usize) -> (Pair<S>, Pair<S>) {
        let part = |i: usize| self.0[i][lane % LANES] * BINOMIALS[k];
        (Pair::splat(simd, part(0), part(1)), Pair::splat(simd, part(2), part(3)))
    }
}

/// The cells of one size.
#[derive(Clone)]
struct Level {
    /// A cell is 2^`shift` rows by as many columns.
    shift: u32,
    inverse_radius: f64,
    /// Rows and columns of cells.
    cells: (usize, usize),
    /// Tiles in a row.
    across: usize,
    /// The terms that a source needs, by its distance in cells from the nearest cell of a tile.
    orders: [usize; 8],
    /// No cell's bound stays above this, in units of the stored field.
    limit: f32,
    terms: Vec<Term>,
    /// For each cell, a bound on the size of its expansion anywhere in it.
    bounds: Vec<[f32; LANES]>,
}

/// A cell by its level, row and column.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    level: usize,
    pub row: usize,
    pub column: usize,
}

impl Level {
    #[inline(always)]
    fn tile_and_lane(&self, row: usize, column: usize) -> (usize, usize) {
        (row / 4 * self.across + column / 4, row % 4 * 4 + column % 4)
    }

    #[inline(always)]
    fn radius(&self) -> f64 {
        RADIUS * f64::from(1 << self.shift)
    }

    /// The terms of the tile that covers a site, the lane of its cell, and the site's ζ there.
    #[inline(always)]
    fn expansion_at(&self, at: (usize, usize)) -> (&[Term], usize, Complex32) {
        let cell = (at.0 >> self.shift, at.1 >> self.shift);
        let (tile, lane) = self.tile_and_lane(cell.0, cell.1);
        (&self.terms[tile * self.orders[0]..][..self.orders[0]], lane, self.offset(at.into(), cell))
    }

    /// The position of a spot from the centre of a cell, in radii.
    #[inline(always)]
    fn offset(&self, Spot { row, column }: Spot, cell: (usize, usize)) -> Complex32 {
        let side = f64::from(1 << self.shift);
        let real = |index: isize| f64::from(index as i32);
        let x = real(column) + real(row & 1) / 2.0 - (real(cell.1 as isize) + 0.5) * side + 0.25;
        let y = (real(row) - (real(cell.0 as isize) + 0.5) * side + 0.5) * Lattice::ROW_HEIGHT;
        let scale = self.inverse_radius;
        Complex32::new((x * scale) as f32, (y * scale) as f32)
    }
}

#[derive(Clone)]
pub(super) struct Far {
    /// From the leaves up.
    levels: Vec<Level>,
    /// Tiles, by level and index, that hold a bound above the limit.
    loose: Vec<(usize, usize)>,
    /// Room to shift a remainder's polynomial in.
    shifted: Vec<Term>,
}

impl Far {
    /// Expansions over `leaves` (rows, columns) at coupling `g`. Those that cover one site add up
    /// to less than `slack` in h.
    pub fn new(leaves: (usize, usize), g: f64, slack: f64) -> Self {
        let mut levels = Vec::new();
        let mut cells = leaves;
        let mut shift = 4;
        // Each level up, the field of a random set of sources is a quarter as strong. So is its
        // error, which allows fewer terms, and so is its drift, which needs less of the slack.
        let mut tolerance = TOLERANCE / g;
        let mut limit = 0.8 * slack * FIELD_SCALE;
        while cells.0.max(cells.1) > 2 {
            let orders = std::array::from_fn(|distance| {
                let ratio = RADIUS / ((distance.max(2) as f64 - 0.5) * Lattice::ROW_HEIGHT);
                let tolerance = if distance <= 2 { tolerance } else { tolerance / 1.5 };
                let enough = |&k: &usize| f64::from(BINOMIALS[k]) * libm::pow(ratio, k as f64) < tolerance;
                (3..MAX_ORDER).find(enough).unwrap_or(MAX_ORDER)
            });
            let up = cells.0.div_ceil(4);
            let across = cells.1.div_ceil(4);
            let terms = vec![Term::default(); up * across * orders[0]];
            let bounds = vec![[0.0; LANES]; up * across];
            let inverse_radius = 1.0 / (RADIUS * f64::from(1 << shift));
            levels.push(Level { shift, inverse_radius, cells, across, orders, limit: limit as f32, terms, bounds });
            cells = (up, across);
            shift += 2;
            tolerance *= 3.0;
            limit /= 5.0;
        }
        Self { levels, loose: Vec::new(), shifted: Vec::new() }
    }

    /// Adds a change of m at the site `at` to every cell that is far from it. `meanwhile` is called
    /// for each term, so that the caller can load memory behind this arithmetic. The events of `tree`
    /// depend on the rounding, which differs if it is `QUICK`.
    #[inline(always)]
    pub fn add<S: Simd, const QUICK: bool>(
        &mut self,
        simd: S,
        (at, images): (Spot, Option<&Images>),
        change: Complex64,
        meanwhile: impl FnMut(),
    ) {
        if let Some(images) = images {
            self.add_to_tiles::<_, QUICK, 9>(
                simd,
                std::array::from_fn(|image| at.image(image, images.period)),
                change,
                meanwhile,
            );
            self.add_remainder(simd, &images.remainder, at, change);
        } else {
            self.add_to_tiles::<_, QUICK, 1>(simd, [at], change, meanwhile);
        }
    }

    #[inline(never)]
    fn add_to_tiles<S: Simd, const QUICK: bool, const SPOTS: usize>(
        &mut self,
        simd: S,
        spots: [Spot; SPOTS],
        change: Complex64,
        mut meanwhile: impl FnMut(),
    ) {
        vectorised!(simd, {
            let lane_column = Floats::load(simd, &LANE_COLUMN);
            let lane_row = Floats::load(simd, &LANE_ROW);
            let centres = Pair(lane_column * (1.0 / RADIUS) as f32, lane_row * (Lattice::ROW_HEIGHT / RADIUS) as f32);
            let zero = Floats::splat(simd, 0.0);
            let last = self.levels.len().wrapping_sub(1);
            for (index, level) in self.levels.iter_mut().enumerate() {
                let order = level.orders[0];
                let limit = level.limit;
                let strength = FIELD_SCALE / (level.radius() * level.radius());
                let moment = Pair::splat(simd, (-change.re * strength) as f32, (-change.im * strength) as f32);
                let tiles = |cell: isize, count: usize| if index == last { 0..count } else { around(cell >> 2, count) };
                for at in spots {
                    let row = at.row >> level.shift;
                    let column = at.column >> level.shift;
                    let across = tiles(column, level.across);
                    for top in tiles(row, level.cells.0.div_ceil(4)).map(|tile| 4 * tile) {
                        for left in across.clone().map(|tile| 4 * tile) {
                            let rows = lane_row + real(top);
                            let columns = lane_column + real(left);
                            let far =
                                (rows - row as i32 as f32).abs().max((columns - column as i32 as f32).abs()).above(1.5)
                                    & rows.below(real(level.cells.0))
                                    & columns.below(real(level.cells.1));
                            let corner = level.offset(at, (top, left));
                            let d = Pair(-centres.0 + corner.re, -centres.1 + corner.im);
                            let square = far.select(d.norm_sqr(), zero + 4.0);
                            let inverse_square = far.select((zero + 1.0) / square, zero);
                            let inverse = Pair(d.0 * inverse_square, -d.1 * inverse_square);

                            let tile = level.tile_and_lane(top, left).0;
                            let gap = |at: isize, first: usize| {
                                (first as isize - at).max(at - first as isize - 3).max(0) as usize
                            };
                            let needed = level.orders[gap(row, top).max(gap(column, left)).min(7)];
                            let mut a = moment.times(inverse).times(inverse.times(inverse));
                            let lever = Pair(-d.0, d.1);
                            for term in &mut level.terms[tile * order..][..needed] {
                                meanwhile();
                                let (old_a, old_b) = term.load(simd);
                                let next = a.times(inverse);
                                // bₖ = −d̄·aₖ is also −|d|²·aₖ₊₁.
                                let b = if QUICK {
                                    Pair(next.0.fused(-square, old_b.0), next.1.fused(-square, old_b.1))
                                } else {
                                    a.times_plus(lever, old_b)
                                };
                                term.store(Pair(old_a.0 + a.0, old_a.1 + a.1), b);
                                a = next;
                            }

                            // |h| ≤ 1/(|d| − 1)², which is below (1 + 16/|d|²)/(0.88·|d|²) for |d| ≥ 1.9.
                            let most = inverse_square.fused(16.0, 1.0) * inverse_square * (strength / 0.88) as f32;
                            let bounds = Floats::load(simd, &level.bounds[tile]) + most;
                            bounds.store(&mut level.bounds[tile]);
                            if bounds.above(limit).any() {
                                self.loose.push((index, tile));
                            }
                        }
                    }
                }
            }
        });
    }

    /// Whether the lattice is so small that every site is near every other.
    pub fn is_absent(&self) -> bool {
        self.levels.is_empty()
    }

    /// Forgets which bounds are loose. [`review_all`](Self::review_all) must follow.
    pub fn forget_loose(&mut self) {
        self.loose.clear();
    }

    /// Has [`tighten`](Self::tighten) look at every tile.
    pub fn review_all(&mut self) {
        for (index, level) in self.levels.iter().enumerate() {
            self.loose.extend((0..level.bounds.len()).map(|tile| (index, tile)));
        }
    }

    /// Brings the bounds back under their limits by handing expansions down. The leaves whose
    /// expansions must go to their sites are left in `leaves`.
    #[inline(never)]
    pub fn tighten<S: Simd>(&mut self, simd: S, leaves: &mut Vec<Cell>) {
        vectorised!(simd, {
            while let Some((index, tile)) = self.loose.pop() {
                let level = &mut self.levels[index];
                let order = level.orders[0];
                let limit = level.limit;
                // Adding up changes ignores that most cancel; the coefficients show the net change.
                let mut net = Floats::splat(simd, 0.0);
                for (term, binomial) in level.terms[tile * order..][..order].iter().zip(BINOMIALS) {
                    let (a, b) = term.load(simd);
                    net = (a.norm_sqr().sqrt() + b.norm_sqr().sqrt()).fused(binomial, net);
                }
                let bounds = Floats::load(simd, &level.bounds[tile]).min(net);
                bounds.store(&mut level.bounds[tile]);
                let top = tile / level.across * 4;
                let left = tile % level.across * 4;
                for lane in ones(bounds.above(0.6 * limit).bitmask()) {
                    let cell = Cell { level: index, row: top + lane / 4, column: left + lane % 4 };
                    if index == 0 {
                        leaves.push(cell);
                    } else {
                        self.hand_down(simd, cell);
                    }
                }
            }
        });
    }

    /// Moves a cell's expansion into its sixteen children. This is exact: it only shifts a polynomial.
    #[inline(never)]
    fn hand_down<S: Simd>(&mut self, simd: S, cell: Cell) {
        vectorised!(simd, {
            let level = &self.levels[cell.level];
            let order = level.orders[0];
            let (tile, lane) = level.tile_and_lane(cell.row, cell.column);
            let bound = level.bounds[tile][lane];
            let lane_column = Floats::load(simd, &LANE_COLUMN);
            let lane_row = Floats::load(simd, &LANE_ROW);
            let centre = Pair(
                (lane_column - 1.5) * (0.25 / RADIUS) as f32,
                (lane_row - 1.5) * (0.25 * Lattice::ROW_HEIGHT / RADIUS) as f32,
            );
            let mut series = [(centre, centre); MAX_ORDER];
            for (k, term) in level.terms[tile * order..][..order].iter().enumerate() {
                let (a, b) = term.of(simd, lane, k);
                series[k] = (a, a.times_plus(centre.conj(), b));
            }
            for lowest in 0..order {
                for k in (lowest..order - 1).rev() {
                    series[k] = (
                        series[k + 1].0.times_plus(centre, series[k].0),
                        series[k + 1].1.times_plus(centre, series[k].1),
                    );
                }
            }
            self.clear(cell);

            let below = &mut self.levels[cell.level - 1];
            let tile = cell.row * below.across + cell.column;
            let exists = (lane_row + 4.0 * cell.row as f32).below(below.cells.0 as f32)
                & (lane_column + 4.0 * cell.column as f32).below(below.cells.1 as f32);
            let zero = Floats::splat(simd, 0.0);
            let mut scale = exists.select(zero + 1.0, zero);
            for (k, term) in below.terms[tile * below.orders[0]..][..order].iter_mut().enumerate() {
                let (a, b) = series[k];
                let (old_a, old_b) = term.load(simd);
                let factor = Pair(scale / BINOMIALS[k], zero);
                term.store(a.times_plus(Pair(factor.0 * 0.25, zero), old_a), b.times_plus(factor, old_b));
                scale *= 0.25;
            }
            (Floats::load(simd, &below.bounds[tile]) + bound).store(&mut below.bounds[tile]);
            self.loose.push((cell.level - 1, tile));
        });
    }

    /// Empties a cell's expansion.
    #[inline(always)]
    pub fn clear(&mut self, cell: Cell) {
        let level = &mut self.levels[cell.level];
        let order = level.orders[0];
        let (tile, lane) = level.tile_and_lane(cell.row, cell.column);
        level.bounds[tile][lane] = 0.0;
        for part in level.terms[tile * order..][..order].iter_mut().flat_map(|term| &mut term.0) {
            part[lane] = 0.0;
        }
    }

    /// h from a leaf's own expansion, on the strip that starts at the site `at`.
    #[inline(always)]
    pub fn on_strip<S: Simd>(&self, simd: S, at: (usize, usize)) -> Pair<S> {
        let level = &self.levels[0];
        let zero = Pair::splat(simd, 0.0, 0.0);
        let (terms, lane, first) = level.expansion_at(at);
        let step = level.inverse_radius as f32;
        let zeta = Pair(Floats::load(simd, &LANE_INDEX).fused(step, first.re), Floats::splat(simd, first.im));
        let mut a = zero;
        let mut b = zero;
        for (k, term) in terms.iter().enumerate().rev() {
            let (next_a, next_b) = term.of(simd, lane, k);
            a = a.times_plus(zeta, next_a);
            b = b.times_plus(zeta, next_b);
        }
        a.times_plus(zeta.conj(), b).conj()
    }

    /// The same as [`at`](Self::at) but for rounding, and quicker.
    #[inline(always)]
    pub fn at_fused(&self, at: (usize, usize)) -> Complex32 {
        let mut h = Complex32::ZERO;
        for level in &self.levels {
            let (terms, lane, zeta) = level.expansion_at(at);
            let mut sums = [0.0; 4];
            for (Term(parts), binomial) in terms.iter().zip(&BINOMIALS[..terms.len()]).rev() {
                let [ar, ai, br, bi]: [f32; 4] = sums;
                let next = |part: usize| parts[part][lane % LANES] * binomial;
                sums = [
                    ar.mul_add(zeta.re, ai.mul_add(-zeta.im, next(0))),
                    ai.mul_add(zeta.re, ar.mul_add(zeta.im, next(1))),
                    br.mul_add(zeta.re, bi.mul_add(-zeta.im, next(2))),
                    bi.mul_add(zeta.re, br.mul_add(zeta.im, next(3))),
                ];
            }
            h += Complex32::new(sums[0], sums[1]) * zeta.conj() + Complex32::new(sums[2], sums[3]);
        }
        h.conj()
    }

    /// h from all levels at one site. The events of `tree` depend on its rounding.
    pub fn at(&self, at: (usize, usize)) -> Complex32 {
        let of = |level: &Level| {
            let (terms, lane, zeta) = level.expansion_at(at);
            let mut a = Complex32::ZERO;
            let mut b = Complex32::ZERO;
            let mut power = Complex32::ONE;
            for (Term(parts), binomial) in terms.iter().zip(BINOMIALS) {
                let factor = power * binomial;
                a += Complex32::new(parts[0][lane], parts[1][lane]) * factor;
                b += Complex32::new(parts[2][lane], parts[3][lane]) * factor;
                power *= zeta;
            }
            a * zeta.conj() + b
        };
        self.levels.iter().map(of).sum::<Complex32>().conj()
    }
}

/// An index and its neighbours, as far as they are among `count`.
#[inline(always)]
pub(super) fn around(index: isize, count: usize) -> Range<usize> {
    (index - 1).max(0) as usize..count.min((index + 2).max(0) as usize)
}

/// The most that an event at `at` changes h by, on each strip of the leaf in this row and column.
#[inline(always)]
pub(super) fn strongest_on_strips<S: Simd>(simd: S, at: Spot, (row, column): (usize, usize)) -> Floats<S> {
    let rows = Floats::load(simd, &LANE_INDEX) + real(row * LANES);
    let dy = (rows - at.row as i32 as f32) * Lattice::ROW_HEIGHT as f32;
    let left = real(column * LANES);
    let dx = (left - at.x()).max(at.x() - left - 15.5).max(0.0);
    Floats::splat(simd, 1.0) / dy.fused(dy, dx * dx)
}
