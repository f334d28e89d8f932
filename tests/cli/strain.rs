//! The shear stress and the strains, against plain sums over sites, differences of u, and exact results.

use std::f64::consts::PI;

use facil::{Amplitude, Boundary, Complex64, Parameters};

use crate::exact::RATE;
use crate::support::{Csv, Folder};

/// c = π/√3.
pub const CELL: f64 = PI / 1.732_050_807_568_877_2;

/// F/ℓ².
pub fn unit() -> f64 {
    let point = Parameters::default();
    point.amplitude(Amplitude::Eigenstrain) / point.spacing.powi(2)
}

pub fn point(size: u32, boundary: &str) -> Parameters {
    let mut point = Parameters::new(size, 0.5, 1.0);
    point.boundary = boundary.parse().unwrap();
    point
}

/// m on each site of one frame.
fn moments(frame: &Csv) -> Vec<Complex64> {
    frame
        .column("psi")
        .into_iter()
        .map(|psi| if psi.is_nan() { Complex64::ZERO } else { Complex64::cis(2.0 * psi) })
        .collect()
}

/// z/z̄³, and on a periodic lattice its sum over the images in a large disc.
fn kernel(point: &Parameters, z: Complex64) -> Complex64 {
    let images: i32 = if point.boundary == Boundary::Periodic { 60 } else { 0 };
    let sides = point.lattice().sides();
    let mut sum = Complex64::ZERO;
    for (across, up) in (-images..=images).flat_map(|across| (-images..=images).map(move |up| (across, up))) {
        let shift = Complex64::new(f64::from(across) * sides.re, f64::from(up) * sides.im);
        // A soft edge makes the sum converge quickly.
        let weight = if images == 0 { 1.0 } else { (-(shift.norm() / (25.0 * sides.re)).powi(4)).exp() };
        sum += weight * (z + shift) / (z + shift).conj().powi(3);
    }
    sum
}

/// Im s on one `site`.
fn shear_stress(point: &Parameters, m: &[Complex64], site: usize) -> f64 {
    let lattice = point.lattice();
    let others = (0..m.len()).filter(|&other| other != site && m[other] != Complex64::ZERO);
    let h: Complex64 =
        others.map(|other| kernel(point, lattice.position(site) - lattice.position(other)) * m[other].conj()).sum();
    let mean = if lattice.is_periodic() { m.iter().sum::<Complex64>() / m.len() as f64 } else { Complex64::ZERO };
    -unit() * (1.35 * (CELL * m[site] + h) + 2.65 * CELL * mean).im
}

#[test]
fn each_site_has_the_plain_sums_whatever_the_range() {
    let folder = Folder::new();
    for (size, boundary, range) in
        [(6, "open", "none"), (26, "open", "2"), (5, "periodic", "1"), (6, "periodic", "none")]
    {
        folder.run(&format!(
            "facil simulate --size {size} --boundary {boundary} --range {range} --beta-j 1 --start equilibrium --until 1 --force -o run"
        ));
        let frame = |flags: &str| folder.quietly(&format!("facil replay run --fields --stress {flags}"));
        let before = moments(&frame("--times 0.25"));
        let found = frame("--origin 0.25 --times 0.5");
        let now = moments(&found);
        let point = point(size, boundary);
        let [stress, plastic, strain] = ["shear_stress", "plastic_strain", "strain"].map(|name| found.column(name));
        for site in (0..now.len()).step_by(now.len() / 12) {
            let expected = shear_stress(&point, &now, site);
            let own = 4.0 * CELL * unit() * (now[site] - before[site]).im;
            let total = expected - shear_stress(&point, &before, site) + own;
            let misses = [stress[site] - expected, plastic[site] - own, strain[site] - total];
            assert!(misses.iter().all(|miss| miss.abs() < 1e-5), "L = {size}, {boundary}, site {site}: {misses:?}");
        }
        let means =
            folder.table("facil replay run --origin 0.25 --times 0.5 --observables strain,plastic_strain,shear_stress");
        for (name, values) in [("shear_stress", stress), ("plastic_strain", plastic), ("strain", strain)] {
            assert!((means.one(name) - values.iter().sum::<f64>() / values.len() as f64).abs() < 1e-14, "{name}");
        }
    }
}

#[test]
fn twelve_sites_from_an_excitation_the_strain_is_the_gradient_of_u() {
    let folder = Folder::new();
    for boundary in ["open", "periodic"] {
        let point = point(40, boundary);
        let lattice = point.lattice();
        // The one excitation appears between the empty lattice and this start, so u is taken from the library.
        let centre = lattice.centre();
        folder.write("start.csv", format!("site,psi\n{centre},0.6\n"));
        let frame = folder.table(&format!(
            "facil simulate --size 40 --boundary {boundary} --beta-j 9 --start start.csv --until 1e-9 | facil replay --fields --stress --times 0"
        ));
        let medium = facil::stages::elastic::Medium::new(&point, Amplitude::Eigenstrain);
        let u = medium.fields(&[(centre, moments(&frame)[centre])]);
        let elastic_strain = frame.column("shear_stress");
        let ring = (0..lattice.sites())
            .filter(|&site| ((lattice.position(site) - lattice.position(centre)).norm() - 12.0).abs() < 0.5);
        let largest = ring.clone().map(|site| elastic_strain[site].abs()).fold(0.0, f64::max);
        for site in ring {
            // ∂u/∂z̄ is the mean of u·e^{iφ} over the six neighbours, over ℓ.
            let neighbours = (0..).zip(lattice.neighbours(site).map(Option::unwrap));
            let term = |(turn, other): (i32, usize)| {
                Complex64::new(u.ux[other], u.uy[other]) * Complex64::cis(f64::from(turn) * PI / 3.0)
            };
            let gradient = neighbours.map(term).sum::<Complex64>() / (6.0 * point.spacing);
            assert!((gradient.im - elastic_strain[site]).abs() < 0.02 * largest, "{boundary}, site {site}");
        }
    }
}

#[test]
fn a_periodic_box_keeps_its_shape() {
    let folder = Folder::new();
    let means = folder.table(
        "facil simulate --size 48 --boundary periodic --beta-j 1 --until 0.2 | facil replay --times 0.2 --observables strain,plastic_strain",
    );
    assert!(means.one("strain").abs() < 0.01 * means.one("plastic_strain").abs(), "{}", means.one("strain"));
}

#[test]
fn independent_sites_creep_exponentially() {
    let rows = Folder::new().quietly(
        "facil simulate --size 5 --kappa 0 --beta-j 2 --excitation-energy 0.7 --dynamics gillespie --start equilibrium \
         --replicas 5000 --until 6 --seed 1 | facil replay --times 0.1,1,6 --observables chi4_plastic_strain",
    );
    let density = RATE / (RATE + 1.4_f64.exp());
    rows.follows("chi4_plastic_strain", |t| {
        (4.0 * CELL * unit()).powi(2) * density * -(-t * (-0.6_f64).exp()).exp_m1()
    });
    assert!(rows.errors("chi4_plastic_strain")[2] < 0.03 * rows.column("chi4_plastic_strain")[2]);
}
