//! The shear stress and the plastic strain of each site's cell.
//!
//! The shear strain (εₓₓ − ε_yy)/2 + i·εₓ_y is ∂u/∂z̄. Away from an excitation it has the kernel of h, and the excitation's own
//! cell holds the rest. With c = π/√3, its elastic part and its plastic part are
//!
//! s = −(F/ℓ²)·[(1 + ν)·(c·m + h) + (3 − ν)·c·M] and p = 4c·(F/ℓ²)·m.
//!
//! s is also the shear stress over 2G. M is the mean of m over a periodic lattice, whose box keeps its shape, and 0 on an open
//! one. This file gives the xy components, which are the imaginary parts.

use std::f64::consts::PI;

use facil_model::{Amplitude, Configuration, Lattice, Parameters};
use num_complex::Complex64;

/// c: π over twice the area of a cell in ℓ².
const CELL: f64 = PI / (2.0 * Lattice::ROW_HEIGHT);

/// The constants of those formulas at one state point.
#[derive(Clone, Copy)]
pub struct Shear {
    lattice: Lattice,
    /// F/ℓ².
    unit: f64,
    poisson: f64,
}

impl Shear {
    pub(crate) fn new(parameters: &Parameters, amplitude: Amplitude) -> Self {
        let unit = parameters.amplitude(amplitude) / parameters.spacing.powi(2);
        Self { lattice: parameters.lattice(), unit, poisson: parameters.poisson }
    }

    /// Im m on each site.
    fn moments(self, excitations: &Configuration) -> Vec<f64> {
        let mut moments = vec![0.0; self.lattice.sites()];
        for (site, orientation) in excitations.excitations() {
            moments[site] = orientation.moment().im;
        }
        moments
    }

    /// Im s on each site. `h` is that of these `excitations` with the full kernel.
    pub fn stress(self, excitations: &Configuration, h: &[Complex64]) -> Vec<f64> {
        let mut values = self.moments(excitations);
        let mean = if self.lattice.is_periodic() { values.iter().sum::<f64>() / values.len() as f64 } else { 0.0 };
        let uniform = (3.0 - self.poisson) * CELL * mean;
        for (value, h) in values.iter_mut().zip(h) {
            // Taking it from 0 never gives −0.
            *value = 0.0 - self.unit * ((1.0 + self.poisson) * (CELL * *value + h.im) + uniform);
        }
        values
    }

    /// The change of Im p on each site from the `origin`, or from the empty lattice, to these `excitations`.
    pub fn plastic_strain(self, origin: Option<&Configuration>, excitations: &Configuration) -> Vec<f64> {
        let mut values = self.moments(excitations);
        for (site, orientation) in origin.into_iter().flat_map(Configuration::excitations) {
            values[site] -= orientation.moment().im;
        }
        for value in &mut values {
            *value *= 4.0 * CELL * self.unit;
        }
        values
    }
}
