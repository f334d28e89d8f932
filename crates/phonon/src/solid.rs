//! The Debye solid.

use std::f64::consts::PI;

use facil_model::Parameters;

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// The material constants, in Lennard-Jones units. The defaults are those of the paper's Table S.1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The particle diameter σ.
    pub diameter: f64,
    /// The shear modulus G.
    pub shear_modulus: f64,
    /// The density ρ.
    pub density: f64,
}

impl Default for Material {
    fn default() -> Self {
        Self { diameter: 1.1, shear_modulus: 11.0, density: 1.01 }
    }
}

/// The phonon parts at one time.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parts {
    /// The factor of C_b.
    pub cb: f64,
    /// The factor of F_s.
    pub fs: f64,
    /// The term of the MSD, in σ².
    pub msd: f64,
}

/// A box of elastic solid at one temperature.
///
/// ```
/// use facil_phonon::{Material, Solid};
/// let solid = Solid::new(Material::default(), &facil_model::Parameters::default(), 1.33);
/// assert!((solid.at(1e-6).msd / solid.at(2e-6).msd - 0.25).abs() < 1e-9, "ballistic at first");
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Solid {
    /// The wavenumber of F_s, in 1/σ; 2π unless changed.
    pub wavenumber: f64,
    material: Material,
    poisson: f64,
    /// The box's side, in σ.
    side: f64,
    kt: f64,
}

/// Σ over k ≥ 1 of (−1)ᵏ⁺¹·x²ᵏ/(2k)! times `weight` of k. For x < 1 it keeps every digit.
fn even_series(x: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let terms = (1..12).map(f64::from).scan(-1.0, |term, k| {
        *term *= -x * x / (2.0 * k * (2.0 * k - 1.0));
        Some(*term * weight(k))
    });
    terms.sum()
}

/// Cin(x), the integral of (1 − cos s)/s from 0 to x.
fn cin(x: f64) -> f64 {
    if x < 1.0 { even_series(x, |k| 0.5 / k) } else { EULER_GAMMA + x.ln() - spec_math::cephes64::sici(x).1 }
}

/// 1 + 2(1 − cos x)/x² − 2·sin(x)/x, the bracket of Eq. 6.20.
fn rotation_bracket(x: f64) -> f64 {
    if x < 1.0 {
        even_series(x, |k| 1.0 / (k + 1.0))
    } else {
        1.0 + 2.0 * (1.0 - x.cos()) / (x * x) - 2.0 * x.sin() / x
    }
}

impl Solid {
    /// The box that holds the lattice of `parameters`, at the thermal energy `kt`.
    pub fn new(material: Material, parameters: &Parameters, kt: f64) -> Self {
        let side = f64::from(parameters.size) * parameters.spacing;
        Self { wavenumber: facil_model::internal::WAVENUMBER, material, poisson: parameters.poisson, side, kt }
    }

    /// The parts at the Lennard-Jones time `t`.
    pub fn at(&self, t: f64) -> Parts {
        let Material { diameter, shear_modulus, density } = self.material;
        let shear = (shear_modulus / density).sqrt();
        let pressure = shear * (2.0 / (1.0 - self.poisson)).sqrt();
        // Past this phase the oscillations are below rounding.
        let phase = |speed: f64| (4.0 * PI * speed * t / diameter).min(1e30);
        let branch = |speed: f64| (cin(phase(speed)) - cin(phase(speed) / self.side)) / (speed * speed);
        let msd = self.kt / (4.0 * PI * density * diameter * diameter) * (branch(shear) + branch(pressure));
        let rotation = PI * self.kt / (8.0 * shear_modulus * diameter * diameter) * rotation_bracket(phase(shear));
        Parts { cb: (-18.0 * rotation).exp(), fs: (-self.wavenumber * self.wavenumber * msd / 4.0).exp(), msd }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_match_their_tabulated_values() {
        let solid = Solid::new(Material::default(), &Parameters::default(), 1.33);
        for (t, msd, fs, cb) in [
            (0.01, 5.569_382_2e-4, 0.994_518_32, 0.975_406_24),
            (0.2, 0.027_220_452, 0.764_406_86, 0.579_666_19),
            (1e4, 0.031_563_601, 0.732_332_77, 0.493_453_19),
        ] {
            let parts = solid.at(t);
            for (found, expected) in [(parts.msd, msd), (parts.fs, fs), (parts.cb, cb)] {
                assert!((found / expected - 1.0).abs() < 3e-8, "{found} for {expected} at t = {t}");
            }
        }
    }

    #[test]
    fn both_brackets_match_their_integrals_on_either_side_of_the_series() {
        let integral = |f: &dyn Fn(f64) -> f64| (0..20_000).map(|i| f((f64::from(i) + 0.5) / 2e4)).sum::<f64>() / 2e4;
        for x in [1e-9, 1e-3, 0.999, 1.001, 7.0] {
            let versine = |s: f64| 2.0 * (x * s / 2.0).sin().powi(2);
            assert!((cin(x) / integral(&|s| versine(s) / s) - 1.0).abs() < 1e-7);
            assert!((rotation_bracket(x) / integral(&|s| 2.0 * s * versine(s)) - 1.0).abs() < 1e-7);
        }
    }
}
