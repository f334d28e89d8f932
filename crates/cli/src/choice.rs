//! Choosing among state points by conditions such as `beta_j=3`.

use facil_advice::flags::{INFO, WHERE};
use facil_table::internal::{points_meeting, table_of};

use crate::{Error, Parameters, Result};

/// The places of the `points` that meet the `conditions`, of which there has to be one at least.
pub(crate) fn chosen_places(points: &[Parameters], conditions: &[String]) -> Result<Vec<usize>> {
    let chosen = points_meeting(points, conditions, true).map_err(Error::request)?;
    let places: Vec<usize> = (0..points.len()).filter(|&place| chosen[place]).collect();
    ensure!(
        conditions.is_empty() || !places.is_empty(),
        "no state point meets the conditions of {WHERE}; {INFO} lists them"
    );
    Ok(places)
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
    let conditions = columns.iter().zip(&names).map(|(&column, name)| format!("{name}={}", table.cell(0, column)));
    Err(Error::Request(format!(
        "there are {} state points, which differ in {}; choose one, as with {}",
        points.len(),
        names.join(" and "),
        WHERE.each(&conditions.collect::<Vec<_>>())
    )))
}
