//! Formulas over a table's columns, and conditions on its rows.
//!
//! **In:** a table, and text such as `t/tau_b` or `beta_j<3`. **Out:** a value for each row, or the rows that meet the condition.

mod condition;
mod data;
mod formula;

use facil_advice::flags::{TABLE, WHERE};
use facil_model::Parameters;
use facil_model::internal::setting;

pub use condition::rows_meeting;
pub use data::{Data, alike};
pub use formula::{Formula, tokens};

use crate::{STATE_COLUMNS, Table, state_cells};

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
    for condition in conditions {
        require_settings(&data, condition)?;
    }
    let rows = data.narrowed(conditions)?.rows;
    Ok((0..points.len()).map(|row| rows.binary_search(&row).is_ok()).collect())
}

/// Refuses a `condition` on the state points of some runs that names anything but their settings. A column such as `t` or
/// `group` exists only in the table that is made from the runs.
fn require_settings(points: &Data, condition: &str) -> Result<(), QueryError> {
    let is_of_result = |name: &str| STATE_COLUMNS.contains(&name) && setting(name).is_none();
    let names_result = tokens(condition).first().is_some_and(|name| is_of_result(name));
    if names_result || matches!(rows_meeting(points, condition), Err(QueryError::Table(_))) {
        let flag = WHERE.says(condition);
        return Err(QueryError::Request(format!(
            "in {flag}, a name is no setting of a run, but here {WHERE} chooses among runs; to choose rows of the result, \
             pass that through {}",
            TABLE.with([flag.clone()])
        )));
    }
    Ok(())
}
