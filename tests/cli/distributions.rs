//! The power law with a cutoff, fitted to samples whose distribution is known.

use facil::{Cell, FitOptions, Fitted, Quantity, Table};

use crate::coverage::{Dice, covers, over_seeds};
use crate::support::{Csv, Folder, close, effort};

/// A sample of s^(−1.5)·exp(−s/`cutoff`) from 1 up: one of the plain power law, which the cutoff then accepts or not.
fn size(dice: &mut Dice, cutoff: f64) -> f64 {
    loop {
        let size = (1.0 - dice.uniform()).powi(-2);
        if dice.uniform() < (-size / cutoff).exp() {
            return size;
        }
    }
}

/// What draws whole numbers from the same form, with the cutoff 50.
fn counts() -> impl Fn(&mut Dice) -> f64 {
    let mut total = 0.0;
    let mut up_to = Vec::new();
    for count in (1..2000).map(f64::from) {
        total += count.powf(-1.5) * (-count / 50.0).exp();
        up_to.push(total);
    }
    move |dice| {
        let drawn = total * dice.uniform();
        1.0 + up_to.partition_point(|&sum| sum < drawn) as f64
    }
}

fn table_of(values: impl Iterator<Item = f64>) -> Table {
    let mut table = Table::new(["s"]);
    values.for_each(|value| table.push([value.into()]));
    table
}

fn fit(table: &Table) -> Fitted {
    facil::fit(table, &Quantity::Distribution("s".into()), &FitOptions::default()).unwrap()
}

#[test]
fn errors_cover_the_exponent_and_the_cutoff() {
    let count = counts();
    let alarms = std::cell::Cell::new(0);
    let estimate = |table: &Table| {
        let fitted = fit(table);
        alarms.set(alarms.get() + fitted.warnings.len());
        fitted.table
    };
    let of_counts = over_seeds(|dice| estimate(&table_of((0..3000).map(|_| count(dice)))));
    let of_sizes = over_seeds(|dice| estimate(&table_of((0..3000).map(|_| size(dice, 50.0)))));
    // Each replica holds each of its samples four times, so errors from single samples would be half as large as they should.
    let of_replicas = over_seeds(|dice| {
        let mut table = Table::new(["replica", "s"]);
        for sample in 0..3000_u64 {
            let row = [Cell::from(sample % 40), count(dice).into()];
            (0..4).for_each(|_| table.push(row.clone()));
        }
        estimate(&table)
    });
    for (case, rows) in [("whole numbers", of_counts), ("real numbers", of_sizes), ("40 replicas", of_replicas)] {
        covers(case, &rows, "exponent", 1.5, 1.25);
        covers(case, &rows, "cutoff", 50.0, 1.25);
    }
    // The test of the form allows one false alarm in a thousand fits.
    assert!(alarms.get() <= effort(1, 3), "{}", alarms.get());
}

#[test]
fn the_fit_is_the_maximum_of_a_plain_likelihood() {
    let count = counts();
    let mut dice = Dice::new(1);
    let values: Vec<f64> = (0..2000).map(|_| count(&mut dice)).collect();
    let found = Csv(fit(&table_of(values.iter().copied())).table);
    let likelihood = |exponent: f64, cutoff: f64| {
        let weight = |size: f64| size.powf(-exponent) * (-size / cutoff).exp();
        let norm: f64 = (1..20_000).map(f64::from).map(weight).sum();
        values.iter().map(|&size| (weight(size) / norm).ln()).sum::<f64>()
    };
    let (exponent, cutoff) = (found.one("exponent"), found.one("cutoff"));
    for (shift, factor) in [(1e-4, 1.0), (-1e-4, 1.0), (0.0, 1.001), (0.0, 0.999)] {
        assert!(likelihood(exponent + shift, cutoff * factor) < likelihood(exponent, cutoff));
    }
}

#[test]
fn a_plain_power_law_has_no_cutoff_and_another_form_is_said_to_be_missed() {
    let mut dice = Dice::new(2);
    for power in [-2.0, -0.6] {
        let plain = fit(&table_of((0..5000).map(|_| (1.0 - dice.uniform()).powf(power))));
        let found = Csv(plain.table);
        assert!(
            found.one("cutoff").is_nan() && plain.warnings.len() == 1 && plain.warnings[0].contains("shows no cutoff")
        );
        assert!((found.one("exponent") - (1.0 - 1.0 / power)).abs() < 3.0 * found.errors("exponent")[0]);
    }
    let two_peaks = fit(&table_of((0..5000).map(|index| (0.2 * dice.normal() + f64::from(index % 2) * 4.0).exp())));
    assert!(Csv(two_peaks.table).one("exponent").is_nan() && two_peaks.warnings[0].contains("misses its density"));
}

#[test]
fn a_users_own_samples_with_too_many_small_ones() {
    let folder = Folder::new();
    let count = counts();
    let mut dice = Dice::new(3);
    let rows = (0..9000)
        .map(|row| format!("{},{}\n", if row % 3 == 0 { 2.0 } else { count(&mut dice) }, ["old", "new"][row % 2]));
    folder.write("mine.csv", format!("Size,sample\n{}", rows.collect::<String>()));
    let (_, warnings) = folder.warns("facil fit mine.csv --distribution size", "fit its tail with --least 4");
    assert!(warnings.contains("--by sample keeps them apart"), "{warnings}");
    let tails = folder.quietly("facil fit mine.csv --distribution size --least 4 --by sample");
    assert!(
        tails
            .column("exponent")
            .iter()
            .zip(tails.errors("exponent"))
            .all(|(found, error)| (found - 1.5).abs() < 3.0 * error)
    );
    let curve = folder.quietly(
        "facil fit mine.csv --distribution size --least 4 --by sample --where sample=old --curve | tee curve.csv",
    );
    let integral =
        |name| curve.column(name).iter().zip(curve.column("bin_width")).map(|(density, width)| density * width).sum();
    close(integral("density"), 1.0, 1e-12);
    close(integral("density_fit"), 1.0, 0.01);
    let (figure, messages) = folder.both("facil plot curve.csv");
    assert!(figure.contains("probability density") && messages.is_empty(), "{messages}");
    folder.warns("printf 's\\n0\\n1\\n2\\n' | facil fit --distribution s", "is 0 or less in 1 rows");
    folder.refuses("facil fit mine.csv --distribution sample", 1, "not a finite number");
}

#[test]
fn samples_may_stand_alone_and_what_is_no_single_sample_is_noticed() {
    let folder = Folder::new();
    let count = counts();
    let mut dice = Dice::new(4);
    let values: Vec<f64> = (0..3000).map(|_| count(&mut dice)).collect();
    let lines = |line: &dyn Fn(usize, f64) -> String| -> String {
        values.iter().enumerate().map(|(row, &value)| line(row, value) + "\n").collect()
    };
    folder.write("bare", lines(&|_, value| format!("{value:e}")));
    folder.write("numbered", format!("id,s\n{}", lines(&|row, value| format!("{row},{value}"))));
    let expected = folder.run("facil fit numbered --distribution s");
    assert_eq!(folder.run("facil fit bare --distribution s --columns s=1"), expected);
    for header in ["s", "# s", "\"s\""] {
        assert_eq!(folder.run(&format!("(echo '{header}'; cat bare) | facil fit --distribution s")), expected);
    }
    assert_eq!(folder.run("(echo s; cat bare) | sed 's/.*/\"&\",/' | facil fit --distribution s"), expected);
    folder.refuses("facil fit bare --distribution s", 1, "--columns NAME=1");
    folder.refuses("printf 's\\n1\\n2x\\n' | facil fit --distribution s", 1, "line 3");

    let with_rate =
        |factor: usize| lines(&|row, value| format!("{},{}", row % 2, value * (1 + factor * (row % 2)) as f64));
    folder.write("same", format!("rate,s\n{}", with_rate(0)));
    folder.write("two", format!("rate,s\n{}", with_rate(2)));
    folder.quietly("facil fit same --distribution s");
    folder.warns("facil fit two --distribution s", "--by rate keeps them apart");
    folder.warns("(echo s,count; seq 50 | sed 's/$/,7/') | facil fit --distribution s", "bins of a histogram");
}
