//! The fields of one excitation.
//!
//! With z = x + iy measured from it, Eqs. 5.14 and 5.15 read u = a·m/z + b·m̄·z/z̄² and θ = Im(c·m/z²),
//! where a = F(3−ν)/2, b = F(1+ν)/2 and c = 2F.

use facil_model::internal::{Separations, Tabulate, field_kernels_of_images};
use facil_model::{Amplitude, OwnSite, Parameters};
use num_complex::Complex64;
use rayon::prelude::*;

/// Fills tables on all of rayon's threads.
pub struct OnAllThreads;

impl Tabulate for OnAllThreads {
    fn tabulate<T: Send>(&self, count: usize, entry: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        (0..count).into_par_iter().map(entry).collect()
    }
}

pub(crate) struct Response {
    /// a, b and c for distances in units of the spacing.
    scales: [f64; 3],
    own_site: OwnSite,
    /// On a periodic lattice, the factors at each separation, summed over all images.
    periodic: Option<(Separations, Vec<[f64; 6]>)>,
}

/// The factors of mₓ and of m_y in uₓ, in u_y and in θ, from the kernels 1/z, z/z̄² and 1/z².
#[inline(always)]
fn combine(scales: [f64; 3], [a, b, c]: [Complex64; 3]) -> [f64; 6] {
    let a = a * scales[0];
    let b = b * scales[1];
    let c = c * scales[2];
    [a.re + b.re, b.im - a.im, a.im + b.im, a.re - b.re, c.im, c.re]
}

impl Response {
    pub fn new(parameters: &Parameters, amplitude: Amplitude, own_site: OwnSite) -> Self {
        let nu = parameters.poisson;
        let scale = parameters.amplitude(amplitude) / parameters.spacing;
        let scales = [(3.0 - nu) / 2.0, (1.0 + nu) / 2.0, 2.0 / parameters.spacing].map(|factor| factor * scale);
        let lattice = parameters.lattice();
        let periodic = lattice.is_periodic().then(|| {
            let separations = Separations(lattice);
            let z = |index| if index == 0 { 0.5.into() } else { separations.at(index) };
            let at = |index| combine(scales, field_kernels_of_images(lattice, z(index)));
            (separations, OnAllThreads.tabulate(separations.count(), at))
        });
        Self { scales, own_site, periodic }
    }

    /// The factors of mₓ and of m_y in uₓ, in u_y and in θ, at a separation.
    #[inline(always)]
    pub fn factors(&self, x: f64, y: f64) -> [f64; 6] {
        if self.own_site == OwnSite::Centre && x * x + y * y < 0.25 {
            return [0.0; 6];
        } else if let Some((separations, table)) = &self.periodic {
            let (index, [x_sign, y_sign]) = separations.fold(x, y);
            let signs = [x_sign, y_sign, y_sign, x_sign, x_sign * y_sign, 1.0];
            return std::array::from_fn(|factor| table[index][factor] * signs[factor]);
        }
        let x = if x * x + y * y < 0.25 { 0.5 } else { x };
        let inverse = Complex64::new(x, -y) * (1.0 / (x * x + y * y));
        let square = inverse * inverse;
        combine(self.scales, [inverse, square.conj() * Complex64::new(x, y), square])
    }

    /// u and θ at a separation.
    #[inline(always)]
    pub fn to(&self, m: Complex64, x: f64, y: f64) -> (Complex64, f64) {
        let factors = self.factors(x, y);
        let of = |first: usize| factors[first] * m.re + factors[first + 1] * m.im;
        (Complex64::new(of(0), of(2)), of(4))
    }
}
