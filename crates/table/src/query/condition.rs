//! Conditions on rows, such as `kappa=1/2` or `t<tau_arr`.

use std::cmp::Ordering;

use crate::state::{is_unlimited, own_word};
use crate::{Cell, parse_number};
use facil_advice::flags::WHERE;

use super::QueryError as Error;
use super::data::{Data, alike};

const SIGNS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

impl Data<'_> {
    /// It without the rows that fail one of the `conditions`.
    pub fn narrowed(mut self, conditions: &[String]) -> Result<Self, Error> {
        for condition in conditions {
            self.rows = rows_meeting(&self, condition)?;
        }
        Ok(self)
    }
}

/// Whether the column `name` holds text, and one of its cells is spelt exactly as `text` is. Other spellings are then
/// other labels.
fn is_label_in(data: &Data, name: &str, text: &str) -> bool {
    let rows = || 0..data.table.len();
    rows().any(|row| matches!(data.cell(name, row), Cell::Text(_))) && rows().any(|row| data.word(name, row) == text)
}

/// Those of the data's rows that meet a condition.
pub fn rows_meeting(data: &Data, condition: &str) -> Result<Vec<usize>, Error> {
    let refuse = |cause: &str| Error::Request(format!("in {}, {cause}", WHERE.says(condition)));
    let sides = SIGNS.into_iter().find_map(|(sign, wanted)| Some((sign, wanted, condition.split_once(sign)?)));
    let (sign, wanted, (left, right)) =
        sides.ok_or_else(|| refuse("there is no comparison; write one such as kappa=1/2 or beta_j<3"))?;
    let left = data.formula(left)?;
    let right = right.trim();
    if left.is_column && !sign.starts_with(['<', '>']) && is_label_in(data, &left.variables[0], right) {
        let meets = |&row: &usize| wanted.contains(&data.word(&left.variables[0], row).as_str().cmp(right));
        return Ok(data.rows.iter().copied().filter(meets).collect());
    }
    let limit = left.variables.first().filter(|name| left.is_column && data.is_limit(name));
    let has_numbers = |name| (0..data.table.len()).any(|row| data.cell(name, row).as_number().is_some());
    let holds_words = left.is_column
        && limit.is_none()
        && (data.rows.iter().any(|&row| data.value(&left, row).is_err())
            || matches!(data.default_of(&left.variables[0]), Cell::Text(_)) && !has_numbers(&left.variables[0]));

    let mut orders = Vec::new();
    if holds_words {
        if sign.starts_with(['<', '>']) {
            return Err(refuse(&format!("{} holds words, which only = and != compare", left.text)));
        }
        let name = &left.variables[0];
        let word = |row| data.word(name, row).to_lowercase();
        let mut right = right.to_lowercase();
        // A misspelt word would pass every row through !=.
        if data.has_own_words(name) && !(0..data.table.len()).any(|row| word(row) == right) {
            right = own_word(name, &right).map_err(|cause| refuse(&cause))?;
        }
        orders.extend(data.rows.iter().map(|&row| (row, word(row).cmp(&right))));
    } else {
        let number = parse_number(right).or(limit.filter(|name| is_unlimited(name, right)).map(|_| f64::INFINITY));
        let formula = number.is_none().then(|| data.formula(right)).transpose();
        let formula = formula.map_err(|_| refuse(&format!("{right:?} is not a number, or a formula of columns")))?;
        let mut pairs = Vec::new();
        for &row in &data.rows {
            let bound = formula.as_ref().map_or(Ok(number), |formula| data.value(formula, row))?;
            let value = limit.map_or_else(|| data.value(&left, row), |name| data.number(name, row))?;
            pairs.extend(value.zip(bound).map(|(value, bound)| (row, value, bound)));
        }
        // A bound that is no row's value may be one's, rounded.
        let is_exact = pairs.iter().any(|(_, value, bound)| value == bound);
        for (row, value, bound) in pairs {
            let exact = if value == bound { Ordering::Equal } else { value.total_cmp(&bound) };
            let is_alike = value.is_finite() && alike(&value.into(), &bound.into());
            let rounded = if is_alike { Ordering::Equal } else { exact };
            // Rows that are still to come can decide that either way.
            let counts_exactly = if data.may_grow { wanted.contains(&exact) } else { is_exact };
            orders.push((row, if counts_exactly { exact } else { rounded }));
        }
    }
    Ok(orders.into_iter().filter(|(_, order)| wanted.contains(order)).map(|(row, _)| row).collect())
}
