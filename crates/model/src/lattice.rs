//! The triangular lattice and the excitations on it.

use num_complex::Complex64;

use crate::{Boundary, Event, Kind, Orientation};

/// A triangular lattice. Odd rows are shifted right by half a spacing.
///
/// ```
/// let lattice = facil_model::Parameters::default().lattice();
/// assert_eq!((lattice.rows(), lattice.sites(), lattice.centre()), (17, 255, 127));
/// assert!(((lattice.position(15) - lattice.position(0)).norm() - 1.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    columns: usize,
    rows: usize,
    is_periodic: bool,
}

impl Lattice {
    /// The distance between rows, √3/2, in units of the spacing.
    pub const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;

    pub(crate) fn new(size: u32, boundary: Boundary) -> Self {
        let is_periodic = boundary == Boundary::Periodic;
        let square = f64::from(size) / Self::ROW_HEIGHT;
        let rows = if is_periodic { 2.0 * (square / 2.0).round() } else { square.round() };
        Self { columns: size as usize, rows: rows as usize, is_periodic }
    }

    /// Whether its boundaries are periodic.
    #[inline]
    pub fn is_periodic(self) -> bool {
        self.is_periodic
    }

    /// The sides of the box that its sites would tile, as width + i·height, in units of the spacing.
    pub fn sides(self) -> Complex64 {
        Complex64::new(self.columns as f64, self.rows as f64 * Self::ROW_HEIGHT)
    }

    /// L.
    #[inline]
    pub fn columns(self) -> usize {
        self.columns
    }

    /// The whole number nearest to 2L/√3, which makes the lattice nearly square. On a periodic lattice it is even.
    #[inline]
    pub fn rows(self) -> usize {
        self.rows
    }

    /// N.
    #[inline]
    pub fn sites(self) -> usize {
        self.columns * self.rows
    }

    /// The site that the probe sits on.
    pub fn centre(self) -> usize {
        self.rows / 2 * self.columns + self.columns / 2
    }

    /// The row and the column of a site.
    #[inline]
    pub fn locate(self, site: usize) -> (usize, usize) {
        let site = site as u32;
        let columns = self.columns as u32;
        ((site / columns) as usize, (site % columns) as usize)
    }

    /// x + iy of a site, in units of the spacing.
    #[inline]
    pub fn position(self, site: usize) -> Complex64 {
        let (row, column) = self.locate(site);
        Complex64::new(column as f64 + (row % 2) as f64 / 2.0, row as f64 * Self::ROW_HEIGHT)
    }

    /// The step `from` one site `to` another, in units of the spacing. On a periodic lattice it leads to the nearest image.
    #[doc(hidden)]
    pub fn separation(self, from: usize, to: usize) -> Complex64 {
        let step = self.position(to) - self.position(from);
        if !self.is_periodic {
            return step;
        }
        let nearest = |length: f64, side: f64| length - side * (length / side).round();
        Complex64::new(nearest(step.re, self.sides().re), nearest(step.im, self.sides().im))
    }

    /// The sites one spacing away, anticlockwise from the right. Past an open edge there are none, and in a tiny periodic
    /// box some are the same.
    #[inline]
    pub fn neighbours(self, site: usize) -> [Option<usize>; 6] {
        let (row, column) = self.locate(site);
        let step = |place: usize, by: isize, count: usize| match place.checked_add_signed(by) {
            Some(next) if next < count => Some(next),
            Some(_) => self.is_periodic.then_some(0),
            None => self.is_periodic.then_some(count - 1),
        };
        let odd = (row % 2) as isize;
        let at = |up, right| Some(step(row, up, self.rows)? * self.columns + step(column, right, self.columns)?);
        [at(0, 1), at(1, odd), at(1, odd - 1), at(0, -1), at(-1, odd - 1), at(-1, odd)]
    }
}

/// The top bit of a site marks it occupied; the others then hold its orientation.
const OCCUPIED: u16 = 1 << 15;

/// Which sites hold an excitation, and its orientation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration(Vec<u16>);

impl Configuration {
    /// The lattice with no excitation.
    pub fn empty(lattice: Lattice) -> Self {
        Self(vec![0; lattice.sites()])
    }

    /// The excitation on `site`, if any.
    #[inline]
    pub fn get(&self, site: usize) -> Option<Orientation> {
        let state = self.0[site];
        (state >= OCCUPIED).then_some(Orientation(state & !OCCUPIED))
    }

    /// Gives a site this state, whatever it had.
    #[doc(hidden)]
    #[inline]
    pub fn set(&mut self, site: usize, excitation: Option<Orientation>) {
        self.0[site] = excitation.map_or(0, |orientation| OCCUPIED | orientation.0);
    }

    /// What these `sites` hold, numbered from 0.
    #[doc(hidden)]
    #[must_use]
    pub fn part(&self, sites: &[u32]) -> Self {
        Self(sites.iter().map(|&site| self.0[site as usize]).collect())
    }

    /// Every excitation with its site, in the order of sites.
    pub fn excitations(&self) -> impl Iterator<Item = (usize, Orientation)> + '_ {
        (0..self.0.len()).filter_map(|site| Some((site, self.get(site)?)))
    }

    /// The sites in which `other` differs, in order.
    #[doc(hidden)]
    pub fn differing_sites<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        // Comparing into a word of bits leaves no branch to mispredict.
        self.0.chunks(64).zip(other.0.chunks(64)).enumerate().flat_map(|(chunk, (here, there))| {
            let mut flags = [0; 64];
            for ((flag, a), b) in flags.iter_mut().zip(here).zip(there) {
                *flag = u8::from(a != b);
            }
            // The product gathers the lowest bit of each byte in its highest byte.
            let gather = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            let mut bits = flags.as_chunks().0.iter().rfold(0, |bits, bytes| bits << 8 | gather(bytes));
            std::iter::from_fn(move || {
                let site = (bits != 0).then_some(64 * chunk + bits.trailing_zeros() as usize);
                bits &= bits.wrapping_sub(1);
                site
            })
        })
    }

    /// The change of m since `earlier`, on each site where there is one.
    pub fn moments_since(&self, earlier: &Self) -> Vec<(usize, Complex64)> {
        let moment = |of: &Self, site| of.get(site).map_or(Complex64::ZERO, Orientation::moment);
        let mut changes = Vec::with_capacity(self.count_differences(earlier));
        changes.extend(self.differing_sites(earlier).map(|site| (site, moment(self, site) - moment(earlier, site))));
        changes
    }

    /// The number of sites in which `other` differs.
    #[doc(hidden)]
    pub fn count_differences(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| u32::from(a != b)).sum::<u32>() as usize
    }

    /// The number of excitations.
    pub fn count(&self) -> usize {
        self.0.iter().map(|&state| u32::from(state >> 15)).sum::<u32>() as usize
    }

    /// Carries out `event`. Returns whether it fitted: a creation needs an empty site, and a
    /// deletion needs that very excitation.
    #[inline]
    pub fn apply(&mut self, event: Event) -> bool {
        let excited = OCCUPIED | event.orientation().0;
        let after = excited * u16::from(event.kind() == Kind::Create);
        std::mem::replace(&mut self.0[event.site()], after) == excited ^ after
    }
}
