//! Fourier transforms of the triangular lattice, padded with zeros.
//!
//! Shifting row r left by ⌊r/2⌋ makes the lattice a sheared square one, where a separation depends on
//! index differences alone. Two sites in given rows differ by one of 2L − 1 columns, so a periodic
//! grid of twice the lattice's extent has no wrap-around.
//!
//! All values are real, so half of the frequencies along a row are enough. Rows are transformed
//! four at a time. Then each *band* of four frequencies is transformed up the lattice.

use facil_model::Lattice;
use fearless_simd::{Level, Simd, dispatch};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::fft::{Fft, Four};

/// A task takes at least this many points, so that small lattices stay on one thread.
pub(crate) const TASK: usize = 1 << 13;

/// The transforms of four rows. The indices are the band, then 0 for the real part or 1 for the imaginary part, and then the
/// row. The lanes are the band's four frequencies.
pub(crate) type RowGroup = Vec<[[Four; 4]; 2]>;

/// The memory of the whole grid of complex numbers.
pub(crate) fn grid_bytes(lattice: Lattice) -> usize {
    Fft::fast_length(2 * lattice.columns()) * Fft::fast_length(2 * lattice.rows()) * size_of::<Complex64>()
}

pub(crate) struct Grid {
    /// The transform along a row.
    pub across: Fft,
    pub up: Fft,
}

impl Grid {
    pub fn new(lattice: Lattice) -> Self {
        Self { across: Fft::new(2 * lattice.columns()), up: Fft::new(2 * lattice.rows()) }
    }

    pub fn bands(&self) -> usize {
        self.across.len() / 8 + 1
    }

    /// Where on the grid the site in this `row` and `column` is.
    pub fn shifted_column(&self, row: usize, column: usize) -> usize {
        if column >= row / 2 { column - row / 2 } else { column + self.across.len() - row / 2 }
    }

    /// Transforms `count` rows. `fill` is given the first of four, and their line of zeros.
    pub fn transform_rows(&self, count: usize, groups: &mut Vec<RowGroup>, fill: impl Fn(usize, &mut [Four]) + Sync) {
        let width = self.across.len();
        groups.resize_with(count.div_ceil(4), Vec::new);
        groups.par_iter_mut().with_min_len(TASK / width + 1).enumerate().for_each_init(
            Vec::new,
            |line, (group, rows)| {
                line.clear();
                line.resize(width, Four::default());
                fill(4 * group, line);
                dispatch!(Level::new(), simd => self.split(simd, line, rows));
            },
        );
    }

    /// Where the frequencies k and −k are in a transformed row, for k up to the row's length.
    #[inline(always)]
    fn places(&self, k: usize) -> [usize; 2] {
        let places = &self.across.places;
        [places[k], places[if k == 0 { 0 } else { places.len() - k }]]
    }

    /// Transforms a `line` of four rows, and takes that apart into the transforms of its real and its imaginary part. Those are
    /// F(k) + F̄(−k) and i·(F̄(−k) − F(k)), which leaves each doubled.
    #[inline(always)]
    fn split<S: Simd>(&self, simd: S, line: &mut [Four], rows: &mut RowGroup) {
        self.across.forward(simd, line);
        rows.clear();
        rows.reserve_exact(self.bands());
        for band in 0..self.bands() {
            let mut parts = [[Four::default(); 4]; 2];
            for (i, k) in (4 * band..4 * band + 4).enumerate() {
                let [here, opposite] = self.places(k);
                let mirrored = line[opposite].load(simd).conj();
                parts[0][i] = (line[here].load(simd) + mirrored).stored();
                parts[1][i] = (mirrored - line[here].load(simd)).times_i().stored();
            }
            for part in &mut parts {
                let [a, b, c, d] = Four::transposed(simd, part);
                *part = [a.stored(), b.stored(), c.stored(), d.stored()];
            }
            rows.push(parts);
        }
    }

    /// Transforms one band of all `rows` up the lattice: of their real part if `part` is 0, and otherwise of their imaginary
    /// part. The `line` gets twice that transform.
    #[inline(always)]
    pub fn transform_band<S: Simd>(
        &self,
        simd: S,
        rows: &[RowGroup],
        (band, part): (usize, usize),
        line: &mut Vec<Four>,
    ) {
        line.resize(self.up.len(), Four::default());
        let (known, zeros) = line.split_at_mut(4 * rows.len());
        for (points, group) in known.as_chunks_mut::<4>().0.iter_mut().zip(rows) {
            for (point, value) in points.iter_mut().zip(&group[band][part]) {
                *point = value.load(simd).stored();
            }
        }
        zeros.fill(Four::default());
        self.up.forward(simd, line);
    }

    /// Transforms two sets of four rows back at once, as the real and the imaginary part of a `line`. `starts` says where in
    /// each band the sets are. The second may be missing.
    #[inline(always)]
    pub fn join<S: Simd>(&self, simd: S, bands: &[Vec<Four>], starts: (usize, Option<usize>), line: &mut [Four]) {
        for (band, values) in bands.iter().enumerate() {
            let real = Four::transposed(simd, &values[starts.0..]);
            let imaginary = match starts.1 {
                Some(start) => Four::transposed(simd, &values[start..]),
                None => [Four::default().load(simd); 4],
            };
            for ((k, real), imaginary) in (4 * band..).zip(real).zip(imaginary) {
                if 2 * k <= line.len() {
                    let [here, opposite] = self.places(k);
                    line[opposite] = (real.conj() + imaginary.conj().times_i()).stored();
                    line[here] = (real + imaginary.times_i()).stored();
                }
            }
        }
        self.across.inverse(simd, line);
    }
}
