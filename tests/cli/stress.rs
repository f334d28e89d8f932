//! The stress, and the activation of events and sites.

use facil::{Complex64, Parameters};

use crate::support::{Csv, Folder, close, effort};

/// Independent sites in equilibrium.
const INDEPENDENT: &str = "--kappa 0 --beta-j 1 --excitation-energy 0.5 --start equilibrium --dynamics gillespie";

#[test]
fn the_stress_of_independent_sites_is_forgotten_as_their_excitations_go() {
    let folder = Folder::new();
    folder.run(&format!("facil simulate --size 8 {INDEPENDENT} --replicas 300 --until 9 --seed 1 -o run"));
    for view in ["", "--origin 2", "--origin 0,2,4 --average-origins"] {
        let found =
            folder.quietly(&format!("facil replay run --observables stress_correlation --times 0.3,1,3 {view}"));
        found.follows("stress_correlation", |t| (-t * (-0.5_f64).exp()).exp());
    }
}

#[test]
fn an_empty_lattice_has_no_stress_to_remember() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4 --beta-j 1 --replicas 3 --until 2 --seed 1 -o run");
    let replay = "facil replay run --observables stress_correlation --times 0,1";
    assert!(
        folder.warns(replay, "give a later --origin").0.column("stress_correlation").iter().all(|cell| cell.is_nan())
    );
    assert_eq!(folder.quietly(&format!("{replay} --origin 1")).column("stress_correlation")[0], 1.0);
}

#[test]
fn without_an_interaction_only_a_low_barrier_makes_an_event_negative() {
    let folder = Folder::new();
    folder.write("low", "site,barrier\n3,0.4\n");
    let run = format!("facil simulate --size 4 {INDEPENDENT} --until 5 --seed 1 --force -o run");
    let replay = "facil replay run --observables negative --per-replica";
    assert_eq!(folder.quietly(&format!("{run}; {replay} --times 5")).one("negative"), 0.0);
    // On that site a deletion has the activation 0.4 − 0.5.
    let shares = folder.quietly(&format!("{run} --barriers low; {replay} --origin 0,1,2 --times 3")).column("negative");
    for (origin, share) in [0, 1, 2].into_iter().zip(shares) {
        let within = format!("facil dump run | facil table --where 't>{origin}' --where 't<{origin}+3'");
        let negative = folder.quietly(&format!("{within} --where site=3 --where kind=delete"));
        close(share, negative.0.len() as f64 / folder.quietly(&within).0.len() as f64, 1e-12);
    }
    folder.refuses(&format!("{run} --keep 5; {replay}"), 1, "the full trace comes from");
}

/// e^{4iθ}/q² at the separation `z`, summed over growing discs of images if the lattice is periodic.
fn kernel(point: &Parameters, z: Complex64) -> Complex64 {
    let lattice = point.lattice();
    let sides = lattice.sides();
    let of = |z: Complex64| Complex64::cis(4.0 * z.arg()) / z.norm_sqr();
    if z.norm() < 0.1 {
        return Complex64::ZERO;
    } else if !lattice.is_periodic() {
        return of(z);
    }
    let most = 24.max(100 / point.size as i32);
    let images = (-most..=most).flat_map(|a| {
        (-most..=most).map(move |b| z + Complex64::new(f64::from(a) * sides.re, f64::from(b) * sides.im))
    });
    // A soft edge makes the sum converge quickly.
    images.map(|z| of(z) * (-(z.norm() / (0.45 * f64::from(most) * sides.re)).powi(4)).exp()).sum()
}

/// A replica, followed by direct sums.
struct Direct {
    point: Parameters,
    /// For each difference of rows and of half columns.
    kernels: std::collections::HashMap<(i64, i64), Complex64>,
    psi: Vec<f64>,
    barriers: Vec<f64>,
}

impl Direct {
    fn stress(&mut self, site: usize) -> Complex64 {
        let lattice = self.point.lattice();
        let mut h = Complex64::ZERO;
        for (source, psi) in self.psi.iter().enumerate().filter(|(_, psi)| !psi.is_nan()) {
            let z = lattice.position(site) - lattice.position(source);
            let key = ((2.0 * z.re).round() as i64, (z.im / 0.866).round() as i64);
            h += *self.kernels.entry(key).or_insert_with(|| kernel(&self.point, z)) * Complex64::cis(-2.0 * psi);
        }
        h
    }

    /// Asserts that a row has the stress of its site, and the activation of this `psi` or else the lowest.
    fn check(&mut self, found: &[Vec<f64>; 3], row: usize, site: usize, psi: f64) {
        let h = self.stress(site);
        let work = if psi.is_nan() { -h.norm() } else { (Complex64::cis(-2.0 * psi) * h).re };
        let released = if self.psi[site].is_nan() { 0.0 } else { 0.3 };
        let expected = [h.re, h.im, self.barriers[site] + 0.4 * 27.0 / 16.0 * work - released];
        assert!(
            (0..3).all(|i| (found[i][row] - expected[i]).abs() < 1e-4),
            "{:?}, row {row}: {expected:?}",
            self.point
        );
    }
}

#[test]
fn the_stress_and_the_activation_are_those_of_a_direct_sum() {
    let columns = |table: &Csv| ["hx", "hy", "activation"].map(|name| table.column(name));
    for (size, boundary) in
        [1, 2, 7, 24, 25, effort(33, 90)].into_iter().flat_map(|size| [(size, "open"), (size, "periodic")])
    {
        let folder = Folder::new();
        folder.run(&format!(
            "facil simulate --size {size} --boundary {boundary} --kappa 0.4 --beta-j 1.5 --excitation-energy 0.3 --disorder 0.2 \
             --start equilibrium --dynamics fixed --until 1 --seed 1 -o run"
        ));
        let start = folder.quietly("facil replay run --fields --times 0");
        let mut direct = Direct {
            point: start.0.parameters(0).unwrap(),
            kernels: std::collections::HashMap::new(),
            psi: start.column("psi"),
            barriers: start.column("barrier"),
        };
        let events = folder.run("facil dump run --stress");
        let events = Csv::new(&format!("{events}0,0,0,create,0,0,0,0,0"));
        let found = columns(&events);
        for (row, (site, psi)) in
            events.column("site").into_iter().zip(events.column("psi")).enumerate().take(events.0.len() - 1)
        {
            let site = site as usize;
            direct.check(&found, row, site, psi);
            direct.psi[site] = if direct.psi[site].is_nan() { psi } else { f64::NAN };
        }
        let found = columns(&folder.quietly("facil replay run --fields --stress --origin 0.5 --times 0.5"));
        for site in 0..direct.psi.len() {
            direct.check(&found, site, site, direct.psi[site]);
        }
    }
}

#[test]
fn equilibrium_has_its_exact_stress_rate_of_events_and_mean_activation() {
    let folder = Folder::new();
    folder.run(
        "facil simulate --size 8 --beta-j 1.2 --excitation-energy 0.7 --start equilibrium --dynamics gillespie --until 5 \
         --replicas 400 --seed 1 -o run",
    );
    folder.quietly("facil replay run --observables activity --times 1,5").follows("activity", |t| 148.16 * t / 72.0);
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let fields = folder.quietly("facil replay run --fields --stress --times 0,2,5");
    close(["hx", "hy"].map(|name| mean(fields.column(name).iter().map(|h| h * h).collect())).iter().sum(), 3.574, 0.02);
    let activations = folder.quietly("facil dump run --stress").column("activation");
    let negative = mean(activations.iter().map(|&energy| f64::from(energy < 0.0)).collect());
    close(folder.quietly("facil replay run --observables negative --times 5").one("negative"), negative, 1e-12);
    close(mean(activations), -0.9193, 0.03);
}

#[test]
fn the_distribution_of_activations_holds_every_free_site_however_far_it_lies() {
    let folder = Folder::new();
    folder.write("far", "site,barrier\n3,150\n4,inf\n");
    folder.run(
        "facil simulate --size 6 --beta-j 2 --barriers far --dynamics fixed --keep 1,2,3 --replicas 5 --seed 1 -o run",
    );
    let found = folder.quietly("facil replay run --observables p_activation --origin 1 --times 2");
    let fields = folder.quietly("facil replay run --fields --stress --times 3 | grep -v inf").column("activation");
    assert!(found.0.len() < 300 && fields.len() == 5 * 41);
    for (centre, density) in found.column("activation").into_iter().zip(found.column("p_activation")) {
        let inside = fields.iter().filter(|&&energy| (energy - centre).abs() < 0.05).count();
        close(0.1 * density * fields.len() as f64, inside as f64, 1e-12);
    }
    for view in ["--times 3", "--times 1 --origin 1,2 --average-origins", "--times 3 --per-replica --replica 2"] {
        let densities =
            folder.quietly(&format!("facil replay run --observables p_activation {view}")).column("p_activation");
        close(0.1 * densities.iter().sum::<f64>(), 1.0, 1e-12);
    }
}

#[test]
fn any_decay_has_a_spectrum() {
    let folder = Folder::new();
    folder.run(&format!("facil simulate --size 8 {INDEPENDENT} --replicas 300 --keep 0.01:30:10 --seed 1 -o run"));
    let found = folder
        .quietly("facil replay run --observables stress_correlation | facil fit --spectrum --decay stress_correlation");
    for (omega, loss) in found.column("omega").into_iter().zip(found.column("chi_loss")) {
        let scaled = omega * 0.5_f64.exp();
        assert!((loss - scaled / (1.0 + scaled * scaled)).abs() < 0.02, "{loss} at {omega}");
    }
}
