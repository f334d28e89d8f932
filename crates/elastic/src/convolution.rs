//! Convolution on the triangular lattice by zero-padded FFT.
//!
//! Shifting row r left by ⌊r/2⌋ makes the lattice a sheared square one, where a kernel depends on
//! index differences alone. Two sites in given rows differ by one of 2L − 1 columns, so a periodic
//! grid of twice the lattice's extent has no wrap-around.
//!
//! Sources and fields are real, so half of the frequencies along a row are enough. Rows are transformed
//! four at a time. Then each band of four frequencies goes up the lattice, is multiplied and comes back.

use std::borrow::Cow;

use facil_model::Lattice;
use facil_model::internal::Interaction;
use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::fft::{Fft, Four, Vector};
use crate::response::Response;
use crate::spare::Spare;

/// A task takes at least this many points, so that small lattices stay on one thread.
const TASK: usize = 1 << 13;

/// The transforms of the real and the imaginary parts of four rows, band by band and row by row.
type RowGroup = Vec<[[Four; 4]; 2]>;

/// With six `KERNELS` it gives u and θ, and with two the stress.
pub(crate) struct Convolution<const KERNELS: usize> {
    lattice: Lattice,
    across: Fft,
    up: Fft,
    /// For each band and each frequency up the lattice, the transforms of [`Response::factors`], or of the two parts of
    /// the stress's kernel. Those of u are odd and so imaginary, and all others real. They leave out an excitation's own site.
    kernels: Vec<Vec<[[f64; 4]; KERNELS]>>,
    spare_transforms: Spare<(Vec<RowGroup>, Vec<Vec<Four>>)>,
    pub spare_fields: Spare<Vec<f64>>,
}

/// The transforms of mₓ and m_y, each times its kernel's.
#[inline(always)]
fn product<S: Simd>(simd: S, (mx, my): (Vector<S>, Vector<S>), kernels: &[[f64; 4]]) -> Vector<S> {
    mx.scaled_plus(f64x4::load_array_ref(simd, &kernels[0]), my.scaled(f64x4::load_array_ref(simd, &kernels[1])))
}

/// The memory of the whole grid of complex numbers.
pub(crate) fn grid_bytes(lattice: Lattice) -> usize {
    Fft::fast_length(2 * lattice.columns()) * Fft::fast_length(2 * lattice.rows()) * size_of::<Complex64>()
}

impl Convolution<6> {
    pub fn of_fields(lattice: Lattice, response: &Response) -> Self {
        let mut convolution = Self::blank(lattice);
        // An odd and an even kernel share one transform.
        for first in [0, 2] {
            let value = |x, y| {
                let factors = response.factors(x, y);
                let even = if first == 0 { Complex64::new(factors[4], factors[5]) } else { Complex64::ZERO };
                Complex64::new(factors[first], factors[first + 1]) + even
            };
            convolution.add_kernels(value, |factors, part, point| {
                factors[first + part] = point.im;
                if first == 0 {
                    factors[4 + part] = point.re;
                }
            });
        }
        convolution
    }
}

impl Convolution<2> {
    pub fn of_stress(interaction: &Interaction) -> Self {
        let mut convolution = Self::blank(interaction.lattice);
        let value = |x, y| interaction.kernel(Complex64::new(x, y));
        convolution.add_kernels(value, |factors, part, point| factors[part] = point.re);
        convolution
    }
}

impl<const KERNELS: usize> Convolution<KERNELS> {
    fn blank(lattice: Lattice) -> Self {
        let across = Fft::new(2 * lattice.columns());
        let up = Fft::new(2 * lattice.rows());
        let kernels = (0..=across.len() / 8).into_par_iter().map(|_| vec![[[0.0; 4]; KERNELS]; up.len()]).collect();
        Self { lattice, across, up, kernels, spare_transforms: Spare::default(), spare_fields: Spare::default() }
    }

    /// Transforms the real and the imaginary part of a function of the separation, and has each point of either stored.
    fn add_kernels(
        &mut self,
        value: impl Fn(f64, f64) -> Complex64 + Sync,
        store: impl Fn(&mut [[f64; 4]; KERNELS], usize, &Four) + Sync,
    ) {
        // Splitting a transform into those of the real and imaginary parts doubles it.
        let scale = 0.25 / (self.across.len() * self.up.len()) as f64;
        let mut rows = Vec::new();
        self.transform_kernel(&mut rows, |x, y| value(x, y) * scale);
        let mut kernels = std::mem::take(&mut self.kernels);
        let bands = kernels.par_iter_mut().with_min_len(TASK / self.up.len() + 1).enumerate();
        bands.for_each_init(Vec::new, |line, (band, kernel)| {
            for part in 0..2 {
                dispatch!(Level::new(), simd => self.transform_band(simd, &rows, (band, part), line));
                kernel.iter_mut().zip(&*line).for_each(|(factors, point)| store(factors, part, point));
            }
        });
        self.kernels = kernels;
    }

    fn bands(&self) -> usize {
        self.across.len() / 8 + 1
    }

    fn shear(&self, row: usize, column: usize) -> usize {
        if column >= row / 2 { column - row / 2 } else { column + self.across.len() - row / 2 }
    }

    /// The row transforms of a function of the separation (x, y), less its value at zero.
    fn transform_kernel(&self, groups: &mut Vec<RowGroup>, value: impl Fn(f64, f64) -> Complex64 + Sync) {
        let [width, height, columns, rows] =
            [self.across.len(), self.up.len(), self.lattice.columns(), self.lattice.rows()].map(|count| count as isize);
        self.transform_rows(height as usize, groups, |first, line| {
            for lane in 0..4 {
                let row = (first + lane) as isize;
                let dr = if row < rows { row } else { row - height };
                let odd = dr.rem_euclid(2);
                let mut place = (1 - columns - odd - dr.div_euclid(2)).rem_euclid(width) as usize;
                for dc in 1 - columns - odd..columns {
                    if dr > -rows && (dr, dc) != (0, 0) {
                        let z = value(dc as f64 + odd as f64 / 2.0, dr as f64 * Lattice::ROW_HEIGHT);
                        line[place].re[lane] = z.re;
                        line[place].im[lane] = z.im;
                    }
                    place = if place + 1 == line.len() { 0 } else { place + 1 };
                }
            }
        });
    }

    /// Transforms `count` rows. `fill` is given the first of four, and their line of zeros.
    fn transform_rows(&self, count: usize, groups: &mut Vec<RowGroup>, fill: impl Fn(usize, &mut [Four]) + Sync) {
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

    #[inline(always)]
    fn transform_band<S: Simd>(&self, simd: S, rows: &[RowGroup], (band, part): (usize, usize), line: &mut Vec<Four>) {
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

    /// One band of each of the [`fields`](Self::fields), each for all rows in turn.
    #[inline(always)]
    fn convolve_band<S: Simd, const FIELDS: usize>(
        &self,
        simd: S,
        rows: &[RowGroup],
        band: usize,
        lines: &mut [Vec<Four>; 3],
        kept: &mut Vec<Four>,
    ) {
        let [theta, x, y] = lines;
        self.transform_band(simd, rows, (band, 0), x);
        self.transform_band(simd, rows, (band, 1), y);
        theta.resize(x.len(), Four::default());
        for (((theta, x), y), kernel) in theta.iter_mut().zip(x).zip(y).zip(&self.kernels[band]) {
            let m = (x.load(simd), y.load(simd));
            if FIELDS == 2 {
                *x = product(simd, m, kernel).stored();
                *y = product(simd, (m.1.scaled(-1.0), m.0), kernel).stored();
            } else {
                *theta = product(simd, m, &kernel[4..]).stored();
            }
            if FIELDS == 3 {
                *x = product(simd, m, &kernel[..2]).times_i().stored();
                *y = product(simd, m, &kernel[2..4]).times_i().stored();
            }
        }
        kept.clear();
        kept.reserve_exact(FIELDS * 4 * rows.len());
        for line in &mut lines[1 - FIELDS % 2..][..FIELDS] {
            self.up.inverse(simd, line);
            kept.extend_from_slice(&line[..4 * rows.len()]);
        }
    }

    /// Transforms four rows back, of a field, or of two as real and imaginary parts. `starts` says where they are in a band.
    #[inline(always)]
    fn join<S: Simd>(&self, simd: S, bands: &[Vec<Four>], starts: (usize, Option<usize>), line: &mut [Four]) {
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

    /// Copies one part of a line onto the sites of up to four rows, from the row `first` on.
    fn unshear(&self, line: &[Four], part: impl Fn(&Four) -> &[f64; 4], first: usize, sites: &mut [f64]) {
        for (lane, row) in sites.chunks_exact_mut(self.lattice.columns()).enumerate() {
            let start = self.shear(first + lane, 0);
            let (left, right) = row.split_at_mut((line.len() - start).min(self.lattice.columns()));
            for (sites, points) in [(left, &line[start..]), (right, line)] {
                sites.iter_mut().zip(points).for_each(|(site, point)| *site = part(point)[lane % 4]);
            }
        }
    }

    /// θ, uₓ and u_y on the sites; or hₓ and h_y; or θ alone. They are without what each excitation adds to its own site.
    pub fn fields<const FIELDS: usize>(&self, sources: &[(usize, Complex64)]) -> [Vec<f64>; FIELDS] {
        let columns = self.lattice.columns();
        let mut sources = Cow::from(sources);
        if !sources.is_sorted_by_key(|source| source.0) {
            sources.to_mut().sort_by_key(|source| source.0);
        }
        let (mut rows, mut bands) = self.spare_transforms.take();
        self.transform_rows(self.lattice.rows(), &mut rows, |first, line| {
            let start = |row: usize| sources.partition_point(|source| source.0 < row * columns);
            for (lane, row) in (first..first + 4).enumerate() {
                for &(site, moment) in &sources[start(row)..start(row + 1)] {
                    let point = &mut line[self.shear(row, site - row * columns)];
                    point.re[lane] += moment.re;
                    point.im[lane] += moment.im;
                }
            }
        });
        bands.resize_with(self.bands(), Vec::new);
        let tasks = bands.par_iter_mut().with_min_len(TASK / self.up.len() + 1).enumerate();
        tasks.for_each_init(Default::default, |lines, (band, kept)| {
            dispatch!(Level::new(), simd => self.convolve_band::<_, FIELDS>(simd, &rows, band, lines, kept));
        });
        let length = 4 * rows.len();

        let mut fields = std::array::from_fn(|_| self.spare_fields.take());
        for field in &mut fields {
            field.resize(self.lattice.sites(), 0.0);
        }
        let new_line = || vec![Four::default(); self.across.len()];
        let task = TASK / self.across.len() + 1;
        let (single, u) = fields.split_at_mut(FIELDS % 2);
        if let [theta] = single {
            theta.par_chunks_mut(8 * columns).with_min_len(task).enumerate().for_each_init(
                new_line,
                |line, (pair, theta)| {
                    let (low, high) = theta.split_at_mut(theta.len().min(4 * columns));
                    let starts = (8 * pair, (!high.is_empty()).then_some(8 * pair + 4));
                    dispatch!(Level::new(), simd => self.join(simd, &bands, starts, line));
                    self.unshear(line, |point| &point.re, 8 * pair, low);
                    self.unshear(line, |point| &point.im, 8 * pair + 4, high);
                },
            );
        }
        if let [ux, uy] = u {
            let groups = ux.par_chunks_mut(4 * columns).zip(uy.par_chunks_mut(4 * columns)).with_min_len(task);
            groups.enumerate().for_each_init(new_line, |line, (group, (ux, uy))| {
                let starts = ((FIELDS - 2) * length + 4 * group, Some((FIELDS - 1) * length + 4 * group));
                dispatch!(Level::new(), simd => self.join(simd, &bands, starts, line));
                self.unshear(line, |point| &point.re, 4 * group, ux);
                self.unshear(line, |point| &point.im, 4 * group, uy);
            });
        }
        self.spare_transforms.give_back((rows, bands));
        fields
    }
}
