//! The diffusion constant, from the line in which an MSD ends.

use facil_fit::Options;
use rayon::prelude::*;

use crate::coverage::{Dice, covers, noisy, over_seeds, times};
use crate::peaks::{Shape, run};
use crate::support::{Csv, Folder, close, effort};

const WALKS: [(&str, Shape); 2] =
    [("diffusion", |t| 0.12 * t), ("diffusion after a plateau", |t| 0.12 * t + 0.8 * t / (0.01 + t))];

#[test]
fn only_a_diffusive_curve_has_a_diffusion_constant() {
    for (_, shape) in WALKS {
        close(Csv::new(&run("--diffusion", "msd", times(-3, 3), shape).0).one("diffusion"), 0.03, 1e-5);
    }
    let others: [Shape; 9] = [
        |t| t.sqrt(),
        |t| t.powf(0.9),
        |t| t.powf(0.93),
        |t| t.powf(1.1),
        |t| 50.0 + t.powf(0.9),
        |t| t * t,
        |t| t / (1.0 + t),
        // These two begin as lines.
        |t| 300.0 * -(-t / 300.0).exp_m1(),
        |t| t + t * t / 1000.0,
    ];
    let even = || (1..=1000).map(f64::from);
    for shape in others {
        for (found, warnings) in
            [run("--diffusion", "msd", times(-3, 3), shape), run("--diffusion", "msd", even(), shape)]
        {
            assert!(Csv::new(&found).one("diffusion").is_nan(), "{found}");
            assert!(warnings.contains("has not become diffusive") && !warnings.contains("--where"), "{warnings}");
        }
    }
}

#[test]
fn the_constant_is_that_of_the_last_line_whatever_its_offset() {
    let ballistic: Shape = |t| 3.0 * (t + 0.19 * (-t / 0.19).exp_m1());
    let shapes: [(Shape, f64, f64, [f64; 2]); 5] = [
        (|t| 3.0 * t, 10.0, 100.0, [10.0, 10.0]),
        (|t| 3.0 * t, 10.0, 40.0, [10.0, 10.0]),
        (ballistic, 0.0, 5.0, [0.6, 2.5]),
        (|t| 3.0 * t - 90.0 * (-t).exp_m1(), 0.0, 100.0, [5.0, 50.0]),
        (|t| 3.0 * t + 3000.0, 0.0, 1000.0, [90.0, 100.0]),
    ];
    for (shape, first, last, [earliest, latest]) in shapes {
        let even = (0..=900).map(|step| first + (last - first) * f64::from(step) / 900.0);
        let (found, warnings) = run("--dimensions 1", "msd", even, shape);
        let found = Csv::new(&found);
        close(found.one("diffusion"), 1.5, 0.005);
        assert!((earliest..=latest).contains(&found.one("diffusion_from")));
        let is_short = last < 10.0 * first;
        assert!(if is_short { warnings.contains("exponents are empty") } else { warnings.is_empty() }, "{warnings}");
        assert_eq!(found.one("diffusion_to"), last);
    }
}

/// The table of an MSD in three dimensions with D = 1/2, averaged over the walkers and over the origins in time.
pub fn time_average(dice: &mut Dice, walkers: usize, steps: usize, lags: usize) -> String {
    let mut sums = vec![0.0; lags];
    for _ in 0..3 * walkers {
        let advance = |place: &mut f64, _| {
            *place += dice.normal();
            Some(*place)
        };
        let path: Vec<f64> = (0..=steps).scan(0.0, advance).collect();
        for (lag, sum) in (1..).zip(&mut sums) {
            let squares = path.iter().zip(&path[lag..]).map(|(early, late)| (late - early).powi(2));
            *sum += squares.sum::<f64>() / ((path.len() - lag) * walkers) as f64;
        }
    }
    (1..).zip(sums).fold("t,msd\n".into(), |table, (lag, msd)| format!("{table}{lag},{msd}\n"))
}

#[test]
#[allow(clippy::print_stdout, reason = "docs/accuracy.md quotes these lines")]
fn random_walks_get_their_constant_at_once_or_as_advised() {
    for (walkers, steps, lags) in [(30, 1000, 100), (1, 4000, 400), (30, 500, 500)] {
        let fit = |seed| {
            let folder = Folder::new();
            folder.write("in.csv", time_average(&mut Dice::new(seed), walkers, steps, lags));
            let (found, warning) = folder.both("facil fit --dimensions 3 in.csv");
            let advice = warning.split_once("leave them out with ").map(|(_, flags)| flags);
            let advised = advice.map(|flags| folder.run(&format!("facil fit --dimensions 3 in.csv {flags}")));
            let constant = Csv::new(&advised.unwrap_or(found)).one("diffusion");
            assert!(advice.is_none() || constant > 0.0, "{warning}");
            (constant, advice.is_some())
        };
        let mut found: Vec<(f64, bool)> = (0..200).into_par_iter().map(fit).collect();
        found.retain(|found| !found.0.is_nan());
        let mean =
            |of: fn(f64) -> f64| found.iter().map(|found| of(2.0 * found.0 - 1.0)).sum::<f64>() / found.len() as f64;
        let bias = mean(|miss| miss);
        let advised = found.iter().filter(|found| found.1).count();
        let rms = mean(|miss| miss * miss).sqrt();
        println!(
            "coverage | {walkers} walkers, {lags} lags | {} of 200, {advised} advised | bias {bias:.3} | rms {rms:.3}",
            found.len()
        );
        assert!(found.len() >= 190 && bias.abs() < 0.05);
    }
}

#[test]
fn the_early_line_of_the_models_msd_gives_no_constant() {
    let folder = Folder::new();
    for seed in 1..=effort(2, 10) {
        let simulate = format!("facil simulate --beta-j 3 --replicas 100 --seed {seed}");
        folder.run(&format!("{simulate} | facil replay --observables msd -o in.csv"));
        for columns in ["1-", "6,8,9", "6,8"] {
            let command = format!("cut -d, -f{columns} in.csv | facil fit --dimensions 2");
            let (found, warnings) = folder.warns(&command, "diffusion is empty");
            assert!(found.one("diffusion").is_nan() && !warnings.contains("--where"), "{warnings}");
        }
    }
}

#[test]
fn coverage_of_the_diffusion_constant() {
    for (case, shape) in WALKS {
        let fits = over_seeds(|dice| {
            let table = noisy(dice, ["t", "msd"], times(-3, 4), shape, |value| 0.05 * value);
            facil_fit::diffusion(&table, &Options::default()).unwrap().table
        });
        covers(case, &fits, "diffusion", 0.03, 1.5);
    }
}

/// On one site the probe jumps by a fixed step at a fixed rate, so its MSD is that of one cycle for each.
#[test]
fn coverage_of_a_random_walk() {
    let folder = Folder::new();
    let walk = "facil simulate --size 1 --beta-j 0 --dynamics gillespie --until 300";
    let fits = folder.table(&format!(
        "for seed in $(seq {}); do {walk} --replicas 300 --seed $seed | facil replay --probe | facil fit; done",
        effort(15, 100)
    ));
    let fields =
        folder.table(&format!("{walk} --replicas 2000 --seed 1 | facil replay --observables msd,density --times 300"));
    let square_step = fields.one("msd") / fields.one("density");
    covers("probe on one site", &fits, "diffusion", square_step * crate::exact::RATE / 4.0, 1.5);
}
