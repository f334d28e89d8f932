//! At κ = 0 the visited sites are independent, so their clusters are those of site percolation.

use std::f64::consts::LN_2;

use base64::Engine;

use crate::exact::RATE;
use crate::support::{Csv, Folder, close, effort};

/// The clusters when the `shares` of the sites have been visited.
fn independent(flags: &str, shares: &[f64]) -> Csv {
    let times = shares.iter().map(|share| (-(-share).ln_1p() / RATE).to_string()).collect::<Vec<_>>().join(",");
    Folder::new().table(&format!(
        "facil simulate --kappa 0 --beta-j 0 --dynamics gillespie --keep {times} {flags} \
         | facil replay --observables cluster_size,largest_cluster"
    ))
}

#[test]
fn small_clusters_follow_the_series() {
    let series = |t: f64| {
        [1.0, 6.0, 18.0, 48.0, 126.0, 300.0, 750.0].iter().rfold(0.0, |sum, term| sum * -(-RATE * t).exp_m1() + term)
    };
    let periodic = independent("--size 20 --boundary periodic --replicas 3000 --seed 1", &[0.02, 0.05, 0.1, 0.15]);
    periodic.follows("cluster_size", series);
    assert!(
        periodic
            .errors("cluster_size")
            .iter()
            .zip(periodic.column("cluster_size"))
            .all(|(error, size)| error / size < 0.01)
    );
    // Sites at an open edge have fewer neighbours.
    let [small, large] = ["--size 20 --replicas 3000", "--size 200 --replicas 30"]
        .map(|flags| independent(&format!("{flags} --seed 2"), &[0.15]));
    let exact = series(small.one("t"));
    assert!(small.one("cluster_size") < 0.97 * exact);
    close(large.one("cluster_size"), exact, 0.02);
}

/// At the threshold the largest cluster's share goes as L^(−5/48). It falls faster below, and more slowly above.
#[test]
fn the_threshold_is_a_half() {
    for boundary in ["open", "periodic"] {
        let [small, large] = effort([(13, 1200), (52, 300)], [(26, 1200), (104, 300)]).map(|(size, replicas)| {
            independent(
                &format!("--size {size} --replicas {replicas} --boundary {boundary} --seed {size}"),
                &[0.48, 0.5, 0.52],
            )
        });
        close(small.column("t")[1], LN_2 / RATE, 1e-9);
        let excess = |row: usize| {
            let [(a, a_error), (b, b_error)] = [&small, &large]
                .map(|table| (table.column("largest_cluster")[row], table.errors("largest_cluster")[row]));
            ((b / a).ln() + 5.0 / 48.0 * 4f64.ln()) / (a_error / a).hypot(b_error / b)
        };
        assert!(
            excess(0) < -5.0 && excess(1).abs() < 3.5 && excess(2) > 5.0,
            "{boundary}: {:?}",
            [0, 1, 2].map(excess)
        );
    }
}

#[test]
fn an_untouched_lattice_has_no_cluster_and_a_full_one_has_one() {
    let (table, warnings) = Folder::new().both(
        "facil simulate --size 6 --beta-j 0 --replicas 3 --until 30 --seed 1 | facil replay --observables cluster_size,largest_cluster --times 0,30",
    );
    let table = Csv::new(&table);
    assert_eq!(table.column("largest_cluster"), [0.0, 1.0]);
    assert!(table.column("cluster_size")[0].is_nan() && warnings.contains("empty"));
    close(table.column("cluster_size")[1], 42.0, 1e-12);
}

#[test]
fn a_map_gives_the_largest_cluster_its_own_colour() {
    let folder = Folder::new();
    folder.run("facil simulate --size 20 --beta-j 2 --boundary periodic --until 0.9 --seed 1 -o run");
    let measured = folder.table("facil replay run --times 0.9 --observables largest_cluster,persistence");
    let svg = folder.run("facil replay run --times 0.9 --fields | facil plot --y clusters");
    let image = svg.split_once("base64,").unwrap().1.split('"').next().unwrap();
    let image = resvg::tiny_skia::Pixmap::decode_png(&base64::prelude::BASE64_STANDARD.decode(image).unwrap()).unwrap();
    let painted: Vec<_> = image
        .pixels()
        .iter()
        .filter(|pixel| pixel.alpha() > 0)
        .map(|pixel| [pixel.red(), pixel.green(), pixel.blue()])
        .collect();
    let share = |colour| painted.iter().filter(|&&pixel| pixel == colour).count() as f64 / painted.len() as f64;
    close(share([0xd5, 0x5e, 0x00]), measured.one("largest_cluster"), 0.03);
    close(share([0xf0; 3]), measured.one("persistence"), 0.03);
    assert!(measured.one("largest_cluster") < 0.9 * (1.0 - measured.one("persistence")));
    folder.refuses("facil replay run --times 0.9 --fields | facil plot --y clusters --where 'x<9'", 1, "--zoom");
}
