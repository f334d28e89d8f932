//! Each judge gets a table that bears its claim out, one that refutes it, and one too noisy to tell.

use facil_table::{Cell, Table};

use super::CLAIMS;
use super::finding::{Finding, Value};
use crate::rows::Records;
use crate::verdict::{EQUAL, Measured, Verdict};

/// A made-up world, which differs from the paper's if `wrong` is 1 and not 0. Values have the relative `error`.
struct World {
    wrong: f64,
    error: f64,
}

impl World {
    fn tau(&self, kappa: f64, beta_j: f64, size: f64, revert: bool) -> f64 {
        let curvature = if revert { 1.0 - 1.1 * self.wrong } else { self.wrong };
        (beta_j + curvature * (kappa * beta_j).powi(2) + self.wrong * (kappa + 15.0 / size)).exp()
    }

    fn push(&self, table: &mut Table, key: &[(&str, Cell)], values: &[(&str, f64)]) {
        let with_error = |&(name, value): &(&str, f64)| {
            [(name.to_owned(), value.into()), (format!("{name}_err"), (self.error * value).into())]
        };
        let key = key.iter().map(|(name, cell)| ((*name).to_owned(), cell.clone()));
        table.push_named(key.chain(values.iter().flat_map(with_error)));
    }

    /// A table that has the columns of any under this `name`.
    fn table(&self, name: &str) -> Records {
        let sizes: &[f64] = if name.contains("fig7") { &[30.0, 60.0, 200.0] } else { &[15.0] };
        let kappas: &[f64] = if name == "fig6/times.csv" { &[0.25, 0.5] } else { &[0.5] };
        let is_curve = ["curves", "probe.csv", "anywhere", "fig5a", "fig8b"].iter().any(|part| name.contains(part));
        let revert = !name.contains("S10");
        let mut table = Table::default();
        for (&size, &kappa) in sizes.iter().flat_map(|size| kappas.iter().map(move |kappa| (size, kappa))) {
            for beta_j in [0.0, 1.0, 2.0, 3.0, 27.0 / 7.0] {
                let state =
                    [("size", size), ("kappa", kappa), ("beta_j", beta_j)].map(|(name, value)| (name, value.into()));
                let words = [("dynamics", "gillespie".into()), ("revert", revert.to_string().as_str().into())];
                let key = [&state[..], &words].concat();
                let tau = self.tau(kappa, beta_j, size, revert);
                let stretch = if beta_j == 0.0 { 1.0 } else { 0.35 } * (1.0 + self.wrong);
                let fits = [
                    ("tau_b", tau),
                    ("tau_s", tau / size.ln().powf(1.0 - 5.0 * self.wrong)),
                    ("stretch_b", stretch),
                    ("stretch_s", stretch),
                    ("lowest_exponent", 0.5 + 0.5 * self.wrong),
                    ("final_exponent", 1.0 - 0.5 * self.wrong),
                ];
                if !is_curve {
                    self.push(&mut table, &key, &fits);
                    continue;
                }
                for scaled in [0.05, 0.2, 0.5, 1.0, 3.0, 1e6] {
                    let times = [("t", (scaled * 0.0542 * beta_j.exp()).into()), ("t_over_tau_arr", scaled.into())];
                    let grown = scaled * (1.0 + self.wrong);
                    self.push(&mut table, &[&key[..], &times].concat(), &[("cb", (-grown).exp()), ("msd", grown)]);
                }
            }
        }
        Records::of(table)
    }
}

#[test]
fn every_judge_gives_each_of_the_three_verdicts() {
    let paper = World { wrong: 0.0, error: 0.0 };
    for claim in &CLAIMS {
        for (world, verdict) in [
            (World { wrong: 0.0, error: 0.002 }, Verdict::Holds),
            (World { wrong: 1.0, error: 0.002 }, Verdict::Fails),
            (World { wrong: 0.0, error: 3.0 }, Verdict::Undecided),
        ] {
            let table = |name: &&str| if name.starts_with("published") { &paper } else { &world }.table(name);
            let finding = (claim.judge)(&claim.tables.iter().map(table).collect::<Vec<_>>());
            assert_eq!(finding.verdict(), verdict, "{}: {:?}", claim.says, finding.deciding());
        }
        let nothing = vec![Records(Vec::new()); claim.tables.len()];
        assert_eq!((claim.judge)(&nothing).verdict(), Verdict::Undecided, "{}", claim.says);
    }
}

#[test]
fn the_value_most_errors_out_of_range_decides_and_not_the_furthest() {
    let values = [("here", 1.0, 0.01), ("there", 1.2, 0.01), ("elsewhere", 1.9, 0.5)];
    let values = values.map(|(place, value, error)| Value::new(place, Measured { value, error }));
    assert_eq!(Finding::of("ratio", values.into(), EQUAL).deciding(), ["ratio there", "1.200 ± 0.010", "0.9 to 1.1"]);
}
