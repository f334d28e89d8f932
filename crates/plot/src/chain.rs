//! A chain of temperatures as a figure: its state at the end of each step, with cooling and heating apart.

use std::cmp::Ordering;

use facil_table::internal::Data;
use facil_table::{Cell, Table};

use crate::Options;
use crate::defaults::Choice;

/// The column that tells cooling from heating.
pub(crate) const LEG: &str = "leg";

/// For each step's βJ, the stretch of cooling or heating that led to it. Later ones of a kind are numbered.
fn legs(steps: &[f64]) -> Vec<String> {
    let moves: Vec<Ordering> = steps.windows(2).map(|pair| pair[1].total_cmp(&pair[0])).collect();
    let mut direction = moves.iter().copied().find(|order| order.is_ne()).unwrap_or(Ordering::Equal);
    let mut turns = 0;
    let leg = |order: Ordering| {
        if order.is_ne() && order != direction {
            direction = order;
            turns += 1;
        }
        let name = ["heating", "holding", "cooling"][(direction as i8 + 1) as usize];
        if turns < 2 { name.into() } else { format!("{name} {}", turns / 2 + 1) }
    };
    [Ordering::Equal].into_iter().chain(moves).map(leg).collect()
}

/// The last row of each step with its [`LEG`], and the figure of those rows. `None` unless the rows are steps of chains, and
/// the figure runs over temperature.
pub(crate) fn ends_of_steps(data: &Data, options: &Options, usual: &Choice) -> Option<(Table, Choice)> {
    let table = data.table;
    let number = |name, row| data.cell(name, row).as_number();
    let state = Some(table.state_columns()).filter(|state| state.contains(&"chain_step"))?;
    let is_over_temperature =
        options.x.as_ref().map_or(["t", "beta_j"].contains(&usual.x.as_str()), |x| x.contains("beta_j"));
    let is_step = |&row: &usize| number("chain_time", row).is_some_and(|time| time > 0.0);
    let has_steps = data.rows.iter().any(|&row| number("chain_step", row) != number("chain_step", data.rows[0]));
    if !is_over_temperature || !has_steps || !data.rows.iter().all(is_step) || table.column(LEG).is_some() {
        return None;
    }
    let shared: Vec<&str> = state.iter().copied().filter(|name| !["beta_j", "chain_step"].contains(name)).collect();
    let mut rows = Vec::new();
    let mut names = Vec::new();
    for chain in table.split(data.rows.iter().copied(), &shared) {
        let steps = table.split(chain.rows, &["chain_step"]);
        let temperatures: Vec<f64> = steps.iter().filter_map(|step| number("beta_j", step.rows[0])).collect();
        for (step, leg) in steps.into_iter().zip(legs(&temperatures)) {
            let last = table.split(step.rows, &["t"]).pop()?.rows;
            names.extend(std::iter::repeat_n(Cell::from(leg.as_str()), last.len()));
            rows.extend(last);
        }
    }
    let mut ends = table.select(&rows);
    let leg = ends.add_column(LEG);
    names.into_iter().enumerate().for_each(|(row, name)| ends.set(row, leg, name));
    let is_finite = rows.iter().all(|&row| number("beta_j", row) > Some(0.0));
    let y = if table.column("density").is_some() { vec!["density".into()] } else { usual.y.clone() };
    Some((ends, Choice { x: if is_finite { "1/beta_j" } else { "beta_j" }.into(), y, together: usual.together }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pause_belongs_to_the_leg_before_it() {
        let legs = super::legs(&[1.0, 1.0, 2.0, 2.0, 1.0, 2.0, 0.0]);
        assert_eq!(legs, ["cooling", "cooling", "cooling", "cooling", "heating", "cooling 2", "heating 2"]);
    }
}
