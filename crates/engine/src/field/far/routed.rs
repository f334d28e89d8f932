//! Adding a source and its images to the expansions by its [`Route`].

use facil_model::Lattice;
use num_complex::{Complex32, Complex64};

use super::{Far, LANE_COLUMN, LANE_ROW};
use crate::field::expansion::{RADIUS, most_of_source};
use crate::field::routes::{MAX_POWERS, Route, Routes};
use crate::field::strip::FIELD_SCALE;
use crate::geometry::Spot;
use crate::vectors::{Floats, LANES, Pair, Simd, real, vectorised};

impl Far {
    /// Adds a change of m at the site `at`, and at all its images, to every cell that is far from it.
    #[inline(always)]
    pub(super) fn add_by_route<S: Simd>(&mut self, simd: S, routes: &Routes, at: Spot, change: Complex64) {
        self.add_close_images(simd, routes, at, change);
        self.add_distant_images(simd, routes.from(at), at, change);
    }

    /// Adds each stop of the route to its tile of leaves.
    #[inline(never)]
    fn add_close_images<S: Simd>(&mut self, simd: S, routes: &Routes, at: Spot, change: Complex64) {
        /// A spacing, in radii of a leaf.
        const SPACING: f32 = (1.0 / (RADIUS * LANES as f64)) as f32;
        const ROW: f32 = Lattice::ROW_HEIGHT as f32 * SPACING;
        vectorised!(simd, {
            let level = &mut self.levels[0];
            let strength = FIELD_SCALE * level.inverse_radius * level.inverse_radius;
            let moment = Pair::splat(simd, (-change.re * strength) as f32, (-change.im * strength) as f32);
            let lane_column = Floats::load(simd, &LANE_COLUMN);
            let lane_row = Floats::load(simd, &LANE_ROW);
            // The centre of a leaf is 7.75 spacings and 7.5 rows from its first site.
            let centres = Pair(lane_column.fused(16.0, 7.75) * SPACING, lane_row.fused(16.0, 7.5) * ROW);
            for stop in &routes.from(at).stops {
                let (top, left) = stop.corner;
                // From here on, rows and columns are counted from the tile's corner.
                let image = Spot {
                    row: at.row + stop.step.0 - (top * LANES) as isize,
                    column: at.column + stop.step.1 - (left * LANES) as isize,
                };
                let rows_apart = (lane_row - (image.row >> 4) as i32 as f32).abs();
                let columns_apart = (lane_column - (image.column >> 4) as i32 as f32).abs();
                let is_far = rows_apart.max(columns_apart).above(1.5)
                    & lane_row.below(real(level.cells.0 - top))
                    & lane_column.below(real(level.cells.1 - left));
                let d = Pair(-centres.0 + image.x() * SPACING, -centres.1 + image.row as i32 as f32 * ROW);
                let square = d.norm_sqr();
                // The least |d|² of a far leaf, but no more than the last index of `orders`.
                let nearest = -is_far.select(-square, -255.0).largest();
                let needed = usize::from(routes.orders[usize::from(nearest as u8)]);
                let inverse_square = is_far.select(Floats::splat(simd, 1.0) / square, 0.0);
                let inverse = Pair(d.0 * inverse_square, -d.1 * inverse_square);

                let tile = level.tile_and_lane(top, left).0;
                let mut a = moment.times(inverse).times(inverse.times(inverse));
                for term in &mut level.terms[tile * level.orders[0]..][..needed] {
                    a = term.add_source(simd, a, inverse, square);
                }
                if level.raise_bounds(simd, tile, most_of_source(inverse_square, strength)) {
                    self.loose.push((0, tile));
                }
            }
        });
    }

    /// Shifts the route's series from the leaf's centre to the site, and adds them to the large cells. With s the centre less the
    /// site, and Uⱼ the stored terms, each shifted sum of order k is 2/(k + 2)!·Σₙ Uₖ₊ₙ·sⁿ/n!. The plain sum gives aₖ, and bₖ is s̄ times
    /// the plain sum less the levered one.
    #[inline(never)]
    fn add_distant_images<S: Simd>(&mut self, simd: S, route: &Route, at: Spot, change: Complex64) {
        vectorised!(simd, {
            let level = &mut self.levels[1];
            let back = level.offset(route.centre, (0, 0)) - level.offset(at, (0, 0));
            let strength = change * (-FIELD_SCALE * level.inverse_radius * level.inverse_radius);
            let mut weights = [Complex32::new(strength.re as f32, strength.im as f32); MAX_POWERS];
            for power in 1..MAX_POWERS {
                weights[power] = weights[power - 1] * (back / real(power));
            }
            let lever = Pair::splat(simd, back.re, -back.im);
            let zero = Pair::splat(simd, 0.0, 0.0);
            for (tile, series) in route.series.iter().enumerate() {
                let terms = &mut level.terms[tile * level.orders[0]..];
                let mut scale = 1.0;
                for (order, (term, &powers)) in terms.iter_mut().zip(&series.powers).enumerate() {
                    let mut plain = zero;
                    let mut levered = zero;
                    for (higher, weight) in series.terms[order..][..powers.into()].iter().zip(&weights) {
                        let weight = Pair::splat(simd, weight.re, weight.im);
                        let (higher_plain, higher_levered) = higher.load(simd);
                        plain = higher_plain.times_plus(weight, plain);
                        levered = higher_levered.times_plus(weight, levered);
                    }
                    let levered = plain.times_plus(lever, Pair(-levered.0, -levered.1));
                    let (a, b) = term.load(simd);
                    term.store(plain.scaled_plus(scale, a), levered.scaled_plus(scale, b));
                    scale /= real(order + 3);
                }
                if level.raise_bounds(simd, tile, Floats::load(simd, &series.most)) {
                    self.loose.push((1, tile));
                }
            }
        });
    }
}
