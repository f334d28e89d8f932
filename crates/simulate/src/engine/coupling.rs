//! The field h that one excitation adds to a strip of sites.

use facil_model::Lattice;
use fearless_simd::{Simd, f32x16, i32x16, prelude::*};
use num_complex::Complex64;

use super::vectors::Fused;
use super::weights::{FIELD_SCALE, LANES};

/// e^{4iθ}/q² = z/z̄³ at the separation z, and zero on the site itself.
pub(crate) fn kernel(z: Complex64) -> Complex64 {
    let square = z.norm_sqr();
    if square < 0.25 { Complex64::ZERO } else { z * z * (z * z) / (square * square * square) }
}

/// h on a strip, in units of 1/[`FIELD_SCALE`].
#[derive(Clone, Default, PartialEq, Debug)]
#[repr(C, align(64))]
pub(crate) struct Field {
    pub x: [i32; LANES],
    pub y: [i32; LANES],
}

impl Field {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> (f32x16<S>, f32x16<S>) {
        (i32x16::load_array_ref(simd, &self.x).to_float(), i32x16::load_array_ref(simd, &self.y).to_float())
    }

    /// Adds (`dx`, `dy`), cut to whole units, and returns the new field.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, dx: f32x16<S>, dy: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
        let x = i32x16::load_array_ref(simd, &self.x) + dx.to_int::<i32x16<S>>();
        let y = i32x16::load_array_ref(simd, &self.y) + dy.to_int::<i32x16<S>>();
        x.store_array(&mut self.x);
        y.store_array(&mut self.y);
        (x.to_float(), y.to_float())
    }
}

/// The kernel at every separation of fewer than `rows` rows and `columns` columns.
pub(crate) struct Coupling {
    rows: usize,
    columns: usize,
    /// For each row difference, a line of real parts and then one of imaginary parts.
    values: Vec<f32>,
}

/// A change of m on one site, ready to be added to strips.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a, S: Simd> {
    values: &'a [f32],
    line: usize,
    /// Where in `values` the site (0, 0) would be, for even and for odd rows.
    origin: [isize; 2],
    mx: f32x16<S>,
    my: f32x16<S>,
}

impl Coupling {
    pub fn new(rows: usize, columns: usize) -> Self {
        let mut values = Vec::with_capacity(8 * rows * columns);
        for dr in 1 - rows as isize..rows as isize {
            let at = |i: usize| {
                let x = i as f64 - columns as f64 + dr.rem_euclid(2) as f64 / 2.0;
                kernel(Complex64::new(x, dr as f64 * Lattice::ROW_HEIGHT)) * FIELD_SCALE
            };
            values.extend((0..2 * columns).map(|i| at(i).re as f32));
            values.extend((0..2 * columns).map(|i| at(i).im as f32));
        }
        Self { rows, columns, values }
    }

    #[inline(always)]
    pub fn source<S: Simd>(&self, simd: S, (row, column): (usize, usize), change: Complex64) -> Source<'_, S> {
        let line = 2 * self.columns;
        let origin =
            (self.rows as isize - 1 - row as isize) * 2 * line as isize + self.columns as isize - column as isize;
        Source {
            values: &self.values,
            line,
            origin: [origin - (row % 2) as isize, origin],
            mx: f32x16::splat(simd, change.re as f32),
            my: f32x16::splat(simd, change.im as f32),
        }
    }
}

impl<S: Simd> Source<'_, S> {
    /// Adds this change to the strip that starts at (`row`, `column`), and returns its new field.
    #[inline(always)]
    pub fn add_to(&self, simd: S, field: &mut Field, row: usize, column: usize) -> (f32x16<S>, f32x16<S>) {
        let start = (self.origin[row % 2] + (2 * row * self.line + column) as isize) as usize;
        let values = &self.values[start..start + self.line + LANES];
        let re = f32x16::from_slice(simd, &values[..LANES]);
        let im = f32x16::from_slice(simd, &values[values.len() - LANES..]);
        field.add(simd, re.fused(self.mx, im * self.my), im.fused(self.mx, -(re * self.my)))
    }
}
