//! What the observables of `replay` declare about the columns of a table.

use facil_replay::internal::{Axis, Column, column, columns, users_reduction};
use facil_table::Table;

/// The declaration of the column `name`, if it is a reduction of a user's own quantity, and not a part of another's fit.
fn of_users_quantity(table: &Table, name: &str) -> Option<Column> {
    let is_of_fit =
        ["_fit", "_in_window"].iter().any(|end| name.strip_suffix(end).and_then(|stem| table.column(stem)).is_some());
    users_reduction(name).filter(|_| table.is_of_model() && !is_of_fit)
}

/// The declarations of the observables that a `table` has: the built-in ones in their usual order, and then any reduction of a
/// user's own quantity.
pub(crate) fn observables(table: &Table) -> Vec<Column> {
    let mut found: Vec<Column> = columns().filter(|known| table.column(&known.name).is_some()).cloned().collect();
    found.extend(table.columns().iter().filter_map(|name| of_users_quantity(table, name)));
    found
}

/// Their axes. A column of an axis's name means that axis only beside one of its observables.
pub(crate) fn axes(table: &Table) -> Vec<&'static Axis> {
    let mut axes = Vec::new();
    for axis in observables(table).iter().filter_map(|observable| observable.axis) {
        if !axes.contains(&axis) {
            axes.push(axis);
        }
    }
    axes
}

/// The one of those that has this `name`.
pub(crate) fn axis(table: &Table, name: &str) -> Option<&'static Axis> {
    axes(table).into_iter().find(|axis| axis.names().any(|own| own == name))
}

/// The declaration of the column `name` of a `table`.
pub(crate) fn observable(table: &Table, name: &str) -> Option<Column> {
    table.column(name)?;
    column(name).cloned().or_else(|| of_users_quantity(table, name))
}
