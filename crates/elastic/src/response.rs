//! The fields of one excitation.
//!
//! With z = x + iy measured from it, Eqs. 5.14 and 5.15 read u = a·m/z + b·m̄·z/z̄² and θ = Im(c·m/z²),
//! where a = F(3−ν)/2, b = F(1+ν)/2 and c = 2F.

use facil_model::{Amplitude, Parameters};
use num_complex::Complex64;

/// a, b and c for distances in units of the spacing.
#[derive(Clone, Copy)]
pub(crate) struct Response([f64; 3]);

impl Response {
    pub fn new(parameters: &Parameters, amplitude: Amplitude) -> Self {
        let nu = parameters.poisson;
        let scale = parameters.amplitude(amplitude) / parameters.spacing;
        Self([(3.0 - nu) / 2.0, (1.0 + nu) / 2.0, 2.0 / parameters.spacing].map(|factor| factor * scale))
    }

    /// The factors of mₓ and of m_y in uₓ, in u_y and in θ, at a separation. An excitation's own site
    /// counts as half a spacing away.
    #[inline(always)]
    pub fn factors(self, x: f64, y: f64) -> [f64; 6] {
        let x = if x * x + y * y < 0.25 { 0.5 } else { x };
        let inverse = Complex64::new(x, -y) * (1.0 / (x * x + y * y));
        let square = inverse * inverse;
        let a = inverse * self.0[0];
        let b = square.conj() * Complex64::new(x, y) * self.0[1];
        let c = square * self.0[2];
        [a.re + b.re, b.im - a.im, a.im + b.im, a.re - b.re, c.im, c.re]
    }

    /// u and θ at a separation.
    #[inline(always)]
    pub fn to(self, m: Complex64, x: f64, y: f64) -> (Complex64, f64) {
        let factors = self.factors(x, y);
        let of = |first: usize| factors[first] * m.re + factors[first + 1] * m.im;
        (Complex64::new(of(0), of(2)), of(4))
    }
}
