//! The images of a source on a periodic lattice.
//!
//! A lattice of up to 32 rows takes the summed kernel in place of the open one, and under `active2` so does one of up to 128. That needs
//! nothing from this module. A larger lattice adds the images that are near a leaf like sources of their own, and all others to the
//! expansions, by one of two [`Method`]s.

use facil_model::internal::Tabulate;
use num_complex::Complex64;

use super::image_sums::of_own_images;
use super::kernel::PeriodicKernel;
use super::remainder::Remainder;
use super::routes::Routes;
use crate::geometry::{Spot, around};
use crate::vectors::LANES;

/// How a source's images reach the expansions.
pub(crate) enum Method {
    /// The eight nearest go as sources of their own, and the rest together. This serves a lattice of any size.
    Nearest(Remainder),
    /// By a plan for each leaf, which takes less time and more memory.
    Routed(Routes),
}

/// The images of the sources in a lattice that has far sites.
pub(crate) struct Images {
    /// The rows and the columns of the lattice.
    pub period: (usize, usize),
    pub method: Method,
    /// The kernel summed over a site's own images. The site gets that like any other, but must not feel it.
    pub own: Complex64,
    /// The most that a mover adds to h outside the regions around it and its images that get an allowance.
    pub far_reach: f64,
}

impl Images {
    pub fn new(kernel: &PeriodicKernel, is_routed: bool, tables: &impl Tabulate) -> Self {
        let lattice = kernel.0.lattice;
        // As in the background, a weaker coupling is treated as this one, which keeps the tolerances finite.
        let g = kernel.0.parameters.coupling().max(0.1);
        let method = if is_routed {
            Method::Routed(Routes::new(lattice, g, tables))
        } else {
            Method::Nearest(Remainder::new(lattice, g, tables))
        };
        let period = (lattice.rows(), lattice.columns());
        Self { period, method, own: of_own_images(lattice), far_reach: kernel.far_reach() }
    }

    /// Bit i is set if [`image`](Spot::image) i of the site lies in or next to a leaf.
    #[inline(always)]
    pub fn near(&self, at: Spot) -> u64 {
        let has_leaves = |at: isize, count: usize| u64::from(!around(at >> 4, count.div_ceil(LANES)).is_empty());
        let columns: u64 =
            [0, 1, 2].iter().map(|&i| has_leaves(at.image(i, self.period).column, self.period.1) << i).sum();
        [0, 3, 6].iter().map(|&i| (columns * has_leaves(at.image(i, self.period).row, self.period.0)) << i).sum()
    }
}
