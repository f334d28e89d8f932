//! Fits admit it when their form misses the data, and raise no false alarm when it does not.

use facil::{FitOptions, Law, Quantity, Table};
use rayon::prelude::*;

use crate::coverage::{Dice, covers, noisy, over_seeds, times};
use crate::diffusion::time_average;
use crate::peaks::{Shape, run};
use crate::support::{Csv, Folder, close, effort, with_cases};

/// How each fit words a miss.
const ALARMS: [&str; 6] = [
    "is missed by",
    "misses the data",
    "no smooth shape",
    "still nearing",
    "diffusion is empty",
    "too sparse or too noisy",
];

/// The number of alarms in 100, for the `warnings` that each seed gives.
#[allow(clippy::print_stdout, reason = "docs/accuracy.md quotes these lines")]
fn alarm_rate(case: &str, warnings: impl Fn(u64) -> Vec<String> + Sync) -> f64 {
    let seeds = effort(60, 400);
    let has_alarm =
        |&seed: &u64| warnings(seed).iter().any(|warning| ALARMS.iter().any(|words| warning.contains(words)));
    let alarms = (0..seeds).into_par_iter().filter(has_alarm).count();
    println!("alarms | {case} | {alarms} of {seeds}");
    100.0 * alarms as f64 / seeds as f64
}

fn warnings_of(table: &Table, quantity: &Quantity) -> Vec<String> {
    facil::fit(table, quantity, &FitOptions::default()).unwrap().warnings
}

fn decay(seed: u64, shape: Shape) -> Table {
    noisy(&mut Dice::new(seed), ["t", "cb"], times(-2, 3), shape, |_| 0.02)
}

fn structure(seed: u64, shape: Shape, share: f64) -> Table {
    noisy(&mut Dice::new(seed), ["q", "s4"], (1..=20).map(|step| 0.05 * f64::from(step)), shape, |value| share * value)
}

fn msd(dice: &mut Dice, shape: Shape, share: f64) -> Table {
    noisy(dice, ["t", "msd"], times(0, 3).map(|t| 2.0 * t), shape, |value| share * value)
}

fn liquid(seed: u64, shape: Shape) -> Table {
    let temperatures = (0..10).map(|step| 0.3 + 0.1 * f64::from(step));
    noisy(&mut Dice::new(seed), ["temperature", "tau"], temperatures, shape, |value| 0.05 * value)
}

const STRETCHED: Shape = |t| (-(t / 7.0).sqrt()).exp();
const SLOW_APPROACH: Shape = |t| t / (1.0 + 3.6 / t.sqrt());

#[test]
fn right_models_raise_under_two_alarms_in_a_hundred() {
    let quiet = |case: &str, quantity: Quantity, table: &(dyn Fn(u64) -> Table + Sync)| {
        assert!(alarm_rate(case, |seed| warnings_of(&table(seed), &quantity)) < 2.0, "{case}");
    };
    quiet("stretched exponential", Quantity::Usual, &|seed| decay(seed, STRETCHED));
    quiet("spectrum", Quantity::Spectrum, &|seed| decay(seed, STRETCHED));
    quiet("length", Quantity::Usual, &|seed| structure(seed, |q| 9.0 / (1.0 + 4.0 * q * q), 0.15));
    quiet("line", Quantity::Diffusion, &|seed| msd(&mut Dice::new(seed), |t| t, 0.012));
    quiet("line with an offset", Quantity::Diffusion, &|seed| msd(&mut Dice::new(seed), |t| t + 20.0, 0.012));
    quiet("law", Quantity::Laws(vec![Law::Arrhenius]), &|seed| liquid(seed, |temperature| (3.0 / temperature).exp()));
    quiet("peak", Quantity::Peak("cb".into()), &|seed| decay(seed, |t| 0.5 * (-(t / 3.0).ln().powi(2) / 2.0).exp()));

    let exact = crate::cases::cases().table("facil calibrate --curve liquid.csv");
    let calibration = |seed| {
        let mut dice = Dice::new(seed);
        let mut table = Table::new(["temperature", "tau", "tau_err"]);
        for (temperature, tau) in exact.column("temperature").into_iter().zip(exact.column("tau_fit")) {
            table.push([temperature, tau * (0.15 * dice.normal()).exp(), 0.15 * tau].map(Into::into));
        }
        facil::calibrate(&table, &[]).unwrap().warnings
    };
    assert!(effort(None, Some(calibration)).is_none_or(|warnings| alarm_rate("calibration", warnings) < 2.0));

    // The noise of a time average is smooth, and so is the hardest to tell from a slow approach.
    let walks = |seed| {
        let warnings =
            warnings_of(&Csv::new(&time_average(&mut Dice::new(seed), 30, 1000, 100)).0, &Quantity::Diffusion);
        warnings.into_iter().filter(|warning| warning.contains("still nearing")).collect()
    };
    assert!(alarm_rate("time average", walks) < 2.0);
}

#[test]
fn runs_of_the_model_raise_under_two_alarms_in_a_hundred() {
    let warnings = |seed| {
        let simulate =
            format!("facil simulate --size 10 --beta-j 2.3 --replicas 40 --keep 0.1:60:10 --seed {seed} -o run");
        let fits = "facil replay run | facil fit; facil replay run --observables s4 --times 10 | facil fit";
        vec![Folder::new().both(&format!("{simulate}; {fits}")).1]
    };
    assert!(alarm_rate("the model's decays and lengths", warnings) < 2.0);
}

#[test]
fn wrong_models_are_noticed() {
    let peaked: Shape = |q| 2.0 / (1.0 + 4.0 * q * q) + 9.0 * (-((q - 0.45) / 0.17).powi(2)).exp();
    assert!(
        alarm_rate("S(q) with a peak", |seed| warnings_of(&structure(seed, peaked, 0.01), &Quantity::Usual)) > 98.0
    );
    let arrhenius = Quantity::Laws(vec![Law::Arrhenius]);
    let fragile: Shape = |temperature| (2.0 / (temperature - 0.1)).exp();
    assert!(alarm_rate("VFT as Arrhenius", |seed| warnings_of(&liquid(seed, fragile), &arrhenius)) > 98.0);
    // Noise hides a slow approach, which then only widens the error.
    let slow = |share| move |seed| warnings_of(&msd(&mut Dice::new(seed), SLOW_APPROACH, share), &Quantity::Diffusion);
    assert!(alarm_rate("slow approach, noise 0.03%", slow(3e-4)) > 50.0);
    alarm_rate("slow approach, noise 1.2%", slow(0.012));
    let fit =
        |dice: &mut Dice| facil_fit::diffusion(&msd(dice, SLOW_APPROACH, 0.012), &FitOptions::default()).unwrap().table;
    let fits = over_seeds(fit);
    let given: Vec<usize> = (0..fits.0.len()).filter(|&row| fits.column("diffusion")[row] > 0.0).collect();
    let given = Csv(fits.0.select(&given));
    let pairs = given.column("diffusion").into_iter().zip(given.errors("diffusion"));
    let within = pairs.filter(|(value, error)| (value - 0.25).abs() < 3.0 * error).count();
    println!("alarms | slow approach, noise 1.2% | {within} of {} within three errors", given.0.len());
    assert!(10 * within >= 9 * given.0.len());
}

#[test]
fn a_structure_factor_with_a_peak_gives_no_length() {
    let (found, _) = with_cases().warns("facil fit s4-with-peak.csv", "misses the data");
    assert!(found.one("xi").is_nan() && found.one("s4_0").is_nan());
}

#[test]
fn an_msd_that_nears_its_line_slowly_says_so() {
    let folder = with_cases();
    let (found, _) = folder.warns("facil fit --dimensions 1 msd-slow-approach.csv", "still nearing its line");
    assert!((found.one("diffusion") - 0.5).abs() < 2.0 * found.one("diffusion_err"));
    folder.warns("cut -d, -f1,2 msd-slow-approach.csv | facil fit --dimensions 1", "run longer");
}

/// If noisy runs were refused, the rest would be those that met no long cycle, and their D would be too high.
#[test]
fn a_probe_with_few_replicas_gets_its_constant_whatever_its_luck() {
    let folder = Folder::new();
    let fit = |flags: &str| {
        format!("facil simulate --size 6 --beta-j 1 --until 100 {flags} | facil replay --probe | facil fit")
    };
    let truth = folder.table(&fit("--replicas 8000 --seed 0")).one("diffusion");
    let fits = folder.table(&format!(
        "for seed in $(seq {}); do {}; done",
        effort(40, 300),
        fit("--replicas 50 --seed $seed")
    ));
    let given: Vec<f64> = fits.column("diffusion").into_iter().filter(|constant| !constant.is_nan()).collect();
    println!("alarms | probe | {} given | {}", given.len(), given.iter().sum::<f64>() / given.len() as f64 / truth);
    assert!(10 * given.len() >= 9 * fits.0.len());
    covers("probe of 50 replicas", &fits, "diffusion", truth, 1.5);
}

fn debye(omega: f64, tau: f64) -> f64 {
    omega * tau / (1.0 + (omega * tau).powi(2))
}

/// χ″ of exp(−√t), from its spectrum of relaxation rates s, whose density is exp(−1/4s)/√(4πs³).
fn of_stretched(omega: f64) -> f64 {
    let term = |s: f64| (-0.25 / s).exp() / (4.0 * std::f64::consts::PI * s).sqrt() * debye(omega, 1.0 / s);
    (-100..800).map(|step| 0.05 * term((0.05 * f64::from(step)).exp())).sum()
}

#[test]
fn a_spectrum_is_right_within_two_percent_at_every_frequency() {
    let check = |spectrum: &Csv, exact: Shape, reach: f64| {
        for (omega, loss) in spectrum.column("omega").into_iter().zip(spectrum.column("chi_loss")) {
            close(loss, exact(omega), 0.02);
        }
        assert!(spectrum.column("omega").last() > Some(&reach));
    };
    let wing: Shape = |omega| 0.97 * debye(omega, 1.0) + 0.03 * debye(omega, 1e-4);
    check(&with_cases().table("facil fit --spectrum two-step-exact.csv"), wing, 1e6);
    let curves: [(Shape, Shape); 4] = [
        (|t| (-t).exp(), |omega| debye(omega, 1.0)),
        (|t| (-t.sqrt()).exp(), of_stretched),
        (|t| 0.97 * (-t).exp() + 0.03 * (-1e4 * t).exp(), wing),
        // The slow step lies below the window.
        (
            |t| 0.97 * (-t).exp() + 0.03 * (-t / 30.0).exp(),
            |omega| 0.97 * debye(omega, 1.0) + 0.03 * debye(omega, 30.0),
        ),
    ];
    for (curve, exact) in curves {
        for per_decade in [4, 5, 10, 25] {
            let grid =
                (-6 * per_decade..=3 * per_decade).map(|step| 10f64.powf(f64::from(step) / f64::from(per_decade)));
            check(&Csv::new(&run("--spectrum --window 0.05:0.8", "cb", grid, curve).0), exact, 1e3);
        }
        let even = (0..5000).map(|step| 0.02 * f64::from(step));
        check(&Csv::new(&run("--spectrum", "cb", even, curve).0), exact, 1.0);
    }
}

#[test]
fn points_that_stray_far_from_the_form_widen_the_error_of_a_length() {
    let share_of_error = |shape: Shape| {
        let found =
            Csv(facil_fit::correlation_length(&structure(1, shape, 0.002), &FitOptions::default()).unwrap().table);
        found.one("xi_err") / found.one("xi")
    };
    assert!(share_of_error(|q| (-2.0 * q * q).exp()) > 5.0 * share_of_error(|q| 1.0 / (1.0 + 3.0 * q * q)));
}
