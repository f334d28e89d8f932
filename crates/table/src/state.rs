//! The state point at the start of each row, and the groups of rows that share one.

use std::cmp::Ordering;
use std::fmt;

use facil_model::{Amplitude, Boundary, Dynamics, Parameters};

use crate::{Cell, Error, Table};

/// The columns that say what a row was measured on and how. The first five are always written;
/// the others only where they are not at their default.
pub const STATE_COLUMNS: &[&str] = &[
    "size",
    "kappa",
    "beta_j",
    "dynamics",
    "revert",
    "spacing",
    "radius",
    "u_barrier",
    "poisson",
    "amplitude",
    "wavenumber",
    "origin",
    "phonon_barrier",
    "phonon_nu0",
    "probe_site",
    "boundary",
];

/// What an empty or absent cell of the state point stands for; empty where there is no default.
pub fn default_cell(name: &str) -> Cell {
    match name {
        "amplitude" => Amplitude::default().to_string().as_str().into(),
        "wavenumber" => std::f64::consts::TAU.into(),
        "boundary" => Boundary::default().to_string().as_str().into(),
        "origin" => 0.0.into(),
        "probe_site" => "centre".into(),
        _ => Parameters::default().constants().iter().find(|constant| constant.0 == name).map(|found| found.1).into(),
    }
}

/// The columns of the state point that hold words.
pub(crate) const WORD_COLUMNS: [&str; 5] = ["dynamics", "revert", "amplitude", "probe_site", "boundary"];

/// `true` and `false` as spreadsheets in several languages save them.
const TRUTHS: [(&str, [&str; 6]); 2] = [
    ("true", ["1", "wahr", "vrai", "verdadero", "vero", "verdadeiro"]),
    ("false", ["0", "falsch", "faux", "falso", "onwaar", "falskt"]),
];

/// The usual spelling of a word in the column `name`. An unknown one would silently split a curve in two.
pub(crate) fn word(name: &str, text: &str) -> Result<String, String> {
    let word = text.to_lowercase();
    let refusal = match name {
        "dynamics" => word.parse::<Dynamics>().err(),
        "amplitude" => word.parse::<Amplitude>().err(),
        // Other programs have boundaries of their own.
        "boundary" if word.parse::<Boundary>().is_err() => return Ok(text.into()),
        "boundary" => None,
        "probe_site" if word == "centre" || word == "all" => None,
        "probe_site" => return Err(format!("{name} is {text:?}, but must be centre or all")),
        _ => {
            let truth = TRUTHS.iter().find(|(usual, others)| *usual == word || others.contains(&word.as_str()));
            return truth
                .map(|truth| truth.0.into())
                .ok_or_else(|| format!("{name} is {text:?}, but must be true or false"));
        }
    };
    refusal.map_or(Ok(word), |error| Err(format!("in {name}, {error}")))
}

/// A state point as named cells. Constants at their default are left out.
pub fn state_cells(parameters: &Parameters) -> Vec<(&'static str, Cell)> {
    let mut cells = vec![
        ("size", f64::from(parameters.size).into()),
        ("kappa", parameters.kappa.into()),
        ("beta_j", parameters.beta_j.into()),
        ("dynamics", parameters.dynamics.to_string().as_str().into()),
        ("revert", parameters.revert.to_string().as_str().into()),
    ];
    let constants = parameters.constants().into_iter().zip(Parameters::default().constants());
    cells.extend(constants.filter(|(here, default)| here != default).map(|((name, value), _)| (name, value.into())));
    cells.extend(parameters.lattice().is_periodic().then(|| ("boundary", "periodic".into())));
    cells
}

/// Rows that agree in some columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// Those columns, and the cells they hold.
    pub key: Vec<(String, Cell)>,
    /// The rows, in the table's order.
    pub rows: Vec<usize>,
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let filled = self.key.iter().filter(|(_, cell)| *cell != Cell::Empty);
        let parts: Vec<String> =
            filled.map(|(name, cell)| format!("{name} {}", cell.to_string().escape_debug())).collect();
        if parts.is_empty() { f.write_str("the table") } else { f.write_str(&parts.join(", ")) }
    }
}

impl Table {
    /// The rows of each state point, in order of state point. The columns `also` divide them further.
    pub fn groups(&self, also: &[String]) -> Result<Vec<Group>, Error> {
        let mut names = STATE_COLUMNS.to_vec();
        for name in also {
            let name = self.columns()[self.require(name)?].as_str();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        Ok(self.split(0..self.len(), &names))
    }

    /// Divides `rows` by their cells in those of the columns `names` that the table has.
    pub fn split(&self, rows: impl IntoIterator<Item = usize>, names: &[&str]) -> Vec<Group> {
        let columns: Vec<usize> = names.iter().filter_map(|name| self.column(name)).collect();
        let compare = |a: &usize, b: &usize| {
            columns
                .iter()
                .map(|&c| self.cell(*a, c).order(self.cell(*b, c)))
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        };
        let mut rows: Vec<usize> = rows.into_iter().collect();
        rows.sort_by(compare);
        let group = |rows: &[usize]| Group {
            key: columns.iter().map(|&c| (self.columns()[c].clone(), self.cell(rows[0], c).clone())).collect(),
            rows: rows.to_vec(),
        };
        rows.chunk_by(|a, b| compare(a, b).is_eq()).map(group).collect()
    }

    /// The state point of a row. It needs `beta_j`; what else is missing takes its default.
    pub fn parameters(&self, row: usize) -> Result<Parameters, Error> {
        let mut p = Parameters::new(15, 0.5, self.value(row, self.require("beta_j")?)?);
        let mut size = f64::from(p.size);
        for (name, target) in [
            ("size", &mut size),
            ("kappa", &mut p.kappa),
            ("spacing", &mut p.spacing),
            ("radius", &mut p.radius),
            ("u_barrier", &mut p.u_barrier),
            ("poisson", &mut p.poisson),
        ] {
            if let Some(column) = self.column(name) {
                *target = self.number(row, column)?.unwrap_or(*target);
            }
        }
        p.size = size as u32;
        if f64::from(p.size) != size {
            return Err(self.error_at(row, &format!("size is {size}, but must be a positive whole number")));
        }
        let word =
            |name| self.column(name).map(|column| self.cell(row, column).to_string()).filter(|word| !word.is_empty());
        let refuse = |error: facil_model::Error| self.error_at(row, &error.to_string());
        p.dynamics = word("dynamics").map_or(Ok(p.dynamics), |word| word.parse()).map_err(refuse)?;
        p.revert = word("revert").is_none_or(|word| word != "false");
        p.boundary = word("boundary").and_then(|word| word.parse().ok()).unwrap_or_default();
        p.validate().map_err(refuse)?;
        Ok(p)
    }
}
