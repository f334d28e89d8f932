//! The figure that a table's columns call for.

use facil_replay::internal::{Column, Rank};
use facil_table::Table;
use facil_table::internal::Formula;

use crate::{declared, distribution};

pub(crate) struct Choice {
    pub x: String,
    pub y: Vec<String>,
    pub together: bool,
}

/// The figures that a table may call for, the likeliest first. Those of `replay`'s observables come from their declarations.
fn figures(table: &Table) -> Vec<Choice> {
    let panels =
        |x: &str, y: &[&str]| Choice { x: x.into(), y: y.iter().map(|&name| name.into()).collect(), together: false };
    let one_panel = |x: &str, y: &[&str]| Choice { together: true, ..panels(x, y) };
    let observables = declared::observables(table);
    let of = |x: &str, is_shown: &dyn Fn(&Column) -> bool| {
        let names: Vec<&str> =
            observables.iter().filter(|column| is_shown(column)).map(|column| column.name.as_str()).collect();
        panels(x, &names)
    };
    let against_time = |rank: Rank| of("t", &|column| column.axis.is_none() && column.rank == rank);
    let mut figures = vec![
        panels(distribution::binned_column(table).unwrap_or_default(), &["density"]),
        panels("probe_x", &["probe_y"]),
        one_panel("beta_j", &["tau_b", "tau_s"]),
        panels("beta_j", &["tau"]),
        panels("1/temperature", &["tau"]),
        panels("omega", &["chi_loss"]),
    ];
    figures.extend(declared::axes(table).into_iter().map(|axis| of(axis.name, &|column| column.axis == Some(axis))));
    figures.extend([
        one_panel("t", &["p_persistence", "p_exchange"]),
        panels("t", &["xi"]),
        against_time(Rank::First),
        panels("t", &["cb_phonon", "fs_phonon", "msd_phonon"]),
        against_time(Rank::Second),
        one_panel("beta_j", &["lowest_exponent", "final_exponent"]),
        panels("beta_j", &["peak", "peak_at"]),
        panels("1/temperature", &["peak", "peak_at"]),
        panels("beta_j", &["exponent", "cutoff"]),
    ]);
    figures
}

pub(crate) fn choose(table: &Table) -> Choice {
    let mut choice = of_columns(table);
    // In a user's table with only a part of the state point, `group` and the observables' names may mean anything.
    let is_from_replay = table.state_columns().contains(&"group");
    if choice.x == "t" && is_from_replay {
        for column in declared::observables(table) {
            if column.axis.is_none() && column.rank == Rank::Beside && !choice.y.contains(&column.name) {
                choice.y.push(column.name);
            }
        }
    }
    // Numbered groups are rows or columns of the lattice, and are drawn as a profile.
    let groups = table.split(0..table.len(), &["group"]);
    let numbers: Option<Vec<f64>> = groups.iter().map(|group| group.key.first()?.1.as_number()).collect();
    let are_numbered = numbers.is_some_and(|numbers| numbers.len() > 2 && numbers.is_sorted_by(|a, b| a < b));
    if are_numbered && is_from_replay && ["t", "beta_j"].contains(&choice.x.as_str()) {
        choice.x = "group".into();
    }
    choice
}

fn of_columns(table: &Table) -> Choice {
    let filled = |name: &str| is_filled(table, name);
    let formula_for =
        |name: String| declared::observable(table, &name).and_then(|column| column.drawn_as).map_or(name, String::from);
    for Choice { x, y, together } in figures(table) {
        let y: Vec<String> = y.into_iter().filter(|name| filled(name)).map(formula_for).collect();
        if filled(x.trim_start_matches("1/")) && !y.is_empty() {
            // With as many ceilings or ranges as temperatures, the question is whether the results have converged.
            let count = |name| table.split(0..table.len(), &[name]).len();
            let is_swept = |name: &&'static str| {
                x == "beta_j" && table.state_columns().contains(name) && count(*name) >= count("beta_j").max(2)
            };
            return Choice {
                x: ["max_rate", "range", "screening"].into_iter().find(is_swept).unwrap_or(&x).into(),
                y,
                together,
            };
        }
    }
    // With no figure of its own, a table shows its first few columns of values. Observables of the last rank are drawn here.
    let x = ["t", "beta_j"]
        .into_iter()
        .find(|name| filled(name))
        .or(table.columns().first().map(String::as_str))
        .unwrap_or("t");
    Choice { x: x.into(), y: columns_of_values(table, &[x]), together: false }
}

fn is_filled(table: &Table, name: &str) -> bool {
    table.column(name).is_some_and(|column| (0..table.len()).any(|row| table.cell(row, column).as_number().is_some()))
}

/// The first few columns of a `table` that hold results, and are not among its `axes`.
pub(crate) fn columns_of_values(table: &Table, axes: &[&str]) -> Vec<String> {
    let settings = table.settings();
    let is_of_fit = |name: &str| {
        ["_fit", "_in_window"].iter().any(|end| name.strip_suffix(end).is_some_and(|stem| is_filled(table, stem)))
    };
    let is_value = |name: &&String| {
        !axes.contains(&name.as_str())
            && !name.ends_with("_err")
            && !is_of_fit(name)
            && !settings.contains(&name.as_str())
            && !["replica", "replicas", "seed", "family", "file", "block"].contains(&name.as_str())
    };
    table.columns().iter().filter(is_value).filter(|name| is_filled(table, name)).take(6).cloned().collect()
}

/// Whether the column `name` of a `table` usually spans decades.
fn spans_decades(table: &Table, name: &str) -> bool {
    const SETTINGS_AND_RESULTS: [&str; 8] = ["t", "q", "max_rate", "omega", "chi_loss", "size", "peak_at", "diffusion"];
    let is_of_avalanches = ["gap", "cutoff"].contains(&name) && table.state_columns().contains(&"gap");
    if is_of_avalanches || distribution::binned_column(table).is_some_and(|binned| [binned, "density"].contains(&name))
    {
        return true;
    } else if let Some(axis) = declared::axis(table, name) {
        return axis.is_logarithmic;
    } else if let Some(column) = declared::observable(table, name) {
        return column.is_logarithmic;
    }
    SETTINGS_AND_RESULTS.contains(&name) && !table.is_users_own(name) || name.contains("tau") || name.starts_with("msd")
}

/// Whether a formula usually spans decades.
pub(crate) fn is_logarithmic(formula: &Formula, table: &Table) -> bool {
    // An observable that is usually drawn with a weight is meant for a linear scale, whatever the weight spans.
    let is_weighted = |name: &String| declared::observable(table, name).is_some_and(|column| column.drawn_as.is_some());
    formula.variables.iter().any(|name| spans_decades(table, name))
        && !formula.variables.iter().any(is_weighted)
        && !["ln(", "log10("].iter().any(|logarithm| formula.text.contains(logarithm))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(columns: [&str; 2]) -> Table {
        let mut table = Table::new(columns);
        table.push([1.0.into(), 2.0.into()]);
        table
    }

    #[test]
    fn a_logarithm_is_drawn_on_a_linear_scale() {
        let times = table(["beta_j", "tau"]);
        let is_log = |text| is_logarithmic(&Formula::parse(text, &times).unwrap(), &times);
        assert_eq!(["tau", "ln(tau)", "log10(tau)"].map(is_log), [true, false, false]);
    }

    #[test]
    fn only_the_r_of_a_van_hove_function_is_taken_for_its_axis() {
        let [van_hove, pairs] = [table(["r", "van_hove"]), table(["r", "g"])];
        assert_eq!([choose(&van_hove).y, choose(&pairs).y], [["2*pi*r^2*van_hove"], ["g"]]);
        assert!(spans_decades(&van_hove, "r") && !spans_decades(&pairs, "r"));
    }
}
