//! Convolution of the excitations with a kernel, as a product of transforms on the [`Grid`].

use std::borrow::Cow;

use facil_model::Lattice;
use facil_model::internal::Interaction;
use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::fft::{Four, Vector};
use crate::grid::{Grid, RowGroup, TASK};
use crate::response::Response;
use crate::spare::Spare;

/// With six `KERNELS` it gives u and θ, and with two the stress.
pub(crate) struct Convolution<const KERNELS: usize> {
    lattice: Lattice,
    grid: Grid,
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
        let grid = Grid::new(lattice);
        let kernels = (0..grid.bands()).into_par_iter().map(|_| vec![[[0.0; 4]; KERNELS]; grid.up.len()]).collect();
        Self { lattice, grid, kernels, spare_transforms: Spare::default(), spare_fields: Spare::default() }
    }

    /// Transforms the real and the imaginary part of a function of the separation, and has each point of either stored.
    fn add_kernels(
        &mut self,
        value: impl Fn(f64, f64) -> Complex64 + Sync,
        store: impl Fn(&mut [[f64; 4]; KERNELS], usize, &Four) + Sync,
    ) {
        // Splitting a transform into those of the real and imaginary parts doubles it.
        let scale = 0.25 / (self.grid.across.len() * self.grid.up.len()) as f64;
        let mut rows = Vec::new();
        self.transform_kernel(&mut rows, |x, y| value(x, y) * scale);
        let mut kernels = std::mem::take(&mut self.kernels);
        let bands = kernels.par_iter_mut().with_min_len(TASK / self.grid.up.len() + 1).enumerate();
        bands.for_each_init(Vec::new, |line, (band, kernel)| {
            for part in 0..2 {
                dispatch!(Level::new(), simd => self.grid.transform_band(simd, &rows, (band, part), line));
                kernel.iter_mut().zip(&*line).for_each(|(factors, point)| store(factors, part, point));
            }
        });
        self.kernels = kernels;
    }

    /// The row transforms of a function of the separation (x, y), less its value at zero.
    fn transform_kernel(&self, groups: &mut Vec<RowGroup>, value: impl Fn(f64, f64) -> Complex64 + Sync) {
        let [width, height, columns, rows] =
            [self.grid.across.len(), self.grid.up.len(), self.lattice.columns(), self.lattice.rows()]
                .map(|count| count as isize);
        self.grid.transform_rows(height as usize, groups, |first, line| {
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
        self.grid.transform_band(simd, rows, (band, 0), x);
        self.grid.transform_band(simd, rows, (band, 1), y);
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
            self.grid.up.inverse(simd, line);
            kept.extend_from_slice(&line[..4 * rows.len()]);
        }
    }

    /// Copies one part of a line onto the sites of up to four rows, from the row `first` on.
    fn unshear(&self, line: &[Four], part: impl Fn(&Four) -> &[f64; 4], first: usize, sites: &mut [f64]) {
        for (lane, row) in sites.chunks_exact_mut(self.lattice.columns()).enumerate() {
            let start = self.grid.shifted_column(first + lane, 0);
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
        self.grid.transform_rows(self.lattice.rows(), &mut rows, |first, line| {
            let start = |row: usize| sources.partition_point(|source| source.0 < row * columns);
            for (lane, row) in (first..first + 4).enumerate() {
                for &(site, moment) in &sources[start(row)..start(row + 1)] {
                    let point = &mut line[self.grid.shifted_column(row, site - row * columns)];
                    point.re[lane] += moment.re;
                    point.im[lane] += moment.im;
                }
            }
        });
        bands.resize_with(self.grid.bands(), Vec::new);
        let tasks = bands.par_iter_mut().with_min_len(TASK / self.grid.up.len() + 1).enumerate();
        tasks.for_each_init(Default::default, |lines, (band, kept)| {
            dispatch!(Level::new(), simd => self.convolve_band::<_, FIELDS>(simd, &rows, band, lines, kept));
        });
        let length = 4 * rows.len();

        let mut fields = std::array::from_fn(|_| self.spare_fields.take());
        for field in &mut fields {
            field.resize(self.lattice.sites(), 0.0);
        }
        let new_line = || vec![Four::default(); self.grid.across.len()];
        let task = TASK / self.grid.across.len() + 1;
        let (single, u) = fields.split_at_mut(FIELDS % 2);
        if let [theta] = single {
            theta.par_chunks_mut(8 * columns).with_min_len(task).enumerate().for_each_init(
                new_line,
                |line, (pair, theta)| {
                    let (low, high) = theta.split_at_mut(theta.len().min(4 * columns));
                    let starts = (8 * pair, (!high.is_empty()).then_some(8 * pair + 4));
                    dispatch!(Level::new(), simd => self.grid.join(simd, &bands, starts, line));
                    self.unshear(line, |point| &point.re, 8 * pair, low);
                    self.unshear(line, |point| &point.im, 8 * pair + 4, high);
                },
            );
        }
        if let [ux, uy] = u {
            let groups = ux.par_chunks_mut(4 * columns).zip(uy.par_chunks_mut(4 * columns)).with_min_len(task);
            groups.enumerate().for_each_init(new_line, |line, (group, (ux, uy))| {
                let starts = ((FIELDS - 2) * length + 4 * group, Some((FIELDS - 1) * length + 4 * group));
                dispatch!(Level::new(), simd => self.grid.join(simd, &bands, starts, line));
                self.unshear(line, |point| &point.re, 4 * group, ux);
                self.unshear(line, |point| &point.im, 4 * group, uy);
            });
        }
        self.spare_transforms.give_back((rows, bands));
        fields
    }
}
