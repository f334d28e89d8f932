//! Formulas over a table's columns, and conditions on its rows.

mod condition;
mod data;
mod formula;

use facil_model::Parameters;

pub use condition::rows_meeting;
pub use data::{Data, alike};
pub use formula::{Formula, tokens};

use crate::{Table, state_cells};

/// Why a formula or a condition cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    /// The table lacks what it names.
    #[error(transparent)]
    Table(#[from] crate::Error),
    /// It is malformed.
    #[error("{0}")]
    Request(String),
}

/// A row for each state point.
pub fn table_of(points: &[Parameters]) -> Table {
    let mut table = Table::default();
    for point in points {
        table.push_named(state_cells(point));
    }
    table
}

/// Whether each of the `points` meets the `conditions`. That can depend on the other points, so unless these `are_all`, it
/// says whether each may turn out to.
pub fn points_meeting(points: &[Parameters], conditions: &[String], are_all: bool) -> Result<Vec<bool>, QueryError> {
    if points.is_empty() || conditions.is_empty() {
        return Ok(vec![true; points.len()]);
    }
    let table = table_of(points);
    let mut data = Data::new(&table, None)?;
    data.may_grow = !are_all;
    let rows = data.narrowed(conditions)?.rows;
    Ok((0..points.len()).map(|row| rows.binary_search(&row).is_ok()).collect())
}
