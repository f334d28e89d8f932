//! `fit --peak`.

use std::f64::consts::{E, LN_2};

use facil_fit::Options;
use facil_table::Table;

use crate::coverage::{covers, noisy, over_seeds, times};
use crate::support::{Csv, Folder, close, effort};

pub type Shape = fn(f64) -> f64;

/// A curve, its maximum, and the time of that.
const PEAKS: [(&str, Shape, f64, f64); 4] = [
    ("log-normal", |t| 5.0 * (-(t / 13.0).ln().powi(2) / 2.0).exp(), 5.0, 13.0),
    ("skewed", |t| t * (-t / 7.0).exp(), 7.0 / E, 7.0),
    ("broad", |t| 2.0 / ((t / 3.0).sqrt() + (3.0 / t).sqrt()), 1.0, 3.0),
    ("on a level", |t| 1.0 + 0.8 * (-(t / 2.2).ln().powi(2) / 2.0).exp(), 1.8, 2.2),
];

pub fn run(flags: &str, name: &str, points: impl Iterator<Item = f64>, shape: Shape) -> (String, String) {
    let folder = Folder::new();
    let rows: Vec<String> = points.map(|t| format!("{t},{:e}", shape(t))).collect();
    folder.write("in.csv", format!("t,{name}\n{}\n", rows.join("\n")));
    folder.both(&format!("facil fit {flags} in.csv"))
}

fn peak_of(table: &Table) -> Table {
    facil_fit::peak(table, "y", &Options::default()).unwrap().table
}

#[test]
fn exact_curves_give_their_peak() {
    for (_, shape, height, time) in PEAKS {
        let even = (0..2000).map(|step| f64::from(step) / 20.0);
        for (found, _) in [run("--peak y", "y", times(-3, 3), shape), run("--peak y", "y", even, shape)] {
            let found = Csv::new(&found);
            close(found.one("peak"), height, 1e-3);
            close(found.one("peak_at"), time, 5e-3);
        }
    }
}

#[test]
fn coverage_of_peaks() {
    for (case, shape, height, time) in PEAKS {
        for &share in effort(&[0.003][..], &[0.003, 0.05]) {
            let fits = over_seeds(|dice| peak_of(&noisy(dice, ["t", "y"], times(-3, 3), shape, |_| share * height)));
            let case = format!("{case} peak, noise {share}");
            covers(&case, &fits, "peak", height, 1.5);
            covers(&case, &fits, "peak_at", time, 1.5);
            // The largest value would be too high by about its own error.
            let found: Vec<f64> = fits.column("peak").into_iter().filter(|peak| !peak.is_nan()).collect();
            close(found.iter().sum::<f64>() / found.len() as f64, height, effort(0.8, 0.3) * share);
        }
    }
}

/// Independent sites have χ₄ = p·(1 − p), where the persistence p falls at a known rate.
#[test]
fn coverage_of_the_peak_of_independent_sites() {
    let fits = Folder::new().table(&format!(
        "for seed in $(seq {}); do facil simulate --size 5 --kappa 0 --beta-j 0 --dynamics gillespie --replicas 400 --until 2 --seed $seed \
         | facil replay --observables chi4_persistence --times 0.01:2:10 | facil fit --peak chi4_persistence; done", effort(20, 100)
    ));
    covers("χ₄ of independent sites", &fits, "peak", 0.25, 1.5);
    covers("χ₄ of independent sites", &fits, "peak_at", LN_2 / crate::exact::RATE, 1.5);
}

#[test]
fn noise_makes_no_peak() {
    for shape in [(|_| 1.0) as Shape, |t| t / (1.0 + t), |t| 1.0 / (1.0 + t)] {
        for columns in [2, 3] {
            let fits = over_seeds(|dice| {
                let noisy = noisy(dice, ["t", "y"], times(-3, 3), shape, |_| 0.05);
                let mut table = Table::new(noisy.columns()[..columns].iter().map(String::as_str));
                (0..noisy.len()).for_each(|row| table.push((0..columns).map(|column| noisy.cell(row, column).clone())));
                peak_of(&table)
            });
            let false_peaks = fits.column("peak").iter().filter(|peak| !peak.is_nan()).count();
            println!("coverage | no peak, {columns} columns | {false_peaks} peaks");
            assert!(false_peaks <= effort(2, 6));
        }
    }
}

#[test]
fn a_curve_with_no_peak_says_why() {
    for (shape, count, cause) in [
        ((|t| t) as Shape, 50, "before the data end"),
        (|t| t.min(1.0), 50, "before the data end"),
        (|t| 1.0 / t, 50, "where the data start"),
        (|_| 2.0, 50, "level"),
        (|t| t, 4, "too few points"),
        (|t| f64::from(t == 1.0), 50, "too few points on its peak"),
    ] {
        let (found, warnings) = run("--peak y", "y", times(-3, 3).take(count), shape);
        assert!(warnings.contains(cause) && found.ends_with("\n,,,\n"), "{cause}: {found}{warnings}");
    }
    Folder::new().refuses("printf 't,y\\n1,2\\n' | facil fit --peak chi4", 1, "no column chi4");
}

#[test]
fn rows_with_no_peak_survive_a_join_with_others() {
    let folder = Folder::new();
    folder.write("none.csv", "beta_j,dynamics,boundary,peak\n1,fixed,periodic,\n2,fixed,periodic,\n");
    folder.write("some.csv", "size,beta_j,dynamics,peak\n9,3,fixed,4\n");
    assert_eq!(folder.table("cat none.csv some.csv | facil table").column("beta_j"), [1.0, 2.0, 3.0]);
}
