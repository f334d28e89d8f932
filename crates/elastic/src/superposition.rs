//! The fields of a small lattice, kept up to date excitation by excitation.
//!
//! Each sum is held beside a large constant, so that every term rounds to the same fixed grid. Taking an
//! excitation away then undoes its adding to the last bit, and the fields do not depend on the path to them.

use facil_model::{Configuration, Lattice};
use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};
use num_complex::Complex64;

use crate::Fields;

const LANES: usize = 8;
/// The most columns of a lattice that is summed in this way.
pub(crate) const MAX_COLUMNS: usize = 24;
/// A factor is round if it is a multiple of so many steps of the grid.
const ROUND: f64 = 1_048_576.0;

/// The factors of mₓ and of m_y in three fields, at each separation with y ≥ 0. The fields are uₓ, u_y and θ, or others
/// that change sign with y as those do.
pub(crate) struct Factors {
    lattice: Lattice,
    /// The columns of the lattice, rounded up to whole vectors.
    width: usize,
    /// For each row difference, a line for each factor, with no column difference in its middle.
    values: Vec<[[f64; 2 * MAX_COLUMNS]; 6]>,
    constant: f64,
}

/// θ, uₓ and u_y of each vector of sites, plus the constant.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Sums([[f64; LANES]; 3]);

/// The last state that was summed, from which the next one is quicker to reach.
#[derive(Default)]
pub(crate) struct LastSums {
    /// The origin, the state, and its sums.
    last: Option<(Option<Configuration>, Configuration, Vec<Sums>)>,
    spare_terms: Vec<Term>,
}

/// An excitation, ready to be added.
struct Term {
    row: usize,
    /// Where column 0 is in a line of factors, for even and for odd rows.
    starts: [usize; 2],
    /// m and −m.
    weights: [Complex64; 2],
}

impl Factors {
    pub fn new(lattice: Lattice, factors: impl Fn(f64, f64) -> [f64; 6]) -> Self {
        let width = lattice.columns().next_multiple_of(LANES);
        let mut values = vec![[[0.0; 2 * MAX_COLUMNS]; 6]; lattice.rows()];
        for (dr, lines) in values.iter_mut().enumerate() {
            for i in MAX_COLUMNS - width..MAX_COLUMNS + width {
                let x = i as f64 - MAX_COLUMNS as f64 + (dr % 2) as f64 / 2.0;
                for (line, value) in lines.iter_mut().zip(factors(x, dr as f64 * Lattice::ROW_HEIGHT)) {
                    line[i] = value;
                }
            }
        }
        // No difference of two states has a field above this.
        let most = 2.0 * values.iter().flatten().flatten().map(|value| value.abs()).sum::<f64>();
        let constant = 3.0 * libm::exp2(libm::log2(most).ceil());
        // A factor off the grid could round either way for m = ±1.
        let grid = constant.next_up() - constant;
        for value in values.iter_mut().flatten().flatten() {
            *value = (*value + constant) - constant;
            // A round factor such as 1/2 often puts a term exactly between two points of the grid, where the rounding depends
            // on the sum. One step further out, it never does.
            if *value != 0.0 && *value % (ROUND * grid) == 0.0 {
                *value += grid.copysign(*value);
            }
        }
        Self { lattice, width, values, constant }
    }

    /// The sums with no excitation.
    fn empty(&self) -> Vec<Sums> {
        vec![Sums([[self.constant; LANES]; 3]); self.lattice.rows() * self.width / LANES]
    }

    fn term(&self, site: usize, moment: Complex64) -> Term {
        let (row, column) = self.lattice.locate(site);
        let start = MAX_COLUMNS - column;
        Term { row, starts: [start - row % 2, start], weights: [moment, -moment] }
    }

    /// Adds the `terms` to the first `FIELDS` of θ, uₓ and u_y.
    fn add<const FIELDS: usize>(&self, sums: &mut [Sums], terms: &[Term]) {
        dispatch!(Level::new(), simd => self.add_terms::<_, FIELDS>(simd, sums, terms));
    }

    /// The sums of these `sources` alone.
    pub fn sum<const FIELDS: usize>(&self, sources: &[(usize, Complex64)]) -> Vec<Sums> {
        let terms: Vec<_> = sources.iter().map(|&(site, moment)| self.term(site, moment)).collect();
        let mut sums = self.empty();
        self.add::<FIELDS>(&mut sums, &terms);
        sums
    }

    /// The sums of the change from the `origin`, or from the empty lattice, to a state.
    pub fn follow<'a, const FIELDS: usize>(
        &self,
        origin: Option<&Configuration>,
        to: &Configuration,
        LastSums { last, spare_terms: terms }: &'a mut LastSums,
    ) -> &'a [Sums] {
        // A site that changes costs up to two terms, and a site in a fresh sum mostly one.
        let afresh = origin.map_or_else(|| to.count(), |origin| origin.count_differences(to));
        last.take_if(|(old, last, _)| old.as_ref() != origin || 3 * last.count_differences(to) > 2 * afresh + 8);
        let start = || origin.map_or_else(|| Configuration::empty(self.lattice), Clone::clone);
        let (_, last, sums) = last.get_or_insert_with(|| (origin.cloned(), start(), self.empty()));
        terms.clear();
        for site in last.differing_sites(to) {
            terms.extend(last.get(site).map(|old| self.term(site, -old.moment())));
            terms.extend(to.get(site).map(|new| self.term(site, new.moment())));
        }
        self.add::<FIELDS>(sums, terms);
        last.clone_from(to);
        sums
    }

    #[inline(always)]
    fn add_terms<S: Simd, const FIELDS: usize>(&self, simd: S, sums: &mut [Sums], terms: &[Term]) {
        for (row, sums) in sums.chunks_exact_mut(self.width / LANES).enumerate() {
            for (vector, Sums(stored)) in sums.iter_mut().enumerate() {
                let mut sums = [f64x8::splat(simd, 0.0); FIELDS];
                for (sum, stored) in sums.iter_mut().zip(&*stored) {
                    *sum = f64x8::load_array_ref(simd, stored);
                }
                for term in terms {
                    let lines = &self.values[row.abs_diff(term.row)];
                    let start = (term.starts[row % 2] + vector * LANES).min(2 * MAX_COLUMNS - LANES);
                    // The factors with one y in them change sign below the source.
                    let m = term.weights[0];
                    let mirrored = term.weights[usize::from(row < term.row)];
                    let weights = [(4, mirrored.re, m.im), (0, m.re, mirrored.im), (2, mirrored.re, m.im)];
                    for (sum, (factor, mx, my)) in sums.iter_mut().zip(weights) {
                        *sum = f64x8::from_slice(simd, &lines[factor][start..start + LANES]).mul_add(mx, *sum);
                        *sum = f64x8::from_slice(simd, &lines[factor + 1][start..start + LANES]).mul_add(my, *sum);
                    }
                }
                for (sum, stored) in sums.into_iter().zip(stored) {
                    sum.store_array(stored);
                }
            }
        }
    }

    /// θ, uₓ or u_y on the sites, in the memory of `values`.
    pub fn field(&self, sums: &[Sums], field: usize, mut values: Vec<f64>) -> Vec<f64> {
        let columns = self.lattice.columns();
        values.resize(self.lattice.sites() + LANES, 0.0);
        for (row, sums) in sums.chunks_exact(self.width / LANES).enumerate() {
            for (values, sums) in values[row * columns..].as_chunks_mut().0.iter_mut().zip(sums) {
                *values = sums.0[field].map(|sum| sum - self.constant);
            }
        }
        values.truncate(self.lattice.sites());
        values
    }

    pub fn fields(&self, sums: &[Sums], spare: Fields) -> Fields {
        Fields {
            theta: self.field(sums, 0, spare.theta),
            ux: self.field(sums, 1, spare.ux),
            uy: self.field(sums, 2, spare.uy),
        }
    }
}
