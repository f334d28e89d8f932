//! Where a source and all its images go on a periodic lattice whose expansions have two levels, worked out once for each leaf.
//!
//! A leaf is 16 × 16 sites, and a *large cell* is 4 × 4 leaves; [`expansion`](super::expansion) explains cells and tiles. Here a
//! source counts as one of its own images.
//!
//! Seen from one large cell, an image of a leaf is either *close* or *distant*. The distant images, out to infinity, are summed
//! beforehand into one [`Series`], for a source at the leaf's centre. An event only shifts that series to its own site. A close image
//! is a [`Stop`]: the event adds it to the leaves of that cell as a source of its own. A leaf's *route* is its stops and its series.

use facil_model::Lattice;
use facil_model::internal::Tabulate;
use num_complex::Complex64;

use super::expansion::{BINOMIALS, Level, MAX_ORDER, Term, levels};
use super::image_sums::{Sums, add_image, shifted, sums_over_squares, uniform_part};
use super::strip::FIELD_SCALE;
use crate::geometry::Spot;
use crate::vectors::LANES;

/// An image is distant from this many radii of a cell on. No leaf of that cell then touches the image's leaf.
const DISTANT: f64 = 2.1;
/// Images up to this many boxes away are summed one by one, and the rest as one polynomial.
const DIRECT_RINGS: i32 = 2;
/// The furthest that a site is from the centre of its leaf, in radii of a large cell.
const STRAY: f64 = 0.26;
/// The largest term that a series may drop, times g·√N, since the errors of N sources add at random. It keeps weights within 1e-4.
const TOLERANCE: f64 = 2.5e-5;
/// A typical site's distance from the centre of its leaf, as a share of [`STRAY`].
const TYPICAL: f64 = 0.7;
/// g times the first term that a stop drops, in units of the field that a source has at one radius of a leaf.
const STOP_TOLERANCE: f64 = 6e-5;
/// The most powers of a source's offset that a series uses.
pub(super) const MAX_POWERS: usize = 10;

/// A close image, and the tile of leaves that it goes to.
pub(super) struct Stop {
    /// The rows and the columns from the source to the image.
    pub step: (isize, isize),
    /// The row and the column of the tile's first leaf.
    pub corner: (usize, usize),
}

/// What the distant images of one leaf add to one tile of large cells.
pub(super) struct Series {
    /// Both [`Sums`] of each order j, times (j + 2)!/2.
    pub terms: Vec<Term>,
    /// For each order of the expansion that matters, the number of powers of the source's offset that it needs.
    pub powers: Vec<u8>,
    /// The most that it adds to h in each cell, in units of the stored field.
    pub most: [f32; LANES],
}

pub(super) struct Route {
    pub centre: Spot,
    pub stops: Vec<Stop>,
    /// One for each tile of large cells.
    pub series: Vec<Series>,
}

pub(crate) struct Routes {
    /// Leaves in a row.
    across: usize,
    by_leaf: Vec<Route>,
    /// The terms that a stop needs, by the square of its distance from the nearest far leaf, in radii.
    pub(super) orders: Box<[u8; 256]>,
}

/// What every route of a lattice is made from.
struct Planner<'a> {
    lattice: Lattice,
    /// The level of the large cells.
    level: &'a Level,
    /// The sums over the images beyond [`DIRECT_RINGS`], for a source at a cell's centre.
    outer: Sums,
    /// The largest term of a series that may be dropped, in units of h.
    negligible: f64,
}

impl Planner<'_> {
    fn route(&self, leaf: (usize, usize)) -> Route {
        let centre = Spot::from((leaf.0 * LANES + LANES / 2, leaf.1 * LANES + LANES / 2));
        let mut stops = Vec::new();
        let series = (0..self.level.bounds.len()).map(|tile| self.series(centre, tile, &mut stops)).collect();
        Route { centre, stops, series }
    }

    /// The sums over the distant images of a source at `centre`, about one `cell`, and a bound on their h there. The close
    /// images join the `stops`.
    fn distant_sums(&self, centre: Spot, cell: (usize, usize), stops: &mut Vec<Stop>) -> (Sums, f64) {
        let offset = self.level.offset(centre, cell);
        let offset = Complex64::new(offset.re.into(), offset.im.into());
        let sides = self.lattice.sides() * self.level.inverse_radius;
        let mut sums = shifted(&self.outer, offset);
        let mut most: f64 =
            (0..MAX_ORDER).map(|order| size_of_term(&sums, order) * libm::pow(1.0 + STRAY, order as f64)).sum();
        for up in -DIRECT_RINGS..=DIRECT_RINGS {
            for across in -DIRECT_RINGS..=DIRECT_RINGS {
                let image = offset + Complex64::new(f64::from(across) * sides.re, f64::from(up) * sides.im);
                let distance = image.norm_sqr().sqrt();
                if distance < DISTANT {
                    let step =
                        (up as isize * self.lattice.rows() as isize, across as isize * self.lattice.columns() as isize);
                    stops.push(Stop { step, corner: (4 * cell.0, 4 * cell.1) });
                } else {
                    add_image(&mut sums, image, 1.0);
                    let gap = distance - 1.0 - STRAY;
                    most += 1.0 / (gap * gap);
                }
            }
        }
        (sums, most)
    }

    fn series(&self, centre: Spot, tile: usize, stops: &mut Vec<Stop>) -> Series {
        let level = self.level;
        let area = level.radius() * level.radius();
        let mut terms = vec![Term::default(); MAX_ORDER];
        let mut most = [0.0; LANES];
        let mut sizes = [0.0_f64; MAX_ORDER];
        for (lane, cell) in level.cells_of(tile) {
            let (sums, bound) = self.distant_sums(centre, cell, stops);
            most[lane] = (bound / area * FIELD_SCALE) as f32;
            let mut factor = 1.0;
            for (order, [plain, levered]) in sums.into_iter().enumerate() {
                terms[order].set(lane, plain * factor, levered * factor);
                sizes[order] = sizes[order].max(size_of_term(&sums, order) / area);
                factor *= (order + 3) as f64;
            }
        }
        let mut powers: Vec<u8> = (0..level.orders[0]).map(|order| self.powers(&sizes[order..], order)).collect();
        powers.truncate(powers.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1));
        terms.truncate(powers.iter().enumerate().map(|(order, &count)| order + usize::from(count)).max().unwrap_or(0));
        Series { terms, powers, most }
    }

    /// The powers of the offset that the expansion's term of this `order` needs, given the `sizes` of the series from that order on.
    fn powers(&self, sizes: &[f64], order: usize) -> u8 {
        let mut needed = 0;
        // C(order + power, power)·offset^power.
        let mut weight = 1.0;
        for (power, size) in sizes.iter().take(MAX_POWERS).enumerate() {
            if size * weight > self.negligible {
                needed = power as u8 + 1;
            }
            weight *= TYPICAL * STRAY * (order + power + 1) as f64 / (power + 1) as f64;
        }
        needed
    }
}

/// The most that the term of this `order` adds to h at one radius from a cell's centre, times the square of that radius.
fn size_of_term(sums: &Sums, order: usize) -> f64 {
    let [plain, levered] = sums[order];
    (plain.norm_sqr().sqrt() * (1.0 + STRAY) + levered.norm_sqr().sqrt()) * f64::from(BINOMIALS[order])
}

impl Routes {
    /// For a lattice whose expansions have two levels, at coupling `g`.
    pub fn new(lattice: Lattice, g: f64, tables: &impl Tabulate) -> Self {
        let leaves = (lattice.rows().div_ceil(LANES), lattice.columns().div_ceil(LANES));
        let [of_leaves, level] = &levels(leaves, g, 1.0)[..] else { unreachable!("the lattice has two levels") };
        let mut outer = sums_over_squares(Complex64::ZERO, lattice.sides() * level.inverse_radius, DIRECT_RINGS);
        outer[0][1] += uniform_part(lattice).conj() * level.radius() * level.radius();
        let negligible = TOLERANCE / (g * (lattice.sites() as f64).sqrt());
        let planner = Planner { lattice, level, outer, negligible };
        let order = |square: usize| {
            let ratio = 1.0 / (square.max(3) as f64).sqrt();
            let is_enough =
                |&k: &usize| f64::from(BINOMIALS[k]) * libm::pow(ratio, k as f64 + 2.0) * g < STOP_TOLERANCE;
            (1..of_leaves.orders[0]).find(is_enough).unwrap_or(of_leaves.orders[0]) as u8
        };
        Self {
            across: leaves.1,
            by_leaf: tables.tabulate(leaves.0 * leaves.1, |leaf| planner.route((leaf / leaves.1, leaf % leaves.1))),
            orders: Box::new(std::array::from_fn(order)),
        }
    }

    /// The most memory that the routes of a lattice take.
    pub fn bytes(lattice: Lattice) -> usize {
        let count = |side: usize| lattice.rows().div_ceil(side) * lattice.columns().div_ceil(side);
        count(LANES) * (count(LANES * LANES) * MAX_ORDER * size_of::<Term>() + LANES * size_of::<Stop>())
    }

    /// The route of a source on this site.
    #[inline(always)]
    pub(super) fn from(&self, at: Spot) -> &Route {
        &self.by_leaf[at.row as usize / LANES * self.across + at.column as usize / LANES]
    }
}
