//! Keeping each expansion small, by handing it down towards the sites.

use facil_model::Lattice;

use super::{Cell, Far, LANE_COLUMN, LANE_ROW};
use crate::field::expansion::{BINOMIALS, MAX_ORDER, RADIUS};
use crate::vectors::{Floats, Pair, Simd, ones, vectorised};

impl Far {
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
}
