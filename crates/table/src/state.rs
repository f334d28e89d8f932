//! The columns of the state point, at the start of each row.

use facil_model::internal::{LabelKind, SETTINGS, SettingType, Value, WAVENUMBER, setting, shown_settings};
use facil_model::{Amplitude, Boundary, OwnSite, Parameters};

use crate::Cell;

/// The columns that say how a run was looked at.
const VIEW_COLUMNS: [&str; 6] = ["amplitude", "wavenumber", "origin", "phonon_barrier", "phonon_nu0", "probe_site"];

const AVERAGED: &str = "average_origins";
/// Those that follow all settings.
const LAST_COLUMNS: [&str; 5] = [AVERAGED, "own_site", "group", OF_AVALANCHES[0], OF_AVALANCHES[1]];
/// The very last, which say what links the events of an avalanche.
const OF_AVALANCHES: [&str; 2] = ["gap", "reach"];

/// The columns that say what a row was measured on and how. The first five are always written;
/// the others only where they are not at their default. Those from `start` on have such common names that they count
/// only in a table that has the first five. `gap` and `reach` count only together.
pub const STATE_COLUMNS: &[&str] = &{
    // Released columns keep their places, so the settings that came after trace format 1 follow the view's columns.
    let mut columns = [AVERAGED; SETTINGS.len() + VIEW_COLUMNS.len() + LAST_COLUMNS.len()];
    let mut place = 0;
    let mut views = 0;
    while place < columns.len() {
        let next = place - views;
        if next >= SETTINGS.len() {
            columns[place] = LAST_COLUMNS[next - SETTINGS.len()];
        } else if SETTINGS[next].rules.field.is_some() && views < VIEW_COLUMNS.len() {
            columns[place] = VIEW_COLUMNS[views];
            views += 1;
        } else {
            columns[place] = SETTINGS[next].name;
        }
        place += 1;
    }
    columns
};

/// Every table of the model starts with so many of those.
const ALWAYS_WRITTEN: usize = 5;

/// The columns of the state point that mean the same in anybody's table.
pub fn common_columns() -> &'static [&'static str] {
    &STATE_COLUMNS[..STATE_COLUMNS.iter().take_while(|&&name| name != "start").count()]
}

/// Those that any table of the model's runs can have.
pub fn columns_of_runs() -> &'static [&'static str] {
    &STATE_COLUMNS[..STATE_COLUMNS.len() - OF_AVALANCHES.len()]
}

/// The columns that can be part of the state point in a table that `has` some columns.
pub(crate) fn columns_of(has: impl Fn(&str) -> bool) -> &'static [&'static str] {
    if !STATE_COLUMNS[..ALWAYS_WRITTEN].iter().all(|name| has(name)) {
        common_columns()
    } else if OF_AVALANCHES.iter().all(|name| has(name)) {
        STATE_COLUMNS
    } else {
        columns_of_runs()
    }
}

fn cell_of(value: Value) -> Cell {
    value.number().map_or_else(|| value.to_string().as_str().into(), Cell::from)
}

/// What an empty or absent cell of the state point stands for; empty where there is no default.
pub fn default_cell(name: &str) -> Cell {
    match (name, setting(name)) {
        ("amplitude", _) => cell_of(Amplitude::default().value()),
        ("wavenumber", _) => WAVENUMBER.into(),
        (AVERAGED, _) => "no".into(),
        ("own_site", _) => cell_of(OwnSite::default().value()),
        ("group", _) => "all".into(),
        ("origin", _) => 0.0.into(),
        ("probe_site", _) => "centre".into(),
        (_, Some(setting)) if !setting.rules.is_always_shown => cell_of(setting.default()),
        _ => Cell::Empty,
    }
}

/// Whether a column of the state point holds one of a few words.
pub(crate) fn holds_words(name: &str) -> bool {
    matches!(name, "amplitude" | "own_site" | "probe_site")
        || setting(name).is_some_and(|setting| matches!(setting.default(), Value::Truth(_) | Value::Word(_)))
}

/// Whether the column `name` holds a limit, and this `text` says that there is none.
pub fn is_unlimited(name: &str, text: &str) -> bool {
    Value::means_unlimited(text) && setting(name).is_some_and(|setting| setting.default() == Value::Unlimited)
}

/// `true` and `false` as spreadsheets in several languages save them.
const TRUTHS: [(&str, [&str; 6]); 2] = [
    ("true", ["1", "wahr", "vrai", "verdadero", "vero", "verdadeiro"]),
    ("false", ["0", "falsch", "faux", "falso", "onwaar", "falskt"]),
];

/// The usual spelling of a word in the column `name`. An unknown one would silently split a curve in two.
pub(crate) fn word(name: &str, text: &str) -> Result<String, String> {
    let word = text.to_lowercase();
    let known = match (name, setting(name)) {
        ("amplitude", _) => Amplitude::WORDS,
        ("own_site", _) => OwnSite::WORDS,
        ("probe_site", _) => &["centre", "all"],
        (_, Some(setting)) if !setting.words.is_empty() => setting.words,
        _ => {
            let truth = TRUTHS.iter().find(|(usual, others)| *usual == word || others.contains(&word.as_str()));
            return truth
                .map(|truth| truth.0.into())
                .ok_or_else(|| format!("{name} is {text:?}, but must be true or false"));
        }
    };
    match name {
        _ if known.contains(&word.as_str()) => Ok(word),
        // Other programs have boundaries of their own.
        "boundary" => Ok(text.into()),
        _ => Err(format!("in {name}, {word:?} is not one of {}", known.join(", "))),
    }
}

/// As [`word`], for any column of text in facil's own tables. It refuses what facil never writes there.
pub fn own_word(name: &str, text: &str) -> Result<String, String> {
    let text = text.to_lowercase();
    let kind = LabelKind::of(&text);
    let (is_known, choices) = match name {
        "boundary" => return text.parse::<Boundary>().map(|_| text).map_err(|error| error.to_string()),
        _ if holds_words(name) => return word(name, &text),
        "start" => {
            (matches!(kind, LabelKind::Table | LabelKind::Equilibrium | LabelKind::Branch), "empty, equilibrium")
        }
        "barriers" => (kind == LabelKind::Table, "uniform"),
        "chain" => (kind == LabelKind::Chain, "no"),
        "group" => (false, "all"),
        AVERAGED => (text.contains(" origins "), "no"),
        _ => return Ok(text),
    };
    if is_known || default_cell(name).to_string() == text {
        Ok(text)
    } else {
        Err(format!("{text:?} is not {choices}, or a description as the column {name} holds them"))
    }
}

/// A state point as named cells. Constants at their default are left out.
pub fn state_cells(parameters: &Parameters) -> Vec<(&'static str, Cell)> {
    shown_settings(parameters).map(|setting| (setting.name, cell_of((setting.get)(parameters)))).collect()
}
