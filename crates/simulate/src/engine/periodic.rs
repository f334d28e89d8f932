//! What the engines need on a periodic lattice: the summed kernel, and the images of a source.
//!
//! A lattice in which all sites are near each other takes the summed kernel in place of the open one. A
//! larger one adds the eight nearest images of each source like sources of their own, and all further
//! ones through a [`Remainder`].

use facil_model::{Kernels, Lattice, Separations};
use num_complex::Complex64;
use rayon::prelude::*;

use super::far::{NEAR, Remainder, Spot, around};
use super::pair::Pair;
use super::sites::Place;
use super::vectors::{Floats, LANES, Simd, real};
use super::weights::FIELD_SCALE;

/// z/z̄³ summed over all images, and zero on a site itself, as its own images do not act on it.
pub(crate) struct PeriodicKernel {
    separations: Separations,
    values: Vec<Complex64>,
}

impl PeriodicKernel {
    pub fn new(lattice: Lattice) -> Self {
        let separations = Separations(lattice);
        let at = |index| {
            if index == 0 { Complex64::ZERO } else { Kernels::periodic(lattice, separations.at(index)).coupling }
        };
        Self { separations, values: (0..separations.count()).into_par_iter().with_min_len(1024).map(at).collect() }
    }

    pub fn at(&self, z: Complex64) -> Complex64 {
        let (index, [x_sign, y_sign]) = self.separations.fold(z.re, z.im);
        Complex64::new(self.values[index].re, self.values[index].im * x_sign * y_sign)
    }

    /// In units of the stored field, at separations of `dx` spacings and `dr` rows. One that no two sites
    /// have gives zero.
    #[inline(always)]
    pub fn on_lanes<S: Simd>(&self, simd: S, dx: Floats<S>, dr: Floats<S>) -> Pair<S> {
        let lattice = self.separations.0;
        let back = (-dx.abs() + real(lattice.columns()), -dr.abs() + real(lattice.rows()));
        let index = dr.abs().min(back.1).fused(real(self.separations.width()), dx.abs().min(back.0).trunc());
        let mut indices = [0; LANES];
        back.0.above(0.0).select(index, 0.0).to_integers().store(&mut indices);
        let mut parts = [[0.0; LANES]; 2];
        for (lane, index) in indices.into_iter().enumerate() {
            let value = self.values[index as usize];
            parts[0][lane] = value.re as f32;
            parts[1][lane] = value.im as f32;
        }
        let is_mirrored = (dx * dr * (back.0 - dx.abs()) * (back.1 - dr.abs())).below(0.0);
        let scale = FIELD_SCALE as f32;
        Pair(Floats::load(simd, &parts[0]) * scale, Floats::load(simd, &parts[1]) * is_mirrored.select(-scale, scale))
    }

    /// The most that its size exceeds Σ 1/q² over the images that are near wherever the leaves' edges fall.
    fn far_reach(&self) -> f64 {
        let sides = self.separations.0.sides();
        let excess = |(index, value): (usize, &Complex64)| {
            let z = self.separations.at(index);
            let images = [z, z - sides.re, z - Complex64::new(0.0, sides.im), z - sides];
            let near = images.iter().filter(|z| z.re.abs() < 15.6 && z.im.abs() < 16.1 * Lattice::ROW_HEIGHT);
            value.norm_sqr().sqrt() - near.map(|z| 1.0 / z.norm_sqr()).sum::<f64>()
        };
        self.values.iter().enumerate().skip(1).map(excess).fold(0.0, f64::max)
    }
}

/// For each difference of rows in a lattice of at most [`NEAR`], the largest size of the kernel.
pub(crate) struct RowReach([f32; 2 * NEAR]);

impl RowReach {
    pub fn new(kernel: &PeriodicKernel) -> Self {
        Self(std::array::from_fn(|place| {
            let dr = place.abs_diff(NEAR);
            let size = |column| {
                kernel
                    .at(Complex64::new(column as f64 + (dr % 2) as f64 / 2.0, dr as f64 * Lattice::ROW_HEIGHT))
                    .norm_sqr()
                    .sqrt()
            };
            // An event's own strip always has to be weighed again.
            if dr == 0 { f32::MAX } else { (0..NEAR).map(size).fold(0.0, f64::max) as f32 }
        }))
    }

    /// The most that an event at `at` changes h by, on each strip of a leaf in this row.
    #[inline(always)]
    pub fn on_strips<S: Simd>(&self, simd: S, at: Place, leaf_row: usize) -> Floats<S> {
        Floats::from_slice(simd, &self.0[NEAR + leaf_row * LANES - at.row..])
    }
}

/// The images of the sources in a lattice that has far sites.
pub(crate) struct Images {
    /// The rows and the columns of the lattice.
    pub period: (usize, usize),
    pub remainder: Remainder,
    /// The most that a mover adds to h beside the allowances around it and its images.
    pub far_reach: f64,
}

impl Images {
    pub fn new(kernel: &PeriodicKernel, g: f64) -> Self {
        let lattice = kernel.separations.0;
        let period = (lattice.rows(), lattice.columns());
        Self { period, remainder: Remainder::new(lattice, g), far_reach: kernel.far_reach() }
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
