//! Local expansions of h, in a tree of cells.
//!
//! About a cell's centre, with ζ the site and d the source in units of the cell's radius ρ,
//!
//! conj(h) = m·(ζ̄ − d̄)/(ρ²·(ζ − d)³) = Σₖ C(k+2, 2)·(aₖ·ζ̄ + bₖ)·ζᵏ,  aₖ = −m/(ρ²·dᵏ⁺³),  bₖ = −d̄·aₖ.
//!
//! Cells of one level are grouped four by four into tiles, one cell to a vector lane, and each tile
//! is a cell of the next level. A source goes into the cells that are not next to its own, but
//! whose tile is next to its tile. An image of a source on a periodic lattice lies outside all cells, and goes
//! into every one of the largest that it is not next to.

use facil_model::Lattice;
use num_complex::{Complex32, Complex64};

use super::strip::FIELD_SCALE;
use crate::geometry::Spot;
use crate::vectors::{Floats, LANES, Pair, Simd};

/// Past this g, bounds that no ceiling holds could overflow f64.
pub(crate) const MAX_COUPLING: f64 = 20.0;
/// Enough terms up to g = 100.
pub(super) const MAX_ORDER: usize = 24;
/// A cell's radius over its side, a little more than reaches its corner sites.
pub(super) const RADIUS: f64 = 0.665;
/// g times the relative size of the first term that is dropped. It keeps weights within 1e-4.
const TOLERANCE: f64 = 4e-3;

pub(super) const BINOMIALS: [f32; MAX_ORDER] = {
    let mut values = [0.0; MAX_ORDER];
    let mut k = 0;
    while k < MAX_ORDER {
        values[k] = ((k + 1) * (k + 2) / 2) as f32;
        k += 1;
    }
    values
};

/// aₖ and bₖ of a tile's cells: real and imaginary parts of each.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(super) struct Term(pub [[f32; LANES]; 4]);

impl Term {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> (Pair<S>, Pair<S>) {
        let part = |i: usize| Floats::load(simd, &self.0[i]);
        (Pair(part(0), part(1)), Pair(part(2), part(3)))
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, a: Pair<S>, b: Pair<S>) {
        let [ar, ai, br, bi] = &mut self.0;
        a.0.store(ar);
        a.1.store(ai);
        b.0.store(br);
        b.1.store(bi);
    }

    pub fn set(&mut self, lane: usize, a: Complex64, b: Complex64) {
        for (part, value) in self.0.iter_mut().zip([a.re, a.im, b.re, b.im]) {
            part[lane] = value as f32;
        }
    }

    /// Adds a source's aₖ and bₖ, given aₖ, 1/d and |d|², and returns its aₖ₊₁.
    #[inline(always)]
    pub fn add_source<S: Simd>(&mut self, simd: S, a: Pair<S>, inverse: Pair<S>, square: Floats<S>) -> Pair<S> {
        let (old_a, old_b) = self.load(simd);
        let next = a.times(inverse);
        // bₖ = −d̄·aₖ is also −|d|²·aₖ₊₁.
        let b = Pair(next.0.fused(-square, old_b.0), next.1.fused(-square, old_b.1));
        self.store(Pair(old_a.0 + a.0, old_a.1 + a.1), b);
        next
    }

    /// One cell's coefficients of ζ̄ζᵏ and ζᵏ, in every lane.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, lane: usize, k: usize) -> (Pair<S>, Pair<S>) {
        let part = |i: usize| self.0[i][lane % LANES] * BINOMIALS[k];
        (Pair::splat(simd, part(0), part(1)), Pair::splat(simd, part(2), part(3)))
    }
}

/// The most that a source adds to h in a cell, given 1/|d|², and the field that a source has at one radius.
#[inline(always)]
pub(super) fn most_of_source<S: Simd>(inverse_square: Floats<S>, strength: f64) -> Floats<S> {
    // |h| ≤ 1/(|d| − 1)², which is below (1 + 16/|d|²)/(0.88·|d|²) for |d| ≥ 1.9.
    inverse_square.fused(16.0, 1.0) * inverse_square * (strength / 0.88) as f32
}

/// The cells of one size.
#[derive(Clone)]
pub(super) struct Level {
    /// A cell is 2^`shift` rows by as many columns.
    pub shift: u32,
    pub inverse_radius: f64,
    /// Rows and columns of cells.
    pub cells: (usize, usize),
    /// Tiles in a row.
    pub across: usize,
    /// The terms that a source needs, by its distance in cells from the nearest cell of a tile.
    pub orders: [usize; 8],
    /// No cell's bound stays above this, in units of the stored field.
    pub limit: f32,
    pub terms: Vec<Term>,
    /// For each cell, a bound on the size of its expansion anywhere in it.
    pub bounds: Vec<[f32; LANES]>,
}

impl Level {
    #[inline(always)]
    pub fn tile_and_lane(&self, row: usize, column: usize) -> (usize, usize) {
        (row / 4 * self.across + column / 4, row % 4 * 4 + column % 4)
    }

    /// The cells that a tile has, each after its lane.
    pub fn cells_of(&self, tile: usize) -> impl Iterator<Item = (usize, (usize, usize))> {
        let cell = move |lane| (tile / self.across * 4 + lane / 4, tile % self.across * 4 + lane % 4);
        (0..LANES).map(cell).enumerate().filter(|(_, cell)| cell.0 < self.cells.0 && cell.1 < self.cells.1)
    }

    /// Adds to the bounds of a tile's cells, and returns whether one is now above the limit.
    #[inline(always)]
    pub fn raise_bounds<S: Simd>(&mut self, simd: S, tile: usize, by: Floats<S>) -> bool {
        let bounds = Floats::load(simd, &self.bounds[tile]) + by;
        bounds.store(&mut self.bounds[tile]);
        bounds.above(self.limit).any()
    }

    #[inline(always)]
    pub fn radius(&self) -> f64 {
        RADIUS * f64::from(1 << self.shift)
    }

    /// The terms of the tile that covers a site, the lane of its cell, and the site's ζ there.
    #[inline(always)]
    pub fn expansion_at(&self, at: (usize, usize)) -> (&[Term], usize, Complex32) {
        let cell = (at.0 >> self.shift, at.1 >> self.shift);
        let (tile, lane) = self.tile_and_lane(cell.0, cell.1);
        (&self.terms[tile * self.orders[0]..][..self.orders[0]], lane, self.offset(at.into(), cell))
    }

    /// The position of a spot from the centre of a cell, in radii.
    #[inline(always)]
    pub fn offset(&self, Spot { row, column }: Spot, cell: (usize, usize)) -> Complex32 {
        let side = f64::from(1 << self.shift);
        let real = |index: isize| f64::from(index as i32);
        let x = real(column) + real(row & 1) / 2.0 - (real(cell.1 as isize) + 0.5) * side + 0.25;
        let y = (real(row) - (real(cell.0 as isize) + 0.5) * side + 0.5) * Lattice::ROW_HEIGHT;
        let scale = self.inverse_radius;
        Complex32::new((x * scale) as f32, (y * scale) as f32)
    }
}

/// Empty expansions over `leaves` (rows, columns) at coupling `g`, from the leaves up. Those that cover one site add up
/// to less than `slack` in h.
pub(super) fn levels(leaves: (usize, usize), g: f64, slack: f64) -> Vec<Level> {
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
    levels
}
