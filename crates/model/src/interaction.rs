//! The elastic interaction (Eq. 17). It is bilinear, so one complex number for each site carries it, the *stress*
//!
//! hᵢ = Σⱼ K(xᵢ − xⱼ)·m̄ⱼ, over the excitations on other sites.
//!
//! With a separation written as z = q·e^{iθ} in units of ℓ, the *kernel* is K = e^{4iθ}/q² = z/z̄³. On a periodic lattice it
//! is summed over all images of the source, and a site's own images do not act on it.
//!
//! A range Q or a screening λ *shortens* it: each term is multiplied by f = exp(−q/λ) up to Q, and by 0 beyond.
//!
//! `plain` calls this file, and `dense` and `replay` make their tables from it. `tree` and `active` also rely on the form of
//! K, in their expansions and bounds; their tests hold their h and their weights to those of `plain`.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::event::{Kind, Orientation};
use crate::images::{Separations, each_line};
use crate::lattice::{Configuration, Lattice};
use crate::parameters::{Parameters, reach};
use crate::tabulate::Tabulate;

/// z/z̄³, and zero on the site itself.
#[inline]
pub fn bare_kernel(z: Complex64) -> Complex64 {
    let square = z.norm_sqr();
    if square < 0.25 { Complex64::ZERO } else { z * z * (z * z) / (square * square * square) }
}

/// z/z̄³ summed over all images, for a `z` that is none of them and at most half a box up or down.
pub fn bare_kernel_of_images(lattice: Lattice, z: Complex64) -> Complex64 {
    let mut sum = Complex64::from(-PI / (lattice.sides().re * lattice.sides().im) / 2.0);
    each_line(lattice, z, |line| sum += line.csc_squared.conj() * (1.0 + line.lever * line.cot.conj()));
    sum
}

/// f at the distance whose `square` this is.
#[inline]
pub fn shortening(point: &Parameters, square: f64) -> f64 {
    // A distance within rounding of the range is inside it.
    let is_beyond = point.range.is_some_and(|range| square > (range + 1e-9) * (range + 1e-9));
    if is_beyond { 0.0 } else { point.screening.map_or(1.0, |length| libm::exp(-square.sqrt() / length)) }
}

/// K of one source, without its images.
#[inline(always)]
pub fn kernel_of_one(point: &Parameters, z: Complex64) -> Complex64 {
    bare_kernel(z) * shortening(point, z.norm_sqr())
}

/// K summed over all images, for a `z` that is none of them and lies in the first quarter of the box.
fn kernel_of_images(point: &Parameters, z: Complex64) -> Complex64 {
    let lattice = point.lattice();
    let Some(reach) = reach(point) else { return bare_kernel_of_images(lattice, z) };
    let within = |at: f64, side: f64| {
        let boxes = ((-reach - at) / side - 1e-6).ceil() as i32..=((reach - at) / side + 1e-6).floor() as i32;
        boxes.map(move |count| at + f64::from(count) * side)
    };
    let images = within(z.im, lattice.sides().im)
        .flat_map(|y| within(z.re, lattice.sides().re).map(move |x| Complex64::new(x, y)));
    images.map(|image| kernel_of_one(point, image)).sum()
}

/// The kernel of one state point.
pub struct Interaction {
    /// The state point.
    pub parameters: Parameters,
    /// The sites.
    pub lattice: Lattice,
    /// On a periodic lattice, the kernel at each of its [`Separations`].
    pub periodic: Vec<Complex64>,
}

impl Interaction {
    /// The settings that the kernel depends on.
    pub const SETTINGS: &[&str] = &["size", "boundary", "range", "screening"];

    /// On a periodic lattice this takes the sums over images.
    pub fn new(parameters: &Parameters, tables: &impl Tabulate) -> Self {
        let lattice = parameters.lattice();
        let separations = Separations(lattice);
        let at = |index| if index == 0 { Complex64::ZERO } else { kernel_of_images(parameters, separations.at(index)) };
        let periodic = tables.tabulate(if lattice.is_periodic() { separations.count() } else { 0 }, at);
        Self { parameters: *parameters, lattice, periodic }
    }

    /// K at the separation `z` of two sites.
    #[inline(always)]
    pub fn kernel(&self, z: Complex64) -> Complex64 {
        if !self.lattice.is_periodic() {
            return kernel_of_one(&self.parameters, z);
        }
        let (index, [x_sign, y_sign]) = Separations(self.lattice).fold(z.re, z.im);
        Complex64::new(self.periodic[index].re, self.periodic[index].im * x_sign * y_sign)
    }

    /// h on one `site`.
    pub fn stress(&self, configuration: &Configuration, site: usize) -> Complex64 {
        let here = self.lattice.position(site);
        let from =
            |(source, m): (usize, Orientation)| self.kernel(here - self.lattice.position(source)) * m.moment().conj();
        configuration.excitations().map(from).sum()
    }
}

/// κ̂ = κ·(2R_exc/ℓ)², the energy in J of a unit of h.
fn stiffness(point: &Parameters) -> f64 {
    point.kappa * (2.0 * point.radius / point.spacing).powi(2)
}

/// The activation energy of an event in J, before any ceiling: b + κ̂·Re(m̄·h) for a creation, and E less for a deletion.
/// Its site has the `barrier` b and the stress `h`.
#[inline]
pub fn activation(point: &Parameters, barrier: f64, h: Complex64, kind: Kind, orientation: Orientation) -> f64 {
    let released = if kind == Kind::Delete { point.excitation_energy } else { 0.0 };
    barrier + stiffness(point) * (orientation.moment().conj() * h).re - released
}

/// A site's own activation: that of deleting its `excitation`, or the lowest of any creation.
#[inline]
pub fn own_activation(point: &Parameters, barrier: f64, h: Complex64, excitation: Option<Orientation>) -> f64 {
    match excitation {
        Some(orientation) => activation(point, barrier, h, Kind::Delete, orientation),
        None => barrier - stiffness(point) * h.norm_sqr().sqrt(),
    }
}
