//! Times that are formulas of the state point, such as `10*tau_arr`, or of the columns of a joined table, such as `tau_b`.

use facil_advice::flags::JOIN;
use facil_model::Parameters;
use facil_model::internal::setting;
use facil_table::internal::{Data, QueryError, tokens};
use facil_table::{Cell, Table, state_cells};

use super::times::Times;
use crate::Error;

/// Takes a list of times apart into its numbers and grids, if it has any, and its formulas.
pub fn split_times(list: &str) -> Result<(Option<Times>, Vec<String>), Error> {
    let is_formula = |item: &&str| {
        let has_name = tokens(item).iter().any(|token| token.starts_with(char::is_alphabetic));
        has_name && !item.contains(':') && facil_table::parse_number(item).is_none()
    };
    let (formulas, numbers): (Vec<&str>, Vec<&str>) = list.split(',').map(str::trim).partition(is_formula);
    if let Some(grid) = numbers.iter().find(|item| item.contains("tau")) {
        return Err(Error::Request(format!(
            "{grid:?} is a grid, whose ends have to be numbers; list each formula on its own"
        )));
    }
    let times = (!numbers.is_empty()).then(|| numbers.join(",").parse()).transpose()?;
    Ok((times, formulas.into_iter().map(String::from).collect()))
}

/// A table of one row that describes a state `point`, to be matched against a `joined` table. `view` has the cells that say how
/// the point is looked at, such as its origin. Such a cell has to match only if the joined table has several values of it.
fn row_of(point: &Parameters, view: &[(&'static str, Cell)], joined: Option<&Table>) -> Table {
    let mut cells = state_cells(point);
    if let Some(joined) = joined.filter(|joined| !joined.is_empty()) {
        for &name in joined.state_columns().iter().filter(|name| setting(name).is_none()) {
            let Some(column) = joined.column(name) else { continue };
            let first = joined.cell(0, column);
            if (0..joined.len()).all(|row| joined.cell(row, column) == first) {
                cells.push((name, first.clone()));
            } else {
                cells.extend(view.iter().find(|(own, _)| *own == name).cloned());
            }
        }
    }
    let mut row = Table::default();
    row.push_named(cells);
    row
}

fn refusal(error: impl std::fmt::Display) -> Error {
    Error::Request(error.to_string())
}

/// Why a table cannot give each state point its times, if it cannot.
fn why_unfit_to_join(table: &Table) -> Option<&'static str> {
    if table.column("phonon_nu0").is_some() {
        Some(
            "has its times in Lennard-Jones units, and not in the trace's; join a table that has not been through phonon",
        )
    } else if !table.columns().iter().any(|name| setting(name).is_some()) {
        Some("has no column such as beta_j or size that says which state point a row is for")
    } else if table.split(0..table.len(), &["group"]).len() > 1 {
        Some("has rows for several groups, but all sites are measured at the same times; keep one group's rows")
    } else {
        None
    }
}

/// Refuses `formulas` that are malformed, or name what neither a state point nor the `joined` table has.
pub fn check_time_formulas(formulas: &[String], joined: Option<&Table>) -> Result<(), Error> {
    if let Some(joined) = joined
        && let Some(cause) = why_unfit_to_join(joined)
    {
        return Err(refusal(joined.error(cause)));
    }
    let row = row_of(&Parameters::default(), &[], None);
    let joined_names = joined.map(|joined| joined.select(&[]));
    let data = Data::new(&row, joined_names.as_ref()).map_err(refusal)?;
    for text in formulas {
        match data.formula(text) {
            Ok(_) => {}
            Err(QueryError::Table(_)) => {
                let others = match joined {
                    Some(joined) => format!("and the joined columns {}", joined.columns().join(", ")),
                    None => format!("and in a replay the columns of a table that is given with {JOIN}"),
                };
                return Err(Error::Request(format!(
                    "{text:?} is not a time; a formula can use tau_arr, the settings such as beta_j, {others}"
                )));
            }
            Err(error) => return Err(refusal(error)),
        }
    }
    Ok(())
}

/// What a formula comes to at one state point.
pub(super) enum FormulaTime {
    Time(f64),
    /// The joined table lacks a value that it needs, for this reason.
    Missing(String),
}

/// The time that the formula `text` gives at a state `point`.
pub(super) fn evaluate(
    text: &str,
    point: &Parameters,
    view: &[(&'static str, Cell)],
    joined: Option<&Table>,
) -> Result<FormulaTime, Error> {
    let row = row_of(point, view, joined);
    let data = Data::new(&row, joined).map_err(refusal)?;
    let formula = data.formula(text).map_err(refusal)?;
    let mut values = Vec::new();
    for name in &formula.variables {
        match data.number(name, 0).map_err(refusal)? {
            Some(value) => values.push(value),
            None if data.unmatched_rows().is_empty() => {
                return Ok(FormulaTime::Missing(format!("{name} is empty in the table of {JOIN}")));
            }
            None => return Ok(FormulaTime::Missing(format!("no row of {JOIN} has its state point"))),
        }
    }
    // Adding 0 turns −0 into 0.
    let time = formula.evaluate(&values) + 0.0;
    if !(0.0..f64::INFINITY).contains(&time) {
        let settings: Vec<_> = state_cells(point).iter().map(|(name, cell)| format!("{name} {cell}")).collect();
        return Err(Error::Request(format!(
            "{text} is {time} at {}, which is not a time from 0 up",
            settings.join(", ")
        )));
    }
    Ok(FormulaTime::Time(time))
}

/// The time that the formula `text` gives at a state `point`, with no joined table.
pub fn time_of_formula(text: &str, point: &Parameters) -> Result<f64, Error> {
    check_time_formulas(&[text.into()], None)?;
    match evaluate(text, point, &[], None)? {
        FormulaTime::Time(time) => Ok(time),
        FormulaTime::Missing(cause) => Err(Error::Request(cause)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_may_mix_numbers_grids_and_formulas() {
        let (times, formulas) = split_times("2pi, 1e2,0.1*tau_b,linear:0:1:2,tau_arr").unwrap();
        assert_eq!(times.unwrap().as_slice(), [0.0, 1.0, std::f64::consts::TAU, 100.0]);
        assert_eq!(formulas, ["0.1*tau_b", "tau_arr"]);
        assert!(split_times("tau_b,-1").is_err() && check_time_formulas(&formulas, None).is_err());
    }
}
