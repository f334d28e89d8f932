//! Sums over the images of a source, from which their [expansion](super::expansion) about a cell's centre follows.
//!
//! A *box* is one periodic copy of the lattice, and the *ring* n is the square of boxes that are n steps from the source's own.

use facil_model::Lattice;
use facil_model::internal::{bare_kernel, bare_kernel_of_images};
use num_complex::Complex64;

use super::expansion::MAX_ORDER;

/// Images are summed out to this many boxes. What is left falls as the inverse square of that number. It is extrapolated from the
/// sums over all rings and over their inner half, which amounts to a weight on the outer half.
const BOXES: i32 = 16;
/// Beyond this ring, only the lowest orders matter.
const REMOTE_RING: i32 = 4;
const REMOTE_ORDERS: usize = 8;

/// For each order k, the *plain* sum Σ 1/dᵏ⁺³ and the *levered* sum Σ d̄/dᵏ⁺³, over images at the offsets d.
pub(super) type Sums = [[Complex64; 2]; MAX_ORDER];

/// Adds an `image` to the first orders of some sums, times a `weight`.
pub(super) fn add_image(sums: &mut [[Complex64; 2]], image: Complex64, weight: f64) {
    let inverse = image.inv();
    let mut power = inverse * inverse * inverse * weight;
    for [plain, levered] in sums {
        *plain += power;
        *levered += power * image.conj();
        power *= inverse;
    }
}

/// The sums over the images of a source at `d` that are more than `rings` boxes away, in a box with these `sides`. They are
/// taken over growing squares.
pub(super) fn sums_over_squares(d: Complex64, sides: Complex64, rings: i32) -> Sums {
    let [inner, outer] = [BOXES / 2, BOXES].map(|boxes| (f64::from(boxes) + 0.5) * (f64::from(boxes) + 0.5));
    let mut sums = [[Complex64::ZERO; 2]; MAX_ORDER];
    for (a, b) in (-BOXES..=BOXES).flat_map(|a| (-BOXES..=BOXES).map(move |b| (a, b))) {
        let ring = a.abs().max(b.abs());
        if ring > rings {
            let image = d + Complex64::new(f64::from(a) * sides.re, f64::from(b) * sides.im);
            let orders = if ring > REMOTE_RING { REMOTE_ORDERS } else { MAX_ORDER };
            add_image(&mut sums[..orders], image, if 2 * ring > BOXES { outer / (outer - inner) } else { 1.0 });
        }
    }
    sums
}

/// The same sums after every image has moved by `step`, which must be well below the distance of the nearest.
pub(super) fn shifted(sums: &Sums, step: Complex64) -> Sums {
    std::array::from_fn(|order| {
        let mut plain = Complex64::ZERO;
        let mut levered = Complex64::ZERO;
        // The binomial series of 1/(d + step)ᵏ⁺³.
        let mut factor = Complex64::ONE;
        for (power, higher) in sums[order..].iter().enumerate() {
            plain += factor * higher[0];
            levered += factor * higher[1];
            factor *= step * (-((order + power + 3) as f64) / (power + 1) as f64);
        }
        [plain, levered + plain * step.conj()]
    })
}

/// The kernel at `z`, summed over the source and its nearest images, and over squares of the further ones.
fn kernel_over_squares(z: Complex64, sides: Complex64) -> Complex64 {
    let image =
        |i: i32| bare_kernel(z + Complex64::new(f64::from(i % 3 - 1) * sides.re, f64::from(i / 3 - 1) * sides.im));
    (0..9).map(image).sum::<Complex64>() + sums_over_squares(z, sides, 1)[0][1].conj()
}

/// What turns the kernel's sum over growing squares into the model's, which is over growing discs. It is the same everywhere.
pub(super) fn uniform_part(lattice: Lattice) -> Complex64 {
    let sides = lattice.sides();
    bare_kernel_of_images(lattice, sides / 4.0) - kernel_over_squares(sides / 4.0, sides)
}

/// The kernel summed over a site's own images.
pub(super) fn of_own_images(lattice: Lattice) -> Complex64 {
    kernel_over_squares(Complex64::ZERO, lattice.sides()) + uniform_part(lattice)
}
