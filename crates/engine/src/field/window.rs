//! The strips that an interaction with a range reaches.

use std::ops::Range;

use facil_model::internal::shortening;
use facil_model::{Lattice, Parameters};

use crate::geometry::{Place, Spot};
use crate::vectors::LANES;

/// A longer range would pass the table of near separations, or meet its own images in a lattice that has far sites.
pub(crate) const MAX_RANGE: f64 = 14.0;

/// For a lattice that is more than twice the range across.
pub(crate) struct Window {
    lattice: Lattice,
    /// The rows in reach on either side, for a strip that lies so many half spacings to the left or the right.
    heights: [isize; 2 * LANES],
    /// The same for the columns, in the source's own row.
    width: isize,
    /// A little less than the least 1/q² in reach.
    pub weakest: f32,
}

impl Window {
    pub fn new(point: &Parameters, range: f64) -> Self {
        let is_inside = |square: f64| shortening(point, square) > 0.0;
        let height = |gap: usize| {
            let rows = (0..2 * LANES).take_while(|&row| is_inside(((gap * gap + 3 * row * row) as f64) / 4.0));
            rows.count() as isize - 1
        };
        Self {
            lattice: point.lattice(),
            heights: std::array::from_fn(height),
            width: range as isize + 1,
            weakest: (1.0 / (range * range + 0.01)) as f32,
        }
    }

    /// Roughly the sites of the strips in reach.
    pub fn sites(&self) -> usize {
        (2 * self.heights[0] as usize + 1) * (LANES + 2 * self.width as usize)
    }

    /// Hands on each stretch of strips that a site or one of its images reaches, as that source, a band and its rows.
    #[inline(always)]
    pub fn each_part(&self, at: Place, mut take: impl FnMut(Spot, usize, Range<usize>)) {
        let rows = self.lattice.rows() as isize;
        let columns = self.lattice.columns() as isize;
        let images = |at: usize, reach: isize, count: isize| {
            let at = at as isize;
            let wraps = self.lattice.is_periodic() && (at < reach || at + reach >= count);
            [at, if 2 * at < count { at + count } else { at - count }].into_iter().take(1 + usize::from(wraps))
        };
        for row in images(at.row, self.heights[0], rows) {
            for column in images(at.column, self.width, columns) {
                let x = 2 * column + (row & 1);
                for band in (column - self.width).max(0) >> 4..=(column + self.width).min(columns - 1) >> 4 {
                    let gap = (32 * band - x).max(x - 32 * band - 31).clamp(0, 31);
                    let height = self.heights[gap as usize];
                    let first = (row - height).max(0);
                    let end = (row + height + 1).min(rows);
                    if first < end {
                        take(Spot { row, column }, band as usize, first as usize..end as usize);
                    }
                }
            }
        }
    }
}
