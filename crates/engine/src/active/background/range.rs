//! Events of an interaction that has a range. They touch only the strips in their [`Window`](crate::field::Window).

use num_complex::Complex64;

use super::{Background, STALE_SUMS, bits_of};
use crate::active::block::Strips;
use crate::geometry::{Place, strongest_on_strips};
use crate::vectors::{LANES, Simd, ones, prefetch};

impl Background {
    /// Adds a change of m to the strips in its window.
    #[inline(always)]
    pub(super) fn spread_in_window<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        let Some(window) = self.kernel_table.window() else { return };
        window.each_part(
            at,
            #[inline(always)]
            |spot, band, rows| {
                let fields = &mut self.strips.fields[band * self.rows..][rows.clone()];
                let source = self.kernel_table.source(simd, spot, change);
                source.add_to_band(simd, fields, (rows.start, band * LANES), |_, _| {});
            },
        );
    }

    /// Adds a change of m to the strips in its window, and computes their bounds again. [`settle`](Self::settle) has to follow.
    #[inline(always)]
    pub(super) fn sweep_window<S: Simd>(&mut self, simd: S, at: Place, change: Complex64) {
        let Some(window) = self.kernel_table.window() else { return };
        let Strips { bounder, fields, terms, bounds } = &mut self.strips;
        let bounder = *bounder;
        window.each_part(
            at,
            #[inline(always)]
            |spot, band, rows| {
                let source = self.kernel_table.source(simd, spot, change);
                for row in rows.start / LANES..rows.end.div_ceil(LANES) {
                    let leaf = &mut self.leaves[band * self.shape.0 + row];
                    let shift = leaf.block.shift;
                    let own = rows.start.max(row * LANES)..rows.end.min((row + 1) * LANES);
                    let strips = band * self.rows + own.start..band * self.rows + own.end;
                    let terms = &terms[strips.clone()];
                    let bounds = &mut bounds[strips.clone()];
                    source.add_to_band(
                        simd,
                        &mut fields[strips],
                        (own.start, band * LANES),
                        #[inline(always)]
                        |row, h| bounder.bounds(simd, &terms[row], h, shift).store(&mut bounds[row].0),
                    );
                    if leaf.stale == 0 {
                        self.stale.push((row, band));
                    }
                    leaf.stale = leaf.stale & !bits_of(own, row) | STALE_SUMS;
                }
            },
        );
    }

    /// Marks the strips in a window whose bounds an event there may make too low, and starts to load what they need.
    #[inline(always)]
    pub(super) fn drift_in_window<S: Simd>(&mut self, simd: S, at: Place) {
        let Some(window) = self.kernel_table.window() else { return };
        window.each_part(
            at,
            #[inline(always)]
            |spot, band, rows| {
                rows.clone().for_each(|row| prefetch(&self.strips.fields, band * self.rows + row));
                for row in rows.start / LANES..rows.end.div_ceil(LANES) {
                    let leaf = &mut self.leaves[band * self.shape.0 + row];
                    let strongest = strongest_on_strips(simd, spot, (row, band)).min(1e9);
                    if leaf.drift_by(simd, strongest.above(window.weakest).select(strongest, 0.0), self.drift_limit) {
                        self.stale.push((row, band));
                    }
                    let first = band * self.rows + row * LANES;
                    if leaf.stale != 0 {
                        ones(leaf.stale).for_each(|strip| prefetch(&self.strips.terms, first + strip));
                        (first..first + LANES).for_each(|strip| prefetch(&self.strips.bounds, strip));
                    }
                }
            },
        );
    }
}
