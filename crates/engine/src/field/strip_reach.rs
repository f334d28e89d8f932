//! How much an event can change h on each strip of a lattice, whatever the kernel's shape.

use facil_model::Lattice;
use facil_model::internal::Interaction;
use num_complex::Complex64;

use crate::geometry::Place;
use crate::vectors::{Floats, LANES, Simd};

/// The largest size of the kernel between a site and any site of a strip.
pub(crate) struct StripReach {
    /// The lattice's rows and columns, each made up to whole leaves.
    rows: usize,
    columns: usize,
    /// For each difference between the strip's first column and the site's, a line with a value for each difference of rows.
    values: Vec<f32>,
}

impl StripReach {
    pub fn new(interaction: &Interaction) -> Self {
        let rows = interaction.lattice.rows().next_multiple_of(LANES);
        let columns = interaction.lattice.columns().next_multiple_of(LANES);
        let mut values = vec![0.0; 4 * rows * columns];
        for row in 0..2 * rows {
            let dr = row.abs_diff(rows);
            // A row at an odd difference is shifted by half a spacing, to either side. So a strip can cover one more separation.
            let shift = (dr % 2) as f64 / 2.0;
            let size = |column: usize| {
                let z = Complex64::new(column as f64 - columns as f64 - shift, dr as f64 * Lattice::ROW_HEIGHT);
                interaction.kernel(z).norm_sqr().sqrt() as f32
            };
            let sizes: Vec<f32> = (0..2 * columns + LANES).map(size).collect();
            for (column, covered) in sizes.windows(LANES + dr % 2).take(2 * columns).enumerate() {
                values[column * 2 * rows + row] = covered.iter().copied().fold(0.0, f32::max);
            }
        }
        Self { rows, columns, values }
    }

    /// The most that an event at `at` changes h by, on each strip of the leaf in this row and column.
    #[inline(always)]
    pub fn on_strips<S: Simd>(&self, simd: S, at: Place, (row, column): (usize, usize)) -> Floats<S> {
        let line = self.columns + column * LANES - at.column;
        Floats::from_slice(simd, &self.values[line * 2 * self.rows + self.rows + row * LANES - at.row..])
    }
}
