//! Sums of Qᵢ·Qⱼ over all pairs of sites that have one separation. They are the inverse transform of Q's power spectrum, so
//! all separations together cost N·log N.

use facil_model::Lattice;
use fearless_simd::{Level, Simd, dispatch};
use num_complex::Complex64;

use crate::fft::{Four, Vector};
use crate::grid::{Grid, RowGroup, grid_bytes};
use crate::spare::Spare;

/// The step from one site to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separation {
    /// Along x, in halves of a spacing. It is odd if `rows` is.
    halves: i32,
    rows: i32,
}

impl Separation {
    /// Separations stay below this length, in spacings: half of the lattice's shorter side. On a periodic lattice, each is then
    /// that of the nearest image.
    pub fn limit(lattice: Lattice) -> f64 {
        lattice.sides().re.min(lattice.sides().im) / 2.0
    }

    /// Of each two opposite separations below the limit, the one that points up or right. They are in order of y and then
    /// of x, so 0 comes first.
    pub fn upper_half(lattice: Lattice) -> Vec<Self> {
        let columns = lattice.columns() as i32;
        let mut found = Vec::new();
        for rows in 0..=lattice.rows() as i32 / 2 {
            let first = if rows == 0 { 0 } else { -2 * columns + rows % 2 };
            let row = (first..columns).step_by(2).map(|halves| Self { halves, rows });
            found.extend(row.filter(|separation| separation.is_below_limit(lattice)));
        }
        found
    }

    /// Whether 2d < L and 2d < rows·√3/2. Whole numbers decide this, as a separation can lie exactly on the limit.
    fn is_below_limit(self, lattice: Lattice) -> bool {
        let four_d_squared = i64::from(self.halves).pow(2) + 3 * i64::from(self.rows).pow(2);
        four_d_squared < (lattice.columns() as i64).pow(2) && 4 * four_d_squared < 3 * (lattice.rows() as i64).pow(2)
    }

    /// dx + i·dy, in spacings.
    pub fn vector(self) -> Complex64 {
        Complex64::new(f64::from(self.halves) / 2.0, f64::from(self.rows) * Lattice::ROW_HEIGHT)
    }

    /// The number of pairs of sites that have it.
    pub fn pairs(self, lattice: Lattice) -> usize {
        if lattice.is_periodic() {
            return lattice.sites();
        }
        let lower_rows = lattice.rows() - self.rows as usize;
        // From an even row to an odd one, half a spacing of the step is the odd row's own shift. From an odd row it is the reverse.
        let in_one_row = |shift: i32| lattice.columns() - ((self.halves - shift) / 2).unsigned_abs() as usize;
        let shift = self.rows % 2;
        lower_rows.div_ceil(2) * in_one_row(shift) + lower_rows / 2 * in_one_row(-shift)
    }
}

/// The memory of one call, which is kept for the next.
#[derive(Default)]
struct Buffers {
    rows: Vec<RowGroup>,
    bands: Vec<Vec<Four>>,
    line: Vec<Four>,
    /// The sums without images, on the sheared grid: a row of it for each number of rows between the two sites.
    sums: Vec<f64>,
}

/// What gives the sums for the values of one lattice.
pub struct Pairs {
    lattice: Lattice,
    grid: Grid,
    /// The [upper half](Separation::upper_half) of the separations.
    pub separations: Vec<Separation>,
    spare: Spare<Buffers>,
}

impl Pairs {
    /// Prepares the transforms.
    pub fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            grid: Grid::new(lattice),
            separations: Separation::upper_half(lattice),
            spare: Spare::default(),
        }
    }

    /// Roughly its memory while this many `calls` of [`sums`](Self::sums) run at once.
    pub fn bytes(lattice: Lattice, calls: usize) -> usize {
        4 * lattice.sites() + calls * (grid_bytes(lattice) + 20 * lattice.sites())
    }

    /// For each of its separations d, Σ Qᵢ·Qⱼ over the pairs of sites with xⱼ − xᵢ = d. `values` has Q on each site.
    pub fn sums(&self, values: &[f64]) -> Vec<f64> {
        let mut buffers = self.spare.take();
        self.transform_rows(values, &mut buffers.rows);
        dispatch!(Level::new(), simd => self.take_power(simd, &mut buffers));
        dispatch!(Level::new(), simd => self.transform_back(simd, &mut buffers));
        let sums = self.separations.iter().map(|&separation| self.with_images(&buffers.sums, separation)).collect();
        self.spare.give_back(buffers);
        sums
    }

    fn transform_rows(&self, values: &[f64], rows: &mut Vec<RowGroup>) {
        self.grid.transform_rows(self.lattice.rows(), rows, |first, line| {
            for (lane, row) in values.chunks(self.lattice.columns()).skip(first).take(4).enumerate() {
                for (column, &value) in row.iter().enumerate() {
                    line[self.grid.shifted_column(first + lane, column)].re[lane] = value;
                }
            }
        });
    }

    /// Transforms each band up the lattice, takes its squared modulus, and transforms that back.
    #[inline(always)]
    fn take_power<S: Simd>(&self, simd: S, Buffers { rows, bands, line, .. }: &mut Buffers) {
        // The transform comes doubled, and the way back multiplies by the number of points.
        let scale = 0.25 / (self.grid.across.len() * self.grid.up.len()) as f64;
        let zero = Four::default().load(simd).1;
        bands.resize_with(self.grid.bands(), Vec::new);
        for (band, kept) in bands.iter_mut().enumerate() {
            self.grid.transform_band(simd, rows, (band, 0), line);
            for point in line.iter_mut() {
                let Vector(re, im) = point.load(simd);
                *point = Vector(re * re + im * im, zero).scaled(scale).stored();
            }
            self.grid.up.inverse(simd, line);
            kept.clear();
            kept.extend_from_slice(&line[..4 * rows.len()]);
        }
    }

    /// Transforms the rows back. Four come as the real part of a line, and the next four as its imaginary part.
    #[inline(always)]
    fn transform_back<S: Simd>(&self, simd: S, Buffers { bands, line, sums, .. }: &mut Buffers) {
        let width = self.grid.across.len();
        // Only images need the separations past the limit.
        let needed = if self.lattice.is_periodic() { self.lattice.rows() } else { self.lattice.rows() / 2 + 1 };
        line.resize(width, Four::default());
        sums.resize(needed * width, 0.0);
        for (pair, rows) in sums.chunks_mut(8 * width).enumerate() {
            let starts = (8 * pair, (rows.len() > 4 * width).then_some(8 * pair + 4));
            self.grid.join(simd, bands, starts, line);
            for (lane, row) in rows.chunks_mut(width).enumerate() {
                for (sum, point) in row.iter_mut().zip(line.iter()) {
                    *sum = if lane < 4 { point.re[lane] } else { point.im[lane - 4] };
                }
            }
        }
    }

    /// The sum over the pairs that have this separation on the grid, where no step crosses an edge.
    fn on_grid(&self, sums: &[f64], halves: i32, rows: i32) -> f64 {
        let width = self.grid.across.len() as i32;
        let column = (halves - rows) / 2;
        sums[(rows * width + if column < 0 { column + width } else { column }) as usize]
    }

    /// The same with the pairs whose step crosses the left or the right edge of a periodic box.
    fn with_wrap_along_x(&self, sums: &[f64], halves: i32, rows: i32) -> f64 {
        let wrapped = halves - halves.signum() * 2 * self.lattice.columns() as i32;
        self.on_grid(sums, halves, rows) + if halves == 0 { 0.0 } else { self.on_grid(sums, wrapped, rows) }
    }

    /// The sum at one separation, with every pair whose step crosses an edge if the lattice is periodic.
    fn with_images(&self, sums: &[f64], Separation { halves, rows }: Separation) -> f64 {
        if !self.lattice.is_periodic() {
            return self.on_grid(sums, halves, rows);
        }
        // A step across the top edge points down on the grid, and has the sum of its opposite.
        let rows_down = self.lattice.rows() as i32 - rows;
        let across_the_top = if rows > 0 { self.with_wrap_along_x(sums, -halves, rows_down) } else { 0.0 };
        self.with_wrap_along_x(sums, halves, rows) + across_the_top
    }
}

#[cfg(test)]
mod tests {
    use facil_model::{Boundary, Parameters};

    use super::*;

    #[test]
    fn the_sums_and_the_counts_are_those_over_all_pairs() {
        for size in [2, 3, 4, 5, 8, 13, 18] {
            for boundary in [Boundary::Open, Boundary::Periodic] {
                let mut point = Parameters::new(size, 0.5, 1.0);
                point.boundary = boundary;
                let lattice = point.lattice();
                let sites = 0..lattice.sites();
                let values: Vec<f64> = sites.clone().map(|site| (site * site % 23) as f64 - 7.0).collect();
                let pairs = Pairs::new(lattice);
                for (separation, found) in pairs.separations.iter().zip(pairs.sums(&values)) {
                    let has_it =
                        |&(i, j): &(usize, usize)| (lattice.separation(i, j) - separation.vector()).norm() < 1e-9;
                    let all = sites.clone().flat_map(|i| sites.clone().map(move |j| (i, j)));
                    let products: Vec<f64> = all.filter(has_it).map(|(i, j)| values[i] * values[j]).collect();
                    assert_eq!(separation.pairs(lattice), products.len(), "L = {size}, {boundary}, {separation:?}");
                    assert!((found - products.iter().sum::<f64>()).abs() < 1e-9, "L = {size}, {separation:?}");
                }
            }
        }
    }
}
