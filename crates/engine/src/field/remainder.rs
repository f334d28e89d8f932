//! The field of all images of a source beyond the nearest eight, which is smooth across the box.
//!
//! Each of the largest cells needs Σ 1/dᵏ⁺³ and Σ d̄/dᵏ⁺³ over those images. They are summed once, for a
//! source at the centre of each of 4 × 4 regions of the box. Moving the source within its region only
//! shifts a polynomial.

use facil_model::Lattice;
use facil_model::internal::Tabulate;
use num_complex::Complex64;

use super::expansion::{BINOMIALS, Level, MAX_ORDER, Term, levels};
use super::image_sums::{sums_over_squares, uniform_part};
use super::strip::FIELD_SCALE;
use crate::geometry::Spot;
use crate::vectors::LANES;

const REGIONS: usize = 4;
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
        for (lane, cell) in level.cells_of(tile) {
            let d = level.offset(centre, cell);
            let mut sums =
                sums_over_squares(Complex64::new(d.re.into(), d.im.into()), lattice.sides() * level.inverse_radius, 1);
            sums[0][1] += uniform.conj() * area;
            for (k, [plain, levered]) in sums.into_iter().enumerate() {
                let [plain, levered] = [plain, levered].map(|sum| sum * f64::from(BINOMIALS[k]));
                terms[k].set(lane, plain, levered);
                let size = plain.norm_sqr().sqrt() * (1.0 + stray) + levered.norm_sqr().sqrt();
                sizes[lane][k] = size * libm::pow(1.0 + stray, k as f64) / area;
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
        let uniform = uniform_part(lattice);
        let mut remainder = Self {
            region: (lattice.rows().div_ceil(REGIONS), lattice.columns().div_ceil(REGIONS)),
            series: Vec::new(),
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
