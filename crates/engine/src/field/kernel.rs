//! The kernel of a periodic lattice, in the forms that the vector engines need.

use facil_model::Lattice;
use facil_model::internal::{Interaction, Separations};
use num_complex::Complex64;

use super::strip::FIELD_SCALE;
use crate::geometry::{NEAR, Place};
use crate::vectors::{Floats, LANES, Pair, Simd, real};

/// The interaction of a periodic lattice.
pub(crate) struct PeriodicKernel(pub Interaction);

impl PeriodicKernel {
    /// In units of the stored field, at separations of `dx` spacings and `dr` rows. One that no two sites
    /// have gives zero.
    #[inline(always)]
    pub fn on_lanes<S: Simd>(&self, simd: S, dx: Floats<S>, dr: Floats<S>) -> Pair<S> {
        let lattice = self.0.lattice;
        let back = (-dx.abs() + real(lattice.columns()), -dr.abs() + real(lattice.rows()));
        let index = dr.abs().min(back.1).fused(real(Separations(lattice).width()), dx.abs().min(back.0).trunc());
        let mut indices = [0; LANES];
        back.0.above(0.0).select(index, 0.0).to_integers().store(&mut indices);
        let mut parts = [[0.0; LANES]; 2];
        for (lane, index) in indices.into_iter().enumerate() {
            let value = self.0.periodic[index as usize];
            parts[0][lane] = value.re as f32;
            parts[1][lane] = value.im as f32;
        }
        let is_mirrored = (dx * dr * (back.0 - dx.abs()) * (back.1 - dr.abs())).below(0.0);
        let scale = FIELD_SCALE as f32;
        Pair(Floats::load(simd, &parts[0]) * scale, Floats::load(simd, &parts[1]) * is_mirrored.select(-scale, scale))
    }

    /// The most that its size exceeds Σ 1/q² over the images that are near wherever the leaves' edges fall.
    pub fn far_reach(&self) -> f64 {
        let sides = self.0.lattice.sides();
        let excess = |(index, value): (usize, &Complex64)| {
            let z = Separations(self.0.lattice).at(index);
            let images = [z, z - sides.re, z - Complex64::new(0.0, sides.im), z - sides];
            let near = images.iter().filter(|z| z.re.abs() < 15.6 && z.im.abs() < 16.1 * Lattice::ROW_HEIGHT);
            value.norm_sqr().sqrt() - near.map(|z| 1.0 / z.norm_sqr()).sum::<f64>()
        };
        self.0.periodic.iter().enumerate().skip(1).map(excess).fold(0.0, f64::max)
    }
}

/// For each difference of rows in a lattice of at most [`NEAR`], the largest size of the kernel.
pub(crate) struct RowReach([f32; 2 * NEAR]);

impl RowReach {
    pub fn new(interaction: &Interaction) -> Self {
        Self(std::array::from_fn(|place| {
            let dr = place.abs_diff(NEAR);
            let z = |column| Complex64::new(column as f64 + (dr % 2) as f64 / 2.0, dr as f64 * Lattice::ROW_HEIGHT);
            let size = |column| interaction.kernel(z(column)).norm_sqr().sqrt();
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
