//! The kernels of a periodic lattice: their sums over all images of the source.
//!
//! The sums converge only conditionally. They are taken over growing discs, and the two for u have their
//! uniform strain removed, so that the box keeps its shape. Each horizontal line of images has a closed form.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::Lattice;

/// Lines of images further out than this add nothing to an f64.
const LINES: i32 = 8;

/// The terms of one line of images, which lies the height y below the site. With p = π/L:
pub(crate) struct Line {
    /// p·cot(pz).
    pub cot: Complex64,
    /// p²·csc²(pz).
    pub csc_squared: Complex64,
    /// 2iy.
    pub lever: Complex64,
}

/// Hands on each line that matters at `z`, the nearest first.
pub(crate) fn each_line(lattice: Lattice, z: Complex64, mut take: impl FnMut(Line)) {
    let Complex64 { re: width, im: height } = lattice.sides();
    let p = PI / width;
    let (sin, cos) = libm::sincos(2.0 * p * z.re);
    let decay = libm::exp(-2.0 * p * height);
    let mut add_line = |y: f64, size: f64| {
        // cot is odd, so below the axis it is written in the reciprocal of e^{2ipz}, which is small too.
        let sign = 1_f64.copysign(y);
        let q = Complex64::new(cos, sign * sin) * size;
        let inverse = (1.0 - q).inv();
        let cot = (1.0 + q) * inverse * Complex64::new(0.0, -sign * p);
        take(Line { cot, csc_squared: q * inverse * inverse * (-4.0 * p * p), lever: Complex64::new(0.0, 2.0 * y) });
    };
    add_line(z.im, libm::exp(-2.0 * p * z.im.abs()));
    let mut above = libm::exp(-2.0 * p * z.im);
    let mut below = 1.0 / above;
    for line in 1..=LINES {
        above *= decay;
        below *= decay;
        add_line(z.im + height * f64::from(line), above);
        add_line(z.im - height * f64::from(line), below);
    }
}

/// The kernels 1/z and z/z̄² of the displacement and 1/z² of the rotation, summed over all images. `z` is in units of the
/// spacing; it is none of the images, and at most half a box up or down.
pub fn field_kernels_of_images(lattice: Lattice, z: Complex64) -> [Complex64; 3] {
    let area = lattice.sides().re * lattice.sides().im;
    let strain = Complex64::new(0.0, TAU * z.im / area);
    let mut sums = [strain, -strain, Complex64::from(-PI / area)];
    each_line(lattice, z, |Line { cot, csc_squared, lever }| {
        sums[0] += cot;
        sums[1] += cot.conj() + lever * csc_squared.conj();
        sums[2] += csc_squared;
    });
    sums
}

/// The separations of a periodic lattice with x and y from 0 to half the box. Mirroring gives all others.
#[derive(Clone, Copy, Debug)]
pub struct Separations(pub Lattice);

impl Separations {
    /// How many there are in each row. That in `row` and `column` has the index `row`·width + `column`.
    #[inline]
    pub fn width(self) -> usize {
        self.0.columns() / 2 + 1
    }

    /// How many there are.
    pub fn count(self) -> usize {
        self.width() * (self.0.rows() / 2 + 1)
    }

    /// The one with this index. The first is zero.
    pub fn at(self, index: usize) -> Complex64 {
        let row = index / self.width();
        Complex64::new((index % self.width()) as f64 + (row % 2) as f64 / 2.0, row as f64 * Lattice::ROW_HEIGHT)
    }

    /// For a separation of two sites in any boxes: the index, and the signs of x and y to the nearest image.
    #[inline(always)]
    pub fn fold(self, x: f64, y: f64) -> (usize, [f64; 2]) {
        let fold = |steps: f64, period: usize| {
            let steps = (steps + 0.5_f64.copysign(steps)) as i32;
            // Within one box, this saves a division.
            let near = (steps + (steps >> 31 & period as i32)) as usize;
            let steps = if near < period { near } else { steps.rem_euclid(period as i32) as usize };
            (steps.min(period - steps), f64::from(1 - 2 * i32::from(2 * steps > period)))
        };
        let (half_columns, x_sign) = fold(2.0 * x, 2 * self.0.columns());
        let (row, y_sign) = fold(y * (1.0 / Lattice::ROW_HEIGHT), self.0.rows());
        (row * self.width() + half_columns / 2, [x_sign, y_sign])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Boundary;

    fn all(lattice: Lattice, z: Complex64) -> [Complex64; 4] {
        let [first, second, rotation] = field_kernels_of_images(lattice, z);
        [crate::interaction::bare_kernel_of_images(lattice, z), first, second, rotation]
    }

    #[test]
    fn the_kernels_have_their_reference_values() {
        let lattice = Lattice::new(15, Boundary::Periodic);
        assert_eq!(lattice.rows(), 18);
        for (z, expected) in [
            ((1.0, 0.0), [(1.010_640_6, 0.0), (0.985_834_79, 0.0), (0.979_286_49, 0.0), (1.000_845_69, 0.0)]),
            ((0.5, 0.0), [(4.010_731_52, 0.0), (1.992_939_14, 0.0), (1.989_590_58, 0.0), (4.000_715_14, 0.0)]),
            (
                (3.5, 3.0 * Lattice::ROW_HEIGHT),
                [
                    (-0.037_576_45, 0.027_560_04),
                    (0.136_531_13, -0.108_049_63),
                    (-0.135_207_49, 0.266_900_51),
                    (0.016_749_56, -0.047_221_57),
                ],
            ),
        ] {
            for (found, (re, im)) in all(lattice, Complex64::new(z.0, z.1)).into_iter().zip(expected) {
                assert!((found - Complex64::new(re, im)).norm() < 1e-8, "{found} at {z:?}");
            }
        }
    }

    #[test]
    fn the_even_kernels_are_the_limits_of_sums_over_discs() {
        let lattice = Lattice::new(4, Boundary::Periodic);
        let z = Complex64::new(1.5, Lattice::ROW_HEIGHT);
        let mut sums = [Complex64::ZERO; 2];
        for (a, b) in (-60..=60).flat_map(|a| (-60..=60).map(move |b| (a, b))) {
            let at = z + Complex64::new(f64::from(a) * lattice.sides().re, f64::from(b) * lattice.sides().im);
            // A soft edge makes the sum converge quickly.
            let weight = (-(at.norm() / 90.0).powi(4)).exp();
            sums[0] += at / at.conj().powi(3) * weight;
            sums[1] += at.powi(-2) * weight;
        }
        let kernels = all(lattice, z);
        assert!((sums[0] - kernels[0]).norm() < 1e-6 && (sums[1] - kernels[3]).norm() < 1e-6);
    }

    #[test]
    fn opposite_edges_of_the_box_agree() {
        for size in [1, 2, 15, 3800] {
            let lattice = Lattice::new(size, Boundary::Periodic);
            let top = Complex64::new(0.3, lattice.sides().im / 2.0);
            for (a, b) in all(lattice, top).iter().zip(all(lattice, top.conj())) {
                assert!((a - b).norm() < 1e-13, "L = {size}: {a} and {b}");
            }
        }
    }
}
