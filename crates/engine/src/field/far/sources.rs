//! Adding a source to the expansions.

use facil_model::Lattice;
use num_complex::{Complex32, Complex64};

use super::{Far, LANE_COLUMN, LANE_ROW};
use crate::field::expansion::{BINOMIALS, MAX_ORDER, RADIUS, Term, most_of_source};
use crate::field::images::{Images, Method};
use crate::field::remainder::Remainder;
use crate::field::strip::FIELD_SCALE;
use crate::geometry::{Spot, around};
use crate::vectors::{Floats, Pair, Simd, real, vectorised};

impl Far {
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
        let Some(images) = images else {
            return self.add_to_tiles::<_, QUICK, 1>(simd, [at], change, meanwhile);
        };
        match &images.method {
            Method::Nearest(remainder) => {
                let spots = std::array::from_fn(|image| at.image(image, images.period));
                self.add_to_tiles::<_, QUICK, 9>(simd, spots, change, meanwhile);
                self.add_remainder(simd, remainder, at, change);
            }
            Method::Routed(routes) => self.add_by_route(simd, routes, at, change),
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
                                if QUICK {
                                    a = term.add_source(simd, a, inverse, square);
                                } else {
                                    let (old_a, old_b) = term.load(simd);
                                    term.store(Pair(old_a.0 + a.0, old_a.1 + a.1), a.times_plus(lever, old_b));
                                    a = a.times(inverse);
                                }
                            }
                            if level.raise_bounds(simd, tile, most_of_source(inverse_square, strength)) {
                                self.loose.push((index, tile));
                            }
                        }
                    }
                }
            }
        });
    }

    /// Adds the further images of a change of m at the site `at` to the largest cells.
    #[inline(never)]
    fn add_remainder<S: Simd>(&mut self, simd: S, remainder: &Remainder, at: Spot, change: Complex64) {
        vectorised!(simd, {
            let index = self.levels.len() - 1;
            let level = &mut self.levels[index];
            let region = remainder.region_of(at);
            let back: Complex32 = level.offset(remainder.centre(region), (0, 0)) - level.offset(at, (0, 0));
            let shift = Pair::splat(simd, back.re, back.im);
            let strength = change * (-FIELD_SCALE * level.inverse_radius * level.inverse_radius);
            let order = level.orders[0];
            let tiles = level.bounds.len();
            self.shifted.resize_with(MAX_ORDER, Term::default);
            let shifted = &mut self.shifted[..MAX_ORDER];
            for (tile, series) in remainder.series[region * tiles..][..tiles].iter().enumerate() {
                let count = series.terms.len();
                for (k, term) in level.terms[tile * order..][..order.min(count)].iter_mut().enumerate() {
                    // One pass of Horner's rule leaves the next coefficient of the shifted polynomial.
                    let (mut plain, mut levered) = series.terms[count - 1].load(simd);
                    for n in (k..count - 1).rev() {
                        let (next_plain, next_levered) = if k == 0 { &series.terms[n] } else { &shifted[n] }.load(simd);
                        plain = plain.times_plus(shift, next_plain);
                        levered = levered.times_plus(shift, next_levered);
                        shifted[n].store(plain, levered);
                    }
                    let factor = strength / f64::from(BINOMIALS[k]);
                    let moment = Pair::splat(simd, factor.re as f32, factor.im as f32);
                    let lever = plain.times_plus(shift.conj(), Pair(-levered.0, -levered.1));
                    let (a, b) = term.load(simd);
                    term.store(plain.times_plus(moment, a), lever.times_plus(moment, b));
                }
                if level.raise_bounds(simd, tile, Floats::load(simd, &series.most)) {
                    self.loose.push((index, tile));
                }
            }
        });
    }
}
