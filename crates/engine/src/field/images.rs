//! The images of a source on a periodic lattice.
//!
//! A lattice in which all sites are near each other takes the summed kernel in place of the open one. A
//! larger one adds the eight nearest images of each source like sources of their own, and all further
//! ones through a [`Remainder`].

use facil_model::internal::Tabulate;

use super::kernel::PeriodicKernel;
use super::remainder::Remainder;
use crate::geometry::{Spot, around};
use crate::vectors::LANES;

/// The images of the sources in a lattice that has far sites.
pub(crate) struct Images {
    /// The rows and the columns of the lattice.
    pub period: (usize, usize),
    pub remainder: Remainder,
    /// The most that a mover adds to h beside the allowances around it and its images.
    pub far_reach: f64,
}

impl Images {
    pub fn new(kernel: &PeriodicKernel, tables: &impl Tabulate) -> Self {
        let lattice = kernel.0.lattice;
        let g = kernel.0.parameters.coupling().max(0.1);
        let period = (lattice.rows(), lattice.columns());
        Self { period, remainder: Remainder::new(lattice, g, tables), far_reach: kernel.far_reach() }
    }

    /// A bit for each [`image`](Spot::image) of a site that has a leaf next to it.
    #[inline(always)]
    pub fn near(&self, at: Spot) -> u64 {
        let has_leaves = |at: isize, count: usize| u64::from(!around(at >> 4, count.div_ceil(LANES)).is_empty());
        let columns: u64 =
            [0, 1, 2].iter().map(|&i| has_leaves(at.image(i, self.period).column, self.period.1) << i).sum();
        [0, 3, 6].iter().map(|&i| (columns * has_leaves(at.image(i, self.period).row, self.period.0)) << i).sum()
    }
}
