//! A file with one number on each line, such as a list of samples. It has no delimiter to be found, so it is read on its own.

use facil_advice::flags::COLUMNS;

use crate::Column;
use crate::cell::Spelling;
use crate::headers::names::Renames;
use crate::read::line::Line;
use crate::read::marks::Fault;

/// The one cell in a line's `text`, without its quotes and any delimiter after it.
fn lone_cell(text: &str) -> &str {
    text.trim().trim_end_matches([',', ';']).trim_matches('"')
}

/// The number that fills a `line`, or NaN if it says that its value is missing.
fn lone_number(line: &Line) -> Option<f64> {
    match Spelling::of(lone_cell(line.text)) {
        Spelling::Plain(number) | Spelling::Point(number) => Some(number),
        Spelling::Missing => Some(f64::NAN),
        _ => None,
    }
}

/// The column, if any of the `lines` is a lone number. Its name is the line above the first number, which may be a comment.
pub(crate) fn read(lines: &[Line], renames: &Renames) -> Option<Result<Column, Fault>> {
    let start = lines.iter().position(|line| lone_number(line).is_some_and(f64::is_finite))?;
    let (above, rows) = lines.split_at(start);
    let header = above.iter().rev().find(|line| lone_number(line).is_none());
    let name = match header.map(|line| lone_cell(line.comment().unwrap_or(line.text))) {
        Some(name) if !name.is_empty() => name,
        _ if renames.has_positions() => "value",
        _ => {
            let advice = format!("if they are samples, name it with {}", COLUMNS.is("NAME=1"));
            return Some(Err((
                rows[0].number,
                format!("here starts a single column of numbers, with no name; {advice}"),
            )));
        }
    };
    let number = |line: &Line| {
        lone_number(line)
            .ok_or_else(|| (line.number, format!("{:?} is not one number, as the lines above are", line.text)))
    };
    let numbers: Result<_, _> = rows.iter().filter(|line| line.comment().is_none()).map(number).collect();
    Some(numbers.map(|numbers| Column { name: name.into(), numbers, texts: Vec::new(), codes: Vec::new() }))
}
