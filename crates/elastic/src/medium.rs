//! The fields of a set of excitations.
//!
//! With z = x + iy measured from an excitation, Eqs. 5.14 and 5.15 read
//! u = a·m/z + b·m̄·z/z̄² and θ = Im(c·m/z²), where a = F(3−ν)/2, b = F(1+ν)/2 and c = 2F.

use facil_model::{Amplitude, Lattice, Parameters};
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;

use crate::convolution::{Grid, Spectrum};

/// Up to this many excitations, summing them one by one is cheaper than the transforms.
const FEW: usize = 32;

/// u, in σ, and θ, in radians, at every site.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fields {
    /// The x component of the displacement.
    pub ux: Vec<f64>,
    /// The y component of the displacement.
    pub uy: Vec<f64>,
    /// The rotation ½(∂uₓ/∂y − ∂u_y/∂x).
    pub theta: Vec<f64>,
}

/// a, b and c for distances in units of the spacing.
#[derive(Clone, Copy)]
struct Response([f64; 3]);

impl Response {
    /// The three kernels at a separation. An excitation's own site counts as half a spacing away.
    #[inline(always)]
    fn at(self, x: f64, y: f64) -> [Complex64; 3] {
        let x = if x * x + y * y < 0.25 { 0.5 } else { x };
        let inverse = Complex64::new(x, -y) * (1.0 / (x * x + y * y));
        let square = inverse * inverse;
        let [a, b, c] = self.0;
        [inverse * a, square.conj() * Complex64::new(x * b, y * b), square * c]
    }

    #[inline(always)]
    fn to(self, moment: Complex64, x: f64, y: f64) -> (Complex64, f64) {
        let [a, b, c] = self.at(x, y);
        (a * moment + b * moment.conj(), (c * moment).im)
    }
}

/// The elastic medium of one lattice. Its sources are pairs of a site and the moment m = e^{2iψ}
/// there; the fields are linear in m, so a difference of two states is a source too.
///
/// ```
/// use facil_model::{Amplitude, Orientation, Parameters};
/// let medium = facil_elastic::Medium::new(&Parameters::default(), Amplitude::Eigenstrain);
/// let fields = medium.fields(&[(127, Orientation::nearest(0.0).moment())]);
/// assert!((fields.ux[128] / fields.ux[129] - 2.0).abs() < 1e-12, "u falls as 1/r");
/// ```
pub struct Medium {
    lattice: Lattice,
    response: Response,
    x: Vec<f64>,
    y: Vec<f64>,
    grid: Grid,
    /// The transform of kernels a + c away from the origin. a is odd and c even, so both come back out.
    mixed: Spectrum,
    /// The transform of kernel b away from the origin.
    conjugate: Spectrum,
}

impl Medium {
    /// Prepares the kernels, which costs about as much as one call of [`fields`](Self::fields).
    pub fn new(parameters: &Parameters, amplitude: Amplitude) -> Self {
        let lattice = parameters.lattice();
        let (f, nu, spacing) = (parameters.amplitude(amplitude), parameters.poisson, parameters.spacing);
        let response = Response([(3.0 - nu) / 2.0, (1.0 + nu) / 2.0, 2.0 / spacing].map(|factor| factor * f / spacing));
        let (x, y) = (0..lattice.sites()).map(|site| lattice.position(site)).map(|z| (z.re, z.im)).unzip();
        let grid = Grid::new(lattice);
        let mixed = grid.kernel(|x, y| {
            let [a, _, c] = response.at(x, y);
            a + c
        });
        let conjugate = grid.kernel(|x, y| response.at(x, y)[1]);
        Self { lattice, response, x, y, grid, mixed, conjugate }
    }

    /// Roughly the memory of a medium while this many `calls` of [`fields`](Self::fields) run at once.
    pub fn bytes(lattice: Lattice, calls: usize) -> usize {
        let spectrum = Grid::spectrum_bytes(lattice);
        2 * spectrum + 16 * lattice.sites() + calls * (3 * spectrum / 2 + 72 * lattice.sites())
    }

    /// u at one site.
    pub fn displacement_at(&self, site: usize, sources: &[(usize, Complex64)]) -> Complex64 {
        let from = |&(source, moment): &(usize, Complex64)| {
            self.response.to(moment, self.x[site] - self.x[source], self.y[site] - self.y[source]).0
        };
        sources.iter().map(from).sum()
    }

    /// u and θ at every site.
    pub fn fields(&self, sources: &[(usize, Complex64)]) -> Fields {
        if sources.len() <= FEW {
            return dispatch!(Level::new(), _simd => self.sum_directly(sources));
        }
        let moments = self.grid.sources(sources);
        let mut u = self.grid.invert(|column, product| {
            let (m, mixed, b) = (moments.pairs(column), self.mixed.pairs(column), self.conjugate.column(column));
            for (((out, (m, m_mirrored)), (s, s_mirrored)), b) in product.iter_mut().zip(m).zip(mixed).zip(b) {
                *out = (s - s_mirrored) * m * 0.5 + b * m_mirrored.conj();
            }
        });
        for &(site, moment) in sources {
            u[site] += self.response.to(moment, 0.0, 0.0).0;
        }
        let (ux, uy) = u.iter().map(|u| (u.re, u.im)).unzip();
        Fields { ux, uy, theta: self.convolve_rotation(&moments, sources) }
    }

    /// θ alone, which takes a third less time.
    pub fn rotation(&self, sources: &[(usize, Complex64)]) -> Vec<f64> {
        if sources.len() <= FEW {
            self.fields(sources).theta
        } else {
            self.convolve_rotation(&self.grid.sources(sources), sources)
        }
    }

    fn convolve_rotation(&self, moments: &Spectrum, sources: &[(usize, Complex64)]) -> Vec<f64> {
        let sums = self.grid.invert(|column, product| {
            for ((out, m), (s, s_mirrored)) in
                product.iter_mut().zip(moments.column(column)).zip(self.mixed.pairs(column))
            {
                *out = (s + s_mirrored) * m * 0.5;
            }
        });
        let mut theta: Vec<f64> = sums.iter().map(|sum| sum.im).collect();
        for &(site, moment) in sources {
            theta[site] += self.response.to(moment, 0.0, 0.0).1;
        }
        theta
    }

    #[inline(always)]
    fn sum_directly(&self, sources: &[(usize, Complex64)]) -> Fields {
        let sites = self.lattice.sites();
        let [mut ux, mut uy, mut theta] = std::array::from_fn(|_| vec![0.0; sites]);
        let (x, y, response) = (&self.x[..sites], &self.y[..sites], self.response);
        for &(source, moment) in sources {
            let (x0, y0) = (x[source], y[source]);
            for ((((ux, uy), theta), x), y) in ux.iter_mut().zip(&mut uy).zip(&mut theta).zip(x).zip(y) {
                let (u, rotation) = response.to(moment, x - x0, y - y0);
                *ux += u.re;
                *uy += u.im;
                *theta += rotation;
            }
        }
        Fields { ux, uy, theta }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eqs. 5.14 and 5.15 as the paper writes them, with angles.
    fn in_polar_form(p: &Parameters, separation: Complex64, psi: f64) -> [f64; 3] {
        let (r, angle) = if separation.norm() == 0.0 { (p.spacing / 2.0, 0.0) } else { separation.to_polar() };
        let (f, nu) = (p.amplitude(Amplitude::Eigenstrain), p.poisson);
        let (first, third) = (angle - 2.0 * psi, 3.0 * angle - 2.0 * psi);
        [
            f / r * ((3.0 - nu) / 2.0 * first.cos() + (1.0 + nu) / 2.0 * third.cos()),
            f / r * (-(3.0 - nu) / 2.0 * first.sin() + (1.0 + nu) / 2.0 * third.sin()),
            -2.0 * f / (r * r) * (2.0 * angle - 2.0 * psi).sin(),
        ]
    }

    #[test]
    fn both_methods_match_the_polar_formulas() {
        for (size, stride) in [(1, 1), (6, 1), (9, 7), (12, 2), (15, 3), (16, 2), (37, 5)] {
            let mut p = Parameters::new(size, 0.5, 1.0);
            (p.poisson, p.spacing) = (0.2, 1.5);
            let (lattice, medium) = (p.lattice(), Medium::new(&p, Amplitude::Eigenstrain));
            let psi = |site: usize| (site * site % 101) as f64 * 0.37;
            let sources: Vec<_> =
                (0..lattice.sites()).step_by(stride).map(|s| (s, Complex64::cis(2.0 * psi(s)))).collect();
            let (fields, rotation) = (medium.fields(&sources), medium.rotation(&sources));
            for (site, rotation) in rotation.into_iter().enumerate() {
                let from = |s| in_polar_form(&p, (lattice.position(site) - lattice.position(s)) * p.spacing, psi(s));
                let u = medium.displacement_at(site, &sources);
                let found = [fields.ux[site], fields.uy[site], fields.theta[site], u.re, u.im, rotation];
                for (k, found) in found.into_iter().enumerate() {
                    let exact: f64 = sources.iter().map(|&(source, _)| from(source)[k % 3]).sum();
                    assert!((found - exact).abs() < 1e-11, "size {size}, site {site}, component {k}");
                }
            }
        }
    }

    #[test]
    fn rotation_is_half_the_finite_difference_curl() {
        let p = Parameters::default();
        let response = Medium::new(&p, Amplitude::Eigenstrain).response;
        let (moment, step) = (Complex64::cis(0.7), 1e-5);
        for (x, y) in [(1.0, 0.0), (-2.5, 0.9), (0.5, -4.3)] {
            let u = |dx: f64, dy: f64| response.to(moment, x + dx, y + dy).0;
            let curl =
                ((u(0.0, step) - u(0.0, -step)).re - (u(step, 0.0) - u(-step, 0.0)).im) / (2.0 * step * p.spacing);
            assert!((response.to(moment, x, y).1 - curl / 2.0).abs() < 1e-8);
        }
    }
}
