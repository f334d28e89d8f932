//! Columns and formulas in the paper's symbols. `_{…}` and `^{…}` lower and raise text.

use facil_table::internal::{Formula, tokens};
use facil_table::{Cell, Table, default_cell};

use crate::settings;

const TIME: &str = "1/ν_{0}";

/// A column, its symbol and its unit.
const SYMBOLS: &[(&str, &str, &str)] = &[
    ("activation", "activation", "J"),
    ("activity", "events on a site", ""),
    ("alpha2", "α_{2}", ""),
    ("barrier", "J", ""),
    ("beta_j", "βJ", ""),
    ("cb", "C_{b}", ""),
    ("chain_step", "step", ""),
    ("chain_time", "time of a step", TIME),
    ("chi4_cb", "χ_{4} of C_{b}", ""),
    ("chi4_persistence", "χ_{4} of persistence", ""),
    ("chi_loss", "χ″", ""),
    ("chord", "chord", "σ"),
    ("cluster_density", "clusters per site and size", ""),
    ("cluster_size", "mean cluster size", ""),
    ("d_p", "D_{P}", ""),
    ("density_eq", "equilibrium density", ""),
    ("diffusion", "D", "σ^{2}ν_{0}"),
    ("excitation_energy", "E", "J"),
    ("fs", "F_{s}", ""),
    ("kappa", "κ", ""),
    ("kt", "kT", ""),
    ("largest_cluster", "share in the largest cluster", ""),
    ("lowest_exponent", "lowest slope", ""),
    ("final_exponent", "final slope", ""),
    ("max_rate", "R", "ν_{0}"),
    ("mobility_transfer", "mobility transfer", ""),
    ("msd", "MSD", "σ^{2}"),
    ("negative", "share of negative barriers", ""),
    ("nu0", "ν_{0}", ""),
    ("omega", "ω", "ν_{0}"),
    ("origin", "t_{w}", TIME),
    ("p_activation", "density of sites", "1/J"),
    ("p_exchange", "exchange", ""),
    ("p_persistence", "persistence", ""),
    ("peak_at", "time of the peak", TIME),
    ("pi", "π", ""),
    ("probe_x", "x", "σ"),
    ("probe_y", "y", "σ"),
    ("q", "q", "1/σ"),
    ("r", "r", "σ"),
    ("range", "range", "ℓ"),
    ("rms_decades", "rms", ""),
    ("s4", "S_{4}", ""),
    ("s4_0", "S_{4}(0)", ""),
    ("screening", "screening", "ℓ"),
    ("size", "L", ""),
    ("stress_correlation", "stress correlation", ""),
    ("stretch_b", "a_{b}", ""),
    ("stretch_s", "a_{s}", ""),
    ("t", "t", TIME),
    ("tau", "τ", ""),
    ("tau_fit", "τ_{fit}", ""),
    ("tau_arr", "τ_{arr}", TIME),
    ("tau_b", "τ_{b}", TIME),
    ("tau_s", "τ_{s}", TIME),
    ("temperature", "T", ""),
    ("theta", "θ", "rad"),
    ("van_hove", "G_{s}", "1/σ^{2}"),
    ("wavenumber", "k", "1/σ"),
    ("xi", "ξ", "σ"),
];

fn lookup(name: &str) -> (String, &'static str) {
    let (stem, part) = ["phonon", "excitation"]
        .into_iter()
        .find_map(|part| Some((name.strip_suffix(part)?.strip_suffix('_')?, format!(" ({part}s)"))))
        .unwrap_or((name, String::new()));
    SYMBOLS
        .iter()
        .find(|entry| entry.0 == stem)
        .map_or((name.into(), ""), |entry| (format!("{}{part}", entry.1), entry.2))
}

/// A formula in symbols.
pub(crate) fn symbol(formula: &Formula, table: &Table) -> String {
    let symbol_of = |name: &str| if settings::is_users_own(table, name) { name.to_owned() } else { lookup(name).0 };
    if formula.is_column {
        return Some(symbol_of(&formula.variables[0]))
            .filter(|symbol| *symbol != formula.variables[0])
            .unwrap_or(formula.text.clone());
    }
    let mut text = String::new();
    let mut tokens = tokens(&formula.text).into_iter().peekable();
    while let Some(token) = tokens.next() {
        let symbol = match (token, tokens.peek()) {
            ("^", Some(next)) if !["(", "-"].contains(next) => {
                format!("^{{{}}}", symbol_of(tokens.next().unwrap_or_default()))
            }
            ("*", _) => "\u{2009}".into(),
            ("-", _) => "−".into(),
            _ => symbol_of(token),
        };
        text += &symbol;
    }
    text
}

/// The label of an axis that shows these formulas. After `phonon`, times are in Lennard-Jones
/// units. A table with no state point is in units of its own, which facil does not know.
pub(crate) fn axis(formulas: &[&Formula], table: &Table) -> String {
    let lennard_jones = table.columns().iter().any(|name| name.contains("phonon"));
    if !lennard_jones && table.column("beta_j").is_none() {
        let has_unit = |formula: &Formula| formula.is_column && formula.text.contains(['(', '[']);
        let label = |formula: &&Formula| if has_unit(formula) { formula.text.clone() } else { symbol(formula, table) };
        return formulas.iter().map(label).collect::<Vec<_>>().join(", ");
    }
    if formulas.iter().all(|formula| ["p_persistence", "p_exchange"].contains(&formula.text.as_str())) {
        return "probability per unit ln t".into();
    }
    match formulas {
        [only] if only.text == "1/beta_j" => return "temperature, 1/βJ".into(),
        [only] if only.text == "barrier" && table.column("site").is_some() => return "barrier (J)".into(),
        _ => {}
    }
    let symbols = formulas.iter().map(|formula| symbol(formula, table)).collect::<Vec<_>>().join(", ");
    match lookup(&formulas[0].text).1 {
        unit if unit.is_empty() || formulas.iter().any(|formula| lookup(&formula.text).1 != unit) => symbols,
        TIME if lennard_jones => format!("{symbols} (LJ units)"),
        unit => format!("{symbols} ({unit})"),
    }
}

/// A number to three digits.
pub(crate) fn number(value: f64) -> String {
    let short = format!("{value:.2e}");
    let text = match (value.abs(), short.split_once('e')) {
        (0.0 | 1e-3..1e5, _) | (_, None) if value.fract() == 0.0 => Cell::from(value).to_string(),
        (1e-3..1e5, _) | (_, None) => Cell::from(short.parse::<f64>().ok()).to_string(),
        (_, Some(("1.00", power))) => format!("10^{{{power}}}"),
        (_, Some((digits, power))) => format!("{}×10^{{{power}}}", digits.trim_end_matches('0').trim_end_matches('.')),
    };
    text.replace('-', "−")
}

/// Whether a cell is a label of facil's, and not a user's word in a column of the same name.
fn is_own(name: &str, cell: &Cell) -> bool {
    let text = cell.to_string();
    *cell == default_cell(name) || text == "equilibrium" || text.starts_with("table ") || text.contains("beta_j")
}

/// A label with its settings in symbols.
fn in_symbols(label: &Cell) -> String {
    let word = |word: &str| match word.split_once('=') {
        Some((name, value)) => format!("{} = {}", lookup(name).0, value.parse().map_or_else(|_| value.into(), number)),
        None if word == "beta_j" => lookup(word).0,
        None => word.into(),
    };
    label.to_string().split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// Whether a title names a cell that all its rows share. That excitations revert goes without saying, as do the defaults of
/// the limits.
pub(crate) fn is_worth_saying(name: &str, cell: &Cell) -> bool {
    let is_usual = ["range", "screening", "count_slowed"].contains(&name) && *cell == default_cell(name);
    *cell != Cell::Empty && !is_usual && (name == "count_slowed" || cell.to_string() != "true")
}

/// A label without the eight digits that stand for a table, or for the steps of a chain.
fn without_fingerprints(label: &str) -> String {
    let is_fingerprint = |word: &str| word.len() == 8 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let mut words: Vec<&str> = Vec::new();
    for word in label.split(' ') {
        if words.last() == Some(&"table") && is_fingerprint(word) {
            words.insert(words.len() - 1, "a");
        } else if !word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).is_some_and(is_fingerprint) {
            words.push(word);
        }
    }
    words.join(" ")
}

/// The words for a cell, with its fingerprint only if nothing else tells it from the `others` of its column.
pub(crate) fn setting_among<'a>(
    table: &Table,
    name: &str,
    cell: &Cell,
    others: impl IntoIterator<Item = &'a Cell>,
) -> String {
    if let (true, &Cell::Number(value)) = (settings::is_users_own(table, name), cell) {
        return format!("{name} = {}", number(value));
    }
    let short = |cell| without_fingerprints(&setting(name, cell));
    let has_fingerprints = ["start", "barriers", "chain"].contains(&name) && is_own(name, cell);
    let is_enough = has_fingerprints && others.into_iter().all(|other| other == cell || short(other) != short(cell));
    if is_enough { short(cell) } else { setting(name, cell) }
}

/// A legend's words for one cell.
pub(crate) fn setting(name: &str, cell: &Cell) -> String {
    match (name, cell) {
        (_, Cell::Empty) if default_cell(name) != Cell::Empty => setting(name, &default_cell(name)),
        (_, Cell::Empty) => format!("no {}", lookup(name).0),
        // A label keeps all its digits.
        ("group", label) | (_, label @ Cell::Text(_)) if label.as_number().is_some() => format!("{name} = {label}"),
        // Ceilings go by decades.
        ("max_rate", &Cell::Number(rate)) if rate >= 100.0 && rate.log10().fract() == 0.0 => {
            format!("R = 10^{{{}}}", rate.log10())
        }
        (_, Cell::Number(value)) => format!("{} = {}", lookup(name).0, number(*value)),
        ("revert", text) => if text.to_string() == "false" { "no reverting" } else { "reverting" }.into(),
        ("dynamics" | "amplitude" | "boundary", text) => format!("{text} {name}"),
        ("start", text) if is_own(name, text) => format!("from {}", in_symbols(text)),
        ("barriers", text) if is_own(name, text) => {
            if *text == default_cell(name) {
                format!("barriers: {text}")
            } else {
                format!("barriers from {text}")
            }
        }
        ("chain", text) if is_own(name, text) => {
            if *text == default_cell(name) {
                "no chain".into()
            } else {
                in_symbols(text)
            }
        }
        ("own_site", text) => format!("own site at the {text}"),
        ("group", text) if *text == default_cell(name) => "all sites".into(),
        ("count_slowed", text) => {
            if *text == default_cell(name) { "events as drawn" } else { "slowed events counted" }.into()
        }
        ("range", text) if *text == default_cell(name) => "full range".into(),
        ("screening", text) if *text == default_cell(name) => "no screening".into(),
        ("max_rate", text) if *text == default_cell(name) => "no ceiling".into(),
        ("average_origins", text) if *text == default_cell(name) => "one origin".into(),
        ("probe_site", text) => {
            if text.to_string() == "all" { "probe on any site" } else { "probe on the centre" }.into()
        }
        (_, text) => text.to_string(),
    }
}
