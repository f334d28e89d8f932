//! Choosing among state points by conditions such as `beta_j=3`.

use std::sync::Arc;

use facil_table::state_cells;

use crate::{Error, Parameters, Result, Table};

/// A row for each state point.
pub(crate) fn table_of(points: &[Parameters]) -> Table {
    let mut table = Table::default();
    for point in points {
        table.push_named(state_cells(point));
    }
    table
}

/// For each of the `points`, whether it meets the `conditions`, or may do so unless they `are_all`.
fn judge(points: &[Parameters], conditions: &[String], are_all: bool) -> Result<Vec<bool>> {
    let mut chosen = vec![false; points.len()];
    for row in facil_plot::rows_meeting(&table_of(points), conditions, !are_all)? {
        chosen[row] = true;
    }
    Ok(chosen)
}

/// The same, for a trace whose state points are not yet known.
pub(crate) fn deferred(conditions: &[String]) -> Option<facil_replay::internal::Choice> {
    let conditions = Some(conditions.to_vec()).filter(|conditions| !conditions.is_empty())?;
    Some(facil_replay::internal::Choice(Arc::new(move |points, are_all| {
        judge(points, &conditions, are_all).map_err(|error| error.to_string())
    })))
}

/// The places of the `points` that meet the `conditions`, of which there has to be one at least.
pub(crate) fn chosen_places(points: &[Parameters], conditions: &[String]) -> Result<Vec<usize>> {
    if conditions.is_empty() {
        return Ok((0..points.len()).collect());
    }
    let places = facil_plot::rows_meeting(&table_of(points), conditions, false)?;
    ensure!(!places.is_empty(), "no state point meets the conditions of --where; `facil info` lists them");
    Ok(places)
}

/// A condition as a shell takes it.
fn condition_word(condition: &str) -> String {
    if condition.contains(' ') { facil_trace::internal::shell_word(condition) } else { condition.into() }
}

/// Refuses several `points`, and says how to choose the first.
pub(crate) fn require_one(points: &[Parameters]) -> Result<()> {
    let table = table_of(points);
    let differs = |column: &usize| (1..table.len()).any(|row| table.cell(row, *column) != table.cell(0, *column));
    let columns: Vec<usize> = (0..table.columns().len()).filter(differs).collect();
    if columns.is_empty() {
        return Ok(());
    }
    let names: Vec<&str> = columns.iter().map(|&column| table.columns()[column].as_str()).collect();
    let flags = columns
        .iter()
        .zip(&names)
        .map(|(&column, name)| format!("--where {}", condition_word(&format!("{name}={}", table.cell(0, column)))));
    Err(Error::Request(format!(
        "there are {} state points, which differ in {}; choose one, as with {}",
        points.len(),
        names.join(" and "),
        flags.collect::<Vec<_>>().join(" ")
    )))
}
