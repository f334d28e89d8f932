//! `fit --law`.

use facil_fit::{Law, fit_laws};
use facil_table::{Cell, Table};

use crate::coverage::{covers, over_seeds};
use crate::support::{Csv, Folder, close};

/// A law, its τ₀, E and T₀, and the coldest and warmest T of the data.
const CASES: [(Law, [f64; 3], [f64; 2]); 5] = [
    (Law::Arrhenius, [0.02, 3.5, f64::NAN], [0.3, 1.0]),
    (Law::Parabolic, [0.4, 1.7, 0.9], [0.3, 0.8]),
    (Law::Vft, [0.05, 1.2, 0.21], [0.3, 1.0]),
    (Law::Parabolic, [2e-9, 2900.0, 340.0], [245.0, 320.0]),
    (Law::Vft, [1e-14, 2200.0, 131.0], [190.0, 330.0]),
];
const NAMES: [&str; 3] = ["tau0", "energy", "temperature0"];

/// Twelve pairs of T and τ.
fn points(law: Law, [tau0, energy, t0]: [f64; 3], [cold, warm]: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
    (0..12).map(move |step| {
        let t = 1.0 / (1.0 / warm + (1.0 / cold - 1.0 / warm) * f64::from(step) / 11.0);
        let exponent = match law {
            Law::Arrhenius => energy / t,
            Law::Parabolic => (energy * (1.0 / t - 1.0 / t0)).powi(2),
            _ => energy / (t - t0),
        };
        (t, tau0 * exponent.exp())
    })
}

fn with(header: &str, rows: impl Iterator<Item = (f64, f64)>) -> Folder {
    let folder = Folder::new();
    let rows: Vec<String> = rows.map(|(x, tau)| format!("{x},{tau:e}")).collect();
    folder.write("in.csv", format!("{header}\n{}\n", rows.join("\n")));
    folder
}

#[test]
fn exact_data_give_their_parameters() {
    for (law, exact, range) in CASES {
        let inverse = points(law, exact, range).map(|(t, tau)| (1.0 / t, tau));
        for folder in [with("T,tau", points(law, exact, range)), with("beta_j,tau_b", inverse)] {
            let (table, warnings) = folder.both(&format!("facil fit --law {law} in.csv"));
            let header = "law,tau0,tau0_err,energy,energy_err,temperature0,temperature0_err,rms_decades\n";
            assert!(table.starts_with(header) && warnings.is_empty(), "{table}{warnings}");
            for (name, exact) in NAMES.into_iter().zip(exact).take_while(|(_, exact)| !exact.is_nan()) {
                close(Csv::new(&table).one(name), exact, 1e-6);
            }
            let curve = folder.table(&format!("facil fit --law {law} --curve in.csv"));
            curve.column("tau_fit").into_iter().zip(curve.column("tau")).for_each(|(fit, tau)| close(fit, tau, 1e-6));
            let figure = folder.run(&format!("facil fit --law {law} --curve in.csv | facil plot"));
            assert!(figure.contains(">fit<") && (figure.contains("1/T") || figure.contains("βJ")));
        }
    }
}

#[test]
fn coverage() {
    for (law, exact, range) in CASES {
        for (case, columns) in [("with errors", 3), ("without", 2)] {
            let fits = over_seeds(|dice| {
                let mut table = Table::new(["temperature", "tau", "tau_err"].into_iter().take(columns));
                for (t, tau) in points(law, exact, range) {
                    let tau = tau * (0.1 * dice.normal()).exp();
                    table.push([t, tau, 0.1 * tau].map(Cell::from).into_iter().take(columns));
                }
                fit_laws(&table, &[law], &[]).unwrap().parameters
            });
            for (name, exact) in NAMES.into_iter().zip(exact).take_while(|(_, exact)| !exact.is_nan()) {
                covers(&format!("{law} {case}"), &fits, name, exact, 1.5);
            }
        }
    }
}

#[test]
fn liquids_and_laws_get_their_own_rows() {
    let folder = Folder::new();
    let fits =
        folder.table("facil fit --law arrhenius,vft $DATA/frontier.csv --where start=empty --where max_rate=none");
    assert_eq!(fits.0.len(), 6);
    assert_eq!(
        fits.0.columns()[..8],
        ["size", "kappa", "dynamics", "revert", "start", "max_rate", "count_slowed", "law"]
    );
    folder.write("in.csv", "liquid,T,tau\na,1,1\na,0.5,2\na,0.25,8\nb,1,10\nb,0.5,40\nb,0.25,640\nc,1,5\n");
    let (table, warnings) = folder.both("facil fit --law arrhenius --by liquid in.csv");
    let energies = Csv::new(&table).column("energy");
    close(energies[0], 2f64.ln(), 1e-9);
    close(energies[1], 4f64.ln(), 1e-9);
    assert!(
        table.ends_with("c,arrhenius,,,,,,,\n") && warnings.contains("there are 1 (at liquid c, law arrhenius)"),
        "{warnings}"
    );
    folder.refuses("grep -v ^c in.csv | facil fit --law arrhenius", 1, "--by ");
}

#[test]
fn bad_data_get_their_cause() {
    let folder = Folder::new();
    for (table, cause) in [
        ("T,tau\n1,1\n0.5,9\n0.5,8\n0.4,90\n", "too few points"),
        ("T,tau\n1,1\n0.5,0\n0.4,90\n0.3,900\n", "tau must be above 0"),
        ("beta_j,tau_b\n1,1\n2,-3\n3,90\n4,900\n", "tau must be above 0"),
        ("beta_j,tau_b\n-1,1\n2,3\n3,90\n4,900\n", "beta_j cannot be negative"),
        ("beta_j,t,cb\n1,1,0.5\n", "facil fit"),
    ] {
        folder.write("in.csv", table);
        folder.refuses("facil fit --law vft in.csv", 1, cause);
    }
}

#[test]
fn doubts_are_spoken() {
    let said = |law: &str, rows: &mut dyn Iterator<Item = (f64, f64)>| {
        with("T,tau", rows).both(&format!("facil fit --law {law} in.csv"))
    };
    let (law, exact, range) = CASES[1];
    assert!(said("parabolic", &mut points(law, exact, [0.3, 2.0])).1.contains("3 of the 12 points are warmer"));
    assert!(said("arrhenius", &mut points(law, exact, range)).1.contains("the fit is poor"));
    let mut narrow =
        points(law, exact, [0.3, 0.31]).zip([1.05, 0.95].into_iter().cycle()).map(|((t, tau), noise)| (t, tau * noise));
    assert!(said("vft", &mut narrow).1.contains("do not fix T₀"));
    let (law, exact, range) = CASES[0];
    let (table, warnings) = said("parabolic", &mut points(law, exact, range));
    assert!(table.ends_with("parabolic,,,,,,,\n") && warnings.contains("does not curve upward"), "{table}{warnings}");
}
