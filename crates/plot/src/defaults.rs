//! The figure that a table's columns call for.

use facil_table::Table;
use facil_table::internal::Formula;

use crate::settings;

pub(crate) struct Choice {
    pub x: String,
    pub y: Vec<String>,
    pub together: bool,
}

/// The horizontal axis, the columns to draw if any of them has a value, and whether they share a panel.
const FIGURES: [(&str, &[&str], bool); 17] = [
    ("probe_x", &["probe_y"], false),
    ("beta_j", &["tau_b", "tau_s"], true),
    ("beta_j", &["tau"], false),
    ("1/temperature", &["tau"], false),
    ("omega", &["chi_loss"], false),
    ("q", &["s4"], false),
    ("r", &["van_hove"], false),
    ("activation", &["p_activation"], false),
    ("s", &["cluster_density"], false),
    ("t", &["p_persistence", "p_exchange"], true),
    ("t", &["xi"], false),
    ("t", &["cb", "fs", "msd", "chi4_persistence", "chi4_cb", "alpha2"], false),
    ("t", &["cb_phonon", "fs_phonon", "msd_phonon"], false),
    ("t", &["cluster_size", "largest_cluster"], false),
    ("beta_j", &["lowest_exponent", "final_exponent"], true),
    ("beta_j", &["peak", "peak_at"], false),
    ("1/temperature", &["peak", "peak_at"], false),
];

/// Columns that join whatever else is drawn against time.
const OF_FACILITATION: [&str; 5] = ["stress_correlation", "activity", "negative", "mobility_transfer", "chord"];

pub(crate) fn choose(table: &Table) -> Choice {
    let mut choice = of_columns(table);
    if choice.x == "t" && table.state_columns().contains(&"group") {
        let more = OF_FACILITATION
            .into_iter()
            .filter(|name| table.column(name).is_some() && !choice.y.iter().any(|y| y == name));
        choice.y.extend(more.map(String::from).collect::<Vec<_>>());
    }
    // Numbered groups are rows or columns of the lattice, and are drawn as a profile.
    let groups = table.split(0..table.len(), &["group"]);
    let numbers: Option<Vec<f64>> = groups.iter().map(|group| group.key.first()?.1.as_number()).collect();
    let are_numbered = numbers.is_some_and(|numbers| numbers.len() > 2 && numbers.is_sorted_by(|a, b| a < b));
    if are_numbered && table.state_columns().contains(&"group") && ["t", "beta_j"].contains(&choice.x.as_str()) {
        choice.x = "group".into();
    }
    choice
}

fn of_columns(table: &Table) -> Choice {
    let filled = |name: &str| {
        table.column(name).is_some_and(|c| (0..table.len()).any(|row| table.cell(row, c).as_number().is_some()))
    };
    for (x, y, together) in FIGURES {
        let y: Vec<String> = y.iter().filter(|name| filled(name)).map(|name| (*name).into()).collect();
        if filled(x.trim_start_matches("1/")) && !y.is_empty() {
            let y = if x == "r" { vec!["2*pi*r^2*van_hove".into()] } else { y };
            // With as many ceilings or ranges as temperatures, the question is whether the results have converged.
            let count = |name| table.split(0..table.len(), &[name]).len();
            let is_swept = |name: &&'static str| {
                x == "beta_j" && table.state_columns().contains(name) && count(*name) >= count("beta_j").max(2)
            };
            return Choice {
                x: ["max_rate", "range", "screening"].into_iter().find(is_swept).unwrap_or(x).into(),
                y,
                together,
            };
        }
    }
    let x = ["t", "beta_j"]
        .into_iter()
        .find(|name| filled(name))
        .or(table.columns().first().map(String::as_str))
        .unwrap_or("t");
    let settings = settings::of(table);
    let is_value = |name: &&String| {
        *name != x
            && !name.ends_with("_err")
            && ["_fit", "_in_window"].iter().all(|ending| name.strip_suffix(ending).is_none_or(|stem| !filled(stem)))
            && !settings.contains(&name.as_str())
            && !["replica", "replicas", "seed", "family", "file", "block"].contains(&name.as_str())
    };
    let y = table.columns().iter().filter(is_value).filter(|name| filled(name)).take(6).cloned().collect();
    Choice { x: x.into(), y, together: false }
}

/// Whether a formula usually spans decades.
pub(crate) fn is_logarithmic(formula: &Formula, table: &Table) -> bool {
    const WIDE: [&str; 17] = [
        "s",
        "cluster_density",
        "activity",
        "chord",
        "t",
        "max_rate",
        "q",
        "r",
        "omega",
        "s4",
        "chi_loss",
        "chi4_cb",
        "chi4_persistence",
        "size",
        "cluster_size",
        "peak_at",
        "diffusion",
    ];
    let is_listed = |name: &str| WIDE.contains(&name) && !settings::is_users_own(table, name);
    let wide = |name: &String| is_listed(name) || name.contains("tau") || name.starts_with("msd");
    formula.variables.iter().any(wide)
        && !formula.variables.iter().any(|name| name == "van_hove")
        && !formula.text.contains("ln(")
}
