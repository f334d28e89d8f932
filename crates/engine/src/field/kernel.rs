//! The kernel that gives h: of one source, and summed over its images on a periodic lattice.

use facil_model::Lattice;
use facil_model::internal::{Kernels, Separations};
use num_complex::Complex64;

use super::strip::FIELD_SCALE;
use crate::geometry::{NEAR, Place};
use crate::tabulate::Tabulate;
use crate::vectors::{Floats, LANES, Pair, Simd, real};

/// e^{4iθ}/q² = z/z̄³ at the separation z, and zero on the site itself.
pub(crate) fn kernel(z: Complex64) -> Complex64 {
    let square = z.norm_sqr();
    if square < 0.25 { Complex64::ZERO } else { z * z * (z * z) / (square * square * square) }
}

/// z/z̄³ summed over all images, and zero on a site itself, as its own images do not act on it.
pub(crate) struct PeriodicKernel {
    separations: Separations,
    values: Vec<Complex64>,
}

impl PeriodicKernel {
    pub fn new(lattice: Lattice, tables: &impl Tabulate) -> Self {
        let separations = Separations(lattice);
        let at = |index| {
            if index == 0 { Complex64::ZERO } else { Kernels::periodic(lattice, separations.at(index)).coupling }
        };
        Self { separations, values: tables.tabulate(separations.count(), at) }
    }

    pub fn lattice(&self) -> Lattice {
        self.separations.0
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
    pub fn far_reach(&self) -> f64 {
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
