//! The field of all images of a source beyond the nearest eight, which is smooth across the box.
//!
//! Each of the largest cells needs Σ 1/dᵏ⁺³ and Σ d̄/dᵏ⁺³ over those images. They are summed once, for a
//! source at the centre of each of 4 × 4 regions of the box. Moving the source within its region only
//! shifts a polynomial.

use facil_model::Lattice;
use facil_model::internal::{Tabulate, bare_kernel, bare_kernel_of_images};
use num_complex::Complex64;

use super::expansion::{BINOMIALS, Level, MAX_ORDER, Term, levels};
use super::strip::FIELD_SCALE;
use crate::geometry::Spot;
use crate::vectors::LANES;

const REGIONS: usize = 4;
/// Images are summed out to this many boxes. What is left falls as the square of that, and is extrapolated.
const BOXES: i32 = 16;
/// g·√N times the first dropped term, for a source and a site at this share of their greatest offsets. It
/// keeps weights within 1e-4.
const TOLERANCE: f64 = 5e-5;
const TYPICAL: f64 = 0.7;

/// What one region adds to one tile.
pub(super) struct Series {
    /// Both sums, times C(k+2, 2).
    pub terms: Vec<Term>,
    /// The most that it adds to h in each cell, in units of the stored field.
    pub most: [f32; LANES],
}

pub(crate) struct Remainder {
    /// The rows and the columns of a region.
    region: (usize, usize),
    /// By region, and then by tile.
    pub(super) series: Vec<Series>,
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
    let image =
        |i: i32| bare_kernel(z + Complex64::new(f64::from(i % 3 - 1) * sides.re, f64::from(i / 3 - 1) * sides.im));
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
    pub fn new(lattice: Lattice, g: f64, tables: &impl Tabulate) -> Self {
        let levels = levels((lattice.rows().div_ceil(LANES), lattice.columns().div_ceil(LANES)), g, 1.0);
        let level = levels.last().expect("the lattice has far sites");
        let sides = lattice.sides();
        let uniform = bare_kernel_of_images(lattice, sides / 4.0) - kernel_over_squares(sides / 4.0, sides);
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
        remainder.series = tables.tabulate(REGIONS * REGIONS * tiles, series);
        remainder
    }

    #[inline(always)]
    pub fn region_of(&self, at: Spot) -> usize {
        at.row as usize / self.region.0 * REGIONS + at.column as usize / self.region.1
    }

    pub fn centre(&self, region: usize) -> Spot {
        let (rows, columns) = self.region;
        Spot::from((region / REGIONS * rows + rows / 2, region % REGIONS * columns + columns / 2))
    }
}
