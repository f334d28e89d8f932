//! The fields of a set of excitations.

use std::sync::OnceLock;

use facil_model::{Amplitude, Configuration, Lattice, OwnSite, Parameters};
use num_complex::Complex64;

use crate::convolution::Convolution;
use crate::fields::Fields;
use crate::grid::grid_bytes;
use crate::pairs::Pairs;
use crate::response::Response;
use crate::shear::Shear;
use crate::stress::Stress;
use crate::superposition::{Factors, LastSums, MAX_COLUMNS};

/// How the fields are summed. It depends on the lattice alone, so one state always has the same bits.
enum Method {
    Direct(Factors),
    Transforms(Convolution<6>),
}

/// What a medium keeps of the last state that it saw. It must only ever meet that medium, and never changes a result.
#[derive(Default)]
pub struct LastFields {
    sums: LastSums,
    spare_fields: Fields,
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
    method: Method,
    parameters: Parameters,
    shear: Shear,
    stress: OnceLock<Stress>,
    unshortened_stress: OnceLock<Stress>,
    pairs: OnceLock<Pairs>,
}

/// What a `lock` holds, which is prepared on first use.
fn prepared<T>(lock: &OnceLock<T>, prepare: impl FnOnce() -> T) -> &T {
    // A thread that waited inside the lock could take on a task that needs it, so each makes its own beforehand.
    lock.get().unwrap_or_else(|| {
        let own = prepare();
        lock.get_or_init(|| own)
    })
}

impl Medium {
    /// Prepares the kernels, which costs about as much as two calls of [`fields`](Self::fields).
    pub fn new(parameters: &Parameters, amplitude: Amplitude) -> Self {
        Self::with_own_site(parameters, amplitude, OwnSite::default())
    }

    /// The same with another rule for an excitation's own site.
    pub fn with_own_site(parameters: &Parameters, amplitude: Amplitude, own_site: OwnSite) -> Self {
        let lattice = parameters.lattice();
        let response = Response::new(parameters, amplitude, own_site);
        let method = if lattice.columns() <= MAX_COLUMNS {
            Method::Direct(Factors::new(lattice, |x, y| response.factors(x, y)))
        } else {
            Method::Transforms(Convolution::of_fields(lattice, &response))
        };
        let shear = Shear::new(parameters, amplitude);
        let (stress, unshortened_stress, pairs) = Default::default();
        Self { lattice, response, method, parameters: *parameters, shear, stress, unshortened_stress, pairs }
    }

    /// What gives the stress h.
    #[doc(hidden)]
    pub fn stress(&self) -> &Stress {
        prepared(&self.stress, || Stress::new(&self.parameters))
    }

    /// What gives h with the full kernel, if a range or a screening shortens that of the rates.
    #[doc(hidden)]
    pub fn unshortened_stress(&self) -> Option<&Stress> {
        let mut point = self.parameters;
        point.range = None;
        point.screening = None;
        (point != self.parameters).then(|| prepared(&self.unshortened_stress, || Stress::new(&point)))
    }

    /// What gives the shear stress and the plastic strain.
    #[doc(hidden)]
    pub fn shear(&self) -> Shear {
        self.shear
    }

    /// What gives sums over pairs of sites.
    #[doc(hidden)]
    pub fn pairs(&self) -> &Pairs {
        prepared(&self.pairs, || Pairs::new(self.lattice))
    }

    /// Roughly the memory of a medium while this many `calls` of [`fields`](Self::fields) run at once.
    pub fn bytes(lattice: Lattice, calls: usize) -> usize {
        let grid = grid_bytes(lattice);
        let images = if lattice.is_periodic() { 12 * lattice.sites() } else { 0 };
        images + 3 * grid / 2 + calls * (5 * grid / 4 + 24 * lattice.sites())
    }

    /// u at one site.
    pub fn displacement_at(&self, site: usize, sources: &[(usize, Complex64)]) -> Complex64 {
        let here = self.lattice.position(site);
        let from = |&(source, moment): &(usize, Complex64)| {
            let z = here - self.lattice.position(source);
            self.response.to(moment, z.re, z.im).0
        };
        sources.iter().map(from).sum()
    }

    /// u and θ at every site.
    pub fn fields(&self, sources: &[(usize, Complex64)]) -> Fields {
        match &self.method {
            Method::Direct(factors) => factors.fields(&factors.sum::<3>(sources), Fields::default()),
            Method::Transforms(convolution) => {
                let [mut theta, mut ux, mut uy] = convolution.fields(sources);
                for &(site, moment) in sources {
                    let (u, rotation) = self.response.to(moment, 0.0, 0.0);
                    ux[site] += u.re;
                    uy[site] += u.im;
                    theta[site] += rotation;
                }
                Fields { ux, uy, theta }
            }
        }
    }

    /// θ alone, which takes less time.
    pub fn rotation(&self, sources: &[(usize, Complex64)]) -> Vec<f64> {
        match &self.method {
            Method::Direct(factors) => factors.field(&factors.sum::<1>(sources), 0, Vec::new()),
            Method::Transforms(convolution) => {
                let [mut theta] = convolution.fields(sources);
                for &(site, moment) in sources {
                    theta[site] += self.response.to(moment, 0.0, 0.0).1;
                }
                theta
            }
        }
    }

    /// Takes back fields that are no longer needed, so that the next ones can use their memory.
    #[doc(hidden)]
    pub fn recycle(&self, fields: Fields, last_fields: &mut LastFields) {
        match &self.method {
            Method::Direct(_) => last_fields.spare_fields = fields,
            Method::Transforms(convolution) => {
                for field in [fields.ux, fields.uy, fields.theta] {
                    convolution.spare_fields.give_back(field);
                }
            }
        }
    }

    /// The change of the fields from the `origin`, or from the empty lattice, to a state.
    #[doc(hidden)]
    pub fn change(&self, origin: Option<&Configuration>, to: &Configuration, last: &mut LastFields) -> Fields {
        match &self.method {
            Method::Direct(factors) => {
                factors.fields(factors.follow::<3>(origin, to, &mut last.sums), std::mem::take(&mut last.spare_fields))
            }
            Method::Transforms(_) => {
                self.fields(&to.moments_since(origin.unwrap_or(&Configuration::empty(self.lattice))))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eqs. 5.14 and 5.15 as the paper writes them, with angles.
    fn in_polar_form(p: &Parameters, separation: Complex64, psi: f64) -> [f64; 3] {
        let (r, angle) = if separation.norm() == 0.0 { (p.spacing / 2.0, 0.0) } else { separation.to_polar() };
        let f = p.amplitude(Amplitude::Eigenstrain);
        let nu = p.poisson;
        let first = angle - 2.0 * psi;
        let third = 3.0 * angle - 2.0 * psi;
        [
            f / r * ((3.0 - nu) / 2.0 * first.cos() + (1.0 + nu) / 2.0 * third.cos()),
            f / r * (-(3.0 - nu) / 2.0 * first.sin() + (1.0 + nu) / 2.0 * third.sin()),
            -2.0 * f / (r * r) * (2.0 * angle - 2.0 * psi).sin(),
        ]
    }

    #[test]
    fn both_methods_match_the_polar_formulas() {
        for (size, stride) in [(1, 1), (6, 1), (9, 7), (12, 2), (15, 3), (16, 2), (24, 1), (25, 3), (28, 2), (37, 5)] {
            let mut p = Parameters::new(size, 0.5, 1.0);
            p.poisson = 0.2;
            p.spacing = 1.5;
            let lattice = p.lattice();
            let medium = Medium::new(&p, Amplitude::Eigenstrain);
            let psi = |site: usize| (site * site % 101) as f64 * 0.37;
            let sources: Vec<_> =
                (0..lattice.sites()).step_by(stride).map(|s| (s, Complex64::cis(2.0 * psi(s)))).collect();
            let fields = medium.fields(&sources);
            let rotation = medium.rotation(&sources);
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
    fn periodic_fields_are_the_sums_over_images_and_shift_with_their_sources() {
        for size in [1, 2, 6, 15, 16, 24, 25, 38] {
            let mut p = Parameters::new(size, 0.5, 1.0);
            p.boundary = facil_model::Boundary::Periodic;
            let lattice = p.lattice();
            let medium = Medium::new(&p, Amplitude::Eigenstrain);
            let sources: Vec<_> = (0..lattice.sites()).step_by(7).map(|s| (s, Complex64::cis(s as f64))).collect();
            // Three rows up and two and a half columns right.
            let shift = |site| {
                let (row, column) = lattice.locate(site);
                (row + 3) % lattice.rows() * lattice.columns() + (column + 2 + row % 2) % lattice.columns()
            };
            let fields = medium.fields(&sources);
            let shifted = medium.fields(&sources.iter().map(|&(site, m)| (shift(site), m)).collect::<Vec<_>>());
            let f = p.amplitude(Amplitude::Eigenstrain) / p.spacing;
            for site in 0..lattice.sites() {
                let mut u = Complex64::ZERO;
                let mut theta = 0.0;
                for &(source, m) in &sources {
                    let mut z =
                        if source == site { 0.5.into() } else { lattice.position(site) - lattice.position(source) };
                    z.im -= (z.im / lattice.sides().im).round() * lattice.sides().im;
                    let kernels = facil_model::internal::field_kernels_of_images(lattice, z);
                    u += f * (3.0 - p.poisson) / 2.0 * m * kernels[0];
                    u += f * (1.0 + p.poisson) / 2.0 * m.conj() * kernels[1];
                    theta += 2.0 * f / p.spacing * (m * kernels[2]).im;
                }
                for (fields, site) in [(&fields, site), (&shifted, shift(site))] {
                    let miss = (Complex64::new(fields.ux[site], fields.uy[site]) - u).norm()
                        + (fields.theta[site] - theta).abs();
                    assert!(miss < 1e-10, "size {size}, site {site}: {miss}");
                }
                assert!((medium.displacement_at(site, &sources) - u).norm() < 1e-10);
            }
        }
    }

    #[test]
    fn the_path_to_a_state_changes_no_bit() {
        use facil_model::{Event, Kind, Orientation};
        let p = Parameters::default();
        let medium = Medium::new(&p, Amplitude::Eigenstrain);
        let mut origin = Configuration::empty(p.lattice());
        let mut state = origin.clone();
        let mut last_fields = LastFields::default();
        for step in 0..20_000_usize {
            let site = step * step / 7 % p.lattice().sites();
            // Multiples of π/4 make m a whole number, where rounding could tie.
            let psi = Orientation::nearest(step as f64 * if step % 3 == 0 { std::f64::consts::FRAC_PI_4 } else { 0.7 });
            let (kind, psi) = state.get(site).map_or((Kind::Create, psi), |old| (Kind::Delete, old));
            assert!(state.apply(Event::new(site, kind, psi, 0.0)));
            let followed = medium.change(Some(&origin), &state, &mut last_fields);
            if step % 500 == 0 {
                let fresh = medium.change(Some(&origin), &state, &mut LastFields::default());
                assert_eq!([followed.ux, followed.uy, followed.theta], [fresh.ux, fresh.uy, fresh.theta]);
            }
            if step == 10_000 {
                origin = state.clone();
            }
        }
    }

    #[test]
    fn rotation_is_half_the_finite_difference_curl() {
        let p = Parameters::default();
        let response = Medium::new(&p, Amplitude::Eigenstrain).response;
        let moment = Complex64::cis(0.7);
        let step = 1e-5;
        for (x, y) in [(1.0, 0.0), (-2.5, 0.9), (0.5, -4.3)] {
            let u = |dx: f64, dy: f64| response.to(moment, x + dx, y + dy).0;
            let curl =
                ((u(0.0, step) - u(0.0, -step)).re - (u(step, 0.0) - u(-step, 0.0)).im) / (2.0 * step * p.spacing);
            assert!((response.to(moment, x, y).1 - curl / 2.0).abs() < 1e-8);
        }
    }
}
