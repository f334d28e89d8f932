//! Events on a periodic lattice of middle size. Each goes to every strip through the kernel's sum over all images, so there are
//! no expansions. As elsewhere, a strip keeps its bounds until its drift runs out.

use num_complex::Complex64;

use super::{Background, FAR_REACH};
use crate::field::{Reach, StripReach};
use crate::geometry::Place;
use crate::vectors::{LANES, Simd};

impl Background {
    /// Adds the field of a change of m to every strip, and marks each leaf whose bounds may now be too low.
    #[inline(always)]
    pub(super) fn spread_everywhere<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        let Reach::Everywhere(reach) = &self.kernel_table.reach else { return };
        for (band, leaves) in self.leaves.chunks_exact_mut(self.shape.0).enumerate() {
            for (row, leaf) in leaves.iter_mut().enumerate() {
                if leaf.drift_by(simd, reach.on_strips(simd, at, (row, band)), self.drift_limit) {
                    self.stale.push((row, band));
                }
            }
        }
        let source = self.kernel_table.source(simd, at, change);
        for (band, fields) in self.strips.fields.chunks_exact_mut(self.rows).enumerate() {
            source.add_to_band(simd, fields, (0, band * LANES), |_, _| {});
        }
    }

    /// Adds a mover's allowance, times `sign`, to the strips where the margin for all movers does not cover it.
    #[inline(always)]
    pub(super) fn allow_within_reach<S: Simd>(&mut self, simd: S, reach: &StripReach, at: Place, sign: f32) {
        for band in 0..self.shape.1 {
            for row in 0..self.shape.0 {
                let strips = reach.on_strips(simd, at, (row, band)).above(FAR_REACH as f32).bitmask();
                let Some(last) = strips.checked_ilog2() else { continue };
                let rows =
                    row * LANES + strips.trailing_zeros() as usize..self.rows.min(row * LANES + last as usize + 1);
                if !rows.is_empty() {
                    self.allow_on(simd, at.into(), (band, rows), sign);
                }
            }
        }
    }
}
