//! Which of a table's columns are settings. A user's own `size` may be the size of an avalanche, and not the lattice's L.

use facil_table::Table;

/// Columns that have a symbol of the model's, but an everyday name.
const EVERYDAY_NAMES: [&str; 3] = ["size", "origin", "max_rate"];

/// Whether facil made the table. All of facil's tables have `beta_j`, except that of the phonons alone.
pub(crate) fn is_facils(table: &Table) -> bool {
    table.is_of_model() || table.column("cb_phonon").is_some()
}

/// Whether the column `name` has a meaning of the user's own in this table.
pub(crate) fn is_users_own(table: &Table, name: &str) -> bool {
    EVERYDAY_NAMES.contains(&name) && !is_facils(table)
}

/// Whether each value of the column `name` fills one stretch of rows, with two rows or more in a stretch on average. A
/// setting does that, and a measurement does not.
fn comes_in_blocks(table: &Table, name: &str) -> bool {
    let values = table.split(0..table.len(), &[name]);
    let is_one_stretch = |rows: &[usize]| rows[rows.len() - 1] - rows[0] + 1 == rows.len();
    2 * values.len() <= table.len() && values.iter().all(|value| is_one_stretch(&value.rows))
}

/// The names of the state point's columns that are settings in this table.
pub(crate) fn of(table: &Table) -> Vec<&'static str> {
    let is_setting = |name: &&str| is_facils(table) || table.column(name).is_none() || comes_in_blocks(table, name);
    table.state_columns().iter().copied().filter(is_setting).collect()
}
