//! What the observables of `replay` declare about the columns of a table.

use facil_replay::internal::{Axis, Column, columns, users_reduction};
use facil_table::Table;

/// The declarations of the observables that a `table` has: the built-in ones in their usual order, and then any χ₄ or S₄ of a
/// user's own quantity.
pub(crate) fn observables(table: &Table) -> Vec<Column> {
    let mut found: Vec<Column> = columns().filter(|column| table.column(&column.name).is_some()).cloned().collect();
    if table.is_of_model() {
        found.extend(table.columns().iter().filter_map(|name| users_reduction(name)));
    }
    found
}

/// Their axes. A column of an axis's name means that axis only beside one of its observables.
pub(crate) fn axes(table: &Table) -> Vec<&'static Axis> {
    let mut axes = Vec::new();
    for axis in observables(table).iter().filter_map(|column| column.axis) {
        if !axes.contains(&axis) {
            axes.push(axis);
        }
    }
    axes
}

/// The one of those that has this `name`.
pub(crate) fn axis(table: &Table, name: &str) -> Option<&'static Axis> {
    axes(table).into_iter().find(|axis| axis.name == name)
}

/// The declaration of the column `name` of a `table`.
pub(crate) fn observable(table: &Table, name: &str) -> Option<Column> {
    observables(table).into_iter().find(|column| column.name == name)
}
