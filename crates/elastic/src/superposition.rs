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
/// To clear the sums costs about as much as this many terms.
const CLEARING: usize = 2;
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
        last.take_if(|(old, ..)| old.as_ref() != origin);
        let start = || origin.map_or_else(|| Configuration::empty(self.lattice), Clone::clone);
        let (_, last, sums) = last.get_or_insert_with(|| (origin.cloned(), start(), self.empty()));
        self.list_terms(last, to, terms);
        // A sum afresh takes a term, or seldom two, for each site that differs from the origin.
        if terms.len() > CLEARING
            && terms.len() > CLEARING + origin.map_or_else(|| to.count(), |origin| origin.count_differences(to) * 5 / 4)
        {
            sums.fill(Sums([[self.constant; LANES]; 3]));
            self.list_terms(&start(), to, terms);
        }
        self.add::<FIELDS>(sums, terms);
        last.clone_from(to);
        sums
    }

    /// Sets the `terms` to those that lead from one state to another.
    fn list_terms(&self, from: &Configuration, to: &Configuration, terms: &mut Vec<Term>) {
        terms.clear();
        // This is several times as fast as a `for` loop, which would enter the nested iterators anew for each site.
        from.differing_sites(to).for_each(|site| {
            if let Some(old) = from.get(site) {
                terms.push(self.term(site, -old.moment()));
            }
            if let Some(new) = to.get(site) {
                terms.push(self.term(site, new.moment()));
            }
        });
    }

    #[inline(always)]
    fn add_terms<S: Simd, const FIELDS: usize>(&self, simd: S, sums: &mut [Sums], terms: &[Term]) {
        for (row, sums) in sums.chunks_exact_mut(self.width / LANES).enumerate() {
            // Two vectors share the work of finding a term's factors. With three, the sums would not fit in AVX2's registers.
            let (pairs, rest) = sums.as_chunks_mut::<2>();
            let first_of_rest = 2 * pairs.len() * LANES;
            if let [pair] = pairs {
                self.add_to_vectors::<_, FIELDS, 2>(simd, pair, (row, 0), terms);
            }
            if let [single] = rest {
                self.add_to_vectors::<_, FIELDS, 1>(simd, std::array::from_mut(single), (row, first_of_rest), terms);
            }
        }
    }

    /// Adds the `terms` to the neighbouring vectors that start at this `row` and `column`.
    #[inline(always)]
    fn add_to_vectors<S: Simd, const FIELDS: usize, const VECTORS: usize>(
        &self,
        simd: S,
        stored: &mut [Sums; VECTORS],
        (row, column): (usize, usize),
        terms: &[Term],
    ) {
        let mut sums = [[f64x8::splat(simd, 0.0); VECTORS]; FIELDS];
        for (field, sums) in sums.iter_mut().enumerate() {
            for (sum, stored) in sums.iter_mut().zip(&*stored) {
                *sum = f64x8::load_array_ref(simd, &stored.0[field]);
            }
        }
        for term in terms {
            let lines = &self.values[row.abs_diff(term.row)];
            let start = (term.starts[row % 2] + column).min(2 * MAX_COLUMNS - VECTORS * LANES);
            // The factors with one y in them change sign below the source.
            let m = term.weights[0];
            let mirrored = term.weights[usize::from(row < term.row)];
            let of_mx = [(4, mirrored.re), (0, m.re), (2, mirrored.re)];
            let of_my = [(5, m.im), (1, mirrored.im), (3, m.im)];
            for products in [of_mx, of_my] {
                for (sums, (factor, weight)) in sums.iter_mut().zip(products) {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        let factors = &lines[factor][start + vector * LANES..][..LANES];
                        *sum = f64x8::from_slice(simd, factors).mul_add(weight, *sum);
                    }
                }
            }
        }
        for (field, sums) in sums.into_iter().enumerate() {
            for (sum, stored) in sums.into_iter().zip(&mut *stored) {
                sum.store_array(&mut stored.0[field]);
            }
        }
    }

    /// θ, uₓ or u_y on the sites, in the memory of `values`.
    pub fn field(&self, sums: &[Sums], field: usize, mut values: Vec<f64>) -> Vec<f64> {
        values.resize(self.lattice.sites() + LANES, 0.0);
        dispatch!(Level::new(), simd => self.copy_field(simd, sums, field, &mut values));
        values.truncate(self.lattice.sites());
        values
    }

    /// The last vector of a row runs on into the next row, which then overwrites it. So `values` needs a vector to spare.
    #[inline(always)]
    fn copy_field<S: Simd>(&self, simd: S, sums: &[Sums], field: usize, values: &mut [f64]) {
        let mut row_start = 0;
        let mut column = 0;
        for sums in sums {
            let vector = f64x8::load_array_ref(simd, &sums.0[field]) - self.constant;
            vector.store_slice(&mut values[row_start + column..][..LANES]);
            column += LANES;
            if column == self.width {
                row_start += self.lattice.columns();
                column = 0;
            }
        }
    }

    pub fn fields(&self, sums: &[Sums], spare: Fields) -> Fields {
        Fields {
            theta: self.field(sums, 0, spare.theta),
            ux: self.field(sums, 1, spare.ux),
            uy: self.field(sums, 2, spare.uy),
        }
    }
}
