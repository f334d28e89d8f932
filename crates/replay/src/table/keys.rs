//! The columns that name a row's state point. One that is at its default in every ensemble is left out.

use std::collections::BTreeSet;

use facil_table::{Cell, STATE_COLUMNS, default_cell};

use crate::plan::Ensemble;

/// The columns that start the rows of a table of all these `ensembles`.
pub(crate) fn key_columns<'a>(ensembles: impl Iterator<Item = &'a Ensemble>) -> Vec<&'static str> {
    let used: BTreeSet<&str> = ensembles.flat_map(|ensemble| &ensemble.key).map(|(name, _)| *name).collect();
    STATE_COLUMNS.iter().copied().filter(|name| used.contains(name)).collect()
}

/// The cells of an `ensemble` in those `columns`.
pub(crate) fn key_cells(ensemble: &Ensemble, columns: &[&str]) -> Vec<Cell> {
    let own = |name: &str| ensemble.key.iter().find(|(key, _)| *key == name).map(|(_, cell)| cell.clone());
    columns.iter().map(|name| own(name).unwrap_or_else(|| default_cell(name))).collect()
}
