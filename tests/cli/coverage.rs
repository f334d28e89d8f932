//! How often the truth lies within two stated errors. `docs/accuracy.md` has the printed shares.

use std::f64::consts::TAU;

use facil_fit::{Options, Plateau};
use facil_table::{Cell, Table};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::exact::RATE;
use crate::support::{Csv, Folder, effort};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(1000 + seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.0.random::<f64>()).ln()).sqrt() * (TAU * self.0.random::<f64>()).cos()
    }
}

/// The one row that `estimate` gives for each seed.
pub fn over_seeds(estimate: impl Fn(&mut Dice) -> Table) -> Csv {
    let mut all = Table::default();
    for seed in 0..effort(25, 200) {
        let table = estimate(&mut Dice::new(seed));
        all.push_named(table.columns().iter().enumerate().map(|(column, name)| (name, table.cell(0, column).clone())));
    }
    Csv(all)
}

/// Asserts that the share of rows within two errors of `truth` is no further below 95% than 3.3
/// times its own sampling error, and that the errors are at most `loosest` times the rms miss.
/// An empty row counts as one that misses.
#[allow(clippy::print_stdout, reason = "docs/accuracy.md quotes these lines")]
pub fn covers(case: &str, rows: &Csv, name: &str, truth: f64, loosest: f64) {
    let pairs: Vec<_> = rows.column(name).into_iter().zip(rows.errors(name)).collect();
    let count = pairs.len() as f64;
    let share = pairs.iter().filter(|(value, error)| (value - truth).abs() <= 2.0 * error).count() as f64 / count;
    let given: Vec<_> = pairs.iter().filter(|(value, error)| (value + error).is_finite()).collect();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        given.iter().map(|&&(value, error)| of(value, error)).sum::<f64>() / given.len() as f64
    };
    let ratio = mean(&|_, error| error) / mean(&|value, _| (value - truth).powi(2)).sqrt();
    let bias = mean(&|value, _| value - truth) / mean(&|_, error| error);
    println!("coverage | {case} | {name} | {:.0}% | {ratio:.2} | bias {bias:.2}", 100.0 * share);
    // With few rows the share has a longer tail than a normal one, and the rms miss is itself uncertain.
    let (sigmas, loosest) = effort((4.5, 1.4 * loosest), (3.3, loosest));
    assert!(share >= 0.95 - sigmas * (0.95 * 0.05 / count).sqrt() && ratio <= loosest, "{case}: {name}");
}

pub fn times(first: i32, last: i32) -> impl Iterator<Item = f64> {
    (10 * first..=10 * last).map(|step| 10f64.powf(f64::from(step) / 10.0))
}

/// A table of `exact` at the `points`, with independent noise of the size that `error` gives a value.
pub fn noisy(
    dice: &mut Dice,
    names: [&str; 2],
    points: impl Iterator<Item = f64>,
    exact: impl Fn(f64) -> f64,
    error: impl Fn(f64) -> f64,
) -> Table {
    let mut table = Table::new([names[0], names[1], &format!("{}_err", names[1])]);
    for x in points {
        table.push([x, exact(x) + error(exact(x)) * dice.normal(), error(exact(x))].map(Cell::from));
    }
    table
}

#[test]
fn stretched_exponentials() {
    for stretch in [1.0, 0.5] {
        let fits = over_seeds(|dice| {
            let table = noisy(dice, ["t", "cb"], times(-2, 3), |t| (-(t / 7.0).powf(stretch)).exp(), |_| 0.005);
            facil_fit::relaxation(&table, &Options::default()).unwrap().table
        });
        let case = format!("a = {stretch}");
        covers(&case, &fits, "tau_b", 7.0 * 10f64.ln().powf(1.0 / stretch), 1.5);
        covers(&case, &fits, "stretch_b", stretch, 1.5);
    }
}

#[test]
fn plateaus() {
    let mut options = Options::default();
    options.plateau = Some(Plateau::Free);
    for plateau in [1.0, 0.75] {
        let exact = |t: f64| plateau * (-(t / 100.0).powf(0.7)).exp() + (1.0 - plateau) * (-(t / 0.05).powi(2)).exp();
        let fits = over_seeds(|dice| {
            facil_fit::relaxation(&noisy(dice, ["t", "fs"], times(-3, 4), exact, |_| 0.005), &options).unwrap().table
        });
        let case = format!("free plateau {plateau}");
        covers(&case, &fits, "plateau_s", plateau, 1.5);
        covers(&case, &fits, "stretch_s", 0.7, 1.5);
    }
}

#[test]
fn the_loss_spectrum() {
    let fits = over_seeds(|dice| {
        let table = noisy(dice, ["t", "cb"], times(-2, 2), |t| (-t).exp(), |_| 0.003);
        let spectrum = Csv(facil_fit::loss_spectrum(&table, &Options::default()).unwrap().table);
        spectrum.0.select(&[spectrum.column("omega").iter().position(|&omega| omega == 1.0).unwrap()])
    });
    covers("Debye peak", &fits, "chi_loss", 0.5, 1.5);
}

#[test]
fn exponents_of_the_msd() {
    // The second is the slope 1 − 0.6·exp(−ln²t/18), whose least-squares value over the decade around t = 1 is 0.4086.
    let dip = |t: f64| t * (-0.6 * 1.5 * TAU.sqrt() * libm::erf(t.ln() / 18f64.sqrt())).exp();
    for (case, exact, lowest) in [("diffusion", &(|t| t) as &dyn Fn(f64) -> f64, 1.0), ("subdiffusion", &dip, 0.4086)] {
        let fits = over_seeds(|dice| {
            let table = noisy(dice, ["t", "msd"], times(-3, 6), exact, |value| 0.05 * value);
            facil_fit::diffusion(&table, &Options::default()).unwrap().table
        });
        covers(case, &fits, "lowest_exponent", lowest, 1.5);
        covers(case, &fits, "final_exponent", 1.0, 1.5);
    }
}

#[test]
fn a_random_walk_is_not_subdiffusive() {
    let fits = Folder::new().table(
        "for seed in $(seq 60); do facil simulate --size 1 --beta-j 0 --dynamics gillespie --replicas 300 --until 300 \
         --seed $seed | facil replay --probe | facil fit; done",
    );
    covers("probe on one site", &fits, "lowest_exponent", 1.0, f64::INFINITY);
    covers("probe on one site", &fits, "final_exponent", 1.0, f64::INFINITY);
    assert!(fits.column("lowest_exponent").iter().all(|exponent| *exponent > 0.8));
}

#[test]
fn lengths() {
    let fit = |length: f64| {
        over_seeds(|dice| {
            let wavenumbers = (1..=15).map(|waves| f64::from(waves) * TAU / 40.0);
            let table =
                noisy(dice, ["q", "s4"], wavenumbers, |q| 9.0 / (1.0 + (q * length).powi(2)), |value| 0.05 * value);
            facil_fit::correlation_length(&table, &Options::default()).unwrap().table
        })
    };
    let real = fit(2.0);
    let none = fit(0.0);
    covers("ξ = 2", &real, "xi", 2.0, 1.5);
    covers("ξ = 2", &real, "s4_0", 9.0, 1.5);
    covers("no length", &none, "s4_0", 9.0, 1.5);
    let false_lengths = none.column("xi").iter().filter(|length| !length.is_nan()).count();
    println!("coverage | no length | {false_lengths} lengths");
    assert!(false_lengths <= 3);
}

/// The model's S₄ levels off at large q, so ξ depends on where noise ends the fit's window. This curve has a point at the very
/// end of its window, 30% of the first, so its exact values give two answers. The reference is therefore the mean of a plain
/// search for the best form, over 400 other noisy curves.
#[test]
fn lengths_of_a_curve_with_a_floor() {
    let exact = |q: f64| 0.16 + 0.65 / (1.0 + 2.0 * q * q);
    let wavenumbers = || (1..=10).map(|waves| 0.24 * f64::from(waves));
    let search = |seed: u64| {
        let mut dice = Dice::new(1000 + seed);
        let points: Vec<_> = wavenumbers().map(|q| (q, exact(q) * (1.0 + 0.05 * dice.normal()))).collect();
        let variance = |length: f64| {
            let window = points.iter().take_while(|(_, s4)| *s4 >= 0.3 * points[0].1);
            let heights: Vec<f64> = window.map(|(q, s4)| (s4 * (1.0 + (q * length).powi(2))).ln()).collect();
            let mean = heights.iter().sum::<f64>() / heights.len() as f64;
            heights.iter().map(|height| (height - mean).powi(2)).sum::<f64>()
        };
        (1..1000).map(|step| f64::from(step) / 500.0).min_by(|&a, &b| variance(a).total_cmp(&variance(b))).unwrap()
    };
    let best = (0..400).map(search).sum::<f64>() / 400.0;
    let fits = over_seeds(|dice| {
        let table = noisy(dice, ["q", "s4"], wavenumbers(), exact, |value| 0.05 * value);
        facil_fit::correlation_length(&table, &Options::default()).unwrap().table
    });
    covers("S₄ with a floor", &fits, "xi", best, 1.5);
}

#[test]
fn independent_sites_have_no_length() {
    let (table, warnings) = Folder::new().both(
        "for seed in $(seq 20); do facil simulate --size 20 --kappa 0 --beta-j 0 --dynamics gillespie --replicas 100 --until 1 \
         --seed $seed | facil replay --observables s4 --times 0.01:1:2 | facil fit; done",
    );
    let lengths = Csv::new(&table).column("xi");
    let false_lengths = lengths.iter().filter(|length| !length.is_nan()).count();
    println!("coverage | independent sites | {false_lengths} of {} lengths", lengths.len());
    assert!(false_lengths <= 2 && warnings.contains("xi is empty"));
}

#[test]
fn calibrations() {
    let folder = crate::cases::cases();
    // The liquid lies on the fitted curve, so the truth is that fit's parameters.
    let liquid = folder.table("facil calibrate --curve liquid.csv");
    let truth = folder.table("facil calibrate liquid.csv");
    for (case, columns) in [("calibration with errors", 3), ("calibration without", 2)] {
        let fits = over_seeds(|dice| {
            let mut table = Table::new(["temperature", "tau", "tau_err"].into_iter().take(columns));
            for (temperature, tau) in liquid.column("temperature").into_iter().zip(liquid.column("tau_fit")) {
                let tau = tau * (0.05 * dice.normal()).exp();
                table.push([temperature, tau, 0.05 * tau].map(Cell::from).into_iter().take(columns));
            }
            facil_fit::calibrate(&table).unwrap().parameters
        });
        for name in ["barrier", "kappa", "nu0"] {
            covers(case, &fits, name, truth.one(name), 1.6);
        }
    }
}

/// The table that `replay` and then some `stages` give for each of many runs with these `flags`.
fn for_each_seed(flags: &str) -> impl Fn(&str) -> Csv {
    let folder = Folder::new();
    let seeds = effort(25, 100);
    folder.run(&format!("for seed in $(seq {seeds}); do facil simulate {flags} --seed $seed -o $seed; done"));
    move |stages| folder.table(&format!("for seed in $(seq {seeds}); do facil replay $seed {stages}; done"))
}

/// The truth comes from the independent program, with 100 times the replicas or more.
#[test]
fn runs_of_the_model() {
    let reference = |command: &str| Folder::new().table(&format!("cd $DATA/reference; {command}"));
    let replay = for_each_seed("--size 10 --beta-j 2.3 --replicas 60 --until 40");
    let times = reference("facil fit coverage.csv");
    for flags in ["", "--per-replica"] {
        let fits = replay(&format!("--times 0.2:40:10 --observables cb,fs {flags} | facil fit"));
        for name in ["tau_b", "tau_s", "stretch_b", "stretch_s"] {
            covers(&format!("model {flags}"), &fits, name, times.one(name), 1.5);
        }
    }
    let means = reference("facil table coverage.csv --where t=2");
    for name in ["cb", "msd"] {
        covers("replay", &replay("--times 2 --observables cb,msd"), name, means.one(name), 1.5);
    }
    for site in ["centre", "all"] {
        let truth = reference(&format!("facil table coverage-probe.csv --where probe_site={site}")).one("msd");
        covers(
            &format!("probe on {site}"),
            &replay(&format!("--times 3 --probe --probe-site {site}")),
            "msd",
            truth,
            1.5,
        );
    }
}

/// The independent program has none of these, but they are known exactly for independent sites.
#[test]
fn runs_of_independent_sites() {
    let persistence = |t: f64| (-RATE * t).exp();
    let replay = for_each_seed("--size 10 --beta-j 0 --dynamics gillespie --replicas 60 --until 3");
    let chi4 = replay("--times 0.2 --observables chi4_persistence");
    covers("independent sites", &chi4, "chi4_persistence", persistence(0.2) * (1.0 - persistence(0.2)), 1.5);
    let waits = replay("--times 0.2,0.4 --waiting-times");
    for name in ["p_persistence", "p_exchange"] {
        covers("independent sites", &waits, name, (persistence(0.2) - persistence(0.4)) / 2f64.ln(), 1.5);
    }
    // A lone site's u is A·m + B·m̄ while it is occupied, with A and B in the ratio of 3 − ν to 1 + ν.
    let [a, b] = [3.0_f64 - 0.35, 1.0 + 0.35].map(|factor| factor * factor);
    let occupied = RATE / (1.0 + RATE) * -(-(1.0 + RATE) * 0.2).exp_m1();
    let alpha2 = (1.0 + 2.0 * a * b / (a + b).powi(2)) / (2.0 * occupied) - 1.0;
    let replay = for_each_seed("--size 1 --beta-j 0 --dynamics gillespie --replicas 200 --until 0.2");
    covers("one site", &replay("--times 0.2 --observables alpha2"), "alpha2", alpha2, 1.5);
}
