//! The columns that name a row's state point. One that is at its default in every ensemble is left out.

use facil_table::{Cell, STATE_COLUMNS, default_cell};

use crate::plan::Ensemble;

/// The columns that start the rows of a table of all these `ensembles`.
pub(crate) fn key_columns<'a>(ensembles: impl Iterator<Item = &'a Ensemble> + Clone) -> Vec<&'static str> {
    let is_used = |name: &&str| ensembles.clone().flat_map(|ensemble| &ensemble.key).any(|(key, _)| key == name);
    STATE_COLUMNS.iter().copied().filter(is_used).collect()
}

/// The cells of an `ensemble` in those `columns`.
pub(crate) fn key_cells(ensemble: &Ensemble, columns: &[&str]) -> Vec<Cell> {
    let own = |name: &str| ensemble.key.iter().find(|(key, _)| *key == name).map(|(_, cell)| cell.clone());
    columns.iter().map(|name| own(name).unwrap_or_else(|| default_cell(name))).collect()
}
