//! Convolution on the triangular lattice by zero-padded FFT.
//!
//! Shifting row r left by ⌊r/2⌋ makes the lattice a sheared square one, where a kernel depends on
//! index differences alone. Two sites in given rows differ by one of 2L − 1 columns, so a periodic
//! grid of twice the lattice's extent has no wrap-around.

use std::sync::Arc;

use facil_model::Lattice;
use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};

/// Lines are transposed and transformed at least this many at a time, to use whole cache lines.
const BAND: usize = 16;
/// A task takes at least this many points, so that small lattices stay on one thread.
const TASK: usize = 1 << 14;

const ZERO: Complex64 = Complex64::ZERO;

/// The transforms along one direction.
struct Axis {
    length: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Axis {
    /// The fewest points, from `least` up, whose transform is fast.
    fn fast_length(least: usize) -> usize {
        let lengths = [1, 3, 5, 9, 15, 27].map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(4));
        lengths.into_iter().min().unwrap_or(least)
    }

    fn new(least: usize) -> Self {
        let length = Self::fast_length(least);
        let mut planner = FftPlanner::new();
        Self { length, forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    fn band(&self) -> usize {
        BAND.max(TASK / self.length)
    }
}

/// A transformed field, column by column.
pub(crate) struct Spectrum {
    values: Vec<Complex64>,
    height: usize,
}

impl Spectrum {
    pub fn column(&self, column: usize) -> &[Complex64] {
        &self.values[column * self.height..][..self.height]
    }

    /// The values at k and at −k, for each k of a column.
    pub fn pairs(&self, column: usize) -> impl Iterator<Item = (Complex64, Complex64)> {
        let width = self.values.len() / self.height;
        let (here, mirrored) = (self.column(column), self.column((width - column) % width));
        here.iter().enumerate().map(move |(k, &value)| (value, mirrored[if k == 0 { 0 } else { self.height - k }]))
    }
}

pub(crate) struct Grid {
    lattice: Lattice,
    across: Axis,
    up: Axis,
}

/// Copies lines `first..` of the transpose of `from`, whose lines are `length` long, into `to`.
fn transpose(from: &[Complex64], length: usize, first: usize, to: &mut [Complex64], stride: usize) {
    let count = to.len() / stride;
    for (i, line) in from.chunks_exact(length).enumerate() {
        for (j, &value) in line[first..first + count].iter().enumerate() {
            to[j * stride + i] = value;
        }
    }
}

/// Zeros whose pages are first touched by the threads that fill them.
fn zeros(count: usize) -> Vec<Complex64> {
    rayon::iter::repeat_n(ZERO, count).with_min_len(4 * TASK).collect()
}

impl Grid {
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, across: Axis::new(2 * lattice.columns()), up: Axis::new(2 * lattice.rows()) }
    }

    /// The memory of one [`Spectrum`].
    pub fn spectrum_bytes(lattice: Lattice) -> usize {
        Axis::fast_length(2 * lattice.columns()) * Axis::fast_length(2 * lattice.rows()) * size_of::<Complex64>()
    }

    /// The normalised transform of a function of the separation (x, y), less its value at zero.
    pub fn kernel(&self, value: impl Fn(f64, f64) -> Complex64 + Sync) -> Spectrum {
        let (width, height) = (self.across.length, self.up.length);
        let (columns, rows) = (self.lattice.columns() as isize, self.lattice.rows() as isize);
        let scale = 1.0 / (width * height) as f64;
        let mut plane = zeros(width * height);
        plane.par_chunks_mut(width).with_min_len(self.across.band()).enumerate().for_each(|(line, out)| {
            let dr = if (line as isize) < rows { line as isize } else { line as isize - height as isize };
            if dr > -rows {
                let (odd, y) = (dr.rem_euclid(2), dr as f64 * Lattice::ROW_HEIGHT);
                let first = 1 - columns - odd;
                for (i, out) in out[..(columns - first) as usize].iter_mut().enumerate() {
                    *out = value((first + i as isize) as f64 + odd as f64 / 2.0, y) * scale;
                }
                out.rotate_right((first - dr.div_euclid(2)).rem_euclid(width as isize) as usize);
            }
        });
        plane[0] = ZERO;
        self.transform(plane)
    }

    /// The transform of point sources.
    pub fn sources(&self, sources: &[(usize, Complex64)]) -> Spectrum {
        let width = self.across.length;
        let mut plane = zeros(width * self.lattice.rows());
        for &(site, moment) in sources {
            let (row, column) = self.lattice.locate(site);
            plane[row * width + self.shear(row, column)] += moment;
        }
        self.transform(plane)
    }

    fn shear(&self, row: usize, column: usize) -> usize {
        if column >= row / 2 { column - row / 2 } else { column + self.across.length - row / 2 }
    }

    /// Transforms the grid's first rows; the others are zero.
    fn transform(&self, mut plane: Vec<Complex64>) -> Spectrum {
        let (width, height, band) = (self.across.length, self.up.length, self.up.band());
        plane.par_chunks_mut(width * self.across.band()).for_each(|rows| self.across.forward.process(rows));
        let mut values = zeros(width * height);
        values.par_chunks_mut(height * band).enumerate().for_each(|(index, columns)| {
            transpose(&plane, width, index * band, columns, height);
            self.up.forward.process(columns);
        });
        Spectrum { values, height }
    }

    /// The field on the sites whose transform `fill` gives column by column.
    pub fn invert(&self, fill: impl Fn(usize, &mut [Complex64]) + Sync) -> Vec<Complex64> {
        let (width, height) = (self.across.length, self.up.length);
        let (columns, rows) = (self.lattice.columns(), self.lattice.rows());
        let (mut half, band) = (zeros(width * rows), self.up.band());
        half.par_chunks_mut(rows * band).enumerate().for_each_init(Vec::new, |lines, (index, kept)| {
            lines.resize(kept.len() / rows * height, ZERO);
            for (i, line) in lines.chunks_exact_mut(height).enumerate() {
                fill(index * band + i, line);
            }
            self.up.inverse.process(lines);
            for (kept, line) in kept.chunks_exact_mut(rows).zip(lines.chunks_exact(height)) {
                kept.copy_from_slice(&line[..rows]);
            }
        });
        let (mut field, band) = (zeros(columns * rows), self.across.band());
        field.par_chunks_mut(columns * band).enumerate().for_each_init(Vec::new, |lines, (index, kept)| {
            lines.resize(kept.len() / columns * width, ZERO);
            transpose(&half, rows, index * band, lines, width);
            self.across.inverse.process(lines);
            for (i, (kept, line)) in kept.chunks_exact_mut(columns).zip(lines.chunks_exact(width)).enumerate() {
                for (column, value) in kept.iter_mut().enumerate() {
                    *value = line[self.shear(index * band + i, column)];
                }
            }
        });
        field
    }
}
