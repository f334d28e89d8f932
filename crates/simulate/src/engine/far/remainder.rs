//! The field of all images of a source beyond the nearest eight, which is smooth across the box.
//!
//! Each of the largest cells needs Σ 1/dᵏ⁺³ and Σ d̄/dᵏ⁺³ over those images. They are summed once, for a
//! source at the centre of each of 4 × 4 regions of the box. Moving the source within its region only
//! shifts a polynomial.

use facil_model::{Kernels, Lattice};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

use super::{BINOMIALS, Far, Level, MAX_ORDER, Spot, Term};
use crate::engine::coupling::kernel;
use crate::engine::pair::Pair;
use crate::engine::vectors::{Floats, LANES, Simd, vectorised};
use crate::engine::weights::FIELD_SCALE;

const REGIONS: usize = 4;
/// Images are summed out to this many boxes. What is left falls as the square of that, and is extrapolated.
const BOXES: i32 = 16;
/// g·√N times the first dropped term, for a source and a site at this share of their greatest offsets. It
/// keeps weights within 1e-4.
const TOLERANCE: f64 = 5e-5;
const TYPICAL: f64 = 0.7;

/// What one region adds to one tile.
struct Series {
    /// Both sums, times C(k+2, 2).
    terms: Vec<Term>,
    /// The most that it adds to h in each cell, in units of the stored field.
    most: [f32; LANES],
}

pub(crate) struct Remainder {
    /// The rows and the columns of a region.
    region: (usize, usize),
    /// By region, and then by tile.
    series: Vec<Series>,
    /// The kernel summed over a site's own images. The site gets that like any other, but must not feel it.
    pub own: Complex64,
}

/// Both sums over the further images of a source at `d`, in a box with these `sides`. They are taken over
/// growing squares.
fn sums_over_squares(d: Complex64, sides: Complex64) -> [[Complex64; 2]; MAX_ORDER] {
    let [inner, outer] = [BOXES / 2, BOXES].map(|boxes| (f64::from(boxes) + 0.5) * (f64::from(boxes) + 0.5));
    let mut sums = [[Complex64::ZERO; 2]; MAX_ORDER];
    for (a, b) in (-BOXES..=BOXES).flat_map(|a| (-BOXES..=BOXES).map(move |b| (a, b))) {
        let ring = a.abs().max(b.abs());
        if ring > 1 {
            let image = d + Complex64::new(f64::from(a) * sides.re, f64::from(b) * sides.im);
            let inverse = image.inv();
            let mut power = inverse * inverse * inverse * if 2 * ring > BOXES { outer / (outer - inner) } else { 1.0 };
            for [plain, levered] in sums.iter_mut().take(if ring > 4 { 8 } else { MAX_ORDER }) {
                *plain += power;
                *levered += power * image.conj();
                power *= inverse;
            }
        }
    }
    sums
}

/// The kernel at `z`, summed over the source and its nearest images, and over squares of the further ones.
fn kernel_over_squares(z: Complex64, sides: Complex64) -> Complex64 {
    let image = |i: i32| kernel(z + Complex64::new(f64::from(i % 3 - 1) * sides.re, f64::from(i / 3 - 1) * sides.im));
    (0..9).map(image).sum::<Complex64>() + sums_over_squares(z, sides)[0][1].conj()
}

impl Series {
    /// For a source that strays at most `stray` radii from `centre`. `uniform` turns a sum over squares into one over discs.
    fn new(
        level: &Level,
        tile: usize,
        (centre, stray): (Spot, f64),
        (lattice, uniform): (Lattice, Complex64),
        g: f64,
    ) -> Self {
        let area = level.radius() * level.radius();
        let mut terms = vec![Term::default(); MAX_ORDER];
        let mut sizes = [[0.0; MAX_ORDER]; LANES];
        for (lane, sizes) in sizes.iter_mut().enumerate() {
            let cell = (tile / level.across * 4 + lane / 4, tile % level.across * 4 + lane % 4);
            if cell.0 >= level.cells.0 || cell.1 >= level.cells.1 {
                continue;
            }
            let d = level.offset(centre, cell);
            let mut sums =
                sums_over_squares(Complex64::new(d.re.into(), d.im.into()), lattice.sides() * level.inverse_radius);
            sums[0][1] += uniform.conj() * area;
            for (k, [plain, levered]) in sums.into_iter().enumerate() {
                let [plain, levered] = [plain, levered].map(|sum| sum * f64::from(BINOMIALS[k]));
                for (part, value) in terms[k].0.iter_mut().zip([plain.re, plain.im, levered.re, levered.im]) {
                    part[lane] = value as f32;
                }
                let size = plain.norm_sqr().sqrt() * (1.0 + stray) + levered.norm_sqr().sqrt();
                sizes[k] = size * libm::pow(1.0 + stray, k as f64) / area;
            }
        }
        let allowed = TOLERANCE / (g * (lattice.sites() as f64).sqrt());
        let matters = |&k: &usize| sizes.iter().any(|sizes| sizes[k] * libm::pow(TYPICAL, k as f64) > allowed);
        terms.truncate((0..MAX_ORDER).rfind(matters).map_or(1, |last| last + 1));
        Self { most: sizes.map(|sizes| (sizes[..terms.len()].iter().sum::<f64>() * FIELD_SCALE) as f32), terms }
    }
}

impl Remainder {
    /// For a lattice that has far sites, at coupling `g`.
    pub fn new(lattice: Lattice, g: f64) -> Self {
        let far = Far::new((lattice.rows().div_ceil(LANES), lattice.columns().div_ceil(LANES)), g, 1.0);
        let level = far.levels.last().expect("the lattice has far sites");
        let sides = lattice.sides();
        let uniform = Kernels::periodic(lattice, sides / 4.0).coupling - kernel_over_squares(sides / 4.0, sides);
        let mut remainder = Self {
            region: (lattice.rows().div_ceil(REGIONS), lattice.columns().div_ceil(REGIONS)),
            series: Vec::new(),
            own: kernel_over_squares(Complex64::ZERO, sides) + uniform,
        };
        let corner =
            Complex64::new(remainder.region.1 as f64 + 1.0, remainder.region.0 as f64 * Lattice::ROW_HEIGHT) / 2.0;
        let stray = corner.norm_sqr().sqrt() * level.inverse_radius;
        let tiles = level.bounds.len();
        let series =
            |index| Series::new(level, index % tiles, (remainder.centre(index / tiles), stray), (lattice, uniform), g);
        remainder.series = (0..REGIONS * REGIONS * tiles).into_par_iter().map(series).collect();
        remainder
    }

    fn centre(&self, region: usize) -> Spot {
        let (rows, columns) = self.region;
        Spot::from((region / REGIONS * rows + rows / 2, region % REGIONS * columns + columns / 2))
    }
}

impl Far {
    /// Adds the further images of a change of m at the site `at` to the largest cells.
    #[inline(never)]
    pub(super) fn add_remainder<S: Simd>(&mut self, simd: S, remainder: &Remainder, at: Spot, change: Complex64) {
        vectorised!(simd, {
            let index = self.levels.len() - 1;
            let level = &mut self.levels[index];
            let region = at.row as usize / remainder.region.0 * REGIONS + at.column as usize / remainder.region.1;
            let back: Complex32 = level.offset(remainder.centre(region), (0, 0)) - level.offset(at, (0, 0));
            let shift = Pair::splat(simd, back.re, back.im);
            let strength = change * (-FIELD_SCALE * level.inverse_radius * level.inverse_radius);
            let order = level.orders[0];
            let tiles = level.bounds.len();
            self.shifted.resize_with(MAX_ORDER, Term::default);
            let shifted = &mut self.shifted[..MAX_ORDER];
            for (tile, series) in remainder.series[region * tiles..][..tiles].iter().enumerate() {
                let count = series.terms.len();
                for (k, term) in level.terms[tile * order..][..order.min(count)].iter_mut().enumerate() {
                    // One pass of Horner's rule leaves the next coefficient of the shifted polynomial.
                    let (mut plain, mut levered) = series.terms[count - 1].load(simd);
                    for n in (k..count - 1).rev() {
                        let (next_plain, next_levered) = if k == 0 { &series.terms[n] } else { &shifted[n] }.load(simd);
                        plain = plain.times_plus(shift, next_plain);
                        levered = levered.times_plus(shift, next_levered);
                        shifted[n].store(plain, levered);
                    }
                    let factor = strength / f64::from(BINOMIALS[k]);
                    let moment = Pair::splat(simd, factor.re as f32, factor.im as f32);
                    let lever = plain.times_plus(shift.conj(), Pair(-levered.0, -levered.1));
                    let (a, b) = term.load(simd);
                    term.store(plain.times_plus(moment, a), lever.times_plus(moment, b));
                }
                let bounds = Floats::load(simd, &level.bounds[tile]) + Floats::load(simd, &series.most);
                bounds.store(&mut level.bounds[tile]);
                if bounds.above(level.limit).any() {
                    self.loose.push((index, tile));
                }
            }
        });
    }
}
