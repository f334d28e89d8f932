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
    let times = (!numbers.is_empty()).then(|| numbers.join(",").parse()).transpose()?;
    Ok((times, formulas.into_iter().map(String::from).collect()))
}

/// The one row by which a state `point` finds its own in a `joined` table. `view` has the cells that say how the point is
/// looked at, such as its origin. They count only where the joined table has several values to choose from.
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

fn refusal(error: QueryError) -> Error {
    Error::Request(error.to_string())
}

/// Refuses `formulas` that are malformed, or name what neither a state point nor the `joined` table has.
pub fn check_time_formulas(formulas: &[String], joined: Option<&Table>) -> Result<(), Error> {
    if let Some(joined) = joined.filter(|joined| joined.column("phonon_nu0").is_some()) {
        let cause = "has its times in Lennard-Jones units, and not in the trace's; join a table that has not been through phonon";
        return Err(Error::Request(joined.error(cause).to_string()));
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

/// The time that the formula `text` gives at a state `point`, or else why the `joined` table gives none.
pub(super) fn evaluate(
    text: &str,
    point: &Parameters,
    view: &[(&'static str, Cell)],
    joined: Option<&Table>,
) -> Result<Result<f64, String>, Error> {
    let row = row_of(point, view, joined);
    let data = Data::new(&row, joined).map_err(refusal)?;
    let formula = data.formula(text).map_err(refusal)?;
    let mut values = Vec::new();
    for name in &formula.variables {
        match data.number(name, 0).map_err(refusal)? {
            Some(value) => values.push(value),
            None if data.unmatched_rows().is_empty() => {
                return Ok(Err(format!("{name} is empty in the table of {JOIN}")));
            }
            None => return Ok(Err(format!("no row of {JOIN} has its state point"))),
        }
    }
    let time = formula.evaluate(&values) + 0.0;
    if !(0.0..f64::INFINITY).contains(&time) {
        let settings: Vec<_> = state_cells(point).iter().map(|(name, cell)| format!("{name} {cell}")).collect();
        return Err(Error::Request(format!(
            "{text} is {time} at {}, which is not a time from 0 up",
            settings.join(", ")
        )));
    }
    Ok(Ok(time))
}

/// The time that the formula `text` gives at a state `point`, with no joined table.
pub fn time_of_formula(text: &str, point: &Parameters) -> Result<f64, Error> {
    check_time_formulas(&[text.into()], None)?;
    evaluate(text, point, &[], None)?.map_err(Error::Request)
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
