//! Columns and formulas in the paper's symbols. `_{…}` and `^{…}` lower and raise text.

use facil_model::internal::{Ancestry, LabelKind, split_setting, without_fingerprints};
use facil_replay::internal::{Column, column};
use facil_table::internal::{Formula, tokens};
use facil_table::{Cell, Table, default_cell};

use crate::{declared, distribution};

const TIME: &str = "1/ν_{0}";

/// A column, its symbol and its unit. The observables of `replay` and their axes declare their own.
const SYMBOLS: &[(&str, &str, &str)] = &[
    ("activation", "activation", "J"),
    ("barrier", "J", ""),
    ("beta_j", "βJ", ""),
    ("chain_step", "step", ""),
    ("chain_time", "time of a step", TIME),
    ("chi_loss", "χ″", ""),
    ("d_p", "D_{P}", ""),
    ("density_eq", "equilibrium density", ""),
    ("diffusion", "D", "σ^{2}ν_{0}"),
    ("excitation_energy", "E", "J"),
    ("kappa", "κ", ""),
    ("kt", "kT", ""),
    ("lowest_exponent", "lowest slope", ""),
    ("final_exponent", "final slope", ""),
    ("max_rate", "R", "ν_{0}"),
    ("nu0", "ν_{0}", ""),
    ("omega", "ω", "ν_{0}"),
    ("origin", "t_{w}", TIME),
    ("p_exchange", "exchange", ""),
    ("p_persistence", "persistence", ""),
    ("peak_at", "time of the peak", TIME),
    ("pi", "π", ""),
    ("probe_x", "x", "σ"),
    ("probe_y", "y", "σ"),
    ("range", "range", "ℓ"),
    ("rms_decades", "rms", ""),
    ("s4_0", "S_{4}(0)", ""),
    ("screening", "screening", "ℓ"),
    ("size", "L", ""),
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
    ("wavenumber", "k", "1/σ"),
    ("xi", "ξ", "σ"),
];

/// The symbol and the unit of a setting, a result or an observable. A name that is none of those is its own symbol.
fn lookup(name: &str) -> (String, &'static str) {
    let (stem, part) = ["phonon", "excitation"]
        .into_iter()
        .find_map(|part| Some((name.strip_suffix(part)?.strip_suffix('_')?, format!(" ({part}s)"))))
        .unwrap_or((name, String::new()));
    let listed = SYMBOLS.iter().find(|(known, ..)| *known == stem).map(|&(_, symbol, unit)| (symbol, unit));
    let declared = || column(stem).map(|column| (column.symbol.as_str(), column.unit.as_str()));
    listed.or_else(declared).map_or((name.into(), ""), |(symbol, unit)| (format!("{symbol}{part}"), unit))
}

/// The unit of the column `name`, if the `table` is of avalanches and that column has one.
fn unit_of_avalanches(table: &Table, name: &str) -> Option<&'static str> {
    let unit = match name {
        "gap" | "duration" => TIME,
        "reach" => "ℓ",
        "extent" => "σ",
        _ => return None,
    };
    table.state_columns().contains(&"gap").then_some(unit)
}

/// The same for a column of a `table`, which may also be an observable's axis, or have a meaning of the user's own.
fn lookup_in(table: &Table, name: &str) -> (String, &'static str) {
    match declared::axis(table, name) {
        Some(axis) if axis.name == name => (axis.symbol.into(), axis.unit),
        Some(axis) => (name.into(), axis.unit),
        None if name == "density" && distribution::binned_column(table).is_some() => ("probability density".into(), ""),
        None if let Some(unit) = unit_of_avalanches(table, name) => (name.into(), unit),
        None if let Some(Column { symbol, .. }) = declared::observable(table, name) => (symbol, lookup(name).1),
        None if table.is_users_own(name) => (name.into(), ""),
        None => lookup(name),
    }
}

/// A formula in symbols.
pub(crate) fn symbol(formula: &Formula, table: &Table) -> String {
    let symbol_of = |name: &str| lookup_in(table, name).0;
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
    match lookup_in(table, &formulas[0].text).1 {
        unit if unit.is_empty() || formulas.iter().any(|formula| lookup_in(table, &formula.text).1 != unit) => symbols,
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
    match LabelKind::of(&text) {
        LabelKind::Equilibrium | LabelKind::Table | LabelKind::Chain => true,
        LabelKind::Branch => Ancestry::parse(&text).names_temperature(),
        LabelKind::Other => *cell == default_cell(name),
    }
}

/// A label with its settings in symbols.
fn in_symbols(label: &Cell) -> String {
    let word = |word: &str| match split_setting(word) {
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

/// The words for a cell, with its fingerprint only if nothing else tells it from the `others` of its column.
pub(crate) fn setting_among<'a>(
    table: &Table,
    name: &str,
    cell: &Cell,
    others: impl IntoIterator<Item = &'a Cell>,
) -> String {
    let depends_on_table = table.is_users_own(name) || declared::axis(table, name).is_some();
    if let (true, &Cell::Number(value)) = (depends_on_table, cell) {
        return format!("{} = {}", lookup_in(table, name).0, number(value));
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
        (_, Cell::Empty) => format!("{} not given", lookup(name).0),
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
