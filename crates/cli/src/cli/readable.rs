//! Some columns of a table as aligned text, rounded for a person to read.

use facil_table::Cell;

use crate::{Result, Table};

/// A number without an error gets this many digits.
const DIGITS: i32 = 4;
/// Outside these powers of ten, a number is written with its power.
const PLAIN_POWERS: std::ops::RangeInclusive<i32> = -4..=5;

fn power_of(value: f64) -> i32 {
    if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 }
}

/// A `value` rounded to the digit of 10^`last`.
fn rounded(value: f64, last: i32) -> String {
    let step = 10_f64.powi(last.max(0));
    let value = if last > 0 { (value / step).round() * step } else { value };
    format!("{value:.decimals$}", decimals = (-last).clamp(0, 17) as usize)
}

/// A `value` to the second digit of its `error`, if it has one.
fn number(value: f64, error: Option<f64>) -> String {
    let Some(error) = error.filter(|error| error.is_normal()) else {
        let short: f64 = format!("{value:.digits$e}", digits = DIGITS as usize - 1).parse().unwrap_or(value);
        // Counts and seeds keep all their digits.
        return Cell::from(if value.fract() == 0.0 { value } else { short }).to_string();
    };
    let power = power_of(value.abs().max(error));
    let last = power_of(error) - 1;
    if PLAIN_POWERS.contains(&power) {
        return format!("{} ± {}", rounded(value, last), rounded(error, last));
    }
    let [value, error] = [value, error].map(|number| rounded(number / 10_f64.powi(power), last - power));
    format!("({value} ± {error})e{power}")
}

/// The heading and the cells of the column `name`. Those of its column `_err` join them.
fn column(table: &Table, name: &str) -> Result<Vec<String>> {
    if table.column(name).is_none() && name.contains(['/', '*', '+', '^', '(']) {
        return Err(table.error(&format!("has no column {name}; --show takes columns, and not formulas")).into());
    }
    let values = table.require(name)?;
    let errors = table.column(&format!("{}_err", table.columns()[values]));
    let mut cells = vec![table.columns()[values].clone()];
    for row in 0..table.len() {
        cells.push(match table.cell(row, values) {
            Cell::Number(value) => number(*value, errors.and_then(|errors| table.cell(row, errors).as_number())),
            Cell::Empty => "-".into(),
            text @ Cell::Text(_) => text.to_string().replace(char::is_control, " "),
        });
    }
    Ok(cells)
}

/// The columns with these `names`, under their headings.
pub fn text(table: &Table, names: &[String]) -> Result<String> {
    let mut lines = vec![String::new(); table.len() + 1];
    for name in names {
        let cells = column(table, name)?;
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0) + 3;
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &cell;
            *line += &" ".repeat(width - cell.chars().count());
        }
    }
    Ok(lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect())
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn a_number_ends_at_the_second_digit_of_its_error() {
        assert_eq!(number(80.312, Some(4.06)), "80.3 ± 4.1");
        assert_eq!(number(5403.0, Some(151.0)), "5400 ± 150");
        assert_eq!(number(3.604e7, Some(2.2e6)), "(3.60 ± 0.22)e7");
        assert_eq!(number(-0.004_56, Some(0.012)), "-0.005 ± 0.012");
        assert_eq!([number(2.0 / 3.0, None), number(123_456.0, Some(0.0))], ["0.6667", "123456"]);
    }
}
