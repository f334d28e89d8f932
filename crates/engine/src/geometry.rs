//! Where sites and their images are.
//!
//! A *strip* is sixteen neighbouring sites of one row, which fill a vector. A *leaf* is sixteen strips, one above the
//! other. Two sites are *near* if their leaves touch.

use std::ops::Range;

use facil_model::Lattice;

use crate::vectors::{Floats, LANE_INDEX, LANES, Simd, real};

/// Sites in neighbouring leaves are fewer than this many rows or columns apart.
pub(crate) const NEAR: usize = 2 * LANES;

/// A site, with where its engine keeps it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub row: usize,
    pub column: usize,
    pub strip: usize,
}

impl Place {
    #[inline(always)]
    pub fn lane(self) -> usize {
        self.column % LANES
    }

    /// In units of the spacing.
    #[inline(always)]
    pub fn x(self) -> f32 {
        real(2 * self.column + self.row % 2) / 2.0
    }
}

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

/// An index and its neighbours, as far as they are among `count`.
#[inline(always)]
pub(crate) fn around(index: isize, count: usize) -> Range<usize> {
    (index - 1).max(0) as usize..count.min((index + 2).max(0) as usize)
}

/// The most that an event at `at` changes h by, on each strip of the leaf in this row and column: 1/q².
#[inline(always)]
pub(crate) fn strongest_on_strips<S: Simd>(simd: S, at: Spot, (row, column): (usize, usize)) -> Floats<S> {
    let rows = Floats::load(simd, &LANE_INDEX) + real(row * LANES);
    let dy = (rows - at.row as i32 as f32) * Lattice::ROW_HEIGHT as f32;
    let left = real(column * LANES);
    let dx = (left - at.x()).max(at.x() - left - 15.5).max(0.0);
    Floats::splat(simd, 1.0) / dy.fused(dy, dx * dx)
}
