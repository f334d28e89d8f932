//! G₄ in rings and in the plane, against plain sums over pairs of sites and against exact results.

use facil::{Complex64, Lattice, Table};

use crate::coverage::covers;
use crate::exact::RATE;
use crate::strain::{CELL, point, unit};
use crate::support::{Csv, Folder, close, effort};

const SPACING: f64 = 4.0 / 3.0;

/// The step between two sites, to the nearest of the images.
pub fn step(lattice: Lattice, from: usize, to: usize) -> Complex64 {
    let shifts: &[f64] = if lattice.is_periodic() { &[0.0, -1.0, 1.0] } else { &[0.0] };
    let images = shifts.iter().flat_map(|across| shifts.iter().map(move |up| (across, up)));
    let direct = lattice.position(to) - lattice.position(from);
    let steps =
        images.map(|(across, up)| direct + Complex64::new(across * lattice.sides().re, up * lattice.sides().im));
    steps.min_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap()
}

/// For each pair of sites, its step and its ⟨Qᵢ·Qⱼ⟩ − ⟨Q⟩². `values` has one replica after another.
fn covariances(lattice: Lattice, values: &[f64]) -> Vec<(Complex64, f64)> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let replicas = values.chunks(lattice.sites());
    let mut pairs = Vec::new();
    for i in 0..lattice.sites() {
        for j in 0..lattice.sites() {
            let product = replicas.clone().map(|own| own[i] * own[j]).sum::<f64>() / replicas.len() as f64;
            pairs.push((step(lattice, i, j), product - mean * mean));
        }
    }
    pairs
}

/// The mean of a `term` over the `pairs` for which it gives one.
fn mean_over(pairs: &[(Complex64, f64)], term: impl Fn(Complex64, f64) -> Option<f64>) -> f64 {
    let terms: Vec<f64> = pairs.iter().filter_map(|&(step, covariance)| term(step, covariance)).collect();
    terms.iter().sum::<f64>() / terms.len() as f64
}

#[test]
fn every_correlation_is_the_plain_sum_over_pairs() {
    let folder = Folder::new();
    for (size, boundary) in [(9, "open"), (12, "open"), (9, "periodic"), (12, "periodic")] {
        folder.run(&format!(
            "facil simulate --size {size} --boundary {boundary} --beta-j 2 --replicas 3 --until 1 --force -o run"
        ));
        let replay = |flags: &str| folder.quietly(&format!("facil replay run --origin 0.3 --times 0.5 {flags}"));
        let fields = replay("--fields --stress");
        let lattice = point(size, boundary).lattice();
        let limit = lattice.sides().re.min(lattice.sides().im) / 2.0;
        let cb = fields.column("theta").iter().map(|theta| (6.0 * theta).cos()).collect();
        let persistence = fields.column("visited").iter().map(|visited| 1.0 - visited).collect();
        for (name, values) in [("cb", cb), ("persistence", persistence), ("strain", fields.column("strain"))] {
            let pairs = covariances(lattice, &values);
            let agrees = |rows: &Csv, column: &str, row: usize, expected: f64| {
                let found = rows.column(&format!("{column}_{name}"))[row];
                assert!(
                    (found - expected).abs() < 1e-12,
                    "{column}_{name}, L = {size}, {boundary}: {found}, not {expected}"
                );
            };
            let rings = replay(&format!("--observables g4_{name},g4cos4_{name}"));
            assert_eq!(rings.0.len(), (limit + 0.5) as usize);
            for (ring, distance) in rings.column("distance").into_iter().enumerate() {
                close(distance, ring as f64 * SPACING, 1e-15);
                let is_inside = |step: Complex64| step.norm().round() as usize == ring;
                agrees(&rings, "g4", ring, mean_over(&pairs, |step, g| is_inside(step).then_some(g)));
                let fourfold = mean_over(&pairs, |step, g| is_inside(step).then(|| 2.0 * g * (4.0 * step.arg()).cos()));
                agrees(&rings, "g4cos4", ring, if ring == 0 { 0.0 } else { fourfold });
            }
            let plane = replay(&format!("--observables g4xy_{name}"));
            let steps: Vec<_> = plane
                .column("dx")
                .into_iter()
                .zip(plane.column("dy"))
                .map(|(x, y)| Complex64::new(x, y) / SPACING)
                .collect();
            let is_listed = |step: Complex64| steps.iter().any(|listed| (listed - step).norm() < 1e-9);
            assert!(pairs.iter().all(|&(step, _)| is_listed(step) == (step.norm() < limit - 1e-9)));
            for (row, listed) in steps.iter().enumerate() {
                agrees(&plane, "g4xy", row, mean_over(&pairs, |step, g| ((step - listed).norm() < 1e-9).then_some(g)));
            }
        }
    }
}

/// The exact `g4cos4_shear_stress` in a `ring` of a large lattice in equilibrium, at E = 0.
fn eshelby(ring: usize) -> f64 {
    let lattice = point(48, "periodic").lattice();
    let steps: Vec<_> = (0..lattice.sites()).map(|site| (step(lattice, 0, site), 0.0)).collect();
    let inverse_square =
        mean_over(&steps, |step, _| (step.norm().round() as usize == ring).then(|| step.norm_sqr().recip()));
    -CELL * RATE / (1.0 + RATE) * (1.35 * unit()).powi(2) * inverse_square
}

const EQUILIBRIUM: &str = "facil simulate --size 48 --boundary periodic --beta-j 0 --start equilibrium --events 1";

#[test]
fn the_shear_stress_in_equilibrium_has_eshelbys_pattern() {
    close(eshelby(1), -0.04353, 1e-3);
    let rows = Folder::new()
        .quietly(&format!("{EQUILIBRIUM} --replicas 2000 | facil replay --times 0 --observables g4cos4_shear_stress"));
    for ring in 1..=5 {
        let (found, error) = (rows.column("g4cos4_shear_stress")[ring], rows.errors("g4cos4_shear_stress")[ring]);
        assert!(
            (found - eshelby(ring)).abs() < 0.01 * -eshelby(ring) + 3.0 * error && error < 0.015 * -found,
            "{ring}: {found}"
        );
    }
}

const INDEPENDENT: &str = "facil simulate --size 12 --kappa 0 --beta-j 1 --dynamics gillespie --until 0.5";

/// The persistence at the end of that run.
fn persistence() -> f64 {
    (-0.5 * RATE / std::f64::consts::E).exp()
}

#[test]
fn independent_sites_are_correlated_with_themselves_alone() {
    for boundary in ["open", "periodic"] {
        let rows = Folder::new().quietly(&format!(
            "{INDEPENDENT} --boundary {boundary} --replicas 2000 | facil replay --times 0.5 --observables g4_persistence"
        ));
        for (ring, (found, error)) in
            rows.column("g4_persistence").into_iter().zip(rows.errors("g4_persistence")).enumerate()
        {
            let exact = if ring == 0 { persistence() * (1.0 - persistence()) } else { 0.0 };
            assert!((found - exact).abs() < 4.0 * error && error < 5e-4, "{boundary}, ring {ring}: {found} ± {error}");
        }
    }
}

/// The row of one `ring` for each seed of a `run`.
fn ring_over_seeds(run: &str, flags: &str, ring: usize) -> Csv {
    let last = effort(25, 200);
    let rows = Folder::new().table(&format!(
        "for seed in $(seq {last}); do {run} --replicas 40 --seed $seed | facil replay {flags}; done | facil table"
    ));
    let distances = rows.column("distance");
    let chosen: Vec<usize> = (0..distances.len()).filter(|&row| distances[row] == ring as f64 * SPACING).collect();
    Csv(Table::select(&rows.0, &chosen))
}

#[test]
fn errors_cover_the_exact_correlations() {
    for (ring, exact) in [(0, persistence() * (1.0 - persistence())), (2, 0.0)] {
        let rows = ring_over_seeds(INDEPENDENT, "--times 0.5 --observables g4_persistence", ring);
        covers(&format!("independent sites, ring {ring}"), &rows, "g4_persistence", exact, 1.25);
    }
    let rows = ring_over_seeds(EQUILIBRIUM, "--times 0 --observables g4cos4_shear_stress", 3);
    covers("equilibrium, ring 3", &rows, "g4cos4_shear_stress", eshelby(3), 1.25);
}

#[test]
fn shards_and_thinned_traces_give_the_same_and_twins_count_once() {
    let folder = Folder::new();
    let run = "facil simulate --size 8 --beta-j 2 --until 2 --seed 1";
    folder.run(&format!(
        "{run} --replicas 6 -o all; {run} --replicas 2 --keep 1,2 -o a; {run} --replicas 4 --first-replica 2 -o b"
    ));
    let replay = |traces: &str, flags: &str| {
        folder.run(&format!("facil replay {traces} {flags} --observables g4_strain,g4cos4_cb"))
    };
    assert_eq!(replay("all", "--origin 1 --times 1"), replay("b a", "--origin 1 --times 1"));
    folder.run("for seed in 2 3; do facil simulate --start all --until 1 --seed $seed -o branch$seed; done");
    let errors = |traces| {
        folder.table(&format!("facil replay {traces} --times 0 --observables g4_density")).errors("g4_density")
    };
    for (twice, once) in errors("branch2 branch3").into_iter().zip(errors("branch2")) {
        close(twice, once, 1e-9);
    }
    folder.refuses("facil replay all --observables g4_cb --groups row", 1, "cannot be split by site");
    folder.refuses("facil replay all --observables g4_cb,g4xy_cb", 1, "need different rows");
    let (_, warning) = folder.both("facil replay all --observables g4_cb --times 1 --per-replica | facil plot");
    assert!(warning.contains("each replica's own covariance is not the same"), "{warning}");
}
